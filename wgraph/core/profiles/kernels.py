"""The triangles and the 4-cycles on each edge of a graph in CSR form with sorted rows."""

from __future__ import annotations

import numpy as np

from wgraph.core.compiled.jit import kernel
from wgraph.core.runtime.arrays import Floats, Ints

Rows = tuple[Ints, Ints]


@kernel
def shared(one: Rows, other: Rows, first: Ints, second: Ints) -> Floats:
    """For each k, how many nodes row `first[k]` of one graph and `second[k]` of the other share."""
    found = np.zeros(len(first))
    for k in range(len(first)):
        few = one[1][one[0][first[k]] : one[0][first[k] + 1]]
        many = other[1][other[0][second[k]] : other[0][second[k] + 1]]
        if len(few) > len(many):
            few, many = many, few
        for node in few:
            low, size = 0, len(many)
            while size > 1:
                half = size >> 1
                low += half if many[low + half] <= node else 0
                size -= half
            found[k] += many[low] == node
    return found


@kernel
def cycles(indptr: Ints, indices: Ints, rank: Ints) -> Floats:
    """The 4-cycles on each undirected edge, shared between its two places.

    Each is found from its node of highest `rank`, which should rise with the degree.
    """
    found, paths = np.zeros(len(indices)), np.zeros(len(rank), np.int64)
    for top in range(len(rank)):
        for stage in range(3):  # count the paths to each node, credit their edges, and clear
            for near in range(indptr[top], indptr[top + 1]):
                middle = indices[near]
                if rank[middle] > rank[top]:
                    continue
                for far in range(indptr[middle], indptr[middle + 1]):
                    end = indices[far]
                    if rank[end] >= rank[top]:
                        continue
                    if stage == 1:
                        found[near] += paths[end] - 1
                        found[far] += paths[end] - 1
                    else:
                        paths[end] = paths[end] + 1 if stage == 0 else 0
    return found
