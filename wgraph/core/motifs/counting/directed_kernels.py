"""The compiled passes from which directed motif counts follow.

They run on the *skeleton*: the undirected graph with an edge wherever there is an arc, laid out as
`counting_kernels` describes. `ways[position]` says how the row's node is tied to that neighbour.
Each pass counts the copies of some undirected shapes, split by the ways of their edges. The ways,
in the order of `directed_counting.SHAPES`, are the digits in base 3 of a row of `totals`.
"""

from __future__ import annotations

from wgraph.core.compiled.jit import kernel
from wgraph.core.motifs.counting.counting_kernels import add_product
from wgraph.core.runtime.arrays import Ints

OUT, IN, MUTUAL = 0, 1, 2


@kernel
def _reverse(way: int) -> int:
    """The same tie, seen from its other end."""
    return MUTUAL if way == MUTUAL else 1 - way


@kernel
def merge_directions(
    indptr: Ints,
    indices: Ints,
    sources: Ints,
    ends: Ints,
    merged_indptr: Ints,
    merged: Ints,
    ways: Ints,
) -> None:
    """The skeleton's rows. `ends` comes as the start of each node's room in `sources`."""
    for v in range(len(ends)):
        for position in range(indptr[v], indptr[v + 1]):
            sources[ends[indices[position]]] = v
            ends[indices[position]] += 1
    filled = incoming = 0
    for v in range(len(ends)):
        outgoing = indptr[v]
        while outgoing < indptr[v + 1] or incoming < ends[v]:
            target = indices[outgoing] if outgoing < indptr[v + 1] else len(ends)
            source = sources[incoming] if incoming < ends[v] else len(ends)
            merged[filled] = min(target, source)
            ways[filled] = MUTUAL if target == source else OUT if target < source else IN
            outgoing += target <= source
            incoming += source <= target
            filled += 1
        merged_indptr[v + 1] = filled


@kernel
def renumber_ways(
    indptr: Ints,
    indices: Ints,
    ways: Ints,
    order: Ints,
    rank: Ints,
    cursor: Ints,
    renumbered: Ints,
    ties: Ints,
) -> None:
    """Move the ways as `renumber` moves the edges, and count each node's ties of each way."""
    for v in range(len(order)):
        for position in range(indptr[order[v]], indptr[order[v] + 1]):
            u = rank[indices[position]]
            renumbered[cursor[u]] = _reverse(ways[position])
            cursor[u] += 1
            ties[v, ways[position]] += 1


@kernel
def star_pass(
    indptr: Ints, indices: Ints, ties: Ints, four: bool, totals: Ints, start: int, stop: int
) -> None:
    """Edges, 3-paths and, if `four`, 4-stars, with their leaves in every order."""
    for v in range(start, stop):
        for a in range(3):
            totals[a, 0] += ties[v, a]
            for b in range(3):
                pairs = ties[v, a] * (ties[v, b] - (a == b))
                add_product(totals, 3 + 3 * a + b, pairs, 1)
                for c in range(3 if four and pairs else 0):
                    add_product(
                        totals, 12 + 9 * a + 3 * b + c, pairs, ties[v, c] - (a == c) - (b == c)
                    )


@kernel
def _corner(totals: Ints, ties: Ints, x: int, xy: int, xz: int, yz: int) -> None:
    """For the triangle xyz: the paws with a tail at x, and the walk x-y-z-x, which is no path."""
    for tail in range(3):
        totals[54 + 27 * xy + 9 * xz + 3 * yz + tail, 0] += (
            ties[x, tail] - (tail == xy) - (tail == xz)
        )
    totals[27 + 9 * yz + 3 * _reverse(xy) + _reverse(xz), 0] -= 1


