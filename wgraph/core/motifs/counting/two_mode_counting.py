"""Exact counts of the 17 two-mode motifs on up to five nodes, from degrees and shared partners."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from wgraph.core.motifs.counting import two_mode_kernels as kernels
from wgraph.core.motifs.counting.ordered_graph import OrderedGraph
from wgraph.core.motifs.counting.undirected_counting import stars
from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats, Ints

#: Each shape, with r0 as the node by which the kernels name it.
_SHAPES = {
    "r0-c0": "star",
    "r0-c0,r0-c1": "star",
    "r0-c0,r0-c1,r0-c2": "star",
    "r0-c0,r0-c1,r0-c2,r0-c3": "star",
    "r0-c0,r0-c1,r1-c0": "path4",
    "r0-c0,r0-c1,r1-c0,r2-c1": "path5",
    "r0-c0,r0-c1,r0-c2,r1-c0": "fork",
    "r0-c0,r0-c1,r1-c0,r1-c1": "butterfly",
    "r0-c0,r0-c1,r1-c0,r1-c1,r0-c2": "banner",
    "r0-c0,r0-c1,r0-c2,r1-c0,r1-c1,r1-c2": "biclique",
}


class TwoModeCensus(OrderedGraph):
    """One two-mode graph's counts. Each pass over it is made once, if some motif needs it."""

    def __init__(self, links: Dyads, sides: Ints, motifs: Sequence[Motif], threads: int) -> None:
        super().__init__(links, threads)
        self._sides, self._motifs = np.asarray(sides, np.int64)[self.order], motifs

    def count(self, motif: Motif) -> int:
        match _shapes()[motif]:
            case "star", side:
                return stars(self.degrees[self._sides == side], motif.n_nodes - 1)
            case "path4", side:
                return self._trees[side]
            case "path5", side:
                return self._trees[2 + side] - 2 * sum(self._butterflies[:2])
            case "fork", side:
                return self._trees[4 + side]
            case "butterfly", _:
                return sum(self._butterflies[:2])
            case "banner", side:
                return self._butterflies[2 + side]
            case _, side:
                return self._bicliques[side]

    def steps(self, motifs: Sequence[Motif]) -> float:
        shapes = {_shapes()[motif][0] for motif in motifs}
        steps = self.n_nodes + len(self.indices)
        if shapes & {"path5", "butterfly", "banner"}:
            steps += self.edge_steps.sum()
        return float(steps + self._biclique_steps(_biclique_sides(motifs)).sum())

    @cached_property
    def _trees(self) -> list[int]:
        return self.run(kernels.tree_pass, self.degrees, 6, lambda: (self._sides,))

    @cached_property
    def _butterflies(self) -> list[int]:
        def arguments() -> tuple[object, ...]:
            return self.split, self._sides, self.per_node(np.int64), self.per_node(np.int64)

        return self.run(kernels.butterfly_pass, self.edge_steps, 4, arguments)

    @cached_property
    def _bicliques(self) -> list[int]:
        wanted = _biclique_sides(self._motifs)

        def arguments() -> tuple[object, ...]:
            return self._sides, wanted, self.per_node(np.int64)

        return self.run(kernels.biclique_pass, self._biclique_steps(wanted), 2, arguments)

    def _biclique_steps(self, wanted: Ints) -> Floats:
        able = np.where(self.degrees >= 3, wanted[self._sides], 0.0)
        return able * np.add(*self.neighbour_sums(np.add(*self.neighbour_sums(able))))


def _biclique_sides(motifs: Sequence[Motif]) -> Ints:
    shapes = {_shapes().get(motif) for motif in motifs}
    return np.array([("biclique", side) in shapes for side in (0, 1)], np.int64)


@functools.cache
def _shapes() -> dict[Motif, tuple[str, int]]:
    """Each motif's shape, and the side of the node by which that is named."""
    mirrored = str.maketrans("rc", "cr")
    return {
        Motif.parse(spelling.translate(mirrored) if side else spelling): (shape, side)
        for spelling, shape in _SHAPES.items()
        for side in (1, 0)
    }
