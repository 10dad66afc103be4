"""Groups of alike nodes, and a ceiling on the chance of an edge between every two groups."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.fits.predictive import Predictive
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import LimitError

_SMALLEST_GROUP, _SMALLEST_DRAWN_GROUP, _MOST_DRAWN_GROUPS = 64, 16, 512
#: Draws bound a group loosely where its nodes are all alike, so the search has this many steps.
_MOST_STEPS = 5e8


class Groups:
    """For any model. Nothing is known of its chances, so every pair has to be tried."""

    most_pairs = math.inf

    def __init__(self, network: Network, model: Predictive) -> None:
        if network.n_dyads > _MOST_STEPS:
            raise LimitError(
                f"without blocks, the likeliest links are found by trying every pair, and "
                f"{network.n_dyads:,} are too many. Name the pairs to ask about."
            )
        self._network, self._model = network, model
        nodes = np.arange(network.n_nodes)
        self.groups: Sequence[Ints] = np.array_split(nodes, len(nodes) // 256 + 1)
        self.ceilings = np.ones((len(self.groups), len(self.groups)))

    def chances(self, rows: Ints, columns: Ints) -> Floats:
        valid = self._network.is_dyad(rows[:, None], columns)
        (i, j), chances = np.nonzero(valid), np.zeros(valid.shape)
        chances[valid] = self._model.edge_chances(rows[i], columns[j])
        return chances


class FitGroups(Groups):
    """For block models, where the chance of an edge is an inner product, left[i] · right[j]."""

    def __init__(self, network: Network, fits: Sequence[Fit], weights: Floats) -> None:
        weighed = zip(fits, weights, strict=True)
        self._right = np.hstack([fit.memberships for fit in fits])
        self._left = np.hstack([w * f.memberships @ f.posterior.edge_chance for f, w in weighed])
        features = np.hstack([self._left, self._right]) if network.directed else self._left
        self.groups = _alike_groups(features, max(_SMALLEST_GROUP, math.isqrt(network.n_nodes)))
        starts = np.cumsum([0, *(fit.q for fit in fits[:-1])])
        self.ceilings = _ceilings(self._left, self._right, self.groups, starts)

    def chances(self, rows: Ints, columns: Ints) -> Floats:
        return self._left[rows] @ self._right[columns].T


class DrawGroups(Groups):
    """For posterior draws. A group has nodes of one consensus block, and of similar degree."""

    def __init__(self, network: Network, model: SampledMixture, blocks: Ints) -> None:
        from wgraph.core.fits.draw_kernels import add_ceilings

        self._network, self._model, drawn = network, model, model.drawn
        size = max(_SMALLEST_DRAWN_GROUP, network.n_nodes // _MOST_DRAWN_GROUPS)
        order = np.lexsort((-network.degrees, blocks))
        ranks = np.arange(len(order)) - np.searchsorted(blocks[order], blocks[order])
        self.groups = np.split(order, np.flatnonzero(ranks % size == 0)[1:])
        group_of = (np.cumsum(ranks % size == 0) - 1)[np.argsort(order)]
        self.most_pairs = _MOST_STEPS / sum(len(draws) for draws, _ in drawn)
        self.ceilings = np.zeros((len(self.groups), len(self.groups)))
        for draws, weight in drawn:
            sums = np.zeros_like(self.ceilings)
            omegas = draws.largest_boosts()[:, None, None] * draws.shapes / draws.rates
            for labels, activities, omega in zip(
                draws.labels, draws.activities, omegas, strict=True
            ):
                tops = np.zeros((len(activities), len(self.groups), draws.n_blocks))
                for top, role in zip(tops, activities.astype(np.float64), strict=True):
                    np.maximum.at(top.ravel(), group_of * draws.n_blocks + labels, role)
                add_ceilings(tops[0], tops[-1], omega, sums)
            self.ceilings += weight * sums
        firsts = np.array([group[0] for group in self.groups])
        if network.sides is not None:
            self.ceilings[~network.is_dyad(firsts[:, None], firsts)] = -1.0


def _alike_groups(features: Floats, size: int) -> list[Ints]:
    """Groups of at most `size` nodes, made by halving along whichever feature varies most."""
    groups: list[Ints] = []
    pending: list[Ints] = [np.arange(len(features))]
    while pending:
        nodes = pending.pop()
        if len(nodes) <= size:
            groups.append(nodes)
        else:
            own = features[nodes]
            order = np.argsort(own[:, np.argmax(own.var(axis=0))], kind="stable")
            half = size * (math.ceil(len(nodes) / size) // 2)
            pending += [nodes[order[:half]], nodes[order[half:]]]
    return groups


def _ceilings(left: Floats, right: Floats, groups: Sequence[Ints], starts: Ints) -> Floats:
    """(G, G) bounds on left[i] · right[j] between groups. `starts` is each fit's first column.

    A group's memberships lie in a box, and sum to 1 in each fit. From the box's low corner, the
    missing mass can at best all go to the likeliest block; from its high corner, the excess can at
    best all come off the least likely one.
    """
    corners = []
    for extreme in (np.min, np.max):
        corner = np.array([extreme(right[group], axis=0) for group in groups])
        corners.append(np.hstack([corner, 1 - np.add.reduceat(corner, starts, axis=1)]).T)
    ceilings = np.empty((len(groups), len(groups)))
    for index, group in enumerate(groups):
        own = left[group]
        from_low = np.hstack([own, np.maximum.reduceat(own, starts, axis=1)]) @ corners[0]
        from_high = np.hstack([own, np.minimum.reduceat(own, starts, axis=1)]) @ corners[1]
        ceilings[index] = np.minimum(from_low, from_high).max(axis=0)
    return np.maximum(ceilings, 0.0)
