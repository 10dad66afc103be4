"""The mean and variance of a motif's count under a weighted mixture of urns."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wgraph.core.errors import LimitError
from wgraph.core.motifs.labellings import Labellings
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.overlaps import overlaps_of
from wgraph.core.motifs.probability import probability
from wgraph.core.motifs.urn import Urn
from wgraph.core.motifs.variance import Variance
from wgraph.core.seeds import derive_seed

#: The largest motif with a variance.
MOST_NODES_WITH_SD = 5
#: The most blocks for motifs of each size. Work grows as Q^k, and memory as Q^(k − 1).
MOST_BLOCKS = {4: 200, 5: 60, 6: 60}
#: The standard error allowed in a variance, relative to it. That of the sd is half as large.
TOLERANCE = 0.004
# A fit is left out if it cannot move the mean or the variance by this share, whatever its model.
_MEAN_SLACK, _VARIANCE_SLACK = 1e-10, 1e-6
# A fit with less than this share of the variance adds only the order of magnitude of its own.
_ROUGH_SHARE = 1e-6
_LOOSEST = 6

#: A weight, and how to make the urn if it turns out to be needed.
Component = tuple[float, Callable[[], Urn]]


class Moments(NamedTuple):
    probability: float
    expected: float
    sd: float | None = None
    sd_error: float | None = None


def check_blocks(motif: Motif, n_blocks: int) -> None:
    """Refuse a motif whose sums over this many blocks are too long."""
    most = MOST_BLOCKS.get(motif.n_nodes, math.inf)
    if n_blocks > most:
        raise LimitError(
            f"a fit with {n_blocks} blocks carries weight, and motifs on {motif.n_nodes} nodes, "
            f"such as {motif.name}, are limited to {most} blocks. "
            "Lower --q-max, or choose smaller motifs with --motif."
        )


@dataclass
class MotifMoments:
    """One motif's moments in graphs of `n_nodes` nodes. Remembers what each urn has given."""

    motif: Motif
    n_nodes: int
    #: Whether disjoint copies depend on each other, through the parameters and the choice of urn.
    with_disjoint: bool
    seed: int
    _surveys: dict[Urn, tuple[float, float]] = field(default_factory=dict)
    _variances: dict[tuple[Urn, int], tuple[float, float]] = field(default_factory=dict)
    _at_hand: dict[Urn, Variance] = field(default_factory=dict)

    def mixture(self, components: Sequence[Component]) -> Moments:
        """The moments, which do not depend on what was asked before."""
        try:
            return self._mixture(components)
        finally:
            self._at_hand.clear()

    def _mixture(self, components: Sequence[Component]) -> Moments:
        placements = self.motif.placements(self.n_nodes)
        weights = self._needed(components)
        mean = min(math.fsum(w * self._survey(urn)[0] for urn, w in weights.items()), 1.0)
        if not placements or not mean:
            return Moments(mean, 0.0, 0.0)
        if not self._has_variance:
            return Moments(mean, mean * placements)
        variance, error = self._variance(weights, mean)
        sd = placements * math.sqrt(variance)
        return Moments(mean, mean * placements, sd, sd * error / (2 * variance) if error else None)

    @property
    def _has_variance(self) -> bool:
        return self.motif.n_nodes <= min(MOST_NODES_WITH_SD, self.n_nodes)

    def _needed(self, components: Sequence[Component]) -> dict[Urn, float]:
        """The urns that can matter: a frequency, and so its mean and variance, is at most 1."""
        weights: dict[Urn, float] = {}
        mean = variance = 0.0
        for weight, make_urn in sorted(components, key=lambda component: -component[0]):
            moves_variance = self._has_variance and weight > _VARIANCE_SLACK * variance
            if weight <= _MEAN_SLACK * mean and not moves_variance:
                break
            urn = make_urn()
            weights[urn] = weights.get(urn, 0.0) + weight
            mu, rough = self._survey(urn)
            mean, variance = mean + weight * mu, variance + weight * rough
        return weights

    def _variance(self, weights: dict[Urn, float], mean: float) -> tuple[float, float]:
        """The variance of the count over placements², and its standard error."""
        shares = overlaps_of(self.motif).shares(self.n_nodes)
        dependent = 1.0 if self.with_disjoint else shares[1:].sum()
        known = dependent * sum(w * (self._survey(u)[0] - mean) ** 2 for u, w in weights.items())
        rough = {urn: weight * self._survey(urn)[1] for urn, weight in weights.items()}
        total = known + sum(rough.values())
        # An urn's own tolerance is TOLERANCE · 2^level: the smaller its part, the looser.
        levels = {
            urn: min(int(-math.log2(min(part / total, 1.0)) / 2), _LOOSEST)
            for urn, part in rough.items()
            if part > _ROUGH_SHARE * total
        }
        known += sum(part for urn, part in rough.items() if urn not in levels)
        while True:
            parts = {u: np.multiply(weights[u], self._estimate(u, n)) for u, n in levels.items()}
            variance = known + sum(value for value, _ in parts.values())
            error = math.hypot(*(error for _, error in parts.values()))
            loose = [urn for urn, level in levels.items() if level]
            if error <= TOLERANCE * variance or not loose:
                return variance, error
            levels[max(loose, key=lambda urn: parts[urn][1])] -= 1

    def _survey(self, urn: Urn) -> tuple[float, float]:
        """The urn's probability, and the order of magnitude of its variance."""
        if urn not in self._surveys:
            check_blocks(self.motif, urn.n_blocks)
            if self._has_variance:
                variance = self._variance_of(urn)
                mu = variance.labellings.probability
                self._surveys[urn] = mu, variance.rough() * mu * mu if mu * mu else 0.0
            else:
                self._surveys[urn] = probability(urn, self.motif), 0.0
        return self._surveys[urn]

    def _estimate(self, urn: Urn, level: int) -> tuple[float, float]:
        if (urn, level) not in self._variances:
            rng = np.random.default_rng(derive_seed(self.seed, self.motif.name, urn.digest, level))
            value, error = self._variance_of(urn).estimate(TOLERANCE * 2**level, rng)
            squared = self._survey(urn)[0] ** 2
            self._variances[urn, level] = value * squared, error * squared
        return self._variances[urn, level]

    def _variance_of(self, urn: Urn) -> Variance:
        if urn in self._at_hand:
            return self._at_hand[urn]
        variance = Variance(Labellings(urn, self.motif), self.n_nodes, self.with_disjoint)
        if urn.n_blocks ** (self.motif.n_nodes - 1) <= 2**18:
            self._at_hand[urn] = variance
        return variance
