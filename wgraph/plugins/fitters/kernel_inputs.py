"""The types that compiled kernels take: a network and a prior come as named tuples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wgraph.core.models.prior import Prior
from wgraph.core.networks.dyads import Dyads
from wgraph.core.networks.network import Network

Singles = NDArray[np.float32]
#: An `Adjacency` as a plain tuple. Python passes that to a kernel a microsecond sooner, which
#: counts on small networks.
AdjacencyArrays = tuple[
    NDArray[np.int64], NDArray[np.int32], NDArray[np.int32], NDArray[np.int64], NDArray[np.int32],
    NDArray[np.int32], NDArray[np.bool_],
]  # fmt: skip


class Adjacency(NamedTuple):
    """The edges and the listed unobserved dyads in CSR form, and the hidden groups of `Mask`.

    A node has a row for each of D directions. In a directed network, row 2i holds the targets of
    node i, and row 2i + 1 its sources.
    """

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    values: NDArray[np.int32]  #: the count at each of `indices`; empty for a binary network
    listed_indptr: NDArray[np.int64]
    listed: NDArray[np.int32]
    groups: NDArray[np.int32]  #: (n,) each node's group
    #: (G, G) the pairs of groups whose dyads are unobserved, or lie within a side. In a two-mode
    #: network the last group has no nodes, and sees those of side 1.
    hidden: NDArray[np.bool_]

    @classmethod
    def of(cls, network: Network, rows: Network | None = None) -> Adjacency:
        """`rows` is `unfolded(network)`, if that is at hand."""
        rows, mask = rows or unfolded(network), network.excluded
        links, listed, hidden = rows.links, mask.listed, mask.hidden
        ends, unseen = links.indices, listed.indices
        if network.directed:
            listed = Dyads.from_pairs(2 * listed.pairs() + (0, 1), rows.n_nodes)
            ends, unseen = ends // 2, listed.indices // 2
        if network.sides is not None:
            hidden = np.pad(hidden, (0, 1))
            hidden[-1] = hidden[:, -1] = np.arange(len(hidden)) % 2 == 0
        arrays = links.indptr, ends, link_values(rows), listed.indptr, unseen, mask.groups, hidden
        for array in arrays:  # Numba compiles anew for arrays that can be written
            array.flags.writeable = False
        return cls(*arrays)


def unfolded(network: Network) -> Network:
    """A directed network's edges as two-mode ones: node i is a source at 2i, a target at 2i + 1."""
    if not network.directed:
        return network
    sides = np.tile([0, 1], network.n_nodes)
    return Network.from_edges(2 * network.edges + (0, 1), sides=sides, values=network.values)


def link_values(network: Network) -> NDArray[np.int32]:
    """The count at each of `network.links.indices`, or nothing for a binary network."""
    return np.array(() if network.values is None else network.value_matrix.data, np.int32)


class Hyperparameters(NamedTuple):
    """The numbers of a `Prior`, and what they are the prior of."""

    a: float
    eta: float
    zeta: float
    counts: bool = False  #: Poisson-Gamma, and not Bernoulli-Beta
    two_mode: bool = False  #: each side has proportions of its own

    @classmethod
    def of(cls, network: Network, prior: Prior) -> Hyperparameters:
        kind = network.values is not None, network.sides is not None
        return cls(prior.a, prior.eta, prior.zeta, *kind)
