"""The graphon as a heat map, as contours, or as a surface."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import MaxNLocator

from wgraph.core.graphons.graphon import Graphon
from wgraph.core.models.posterior import Posterior
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.errors import UsageError
from wgraph.report.plots import style
from wgraph.report.plots.margins import mark_attribute, name_blocks
from wgraph.report.plots.positions import PositionAxis
from wgraph.report.words.make_up import MakeUp
from wgraph.results import Analysis

_SIZES = {"heatmap": 200, "contour": 150, "surface": 80}
_LABELS = {
    "binary": {"mean": "Probability of an edge", "sd": "Posterior sd of the probability"},
    "counts": {"mean": "Expected count", "sd": "Posterior sd of the expected count"},
}
COLOUR_MAPS = {"mean": "YlGnBu", "sd": "RdPu"}
_LOG_RATIO = 30  # a peak this many times the density leaves a linear scale all but blank
_MOST_DECADES = 7


def graphon_of(result: Analysis | Graphon, weighting: str | None) -> Graphon:
    if isinstance(result, Analysis):
        return result.graphon(weighting)
    if not isinstance(result, Graphon):
        raise UsageError(f"expected an Analysis or a Graphon, not {type(result).__name__}")
    if weighting is not None:
        raise UsageError("a Graphon is already weighted: give an Analysis to choose a weighting")
    return result


def label_of(graphon: Graphon, statistic: str) -> str:
    return _LABELS[graphon.leading.model.observes][statistic]


def wants_log(posterior: Posterior) -> bool:
    """Whether the densest blocks would leave the rest blank on a linear scale."""
    shares, connectivity = posterior.proportions, posterior.connectivity
    mean = shares @ connectivity @ shares / (1 if posterior.sides is None else 2)
    # Counts have no ceiling, and one heavy pair is enough to set the scale.
    ratio = _LOG_RATIO if connectivity.max() <= 1 else _LOG_RATIO / 3
    return bool(connectivity.max() > ratio * mean)


def on_grid(graphon: Graphon, statistic: str, positions: Floats) -> Floats:
    """A row for each v, and a column for each u."""
    return getattr(graphon, statistic)(positions, positions[:, None])


def colour_scale(values: Floats, log: bool) -> Normalize:
    """From 0 to the largest value, or logarithmic over their range and at least one decade."""
    high = float(values.max())
    if not log:
        return Normalize(0, high)
    return LogNorm(min(max(float(values.min()), high / 10**_MOST_DECADES), high / 10), high)


def plot_graphon(
    result: Analysis | Graphon,
    ax: style.Target = None,
    *,
    weighting: str | None = None,
    kind: str = "heatmap",
    statistic: str = "mean",
    log: bool | None = None,
    zoom_hubs: bool | None = None,
    size: int | None = None,
    cmap: Any = None,
    colorbar: bool = True,
    attribute: str | None = None,
) -> Axes:
    """Draw the graphon's posterior mean or standard deviation.

    Args:
        result: An Analysis, or one of its graphons, such as `analysis.graphon(q=12)`.
        ax: Where to draw. A surface needs an Axes made with `projection="3d"`.
        weighting: Which weighting to show. Default: as for `Analysis.weighting`.
        kind: `heatmap`, `contour` or `surface`.
        statistic: `mean` or `sd`.
        log: Whether values are on a log scale. Default: if the network is sparse and uneven.
        zoom_hubs: Whether the axes enlarge the best-connected nodes. Default: if their blocks
            would otherwise be slivers.
        size: Grid points along each side. Default: 200, 150 or 80, by kind.
        cmap: A Matplotlib colour map or its name.
        colorbar: Whether to add a colour bar. A surface has its vertical axis in place of one.
        attribute: A node attribute to show along the axes, as the make-up of the blocks there.
    """
    style.check_choice("kind", kind, _SIZES)
    style.check_choice("statistic", statistic, COLOUR_MAPS)
    if isinstance(ax, Axes) and (ax.name == "3d") != (kind == "surface"):
        raise UsageError('a surface, and only a surface, needs an Axes made with projection="3d"')
    size = _SIZES[kind] if size is None else whole_number("size", size, 2)
    graphon = graphon_of(result, weighting)
    if attribute is not None and (kind == "surface" or not isinstance(result, Analysis)):
        raise UsageError("an attribute needs an Analysis, and a heat map or contours")
    posterior = graphon.leading
    axis = PositionAxis.suited_to(posterior, zoom_hubs)
    centres = axis.centres(size)
    values = on_grid(graphon, statistic, centres)
    norm = colour_scale(values, wants_log(posterior) if log is None else log)
    values = np.maximum(values, norm.vmin or 0)
    cmap = COLOUR_MAPS[statistic] if cmap is None else cmap

    if kind == "surface":
        ax = style.axes_for(ax, (5.6, 4.6), "3d")
        _surface(ax, axis, values, norm, cmap, label_of(graphon, statistic))
        return ax
    ax = style.axes_for(ax, (5.2, 4.4) if attribute is None else (5.4, 5.4))
    axis.apply(ax)
    drawn = (_heat_map if kind == "heatmap" else _contours)(ax, axis, values, norm, cmap)
    if colorbar:
        style.colour_bar(ax, drawn, label_of(graphon, statistic), 0.035 + 0.05 * axis.two_mode)
    if posterior.n_blocks > 1 + axis.two_mode:
        name_blocks(ax, graphon, axis)
    if attribute is not None and isinstance(result, Analysis):
        make_up = MakeUp.of(result.network, attribute, result.best_fit(weighting))
        mark_attribute(ax, graphon, axis, make_up)
    return ax


def _heat_map(ax: Axes, axis: PositionAxis, values: Floats, norm: Normalize, cmap: Any) -> Any:
    edges = axis.edges(len(values))
    return ax.pcolormesh(edges, edges, values, norm=norm, cmap=cmap, rasterized=True)


def _contours(ax: Axes, axis: PositionAxis, values: Floats, norm: Normalize, cmap: Any) -> Any:
    low, high = norm.inverse(0.0), norm.inverse(1.0)
    if isinstance(norm, LogNorm):
        per_decade = 2 if high / low > 1000 else 4
        first, last = math.log10(low) * per_decade, math.log10(high) * per_decade
        levels = 10 ** (np.arange(math.floor(first), math.floor(last) + 2) / per_decade)
        levels[-1] = min(levels[-1], max(1.0, high))
        levels = np.unique(levels)
    else:
        levels = np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, high))
    norm.vmin, norm.vmax = levels[0], levels[-1]
    # The outermost cells are repeated on the border, so that the contours fill the square.
    positions = np.concatenate([[0], axis.centres(len(values)), [1]])
    values = np.pad(np.maximum(values, levels[0] * (1 + 1e-9)), 1, mode="edge")
    filled = ax.contourf(positions, positions, values, levels=levels, norm=norm, cmap=cmap)
    crossed = levels[(levels > values.min()) & (levels < values.max())]
    if crossed.size:
        ax.contour(positions, positions, values, crossed, colors="k", linewidths=0.3, alpha=0.6)
    return filled


def _surface(
    ax: Any, axis: PositionAxis, values: Floats, norm: Normalize, cmap: Any, label: str
) -> None:
    """A 3-D Axes has only linear scales, so it is given places and heights, and true labels."""
    size, low, high = len(values), norm.inverse(0.0), norm.inverse(1.0)
    places = (np.arange(size) + 0.5) / size
    height: Any
    if isinstance(norm, LogNorm):
        height, levels = np.log10, style.log_ticks(low, high)
    else:
        height, levels = np.asarray, style.even_ticks(high)
    surface = ax.plot_surface(
        *np.meshgrid(places, places),
        height(values),
        cmap=cmap,
        vmin=height(low),
        vmax=height(high),
        rcount=size,
        ccount=size,
        linewidth=0.1,
        edgecolor=(0, 0, 0, 0.25),
    )
    surface.set_rasterized(True)
    ticks = axis.ticks()
    for side, symbol in ((ax.xaxis, "u"), (ax.yaxis, "v")):
        side.set_ticks(axis.place(list(ticks)), list(ticks.values()))
        side.set_label_text(axis.label(symbol))
    ax.zaxis.set_ticks(height(list(levels)), list(levels.values()))
    ax.set(xlim=(0, 1), ylim=(0, 1), zlim=(height(low), height(high)), zlabel=label)
    for side in (ax.xaxis, ax.yaxis, ax.zaxis):
        side.set_pane_color((0, 0, 0, 0))
        side.set_tick_params(labelsize="small", pad=1)
    ax.grid(False)
    ax.zaxis.set_rotate_label(False)
    ax.zaxis.label.set_rotation(90)
    ax.view_init(elev=32, azim=-108)
    ax.set_box_aspect((1, 1, 0.65), zoom=0.95)
