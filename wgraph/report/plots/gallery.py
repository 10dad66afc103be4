"""Every picture of an analysis, by the name of its file."""

from __future__ import annotations

from functools import partial

from wgraph.report.plots import plot_adjacency, plot_blocks, plot_bound, plot_graphon, plot_motifs
from wgraph.report.plots.saving import Drawing
from wgraph.results import Analysis


def gallery(analysis: Analysis, weighting: str | None) -> dict[str, Drawing]:
    graphon = partial(plot_graphon, analysis.graphon(weighting))
    drawings: dict[str, Drawing] = {
        "graphon": graphon,
        "graphon-sd": partial(graphon, statistic="sd"),
        "graphon-contour": partial(graphon, kind="contour"),
        "graphon-surface": partial(graphon, kind="surface"),
        "bound": partial(plot_bound, analysis, weighting=weighting),
        "adjacency": partial(plot_adjacency, analysis, weighting=weighting),
        "blocks": partial(plot_blocks, analysis, weighting=weighting),
    }
    if analysis.motif_results:
        drawings["motifs"] = partial(plot_motifs, analysis, weighting=weighting)
    return drawings
