"""The variational update of the memberships."""

from typing import Any

import numpy as np

from wgraph.core.jit import kernel


@kernel(fastmath=True)
def sweep(
    indptr: Any,
    indices: Any,
    skip_indptr: Any,
    skip: Any,
    groups: Any,
    hidden: Any,
    tau: Any,
    base: Any,
    per_edge: Any,
    per_pair: Any,
) -> None:
    """Update each node in turn."""
    n, q = tau.shape
    seen = np.zeros((len(hidden), q))
    edges, pairs, score = np.zeros(q), np.zeros(q), np.zeros(q)
    for i in range(n):
        for g in range(len(hidden)):
            if not hidden[groups[i], g]:
                for k in range(q):
                    seen[g, k] += tau[i, k]
    for i in range(n):
        own = groups[i]
        for k in range(q):
            edges[k] = 0.0
            pairs[k] = seen[own, k] - (0.0 if hidden[own, own] else tau[i, k])
        for e in range(indptr[i], indptr[i + 1]):
            for k in range(q):
                edges[k] += tau[indices[e], k]
        for e in range(skip_indptr[i], skip_indptr[i + 1]):
            for k in range(q):
                pairs[k] -= tau[skip[e], k]
        top, total = -1e300, 0.0
        for k in range(q):
            value = base[k]
            for m in range(q):
                value += edges[m] * per_edge[k, m] + pairs[m] * per_pair[k, m]
            score[k] = value
            top = max(top, value)
        for k in range(q):
            score[k] = np.exp(score[k] - top)
            total += score[k]
        for k in range(q):
            change = score[k] / total - tau[i, k]
            tau[i, k] = score[k] / total
            for g in range(len(hidden)):
                if not hidden[own, g]:
                    seen[g, k] += change
