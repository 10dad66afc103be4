"""The adjacency matrix, with the nodes in the order of their blocks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.patches import Patch
from scipy import sparse

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.report.plots import style
from wgraph.report.plots.positions import PositionAxis
from wgraph.results import Analysis

_MOST_CELLS = 300  # along a side; a larger network has several nodes to a cell
#: The most names along the bottom and up the side, without two modes and with them.
_MOST_NAMES, _MOST_MODE_NAMES = (0, 80), (110, 160)
_NAME_INCHES, _NAME_MARGIN = 0.11, 1.4  # for each name, and for the length of names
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
    holds several nodes, and its colour is the share of their pairs that are edges, or their
    mean count. Sources lie along the bottom. A two-mode network has its rows down the side and
    its columns along the bottom. Nodes are named where there is room.

    Args:
        analysis: The result of `analyze`.
        ax: Where to draw.
        weighting: The blocks are those of this weighting's heaviest fit.
        zoom_hubs: Whether the axes enlarge the best-connected nodes. Default: if their blocks
            would otherwise be slivers.
    """
    network, fit = analysis.network, analysis.best_fit(weighting)
    order = np.lexsort((network.degrees, fit.labels))
    # The nodes along the bottom and up the side: sources and targets, or columns and rows.
    orders = [order if network.sides is None else order[network.sides[order] == k] for k in (1, 0)]
    most = _MOST_NAMES if network.sides is None else _MOST_MODE_NAMES
    named = [not zoom_hubs and len(orders[k]) <= most[k] for k in (0, 1)]
    axis = PositionAxis.suited_to(fit.posterior, False if any(named) else zoom_hubs)
    exact = max(map(len, orders)) <= _MOST_CELLS
    cuts = [
        np.arange(len(own) + 1) if len(own) <= _MOST_CELLS else _cuts(axis, len(own))
        for own in orders
    ]
    shares, plain = edge_shares(network, orders, cuts), exact and network.values is None

    size = _size(orders, named, plain, axis.two_mode)
    if isinstance(ax, Axes):
        assert ax.figure is not None
        room = 0.7 * np.array(ax.bbox.size) / ax.figure.dpi / _NAME_INCHES
        named = [named[k] and len(orders[k]) <= room[k] for k in (0, 1)]
    ax = style.axes_for(ax, size)
    axis.apply(ax)
    edges = [own / own[-1] for own in cuts]
    if plain:
        _fill(ax, edges, shares > 0, _EDGE)
    else:
        high = float(shares.max()) or 1.0
        norm = LogNorm(shares[shares > 0].min(initial=high / 10), high)
        # The palest colours are left out, so that a single edge stands out from an empty cell.
        cmap = ListedColormap(colormaps["YlGnBu"](np.linspace(0.2, 1, 256)))
        cells = np.ma.masked_equal(shares, 0)
        mesh = ax.pcolormesh(*edges, cells, cmap=cmap, norm=norm, rasterized=True)
        counts = "Count" if exact else "Mean count"
        label = "Share of pairs that are edges" if network.values is None else counts
        # With names on the left, the blocks' numbers are on the right.
        style.colour_bar(ax, mesh, label, 0.9 / size[0] if named[1] else 0.035)
    if exact and network.n_unobserved:
        _fill(ax, edges, network.is_unobserved(*np.meshgrid(*orders)), _UNOBSERVED)
        keys = [Patch(color=_EDGE), Patch(color=_UNOBSERVED)]
        style.legend_above(ax, keys[not plain :], ["edge", "unobserved"][not plain :])

    for side, own in enumerate(orders):
        _mark_blocks(ax, side, axis, np.bincount(fit.labels[own]))
    middles = [(own[1:] + own[:-1]) / 2 for own in edges]
    for side, along in enumerate((ax.xaxis, ax.yaxis)):
        role = axis.of_role(1 - side if axis.two_mode else side)
        along.set_label_text(f"Block{role}{' (hubs enlarged)' * (axis.zoom and not side)}")
        if named[side]:
            names = [network.node_names[node] for node in orders[side]]
            _name_nodes(ax, side, middles[side], names)
    if axis.two_mode and any(named):
        ax.set_box_aspect(None)
    return ax


def _size(
    orders: Sequence[Ints], named: Sequence[bool], plain: bool, two_mode: bool
) -> tuple[float, float]:
    """Of the figure, with room for the names."""
    if not any(named):
        return 4.4 if plain else 5.2, 4.2
    width, height = (
        max(len(own) * _NAME_INCHES, 2.5) if is_named else 6.0
        for own, is_named in zip(orders, named, strict=True)
    )
    width = width if two_mode else height
    colour_bar = 0 if plain else 1.4
    return width + 1 + _NAME_MARGIN * named[1] + colour_bar, height + 1 + _NAME_MARGIN * named[0]


def _name_nodes(ax: Axes, side: int, places: Floats, names: Sequence[str]) -> None:
    """The names take the place of the blocks' numbers, which move across the matrix."""
    along = ax.yaxis if side else ax.xaxis
    across = ax.secondary_yaxis("right") if side else ax.secondary_xaxis("top")
    across.set_ticks(along.get_ticklocs(), [x.get_text() for x in along.get_ticklabels()])
    across.tick_params(length=0, labelsize="small")
    (across.set_ylabel if side else across.set_xlabel)(along.get_label_text())
    style.name_ticks(along, places, names, fontsize=7, rotation=0 if side else 90)
    along.set_label_text("")


def _fill(ax: Axes, edges: Sequence[Floats], cells: np.ndarray, colour: str) -> None:
    shown = np.ma.masked_equal(cells.astype(float), 0)
    ax.pcolormesh(*edges, shown, cmap=ListedColormap([colour]), vmin=0, vmax=1, rasterized=True)


def _cuts(axis: PositionAxis, n_nodes: int) -> Ints:
    return np.unique(np.rint(axis.edges(_MOST_CELLS) * n_nodes).astype(np.int64))


def edge_shares(network: Network, orders: Sequence[Ints], cuts: Sequence[Ints]) -> Floats:
    """The mean value of the pairs between runs of nodes, `order[cut[k]:cut[k + 1]]`.

    The first order runs along a row of the result, and the second down a column.
    """
    runs = [
        sparse.csr_array((np.ones(len(order)), order, cut), shape=(len(cut) - 1, network.n_nodes))
        for order, cut in zip(orders, cuts, strict=True)
    ]
    totals = (runs[0] @ network.value_matrix @ runs[1].T).toarray()
    pairs = np.outer(*map(np.diff, cuts)) - (runs[0] @ runs[1].T).toarray()
    return (totals / np.maximum(pairs, 1)).T


def _mark_blocks(ax: Axes, side: int, axis: PositionAxis, sizes: Ints) -> None:
    """Rule off the blocks, and number those that there is room for."""
    blocks = np.flatnonzero(sizes)
    ends = np.concatenate([[0], np.cumsum(sizes[blocks])]) / sizes.sum()
    rule = ax.hlines if side else ax.vlines
    rule(ends[1:-1], 0, 1, color=style.colour(1), linewidth=0.5, alpha=0.5)
    places = axis.place(ends)
    middles = (places[1:] + places[:-1]) / 2
    shown: list[int] = []
    for index in np.argsort(-np.diff(places), kind="stable"):
        if all(abs(middles[index] - middles[other]) > 0.055 for other in shown):
            shown.append(int(index))
    shown.sort()
    along = ax.yaxis if side else ax.xaxis
    along.set_ticks(axis.position(middles[shown]), [str(block) for block in blocks[shown]])
    ax.tick_params(length=0, labelsize="small")
