"""From an installed distribution or a file to the plugins that its hooks offer."""

from __future__ import annotations

import difflib
import hashlib
import importlib
import importlib.metadata
import os
import site
import sys
import types
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import pluggy

from wgraph.core import hooks
from wgraph.core.runtime.errors import PluginError, UsageError
from wgraph.core.runtime.version import __version__
from wgraph.registry.foreign import BUILT_IN, describe_failure, printing_to_stderr
from wgraph.registry.options import suggestion
from wgraph.registry.plugin import KINDS, Offer

_HOOKS = {f"wgraph_{kind}s": kind for kind in KINDS}


class ImportFailure(PluginError):
    """A plugin's module raised an exception while it was being imported."""


def built_in_offers() -> list[Offer]:
    modules = (importlib.import_module(f"wgraph.plugins.{kind}s") for kind in KINDS)
    return [offer for module in modules for offer in _offers(module, BUILT_IN, __version__)]


def entry_points() -> Iterator[importlib.metadata.EntryPoint]:
    """Those of the group `wgraph`. Merely standing in a folder does not install what is in it."""
    asked_for = [*site.getsitepackages(), site.getusersitepackages()]
    asked_for += filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    unasked = {os.path.realpath(".")} - set(map(os.path.realpath, asked_for))
    path = [folder for folder in sys.path if os.path.realpath(folder) not in unasked]
    seen = set()
    for distribution in importlib.metadata.distributions(path=path):
        found = distribution.entry_points.select(group="wgraph")
        if found and distribution.name not in seen:  # the first on the path is the one imported
            seen.add(distribution.name)
            yield from found


def installed_offers(entry: importlib.metadata.EntryPoint) -> list[Offer]:
    origin, version = (entry.dist.name, entry.dist.version) if entry.dist else (entry.name, None)
    return _offers(_imported(origin, entry.load), origin, version)


def file_offers(path: Path) -> list[Offer]:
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


def _imported(origin: str, load: Callable[[], Any]) -> Any:
    try:
        with printing_to_stderr(origin):
            return load()
    except (Exception, SystemExit) as error:
        raise ImportFailure(f"{origin} failed to load {describe_failure(error)}") from error


def _offers(module: Any, origin: str, version: str | None) -> list[Offer]:
    """What a module's hooks return. Each module gets its own manager, so faults stay apart."""
    manager = pluggy.PluginManager("wgraph")
    manager.add_hookspecs(hooks)
    try:
        manager.register(module)
    except pluggy.PluginValidationError as error:
        raise PluginError(f"{origin} has a hook with arguments, and hooks take none") from error
    _check_hook_names(manager, module, origin)
    offers = [
        Offer.of(kind, source, origin, version)
        for hook, kind in _HOOKS.items()
        for source in _returned(getattr(manager.hook, hook), origin)
    ]
    if not offers:
        raise PluginError(
            f"{origin} offers no plugin. Return its class in a list from one of "
            f"{', '.join(_HOOKS)}, marked with @wgraph.hookimpl."
        )
    return offers


def _check_hook_names(manager: pluggy.PluginManager, module: Any, origin: str) -> None:
    marked = [hook.name for hook in manager.get_hookcallers(module) or ()]
    unmarked = [
        name
        for name in dir(module)
        if name.startswith("wgraph_") and name not in marked and callable(getattr(module, name))
    ]
    for name in marked + unmarked:
        if name in _HOOKS and name in unmarked:
            raise PluginError(f"{origin} needs @wgraph.hookimpl on the line above def {name}")
        near = difflib.get_close_matches(name, _HOOKS, cutoff=0.9)
        if name not in _HOOKS and (name in marked or near):
            raise PluginError(
                f"{origin} has an unknown hook {name!r}. {suggestion(name, _HOOKS)}"
                f"The hooks are {', '.join(_HOOKS)}."
            )


def _returned(hook: pluggy.HookCaller, origin: str) -> list[Any]:
    # Hooks often hold a plugin's imports, so their failure is one of importing.
    results = _imported(origin, lambda: [list(r) if isinstance(r, Iterable) else r for r in hook()])
    if not all(isinstance(result, list) for result in results):
        raise PluginError(f"{origin}: {hook.name} must return a list, even of one plugin")
    return [source for result in results for source in result]
