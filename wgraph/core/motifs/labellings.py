"""The blocks of a motif's nodes, given that the motif is present: marginals and exact draws."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.motifs import labelling_kernels as kernels
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.urn import Urn


class Coupling(NamedTuple):
    """How the labelled second copies of a motif depend on the first. One entry per pair."""

    #: The weight of the second copy over all its labellings, given the shared nodes' blocks.
    rooted: Floats
    #: The factors by which the first copy changes the chances of the second's nodes, and edges.
    node_ratio: Floats
    edge_ratio: Floats
    #: Their first-order terms: from two nodes in one block, two edges in one cell, a shared edge.
    same_block: Floats
    same_cell: Floats
    same_dyad: Floats


def enumerated_probability(urn: Urn, adjacency: Ints) -> float:
    """The chance of any small graph, at a cost of Q^(nodes − 1) steps."""
    weight = _sum_labellings(urn, adjacency, np.empty(0), *_layout(0, 0))
    return weight / urn.total_weight(len(adjacency))


class Labellings:
    """A motif's labellings under an urn, summed over each node in turn: k · Q^(k − 1) numbers."""

    def __init__(self, urn: Urn, motif: Motif) -> None:
        self.urn, self.motif = urn, motif
        self._links, self._edges = _arrays(motif)
        self._offsets, self._strides = _layout(motif.n_nodes, urn.n_blocks)
        self._table = np.zeros(self._offsets[-1])
        self.weight = _sum_labellings(urn, self._links, self._table, self._offsets, self._strides)
        #: How much a node in a block, or an edge in a cell, raises the chance of the next one.
        self.node_gains = urn.replacement / urn.sizes
        self.edge_gains = (1 / urn.connectivity - 1) * urn.looseness / (1 + urn.looseness)

    @property
    def probability(self) -> float:
        return min(self.weight / self.urn.total_weight(self.motif.n_nodes), 1.0)

    def marginal(self, *nodes: int) -> Floats:
        """The joint law of the blocks of one or two nodes, with an axis for each."""
        mask, urn = sum(1 << node for node in nodes), self.urn
        if len(nodes) == self.motif.n_nodes:
            return urn.dyad_weights * urn.edge_steps[0] / self.weight
        part = self._table[self._offsets[mask] : self._offsets[mask + 1]] / self.weight
        part = part.reshape((urn.n_blocks,) * len(nodes))
        return part if nodes[0] <= nodes[-1] else part.T

    @functools.cached_property
    def edge_marginals(self) -> Floats:
        """(edges, Q, Q) the joint law of the blocks at the ends of each edge."""
        return np.array([self.marginal(*edge) for edge in self.motif.edges])

    def complete(self, labels: Ints, rng: np.random.Generator) -> Floats:
        """Draw the labels that are −1 in (n, k) `labels`. Returns the weight of those given."""
        urn, given = self.urn, np.zeros(len(labels))
        q, k = urn.n_blocks, self.motif.n_nodes
        kernels.complete_labellings(
            labels,
            rng.random(labels.shape),
            self._links,
            urn.node_steps,
            urn.edge_steps,
            self._table,
            self._offsets,
            self._strides,
            np.zeros(q, np.int64),
            np.zeros((q, q), np.int64),
            np.empty((k, q)),
            given,
        )
        return given

    def couple(
        self, firsts: Ints, matches: Ints, kinds: Ints, rng: np.random.Generator
    ) -> Coupling:
        """Draw a second copy for each labelled first copy, overlapping it as `matches[kinds]`."""
        urn, chosen = self.urn, matches[kinds]
        seconds = np.where(chosen < 0, -1, np.take_along_axis(firsts, chosen, axis=1))
        given = self.complete(seconds, rng)
        q, couplings = urn.n_blocks, np.empty((7, len(firsts)))
        kernels.couple_labellings(
            firsts,
            seconds,
            kinds,
            matches,
            self._edges,
            self._links,
            urn.node_steps,
            urn.edge_steps,
            self.node_gains,
            self.edge_gains,
            np.zeros((2, q), np.int64),
            np.zeros((2, q, q), np.int64),
            couplings,
        )
        shared_nodes, edges_alone, *others = couplings
        has_own_node = (matches < 0).any(axis=1)[kinds]
        return Coupling(np.where(has_own_node, given / shared_nodes, edges_alone), *others)


def _sum_labellings(urn: Urn, links: Ints, table: Floats, offsets: Ints, strides: Ints) -> float:
    k, q = len(links), urn.n_blocks
    return kernels.sum_labellings(
        links,
        urn.node_steps,
        urn.edge_steps,
        table,
        offsets,
        strides,
        np.full(k, -1, np.int64),
        np.zeros(q, np.int64),
        np.zeros((q, q), np.int64),
        np.empty((k, q)),
        np.empty(k),
    )


@functools.cache
def _arrays(motif: Motif) -> tuple[Ints, Ints]:
    return motif.adjacency.copy(), np.array(motif.edges, dtype=np.int64)


@functools.cache
def _layout(n_nodes: int, q: int) -> tuple[Ints, Ints]:
    """Where each proper subset of the nodes starts in the table, and each node's stride there."""
    members = np.arange(2**n_nodes - 1, dtype=np.int64)[:, None] >> np.arange(n_nodes) & 1
    later = members.sum(axis=1, keepdims=True) - members.cumsum(axis=1)
    return np.concatenate([[0], np.cumsum(q ** members.sum(axis=1))]), members * q**later
