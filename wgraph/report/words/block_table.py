"""A network summed by the blocks of a fit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wgraph.core.fits.fit import Fit
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.report.words.degree_null import Cells, DegreeNull, one_hot


@dataclass(frozen=True, eq=False)
class BlockTable:
    """The network summed by block, with each node in its likeliest one.

    Tables are (Q, Q) over ordered pairs of nodes, so an undirected edge is in them both ways round.
    """

    network: Network
    fit: Fit

    @cached_property
    def labels(self) -> Ints:
        return self.fit.labels

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.labels, minlength=self.fit.q)

    @cached_property
    def sides(self) -> Ints:
        """(Q,) each block's side: all 0 unless the network is two-mode."""
        sides = self.fit.posterior.sides
        return np.zeros(self.fit.q, np.int64) if sides is None else sides.astype(np.int64)

    @cached_property
    def totals(self) -> Floats:
        """The number of edges, or the sum of their counts."""
        (first, second), q = self.labels[self.network.edges.T], self.fit.q
        totals = np.bincount(first * q + second, self.network.values, q * q).reshape(q, q)
        return (totals if self.network.directed else totals + totals.T).astype(np.float64)

    @cached_property
    def pairs(self) -> Floats:
        """The number of observed dyads."""
        if self.network.n_unobserved:
            members = np.eye(self.fit.q)[self.labels]
            return members.T @ self.network.observed_sums(members)
        pairs = (np.outer(self.sizes, self.sizes) - np.diag(self.sizes)).astype(np.float64)
        return pairs * (self.sides[:, None] != self.sides) if self.sides.any() else pairs

    @cached_property
    def densities(self) -> Floats:
        """The share of dyads that are edges, or their mean count. 0 where there is no dyad."""
        return self.totals / np.maximum(self.pairs, 1)

    @cached_property
    def mean_degrees(self) -> Floats:
        degrees = np.bincount(self.labels, self.network.degrees, self.fit.q)
        return degrees / np.maximum(self.sizes, 1)

    @cached_property
    def usual_degrees(self) -> Floats:
        """(Q,) the mean degree of all the nodes on each block's side."""
        degrees = np.bincount(self.sides, self.mean_degrees * self.sizes)
        return (degrees / np.bincount(self.sides, self.sizes))[self.sides]

    @cached_property
    def null(self) -> DegreeNull:
        return DegreeNull(self.network)

    @cached_property
    def cells(self) -> Cells:
        """`totals`, beside what degrees alone give."""
        return self.null.cells(one_hot(self.labels, self.fit.q))

    def best_connected(self, blocks: ArrayLike) -> list[str]:
        """The names of these blocks' nodes, by falling degree."""
        nodes = np.flatnonzero(np.isin(self.labels, blocks))
        order = np.argsort(-self.network.degrees[nodes], kind="stable")
        return [self.network.node_names[node] for node in nodes[order].tolist()]

    def density(self, first: NDArray[np.bool_], second: NDArray[np.bool_]) -> float:
        """Between two sets of blocks, in both directions together."""
        cells = np.outer(first, second) | np.outer(second, first)
        return float(self.totals[cells].sum() / max(self.pairs[cells].sum(), 1))
