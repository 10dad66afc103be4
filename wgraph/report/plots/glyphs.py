"""Where the nodes go in a small drawing of a motif."""

from __future__ import annotations

import functools
import itertools
import math

from wgraph.core.motifs.motif import Motif

Point = tuple[float, float]
Stroke = tuple[Point, Point]

# An arrow's tip stops this far from its node. Its barbs run so far back, and so far out.
_TIP, _BARB_BACK, _BARB_OUT = 0.26, 0.42, 0.2
_HALF_SQUARE = 0.2


@functools.cache
def glyph(name: str) -> tuple[list[Point], list[Stroke]]:
    """The dots and the straight strokes that draw a motif, within about the unit circle.

    A star is drawn round its centre. Any other motif has its nodes on the circle, in the order
    that gives the fewest crossings and then the shortest edges. An arc ends in an arrowhead. A
    two-mode motif has its rows as dots on top, and its columns as squares below.
    """
    motif = Motif.parse(name)
    if motif.sides is not None:
        return _two_mode(motif, motif.sides.count(0))
    nodes = _layout(motif)
    if not motif.directed:
        return nodes, [(nodes[i], nodes[j]) for i, j in motif.edges]
    arrows = (_arrow(nodes[i], nodes[j]) for i, j in motif.edges)
    return nodes, list(itertools.chain(*arrows))


def _layout(motif: Motif) -> list[Point]:
    size, degrees = motif.n_nodes, motif.adjacency.sum(axis=1)
    # An arm of a star is too short for two arrowheads.
    if size > 3 and not motif.directed and len(motif.edges) == degrees.max():
        nodes = _ring(size - 1)
        nodes.insert(int(degrees.argmax()), (0.0, 0.0))
    else:
        ring = _ring(size)
        slots = min(itertools.permutations(range(size)), key=lambda x: _clutter(motif, x, ring))
        nodes = [ring[slot] for slot in slots]
    heights = [y for _, y in nodes]
    middle = (max(heights) + min(heights)) / 2
    return [(x, y - middle) for x, y in nodes]


def _arrow(source: Point, target: Point) -> list[Stroke]:
    """A shaft, and a fan of barbs that fills its head. A mutual pair is one line with two heads."""
    start, end = complex(*source), complex(*target)
    back = (start - end) / abs(start - end)
    tip = end + _TIP * back
    corners = [tip + back * complex(_BARB_BACK, _BARB_OUT * out) for out in (-1, -0.5, 0.5, 1)]
    strokes = [(start, end), (corners[0], corners[-1]), *((tip, corner) for corner in corners)]
    return [((a.real, a.imag), (b.real, b.imag)) for a, b in strokes]


def _two_mode(motif: Motif, n_rows: int) -> tuple[list[Point], list[Stroke]]:
    def spread(size: int) -> list[float]:
        gap = min(1.3, 2 / max(size - 1, 1))
        return [gap * (slot - (size - 1) / 2) for slot in range(size)]

    orders = map(itertools.permutations, (spread(n_rows), spread(motif.n_nodes - n_rows)))
    across = min(
        (rows + columns for rows, columns in itertools.product(*orders)),
        key=lambda x: round(sum((x[i] - x[j]) ** 2 for i, j in motif.edges), 6),
    )
    top, bottom = -0.7 + _HALF_SQUARE, -0.7 - _HALF_SQUARE
    strokes = [((across[i], 0.7), (across[j], top)) for i, j in motif.edges]
    for x in across[n_rows:]:
        left, right = x - _HALF_SQUARE, x + _HALF_SQUARE
        corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
        strokes += itertools.pairwise(corners)
    return [(x, 0.7) for x in across[:n_rows]], strokes


def _ring(size: int) -> list[Point]:
    """A regular polygon that stands on a side."""
    angles = [math.pi * ((2 * slot + 1) / size - 0.5) for slot in range(size)]
    return [(math.cos(angle), math.sin(angle)) for angle in angles]


def _clutter(motif: Motif, slots: tuple[int, ...], ring: list[Point]) -> tuple[int, float]:
    chords = [sorted((slots[i], slots[j])) for i, j in motif.edges]
    crossings = sum(a < c < b < d for (a, b), (c, d) in itertools.permutations(chords, 2))
    return crossings, round(sum(math.dist(ring[a], ring[b]) for a, b in chords), 6)
