"""Populations: kinds of node from which graphs are simulated, for urns and for posterior draws."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wgraph.core.fits.draws import Draws
from wgraph.core.fits.edge_kernels import fill_rows
from wgraph.core.fits.fit import LEAST_WEIGHT
from wgraph.core.fits.replicates import draw_pairs, usable
from wgraph.core.motifs.moments.urn import Replacement, Urn
from wgraph.core.networks.network import Dyads, Network
from wgraph.core.runtime.arrays import Floats, Ints

#: A simulated graph's edges, and its nodes' sides if it has two.
Simulated = tuple[Dyads, Ints | None]


@dataclass(frozen=True, eq=False)
class Population:
    """M kinds of node, in order of block. Kinds i and j are linked with chance 1 − exp(−rate).

    The rate is `activities[0, i] * activities[-1, j] * omega[blocks[i], blocks[j]]`.
    """

    blocks: Ints  #: (M,)
    activities: Floats  #: (1 or 2, M)
    sizes: Floats  #: (M,) the balls that each kind starts with
    sides: Ints  #: (M,) all 0, unless there are two
    replacement: Replacement
    draw_omega: Callable[[np.random.Generator], Floats]
    visible: float = 1.0  #: the chance that an edge is seen
    #: (M,) the network's node that each kind is, if it keeps that node's unobserved dyads.
    nodes: Ints | None = None

    @classmethod
    def of_urn(cls, urn: Urn) -> Population:
        """A kind for each block."""
        q = urn.n_blocks
        sides = np.zeros(q, np.int64) if urn.sides is None else urn.sides
        kinds = np.arange(q), np.ones((1, q)), urn.sizes, sides
        return cls(*kinds, urn.replacement, urn.draw_rates, urn.visible)

    def graphs(self, network: Network, rng: np.random.Generator) -> Iterator[Simulated]:
        """Graphs of the network's kind and size, independent given one draw of the parameters."""
        omega = usable(self.draw_omega(rng), self.blocks, self.sides, network.directed)
        shares = rng.standard_gamma(self.sizes) if self.replacement > 0 else self.sizes
        while True:
            yield self._graph(network, self._members(network, shares, rng), omega, rng)

    def _members(self, network: Network, shares: Floats, rng: np.random.Generator) -> Ints:
        """(n,) each node's kind, in increasing order."""
        copies = self.sizes.astype(np.int64)
        if self.replacement >= 0:
            for side, size in enumerate(side_sizes(network)):
                own = self.sides == side
                copies[own] = rng.multinomial(size, shares[own] / shares[own].sum())
        return np.repeat(np.arange(len(copies)), copies)

    def _graph(
        self, network: Network, members: Ints, omega: Floats, rng: np.random.Generator
    ) -> Simulated:
        bounds = np.arange(len(omega) + 1)
        cells = bounds[[0, -1]], np.searchsorted(self.blocks[members], bounds), bounds[:-1]
        first, second = draw_pairs(cells, self.activities.take(members, 1), omega, network, rng)
        if self.nodes is not None and network.n_unobserved:
            seen = ~network.is_unobserved(self.nodes[first], self.nodes[second])
            first, second = first[seen], second[seen]
        elif self.visible < 1:
            seen = rng.random(len(first)) < self.visible
            first, second = first[seen], second[seen]
        indptr = np.zeros(len(members) + 2, np.int64)
        indices = np.empty(len(first) * (1 if network.directed else 2), np.int32)
        fill_rows(first, second, network.directed, indptr, indices)
        sides = None if network.sides is None else self.sides[members]
        return Dyads(indptr[:-1], indices, network.directed), sides


@dataclass(frozen=True, eq=False)
class Draw:
    """One posterior draw, with its nodes in order of block."""

    draws: Draws
    index: int
    #: 1 for new nodes and parameters, 0 for new nodes at the parameters' means, and −1 for the same
    #: nodes with new parameters.
    replacement: Replacement

    @cached_property
    def omega_law(self) -> tuple[Floats, Floats]:
        """(Q, Q) the shapes and the rates of omega."""
        shapes, rates = self.draws.shapes[self.index], self.draws.rates[self.index]
        return shapes.astype(np.float64), rates.astype(np.float64)

    def population(self, sides: Ints, visible: float) -> Population:
        """A kind for each node. New nodes are copies of these, as in the draw's graphon."""
        labels, (shapes, rates) = self.draws.labels[self.index], self.omega_law
        order, keeps_nodes = np.argsort(labels, kind="stable"), self.replacement < 0
        return Population(
            labels[order].astype(np.int64),
            self.draws.activities[self.index].take(order, axis=1).astype(np.float64),
            np.ones(len(order)),
            sides[order].astype(np.int64),
            self.replacement,
            lambda rng: (rng.standard_gamma(shapes) if self.replacement else shapes) / rates,
            1.0 if keeps_nodes else visible,
            order if keeps_nodes else None,
        )


def spread_over(
    weights: Floats, n_draws: Sequence[int], size: int, offset: float
) -> list[tuple[int, int, int]]:
    """A systematic sample, as triples of a fit's index, its draw's, and how often that came before.

    `offset` is uniform between 0 and 1.
    """
    sources = [
        (index, draw, weight / count)
        for index, (weight, count) in enumerate(zip(weights, n_draws, strict=True))
        for draw in range(count if weight >= LEAST_WEIGHT else 0)
    ]
    ends = np.cumsum([weight for _, _, weight in sources])
    times = np.diff(np.floor(ends / ends[-1] * size + offset).astype(int), prepend=0)
    pairs = zip(sources, times.tolist(), strict=True)
    return [(index, draw, again) for (index, draw, _), n in pairs for again in range(n)]


def side_sizes(network: Network) -> list[int]:
    return [network.n_nodes] if network.sides is None else np.bincount(network.sides).tolist()
