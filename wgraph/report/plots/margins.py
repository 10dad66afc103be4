"""What goes along the graphon's axes: the numbers of the blocks, and an attribute's make-up."""

from __future__ import annotations

import itertools

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.patches import Patch

from wgraph.core.graphons.graphon import Graphon
from wgraph.report.plots import style
from wgraph.report.plots.positions import PositionAxis
from wgraph.report.words.make_up import OTHER, UNKNOWN, MakeUp

_POINTS = 160
_LIKELY = 0.4  # a block is named where it has at least this chance
_LABEL_ROOM = 0.05  # of the axis
_STRIP = 0.07
_CATEGORIES = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#f0e442", "#6b3fa0", "#7a4a1e", "#222222"),
)


def block_ticks(graphon: Graphon, axis: PositionAxis, side: int) -> dict[float, str]:
    """By place along the axis, the blocks that there is room to name, each at its widest run."""
    chances = graphon.block_chances(axis.centres(_POINTS), side)
    likeliest = np.where(chances.max(axis=1) >= _LIKELY, chances.argmax(axis=1), -1)
    runs, start = [], 0
    for block, cells in itertools.groupby(likeliest.tolist()):
        length = len(list(cells))
        runs += [(length, (start + length / 2) / _POINTS, str(block))] * (block >= 0)
        start += length
    ticks: dict[float, str] = {}
    for _, place, block in sorted(runs, reverse=True):
        if block not in ticks.values() and all(abs(place - x) > _LABEL_ROOM for x in ticks):
            ticks[place] = block
    return dict(sorted(ticks.items()))


def name_blocks(ax: Axes, graphon: Graphon, axis: PositionAxis) -> None:
    """Along the top, and on the right too where the two axes have different blocks."""
    for side in range(1 + axis.two_mode):
        ticks = block_ticks(graphon, axis, side)
        extra = ax.secondary_yaxis("right") if side else ax.secondary_xaxis("top")
        extra.set_ticks(axis.position(list(ticks)), list(ticks.values()))
        extra.minorticks_off()
        extra.tick_params(length=0, labelsize="small", labelcolor=style.GREY, pad=2)
        if not side:
            extra.set_xlabel("Block", color=style.GREY, fontsize="small", labelpad=2)


def part_colours(make_up: MakeUp) -> list[str]:
    n_known = len(make_up.parts) - (make_up.parts[-1] == UNKNOWN)
    ordered = map(to_hex, colormaps["plasma_r"](np.linspace(0.1, 0.9, n_known)))
    colours = [*(ordered if make_up.is_ordered else _CATEGORIES[:n_known]), "#e3e3e3"]
    named = zip(make_up.parts, colours, strict=False)
    return ["#999999" if part == OTHER else colour for part, colour in named]


def mark_attribute(ax: Axes, graphon: Graphon, axis: PositionAxis, make_up: MakeUp) -> None:
    """A strip along each axis, which shows the make-up of the blocks that lie at each position."""
    colours, places = part_colours(make_up), np.linspace(0, 1, _POINTS + 1)
    for side in (0, 1):
        shares = graphon.block_chances(axis.centres(_POINTS), side) @ make_up.shares
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-12)
        box = (-_STRIP - 0.01, 0, _STRIP, 1) if side else (0, -_STRIP - 0.01, 1, _STRIP)
        strip = ax.inset_axes(box, xlim=(0, 1), ylim=(0, 1))
        strip.set_axis_off()
        turn = "horizontal" if side else "vertical"
        for tops, colour in reversed(list(zip(shares.cumsum(axis=1).T, colours, strict=True))):
            strip.stairs(tops, places, orientation=turn, fill=True, color=colour)  # type: ignore[arg-type]
    ax.tick_params(length=0, pad=22)
    assert ax.figure is not None
    legend = ax.legend(
        [Patch(color=colour) for colour in colours],
        ["-"] * len(colours),
        loc="upper center",
        bbox_to_anchor=(0.5, -0.25),
        ncols=min(len(colours), 4 if max(map(len, make_up.parts)) < 12 else 3),
        title=style.shortened(make_up.name),
        frameon=False,
        fontsize="small",
        handlelength=1,
        columnspacing=1,
    )
    for text, part in zip(legend.get_texts(), make_up.parts, strict=True):
        text.set_text(style.shortened(part, 20))
    style.literal(legend.get_title(), *legend.get_texts())
