"""The pairs that may be primary edges, as the kernels of closure and reciprocity hold them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wgraph.core.networks.dyads import numbered_ends
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints


class Slots(NamedTuple):
    """A slot for each edge, in their order, and then one for each unobserved dyad.

    A directed network has two roles, source and target, and an undirected one has one.
    """

    n_edges: int
    starts: NDArray[np.int64]  #: (R, n + 1) where each node's ends start, in each role
    partners: NDArray[np.int32]  #: (ends,) the node at the other end
    of_end: NDArray[np.int32]  #: (ends,) its slot
    reverse: NDArray[np.int32]  #: (slots,) that of the pair the other way round, or −1


class Layer(NamedTuple):
    """One draw of which slots are primary, and of the mechanisms' rates."""

    is_primary: NDArray[np.bool_]  #: (slots,)
    closers: Floats  #: (n,) the rate at which each node's wedges close; all 0 without closure
    reply: Floats  #: (1,) the rate at which a primary arc is returned
    degrees: NDArray[np.int32]  #: (R, n) in primary edges
    closing: Floats  #: (slots,) the sum of `closers` over the pair's wedges
    missed: Floats  #: (slots,) exp(−closing), which spares the exponentials
    of_nodes: Floats  #: (2, n) room for the node in hand's numbers with each other node
    found: NDArray[np.int32]  #: (n,) and for a list of slots
    marks: NDArray[np.int32]  #: (R, n) each node's slot with the node in hand, or −1


def slot_pairs(network: Network) -> Ints:
    """(slots, 2)"""
    return np.concatenate([network.edges, network.mask.pairs()])


def make_slots(network: Network) -> Slots:
    pairs, n = slot_pairs(network).astype(np.int64), network.n_nodes
    starts, partners, of_end = numbered_ends(pairs, n, network.directed)
    reverse = np.arange(len(pairs), dtype=np.int32)
    if network.directed:
        reverse[:] = -1
        _, own, other = np.intersect1d(pairs @ [n, 1], pairs @ [1, n], return_indices=True)
        reverse[own] = other
    return Slots(network.n_edges, starts, partners, of_end.astype(np.int32), reverse)


def make_layer(slots: Slots) -> Layer:
    """Every edge is primary, and no mechanism is at work."""
    size, shape = len(slots.reverse), (len(slots.starts), slots.starts.shape[1] - 1)
    return Layer(
        is_primary=np.arange(size) < slots.n_edges,
        closers=np.zeros(shape[1]),
        reply=np.zeros(1),
        degrees=np.zeros(shape, np.int32),
        closing=np.zeros(size),
        missed=np.ones(size),
        of_nodes=np.zeros((2, shape[1])),
        found=np.zeros(shape[1], np.int32),
        marks=np.full(shape, -1, np.int32),
    )
