"""The likeliest non-edges, by branch and bound, in memory that grows with the nodes.

Alike nodes are gathered in groups, each pair of groups gets a ceiling, and pairs are opened from
the highest ceiling down until none can beat what has been found.
"""

from __future__ import annotations

import logging

import numpy as np

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.evaluation.prediction.ceilings import Groups

_ROUNDING = 1 + 1e-12  # a ceiling this near the k-th best chance is a tie with it
_log = logging.getLogger("wgraph")


def likeliest_non_edges(network: Network, scorer: Groups, top: int) -> Ints:
    """(top, 2) pairs in no order, with i < j unless directed; fewer if there are no more."""
    groups, ceilings = scorer.groups, scorer.ceilings
    if not network.directed:
        ceilings = np.minimum(ceilings, ceilings.T) - 2 * np.tri(len(groups), k=-1)
    order = np.argsort(-ceilings, axis=None, kind="stable")
    best, scored = Best(top), 0
    for g, h in zip(*np.unravel_index(order, ceilings.shape), strict=True):
        if ceilings[g, h] < 0 or ceilings[g, h] <= best.floor * _ROUNDING:
            break
        if scored > scorer.most_pairs and best.floor >= 0:
            _log.info(
                f"The search stopped after the {scored:,} most promising pairs, so some that are "
                "about as likely may be missing from the list."
            )
            break
        rows, columns = groups[g], groups[h]
        chances = scorer.chances(rows, columns)
        better, scored = chances > best.floor, scored + chances.size
        if better.any():
            better &= network.is_dyad(rows[:, None], columns)
            better[network.adjacency[rows][:, columns].nonzero()] = False
            i, j = np.nonzero(np.triu(better) if g == h and not network.directed else better)
            best.offer(chances[i, j], np.column_stack([rows[i], columns[j]]))
    return best.pairs() if network.directed else np.sort(best.pairs(), axis=1)


class Best:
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
