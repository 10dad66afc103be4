"""The compiled passes that only motifs of five nodes need.

The graph and the totals are laid out as `counting_kernels` describes.
"""

from __future__ import annotations

from wgraph.core.compiled.jit import kernel
from wgraph.core.motifs.counting.counting_kernels import add_each, add_product, popcount
from wgraph.core.runtime.arrays import Ints


@kernel
def node_pass(
    indptr: Ints, indices: Ints, shared: Ints, totals: Ints, start: int, stop: int
) -> None:
    """Sums over a node's edges, for the 5-node motifs that fall apart at a node or an edge.

    The totals are, before overlapping placements are taken off: paths, bowties, long-tailed
    triangles, forks, crickets, 2 × bulls, darts, and 6 × books.
    """
    for v in range(start, stop):
        degree = indptr[v + 1] - indptr[v]
        onward = onward_squares = triangles = bulls = diamonds = 0
        for position in range(indptr[v], indptr[v + 1]):
            u, t = indices[position], shared[position]
            steps = indptr[u + 1] - indptr[u] - 1
            onward += steps
            onward_squares += steps * steps
            triangles += t
            bulls += t * (steps - 1)
            diamonds += t * (t - 1) // 2
            add_product(totals, 7, t * (t - 1) // 2, t - 2)
        triangles //= 2
        paths = (onward * onward - onward_squares) // 2
        add_each(totals, (paths, triangles * (triangles - 1) // 2, triangles * onward))
        add_product(totals, 3, (degree - 1) * (degree - 2) // 2, onward)
        add_product(totals, 4, (degree - 2) * (degree - 3) // 2, triangles)
        add_product(totals, 5, bulls, degree - 2)
        add_product(totals, 6, diamonds, degree - 3)


@kernel
def cycle_pass(
    indptr: Ints,
    indices: Ints,
    split: Ints,
    shared: Ints,
    marks: Ints,
    wedges: Ints,
    reached: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """The 5-node motifs that are built on a triangle or a cycle, from its highest node v.

    The totals are 5-cycles and, before overlapping placements are taken off: gems, kites, houses
    and banners.
    """
    for v in range(start, stop):
        degree = indptr[v + 1] - indptr[v]
        for position in range(indptr[v], split[v]):
            marks[indices[position]] = shared[position]
        n_reached = pentagons = gems = kites = houses = banners = 0
        for position in range(indptr[v], split[v]):
            u = indices[position]
            back = indptr[u]
            while indices[back] < v:
                w = indices[back]
                if wedges[w] == 0:
                    reached[n_reached] = w
                    n_reached += 1
                wedges[w] += 1
                back += 1
        closed = 0
        for position in range(indptr[v], split[v]):
            u, t_vu = indices[position], shared[position]
            other = indptr[u + 1] - indptr[u]
            closed += wedges[u]
            pentagons -= wedges[u] * (other - 1)
            back = indptr[u]
            while indices[back] < v:
                w, t_uw = indices[back], shared[back]
                houses += (wedges[w] - 1) * (t_vu + t_uw)
                banners += (wedges[w] - 1) * (other - 2)
                if marks[w]:  # the triangle vuw, which is met again with u and w swapped
                    gems += (t_vu - 1) * (t_uw - 1)
                    kites += (marks[w] - 1) * (other - 2)
                    if w < u:
                        gems += (t_vu - 1) * (marks[w] - 1)
                        kites += (t_uw - 1) * (degree - 2)
                back += 1
        # An edge between two wedge ends closes a walk of five steps. The walks that repeat a node
        # each hold a triangle, and are taken off at that triangle's highest node.
        pentagons -= closed // 2 * (indptr[v + 1] - split[v] - 1)
        for index in range(n_reached):
            w, across = reached[index], 0
            for position in range(split[w], indptr[w + 1]):
                if indices[position] >= v:
                    break
                across += wedges[indices[position]]
            pentagons += wedges[w] * across
            if wedges[w] > 1:
                cycles = wedges[w] * (wedges[w] - 1) // 2
                add_product(totals, 4, cycles, degree + indptr[w + 1] - indptr[w] - 4)
        add_each(totals, (pentagons, gems, kites, houses, banners))
        for index in range(n_reached):
            wedges[reached[index]] = 0
        for position in range(indptr[v], split[v]):
            marks[indices[position]] = 0


@kernel
def pair_pass(
    indptr: Ints,
    indices: Ints,
    shared: Ints,
    slots: Ints,
    wedges: Ints,
    ends: Ints,
    reached: Ints,
    middles: Ints,
    row_starts: Ints,
    row_words: Ints,
    row_bits: Ints,
    common: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """The 5-node motifs that lie among the common neighbours of two nodes a < b of degree ≥ 3.

    The totals are 3 × K₂,₃, K₂,₃ with an edge among the three, 2 × wheels, 3 × tailed 4-cliques,
    4-cliques with an ear, and 3 × 5-cliques less an edge.
    """
    for a in range(start, stop):
        first, degree = indptr[a], indptr[a + 1] - indptr[a]
        if degree < 3:
            continue
        for i in range(degree):
            slots[indices[first + i]] = i + 1
        _neighbourhood(indptr, indices, shared, a, slots, row_starts, row_words, row_bits)
        n_reached = _group_wedges(indptr, indices, a, wedges, ends, reached, middles)
        for index in range(n_reached):
            b = reached[index]
            size, wedges[b] = wedges[b], 0
            if size < 2:
                continue
            for position in range(ends[b] - size, ends[b]):
                common[middles[position] >> 6] |= 1 << (middles[position] & 63)
            links = paths = 0  # edges and 3-paths among the common neighbours
            for position in range(ends[b] - size, ends[b]):
                i, inside = middles[position], 0
                for entry in range(row_starts[i], row_starts[i + 1]):
                    inside += popcount(row_bits[entry] & common[row_words[entry]])
                links += inside
                paths += inside * (inside - 1) // 2
            links //= 2
            for position in range(ends[b] - size, ends[b]):
                common[middles[position] >> 6] = 0
            add_product(totals, 0, size * (size - 1) // 2, size - 2)
            if links:
                add_product(totals, 1, links, size - 2)
                add_product(totals, 2, paths, 1)
            if links and slots[b]:
                add_product(totals, 3, links, degree + indptr[b + 1] - indptr[b] - 6)
                add_product(totals, 4, links, size - 2)
                add_product(totals, 5, paths, 1)
        for i in range(degree):
            slots[indices[first + i]] = 0


@kernel
def _neighbourhood(
    indptr: Ints,
    indices: Ints,
    shared: Ints,
    a: int,
    slots: Ints,
    row_starts: Ints,
    row_words: Ints,
    row_bits: Ints,
) -> None:
    """The edges among a's neighbours, as a bit matrix of which only non-zero words are kept."""
    filled = 0
    for i in range(indptr[a + 1] - indptr[a]):
        x, missing, word = indices[indptr[a] + i], shared[indptr[a] + i], -1
        position = indptr[x + 1]
        while missing:  # from the high end, where most of a hub's triangles are
            position -= 1
            j = slots[indices[position]] - 1
            if j >= 0:
                missing -= 1
                if j >> 6 != word:
                    word = j >> 6
                    row_words[filled], row_bits[filled] = word, 0
                    filled += 1
                row_bits[filled - 1] |= 1 << (j & 63)
        row_starts[i + 1] = filled


@kernel
def _group_wedges(
    indptr: Ints, indices: Ints, a: int, wedges: Ints, ends: Ints, reached: Ints, middles: Ints
) -> int:
    """List each b > a that is two steps from a, and return how many there are.

    The `wedges[b]` entries of `middles` before `ends[b]` are their common neighbours, as places
    in a's row.
    """
    n_reached = 0
    for position in range(indptr[a], indptr[a + 1]):
        back = indptr[indices[position] + 1] - 1
        while indices[back] > a:
            b = indices[back]
            if wedges[b] == 0:
                reached[n_reached] = b
                n_reached += 1
            wedges[b] += 1
            back -= 1
    filled = 0
    for index in range(n_reached):
        ends[reached[index]] = filled
        filled += wedges[reached[index]]
    for position in range(indptr[a], indptr[a + 1]):
        back = indptr[indices[position] + 1] - 1
        while indices[back] > a:
            middles[ends[indices[back]]] = position - indptr[a]
            ends[indices[back]] += 1
            back -= 1
    return n_reached
