"""The compiled passes over a graph from which motif counts follow.

Nodes are numbered by increasing degree and rows are sorted, so a row holds a node's lower
neighbours and then, from `split[node]` on, its higher ones. Each pass handles the nodes from
`start` to `stop`, adds to `totals`, and leaves its work arrays fit to be used again. A row of
`totals` is one sum in three digits of base 2³¹, so that it can outgrow 64 bits.
"""

from __future__ import annotations

from numba import types
from numba.extending import intrinsic

from wgraph.core.compiled.jit import kernel
from wgraph.core.runtime.arrays import Floats, Ints

DIGIT_BITS = 31
_DIGIT = (1 << DIGIT_BITS) - 1


@intrinsic
def popcount(typing_context: object, word: types.Integer) -> tuple[object, object]:
    return word(word), lambda context, builder, signature, values: builder.ctpop(values[0])


@kernel
def _fetch_rows(indptr: Ints, indices: Ints, first: int, stop: int) -> None:
    """Read both ends of these neighbours' rows, so that the cache misses overlap.

    On a large graph they are most of the cost. The assertion keeps the reads from being dropped.
    """
    for position in range(first, stop):
        u = indices[position]
        assert indices[indptr[u]] <= indices[indptr[u + 1] - 1]


@kernel
def add_product(totals: Ints, row: int, large: int, small: int) -> None:
    """Add large × small exactly, for |large| < 2⁶² and |small| < 2³¹."""
    low = totals[row, 0] + (large & _DIGIT) * small
    middle = totals[row, 1] + (large >> DIGIT_BITS) * small + (low >> DIGIT_BITS)
    totals[row, 0] = low & _DIGIT
    totals[row, 1] = middle & _DIGIT
    totals[row, 2] += middle >> DIGIT_BITS


@kernel
def add_each(totals: Ints, values: tuple[int, ...]) -> None:
    """Add a tuple of values to the first rows."""
    for row in range(len(values)):
        add_product(totals, row, values[row], 1)


@kernel
def renumber(
    indptr: Ints,
    indices: Ints,
    order: Ints,
    rank: Ints,
    cursor: Ints,
    split: Ints,
    renumbered: Ints,
    start: int,
    stop: int,
) -> None:
    """Append each node's new number to its neighbours' rows. Call it on ranges in order."""
    for v in range(start, stop):
        split[v] = cursor[v]
        for position in range(indptr[order[v]], indptr[order[v] + 1]):
            u = rank[indices[position]]
            renumbered[cursor[u]] = v
            cursor[u] += 1


@kernel
def neighbour_sums(
    indptr: Ints, indices: Ints, split: Ints, values: Floats, lower: Floats, higher: Floats
) -> None:
    for v in range(len(split)):
        lower[v] = higher[v] = 0.0
        for position in range(indptr[v], split[v]):
            lower[v] += values[indices[position]]
        for position in range(split[v], indptr[v + 1]):
            higher[v] += values[indices[position]]


@kernel
def edge_pass(
    indptr: Ints,
    indices: Ints,
    split: Ints,
    shared: Ints,
    marks: Ints,
    wedges: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """Triangles on each edge, and 4-cycles from their highest node (Chiba and Nishizeki 1985).

    With t an edge's triangles, the totals are 4-cycles and the sums over edges uv of t, C(t, 2),
    t(d_u + d_v − 4) and (d_u − 1)(d_v − 1). None is above 4m², so they fit 64 bits. Unless `shared`
    is empty, it gets t at both of the edge's positions.
    """
    cycles = triangles = diamonds = paws = paths = 0
    for v in range(start, stop):
        degree = indptr[v + 1] - indptr[v]
        for position in range(indptr[v], indptr[v + 1]):
            marks[indices[position]] = 1
        _fetch_rows(indptr, indices, indptr[v], split[v])
        for position in range(indptr[v], split[v]):
            u = indices[position]
            t, back = 0, indptr[u]
            while indices[back] < v:
                w = indices[back]
                t += marks[w]
                cycles += wedges[w]
                wedges[w] += 1
                back += 1
            for later in range(back + 1, indptr[u + 1]):
                t += marks[indices[later]]
            other = indptr[u + 1] - indptr[u]
            triangles += t
            diamonds += t * (t - 1) // 2
            paws += t * (degree + other - 4)
            paths += (degree - 1) * (other - 1)
            if len(shared):
                shared[position] = shared[back] = t
        for position in range(indptr[v], indptr[v + 1]):
            marks[indices[position]] = 0
        for position in range(indptr[v], split[v]):
            back = indptr[indices[position]]
            while indices[back] < v:
                wedges[indices[back]] = 0
                back += 1
    add_each(totals, (cycles, triangles, diamonds, paws, paths))


@kernel
def clique_pass(
    indptr: Ints,
    indices: Ints,
    split: Ints,
    five: bool,
    slots: Ints,
    bits: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """4-cliques, and 5-cliques if `five`, each from its lowest node.

    A node has at most √(2m) higher neighbours, so the edges among them fit a small bit matrix.
    """
    for v in range(start, stop):
        first, size = split[v], indptr[v + 1] - split[v]
        if size < 3:
            continue
        width = (size + 63) >> 6
        for i in range(size):
            slots[indices[first + i]] = i + 1
        fours = fives = 0
        for i in range(size - 1, -1, -1):
            u, row = indices[first + i], i * width
            for word in range(width):
                bits[row + word] = 0
            for position in range(split[u], indptr[u + 1]):
                j = slots[indices[position]] - 1
                if j >= 0:
                    bits[row + (j >> 6)] |= 1 << (j & 63)
            for j_word in range(i >> 6, width):
                pending = bits[row + j_word]
                while pending:
                    second = ((j_word << 6) + popcount(~pending & (pending - 1))) * width
                    pending &= pending - 1
                    for k_word in range(j_word, width):
                        common = bits[row + k_word] & bits[second + k_word]
                        fours += popcount(common)
                        while five and common:
                            third = ((k_word << 6) + popcount(~common & (common - 1))) * width
                            common &= common - 1
                            for word in range(k_word, width):
                                both = bits[row + word] & bits[second + word]
                                fives += popcount(both & bits[third + word])
        for i in range(size):
            slots[indices[first + i]] = 0
        add_each(totals, (fours, fives))
