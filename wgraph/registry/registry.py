"""The plugins on offer: built in, installed, or in files that the user named."""

from __future__ import annotations

import hashlib
import importlib
import importlib.metadata
import logging
import sys
import types
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pluggy

from wgraph.core import hooks
from wgraph.core.errors import PluginError, UsageError
from wgraph.core.version import __version__
from wgraph.registry.options import suggestion
from wgraph.registry.plugin import KINDS, Offer, Plugin

_log = logging.getLogger("wgraph")
_HOOKS = {f"wgraph_{kind}s": kind for kind in KINDS}


class Registry:
    """Finds plugins. An installed one that is broken is reported and skipped.

    A file in `files` was asked for by name, so any fault in it is an error.
    """

    def __init__(self, files: Iterable[str | Path] = ()) -> None:
        self.offers: list[Offer] = []
        #: One sentence for each installed plugin that was skipped.
        self.problems: list[str] = []
        for kind in KINDS:
            module = importlib.import_module(f"wgraph.plugins.{kind}s")
            self.offers += _offers(module, "wgraph", __version__)
        for entry in sorted(importlib.metadata.entry_points(group="wgraph")):
            origin = entry.dist.name if entry.dist else entry.name
            try:
                module = _imported(origin, entry.load)
                self.offers += _offers(module, origin, entry.dist.version if entry.dist else None)
            except PluginError as error:
                self.problems.append(f"Skipped a plugin: {error}")
                _log.warning(self.problems[-1])
        for path in dict.fromkeys(Path(file).resolve() for file in files):
            offers = _file_offers(path)
            self.offers += offers
            for offer in offers:
                self.find(offer.kind, offer.name)

    def find(self, kind: str, name: str) -> Offer:
        """The one plugin of this kind with this name."""
        found = [offer for offer in self.offers if (offer.kind, offer.name) == (kind, name)]
        if len(found) > 1:
            raise PluginError(
                f"more than one {kind} is called {name!r}, from "
                f"{' and '.join(offer.origin for offer in found)}. Rename or uninstall one."
            )
        if not found:
            names = list(dict.fromkeys(o.name for o in self.offers if o.kind == kind))
            raise UsageError(
                f"unknown {kind} {name!r}. {suggestion(name, names)}"
                f"The {kind}s are {', '.join(names)}."
            )
        return found[0]

    def resolve(self, kind: str, choice: Any) -> Plugin:
        """From `"name"` or `"name:option=value"`, or from a plugin class or object."""
        if isinstance(choice, Plugin):
            return choice
        if isinstance(choice, str):
            name, _, option_text = choice.strip().partition(":")
            return self.find(kind, name).configure(option_text)
        plugin_class = choice if isinstance(choice, type) else type(choice)
        known = next((offer for offer in self.offers if offer.source is plugin_class), None)
        if known is not None:
            return Offer.of(kind, choice, known.origin, known.version).configure()
        return Offer.of(kind, choice, plugin_class.__module__, None).configure()

    def resolve_all(self, kind: str, choices: Iterable[Any]) -> tuple[Plugin, ...]:
        """Resolve each choice. The same one twice counts once; two with one label are an error."""
        chosen: dict[str, Plugin] = {}
        for choice in choices:
            plugin = self.resolve(kind, choice)
            first = chosen.setdefault(plugin.label, plugin)
            mine, theirs = plugin.instance, first.instance
            if type(mine) is not type(theirs) or _state(mine) != _state(theirs):
                raise PluginError(
                    f"two different {kind}s are both called {plugin.label!r}. Give them different "
                    "names, or make what differs a dataclass field."
                )
        return tuple(chosen.values())


def _state(instance: Any) -> str:
    return repr(getattr(instance, "__dict__", None))


def _imported(origin: str, load: Callable[[], Any]) -> Any:
    try:
        return load()
    except (Exception, SystemExit) as error:
        raise PluginError(f"{origin} failed to load: {type(error).__name__}: {error}") from error


def _offers(module: Any, origin: str, version: str | None) -> list[Offer]:
    """What a module's hooks return. Each module gets its own manager, so faults stay apart."""
    manager = pluggy.PluginManager("wgraph")
    manager.add_hookspecs(hooks)
    _imported(origin, lambda: manager.register(module))
    try:
        manager.check_pending()
    except pluggy.PluginValidationError as error:
        wrong = next(name for name in vars(manager.hook) if name not in _HOOKS)
        raise PluginError(
            f"{origin} has an unknown hook {wrong!r}. {suggestion(wrong, _HOOKS)}"
            f"The hooks are {', '.join(_HOOKS)}."
        ) from error

    def returned(hook: str) -> list[Any]:
        return [source for sources in getattr(manager.hook, hook)() for source in sources]

    offers = [
        Offer.of(kind, source, origin, version)
        for hook, kind in _HOOKS.items()
        for source in _imported(f"{origin} ({hook} must return a list)", lambda h=hook: returned(h))  # type: ignore[misc]
    ]
    if not offers and origin != "wgraph":
        raise PluginError(
            f"{origin} offers no plugin. Return its class in a list from one of "
            f"{', '.join(_HOOKS)}, marked with @wgraph.hookimpl."
        )
    return offers


def _file_offers(path: Path) -> list[Offer]:
    import cloudpickle

    try:
        code = path.read_bytes()
    except OSError as error:
        raise UsageError(f"cannot read the plugin file {path}: {error.strerror}") from error
    checksum = hashlib.sha256(code).hexdigest()[:12]
    module = types.ModuleType(f"_wgraph_plugin_{checksum}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _imported(path.name, lambda: exec(compile(code, path, "exec", dont_inherit=True), vars(module)))
    cloudpickle.register_pickle_by_value(module)  # workers cannot import it, so they get the code
    # The checksum is part of the version, so that an edited file never reuses a stored run.
    return _offers(module, path.name, f"{getattr(module, '__version__', 0)}+{checksum}")
