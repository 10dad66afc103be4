"""Super-motifs: the ways in which two copies of a motif can share nodes."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from wgraph.core.motifs.motif import Motif
from wgraph.core.runtime.arrays import Floats, Ints

#: Marks a node of the second copy that is not a node of the first.
OWN = -1


@dataclass(frozen=True, eq=False)
class Overlaps:
    """One overlap of each kind, from disjoint copies (the first) to equal copies (`same`)."""

    motif: Motif
    #: (O, k): for each node of the second copy, the node of the first that it is, or OWN.
    matches: Ints
    multiplicity: Ints  #: (O,) how many matches are of that kind, by the motif's symmetries
    n_shared: Ints  #: (O,)
    same: int

    def shared_nodes(self, size: int) -> tuple[Ints, Ints, Ints]:
        """The kinds that share `size` nodes, and those nodes in each copy, as (size, kinds)."""
        kinds = np.flatnonzero(self.n_shared == size)
        rows, second = np.nonzero(self.matches[kinds] != OWN)
        first = self.matches[kinds[rows], second]
        return kinds, first.reshape(-1, size).T, second.reshape(-1, size).T

    def shares(self, n_nodes: int) -> Floats:
        """(O,) the chance of each kind, for two copies placed at random in a graph."""
        k = self.motif.n_nodes
        by_size = [math.perm(n_nodes - k, k - s) / math.perm(n_nodes, k) for s in range(k + 1)]
        return self.multiplicity * np.array(by_size)[self.n_shared]

    @functools.cached_property
    def unions(self) -> list[Ints]:
        """The adjacency matrix of each super-motif."""
        k, unions = self.motif.n_nodes, []
        first, second = np.array(self.motif.edges).T
        for match in self.matches:
            own = match == OWN
            nodes = np.where(own, k - 1 + np.cumsum(own), match)
            union = np.zeros((k + own.sum(),) * 2, dtype=np.int64)
            union[first, second] = union[nodes[first], nodes[second]] = 1
            unions.append(np.maximum(union, union.T))
        return unions


@functools.cache
def overlaps_of(motif: Motif) -> Overlaps:
    k, adjacency = motif.n_nodes, motif.adjacency
    orders = np.array(list(itertools.permutations(range(k))))
    symmetric = (adjacency[orders[:, :, None], orders[:, None, :]] == adjacency).all(axis=(1, 2))
    matches, swapped = _matches(k)
    digits = (k + 1) ** np.arange(k)
    index = np.empty((k + 1) ** k, dtype=np.int64)
    index[(matches + 1) @ digits] = np.arange(len(matches))
    # A kind is named by its first match, over renumbering either copy and swapping the two.
    renumbered = index[(matches[:, orders[symmetric]] + 1) @ digits]
    kinds = np.arange(len(matches))
    for _ in range(2):
        kinds = kinds[renumbered].min(axis=1)
        kinds = np.minimum(kinds, kinds[index[(swapped + 1) @ digits]])
    chosen, multiplicity = np.unique(kinds, return_counts=True)
    same = np.searchsorted(chosen, kinds[index[np.arange(1, k + 1) @ digits]])
    n_shared = (matches[chosen] != OWN).sum(axis=1)
    return Overlaps(motif, matches[chosen], multiplicity, n_shared, int(same))


@functools.cache
def _matches(k: int) -> tuple[Ints, Ints]:
    """Every partial one-to-one map between two copies' nodes, smallest first, and its inverse."""
    maps = [
        dict(zip(second, first, strict=True))
        for size in range(k + 1)
        for second in itertools.combinations(range(k), size)
        for first in itertools.permutations(range(k), size)
    ]
    inverses = [{first: second for second, first in pairs.items()} for pairs in maps]
    forward, backward = (
        np.array([[pairs.get(node, OWN) for node in range(k)] for pairs in which])
        for which in (maps, inverses)
    )
    return forward, backward
