"""What is known of each node besides its edges: a category, or a number."""

from __future__ import annotations

import datetime
import json
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.runtime.arrays import ArrayValue, frozen
from wgraph.core.runtime.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

#: Repeated whole numbers with no more distinct values than this are taken for codes.
FEW_CODES = 12
#: So are those that run from 0 or 1 without a gap, given this many nodes to a value on average.
NODES_PER_CODE = 5
#: Beyond this a float cannot tell whole numbers apart, so they are identifiers and stay text.
_EXACT = 2**53
#: A leading zero, as in 007, marks a label.
_NUMERAL = re.compile(r"[+-]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
#: Among numbers these mean that there is none. Among words, "NA" may be North America.
_NO_NUMBER = {"na", "n/a", "#n/a", "nan", "null", "none", "-", ".", "?", "inf", "+inf", "-inf"}

Cell = str | float | None


@dataclass(frozen=True, eq=False, repr=False)
class Attribute(ArrayValue):
    """One value for each node, in the order of `Network.node_names`."""

    name: str
    #: (n,) indices into `levels` with -1 for missing, or else floats with NaN for missing.
    values: NDArray[Any]
    #: The names of the categories. None for a number.
    levels: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.levels is None:  # one spelling of NaN and of zero, since the bytes are hashed
            values = np.asarray(self.values, np.float64)
            tidy = np.where(np.isfinite(values), values + 0.0, np.nan)
            object.__setattr__(self, "values", frozen(tidy))
            return
        self._freeze("values", np.int32)
        object.__setattr__(self, "levels", tuple(self.levels))
        if ((self.values < -1) | (self.values >= len(self.levels))).any():
            raise InputError(f"attribute {self.name!r} has a code that is none of its levels")

    @classmethod
    def from_values(
        cls, name: str, values: Iterable[Any], categorical: bool | None = None
    ) -> Attribute:
        """From text, numbers, booleans or dates. None, NaN and blank text are missing.

        Unless `categorical` decides, text and whole numbers that look like codes are categories,
        and other numbers are numbers. Raises `InputError` for values such as lists.
        """
        cells = [_cell(name, value) for value in values]
        found = {cell: _number(cell) for cell in dict.fromkeys(cells)}
        words = [cell for cell, number in found.items() if number is None]
        if categorical is False and words:
            raise InputError(f"attribute {name!r} cannot be numeric: it holds {words[0]!r}")
        is_text = bool(words) or bool(categorical and _are_respelt(found))
        if is_text or (categorical is not False and np.isnan([*found.values()]).all()):  # type: ignore[arg-type]
            labels = {cell: _label(cell) for cell in found if cell is not None}
            levels = sorted(set(labels.values()), key=lambda level: (level.casefold(), level))
            index = {level: code for code, level in enumerate(levels)}
            codes = [-1 if cell is None else index[labels[cell]] for cell in cells]
            return cls(name, np.array(codes), tuple(levels))
        attribute = cls(name, np.array([found[cell] for cell in cells]))
        known = attribute.values[attribute.known]
        if not (_are_codes(known) if categorical is None else categorical):
            return attribute
        distinct = np.unique(known)
        ranks = np.where(attribute.known, np.searchsorted(distinct, attribute.values), -1)
        return cls(name, ranks, tuple(map(_label, distinct.tolist())))

    def __repr__(self) -> str:
        kind = "numeric" if self.levels is None else f"{len(self.levels)} categories"
        return f"<Attribute {self.name!r}: {kind}>"

    def __eq__(self, other: object) -> bool:
        return self.content() == other.content() if isinstance(other, Attribute) else NotImplemented

    @property
    def categorical(self) -> bool:
        return self.levels is not None

    @property
    def known(self) -> NDArray[np.bool_]:
        """(n,) whether each node has a value."""
        return self.values >= 0 if self.categorical else ~np.isnan(self.values)

    def content(self) -> bytes:
        """All that it holds, as bytes that are the same on every machine."""
        values = self.values.astype("<i4" if self.categorical else "<f8")
        return json.dumps([self.name, self.levels]).encode() + values.tobytes()

    def typed_levels(self) -> list[Any]:
        """The levels as integers or booleans where all of them spell one, else as text."""
        levels = self.levels or ()
        if all(map(_WHOLE.fullmatch, levels)):
            return list(map(int, levels))
        if set(levels) <= {"False", "True"}:
            return [level == "True" for level in levels]
        return list(levels)

    def tolist(self) -> list[Any]:
        """Each node's value as a plain Python value, all of one type, or None where missing."""
        if self.categorical:
            levels = [*self.typed_levels(), None]
            return [levels[code] for code in self.values.tolist()]
        plain = int if _are_whole(self.values[self.known]) else float
        return [None if math.isnan(value) else plain(value) for value in self.values.tolist()]


def attribute_table(attributes: Sequence[Attribute], node_names: Sequence[str]) -> pd.DataFrame:
    """A row for each node and a column for each attribute: categories, or floats."""
    import pandas as pd

    columns = {
        each.name: pd.Categorical.from_codes(each.values.copy(), each.typed_levels())
        if each.categorical
        else each.values.copy()
        for each in attributes
    }
    return pd.DataFrame(columns, index=pd.Index(node_names, name="node"))


def _cell(name: str, value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip().encode(errors="backslashreplace").decode() or None
    if isinstance(value, bool | np.bool_):
        return str(bool(value))
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta | np.datetime64):
        return str(value).removesuffix(" 00:00:00")
    try:
        if isinstance(value, numbers.Integral) and abs(int(value)) > _EXACT:
            return str(value)
        if isinstance(value, numbers.Real | Decimal):
            return float(value) if math.isfinite(value) else None
    except (ValueError, OverflowError, TypeError):
        pass
    raise InputError(f"attribute {name!r} holds a {type(value).__name__}, not text or a number")


def _number(cell: Cell) -> float | None:
    """The number that a cell spells: NaN if it is missing, None if it is a word."""
    if not isinstance(cell, str):
        return math.nan if cell is None else cell
    if cell.lower() in _NO_NUMBER:
        return math.nan
    if not _NUMERAL.fullmatch(cell) or not math.isfinite(number := float(cell)):
        return None
    return None if abs(number) >= _EXACT and cell.lstrip("+-").isdigit() else number


def _label(cell: str | float) -> str:
    return cell if isinstance(cell, str) else repr(cell + 0.0).removesuffix(".0")


def _are_respelt(found: dict[Cell, float | None]) -> bool:
    """Whether text would lose something as numbers, as 1.10 does beside 1.1."""
    texts = {x: n for x, n in found.items() if isinstance(x, str) and n is not None}
    texts = {x: n for x, n in texts.items() if not math.isnan(n)}
    is_merged = len(set(texts.values())) < len(texts)
    return is_merged or any(x != _label(n) and not n.is_integer() for x, n in texts.items())


def _are_whole(values: NDArray[np.float64]) -> bool:
    return bool(((values == np.floor(values)) & (np.abs(values) <= _EXACT)).all())


def _are_codes(known: NDArray[np.float64]) -> bool:
    distinct = np.unique(known)
    count = len(distinct)
    if not _are_whole(distinct):
        return False
    if count <= FEW_CODES:
        return count <= max(2, len(known) // 2)
    gapless = distinct[0] in (0, 1) and distinct[-1] - distinct[0] == count - 1
    return bool(gapless and len(known) >= NODES_PER_CODE * count)
