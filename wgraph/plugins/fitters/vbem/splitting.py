"""Kernels that suggest where to cut a block in two, by giving each of its nodes a key."""

from __future__ import annotations

import numpy as np

from wgraph.core.compiled.jit import kernel
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.kernel_inputs import AdjacencyArrays, Singles
from wgraph.plugins.fitters.simd import value_at


@kernel
def diffuse(
    graph: AdjacencyArrays, totals: Floats, mean: float, nodes: Ints, key: Floats, sums: Floats
) -> None:
    """A step of power iteration: each of `nodes` takes the keys of those it shares neighbours with.

    Keys tend to the leading singular vector of the block's centred rows of the value matrix,
    damped so that hubs do not take it over. `totals` are the sums of that matrix's rows, and `mean`
    their mean. `sums` is n zeros, to work in.
    """
    indptr, indices, values = graph[0], graph[1], graph[2]
    damping = mean + 1e-9
    weighted, stubs, largest = 0.0, 1e-300, 1e-300
    for p in range(len(nodes)):
        weighted += totals[nodes[p]] * key[p]
        stubs += totals[nodes[p]]
        largest = max(largest, abs(key[p]))
    for p in range(len(nodes)):
        key[p] = (key[p] - weighted / stubs) / largest
        for e in range(indptr[nodes[p]], indptr[nodes[p] + 1]):
            sums[indices[e]] += value_at(values, e) * key[p]
    for p in range(len(nodes)):
        shared = 0.0
        for e in range(indptr[nodes[p]], indptr[nodes[p] + 1]):
            j, value = indices[e], value_at(values, e)
            shared += value * (sums[j] - 0.5 * value * key[p]) / (totals[j] + damping)
        key[p] = shared / (totals[nodes[p]] + damping)


@kernel
def count_links(graph: AdjacencyArrays, tau: Singles, rows: Ints, block: int, key: Floats) -> None:
    """Add to the key of each of the graph's `rows` its expected edges with `block`."""
    indptr, indices, values = graph[0], graph[1], graph[2]
    for p in range(len(rows)):
        for e in range(indptr[rows[p]], indptr[rows[p] + 1]):
            key[p] += value_at(values, e) * tau[indices[e], block]


@kernel
def cut(key: Floats) -> float:
    """A threshold between two clusters of keys, by two-means."""
    threshold = -np.inf
    for _ in range(4):
        low, high, n_low, n_high = 0.0, 0.0, 0, 0
        for x in key:
            if x > threshold:
                high, n_high = high + x, n_high + 1
            else:
                low, n_low = low + x, n_low + 1
        if n_high:
            threshold = (low / n_low + high / n_high) / 2 if n_low else high / n_high
    return threshold
