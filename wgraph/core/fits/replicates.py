"""Drawing a network from a block model's rates, in time that grows with its edges."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wgraph.core.networks.covariates import Covariate
from wgraph.core.networks.network import LARGEST_COUNT, Network
from wgraph.core.runtime.arrays import Floats, Ints

#: So many categories whose effect is above this get proposals of their own.
_MOST_CATEGORIES, _STRONG_EFFECT = 5, 0.5
_LARGEST_LOG = 200


@dataclass(frozen=True)
class Rates:
    """Pair (i, j) has the rate activity × activity × omega × exp(effects · its covariates).

    Its count is Poisson, and an edge is a count above 0.
    """

    labels: Ints  #: (n,)
    activities: Floats  #: (1 or 2, n)
    omega: Floats  #: (Q, Q), of which an undirected network uses the upper triangle
    effects: Sequence[tuple[Covariate, float]] = ()

    def draw(self, network: Network, rng: np.random.Generator) -> Network:
        """Pairs are proposed at rates that are no lower than theirs, and then thinned.

        A shared category multiplies a rate by 1 + (exp(effect) − 1). Multiplied out, each set of
        categories adds proposals among the nodes that share them all. So a strong effect of a rare
        match costs nothing elsewhere. Other covariates are proposed at their largest value.
        """
        sides = np.zeros(network.n_nodes, np.int8) if network.sides is None else network.sides
        omega = usable(self.omega, self.labels, sides, network.directed)
        codes, strong, ceiling = list[Ints](), list[float](), 0.0
        for each, effect in sorted(self.effects, key=lambda pair: -pair[1]):
            if each.kind == "same" and effect > _STRONG_EFFECT and len(strong) < _MOST_CATEGORIES:
                codes.append(np.unique(each.values, return_inverse=True)[1])
                strong.append(min(effect, _LARGEST_LOG / _MOST_CATEGORIES))
            else:
                ceiling += max(effect * bound for bound in each.bounds)
        ceiling, found = min(ceiling, _LARGEST_LOG), []
        for shared in itertools.product((False, True), repeat=len(strong)):
            groups = np.zeros(network.n_nodes, np.int64)
            for own in itertools.compress(codes, shared):
                groups = np.unique(groups * len(own) + own, return_inverse=True)[1]
            factor = np.exp(ceiling) * np.expm1(list(itertools.compress(strong, shared))).prod()
            found.append(self._within(groups, omega * factor, network, rng))
        edges = network.with_edges(np.concatenate(found)).edges
        first, second = edges.T
        rates = self.activities[0, first] * self.activities[-1, second]
        rates *= omega[self.labels[first], self.labels[second]]
        if self.effects:
            matches = (x * (c[first] == c[second]) for x, c in zip(strong, codes, strict=True))
            proposed = rates * np.exp(ceiling + sum(matches))
            logs = sum(effect * each.at(first, second) for each, effect in self.effects)
            rates *= np.exp(np.minimum(logs, _LARGEST_LOG))
            kept = rng.random(len(rates)) * np.expm1(-proposed) > np.expm1(-rates)
            edges, rates = edges[kept], rates[kept]
        counts = None if network.values is None else positive_counts(rates, rng)
        return network.with_edges(edges, counts)

    def _within(
        self, groups: Ints, omega: Floats, network: Network, rng: np.random.Generator
    ) -> Ints:
        """(m, 2) edges among the nodes of each group."""
        order = np.lexsort((self.labels, groups))
        labels, groups = self.labels[order], groups[order]
        starts = np.flatnonzero(np.diff(groups * len(omega) + labels, prepend=-1, append=-1))
        runs = np.flatnonzero(np.diff(groups[starts[:-1]], prepend=-1, append=-1))
        cells = runs, starts, labels[starts[:-1]]
        return order[draw_pairs(cells, self.activities[:, order], omega, network, rng).T]


def usable(omega: Floats, labels: Ints, sides: Ints, directed: bool) -> Floats:
    """Symmetric unless directed, and 0 between the blocks of one side if there are two."""
    if not directed:
        omega = np.where(np.tri(len(omega), dtype=bool), omega.T, omega)
    if sides.any():
        of_block = np.zeros(len(omega))
        of_block[labels] = sides
        omega = omega * (of_block[:, None] != of_block)
    return omega


def draw_pairs(
    cells: tuple[Ints, Ints, Ints],
    activities: Floats,
    omega: Floats,
    like: Network,
    rng: np.random.Generator,
) -> Ints:
    """(2, m) sorted edges. `cells` are the runs, the starts and the blocks of `draw_edges`."""
    from wgraph.core.fits.edge_kernels import draw_edges

    outgoing, totals = activities[0].copy(), np.append(0.0, np.cumsum(activities[-1]))
    model = *cells, outgoing, totals, omega, like.directed
    waits, n_edges = np.empty(0), -1
    while n_edges < 0:
        more = max(len(waits), int(1.25 * like.n_edges) + 64)
        waits = np.append(waits, rng.standard_exponential(more))
        ends = np.empty((2, len(waits)), np.int32)
        n_edges = draw_edges(*model, waits, ends)
    return ends[:, :n_edges]


def positive_counts(rates: Floats, rng: np.random.Generator) -> Ints:
    """Poisson counts given that they are not 0: a first event, and those in the time after it."""
    waited = -np.log1p(rng.random(len(rates)) * np.expm1(-rates))
    return np.minimum(1 + rng.poisson((rates - waited).clip(0, LARGEST_COUNT)), LARGEST_COUNT)
