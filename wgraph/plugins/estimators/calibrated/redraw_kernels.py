"""Compiled moves among the graphs that a null allows, for every kind of network.

`ends` holds tie t's two nodes at 2t and 2t + 1. `table` is a hash set, with linear probing, of the
unordered pairs that are taken: by a tie, or by being unobserved. Its size is a power of two, and
0 marks a free slot. Pairs between `hidden` groups are never open.
"""

from __future__ import annotations

import numpy as np

from wgraph.core.compiled.jit import kernel, subroutine
from wgraph.core.compiled.references import by_reference
from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.estimators.calibrated.odds import Odds, gain, is_taken
from wgraph.plugins.estimators.calibrated.variates import Stream, between, uniform

_SCATTER = np.uint64(0x9E3779B97F4A7C15)
#: The share of moves that rotate three ends. Swaps alone cannot reverse a cycle of three arcs.
_ROTATIONS = 0.125


@subroutine
def _key(i: int, j: int) -> int:
    return int((np.int64(min(i, j)) << 32) | np.int64(max(i, j)))


@subroutine
def _home(key: int, last: int) -> int:
    return int(np.int64((np.uint64(key) * _SCATTER) >> np.uint64(32)) & last)


@subroutine
def _slot(table: Ints, key: int) -> int:
    """Where the key is, or else the free slot where it would go."""
    last = len(table) - 1
    slot = _home(key, last)
    while table[slot] != 0 and table[slot] != key:
        slot = (slot + 1) & last
    return slot


@subroutine
def _take(table: Ints, key: int) -> bool:
    """Add the key, unless it is there already."""
    slot = _slot(table, key)
    was_free = table[slot] == 0
    table[slot] = key
    return was_free


@subroutine
def _release(table: Ints, key: int) -> None:
    """Remove the key, and move later keys back so that no search stops short of them."""
    last = len(table) - 1
    hole = _slot(table, key)
    slot = (hole + 1) & last
    while table[slot] != 0:
        if (slot - _home(table[slot], last)) & last >= (slot - hole) & last:
            table[hole], hole = table[slot], slot
        slot = (slot + 1) & last
    table[hole] = 0


@kernel
def take_all(table: Ints, ends: Ints) -> None:
    for end in range(0, len(ends), 2):
        _take(table, _key(ends[end], ends[end + 1]))


@kernel
def scatter(
    ends: Ints,
    table: Ints,
    groups: Ints,
    hidden: np.ndarray,
    blocks: Ints,
    starts: Ints,
    members: Ints,
    stream: Stream,
) -> None:
    """Put each tie on an open pair, chosen uniformly, between the `blocks` of its two ends.

    Block k's nodes are `members[starts[k]:starts[k + 1]]`.
    """
    for end in range(0, len(ends), 2):
        one, other = blocks[end], blocks[end + 1]
        while True:
            i = members[between(stream, starts[one], starts[one + 1])]
            j = members[between(stream, starts[other], starts[other + 1])]
            if i != j and not hidden[groups[i], groups[j]] and _take(table, _key(i, j)):
                break
        ends[end], ends[end + 1] = i, j


