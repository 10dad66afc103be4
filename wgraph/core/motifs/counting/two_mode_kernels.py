"""The compiled passes from which two-mode motif counts follow.

The graph is laid out as `counting_kernels` describes. Totals come in pairs: the first for the
motif whose named node is a row, and the second for its mirror image.
"""

from __future__ import annotations

from wgraph.core.compiled.jit import kernel
from wgraph.core.motifs.counting.counting_kernels import add_product
from wgraph.core.runtime.arrays import Ints


@kernel
def tree_pass(
    indptr: Ints, indices: Ints, sides: Ints, totals: Ints, start: int, stop: int
) -> None:
    """4-paths by an inner node, walks of four steps by their middle, and forks by their hub."""
    for v in range(start, stop):
        degree, onward, squares = indptr[v + 1] - indptr[v], 0, 0
        for position in range(indptr[v], indptr[v + 1]):
            steps = indptr[indices[position] + 1] - indptr[indices[position]] - 1
            onward += steps
            squares += steps * steps
        add_product(totals, 0 + sides[v], onward, degree - 1)
        add_product(totals, 2 + sides[v], (onward * onward - squares) // 2, 1)
        add_product(totals, 4 + sides[v], (degree - 1) * (degree - 2) // 2, onward)


@kernel
def butterfly_pass(
    indptr: Ints,
    indices: Ints,
    split: Ints,
    sides: Ints,
    wedges: Ints,
    tails: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """Butterflies by their highest node, and butterflies with a tail by the node that bears it."""
    for v in range(start, stop):
        degree = indptr[v + 1] - indptr[v]
        for position in range(indptr[v], split[v]):
            u = indices[position]
            back = indptr[u]
            while indices[back] < v:
                wedges[indices[back]] += 1
                tails[indices[back]] += indptr[u + 1] - indptr[u] - 2
                back += 1
        for position in range(indptr[v], split[v]):
            back = indptr[indices[position]]
            while indices[back] < v:
                w, size = indices[back], wedges[indices[back]]
                if size > 1:
                    cycles = size * (size - 1) // 2
                    totals[sides[v], 0] += cycles
                    add_product(
                        totals, 2 + sides[v], cycles, degree + indptr[w + 1] - indptr[w] - 4
                    )
                    add_product(totals, 3 - sides[v], tails[w], size - 1)
                wedges[w] = tails[w] = 0
                back += 1


@kernel
def biclique_pass(
    indptr: Ints,
    indices: Ints,
    sides: Ints,
    wanted: Ints,
    wedges: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """K₂,₃ by the lower of its two nodes, on the sides that are `wanted`."""
    for v in range(start, stop):
        if indptr[v + 1] - indptr[v] < 3 or not wanted[sides[v]]:
            continue
        for position in range(indptr[v], indptr[v + 1]):
            back = indptr[indices[position] + 1] - 1
            while indices[back] > v:
                size = wedges[indices[back]]
                if size > 1:
                    add_product(totals, 0 + sides[v], size * (size - 1) // 2, 1)
                wedges[indices[back]] += 1
                back -= 1
        for position in range(indptr[v], indptr[v + 1]):
            back = indptr[indices[position] + 1] - 1
            while indices[back] > v:
                wedges[indices[back]] = 0
                back -= 1
