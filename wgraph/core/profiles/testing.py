"""Profiles side by side: their distances, and the test that two come from one graphon."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.significance import LEVEL
from wgraph.core.motifs.tails import SMALLEST_P
from wgraph.core.profiles.features import FEATURES
from wgraph.core.profiles.profile import Entry, Profile, mixing_of
from wgraph.core.runtime.arrays import Floats, Ints

#: Degrees are skewed, so a variance from them is about as sure as one from so many times fewer.
_NODES_PER_FREEDOM = 3
#: Another network implies at most so many times a network's own variance. Otherwise a large one
#: with a few great hubs could be told from no small one.
_MOST_IMPLIED = 20


class Tests(NamedTuple):
    """A row for each pair of networks."""

    #: The root mean square gap in what the motifs add, for each of their edges, less its noise.
    distances: Floats
    noise: Floats  #: what that root mean square would be by sampling alone
    scores: Floats  #: the normal score of each motif's gap
    #: Each motif's p-value over its share of the level. The least is the pair's.
    p_values: Floats


@dataclass(frozen=True, eq=False)
class Profiles:
    """Profiles of one kind. Arrays have a row for each network or pair, and a column per motif."""

    each: Sequence[Profile]

    @property
    def kind(self) -> str:
        return self.each[0].kind

    def column(self, name: str) -> Floats:
        return self._table[:, :, Entry._fields.index(name) - 1]

    @cached_property
    def added(self) -> Floats:
        """What each motif's log ratio adds to those of the simpler ones."""
        return self.column("log_ratio") @ mixing_of(self.kind).T

    @cached_property
    def variances(self) -> Floats:
        """Those of `added`."""
        return np.sum(
            [self.column(f"{part}_variance") for part in ("node", "copy", "other")], axis=0
        )

    def test(self, first: Ints, second: Ints) -> Tests:
        """Compare each of the first networks with its second."""
        gaps = self.added[first] - self.added[second]
        # A motif with no copy shows only that its ratio is low, and not that the other's is lower.
        is_absent = self.column("observed") == 0
        gaps[np.where(gaps > 0, is_absent[first], is_absent[second])] = 0
        scores = self._scores(first, second) * (gaps != 0)
        weights = [feature.weight for feature in FEATURES[self.kind].values()]
        p_values = (2 * ndtr(-np.abs(scores)) / weights).clip(SMALLEST_P, 1)

        per_edge = 1 / np.square([len(Motif.parse(title).edges) for title in FEATURES[self.kind]])
        noise = (self.variances[first] + self.variances[second]) * (gaps != 0) * per_edge
        squares = gaps**2 * per_edge - noise
        # The noise of a rare motif must not cancel a clear gap in another.
        clear = (squares * (p_values < LEVEL)).clip(0).mean(axis=1)
        distances = np.sqrt(np.maximum(squares.mean(axis=1), clear))
        return Tests(distances, np.sqrt(noise.mean(axis=1)), scores, p_values)

    def _scores(self, first: Ints, second: Ints) -> Floats:
        """The normal score of each gap in `added`.

        A small network that happens to lack hubs, or copies of a motif, seems more certain than it
        is. So each variance is taken halfway to what the two networks together imply for it.
        """
        ends, nodes = (first, second), np.array([[each.nodes] for each in self.each])
        values, variances = ([table[x] for x in ends] for table in (self.added, self.variances))
        common = (values[0] * variances[1] + values[1] * variances[0]) / np.add(*variances)
        by_nodes = self.column("node_variance")
        per_node = sum((by_nodes * nodes**2)[x] for x in ends) / (nodes[first] + nodes[second])
        total, doubt = np.zeros((2, *common.shape))
        for x, own in zip(ends, values, strict=True):
            copies, other = self.column("copy_variance")[x], self.column("other_variance")[x]
            implied = np.minimum(per_node / nodes[x], _MOST_IMPLIED * self.variances[x])
            rough = (by_nodes[x] + implied) / 2 + other.clip(0)
            total += (copies + other.clip(None, 0)) * np.exp((own - common) / 2) + rough
            doubt += rough**2 * _NODES_PER_FREEDOM / nodes[x]
        gaps, freedom = (
            (values[0] - values[1]) / np.sqrt(total),
            total**2 / (doubt + 1e-6 * total**2),
        )
        # From Student's law with Satterthwaite's degrees of freedom, by Wallace's (1959) formula.
        scores = (
            np.sqrt(freedom * np.log1p(gaps**2 / freedom)) * (8 * freedom + 1) / (8 * freedom + 3)
        )
        return np.copysign(scores, gaps)

    @cached_property
    def _table(self) -> Floats:
        return np.array([[entry[1:] for entry in each.entries] for each in self.each], np.float64)
