"""Block models as urns: the one description from which every motif moment is computed.

Give a few nodes their blocks one after another, and then ask for their edges one after another.
With the parameters integrated out, the chance of each step depends only on how many earlier nodes
fell in the same block, or how many earlier edges in the same cell (a pair of blocks).
"""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from wgraph.core.arrays import ArrayValue, Floats, Ints
from wgraph.core.network import Network
from wgraph.core.posterior import Posterior
from wgraph.core.prior import Prior

# Two copies of a motif on five nodes have at most this many nodes, and edges.
_MOST_NODES, _MOST_EDGES = 10, 20


@dataclass(frozen=True, eq=False)
class Urn(ArrayValue):
    """A law for graphs in which all nodes play the same part."""

    sizes: Floats  #: (Q,) how many balls each block starts with
    #: What a draw adds to its block: 1 for Dirichlet proportions, 0 for known proportions, and −1
    #: for blocks of known sizes, whose nodes are drawn without replacement.
    replacement: Literal[1, 0, -1]
    connectivity: Floats  #: (Q, Q) the mean of each cell's Beta law
    looseness: Floats  #: (Q, Q) 1 / (eta + zeta) of that law; 0 for a known connectivity
    visible: float = 1.0  #: the chance that an edge is seen

    def __post_init__(self) -> None:
        for name in ("sizes", "connectivity", "looseness"):
            self._freeze(name)

    def __hash__(self) -> int:
        return self.digest

    @classmethod
    def of_posterior(cls, posterior: Posterior, visible: float = 1.0) -> Urn:
        """Proportions and connectivities are drawn from their posterior."""
        looseness = 1 / posterior.parameters.sum(axis=0)
        return cls(posterior.a, 1, posterior.connectivity, looseness, visible)

    @classmethod
    def at_mean(cls, posterior: Posterior, visible: float = 1.0) -> Urn:
        """Proportions and connectivities are held at their posterior means."""
        return cls(
            posterior.a, 0, posterior.connectivity, np.zeros_like(posterior.connectivity), visible
        )

    @classmethod
    def given_labels(cls, network: Network, labels: Ints, prior: Prior) -> Urn:
        """Nodes keep these blocks, and connectivities are drawn given them and the network.

        The cells share one Beta prior between them, in proportion to their dyads. A whole prior
        for each would add an edge to every cell, which motif counts notice. An unobserved dyad
        is a non-edge here, as it is in the counts.
        """
        _, first, blocks = np.unique(labels, return_index=True, return_inverse=True)
        # Numbered by first member, so that equal partitions give equal urns.
        blocks = first.argsort().argsort()[blocks]
        sizes = np.bincount(blocks).astype(np.float64)
        q, links = sizes.size, network.links
        cells = np.repeat(blocks * q, network.degrees) + blocks[links.indices]
        once = 1 / (1 + np.eye(q))
        edges = np.bincount(cells, minlength=q * q).reshape(q, q) * once
        # A block of one node has no dyad inside it, so any law will do there.
        dyads = np.maximum((np.outer(sizes, sizes) - np.diag(sizes)) * once, 1.0)
        share = dyads / max(network.n_nodes * (network.n_nodes - 1) // 2, 1)
        total = dyads + share * (prior.eta + prior.zeta)
        return cls(sizes, -1, (edges + share * prior.eta) / total, 1 / total)

    @property
    def n_blocks(self) -> int:
        return self.sizes.size

    @cached_property
    def digest(self) -> int:
        """A number that equal urns share, in every process."""
        return zlib.crc32(self.connectivity.tobytes())

    @property
    def keeps_blocks(self) -> bool:
        return self.replacement < 0

    @cached_property
    def node_steps(self) -> Floats:
        """[j, q]: the weight of block q when j earlier nodes are in it. See `total_weight`."""
        earlier = np.arange(_MOST_NODES + 1)[:, None]
        return np.maximum(self.sizes + self.replacement * earlier, 0.0) / self.sizes.sum()

    @cached_property
    def edge_steps(self) -> Floats:
        """[j, q, l]: the chance of an edge in cell (q, l) when j earlier edges are in it."""
        pull = np.arange(_MOST_EDGES + 1)[:, None, None] * self.looseness
        return self.visible * (self.connectivity + pull) / (1 + pull)

    @cached_property
    def dyad_weights(self) -> Floats:
        """(Q, Q) the product of the node steps of two nodes in these blocks."""
        first, second = self.node_steps[:2]
        weights = np.outer(first, first)
        np.fill_diagonal(weights, first * second)
        return weights

    @cached_property
    def node_gains(self) -> Floats:
        """(Q,) the share by which one node in a block raises the step of the next."""
        return self.replacement / self.sizes

    @cached_property
    def edge_gains(self) -> Floats:
        """(Q, Q) likewise for edges: each connectivity's variance over its squared mean."""
        return (1 / self.connectivity - 1) * self.looseness / (1 + self.looseness)

    def total_weight(self, n_drawn: int) -> float:
        """The sum, over all labellings of so many nodes, of the product of their node steps."""
        return float(self._total_weights[n_drawn])

    @cached_property
    def _total_weights(self) -> Floats:
        steps = 1 + self.replacement * np.arange(_MOST_NODES) / self.sizes.sum()
        return np.concatenate([[1.0], np.cumprod(np.maximum(steps, 0.0))])
