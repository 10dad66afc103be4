"""Nestedness and modularity of a two-mode graph in CSR form."""

from __future__ import annotations

import numpy as np

from wgraph.core.compiled.jit import kernel
from wgraph.core.runtime.arrays import Ints


@kernel
def paired_overlaps(indptr: Ints, indices: Ints) -> float:
    """Over pairs of unequal degree on one side: the share of the lesser's partners in common."""
    total = 0.0
    for i in range(len(indptr) - 1):
        degree, shared = indptr[i + 1] - indptr[i], 0
        for place in range(indptr[i], indptr[i + 1]):
            middle = indices[place]
            for further in range(indptr[middle], indptr[middle + 1]):
                j = indices[further]
                shared += indptr[j + 1] - indptr[j] > degree
        total += shared / max(degree, 1)
    return total


@kernel
def best_modularity(indptr: Ints, indices: Ints, sides: Ints, searches: int) -> float:
    """By Louvain's method (Blondel and others 2008), in turn with moves of single nodes."""
    n_nodes, n_edges, best, state = len(sides), len(indices) // 2, 0.0, 1
    order, modules = np.empty(n_nodes, np.int64), np.empty(n_nodes, np.int64)
    for _ in range(searches):
        for i in range(n_nodes):  # shuffled by Lehmer's generator
            state = state * 48271 % 2147483647
            modules[i] = order[i] = i
            order[i], order[state % (i + 1)] = order[state % (i + 1)], i
        _move_groups(indptr, indices, sides, order, modules, False)
        while _move_groups(indptr, indices, sides, order, modules, True):
            _move_groups(indptr, indices, sides, order, modules, False)
        totals, score = np.zeros((2, n_nodes), np.int64), 0.0
        for i in range(n_nodes):
            totals[sides[i], modules[i]] += indptr[i + 1] - indptr[i]
            for place in range(indptr[i], indptr[i + 1]):
                score += 0.5 * (modules[indices[place]] == modules[i])
        for module in range(n_nodes):
            score -= totals[0, module] * totals[1, module] / n_edges
        best = max(best, score / n_edges)
    return best


@kernel
def _move_groups(
    indptr: Ints, indices: Ints, sides: Ints, order: Ints, modules: Ints, whole: bool
) -> bool:
    """Move single nodes, or else the present modules whole, while that gains. Says if any moved."""
    n_nodes, n_edges, room = len(sides), len(indices) // 2, np.zeros((9, len(sides)), np.int64)
    group, first, following, links, touched = room[0], room[1], room[2], room[3], room[4]
    own, totals = room[5:7], room[7:9]
    for i in range(n_nodes):  # each group's members form a list, numbered from 1
        group[i] = modules[i] if whole else i
        following[i], first[group[i]] = first[group[i]], i + 1
        own[sides[i], group[i]] += indptr[i + 1] - indptr[i]
        totals[sides[i], modules[i]] += indptr[i + 1] - indptr[i]
    any_moved, moved = False, True
    while moved:
        moved = False
        for mover in order:
            member, n_touched = first[mover], 0
            if not member:
                continue
            old, rows, columns = modules[member - 1], own[0, mover], own[1, mover]
            while member:
                for place in range(indptr[member - 1], indptr[member]):
                    j = indices[place]
                    if group[j] != mover:
                        touched[n_touched] = modules[j]
                        n_touched += links[modules[j]] == 0
                        links[modules[j]] += 1
                member = following[member - 1]
            totals[0, old] -= rows
            totals[1, old] -= columns
            new, most = old, links[old] * n_edges - rows * totals[1, old] - columns * totals[0, old]
            for k in range(n_touched):
                other = touched[k]
                gain = links[other] * n_edges - rows * totals[1, other] - columns * totals[0, other]
                links[other] = 0
                if gain > most:
                    new, most = other, gain
            totals[0, new] += rows
            totals[1, new] += columns
            member = first[mover] if new != old else 0
            while member:
                modules[member - 1], member = new, following[member - 1]
                any_moved = moved = True
    return any_moved
