"""The product of the adjacency matrix and padded rows."""

from __future__ import annotations

from wgraph.core.arrays import Ints
from wgraph.core.jit import kernel
from wgraph.plugins.fitters.kernel_inputs import Singles
from wgraph.plugins.fitters.simd import (
    FITS_IN_CACHE,
    VECTOR_SIZE,
    add,
    broadcast,
    load,
    prefetch_neighbours,
    store,
)


@kernel
def sum_neighbours(
    indptr: Ints, indices: Ints, rows: Singles, sums: Singles, first: int, last: int
) -> None:
    """`sums = adjacency @ rows`, for the nodes from `first` up to `last`."""
    for i in range(first, last):
        if rows.size > FITS_IN_CACHE and i + 2 < last:
            prefetch_neighbours(indptr, indices, rows, i + 2)
        for c in range(0, rows.shape[1], VECTOR_SIZE):
            running = broadcast(0.0)
            for e in range(indptr[i], indptr[i + 1]):
                running = add(running, 1.0, load(rows, indices[e], c))
            store(sums, i, c, running)
