"""A plugin as it is offered, and as it is once its options are set."""

from __future__ import annotations

import functools
import importlib.metadata
import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any

from wgraph.core.networks.network import NETWORK_KINDS, PLAIN_KIND, Network
from wgraph.core.runtime.defaults import BLOCKLESS_WEIGHTING
from wgraph.core.runtime.errors import InputError, PluginError, UsageError
from wgraph.registry.foreign import BUILT_IN, describe_failure, printing_to_stderr
from wgraph.registry.options import Option, options_of, parse_options, spell

#: Each kind of plugin, and the method that makes it one.
KINDS = {"fitter": "fit", "weighting": "weigh", "estimator": "estimate"}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,63}")
# Weightings become columns beside these in the table of fits.
_RESERVED = {"weighting": ("fitter", "q", "elbo", "converged", "weights")}


@dataclass(frozen=True)
class Plugin:
    """A plugin ready to be called."""

    kind: str
    name: str
    label: str
    version: str | None
    origin: str
    summary: str
    options: Mapping[str, Any]
    instance: Any

    def __str__(self) -> str:
        return f"{self.kind} {self.label!r} (from {self.origin})"

    def __reduce__(self) -> tuple[Callable[..., Plugin], tuple[Any, ...]]:
        """An installed class travels as its name, so the worker must check its own copy."""
        values = [getattr(self, each.name) for each in fields(self)]
        return _arrived, (values, _versions(self))

    @property
    def handles(self) -> tuple[str, ...]:
        """The words of `Network.kind` that it declares. Without any, the plain kind."""
        return tuple(getattr(self.instance, "network_kinds", PLAIN_KIND))

    @property
    def samples_q(self) -> bool:
        """Whether this fitter chooses the numbers of blocks itself."""
        return bool(getattr(self.instance, "samples_q", False))

    @property
    def has_blocks(self) -> bool:
        return bool(getattr(self.instance, "has_blocks", True))

    @property
    def sweeps_q(self) -> bool:
        """Whether this fitter gives a fit for every number of blocks that it is asked for."""
        return self.has_blocks and not self.samples_q

    @property
    def needs_blocks(self) -> bool:
        """Whether this weighting or estimator is kept from models without blocks."""
        return bool(getattr(self.instance, "needs_blocks", True))

    @property
    def family(self) -> str:
        """By what this fitter describes a network, in words that follow "by"."""
        return str(getattr(self.instance, "family", "groups" if self.has_blocks else self.label))

    @property
    def families(self) -> tuple[tuple[str, ...], ...]:
        """What this weighting adds to a run: from each tuple, the first fitter that suits."""
        return tuple(getattr(self.instance, "brings_families", ()))

    @property
    def has_own_fitters(self) -> bool:
        return bool(self.brings("fitter") or self.families)

    @property
    def uses_covariates(self) -> bool:
        return bool(getattr(self.instance, "uses_covariates", False))

    def brings(self, kind: str) -> str | None:
        """The name of the plugin of this kind that goes with this one, if any does."""
        usual = BLOCKLESS_WEIGHTING if kind == "weighting" and not self.has_blocks else None
        return getattr(self.instance, f"brings_{kind}", usual)

    def check_handles(self, network: Network) -> None:
        if missing := [word for word in network.kind if word not in self.handles]:
            raise InputError(
                f"{network.name}: {self} does not handle {' '.join(missing)} networks. Its "
                f"network_kinds are {', '.join(self.handles)}. Choose another with --{self.kind}."
            )
        if self.origin == BUILT_IN and hasattr(self.instance, "check"):
            self.instance.check(network)


def _versions(plugin: Plugin) -> tuple[str | None, str | None]:
    """In this process: that of the plugin's distribution, and that which its class declares."""
    declared = getattr(type(plugin.instance), "version", None)
    release = None if plugin.origin == BUILT_IN else _release(plugin.origin)
    return release, str(declared) if isinstance(declared, str | int | float) else None


@functools.cache  # code that is loaded stays as it was, whatever is installed later
def _release(distribution: str) -> str | None:
    try:
        return importlib.metadata.version(distribution)
    except (importlib.metadata.PackageNotFoundError, ValueError):
        return None


def _arrived(values: list[Any], sent: tuple[str | None, str | None]) -> Plugin:
    plugin = Plugin(*values)
    for theirs, own in zip(sent, _versions(plugin), strict=True):
        if theirs not in (None, own):
            raise PluginError(
                f"a worker has {'no known version' if own is None else f'version {own}'} of "
                f"{plugin}, and the run uses {theirs}. Install that version on every worker, and "
                "restart them."
            )
    return plugin


@dataclass(frozen=True)
class Offer:
    """A plugin class or object, checked for shape but not yet configured."""

    kind: str
    name: str
    version: str | None
    origin: str
    description: str
    options: Mapping[str, Option]
    source: Any

    @classmethod
    def of(cls, kind: str, source: Any, origin: str, version: str | None) -> Offer:
        plugin_class = source if isinstance(source, type) else type(source)
        who = f"{kind} {plugin_class.__name__} (from {origin})"
        name = getattr(source, "name", None)
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise PluginError(f"{who} needs a `name`: a letter, then letters, digits, _, . or -")
        if name in _RESERVED.get(kind, ()):
            raise PluginError(f"{who} cannot be called {name!r}, which is a column of the fits")
        if not callable(getattr(source, KINDS[kind], None)):
            raise PluginError(f"{who} has no method {KINDS[kind]}(request)")
        declared = getattr(source, "network_kinds", PLAIN_KIND)
        if not isinstance(declared, Collection) or any(w not in NETWORK_KINDS for w in declared):
            raise PluginError(
                f"{who}: network_kinds must be a tuple of words from {', '.join(NETWORK_KINDS)}"
            )
        try:
            options = options_of(plugin_class)
        except Exception as error:  # evaluating annotations runs the plugin's code
            raise PluginError(f"{who}: {error}") from error
        own_version = getattr(source, "version", None)
        if own_version is not None:  # a build tag, such as a file's checksum, still applies
            version = str(own_version) + "".join((version or "").partition("+")[1:])
        doc = plugin_class.__doc__ or ""
        generated = doc.startswith(f"{plugin_class.__name__}(")  # what @dataclass fills in
        description = "" if generated else inspect.cleandoc(doc)
        return cls(kind, name, version, origin, description, options, source)

    @property
    def summary(self) -> str:
        return " ".join(self.description.split("\n\n")[0].split())

    def configure(self, option_text: str = "") -> Plugin:
        """Make the plugin, with options as in `t=2,mode=fast`.

        Its label shows the options that were given or, for an object, that are not the default.
        """
        try:
            if isinstance(self.source, type):
                given = parse_options(option_text, self.options)
                with printing_to_stderr(self.origin):
                    instance = self.source(**given)
            elif option_text:
                raise UsageError("it was registered as an object, so its options are fixed")
            else:
                given, instance = {}, self.source
            values = {key: o.check(getattr(instance, key)) for key, o in self.options.items()}
        except ValueError as error:
            raise UsageError(f"{self.kind} {self.name!r}: {error}") from error
        except (Exception, SystemExit) as error:
            raise PluginError(
                f"{self.kind} {self.name!r} (from {self.origin}) failed to start "
                f"{describe_failure(error)}"
            ) from error
        if instance is self.source:
            given = {key: v for key, v in values.items() if v != self.options[key].default}
        shown = ",".join(f"{key}={spell(given[key])}" for key in sorted(given))
        label = f"{self.name}:{shown}" if shown else self.name
        return Plugin(
            self.kind, self.name, label, self.version, self.origin, self.summary, values, instance
        )
