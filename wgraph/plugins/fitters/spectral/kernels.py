"""The product of the adjacency matrix and padded rows."""

from __future__ import annotations

from wgraph.core.compiled.jit import kernel
from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.fitters.kernel_inputs import Singles
from wgraph.plugins.fitters.simd import FITS_IN_CACHE, VECTOR_SIZE, prefetch_rows, store, sum_rows


@kernel
def sum_neighbours(
    indptr: Ints, indices: Ints, values: Ints, rows: Singles, sums: Singles, first: int, last: int
) -> None:
    """`sums = value_matrix @ rows`, for the nodes from `first` up to `last`."""
    for i in range(first, last):
        if rows.size > FITS_IN_CACHE and i + 2 < last:
            prefetch_rows(rows, indices, indptr[i + 2], indptr[i + 3])
        for c in range(0, rows.shape[1], VECTOR_SIZE):
            store(sums, i, c, sum_rows(rows, c, indices, values, indptr[i], indptr[i + 1]))
