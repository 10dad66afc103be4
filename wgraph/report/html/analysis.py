"""The report of one analysis."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, TypeVar

import numpy as np

from wgraph.report.findings import findings, results_by_estimator
from wgraph.report.html.blocks import describe_blocks
from wgraph.report.html.explorer import GRID_SIZE, explorer_data
from wgraph.report.html.rendering import python_call, render
from wgraph.report.plots import plot_adjacency, plot_bound, plot_graphon, plot_motifs
from wgraph.report.plots.saving import embedded_picture
from wgraph.results import Analysis

_SHOWN_FITS = 5
_SHOWN_WEIGHT = 0.005

T = TypeVar("T")


def analysis_page(analysis: Analysis, command: str | None) -> str:
    labels = list(analysis.fit_weights)
    shown = labels.index(analysis.weighting())
    fits = [analysis.best_fit(label) for label in labels]
    graphons = [analysis.graphon(label) for label in labels]
    blocks = [describe_blocks(analysis.network, fit) for fit in fits]
    partitions = _shared(
        [id(fit) for fit in fits],
        lambda index: {
            "fit": fits[index],
            "blocks": blocks[index],
            "picture": embedded_picture(partial(plot_adjacency, analysis, weighting=labels[index])),
        },
    )
    explorer = explorer_data(graphons, fits, blocks, shown)
    return render(
        "analysis.html",
        analysis=analysis,
        network=analysis.network,
        shown=shown,
        weightings=[_under(analysis, label) for label in labels],
        partitions=partitions,
        explorer=explorer,
        still=embedded_picture(partial(plot_graphon, graphons[shown], size=GRID_SIZE)),
        summaries={(plugin.kind, plugin.label): plugin.summary for plugin in analysis.plugins},
        command=command,
        call=python_call("analyze", "network", asdict(analysis.settings)),
    )


def _shared(keys: Sequence[Hashable], make: Callable[[int], T]) -> list[tuple[list[int], T]]:
    """One value for each distinct key, with the numbers of the weightings that have that key."""
    groups = [[i for i, key in enumerate(keys) if key == own] for own in dict.fromkeys(keys)]
    return [(group, make(group[0])) for group in groups]


def _under(analysis: Analysis, weighting: str) -> dict[str, Any]:
    """Whatever the page shows of one weighting alone."""
    weights = analysis.fit_weights[weighting]
    order = np.argsort(-weights, kind="stable")[:_SHOWN_FITS]
    motifs = results_by_estimator(analysis, weighting)
    return {
        "label": weighting,
        "findings": findings(analysis, weighting),
        "fit": analysis.best_fit(weighting),
        "heaviest": [(analysis.fits[i], weights[i]) for i in order if weights[i] >= _SHOWN_WEIGHT],
        "motifs": motifs,
        "bound_picture": embedded_picture(partial(plot_bound, analysis, weighting=weighting)),
        "motif_picture": motifs
        and embedded_picture(partial(plot_motifs, analysis, weighting=weighting)),
    }
