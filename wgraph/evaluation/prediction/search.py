"""The exact likeliest non-edges, by branch and bound, in memory that grows with the nodes.

The chance of an edge is an inner product, left[i] · right[j]. Alike nodes are gathered in about √n
groups, each pair of groups gets a ceiling, and pairs are opened from the highest ceiling down until
none can beat what has been found.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.fit import Fit
from wgraph.core.network import Network

_SMALLEST_GROUP = 64
_ROUNDING = 1 + 1e-12  # a ceiling this near the k-th best chance is a tie with it


def likeliest_non_edges(network: Network, fits: Sequence[Fit], weights: Floats, top: int) -> Ints:
    """(top, 2) pairs with i < j, in no order; fewer if the network has fewer without an edge."""
    right = np.hstack([fit.memberships for fit in fits])
    left = np.hstack(
        [w * f.memberships @ f.posterior.edge_chance for f, w in zip(fits, weights, strict=True)]
    )
    groups = _alike_groups(left, max(_SMALLEST_GROUP, math.isqrt(network.n_nodes)))
    ceilings = _ceilings(left, right, groups, np.cumsum([0, *(fit.q for fit in fits[:-1])]))
    upper = np.column_stack(np.triu_indices(len(groups)))
    best = _Best(top)
    for g, h in upper[np.argsort(-ceilings[upper[:, 0], upper[:, 1]], kind="stable")]:
        if ceilings[g, h] <= best.floor * _ROUNDING:
            break
        rows, columns = groups[g], groups[h]
        chances = left[rows] @ right[columns].T
        better = chances > best.floor
        if better.any():
            better[network.adjacency[rows][:, columns].nonzero()] = False
            i, j = np.nonzero(np.triu(better, 1) if g == h else better)
            best.offer(chances[i, j], np.column_stack([rows[i], columns[j]]))
    return np.sort(best.pairs(), axis=1)


class _Best:
    """The `top` best pairs offered so far. No pair at or below `floor` can join them."""

    def __init__(self, top: int) -> None:
        self.floor = -1.0
        self._top = top
        self._chances: list[Floats] = [np.empty(0)]
        self._pairs: list[Ints] = [np.empty((0, 2), dtype=np.intp)]
        self._unsorted = 0

    def offer(self, chances: Floats, pairs: Ints) -> None:
        self._chances.append(chances)
        self._pairs.append(pairs)
        self._unsorted += len(chances)
        if self._unsorted > self._top // 4:
            self._trim()

    def pairs(self) -> Ints:
        self._trim()
        return self._pairs[0]

    def _trim(self) -> None:
        chances = np.concatenate(self._chances)
        kept = np.argsort(-chances, kind="stable")[: self._top]
        self._chances, self._pairs = [chances[kept]], [np.concatenate(self._pairs)[kept]]
        self._unsorted = 0
        if len(kept) == self._top:
            self.floor = float(chances[kept[-1]])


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
    return np.minimum(ceilings, ceilings.T)
