"""A plugin's options: the typed fields of its dataclass."""

from __future__ import annotations

import dataclasses
import difflib
import math
import numbers
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from wgraph.core.runtime.errors import UsageError

_TYPES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclasses.dataclass(frozen=True)
class Option:
    name: str
    type: type
    default: Any  #: `dataclasses.MISSING` if the option must be given
    help: str = ""
    choices: tuple[Any, ...] = ()
    optional: bool = False

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING

    @property
    def expects(self) -> str:
        text = " or ".join(map(spell, self.choices)) if self.choices else _TYPES[self.type]
        return f"{text}, or none" if self.optional else text

    def parse(self, text: str) -> Any:
        """The value that `text` spells on the command line."""
        if self.optional and text.lower() == "none":
            return None
        try:
            return self.check(_BOOLEANS[text.lower()] if self.type is bool else self.type(text))
        except (KeyError, ValueError):
            raise self._wrong(text) from None

    def check(self, value: Any) -> Any:
        """`value` as a plain JSON value of the option's type."""
        if value is None and self.optional:
            return None
        accepted = {int: numbers.Integral, float: numbers.Real}.get(self.type, self.type)
        if not isinstance(value, accepted) or isinstance(value, bool) != (self.type is bool):
            raise self._wrong(value)
        plain = self.type(value)
        if self.type is float and not math.isfinite(plain):
            raise self._wrong(value)
        if self.choices and plain not in self.choices:
            raise self._wrong(value)
        return plain

    def _wrong(self, value: Any) -> UsageError:
        return UsageError(f"option {self.name} must be {self.expects}, not {value!r}")


def options_of(plugin_class: type) -> dict[str, Option]:
    """The options that a class declares. Raises TypeError for a type that cannot be an option."""
    if not dataclasses.is_dataclass(plugin_class):
        return {}
    fields = [
        field
        for field in dataclasses.fields(plugin_class)
        if field.init and field.name not in ("name", "version")
    ]
    hints = typing.get_type_hints(plugin_class) if fields else {}
    return {field.name: _option(field, hints[field.name]) for field in fields}


def _option(field: dataclasses.Field[Any], hint: Any) -> Option:
    kinds = [hint]
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        kinds = list(typing.get_args(hint))
    optional = type(None) in kinds
    kinds = [kind for kind in kinds if kind is not type(None)]
    choices = typing.get_args(kinds[0]) if typing.get_origin(kinds[0]) is Literal else ()
    kind = type(choices[0]) if choices else kinds[0]
    if len(kinds) != 1 or kind not in _TYPES:
        raise TypeError(f"option {field.name} must be an int, float, bool, str or Literal")
    default = field.default_factory() if callable(field.default_factory) else field.default
    return Option(field.name, kind, default, field.metadata.get("help", ""), choices, optional)


def parse_options(text: str, options: Mapping[str, Option]) -> dict[str, Any]:
    """The values in `t=2,mode=fast`."""
    values: dict[str, Any] = {}
    for part in text.split(",") if text else ():
        key, equals, value = (piece.strip() for piece in part.partition("="))
        key = key.replace("-", "_")
        if not equals:
            raise UsageError(f"write options as name=value, not {part!r}")
        if key not in options:
            known = f"Its options are {', '.join(options)}." if options else "It has no options."
            raise UsageError(f"unknown option {key!r}. {suggestion(key, options)}{known}")
        if key in values:
            raise UsageError(f"option {key} is given twice")
        values[key] = options[key].parse(value)
    for option in options.values():
        if option.required and option.name not in values:
            raise UsageError(f"option {option.name} ({option.expects}) must be given")
    return values


def spell(value: Any) -> str:
    """An option's value as the command line takes it: 2 for 2.0, true for True."""
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing if none is near."""
    nearest = difflib.get_close_matches(wrong.lower(), list(known), n=1, cutoff=0.5)
    return f"Did you mean {nearest[0]!r}? " if nearest else ""
