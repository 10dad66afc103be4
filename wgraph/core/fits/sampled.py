"""What posterior draws of the block model predict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import logsumexp, ndtri

from wgraph.core.fits import bursts
from wgraph.core.fits.draws import Draws
from wgraph.core.fits.mixture import Mixture
from wgraph.core.fits.origins import Origins, unmasked, with_mechanisms
from wgraph.core.fits.predictive import Arrays, Predictive, proper
from wgraph.core.fits.replicates import Rates
from wgraph.core.models.laws import POISSON
from wgraph.core.networks.covariates import EFFECT, OFFSET
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints

_ARRAYS = "labels", "activities", "shapes", "rates", "chain", "sweep"
_SUMMARY = "summary:"
_VALUES_AT_ONCE = 2**19
_LONGER = 4  # times as many with mechanisms, which go through every wedge for each part
_LEVELS = 0.025, 0.975
_POINTS = 2400  # at least so many stand for the posterior of each pair's rate
_GOLDEN = (5**0.5 - 1) / 2  # any run of its multiples, modulo 1, is evenly spread


@dataclass(frozen=True, eq=False)
class Sampled(Predictive):
    """The draws that have one number of blocks."""

    name = "wgraph.sampled"

    draws: Draws

    @property
    def n_draws(self) -> int:
        return len(self.draws)

    def edge_chances(self, first: Ints, second: Ints) -> Floats:
        from wgraph.core.fits.draw_kernels import mean_chances

        if self.draws.origins is None:
            return proper(mean_chances(self.draws, first, second))
        chances = np.empty(len(first))
        for part in _parts(len(first), self.n_draws // _LONGER + 1):
            shapes, scales = self.draws.rate_laws(first[part], second[part])
            terms = self.draws.origins.terms(first[part], second[part])
            chances[part] = with_mechanisms(-np.expm1(-shapes * np.log1p(scales)), terms).mean(0)
        return proper(chances)

    def mean_counts(self, first: Ints, second: Ints) -> Floats:
        means = np.empty(len(first))
        for part in _parts(len(first), self.n_draws):
            rates = np.multiply(*self.draws.rate_laws(first[part], second[part]))
            means[part] = (rates * self.draws.burst_sizes[:, None]).mean(axis=0)
        return means

    def log_count_chances(self, first: Ints, second: Ints, counts: Floats) -> Floats:
        logs = np.empty(len(counts))
        for part in _parts(len(first), self.n_draws):
            shapes, scales = self.draws.rate_laws(first[part], second[part])
            if (dispersions := self.draws.summaries.get(bursts.DISPERSION)) is None:
                of_draws = POISSON.log_predictive(shapes, 1 / scales, counts[part])
            else:
                of_draws = bursts.log_chances(shapes, scales, dispersions, counts[part])
            logs[part] = logsumexp(of_draws, axis=0)
        return logs - np.log(self.n_draws)

    def replicate(self, network: Network, rng: np.random.Generator) -> Network:
        draws, index = self.draws, rng.integers(self.n_draws)
        omega = rng.standard_gamma(draws.shapes[index].astype(np.float64)) / draws.rates[index]
        omega *= np.exp(-draws.summaries[OFFSET][index].clip(-200, 200)) if draws.covariates else 1
        effects = [(x, draws.summaries[EFFECT + x.name][index]) for x in draws.covariates]
        nodes = draws.labels[index].astype(np.int64), draws.activities[index].astype(np.float64)
        rates = Rates(*nodes, omega, effects)
        if draws.origins is not None:
            primary = rates.draw(unmasked(network, network.edges), rng)
            return draws.origins.completed(int(index), primary, rng)
        drawn = rates.draw(network, rng)
        if drawn.values is None or bursts.DISPERSION not in draws.summaries:
            return drawn
        dispersion = draws.summaries[bursts.DISPERSION][index]
        return replace(drawn, values=bursts.summed(drawn.values, dispersion, rng))

    def arrays(self) -> Arrays:
        summaries = {_SUMMARY + name: values for name, values in self.draws.summaries.items()}
        origins = self.draws.origins.arrays() if self.draws.origins else {}
        return {name: getattr(self.draws, name) for name in _ARRAYS} | summaries | origins

    @classmethod
    def from_arrays(cls, arrays: Arrays, network: Network) -> Self:
        summaries = {k[len(_SUMMARY) :]: v for k, v in arrays.items() if k.startswith(_SUMMARY)}
        covariates = network.pair_covariates if OFFSET in summaries else ()
        named, origins = {x: arrays[x] for x in _ARRAYS}, Origins.from_arrays(arrays, network)
        return cls(Draws(**named, summaries=summaries, covariates=covariates, origins=origins))

    def draw_labels(self, rng: np.random.Generator) -> Ints:
        return self.draws.labels[rng.integers(self.n_draws)].astype(np.int64)

    def typical_rates(self, first: Ints, second: Ints) -> Floats:
        """In one draw."""
        return np.multiply(*self.draws.only(-1).rate_laws(first, second))[0]


@dataclass(frozen=True, eq=False)
class SampledMixture(Mixture):
    """A mixture in which every part is draws."""

    name = "wgraph.sampled-mixture"

    parts: tuple[Sampled, ...]

    @property
    def drawn(self) -> list[tuple[Draws, float]]:
        """Each set of draws, with the weight of one of them."""
        weighed = zip(self.parts, self.weights, strict=True)
        return [(part.draws, float(weight) / part.n_draws) for part, weight in weighed]

    @property
    def has_mechanisms(self) -> bool:
        return any(part.draws.origins is not None for part in self.parts)

    @property
    def primary(self) -> SampledMixture:
        """The model of the primary edges alone."""
        parts = (Sampled(replace(part.draws, origins=None)) for part in self.parts)
        return replace(self, parts=tuple(parts)) if self.has_mechanisms else self

    def terms(self, first: Ints, second: Ints) -> Floats:
        """(2, draws, m) what `with_mechanisms` needs, for all the parts' draws in turn."""
        every = (
            x.origins.terms(first, second) if x.origins else np.zeros((2, len(x), len(first)))
            for x, _ in self.drawn
        )
        return np.concatenate(list(every), axis=1)

    def chance_interval(self, first: Ints, second: Ints) -> Floats:
        if not self.has_mechanisms:
            return self._interval(first, second, None)
        parts = _parts(len(first), sum(part.n_draws for part in self.parts) // _LONGER + 1)
        ends = ((first[part], second[part]) for part in parts)
        return np.hstack([np.empty((2, 0)), *(self._interval(*x, self.terms(*x)) for x in ends)])

    def _interval(self, first: Ints, second: Ints, terms: Floats | None) -> Floats:
        """The Gamma law of the rate in each draw stands as a few points, at stratified normal
        scores of its cube root (Wilson and Hilferty 1931).
        """
        weights = np.concatenate([np.full(len(draws), weight) for draws, weight in self.drawn])
        size = len(weights) * -(-_POINTS // len(weights))
        steps = (np.arange(size) + 0.5) / size
        source = np.searchsorted(np.cumsum(weights / weights.sum()), steps)
        scores = ndtri((0.5 + np.arange(size) * _GOLDEN) % 1)
        bounds = np.empty((2, len(first)))
        for part in _parts(len(first), size):
            laws = np.hstack([x.draws.rate_laws(first[part], second[part]) for x in self.parts])
            means, spreads = (np.ascontiguousarray(x.T) for x in (laws.prod(axis=0), 9 * laws[0]))
            means, spreads = means[:, source], (spreads**-0.5)[:, source]
            roots = np.maximum(1 + spreads * (scores - spreads), 0.0)
            rates = means * roots * roots * roots
            if terms is None:
                bounds[:, part] = -np.expm1(-np.quantile(rates, _LEVELS, axis=1))
            else:
                chances = with_mechanisms(-np.expm1(-rates), terms[:, source, part].swapaxes(1, 2))
                bounds[:, part] = np.quantile(chances, _LEVELS, axis=1)
        return proper(bounds)


def _parts(n_pairs: int, values_per_pair: int) -> Iterator[slice]:
    step = _VALUES_AT_ONCE // values_per_pair + 1
    return (slice(start, start + step) for start in range(0, n_pairs, step))
