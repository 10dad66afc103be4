"""Running the counting kernels: in short calls, on several threads, at a cost known beforehand."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.motifs import counting_kernels as kernels
from wgraph.core.network import Dyads

#: Kernels return after about this many steps, so that Ctrl-C is heard.
_STEPS_PER_CALL = 4e6
_MOST_TOTALS = 8


class Passes:
    """A graph renumbered by degree, and the totals of each pass over it.

    `counting_kernels` says what the totals are. A pass runs when its totals are first read.
    """

    def __init__(self, links: Dyads, threads: int, five: bool) -> None:
        self.threads, self.five = threads, five
        degrees = np.diff(links.indptr)
        order = np.argsort(degrees, kind="stable")
        self.n_nodes, self.degrees = len(order), degrees[order]
        rank = np.empty(self.n_nodes, np.int32)
        rank[order] = np.arange(self.n_nodes)
        self.indptr = np.concatenate([[0], np.cumsum(self.degrees)])
        self.indices = np.empty(len(links.indices), np.uint32)
        self.split = np.empty(self.n_nodes, np.int64)
        filling = (order, rank, self.indptr[:-1].copy(), self.split, self.indices)
        for start, stop in _ranges(self.degrees):
            kernels.renumber(links.indptr, links.indices, *filling, start, stop)
        self.higher = self.indptr[1:] - self.split
        #: The triangles on each edge, which only the 5-node passes need.
        self._shared = np.empty(len(self.indices) if five else 0, np.int32)

    @cached_property
    def edge_steps(self) -> Floats:
        """For each node, a bound on the steps of the edge pass. Likewise for the other passes."""
        return self.degrees + 2 * self._neighbour_sums(self.degrees)[0]

    @cached_property
    def clique_steps(self) -> Floats:
        higher = self.higher.astype(np.float64)
        scanned = self._neighbour_sums(self.higher)[1]
        triangles = np.minimum(scanned, higher**2 / 2)
        steps = scanned + triangles * (1 + higher / 192)
        if self.five:
            # As if the triangles were spread evenly: this one is an estimate, and not a bound.
            density = 2 * triangles / np.maximum(higher, 1) ** 2
            steps += (density * higher) ** 3 / 6 * (1 + higher / 256)
        return steps

    @cached_property
    def cycle_steps(self) -> Floats:
        two_steps = self._neighbour_sums(sum(self._neighbour_sums(self.higher)))[0]
        return 2 * self.edge_steps + np.minimum(two_steps, np.cumsum(self.higher))

    @cached_property
    def pair_steps(self) -> Floats:
        wedges = sum(self._neighbour_sums(self.degrees))
        widths = np.minimum(self.degrees / 64, wedges / np.maximum(self.degrees, 1))
        return np.where(self.degrees < 3, 0, wedges * (3 + widths / 2))

    @cached_property
    def edges(self) -> list[int]:
        def arguments() -> tuple[Any, ...]:
            return self.split, self._shared, self._per_node(np.uint8), self._per_node(np.int32)

        return self._run(kernels.edge_pass, self.edge_steps, arguments)[:5]

    @cached_property
    def cliques(self) -> list[int]:
        widest = int(self.higher.max(initial=0))

        def arguments() -> tuple[Any, ...]:
            bits = np.empty(widest * (widest // 64 + 1), np.int64)
            return self.split, self.five, self._per_node(np.int32), bits

        return self._run(kernels.clique_pass, self.clique_steps, arguments)[:2]

    @cached_property
    def nodes(self) -> list[int]:
        shared = self._edge_triangles()
        return self._run(kernels.node_pass, 4 * self.degrees, lambda: (shared,))

    @cached_property
    def cycles(self) -> list[int]:
        shared = self._edge_triangles()

        def arguments() -> tuple[Any, ...]:
            return self.split, shared, *map(self._per_node, (np.int32, np.int32, np.uint32))

        return self._run(kernels.cycle_pass, self.cycle_steps, arguments)[:5]

    @cached_property
    def pairs(self) -> list[int]:
        shared, widest = self._edge_triangles(), int(self.degrees.max(initial=0))
        most_wedges = int(sum(self._neighbour_sums(self.degrees)).max(initial=0))

        def arguments() -> tuple[Any, ...]:
            per_node = map(self._per_node, (np.int32, np.int32, np.int64, np.uint32))
            middles, row_words = np.empty((2, most_wedges), np.uint32)
            row_starts, common = np.zeros((2, widest + 1), np.int64)
            row_bits = np.empty(most_wedges, np.int64)
            return shared, *per_node, middles, row_starts, row_words, row_bits, common

        return self._run(kernels.pair_pass, self.pair_steps, arguments)[:6]

    def _edge_triangles(self) -> Ints:
        _ = self.edges  # fills them in
        return self._shared

    def _per_node(self, dtype: type) -> Ints:
        return np.zeros(self.n_nodes, dtype)

    def _neighbour_sums(self, values: Any) -> tuple[Any, Any]:
        """For each node, the sum of `values` over its lower and over its higher neighbours."""
        lower, higher = np.empty((2, self.n_nodes))
        weights = np.asarray(values, dtype=np.float64)
        kernels.neighbour_sums(self.indptr, self.indices, self.split, weights, lower, higher)
        return lower, higher

    def _run(
        self, kernel: Callable[..., None], steps: Any, arguments: Callable[[], tuple[Any, ...]]
    ) -> list[int]:
        """The totals of a pass. `arguments` makes one thread's work arrays."""
        own = threading.local()

        def call(nodes: tuple[int, int]) -> Ints:
            if not hasattr(own, "arguments"):
                own.arguments = arguments()
            totals = np.zeros((_MOST_TOTALS, 3), np.int64)
            kernel(self.indptr, self.indices, *own.arguments, totals, *nodes)
            return totals

        ranges = _ranges(steps)
        digits = call((0, 0))  # compiles in this thread, where it can be interrupted
        if self.threads == 1 or len(ranges) < 2:
            digits = sum(map(call, ranges), digits)
        else:
            pool = ThreadPoolExecutor(self.threads)
            try:
                digits = sum(pool.map(call, ranges), digits)
            finally:
                pool.shutdown(cancel_futures=True)
        base = 1 << kernels.DIGIT_BITS
        return [(high * base + middle) * base + low for low, middle, high in digits.tolist()]


def _ranges(steps: Any) -> list[tuple[int, int]]:
    """Consecutive ranges of nodes that each take about one call's steps."""
    calls = np.cumsum(steps) // _STEPS_PER_CALL
    cuts = np.flatnonzero(calls[1:] != calls[:-1]) + 1
    return list(itertools.pairwise([0, *cuts.tolist(), len(steps)]))
