"""A network of any kind as the pairs that a redraw may move, and the pairs that it must avoid."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Ints

#: What an end of a tie is to its node. The other end of a tie with the role r has the role −r % 3.
MUTUAL, OUT, IN = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Ties:
    """A tie is a linked pair: an undirected edge, two opposite arcs, or one arc alone."""

    network: Network
    ends: Ints  #: (m, 2) the mutual ties, which undirected edges are, and then the lone arcs
    n_mutual: int
    closed: Ints  #: (c, 2) listed pairs that are unobserved in either direction, with i < j
    kept: Ints  #: (k, 2) observed arcs within closed pairs. They stay where they are.

    @classmethod
    def of(cls, network: Network) -> Ties:
        edges, listed = network.edges.astype(np.int32), network.mask.listed.pairs()
        closed = np.unique(np.sort(listed, axis=1), axis=0).astype(np.int32)
        if not network.directed:
            return cls(network, edges, len(edges), closed, edges[:0])
        sources, targets = edges.T
        stuck = network.mask.listed.contains(targets, sources)
        returned = network.links.contains(targets, sources)
        mutual, lone = edges[returned & (sources < targets)], edges[~returned & ~stuck]
        return cls(network, np.concatenate([mutual, lone]), len(mutual), closed, edges[stuck])

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def n_roles(self) -> int:
        return 3 if self.network.directed else 1

    @property
    def roles(self) -> Ints:
        """(m, 2) the role of each end."""
        roles = np.full(self.ends.shape, MUTUAL, np.int32)
        roles[self.n_mutual :] = OUT, IN
        return roles

    @cached_property
    def degrees(self) -> Ints:
        """(n, roles) each node's ends of each role."""
        shape = self.network.n_nodes, self.n_roles
        cells = self.ends.astype(np.int64) * self.n_roles + self.roles
        return np.bincount(cells.ravel(), minlength=shape[0] * shape[1]).reshape(shape)

    @property
    def sides(self) -> Ints:
        """(n,) each node's side, which is 0 unless the network is two-mode."""
        sides = self.network.sides
        return np.zeros(self.network.n_nodes, np.int32) if sides is None else sides.astype(np.int32)
