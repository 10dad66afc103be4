"""The mean and variance of a motif's count under a weighted mixture of urns."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wgraph.core.motifs.moments.overlaps import overlaps_of
from wgraph.core.motifs.moments.probability import probability
from wgraph.core.motifs.moments.urn import Urn
from wgraph.core.motifs.moments.variance import Variance
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.tails import SMALLEST_P, tails
from wgraph.core.runtime.errors import LimitError
from wgraph.core.runtime.seeds import derive_seed

#: The largest motif with a variance.
MOST_NODES_WITH_SD = 5
#: The most blocks for motifs of each size. Work grows as Q^k, and memory as Q^(k − 1).
MOST_BLOCKS = {4: 200, 5: 60, 6: 60}
#: The standard error allowed in a variance, relative to it. That of the sd is half as large.
TOLERANCE = 0.004
# A fit is left out of a figure that it cannot move by this share, whatever its model.
_MEAN_SLACK, _VARIANCE_SLACK, _P_VALUE_SLACK = 1e-10, 1e-4, 1e-4
# A fit with less than this share of the variance adds only the order of magnitude of its own.
_ROUGH_SHARE = 1e-5
_LOOSEST = 5

#: A weight, and how to make the urn if it turns out to be needed.
Component = tuple[float, Callable[[], Urn]]


class Moments(NamedTuple):
    probability: float
    expected: float
    sd: float | None = None
    sd_error: float | None = None
    #: Of the observed count, if several urns make it differ from what the moments alone give.
    p_value: float | None = None


@dataclass
class _Part:
    """One urn of a mixture. Its variance is that of the frequency: the count over placements."""

    urn: Urn
    weight: float
    probability: float
    variance: float
    error: float
    #: The variance was estimated to TOLERANCE · 2^level: the smaller the part, the looser.
    level: int = 0


def _p_value(parts: Sequence[_Part], placements: int, observed: int) -> float:
    """Twice the smaller tail of the mixture of the urns' own laws.

    One law for the mixture's moments would not do. A slight fit with an empty block can multiply
    the variance by a thousand, and such a law then calls every count but 0 surprising.
    """
    both = np.zeros(2)
    for part in parts:
        if part.weight < _P_VALUE_SLACK * both.min():
            continue
        mean, variance = part.probability * placements, part.variance * placements**2
        if variance > 0:
            both += np.multiply(part.weight, tails(float(observed), mean, variance))
        else:
            both += np.multiply(part.weight, [round(mean) <= observed, round(mean) >= observed])
    return float(np.clip(2 * both.min(), SMALLEST_P, 1.0))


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
    _estimates: dict[tuple[Urn, int], tuple[float, float]] = field(default_factory=dict)
    _latest: Variance | None = None  #: its table can be large, so only one is kept

    def mixture(self, components: Sequence[Component], observed: int | None = None) -> Moments:
        """The moments, which do not depend on what was asked before."""
        placements = self.motif.placements(self.n_nodes)
        parts = self._parts(components)
        mean = min(math.fsum(part.weight * part.probability for part in parts), 1.0)
        if not self._has_variance:
            return Moments(mean, mean * placements, None if placements else 0.0)
        between = self._between(parts, mean)
        while True:
            variance = between + math.fsum(part.weight * part.variance for part in parts)
            error = math.hypot(*(part.weight * part.error for part in parts))
            loose = [part for part in parts if part.level]
            if error <= TOLERANCE * variance or not loose:
                break
            worst = max(loose, key=lambda part: part.weight * part.error)
            self._refine(worst, worst.level - 1)
        self._latest = None
        sd = placements * math.sqrt(variance)
        sd_error = sd * error / (2 * variance) if error and variance else None
        p_value = None
        if observed is not None and sd > 0 and len(parts) > 1:
            p_value = _p_value(parts, placements, observed)
        return Moments(mean, mean * placements, sd, sd_error, p_value)

    @cached_property
    def _has_variance(self) -> bool:
        return self.motif.n_nodes <= min(MOST_NODES_WITH_SD, self.n_nodes)

    def _parts(self, components: Sequence[Component]) -> list[_Part]:
        """The urns that can matter, given that a frequency is at most 1."""
        parts: dict[Urn, _Part] = {}
        covered = mean = variance = 0.0
        for weight, make_urn in sorted(components, key=lambda component: -component[0]):
            moves_variance = self._has_variance and weight > _VARIANCE_SLACK * variance
            if weight <= _MEAN_SLACK * mean and not moves_variance:
                break
            urn = make_urn()
            if (part := parts.get(urn)) is None:
                mu, rough = self._survey(urn)
                part = parts[urn] = _Part(urn, 0.0, mu, rough, rough)
                if weight * rough > _ROUGH_SHARE * variance:
                    share = weight * rough * covered / variance if variance else 1.0
                    self._refine(part, min(max(int(-math.log2(share) / 2), 0), _LOOSEST))
            part.weight += weight
            covered += weight
            mean += weight * part.probability
            variance += weight * part.variance
        return list(parts.values())

    def _between(self, parts: Sequence[_Part], mean: float) -> float:
        """The variance that comes from the urns' different means."""
        spread = math.fsum(part.weight * (part.probability - mean) ** 2 for part in parts)
        if self.with_disjoint:
            return spread
        return spread * float(overlaps_of(self.motif).shares(self.n_nodes)[1:].sum())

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

    def _refine(self, part: _Part, level: int) -> None:
        urn = part.urn
        if (urn, level) not in self._estimates:
            rng = np.random.default_rng(derive_seed(self.seed, self.motif.name, urn.digest, level))
            self._estimates[urn, level] = self._variance_of(urn).estimate(TOLERANCE * 2**level, rng)
        value, error = self._estimates[urn, level]
        scale = part.probability**2
        part.variance, part.error, part.level = scale * value, scale * error, level

    def _variance_of(self, urn: Urn) -> Variance:
        if self._latest is None or self._latest.urn is not urn:
            self._latest = None
            self._latest = Variance(urn, self.motif, self.n_nodes, self.with_disjoint)
        return self._latest
