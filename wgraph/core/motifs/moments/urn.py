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

from wgraph.core.models.laws import BERNOULLI
from wgraph.core.models.posterior import Posterior
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.moments.nonzero import nonzero_steps
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints

# Two copies of a motif on five nodes have at most this many nodes, and a directed motif on six
# this many edges.
_MOST_NODES, _MOST_EDGES = 10, 30
_TINY = 2.0**-53

#: What a draw adds to its block: 1 for Dirichlet proportions, 0 for known proportions, and −1 for
#: blocks of known sizes, whose nodes are drawn without replacement.
Replacement = Literal[1, 0, -1]


@dataclass(frozen=True, eq=False)
class Urn(ArrayValue):
    """A law for graphs in which all nodes, or all of one side, play the same part."""

    sizes: Floats  #: (Q,) how many balls each block starts with
    replacement: Replacement
    connectivity: Floats  #: (Q, Q) the mean of each cell's Beta law
    looseness: Floats  #: (Q, Q) 1 / (eta + zeta) of that law; 0 for a known connectivity
    visible: float = 1.0  #: the chance that an edge is seen
    sides: Ints | None = None  #: (Q,) each block's side, if there are two
    #: If so, a connectivity is a rate, its looseness is 1 / zeta, and an edge is a count above 0.
    of_counts: bool = False

    def __post_init__(self) -> None:
        for name in ("sizes", "connectivity", "looseness"):
            self._freeze(name)
        if self.sides is not None:
            self._freeze("sides", np.int64)

    def __hash__(self) -> int:
        return self.digest

    @classmethod
    def of_posterior(cls, posterior: Posterior, visible: float = 1.0) -> Urn:
        """Proportions and connectivities are drawn from their posterior."""
        of_counts, parameters = posterior.model != BERNOULLI, posterior.parameters
        looseness = 1 / (parameters[1] if of_counts else parameters.sum(axis=0))
        law = posterior.model.mean(*parameters), looseness
        return cls(posterior.a, 1, *law, visible, posterior.sides, of_counts)

    @classmethod
    def at_mean(cls, posterior: Posterior, visible: float = 1.0) -> Urn:
        """Proportions and connectivities are held at their posterior means."""
        means = posterior.connectivity
        chances = means if posterior.model == BERNOULLI else -np.expm1(-means)
        return cls(posterior.a, 0, chances, np.zeros_like(chances), visible, posterior.sides)

    @classmethod
    def given_labels(cls, network: Network, labels: Ints, prior: Prior) -> Urn:
        """Nodes keep these blocks, and connectivities are drawn given them and the network.

        The cells share one Beta prior between them, in proportion to their dyads. A whole prior
        for each would add an edge to every cell, which motif counts notice. An unobserved dyad
        is a non-edge here, as it is in the counts, and a count above 0 is one edge.
        """
        _, first, blocks = np.unique(labels, return_index=True, return_inverse=True)
        # Numbered by first member, so that equal partitions give equal urns.
        blocks = first.argsort().argsort()[blocks]
        sizes = np.bincount(blocks).astype(np.float64)
        q, links = sizes.size, network.links
        cells = np.repeat(blocks * q, np.diff(links.indptr)) + blocks[links.indices]
        once = 1 / (1 + np.eye(q) * (not network.directed))
        edges = np.bincount(cells, minlength=q * q).reshape(q, q) * once
        # A block of one node has no dyad inside it, so any law will do there.
        dyads = np.maximum((np.outer(sizes, sizes) - np.diag(sizes)) * once, 1.0)
        share = dyads / max(network.n_dyads, 1)
        prior = prior if network.values is None else Prior()
        total = dyads + share * (prior.eta + prior.zeta)
        sides = None if network.sides is None else network.sides[np.sort(first)]
        return cls(sizes, -1, (edges + share * prior.eta) / total, 1 / total, sides=sides)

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
        if self.of_counts:
            shapes, rates = self.connectivity / self.looseness, 1 / self.looseness
            return self.visible * nonzero_steps(shapes, rates, _MOST_EDGES + 1)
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
        if self.of_counts:
            return self.edge_steps[1] / self.edge_steps[0] - 1
        return (1 / self.connectivity - 1) * self.looseness / (1 + self.looseness)

    def draw_rates(self, rng: np.random.Generator) -> Floats:
        """(Q, Q) a draw of each cell's rate, such that an edge has the chance 1 − exp(−rate)."""
        chances = self.connectivity
        if self.of_counts:
            return rng.gamma(chances / self.looseness, self.looseness)
        if self.looseness.any():
            chances = rng.beta(chances / self.looseness, (1 - chances + _TINY) / self.looseness)
        return -np.log1p(-np.minimum(chances, 1 - _TINY))

    def total_weight(self, n_drawn: int) -> float:
        """The sum, over all labellings of so many nodes, of the product of their node steps."""
        return float(self._total_weights[n_drawn])

    @cached_property
    def _total_weights(self) -> Floats:
        steps = 1 + self.replacement * np.arange(_MOST_NODES) / self.sizes.sum()
        return np.concatenate([[1.0], np.cumprod(np.maximum(steps, 0.0))])