@kernel(_nrt=False)
def swap(
    ends: Ints,
    table: Ints,
    groups: Ints,
    hidden: np.ndarray,
    classes: Ints,
    starts: Ints,
    members: Ints,
    odds: Odds,
    stream: Stream,
    attempts: int,
) -> int:
    """Try to pass nodes round two or three ends of one class. Returns how often that worked.

    A class is the ends that may trade their nodes, and class c's ends are
    `members[starts[c]:starts[c + 1]]`. A move is as likely as its reverse, and a refused move
    counts as a step, so the law that the odds give is stationary.
    """
    odds, moved = by_reference(odds), 0
    for _ in range(attempts):
        a = between(stream, 0, len(ends))
        first, stop = starts[classes[a]], starts[classes[a] + 1]
        b = np.int64(members[between(stream, first, stop)])
        rotates = uniform(stream) < _ROTATIONS
        c = np.int64(members[between(stream, first, stop)]) if rotates else a
        if a >> 1 == b >> 1 or (rotates and (c >> 1 == a >> 1 or c >> 1 == b >> 1)):
            continue
        # The ends a, b and c hold u, v and w, and are to hold v, w and u. In a swap, c is a.
        u, v, w = ends[a], ends[b], ends[c]
        x, y, z = ends[a ^ 1], ends[b ^ 1], ends[c ^ 1]
        if v == x or w == y or hidden[groups[v], groups[x]] or hidden[groups[w], groups[y]]:
            continue
        at_a, at_b, at_c = _key(v, x), _key(w, y), _key(u, z)
        old = _key(u, x), _key(v, y), _key(w, z)
        if not rotates:
            if table[_slot(table, at_a)] or table[_slot(table, at_b)]:
                continue
        elif (
            u == z
            or hidden[groups[u], groups[z]]
            or at_a == at_b
            or at_b == at_c
            or at_c == at_a
            or _clashes(table, at_a, old)
            or _clashes(table, at_b, old)
            or _clashes(table, at_c, old)
        ):
            continue
        if len(odds.activities):
            gained = gain(odds, a, u, v, x) + gain(odds, b, v, w, y)
            gained += gain(odds, c, w, u, z) if rotates else 0.0
            if not is_taken(odds, gained, uniform(stream)):
                continue
        _release(table, old[0])
        _release(table, old[1])
        if rotates:
            _release(table, old[2])
            _take(table, at_c)
            ends[c] = u
        _take(table, at_a)
        _take(table, at_b)
        ends[a], ends[b] = v, w
        moved += u != v and v != w and x != y
    return moved


@kernel(_nrt=False)
def shift(
    ends: Ints,
    table: Ints,
    groups: Ints,
    hidden: np.ndarray,
    classes: Ints,
    starts: Ints,
    members: Ints,
    odds: Odds,
    stream: Stream,
    attempts: int,
) -> int:
    """Like `swap`, but an end moves alone to another node of its block. `members` are nodes."""
    odds, moved = by_reference(odds), 0
    for _ in range(attempts):
        a = between(stream, 0, len(ends))
        u, x = ends[a], ends[a ^ 1]
        v = members[between(stream, starts[classes[a]], starts[classes[a] + 1])]
        if v == x or hidden[groups[v], groups[x]] or table[_slot(table, _key(v, x))]:
            continue
        if is_taken(odds, gain(odds, a, u, v, x), uniform(stream)):
            _release(table, _key(u, x))
            _take(table, _key(v, x))
            ends[a] = v
            moved += 1
    return moved


@subroutine
def _clashes(table: Ints, key: int, freed: tuple[int, int, int]) -> bool:
    return table[_slot(table, key)] != 0 and key != freed[0] and key != freed[1] and key != freed[2]


@kernel
def fill_rows(ends: Ints, n_mutual: int, indptr: Ints, indices: Ints, work: Ints) -> None:
    """The ties in CSR form with sorted rows: by column first, and then by row.

    `work` has room for the indices, and for two more rows of pointers.
    """
    n_nodes, size = len(indptr) - 1, len(indices)
    columns, cursor = work[size : size + n_nodes + 1], work[size + n_nodes + 1 :]
    for node in range(n_nodes + 1):
        indptr[node] = columns[node] = 0
    for end in range(len(ends)):
        if end < 2 * n_mutual or end & 1 == 0:
            indptr[ends[end] + 1] += 1
            columns[ends[end ^ 1] + 1] += 1
    for node in range(n_nodes):
        indptr[node + 1] += indptr[node]
        columns[node + 1] += columns[node]
        cursor[node] = indptr[node]
    for end in range(len(ends)):
        if end < 2 * n_mutual or end & 1 == 0:
            work[columns[ends[end ^ 1]]] = ends[end]
            columns[ends[end ^ 1]] += 1
    position = 0
    for column in range(n_nodes):
        while position < columns[column]:
            indices[cursor[work[position]]] = column
            cursor[work[position]] += 1
            position += 1
