"""Where the nodes go in a small drawing of a motif."""

from __future__ import annotations

import functools
import itertools
import math

from wgraph.core.motifs.motif import Motif

Point = tuple[float, float]


@functools.cache
def glyph(name: str) -> tuple[list[Point], list[tuple[Point, Point]]]:
    """The nodes and the edges of a motif, within the unit circle.

    A star is drawn round its centre. Any other motif has its nodes on the circle, in the order
    that gives the fewest crossings and then the shortest edges.
    """
    motif = Motif.parse(name)
    size, degrees = motif.n_nodes, motif.adjacency.sum(axis=1)
    if size > 3 and len(motif.edges) == degrees.max():
        nodes = _ring(size - 1)
        nodes.insert(int(degrees.argmax()), (0.0, 0.0))
    else:
        ring = _ring(size)
        slots = min(itertools.permutations(range(size)), key=lambda x: _clutter(motif, x, ring))
        nodes = [ring[slot] for slot in slots]
    heights = [y for _, y in nodes]
    middle = (max(heights) + min(heights)) / 2
    nodes = [(x, y - middle) for x, y in nodes]
    return nodes, [(nodes[i], nodes[j]) for i, j in motif.edges]


def _ring(size: int) -> list[Point]:
    """A regular polygon that stands on a side."""
    angles = [math.pi * ((2 * slot + 1) / size - 0.5) for slot in range(size)]
    return [(math.cos(angle), math.sin(angle)) for angle in angles]


def _clutter(motif: Motif, slots: tuple[int, ...], ring: list[Point]) -> tuple[int, float]:
    chords = [sorted((slots[i], slots[j])) for i, j in motif.edges]
    crossings = sum(a < c < b < d for (a, b), (c, d) in itertools.permutations(chords, 2))
    return crossings, round(sum(math.dist(ring[a], ring[b]) for a, b in chords), 6)
