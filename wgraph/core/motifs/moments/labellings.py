"""The blocks of a motif's nodes, given that the motif is present: marginals and exact draws."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from wgraph.core.motifs.moments import labelling_kernels as kernels
from wgraph.core.motifs.moments.urn import Urn
from wgraph.core.motifs.motif import Motif
from wgraph.core.runtime.arrays import Floats, Ints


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
        self.urn = urn
        self._links, self.edges = _arrays(motif)
        k, q = len(self._links), urn.n_blocks
        self._offsets, self._strides = _layout(k, q)
        self._table = np.zeros(self._offsets[-1])
        self.weight = _sum_labellings(urn, self._links, self._table, self._offsets, self._strides)
        self.probability = min(self.weight / urn.total_weight(k), 1.0)

    @functools.cached_property
    def node_marginals(self) -> Floats:
        """(k, Q) the law of each node's block."""
        starts = self._offsets[1 << np.arange(len(self._links))]
        return self._table[starts[:, None] + np.arange(self.urn.n_blocks)] / self.weight

    @functools.cached_property
    def pair_marginals(self) -> Floats:
        """(k, k, Q, Q) the joint law of the blocks of two different nodes."""
        urn, k = self.urn, len(self._links)
        if k == 2:
            return np.tile(urn.dyad_weights * urn.edge_steps[0] / self.weight, (2, 2, 1, 1))
        return self._table[_pair_positions(k, urn.n_blocks)] / self.weight

    @functools.cached_property
    def edge_marginals(self) -> Floats:
        """(edges, Q, Q) the joint law of the blocks at the ends of each edge."""
        return self.pair_marginals[self.edges[:, 0], self.edges[:, 1]]

    def complete(self, labels: Ints, rng: np.random.Generator) -> None:
        """Draw the labels that are −1 in (n, k) `labels`, given the others."""
        self._complete(labels, np.empty((len(labels), 0), dtype=np.int64), rng)

    def _complete(self, labels: Ints, favoured: Ints, rng: np.random.Generator) -> Floats:
        urn, given = self.urn, np.zeros(len(labels))
        q, k = urn.n_blocks, len(self._links)
        kernels.complete_labellings(
            labels,
            favoured,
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
        """Draw a second copy for each labelled first copy, overlapping it as `matches[kinds]`.

        The copies depend on each other only where their blocks coincide, which can be rare. So the
        second favours the blocks of the first, and `rooted` carries the importance weight.
        """
        urn, chosen = self.urn, matches[kinds]
        seconds = np.where(chosen < 0, -1, np.take_along_axis(firsts, chosen, axis=1))
        given = self._complete(seconds, firsts, rng)
        q, couplings = urn.n_blocks, np.empty((7, len(firsts)))
        kernels.couple_labellings(
            firsts,
            seconds,
            kinds,
            matches,
            self.edges,
            self._links,
            urn.node_steps,
            urn.edge_steps,
            urn.node_gains,
            urn.edge_gains,
            np.zeros((2, q), np.int64),
            np.zeros((2, q, q), np.int64),
            couplings,
        )
        shared_nodes, edges_alone, *others = couplings
        has_own_node = matches.min(axis=1)[kinds] < 0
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


@functools.lru_cache(maxsize=128)
def _pair_positions(n_nodes: int, q: int) -> Ints:
    """[i, j, q, l]: where the table has node i in block q and node j in block l."""
    offsets, strides = _layout(n_nodes, q)
    i, j, first, second = np.ogrid[:n_nodes, :n_nodes, :q, :q]
    mask = 1 << i | 1 << j
    return offsets[mask] + strides[mask, i] * first + strides[mask, j] * second
