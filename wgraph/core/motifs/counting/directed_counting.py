"""Exact counts of the directed motifs on up to four nodes.

Without its directions a motif is one of nine shapes. The network's copies of that shape are tallied
by the way each of their edges runs, and each tally stands for a known number of the motif.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wgraph.core.motifs.counting import directed_kernels as kernels
from wgraph.core.motifs.counting.ordered_graph import OrderedGraph
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.numbering import Edges, renumberings
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats


class _Shape(NamedTuple):
    source: str  #: the pass that tallies it
    first: int  #: where its 3^edges tallies start among that pass's totals
    repeats: int  #: how often the pass meets each copy
    edges: Edges


SHAPES = {
    "edge": _Shape("stars", 0, 2, ((0, 1),)),
    "path3": _Shape("stars", 3, 2, ((0, 1), (0, 2))),
    "star4": _Shape("stars", 12, 6, ((0, 1), (0, 2), (0, 3))),
    "triangle": _Shape("triangles", 0, 1, ((0, 1), (0, 2), (1, 2))),
    "path4": _Shape("triangles", 27, 1, ((0, 1), (0, 2), (1, 3))),
    "paw": _Shape("triangles", 54, 1, ((0, 1), (0, 2), (1, 2), (0, 3))),
    "cycle4": _Shape("wedges", 0, 1, ((0, 1), (1, 2), (0, 3), (3, 2))),
    "diamond": _Shape("wedges", 81, 2, ((0, 1), (0, 2), (1, 2), (0, 3), (1, 3))),
    "clique4": _Shape("cliques", 0, 1, tuple(itertools.combinations(range(4), 2))),
}


class DirectedCensus(OrderedGraph):
    """One directed graph's counts. Each pass over it is made once, if some motif needs it."""

    def __init__(self, links: Dyads, motifs: Sequence[Motif], threads: int) -> None:
        n_nodes, n_arcs = len(links.indptr) - 1, len(links.indices)
        incoming = np.bincount(links.indices, minlength=n_nodes)
        indptr, indices = np.zeros(n_nodes + 1, np.int64), np.empty(2 * n_arcs, np.int32)
        ways, room = np.empty(2 * n_arcs, np.int8), np.cumsum(incoming) - incoming
        sources = np.empty(n_arcs, np.int32)
        kernels.merge_directions(links.indptr, links.indices, sources, room, indptr, indices, ways)
        super().__init__(Dyads(indptr, indices[: indptr[-1]]), threads)
        self._ways, self._ties = np.empty(indptr[-1], np.int8), np.zeros((n_nodes, 3), np.int64)
        moved = self.order, self.rank, self.indptr[:-1].copy(), self._ways, self._ties
        kernels.renumber_ways(indptr, indices, ways, *moved)
        self._four = any(motif.n_nodes == 4 for motif in motifs)

    def count(self, motif: Motif) -> int:
        shape, copies = _formula(motif)
        totals = getattr(self, shape.source)
        return sum(times * totals[tally] for tally, times in copies) // shape.repeats

    def steps(self, motifs: Sequence[Motif]) -> float:
        sources = sorted({_formula(motif)[0].source for motif in motifs})
        costs = (getattr(self, f"_{source}_steps").sum() for source in sources)
        return float(self.n_nodes + len(self.indices) + sum(costs))

    @cached_property
    def stars(self) -> list[int]:
        return self.run(kernels.star_pass, self._stars_steps, 39, lambda: (self._ties, self._four))

    @cached_property
    def triangles(self) -> list[int]:
        def arguments() -> tuple[object, ...]:
            return self.split, self._ways, self._ties, self._four, self.per_node(np.int8)

        size = 135 if self._four else 27
        return self.run(kernels.triangle_pass, self._triangles_steps, size, arguments)

    @cached_property
    def wedges(self) -> list[int]:
        def arguments() -> tuple[object, ...]:
            wedges, common = np.zeros((self.n_nodes, 9), np.int32), np.zeros(9, np.int64)
            return self.split, self._ways, self.per_node(np.int8), wedges, common

        return self.run(kernels.wedge_pass, self._wedges_steps, 324, arguments)

    @cached_property
    def cliques(self) -> list[int]:
        widest = int(self.higher.max(initial=0))

        def arguments() -> tuple[object, ...]:
            among, found = np.empty(widest * widest, np.int8), np.empty(widest, np.int64)
            return self.split, self._ways, self.per_node(np.int32), among, found

        return self.run(kernels.clique_pass, self._cliques_steps, 729, arguments)

    @property
    def _stars_steps(self) -> Floats:
        return np.full(self.n_nodes, 20.0)

    @property
    def _triangles_steps(self) -> Floats:
        scanned, triangles = self.triangle_bound
        return self.higher + scanned + 4 * self._four * triangles

    @property
    def _wedges_steps(self) -> Floats:
        return 2 * self.edge_steps

    @property
    def _cliques_steps(self) -> Floats:
        """An estimate and not a bound: it takes a node's triangles to be spread evenly."""
        scanned, triangles = self.triangle_bound
        return scanned + triangles**2 / np.maximum(self.higher, 1)


@functools.cache
def _formula(motif: Motif) -> tuple[_Shape, list[tuple[int, int]]]:
    """The motif's shape, and how many copies of the motif each of that shape's tallies holds."""
    shape = SHAPES[Motif(motif.edges).name]
    first, second = np.array(shape.edges).T
    nodes = renumberings(motif.n_nodes, motif.n_nodes)
    forward = motif.adjacency[nodes[:, first], nodes[:, second]]
    backward = motif.adjacency[nodes[:, second], nodes[:, first]]
    ways = np.array(list(itertools.product(range(3), repeat=len(first))))[:, None]
    fits = (forward | backward) & (forward <= (ways != kernels.IN))
    fits &= backward <= (ways != kernels.OUT)
    copies = fits.all(axis=2).sum(axis=1) // motif.automorphisms
    return shape, [(shape.first + i, times) for i, times in enumerate(copies.tolist()) if times]
