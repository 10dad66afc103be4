"""Finding the copies of any motif, node by node, to share them among nodes and pairs of blocks.

`rows` is a graph in CSR form with sorted rows. Of n nodes, i has its targets in row i and its
sources in row n + i. `arcs[a, b]` says whether the motif's node a points at b. An undirected edge
points one way there, and both ways in the graph. −1 is an arc that must be absent.
Every node of the motif but the first is tied to an earlier one.
"""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.compiled.jit import kernel, subroutine
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.estimators.calibrated.variates import Stream, uniform


@subroutine
def _holds(indptr: Ints, indices: Ints, row: int, node: int) -> bool:
    low, size = indptr[row], indptr[row + 1] - indptr[row]
    while size > 1:
        half = size >> 1
        low += half if indices[low + half] <= node else 0
        size -= half
    return size > 0 and indices[low] == node


@kernel
def share_copies(
    rows: tuple[Ints, Ints],
    arcs: Ints,
    firsts: Ints,
    blocks: Ints,
    width: int,
    most_steps: int,
    stream: Stream,
    by_node: Floats,
    by_pair: Floats,
    places: Ints,
    walks: Floats,
) -> bool:
    """Add each placement whose first node is in `firsts` to its nodes and its arcs' blocks.

    From the third node on, at most `width` evenly spaced candidates are tried, and stand for the
    rest. Returns False, unfinished, after `most_steps`. `places` (2, k) and `walks` (3, k) are
    work arrays.
    """
    indptr, indices = rows
    n_nodes, size, steps = len(blocks), len(arcs), 0
    nodes, sources, at, stride, weight = places[0], places[1], walks[0], walks[1], walks[2]
    for first in firsts:
        nodes[0], weight[0], depth, fresh = first, 1.0, 1, True
        while depth:
            if fresh:  # the candidates are the shortest row that must hold the next node
                length = np.int64(n_nodes)
                for earlier in range(2 * depth):
                    a, way = earlier >> 1, earlier & 1
                    row = nodes[a] + way * n_nodes
                    tied = arcs[depth, a] if way else arcs[a, depth]
                    if tied > 0 and indptr[row + 1] - indptr[row] < length:
                        sources[depth], length = row, indptr[row + 1] - indptr[row]
                stride[depth] = length / width if depth > 1 and length > width else 1.0
                at[depth] = indptr[sources[depth]] + uniform(stream) * stride[depth]
                weight[depth], fresh = weight[depth - 1] * stride[depth], False
            if at[depth] >= indptr[sources[depth] + 1]:
                depth -= 1
                continue
            node = nodes[depth] = indices[math.floor(at[depth])]
            at[depth] += stride[depth]
            steps += 1
            if steps > most_steps:
                return False
            fits = True
            for earlier in range(2 * depth):
                a, way = earlier >> 1, earlier & 1
                row = nodes[a] + way * n_nodes
                tied = arcs[depth, a] if way else arcs[a, depth]
                is_open = tied != 0 and (tied < 0 or row != sources[depth])
                if node == nodes[a] or (
                    is_open and _holds(indptr, indices, row, node) != (tied > 0)
                ):
                    fits = False
                    break
            if fits and depth < size - 1:
                depth, fresh = depth + 1, True
            elif fits:
                for a in range(size):
                    by_node[nodes[a]] += weight[depth]
                    for b in range(size):
                        if arcs[a, b] > 0:
                            by_pair[blocks[nodes[a]], blocks[nodes[b]]] += weight[depth]
    return True
