"""Matplotlib pictures of results.

Each function draws on `ax` and returns the Axes. Without `ax` it opens a pyplot figure of a
fitting size; an empty Figure in its place is sized the same way, and needs no pyplot.
"""

from wgraph.report.plots.adjacency import plot_adjacency
from wgraph.report.plots.blocks import plot_blocks
from wgraph.report.plots.bound import plot_bound
from wgraph.report.plots.comparison import plot_comparison
from wgraph.report.plots.contrast import plot_contrast
from wgraph.report.plots.density import plot_density
from wgraph.report.plots.graphon import plot_graphon
from wgraph.report.plots.motifs import plot_motifs
from wgraph.report.plots.space import plot_positions
from wgraph.report.plots.study import plot_study

__all__ = [
    "plot_adjacency",
    "plot_blocks",
    "plot_bound",
    "plot_comparison",
    "plot_contrast",
    "plot_density",
    "plot_graphon",
    "plot_motifs",
    "plot_positions",
    "plot_study",
]
