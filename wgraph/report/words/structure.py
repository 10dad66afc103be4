"""What kind of structure a fit's blocks have, judged on the network's own edges and no prior."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wgraph.core.fits.fit import Fit
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints

_MODULAR = 0.25  # the modularity of communities, and minus that of blocks that shun themselves
_HUB_DEGREE = 2.5  # times the mean degree
_MOST_HUBS = 0.2  # of the nodes
_CORE_OVER_ACROSS, _ACROSS_OVER_PERIPHERY = 1.25, 2.0  # ratios of densities
_ONE_WAY = 0.5  # of the edges between blocks, beyond the imbalance that chance gives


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
    def shares(self) -> Floats:
        """`totals` as shares of the whole. In a two-mode network, only from rows to columns."""
        totals = np.triu(self.totals) if self.sides.any() else self.totals
        return totals / max(totals.sum(), 1)

    def density(self, first: NDArray[np.bool_], second: NDArray[np.bool_]) -> float:
        """Between two sets of blocks, in both directions together."""
        cells = np.outer(first, second) | np.outer(second, first)
        return float(self.totals[cells].sum() / max(self.pairs[cells].sum(), 1))


@dataclass(frozen=True)
class Grouping:
    """Blocks gathered in groups, and the share of the edges that lies within groups."""

    groups: list[list[int]]
    within: float
    by_chance: float  #: were edges placed at random, given each block's total

    @classmethod
    def of(cls, table: BlockTable, groups: list[list[int]]) -> Grouping:
        shares = table.shares
        within = sum(shares[np.ix_(group, group)].sum() for group in groups)
        by_chance = sum(shares[group].sum() * shares[:, group].sum() for group in groups)
        return cls(groups, float(within), float(by_chance))


def merged(table: BlockTable) -> Grouping:
    """Blocks merged greedily while modularity rises, since one community may span several."""
    blocks = np.flatnonzero(table.sizes)
    shares = table.shares[np.ix_(blocks, blocks)]
    surplus = shares - np.outer(shares.sum(axis=1), shares.sum(axis=0))
    gains, groups = surplus + surplus.T, [[block] for block in blocks.tolist()]
    np.fill_diagonal(gains, -np.inf)
    while gains.max() > 0:
        kept, gone = sorted(divmod(int(gains.argmax()), len(groups)))
        groups[kept] = sorted(groups[kept] + groups.pop(gone))
        gains[kept] = gains[:, kept] = gains[kept] + gains[gone]
        gains = np.delete(np.delete(gains, gone, 0), gone, 1)
    return Grouping.of(table, groups)


def communities(table: BlockTable) -> Grouping | None:
    """Groups of blocks that link mostly among themselves. Nodes with no edge make none."""
    found = merged(table)
    groups = [group for group in found.groups if table.shares[np.ix_(group, group)].any()]
    is_modular = len(groups) > 1 and found.within - found.by_chance >= _MODULAR
    return Grouping(groups, found.within, found.by_chance) if is_modular else None


def opposed(table: BlockTable) -> Grouping | None:
    """The blocks, if they link to each other and hardly within, and are not two modes."""
    found = Grouping.of(table, [[block] for block in np.flatnonzero(table.sizes).tolist()])
    is_opposed = not table.sides.any() and found.by_chance - found.within >= _MODULAR
    return found if is_opposed else None


def hubs(table: BlockTable) -> NDArray[np.bool_] | None:
    """The few blocks whose nodes have several times the usual degree."""
    found = table.mean_degrees > _HUB_DEGREE * table.usual_degrees
    return found if 0 < table.sizes[found].sum() <= _MOST_HUBS * table.sizes.sum() else None


def core(table: BlockTable) -> NDArray[np.bool_] | None:
    """The better-connected blocks, if the rest link to them more than to each other."""
    inner = table.mean_degrees > table.usual_degrees
    within, across = table.density(inner, inner), table.density(inner, ~inner)
    is_core = within >= _CORE_OVER_ACROSS * across > 0
    is_periphery = across >= _ACROSS_OVER_PERIPHERY * table.density(~inner, ~inner)
    return inner if is_core and is_periphery else None


def one_way_share(table: BlockTable) -> float | None:
    """The share of the edges between two blocks that run the commoner way, if that is striking."""
    upper = np.triu_indices(table.fit.q, 1)
    forth, back = table.totals[upper], table.totals.T[upper]
    total, imbalance = (forth + back).sum(), np.abs(forth - back).sum()
    by_chance = np.sqrt(2 / np.pi * (forth + back)).sum()
    is_striking = imbalance - by_chance > _ONE_WAY * total >= _ONE_WAY * table.totals.trace()
    return float((1 + imbalance / total) / 2) if is_striking else None
