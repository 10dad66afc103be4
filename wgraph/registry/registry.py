"""The plugins on offer: built in, installed, or in files that the user named."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from wgraph.core.runtime.errors import PluginError, UsageError
from wgraph.registry import loading
from wgraph.registry.options import suggestion
from wgraph.registry.plugin import KINDS, Offer, Plugin

_log = logging.getLogger("wgraph")


class Registry:
    """Finds plugins. One that fails to import is reported and skipped.

    So is an installed one with any other fault, lest it stop every command. A file in `files` was
    asked for by name, so its other faults are errors.
    """

    def __init__(self, files: Iterable[str | Path] = ()) -> None:
        self.offers = loading.built_in_offers()
        #: Why each plugin that was skipped was skipped.
        self.problems: list[str] = []
        for entry in loading.entry_points():
            try:
                self.offers += loading.installed_offers(entry)
            except PluginError as error:
                self._skip(error)
        for path in dict.fromkeys(Path(file).expanduser().resolve() for file in files):
            try:
                offers = loading.file_offers(path)
            except loading.ImportFailure as error:
                self._skip(error)
                continue
            self.offers += offers
            for offer in offers:
                self.find(offer.kind, offer.name)

    def find(self, kind: str | None, name: str) -> Offer:
        """The one plugin of this kind, or of any kind, with this name."""
        found = self.named(name, kind)
        kinds = list(dict.fromkeys(offer.kind for offer in found))
        if len(kinds) > 1:
            raise UsageError(f"{name!r} names more than one kind of plugin: {', '.join(kinds)}")
        if len(found) > 1:
            raise PluginError(
                f"more than one {kinds[0]} is called {name!r}, from "
                f"{' and '.join(offer.origin for offer in found)}. Rename or uninstall one."
            )
        return found[0]

    def named(self, name: str, kind: str | None = None) -> list[Offer]:
        """Every plugin with this name. If there is none, the error offers the nearest."""
        offers = [offer for offer in self.offers if kind in (None, offer.kind)]
        if found := [offer for offer in offers if offer.name == name]:
            return found
        names, what = list(dict.fromkeys(offer.name for offer in offers)), kind or "plugin"
        other = next((offer.kind for offer in self.offers if offer.name == name), None)
        hint = f"It is for --{other}. " if other else suggestion(name, names)
        skipped = "".join(f" It may have been skipped: {problem}" for problem in self.problems)
        raise UsageError(
            f"unknown {what} {name!r}. {hint}The {what}s are {', '.join(names)}.{skipped}"
        )

    def resolve(self, kind: str | None, choice: Any) -> Plugin:
        """From `"name"` or `"name:option=value"`, or from a plugin class or object.

        Without a kind, the plugin's name or its method tells it.
        """
        if isinstance(choice, Plugin):
            return choice
        if isinstance(choice, str):
            name, _, option_text = choice.partition(":")
            return self.find(kind, name.strip()).configure(option_text)
        plugin_class = choice if isinstance(choice, type) else type(choice)
        kind = kind or _kind_of(plugin_class)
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

    def _skip(self, error: PluginError) -> None:
        self.problems.append(str(error))
        _log.warning("Skipped a plugin: %s", error)


def _kind_of(plugin_class: type) -> str:
    kinds = [kind for kind, method in KINDS.items() if hasattr(plugin_class, method)]
    if len(kinds) != 1:
        raise UsageError(
            f"cannot tell what kind of plugin {plugin_class.__name__} is. Give it exactly one of "
            f"the methods {', '.join(KINDS.values())}, or pass `kind`."
        )
    return kinds[0]


def _state(instance: Any) -> str:
    return repr(getattr(instance, "__dict__", None))
