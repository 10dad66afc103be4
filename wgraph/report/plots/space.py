"""The map of a distance model."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.lines import Line2D

from wgraph.core.networks.attributes import Attribute
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.report.plots import style
from wgraph.report.plots.margins import part_colours
from wgraph.report.words.make_up import MakeUp, attribute_named, parts_of
from wgraph.results import Analysis

_MOST_EDGES = 6000
_HALF = 1.177  # an ellipse of so many standard deviations holds half of a normal law in the plane
_ALL_NAMED, _SOME_NAMED = 80, 25
_LETTER = 0.0125, 0.028  # its width and height, as shares of the map's


def plot_positions(
    analysis: Analysis,
    ax: style.Target = None,
    *,
    attribute: str | None = None,
    weighting: str | None = None,
    uncertainty: bool = True,
    names: bool = True,
) -> Axes:
    """Draw the network with each node at its mean position in the distance model.

    A larger mark has a higher degree. A two-mode network has its columns as squares.

    Args:
        analysis: The result of `analyze`, with the fitter `distance` or the weighting `ensemble`.
        ax: Where to draw.
        attribute: Colour nodes by this attribute. Default: by block, if the run has blocks.
        weighting: Whose blocks those are.
        uncertainty: Draw around each node the ellipse that holds about half of its draws.
        names: Name the nodes of highest degree, as far as there is room.
    """
    found, network = analysis._map, analysis.network
    places, n = found.means[:, :2], network.n_nodes
    key, parts = _colouring(analysis, attribute, weighting)
    palette = np.array(part_colours(key) if key else [style.BLUE])
    ax, colours = style.axes_for(ax, (6.4, 6.0)), palette[parts]

    edges = network.edges[:: network.n_edges // _MOST_EDGES + 1]
    faint = float(np.clip(8 / (1 + len(edges)) ** 0.55, 0.06, 0.4))
    lines = LineCollection(list(places[edges]), colors=style.GREY, linewidths=0.5, alpha=faint)
    ax.add_collection(lines)
    if uncertainty:
        variances, axes = np.linalg.eigh(found.covariances)
        heights, widths = 2 * _HALF * np.sqrt(variances.clip(0)).T
        angles = np.degrees(np.arctan2(axes[:, 1, 1], axes[:, 0, 1]))
        ellipses = EllipseCollection(
            widths, heights, angles, units="xy", offsets=places, offset_transform=ax.transData
        )
        cover = np.pi / 4 * widths * heights / max(np.ptp(places, axis=0).prod(), 1e-9)
        ellipses.set(
            facecolor=colours, linewidth=0, alpha=np.clip(0.3 / (1 + cover.sum()), 0.01, 0.2)
        )
        ax.add_collection(ellipses, autolim=False)
    sizes = (
        np.clip(2500 / n, 4, 36)
        * (0.35 + 0.65 * network.degrees / max(network.degrees.mean(), 1e-9)) ** 0.7
    )
    sides = np.zeros(n) if network.sides is None else network.sides
    for side, marker in enumerate("os"):
        own = sides == side
        looks = {"marker": marker, "edgecolors": "white", "linewidths": 0.4, "zorder": 3}
        ax.scatter(*places[own].T, s=sizes[own], c=colours[own].tolist(), **looks)  # type: ignore[arg-type]

    ax.margins(0.12)
    ax.set_aspect(1, adjustable="datalim")
    ax.set(xlabel=f"Axis 1 ({found.shares[0]:.0%} of the variance)")
    ax.set(ylabel=f"Axis 2 ({found.shares[1]:.0%})")
    style.open_frame(ax)
    if names:
        _name(ax, analysis, places)
    if key:
        marks = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in palette]
        style.legend_above(ax, marks, [f"{key.name}: {key.parts[0]}", *key.parts[1:]])
    return ax


def _colouring(
    analysis: Analysis, name: str | None, weighting: str | None
) -> tuple[MakeUp | None, Ints]:
    """The parts that have a colour each, and each node's part."""
    if name is not None:
        attribute = attribute_named(analysis.network, name)
    elif analysis._best_q(weighting) is not None:
        used, labels = np.unique(analysis.best_fit(weighting).labels, return_inverse=True)
        attribute = Attribute("block", labels, tuple(map(str, used)))
    else:
        return None, np.zeros(analysis.network.n_nodes, np.int64)
    parts, codes = parts_of(attribute)
    return MakeUp(attribute.name, parts, np.empty(0), not attribute.categorical), codes


def _name(ax: Axes, analysis: Analysis, places: Floats) -> None:
    network, taken = analysis.network, list[tuple[Floats, float]]()
    most = network.n_nodes if network.n_nodes <= _ALL_NAMED else _SOME_NAMED
    scaled = places / (1.24 * np.ptp(places, axis=0).max() or 1)
    for node in np.argsort(-network.degrees, kind="stable")[: 4 * most].tolist():
        name = style.shortened(network.node_names[node], 18)
        half = _LETTER[0] * (len(name) + 1) / 2
        gaps = ((np.abs(scaled[node] - place), half + other) for place, other in taken)
        if len(taken) < most and all(x > room or y > _LETTER[1] for (x, y), room in gaps):
            taken.append((scaled[node], half))
            looks = {"textcoords": "offset points", "ha": "center", "size": 7, "zorder": 4}
            style.literal(ax.annotate(name, tuple(places[node]), (0, 4), **looks))  # type: ignore[arg-type]
