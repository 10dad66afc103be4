"""Exact non-induced counts of the undirected motifs on up to five nodes.

Only cliques are enumerated. The rest follow from degrees, triangles on edges and common
neighbours, less the placements in which two of the motif's nodes would coincide. The five-node
identities follow the approach of Pinar, Seshadhri and Vishal (2017).
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Ints

if TYPE_CHECKING:
    from wgraph.core.motifs.counting.counting_passes import Passes


def stars(degrees: Ints, leaves: int) -> int:
    """The ways to choose a node with one of these degrees, and so many of its neighbours."""
    nodes = np.bincount(degrees)
    present = np.flatnonzero(nodes)
    pairs = zip(present.tolist(), nodes[present].tolist(), strict=True)
    return sum(times * math.comb(degree, leaves) for degree, times in pairs)


class UndirectedCensus:
    """One graph's counts. Each pass over it is made once, if some motif needs it."""

    def __init__(self, links: Dyads, motifs: Sequence[Motif], threads: int) -> None:
        self._links, self._threads = links, threads
        self._wanted = _sources(tuple(motifs))

    @functools.cached_property
    def passes(self) -> Passes:
        from wgraph.core.motifs.counting.counting_passes import Passes

        return Passes(self._links, self._threads, self._wanted)

    def count(self, motif: Motif) -> int:
        if _is_star(motif):
            return stars(np.diff(self._links.indptr), motif.n_nodes - 1) // (
                1 + (motif.n_nodes == 2)
            )
        formula = _formulas()[motif.name]
        total = getattr(self.passes, formula.source)[formula.total]
        overlaps = sum(times * self.count(other) for other, times in formula.overlaps)
        return total // formula.repeats - overlaps

    def steps(self, motifs: Sequence[Motif]) -> float:
        linear = len(self._links.indptr) + len(self._links.indices)
        costly = sorted(_sources(tuple(motifs)) & _STEPS.keys())
        return float(linear + sum(_STEPS[source](self.passes).sum() for source in costly))


@dataclass(frozen=True)
class _Formula:
    """count = one total of one pass / repeats − so many copies of each smaller motif."""

    source: str
    total: int
    repeats: int
    overlaps: tuple[tuple[Motif, int], ...]


def _formula(source: str, total: int, repeats: int = 1, **overlaps: int) -> _Formula:
    smaller = tuple((Motif.parse(name), times) for name, times in overlaps.items())
    return _Formula(source, total, repeats, smaller)


@functools.cache
def _formulas() -> dict[str, _Formula]:
    by_spelling = {
        "cycle4": _formula("edges", 0),
        "triangle": _formula("edges", 1, 3),
        "diamond": _formula("edges", 2),
        "paw": _formula("edges", 3, 2),
        "path4": _formula("edges", 4, triangle=3),
        "clique4": _formula("cliques", 0),
        "a-b,a-c,a-d,a-e,b-c,b-d,b-e,c-d,c-e,d-e": _formula("five_cliques", 0),
        "a-b,b-c,c-d,d-e": _formula("nodes", 0, cycle4=4, paw=2, triangle=3),  # path
        "v-a,a-b,b-v,v-c,c-d,d-v": _formula("nodes", 1, diamond=2),  # bowtie
        "v-a,a-b,b-v,v-c,c-d": _formula("nodes", 2, diamond=4, paw=2, triangle=6),  # long tail
        "v-a,v-b,v-c,c-d": _formula("nodes", 3, paw=2),  # fork
        "v-a,a-b,b-v,v-c,v-d": _formula("nodes", 4),  # cricket
        "v-u,u-a,a-v,v-b,u-c": _formula("nodes", 5, 2, diamond=2),  # bull
        "v-u,v-a,a-u,v-b,b-u,v-c": _formula("nodes", 6),  # dart
        "v-u,v-a,a-u,v-b,b-u,v-c,c-u": _formula("nodes", 7, 6),  # book
        "a-b,b-c,c-d,d-e,e-a": _formula("cycles", 0),
        "a-b,b-c,c-d,v-a,v-b,v-c,v-d": _formula("cycles", 1, clique4=12),  # gem
        "v-u,v-a,a-u,v-b,b-u,b-c": _formula("cycles", 2, clique4=12),  # kite
        "a-b,b-c,c-d,d-a,a-e,e-b": _formula("cycles", 3, diamond=4),  # house
        "a-b,b-c,c-d,d-a,a-e": _formula("cycles", 4, diamond=2),  # banner
        "a-x,a-y,a-z,b-x,b-y,b-z": _formula("pairs", 0, 3),
        "a-x,a-y,a-z,b-x,b-y,b-z,x-y": _formula("pairs", 1),
        "a-x,a-y,a-z,b-x,b-y,b-z,x-y,y-z": _formula("pairs", 2, 2),  # wheel
        "a-b,a-x,a-y,b-x,b-y,x-y,a-z": _formula("pairs", 3, 3),
        "a-b,a-x,a-y,b-x,b-y,x-y,a-z,b-z": _formula("pairs", 4),
        "a-b,a-x,a-y,a-z,b-x,b-y,b-z,x-y,y-z": _formula("pairs", 5, 3),
    }
    return {Motif.parse(spelling).name: formula for spelling, formula in by_spelling.items()}


#: The node pass is linear in the edges.
_STEPS: dict[str, Callable[[Passes], np.ndarray]] = {
    "edges": lambda passes: passes.edge_steps,
    "cliques": lambda passes: passes.clique_steps,
    "five_cliques": lambda passes: passes.five_clique_steps,
    "cycles": lambda passes: passes.cycle_steps,
    "pairs": lambda passes: passes.pair_steps,
}


@functools.lru_cache(maxsize=64)
def _sources(motifs: tuple[Motif, ...]) -> frozenset[str]:
    """The passes that these motifs need."""
    sources = set()
    for motif in motifs:
        if formula := _formulas().get(motif.name):
            sources |= {formula.source, *_sources(tuple(other for other, _ in formula.overlaps))}
    if sources - {"cliques", "five_cliques"}:
        sources.add("edges")  # the others read the triangles that it finds on each edge
    return frozenset(sources)


@functools.cache
def _is_star(motif: Motif) -> bool:
    return len(motif.edges) == motif.n_nodes - 1 == motif.adjacency.sum(axis=0).max()
