"""The blocks as a small network."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch, Rectangle

from wgraph.core.runtime.arrays import Floats
from wgraph.report.plots import style
from wgraph.report.words.block_table import BlockTable
from wgraph.report.words.structure import merged
from wgraph.results import Analysis

_LINES_PER_BLOCK = 3
_LEAST_SHARE = 0.002  # of the edges, for a line to be drawn


def plot_blocks(
    analysis: Analysis, ax: style.Target = None, *, weighting: str | None = None
) -> Axes:
    """Draw each block as a disc, and join the blocks that are most densely linked.

    A disc's area follows its number of nodes, and its shade the density within it. A line's width
    follows the density between two blocks. A two-mode network has its columns as squares.

    Args:
        analysis: The result of `analyze`.
        ax: Where to draw.
        weighting: The blocks are those of this weighting's heaviest fit.
    """
    table = BlockTable(analysis.network, analysis.best_fit(weighting))
    blocks, directed = np.flatnonzero(table.sizes), analysis.network.directed
    places, room = _layout(table)
    radii = room * (0.3 + 0.7 * np.sqrt(table.sizes / table.sizes.max()))
    strengths = np.sqrt(table.densities / (table.densities.max() or 1))

    ax = style.axes_for(ax, (4.4, 4.2))
    shapes = {}
    for block in blocks.tolist():
        radius, shade = radii[block], float(strengths[block, block])
        looks: dict[str, Any] = {
            "fc": colormaps["Blues"](0.05 + 0.85 * shade),
            "ec": style.BLUE,
            "zorder": 2,
        }
        square = Rectangle(tuple(places[block] - 0.9 * radius), 1.8 * radius, 1.8 * radius, **looks)
        shapes[block] = (
            square if table.sides[block] else Circle(tuple(places[block]), radius, **looks)
        )
        ax.add_patch(shapes[block])
        size, ink = min(11, 5 + 40 * radius), "white" if shade > 0.55 else "black"
        ax.text(*places[block], str(block), ha="center", va="center_baseline", size=size, color=ink)
    for first, second in _lines(table, directed):
        strength = float(strengths[first, second])
        line = FancyArrowPatch(
            tuple(places[first]),
            tuple(places[second]),
            patchA=shapes[first],
            patchB=shapes[second],
            arrowstyle="-|>" if directed else "-",
            connectionstyle=f"arc3,rad={0.12 * directed}",
            mutation_scale=8 + 8 * strength,
            linewidth=0.3 + (3 if directed else 5) * strength,
            color=(0.25, 0.25, 0.25, 0.2 + 0.6 * strength),
            shrinkA=0,
            shrinkB=directed,
            zorder=1,
        )
        ax.add_patch(line)
    ax.set(xlim=(-1.05 - room, 1.05 + room), ylim=(-1.05 - room, 1.05 + room), aspect=1)
    ax.set_axis_off()
    return ax


def _layout(table: BlockTable) -> tuple[Floats, float]:
    """(Q, 2) places, with the blocks of a community side by side, and the largest radius."""
    order = np.concatenate(merged(table).groups)
    places = np.zeros((table.fit.q, 2))
    if not table.sides.any():
        angles = np.pi * (1 - 2 * np.arange(len(order)) / len(order))
        places[order] = np.column_stack([np.cos(angles), np.sin(angles)]) * (len(order) > 1)
        return places, min(0.3, 2.7 / len(order))
    for side in (0, 1):
        own = order[table.sides[order] == side]
        places[own, 0] = 2.2 * (np.arange(len(own)) + 0.5) / len(own) - 1.1
        places[own, 1] = 0.7 - 1.4 * side
    return places, min(0.25, 1 / np.bincount(table.sides[order]).max())


def _lines(table: BlockTable, directed: bool) -> list[list[int]]:
    """The densest pairs of blocks, faintest first, and each block's busiest pair."""
    totals = table.totals * (1 - np.eye(table.fit.q))
    busiest = (totals + totals.T).argmax(axis=1)
    pairs = np.argwhere((totals if directed else np.triu(totals)) > 0)
    pairs = pairs[np.argsort(table.densities[*pairs.T], kind="stable")]
    is_dense = np.arange(len(pairs))[::-1] < _LINES_PER_BLOCK * np.count_nonzero(table.sizes)
    is_dense &= totals[*pairs.T] >= _LEAST_SHARE * table.totals.sum() / 2
    is_busiest = (busiest[pairs] == pairs[:, ::-1]).any(axis=1)
    return pairs[is_dense | is_busiest].tolist()
