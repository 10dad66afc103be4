"""Every picture of an analysis, by the name of its file."""

from __future__ import annotations

from functools import partial

from wgraph.report.plots import (
    plot_adjacency,
    plot_blocks,
    plot_bound,
    plot_graphon,
    plot_motifs,
    plot_positions,
)
from wgraph.report.plots.saving import Drawing
from wgraph.results import Analysis


def gallery(analysis: Analysis, weighting: str | None) -> dict[str, Drawing]:
    drawings: dict[str, Drawing] = {}
    if analysis._shown_fit(weighting) is not None:
        graphon = partial(plot_graphon, analysis.graphon(weighting))
        drawings = {
            "graphon": graphon,
            "graphon-sd": partial(graphon, statistic="sd"),
            "graphon-contour": partial(graphon, kind="contour"),
            "graphon-surface": partial(graphon, kind="surface"),
            "bound": partial(plot_bound, analysis, weighting=weighting),
            "adjacency": partial(plot_adjacency, analysis, weighting=weighting),
            "blocks": partial(plot_blocks, analysis, weighting=weighting),
        }
    if analysis._maps:
        drawings["positions"] = partial(plot_positions, analysis, weighting=weighting)
    if analysis.motif_results:
        drawings["motifs"] = partial(plot_motifs, analysis, weighting=weighting)
    return drawings
