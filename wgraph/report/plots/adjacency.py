"""The adjacency matrix, with the nodes in the order of their blocks."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.patches import Patch

from wgraph.core.arrays import Floats, Ints
from wgraph.core.network import Network
from wgraph.report.plots import style
from wgraph.report.plots.positions import PositionAxis
from wgraph.results import Analysis

_MOST_CELLS = 300  # along a side; a larger network has several nodes to a cell
_MOST_NAMES = 40
_EDGE, _UNOBSERVED = "#12305a", "#f3c98b"


def plot_adjacency(
    analysis: Analysis,
    ax: style.Target = None,
    *,
    weighting: str | None = None,
    zoom_hubs: bool | None = None,
) -> Axes:
    """Draw the adjacency matrix, with nodes ordered by block and then by degree.

    It lies the same way as the graphon, with the hubs at the top right. Past 300 nodes, a cell
    holds several nodes, and its colour is the share of their pairs that are edges.

    Args:
        analysis: The result of `analyze`.
        ax: Where to draw.
        weighting: The blocks are those of this weighting's heaviest fit.
        zoom_hubs: Whether the axes enlarge the best-connected nodes. Default: if their blocks
            would otherwise be slivers.
    """
    network, fit = analysis.network, analysis.best_fit(weighting)
    n_nodes, labels = network.n_nodes, fit.labels
    axis = PositionAxis.suited_to(fit.posterior, zoom_hubs)
    order = np.lexsort((network.degrees, labels))
    exact = n_nodes <= _MOST_CELLS
    cuts = np.arange(n_nodes + 1) if exact else _cuts(axis, n_nodes)
    shares = edge_shares(network, order, cuts)

    ax = style.axes_for(ax, (4.4, 4.2) if exact else (5.2, 4.2))
    axis.apply(ax)
    edges = cuts / n_nodes
    if exact:
        hidden = network.mask.contains(*(x.ravel() for x in np.meshgrid(order, order)))
        hidden = hidden.reshape(shares.shape) & ~np.eye(n_nodes, dtype=np.bool_)
        cmap = ListedColormap(["white", _EDGE, _UNOBSERVED])
        ax.pcolormesh(edges, edges, shares + 2 * hidden, cmap=cmap, vmin=0, vmax=2, rasterized=True)
        if hidden.any():
            keys = [Patch(color=_EDGE), Patch(color=_UNOBSERVED)]
            style.legend_above(ax, keys, ["edge", "unobserved"])
    else:
        high = float(shares.max()) or 1.0
        norm = LogNorm(shares[shares > 0].min(initial=high / 10), high)
        # The palest colours are left out, so that a single edge stands out from an empty cell.
        cmap = ListedColormap(colormaps["YlGnBu"](np.linspace(0.2, 1, 256)))
        cells = np.ma.masked_equal(shares, 0)
        mesh = ax.pcolormesh(edges, edges, cells, cmap=cmap, norm=norm, rasterized=True)
        style.colour_bar(ax, mesh, "Share of pairs that are edges")

    _mark_blocks(ax, axis, np.bincount(labels))
    ax.set(xlabel="Block (hubs enlarged)" if axis.zoom else "Block", ylabel="Block")
    if n_nodes <= _MOST_NAMES:
        names = [network.node_names[node] for node in order]
        size = "small" if n_nodes <= 20 else "x-small"
        style.name_ticks(ax.yaxis, (edges[1:] + edges[:-1]) / 2, names, fontsize=size)
        ax.set_ylabel("Node")
    return ax


def _cuts(axis: PositionAxis, n_nodes: int) -> Ints:
    return np.unique(np.rint(axis.edges(_MOST_CELLS) * n_nodes).astype(np.int64))


def edge_shares(network: Network, order: Ints, cuts: Ints) -> Floats:
    """The share of pairs that are edges between runs of nodes, `order[cuts[k]:cuts[k + 1]]`."""
    sizes = np.diff(cuts)
    cell = np.empty(network.n_nodes, dtype=np.int64)
    cell[order] = np.repeat(np.arange(sizes.size), sizes)
    first, second = cell[network.edges.T]
    counts = np.bincount(first * sizes.size + second, minlength=sizes.size**2)
    square = counts.reshape(sizes.size, sizes.size)
    return (square + square.T) / np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1)


def _mark_blocks(ax: Axes, axis: PositionAxis, sizes: Ints) -> None:
    """Rule off the blocks, and number those that there is room for."""
    blocks = np.flatnonzero(sizes)
    ends = np.concatenate([[0], np.cumsum(sizes[blocks])]) / sizes.sum()
    for rule in (ax.vlines, ax.hlines):
        rule(ends[1:-1], 0, 1, color=style.colour(1), linewidth=0.5, alpha=0.5)
    places = axis.place(ends)
    middles = (places[1:] + places[:-1]) / 2
    shown: list[int] = []
    for index in np.argsort(-np.diff(places), kind="stable"):
        if all(abs(middles[index] - middles[other]) > 0.055 for other in shown):
            shown.append(int(index))
    shown.sort()
    for side in (ax.xaxis, ax.yaxis):
        side.set_ticks(axis.position(middles[shown]), [str(block) for block in blocks[shown]])
    ax.tick_params(length=0, labelsize="small")