@kernel
def triangle_pass(
    indptr: Ints,
    indices: Ints,
    split: Ints,
    ways: Ints,
    ties: Ints,
    four: bool,
    marks: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """Triangles from their lowest node and, if `four`, 4-paths and paws. None is above 4m²."""
    for v in range(start, stop):
        for position in range(split[v], indptr[v + 1]):
            marks[indices[position]] = ways[position] + 1
        for position in range(split[v], indptr[v + 1]):
            u, vu = indices[position], ways[position] + 0
            for onward in range(split[u], indptr[u + 1]):
                w = indices[onward]
                if marks[w]:
                    vw, uw = marks[w] - 1, ways[onward] + 0
                    totals[9 * vu + 3 * vw + uw, 0] += 1
                    if four:
                        _corner(totals, ties, v, vu, vw, uw)
                        _corner(totals, ties, u + 0, _reverse(vu), uw, vw)
                        _corner(totals, ties, w + 0, _reverse(vw), _reverse(uw), vu)
            for a in range(3 if four else 0):
                for b in range(3):
                    before, after = ties[v, a] - (a == vu), ties[u, b] - (b == _reverse(vu))
                    totals[27 + 9 * vu + 3 * a + b, 0] += before * after
        for position in range(split[v], indptr[v + 1]):
            marks[indices[position]] = 0


@kernel
def wedge_pass(
    indptr: Ints,
    indices: Ints,
    split: Ints,
    ways: Ints,
    marks: Ints,
    wedges: Ints,
    common: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """4-cycles from their highest node, and twice the diamonds from their middle edge.

    `wedges[w]` counts the walks v-u-w, and `common` an edge's triangles, by their two ways.
    """
    for v in range(start, stop):
        for position in range(indptr[v], indptr[v + 1]):
            marks[indices[position]] = ways[position] + 1
        for position in range(indptr[v], split[v]):
            u, vu, triangles = indices[position], ways[position], 0
            for onward in range(indptr[u], indptr[u + 1]):
                w = indices[onward]
                if w < v:
                    walk = 3 * vu + ways[onward]
                    for other in range(9):
                        totals[9 * walk + other, 0] += wedges[w, other]
                    wedges[w, walk] += 1
                if marks[w]:
                    common[3 * (marks[w] - 1) + ways[onward]] += 1
                    triangles += 1
            for a in range(9 if triangles > 1 else 0):
                for b in range(9):
                    totals[81 + 81 * vu + 9 * a + b, 0] += common[a] * (common[b] - (a == b))
            for a in range(9 if triangles else 0):
                common[a] = 0
        for position in range(indptr[v], indptr[v + 1]):
            marks[indices[position]] = 0
        for position in range(indptr[v], split[v]):
            onward = indptr[indices[position]]
            while indices[onward] < v:
                for other in range(9):
                    wedges[indices[onward], other] = 0
                onward += 1


@kernel
def clique_pass(
    indptr: Ints,
    indices: Ints,
    split: Ints,
    ways: Ints,
    slots: Ints,
    among: Ints,
    found: Ints,
    totals: Ints,
    start: int,
    stop: int,
) -> None:
    """4-cliques from their lowest node. `among` has 1 + the ways among its higher neighbours."""
    for v in range(start, stop):
        first, size = split[v], indptr[v + 1] - split[v]
        if size < 3:
            continue
        for i in range(size):
            slots[indices[first + i]] = i + 1
        for i in range(size - 1, -1, -1):
            u, n_found = indices[first + i], 0
            for j in range(i, size):
                among[i * size + j] = 0
            for position in range(split[u], indptr[u + 1]):
                j = slots[indices[position]] - 1
                if j >= 0:
                    among[i * size + j] = ways[position] + 1
                    found[n_found] = j
                    n_found += 1
            for a in range(n_found):
                j = found[a]
                three = 243 * ways[first + i] + 81 * ways[first + j] + 9 * (among[i * size + j] - 1)
                for b in range(a + 1, n_found):
                    k = found[b]
                    if among[j * size + k]:
                        rest = 3 * (among[i * size + k] - 1) + among[j * size + k] - 1
                        totals[three + 27 * ways[first + k] + rest, 0] += 1
        for i in range(size):
            slots[indices[first + i]] = 0
