"""The pluggy hooks through which built-in and third-party plugins make themselves known."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("wgraph")
hookimpl = pluggy.HookimplMarker("wgraph")


@hookspec
def wgraph_fitters() -> Iterable[Any]:  # type: ignore[empty-body]
    """Return fitter classes."""


@hookspec
def wgraph_weightings() -> Iterable[Any]:  # type: ignore[empty-body]
    """Return weighting classes."""


@hookspec
def wgraph_estimators() -> Iterable[Any]:  # type: ignore[empty-body]
    """Return motif estimator classes."""
