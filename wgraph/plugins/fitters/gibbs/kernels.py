"""Single-site updates of the labels, with proportions and connectivities integrated out."""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.compiled.jit import kernel, subroutine
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.kernel_inputs import Adjacency, Hyperparameters
from wgraph.plugins.fitters.log_beta import log_beta


@kernel
def resample(
    graph: Adjacency,
    prior: Hyperparameters,
    table: Floats,
    state: tuple[Ints, Ints, Ints, Ints],
    first: int,
    uniforms: Floats,
    power: float,
) -> None:
    """Redraw the labels of nodes `first`, `first + 1`, …, one per uniform, updating `state`.

    `state` is the labels, the (groups, Q) node counts, and the (Q, Q) counts of edges and of
    observed pairs. The target is the posterior raised to `power`. `table` is a `log_gamma_table`.
    """
    indptr, indices, _, listed_indptr, listed_indices, groups, hidden = graph
    labels, members, edges, pairs = state
    n_blocks = len(edges)
    linked, seen = np.empty(n_blocks, np.int64), np.empty(n_blocks, np.int64)
    sizes, scores = np.empty(n_blocks, np.int64), np.empty(n_blocks)
    for node in range(first, first + len(uniforms)):
        block, group = labels[node], groups[node]
        members[group, block] -= 1
        linked[:], seen[:], sizes[:] = 0, 0, 0
        for other_group in range(len(members)):
            for other in range(n_blocks):
                sizes[other] += members[other_group, other]
                if not hidden[group, other_group]:
                    seen[other] += members[other_group, other]
        for position in range(indptr[node], indptr[node + 1]):
            linked[labels[indices[position]]] += 1
        for position in range(listed_indptr[node], listed_indptr[node + 1]):
            seen[labels[listed_indices[position]]] -= 1
        _shift(edges, block, linked, -1)
        _shift(pairs, block, seen, -1)

        best = -np.inf
        for block in range(n_blocks):
            score = math.log(prior.a + sizes[block])
            for other in range(n_blocks):
                e, p = edges[block, other], pairs[block, other]
                score += log_beta(e + linked[other], p + seen[other], prior, table, True)
                score -= log_beta(e, p, prior, table, True)
            scores[block], best = score, max(best, score)
        total = 0.0
        for block in range(n_blocks):
            total += math.exp(power * (scores[block] - best))
            scores[block] = total
        block = 0
        while scores[block] < uniforms[node - first] * total:
            block += 1

        labels[node] = block
        members[group, block] += 1
        _shift(edges, block, linked, 1)
        _shift(pairs, block, seen, 1)


@subroutine
def _shift(counts: Ints, block: int, by_block: Ints, sign: int) -> None:
    for other in range(len(counts)):
        counts[block, other] += sign * by_block[other]
        counts[other, block] = counts[block, other]
