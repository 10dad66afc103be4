"""What kind of structure a fit's blocks have, where the evidence supports saying so.

A pattern is claimed if it is large, lies clearly beyond what degrees alone give, holds in nearly
all the draws, and rests on blocks that could not have been found by searching noise.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wgraph.core.fits.draws import overlaps
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.report.words.block_table import BlockTable
from wgraph.report.words.degree_null import Cells, one_hot

_MODULAR = 0.25  # the modularity of communities, and minus that of blocks that shun themselves
_HUB_DEGREE = 2.5  # times the mean degree
_MOST_HUBS = 0.2  # of the nodes
_CORE_OVER_ACROSS, _ACROSS_OVER_PERIPHERY = 1.25, 2.0  # ratios of densities
_ONE_WAY = 0.5  # of the edges between blocks, beyond the imbalance that chance gives
#: The least Bayes factor, which is reckoned from far below, and the least departure in sds.
_EVIDENCE, _LEAST_SCORE = math.log(3), 3.0
#: This share of the draws must show at least half of the consensus's departure from the null.
_OF_DRAWS = 0.95


@dataclass(frozen=True)
class Grouping:
    """Blocks gathered in groups, and the share of the edges that lies within groups."""

    groups: list[list[int]]
    within: float
    by_degrees: float

    @classmethod
    def of(cls, table: BlockTable, groups: list[list[int]]) -> Grouping:
        within, by_degrees = (
            sum(sums[np.ix_(group, group)].sum() for group in groups) / max(table.totals.sum(), 1)
            for sums in table.cells[:2]
        )
        return cls(groups, float(within), float(by_degrees))


def merged(table: BlockTable) -> Grouping:
    """Blocks merged greedily while modularity rises, since one community may span several."""
    blocks = np.flatnonzero(table.sizes)
    surplus = (table.cells.observed - table.cells.expected)[np.ix_(blocks, blocks)]
    gains, groups = surplus + surplus.T, [[block] for block in blocks.tolist()]
    np.fill_diagonal(gains, -np.inf)
    while gains.max() > 0:
        kept, gone = sorted(divmod(int(gains.argmax()), len(groups)))
        groups[kept] = sorted(groups[kept] + groups.pop(gone))
        gains[kept] = gains[:, kept] = gains[kept] + gains[gone]
        gains = np.delete(np.delete(gains, gone, 0), gone, 1)
    return Grouping.of(table, groups)


@dataclass(frozen=True, eq=False)
class Structure:
    """A fit's patterns, and whether they are shown."""

    table: BlockTable
    drawn: Sequence[Ints] = ()  #: the labels of some posterior draws, if there are any

    @cached_property
    def is_beyond_degrees(self) -> bool:
        """Whether the blocks as a whole hold more than differences in degree."""
        table = self.table
        kinds = np.arange(table.fit.q**2).reshape(table.fit.q, -1)
        kinds = kinds if table.network.directed else np.minimum(kinds, kinds.T)
        return table.null.evidence(table.fit.memberships, kinds) > _EVIDENCE

    def close_groups(self) -> Grouping | None:
        """Groups of blocks that link mostly among themselves. Nodes with no edge make none."""
        found, totals = merged(self.table), self.table.totals
        groups = [group for group in found.groups if totals[np.ix_(group, group)].any()]
        is_modular = len(groups) > 1 and found.within - found.by_degrees >= _MODULAR
        return Grouping(groups, found.within, found.by_degrees) if is_modular else None

    def are_communities(self, found: Grouping) -> bool:
        of_block = np.zeros(self.table.fit.q, np.int64)
        for number, group in enumerate(found.groups):
            of_block[group] = number
        return self._is_shown(of_block, np.eye(len(found.groups)))

    def opposed(self) -> Grouping | None:
        """The blocks, if they link to each other and hardly within, and are not two modes."""
        table, q = self.table, self.table.fit.q
        found = Grouping.of(table, [[block] for block in np.flatnonzero(table.sizes).tolist()])
        is_opposed = not table.sides.any() and found.by_degrees - found.within >= _MODULAR
        return found if is_opposed and self._is_shown(np.arange(q), -np.eye(q)) else None

    def hubs(self) -> NDArray[np.bool_] | None:
        """The few blocks whose nodes have several times the usual degree."""
        table = self.table
        found = table.mean_degrees > _HUB_DEGREE * table.usual_degrees
        return found if 0 < table.sizes[found].sum() <= _MOST_HUBS * table.sizes.sum() else None

    def dense_part(self) -> NDArray[np.bool_] | None:
        """The better-connected blocks, if the rest link to them more than to each other."""
        table = self.table
        inner = table.mean_degrees > table.usual_degrees
        within, across = table.density(inner, inner), table.density(inner, ~inner)
        is_dense = within >= _CORE_OVER_ACROSS * across > 0
        is_periphery = across >= _ACROSS_OVER_PERIPHERY * table.density(~inner, ~inner)
        return inner if is_dense and is_periphery else None

    def is_core(self, inner: NDArray[np.bool_]) -> bool:
        """Whether those blocks have more edges among themselves than their degrees give."""
        return self._is_shown(inner.astype(np.int64), np.diag([0.0, 1.0]))

    def one_way_shares(self) -> tuple[float, float] | None:
        """The share of edges between two blocks that run the commoner way, and that by degrees."""
        totals, usual, _ = self.table.cells
        upper, ways = np.triu_indices(len(totals), 1), np.sign(totals - totals.T)
        forth, back = totals[upper], totals.T[upper]
        total, imbalance = (forth + back).sum(), np.abs(forth - back).sum()
        by_chance = np.sqrt(2 / np.pi * (forth + back)).sum()
        if not imbalance - by_chance > _ONE_WAY * total >= _ONE_WAY * totals.trace():
            return None
        # Each pair of blocks keeps its edges, and degrees say which way they run.
        by_degrees = ((totals + totals.T) * usual / (usual + usual.T).clip(1e-12))[ways > 0].sum()
        by_degrees = (by_degrees + forth[forth == back].sum()) / total
        share = (1 + imbalance / total) / 2
        is_beyond = (share - by_degrees) * total > by_chance / 2
        is_shown = is_beyond and self._is_shown(np.arange(len(totals)), ways)
        return (float(share), float(by_degrees)) if is_shown else None

    def _is_shown(self, groups: Ints, weights: Floats) -> bool:
        """Whether a weighted sum over pairs of groups of blocks exceeds what degrees give."""
        table, size = self.table, len(weights)

        def cells_of(labels: Ints) -> Cells:
            return table.null.cells(one_hot(labels, size))

        def surplus(cells: Cells) -> float:
            return float((weights * (cells.observed - cells.expected)).sum())

        own = cells_of(consensus := groups[table.labels])
        if table.null.score(own, weights) < _LEAST_SCORE:
            return False
        shares = table.fit.memberships @ np.eye(size)[groups]
        kinds = np.unique(weights, return_inverse=True)[1]
        if table.null.evidence(shares, kinds) <= _EVIDENCE and not self.is_beyond_degrees:
            return False
        agreeing = 0
        for labels in self.drawn:  # each of its blocks joins the group that holds most of it
            nearest = overlaps(labels, consensus, int(labels.max()) + 1, size).argmax(axis=1)
            agreeing += surplus(cells_of(nearest[labels])) >= surplus(own) / 2
        return agreeing >= _OF_DRAWS * len(self.drawn)
