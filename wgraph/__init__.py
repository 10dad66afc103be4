"""The graphon of a network, with uncertainty, and the motifs that it fails to explain.

The public API is what `__all__` lists. Each name is imported when it is first used.
"""

from __future__ import annotations

import importlib
from typing import Any

from wgraph.core.version import __version__ as __version__

_HOMES = {
    "analysis": ("analyze", "count_motifs", "estimate_motifs", "fit"),
    "core.errors": (
        "InputError",
        "LimitError",
        "PluginError",
        "StoreError",
        "UsageError",
        "WgraphError",
    ),
    "core.fit": ("Fit", "Partition"),
    "core.graphon": ("Graphon",),
    "core.hooks": ("hookimpl",),
    "core.interfaces": (
        "Estimator",
        "FitRequest",
        "Fitter",
        "HeldOut",
        "MotifEstimate",
        "MotifRequest",
        "WeightRequest",
        "Weighting",
    ),
    "core.motifs.motif": ("Motif",),
    "core.network": ("Network",),
    "core.posterior": ("Posterior",),
    "core.prior": ("Prior",),
    "evaluation.comparison": ("compare",),
    "evaluation.prediction": ("predict",),
    "evaluation.simulation": ("simulate",),
    "evaluation.study": ("study",),
    "formats": ("read_network",),
    "report.html": ("write_report",),
    "results": ("Analysis",),
    "storage": ("Store",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'wgraph' has no attribute {name!r}")
    value = getattr(importlib.import_module(f"wgraph.{_HOME_OF[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
