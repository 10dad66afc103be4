"""Choosing the checks for a plugin, and running them."""

from __future__ import annotations

import contextlib
import functools
import unittest
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from wgraph.core.runtime.errors import UsageError
from wgraph.registry import KINDS, Plugin, Registry
from wgraph.testing.checks import COMMON, OF_KIND
from wgraph.testing.trials import Trials


@dataclass(frozen=True)
class Check:
    """One check of one plugin. Call it to run it.

    It raises AssertionError if the plugin fails it, and `unittest.SkipTest` if a fault that
    another check reports keeps it from running.
    """

    name: str
    description: str
    _run: Callable[[], None] = field(repr=False)

    def __call__(self) -> None:
        self._run()

    def __str__(self) -> str:
        return self.name


def plugin_checks(plugin: Any, kind: str | None = None) -> list[Check]:
    """The checks for a plugin, none of them run yet.

    Args:
        plugin: A class, an object, or an installed plugin's name such as `"tempered:t=2"`.
        kind: `fitter`, `weighting` or `estimator`, if the plugin could be more than one.
    """
    if kind not in (None, *KINDS):
        raise UsageError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    trials = Trials(plugin if isinstance(plugin, Plugin) else Registry().resolve(kind, plugin))
    return [
        Check(check.__name__, check.__doc__ or "", functools.partial(check, trials))
        for check in (*COMMON, *OF_KIND[trials.plugin.kind])
    ]


def check_plugin(plugin: Any, kind: str | None = None) -> None:
    """Run every check, and raise one AssertionError that lists those that failed.

    Arguments are as for `plugin_checks`.
    """
    failures = []
    for check in plugin_checks(plugin, kind):
        try:
            with contextlib.suppress(unittest.SkipTest):
                check()
        except AssertionError as error:
            failures.append((check, error))
    if failures:
        lines = (f"{check}: {error}" for check, error in failures)
        raise AssertionError("\n".join(["Failed checks:", *lines])) from failures[0][1]
