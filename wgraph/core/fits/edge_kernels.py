"""Simulating a graph in time proportional to its edges, however large its rates."""

from __future__ import annotations

import math

from wgraph.core.compiled.jit import kernel, subroutine
from wgraph.core.runtime.arrays import Floats, Ints


@subroutine
def edge_chance(rate: float) -> float:
    """1 − exp(−rate) to twelve digits, in a third of the time of expm1."""
    if rate < 1e-4:
        return rate * (1 - rate * (1 / 2 - rate / 6))
    return 1 - math.exp(-rate) if rate < 37 else 1.0


@kernel
def first_above(totals: Floats, low: int, high: int, value: float) -> int:
    """The first j from `low` with `totals[j + 1] > value`, or else `high − 1`."""
    high -= 1
    while low < high:
        middle = (low + high) >> 1
        if totals[middle + 1] > value:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def draw_edges(
    runs: Ints,
    starts: Ints,
    blocks: Ints,
    outgoing: Floats,
    incoming_totals: Floats,
    omega: Floats,
    directed: bool,
    waits: Floats,
    ends: Ints,
) -> int:
    """Fill `ends` with sorted edges and give their number, or −1 if `waits` are too few.

    The dyads' rates are laid end to end. An exponential wait along them ends in the next edge, and
    the next wait starts after that dyad. Cell c has the nodes from `starts[c]` on, all of block
    `blocks[c]`. Edges stay within runs of cells, of which run r begins at cell `runs[r]`.
    """
    n_edges, wait, run = 0, waits[0], 0
    for cell in range(len(blocks)):
        run += cell == runs[run + 1]
        for i in range(starts[cell], starts[cell + 1]):
            for other in range(runs[run] if directed else cell, runs[run + 1]):
                rate, stop = outgoing[i] * omega[blocks[cell], blocks[other]], starts[other + 1]
                j = starts[other] if directed else max(starts[other], i + 1)
                while j < stop:
                    left = rate * (incoming_totals[stop] - incoming_totals[j])
                    if wait >= left:
                        wait -= left
                        break
                    j = first_above(incoming_totals, j, stop, incoming_totals[j] + wait / rate)
                    ends[0, n_edges], ends[1, n_edges] = i, j
                    n_edges += 1
                    if n_edges == len(waits):
                        return -1
                    wait = waits[n_edges]
                    j += 1
    kept = 0
    for edge in range(n_edges):
        ends[0, kept], ends[1, kept] = ends[0, edge], ends[1, edge]
        kept += ends[0, edge] != ends[1, edge]
    return kept


@kernel
def fill_rows(first: Ints, second: Ints, directed: bool, indptr: Ints, indices: Ints) -> None:
    """Sorted edges in CSR form. `indptr` comes as zeros, with one entry to spare at its end."""
    for edge in range(len(first)):
        indptr[first[edge] + 2] += 1
        indptr[second[edge] + 2] += not directed
    for node in range(2, len(indptr)):
        indptr[node] += indptr[node - 1]
    for edge in range(len(first)):
        i, j = first[edge], second[edge]
        indices[indptr[i + 1]] = j
        indptr[i + 1] += 1
        if not directed:
            indices[indptr[j + 1]] = i
            indptr[j + 1] += 1
