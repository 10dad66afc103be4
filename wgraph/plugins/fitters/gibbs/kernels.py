"""Single-site updates of the labels, with proportions and connectivities integrated out."""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.jit import kernel


@kernel(inline="always")
def _log_beta(tables: Floats, eta: float, zeta: float, edges: int, pairs: int) -> float:
    """log B(eta + edges, zeta + non-edges). Rows of `tables` hold its three log-gamma terms."""
    if pairs < tables.shape[1]:
        return tables[0, edges] + tables[1, pairs - edges] - tables[2, pairs]
    return (
        math.lgamma(eta + edges)
        + math.lgamma(zeta + pairs - edges)
        - math.lgamma(eta + zeta + pairs)
    )


@kernel
def resample(
    graph: tuple[Ints, Ints, Ints, Ints, Ints, np.ndarray],
    prior: tuple[float, float, float],
    tables: Floats,
    state: tuple[Ints, Ints, Ints, Ints],
    first: int,
    uniforms: Floats,
    power: float,
) -> None:
    """Redraw the labels of nodes `first`, `first + 1`, …, one per uniform, updating `state`.

    `state` is the labels, the (groups, Q) node counts, and the (Q, Q) counts of edges and of
    observed pairs. The target is the posterior raised to `power`.
    """
    indptr, indices, listed_indptr, listed_indices, groups, hidden = graph
    a, eta, zeta = prior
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
            score = math.log(a + sizes[block])
            for other in range(n_blocks):
                e, p = edges[block, other], pairs[block, other]
                score += _log_beta(tables, eta, zeta, e + linked[other], p + seen[other])
                score -= _log_beta(tables, eta, zeta, e, p)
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


@kernel(inline="always")
def _shift(counts: Ints, block: int, by_block: Ints, sign: int) -> None:
    for other in range(len(counts)):
        counts[block, other] += sign * by_block[other]
        counts[other, block] = counts[block, other]
