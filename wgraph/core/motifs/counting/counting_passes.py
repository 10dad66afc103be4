"""The passes over an undirected graph, and the steps that each takes at each node."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from wgraph.core.motifs.counting import counting_kernels as kernels
from wgraph.core.motifs.counting import five_node_kernels
from wgraph.core.motifs.counting.ordered_graph import OrderedGraph
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats, Ints


class Passes(OrderedGraph):
    """The totals of each pass over a graph.

    `counting_kernels` says what the totals are. A pass runs when its totals are first read, and
    `wanted` names all that will be.
    """

    def __init__(self, links: Dyads, threads: int, wanted: Collection[str]) -> None:
        super().__init__(links, threads)
        self._wanted = wanted
        #: The triangles on each edge, which only the 5-node passes need.
        kept = any(name in wanted for name in ("nodes", "cycles", "pairs"))
        self._shared = np.empty(len(self.indices) if kept else 0, np.int32)

    @cached_property
    def clique_steps(self) -> Floats:
        scanned, triangles = self.triangle_bound
        return scanned + triangles * (1 + self.higher / 192)

    @cached_property
    def five_clique_steps(self) -> Floats:
        """An estimate and not a bound: it takes a node's triangles to be spread evenly."""
        fours = (2 * self.triangle_bound[1] / np.maximum(self.higher, 1)) ** 3 / 6
        return self.clique_steps + fours * (1 + self.higher / 256) / 4

    @cached_property
    def cycle_steps(self) -> Floats:
        two_steps = self.neighbour_sums(np.add(*self.neighbour_sums(self.higher)))[0]
        return 2 * self.edge_steps + np.minimum(two_steps, np.cumsum(self.higher))

    @cached_property
    def pair_steps(self) -> Floats:
        wedges = self._wedges
        widths = np.minimum(self.degrees / 64, wedges / np.maximum(self.degrees, 1))
        return np.where(self.degrees < 3, 0, wedges * (3 + widths / 2))

    @cached_property
    def edges(self) -> list[int]:
        def arguments() -> tuple[Any, ...]:
            return self.split, self._shared, self.per_node(np.uint8), self.per_node(np.int32)

        return self.run(kernels.edge_pass, self.edge_steps, 5, arguments)

    @cached_property
    def cliques(self) -> list[int]:
        widest, five = int(self.higher.max(initial=0)), "five_cliques" in self._wanted

        def arguments() -> tuple[Any, ...]:
            bits = np.empty(widest * (widest // 64 + 1), np.int64)
            return self.split, five, self.per_node(np.int32), bits

        steps = self.five_clique_steps if five else self.clique_steps
        return self.run(kernels.clique_pass, steps, 2, arguments)

    @property
    def five_cliques(self) -> list[int]:
        return self.cliques[1:]

    @cached_property
    def nodes(self) -> list[int]:
        shared = self._edge_triangles()
        return self.run(five_node_kernels.node_pass, 4 * self.degrees, 8, lambda: (shared,))

    @cached_property
    def cycles(self) -> list[int]:
        shared = self._edge_triangles()

        def arguments() -> tuple[Any, ...]:
            return self.split, shared, *map(self.per_node, (np.int32, np.int32, np.uint32))

        return self.run(five_node_kernels.cycle_pass, self.cycle_steps, 5, arguments)

    @cached_property
    def pairs(self) -> list[int]:
        shared, widest = self._edge_triangles(), int(self.degrees.max(initial=0))
        most_wedges = int(self._wedges.max(initial=0))

        def arguments() -> tuple[Any, ...]:
            per_node = map(self.per_node, (np.int32, np.int32, np.int64, np.uint32))
            middles, row_words = np.empty((2, most_wedges), np.uint32)
            row_starts, common = np.zeros((2, widest + 1), np.int64)
            row_bits = np.empty(most_wedges, np.int64)
            return shared, *per_node, middles, row_starts, row_words, row_bits, common

        return self.run(five_node_kernels.pair_pass, self.pair_steps, 6, arguments)

    @cached_property
    def _wedges(self) -> Floats:
        """For each node, the walks of two steps from it."""
        return np.add(*self.neighbour_sums(self.degrees))

    def _edge_triangles(self) -> Ints:
        _ = self.edges  # fills them in
        return self._shared
