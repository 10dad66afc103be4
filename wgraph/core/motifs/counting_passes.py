"""Running the counting kernels: in short calls, on several threads, at a cost known beforehand."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Collection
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

    `counting_kernels` says what the totals are. A pass runs when its totals are first read, and
    `wanted` names all that will be.
    """

    def __init__(self, links: Dyads, threads: int, wanted: Collection[str]) -> None:
        self.threads, self._wanted = threads, wanted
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
        kept = any(name in wanted for name in ("nodes", "cycles", "pairs"))
        self._shared = np.empty(len(self.indices) if kept else 0, np.int32)

    @cached_property
    def edge_steps(self) -> Floats:
        """For each node, a bound on the steps of the edge pass. Likewise for the other passes."""
        return self.degrees + 2 * self._neighbour_sums(self.degrees)[0]

    @cached_property
    def clique_steps(self) -> Floats:
        scanned, triangles = self._triangle_bound()
        return scanned + triangles * (1 + self.higher / 192)

    @cached_property
    def five_clique_steps(self) -> Floats:
        """An estimate and not a bound: it takes a node's triangles to be spread evenly."""
        fours = (2 * self._triangle_bound()[1] / np.maximum(self.higher, 1)) ** 3 / 6
        return self.clique_steps + fours * (1 + self.higher / 256) / 4

    @cached_property
    def cycle_steps(self) -> Floats:
        two_steps = self._neighbour_sums(np.add(*self._neighbour_sums(self.higher)))[0]
        return 2 * self.edge_steps + np.minimum(two_steps, np.cumsum(self.higher))

    @cached_property
    def pair_steps(self) -> Floats:
        wedges = self._wedges
        widths = np.minimum(self.degrees / 64, wedges / np.maximum(self.degrees, 1))
        return np.where(self.degrees < 3, 0, wedges * (3 + widths / 2))

    @cached_property
    def edges(self) -> list[int]:
        def arguments() -> tuple[Any, ...]:
            return self.split, self._shared, self._per_node(np.uint8), self._per_node(np.int32)

        return self._run(kernels.edge_pass, self.edge_steps, arguments)[:5]

    @cached_property
    def cliques(self) -> list[int]:
        widest, five = int(self.higher.max(initial=0)), "five_cliques" in self._wanted

        def arguments() -> tuple[Any, ...]:
            bits = np.empty(widest * (widest // 64 + 1), np.int64)
            return self.split, five, self._per_node(np.int32), bits

        steps = self.five_clique_steps if five else self.clique_steps
        return self._run(kernels.clique_pass, steps, arguments)[:2]

    @property
    def five_cliques(self) -> list[int]:
        return self.cliques[1:]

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
        most_wedges = int(self._wedges.max(initial=0))

        def arguments() -> tuple[Any, ...]:
            per_node = map(self._per_node, (np.int32, np.int32, np.int64, np.uint32))
            middles, row_words = np.empty((2, most_wedges), np.uint32)
            row_starts, common = np.zeros((2, widest + 1), np.int64)
            row_bits = np.empty(most_wedges, np.int64)
            return shared, *per_node, middles, row_starts, row_words, row_bits, common

        return self._run(kernels.pair_pass, self.pair_steps, arguments)[:6]

    @cached_property
    def _wedges(self) -> Floats:
        """For each node, the walks of two steps from it."""
        return np.add(*self._neighbour_sums(self.degrees))

    def _triangle_bound(self) -> tuple[Floats, Floats]:
        """For each node, the upward walks of two steps, and a bound on those that close."""
        walks = self._neighbour_sums(self.higher)[1]
        return walks, np.minimum(walks, self.higher**2 / 2)

    def _edge_triangles(self) -> Ints:
        _ = self.edges  # fills them in
        return self._shared

    def _per_node(self, dtype: type) -> Ints:
        return np.zeros(self.n_nodes, dtype)

    def _neighbour_sums(self, values: Any) -> tuple[Floats, Floats]:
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
