"""The data behind the graphon that a reader can point at. templates/explorer.js draws it."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps

from wgraph.core.fits.fit import Fit
from wgraph.core.graphons.graphon import Graphon
from wgraph.core.runtime.arrays import Floats
from wgraph.report.html.blocks import Block
from wgraph.report.plots import style
from wgraph.report.plots.graphon import COLOUR_MAPS, colour_scale, label_of, on_grid, wants_log
from wgraph.report.plots.margins import block_ticks
from wgraph.report.plots.positions import PositionAxis

GRID_SIZE = 160
_BLOCKS_PER_POSITION = 3
_LEAST_CHANCE = 0.05
_EXAMPLES = 3


def explorer_data(
    graphons: Sequence[Graphon], fits: Sequence[Fit], blocks: Sequence[list[Block]], shown: int
) -> dict[str, Any]:
    """Grids for each weighting, given its graphon, its heaviest fit and that fit's blocks.

    All weightings share their axes and colour scales, which suit weighting number `shown`, so
    that whatever moves when the reader switches is a real difference.
    """
    suited = PositionAxis.suited_to(fits[shown].posterior, None)
    axes = [replace(suited, zoom=False), *([suited] if suited.zoom else [])]
    grids = [[_grids(graphon, axis) for axis in axes] for graphon in graphons]
    return {
        "size": GRID_SIZE,
        "symmetric": suited.roles is None,
        "log": wants_log(fits[shown].posterior),
        "axes": [_axis(axis) for axis in axes],
        "statistics": {
            name: _statistic(
                name,
                label_of(graphons[shown], name),
                np.array([grid[name] for own in grids for grid in own]),
            )
            for name in COLOUR_MAPS
        },
        "weightings": [
            {
                "views": [
                    {name: _packed(values) for name, values in grid.items()}
                    | {
                        "blocks": [
                            _blocks_along(graphon, axis, side) for side in range(1 + axis.two_mode)
                        ],
                        "ticks": list(block_ticks(graphon, axis, 0).items()),
                    }
                    for axis, grid in zip(axes, own, strict=True)
                ],
                "blocks": [_introduction(block) for block in described],
            }
            for own, graphon, described in zip(grids, graphons, blocks, strict=True)
        ],
    }


def _grids(graphon: Graphon, axis: PositionAxis) -> dict[str, Floats]:
    """Each statistic row by row: only on the lower triangle of a symmetric grid."""
    centres = axis.centres(GRID_SIZE)
    held = np.tri(GRID_SIZE, k=GRID_SIZE if axis.roles else 0, dtype=np.bool_)
    return {name: on_grid(graphon, name, centres)[held] for name in COLOUR_MAPS}


def _packed(values: Floats) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()


def _axis(axis: PositionAxis) -> dict[str, Any]:
    # Enough decimals to tell each cell from the next.
    decimals = np.ceil(-np.log10(np.diff(axis.edges(GRID_SIZE)))).astype(int) + (not axis.zoom)
    return {
        "positions": [f"{u:.{d}f}" for u, d in zip(axis.centres(GRID_SIZE), decimals, strict=True)],
        "ticks": [[float(axis.place(u)), text] for u, text in axis.ticks().items()],
        "labels": [axis.label("u"), axis.label("v")],
    }


def _statistic(name: str, label: str, values: Floats) -> dict[str, Any]:
    scales = {}
    for scale in ("linear", "log"):
        norm = colour_scale(values, scale == "log")
        low, high = float(norm.inverse(0.0)), float(norm.inverse(1.0))
        ticks = style.log_ticks(low, high) if scale == "log" else style.even_ticks(high)
        labels = [[float(norm(tick)), text] for tick, text in ticks.items()]
        scales[scale] = {"low": low, "high": high, "ticks": labels}
    colours = colormaps[COLOUR_MAPS[name]](np.linspace(0, 1, 256), bytes=True)
    return {"label": label, "colours": colours.tolist(), **scales}


def _blocks_along(graphon: Graphon, axis: PositionAxis, side: int) -> list[list[tuple[int, int]]]:
    """At each grid position, its likeliest blocks and their chances in per cent."""
    along = []
    for chances in graphon.block_chances(axis.centres(GRID_SIZE), side):
        likeliest = np.argsort(-chances, kind="stable")[:_BLOCKS_PER_POSITION]
        kept = [likeliest[0], *(q for q in likeliest[1:] if chances[q] >= _LEAST_CHANCE)]
        along.append([(int(q), round(100 * float(chances[q]))) for q in kept])
    return along


def _introduction(block: Block) -> dict[str, Any]:
    names = [style.shortened(name, 20) for name, _ in block.members[:_EXAMPLES]]
    return {"size": block.size, "examples": names}
