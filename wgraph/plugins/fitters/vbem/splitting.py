"""Kernels that suggest where to cut a block in two, by giving each of its nodes a key."""

from __future__ import annotations

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.jit import kernel
from wgraph.plugins.fitters.kernel_inputs import GraphArrays, Singles


@kernel
def diffuse(graph: GraphArrays, nodes: Ints, key: Floats, sums: Floats) -> None:
    """A step of power iteration: each of `nodes` takes the keys of those it shares neighbours with.

    Keys tend to the leading singular vector of the block's centred rows of the adjacency matrix,
    damped so that hubs do not take it over. `sums` is n zeros, to work in.
    """
    indptr, indices = graph[0], graph[1]
    damping = len(indices) / len(sums) + 1e-9
    weighted, stubs, largest = 0.0, 1e-300, 1e-300
    for p in range(len(nodes)):
        degree = indptr[nodes[p] + 1] - indptr[nodes[p]]
        weighted += degree * key[p]
        stubs += degree
        largest = max(largest, abs(key[p]))
    for p in range(len(nodes)):
        key[p] = (key[p] - weighted / stubs) / largest
        for e in range(indptr[nodes[p]], indptr[nodes[p] + 1]):
            sums[indices[e]] += key[p]
    for p in range(len(nodes)):
        first, last, shared = indptr[nodes[p]], indptr[nodes[p] + 1], 0.0
        for e in range(first, last):
            j = indices[e]
            shared += (sums[j] - 0.5 * key[p]) / (indptr[j + 1] - indptr[j] + damping)
        key[p] = shared / (last - first + damping)


@kernel
def count_links(graph: GraphArrays, tau: Singles, nodes: Ints, block: int, key: Floats) -> None:
    """Add to the key of each of `nodes` its expected number of edges to `block`."""
    indptr, indices = graph[0], graph[1]
    for p in range(len(nodes)):
        for e in range(indptr[nodes[p]], indptr[nodes[p] + 1]):
            key[p] += tau[indices[e], block]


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
