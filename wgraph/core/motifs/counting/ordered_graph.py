"""Running counting kernels: in short calls, on several threads, at a cost known beforehand."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from wgraph.core.motifs.counting import counting_kernels as kernels
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.threads import threaded_map

#: Kernels return after about this many steps, so that Ctrl-C is heard.
_STEPS_PER_CALL = 4e6


class OrderedGraph:
    """An undirected graph renumbered by degree, as `counting_kernels` describes."""

    def __init__(self, links: Dyads, threads: int) -> None:
        self.threads = threads
        degrees = np.diff(links.indptr)
        order = np.argsort(degrees, kind="stable")
        self.n_nodes, self.degrees = len(order), degrees[order]
        rank = np.empty(self.n_nodes, np.int32)
        rank[order] = np.arange(self.n_nodes)
        self.order, self.rank = order, rank
        self.indptr = np.concatenate([[0], np.cumsum(self.degrees)])
        self.indices = np.empty(len(links.indices), np.uint32)
        self.split = np.empty(self.n_nodes, np.int64)
        filling = (order, rank, self.indptr[:-1].copy(), self.split, self.indices)
        for start, stop in _ranges(self.degrees):
            kernels.renumber(links.indptr, links.indices, *filling, start, stop)
        self.higher = self.indptr[1:] - self.split

    @cached_property
    def edge_steps(self) -> Floats:
        """For each node, a bound on the steps of the edge pass."""
        return self.degrees + 2 * self.neighbour_sums(self.degrees)[0]

    @cached_property
    def triangle_bound(self) -> tuple[Floats, Floats]:
        """For each node, the upward walks of two steps, and a bound on those that close."""
        walks = self.neighbour_sums(self.higher)[1]
        return walks, np.minimum(walks, self.higher**2 / 2)

    def per_node(self, dtype: type) -> Ints:
        return np.zeros(self.n_nodes, dtype)

    def neighbour_sums(self, values: Any) -> tuple[Floats, Floats]:
        """For each node, the sum of `values` over its lower and over its higher neighbours."""
        lower, higher = np.empty((2, self.n_nodes))
        weights = np.asarray(values, dtype=np.float64)
        kernels.neighbour_sums(self.indptr, self.indices, self.split, weights, lower, higher)
        return lower, higher

    def run(
        self,
        kernel: Callable[..., None],
        steps: Any,
        size: int,
        arguments: Callable[[], tuple[Any, ...]],
    ) -> list[int]:
        """The `size` totals of a pass. `arguments` makes one thread's work arrays."""
        own = threading.local()

        def call(nodes: tuple[int, int]) -> Ints:
            if not hasattr(own, "arguments"):
                own.arguments = arguments()
            totals = np.zeros((size, 3), np.int64)
            kernel(self.indptr, self.indices, *own.arguments, totals, *nodes)
            return totals

        ranges = _ranges(steps)
        digits = call((0, 0))  # compiles in this thread, where it can be interrupted
        with threaded_map(min(self.threads, len(ranges))) as spread:
            digits = sum(spread(call, ranges), digits)
        base = 1 << kernels.DIGIT_BITS
        return [(high * base + middle) * base + low for low, middle, high in digits.tolist()]


def _ranges(steps: Any) -> list[tuple[int, int]]:
    """Consecutive ranges of nodes that each take about one call's steps."""
    calls = np.cumsum(steps) // _STEPS_PER_CALL
    cuts = np.flatnonzero(calls[1:] != calls[:-1]) + 1
    return list(itertools.pairwise([0, *cuts.tolist(), len(steps)]))
