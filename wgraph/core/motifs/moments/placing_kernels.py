"""Trying placements of a motif on a draw's nodes, and weighing them.

Nodes are in order of block, and block k has those from `starts[k]` on. Role 0 is that of an edge's
first node, and role 1 of its second. A row of `uniforms` has two for each of the motif's nodes, and
then one for each of its edges.
"""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.compiled.jit import kernel
from wgraph.core.fits.edge_kernels import first_above
from wgraph.core.runtime.arrays import Floats, Ints

# This share of the choices of a block ignores the edges to come, and for the first node is even.
# Else a small dense block, with few edges and many cliques, would seldom be tried.
_WARY = 0.2


@kernel
def _tilts(
    arcs: Ints, node: int, starts: Ints, pull: Floats, reach: Floats, totals: Floats, ahead: Floats
) -> None:
    """For one of the motif's nodes: running totals of the nodes' tilts, which sum to 1 in each
    block, and each block's promise for the edges that are still to come."""
    totals[0] = 0.0
    for block in range(len(ahead)):
        first, stop, total = starts[block], starts[block + 1], 0.0
        for j in range(first, stop):
            totals[j + 1] = 1.0
        ahead[block] = 1.0
        for arc in range(len(arcs)):
            for role in range(2):
                if arcs[arc, role] == node:
                    for j in range(first, stop):
                        totals[j + 1] *= pull[role, j]
                    if arcs[arc, 1 - role] > node:
                        ahead[block] *= reach[role, block]
        for j in range(first, stop):
            total += totals[j + 1]
        for j in range(first, stop):
            totals[j + 1] = totals[j] + 0.9 * totals[j + 1] / total + 0.1 / (stop - first)


@kernel
def place(
    arcs: Ints,
    motif_sides: Ints,
    starts: Ints,
    sides: Ints,
    activities: Floats,
    pull: Floats,
    toward: Floats,
    reach: Floats,
    replacement: int,
    uniforms: Floats,
    chosen: Ints,
    weights: Floats,
) -> None:
    """Fill each row of `chosen`. Its weight is the urn's for those nodes, over their chance."""
    q = len(starts) - 1
    totals, blocks = np.empty(len(sides) + 1), np.empty(chosen.shape, np.int64)
    ahead, room, fit = np.empty(q), np.empty(q), np.empty(q)
    for node in range(chosen.shape[1]):
        _tilts(arcs, node, starts, pull, reach, totals, ahead)
        for block in range(q):
            size = starts[block + 1] - starts[block]
            room[block] = size if size and sides[starts[block]] == motif_sides[node] else 0
            if node == 0 and room[block]:
                ahead[block] *= size
                room[block] = 1.0
        for row in range(len(chosen)):
            for block in range(q):
                fit[block] = room[block]
            for arc in range(len(arcs)):
                for role in range(2):
                    placed = arcs[arc, role]
                    if placed < node and arcs[arc, 1 - role] == node:
                        own, at = activities[role, chosen[row, placed]], blocks[row, placed]
                        for block in range(q):
                            rate = own * toward[role, at, block]
                            fit[block] *= rate / (1 + rate) + 1e-30
            plain = hopeful = 0.0
            for block in range(q):
                plain += fit[block]
                hopeful += fit[block] * ahead[block]
            plain, hopeful = _WARY / plain, (1 - _WARY) / hopeful
            left, picked, chance = uniforms[row, 2 * node], 0, 1.0
            for block in range(q):
                if fit[block] > 0:
                    picked, chance = block, fit[block] * (plain + hopeful * ahead[block])
                    left -= chance
                    if left < 0:
                        break
            first, stop = starts[picked], starts[picked + 1]
            j = first_above(totals, first, stop, totals[first] + uniforms[row, 2 * node + 1])
            balls = 1
            for placed in range(node):
                balls += replacement * (chosen[row, placed] == j)
            chosen[row, node], blocks[row, node] = j, picked
            so_far = weights[row] if node else 1.0
            weights[row] = so_far * max(balls, 0) / (chance * (totals[j + 1] - totals[j]))


@kernel
def weigh(
    arcs: Ints,
    blocks: Ints,
    activities: Floats,
    shapes: Floats,
    rates: Floats,
    directed: bool,
    at_mean: bool,
    uniforms: Floats,
    chosen: Ints,
    weights: Floats,
) -> None:
    """Multiply each weight by the chance of its placement's edges, or by an unbiased estimate.

    An edge is a Poisson process with a first event. Given when that came, omega is Gamma again, so
    the time is drawn if a later edge lies in the same cell.
    """
    cells, following = np.empty(len(arcs), np.int64), np.empty(len(arcs), np.int64)
    shape, rate = np.empty(len(arcs)), np.empty(len(arcs))
    for row in range(len(chosen)):
        if weights[row] == 0:
            continue
        for arc in range(len(arcs)):
            k, other = blocks[chosen[row, arcs[arc, 0]]], blocks[chosen[row, arcs[arc, 1]]]
            if not directed and k > other:
                k, other = other, k
            cells[arc], following[arc] = k * len(shapes) + other, -1
            shape[arc], rate[arc] = shapes[k, other], rates[k, other]
            for earlier in range(arc):
                if cells[earlier] == cells[arc] and following[earlier] < 0:
                    following[earlier] = arc
        for arc in range(len(arcs)):
            i, j = chosen[row, arcs[arc, 0]], chosen[row, arcs[arc, 1]]
            scale = activities[0, i] * activities[1, j] / rate[arc]
            chance = -math.expm1(-shape[arc] * (scale if at_mean else math.log1p(scale)))
            weights[row] *= chance
            if following[arc] >= 0 and not at_mean:
                level = uniforms[row, 2 * chosen.shape[1] + arc] * chance
                shape[following[arc]] = shape[arc] + 1
                rate[following[arc]] = rate[arc] * (1 - level) ** (-1 / shape[arc])
