"""What is predicted of a pair beside its chance: the interval of that, and the expected count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from wgraph.core.fits.chances import between_blocks
from wgraph.core.fits.draws import Draws
from wgraph.core.fits.fit import Fit
from wgraph.core.runtime.arrays import Floats, Ints

_LEVELS = 0.025, 0.975
_POINTS = 2400  # at least so many stand for the posterior of each pair's rate
_GOLDEN = (5**0.5 - 1) / 2  # any run of its multiples, modulo 1, is evenly spread
_PAIRS_AT_ONCE = 256


def chance_interval(drawn: Sequence[tuple[Draws, float]], first: Ints, second: Ints) -> Floats:
    """(2, pairs) the central 95% interval of the chance of an edge.

    The Gamma law of the rate in each draw stands as a few points, at stratified normal scores of
    its cube root (Wilson and Hilferty 1931).
    """
    weights = np.concatenate([np.full(len(draws), weight) for draws, weight in drawn])
    size = len(weights) * -(-_POINTS // len(weights))
    steps = (np.arange(size) + 0.5) / size
    source = np.searchsorted(np.cumsum(weights / weights.sum()), steps)
    scores = ndtri((0.5 + np.arange(size) * _GOLDEN) % 1)
    bounds = np.empty((2, len(first)))
    for part in _parts(len(first)):
        laws = np.hstack([draws.rate_laws(first[part], second[part]) for draws, _ in drawn])
        means, spreads = (np.ascontiguousarray(x.T) for x in (laws.prod(axis=0), 9 * laws[0]))
        means, spreads = means[:, source], (spreads**-0.5)[:, source]
        roots = np.maximum(1 + spreads * (scores - spreads), 0.0)
        bounds[:, part] = np.quantile(means * roots * roots * roots, _LEVELS, axis=1)
    return np.clip(-np.expm1(-bounds), np.finfo(float).tiny, 1 - np.finfo(float).eps)


def expected_counts(fits: Sequence[Fit], weights: Floats, first: Ints, second: Ints) -> Floats:
    """The posterior mean of each pair's rate."""
    counts = np.zeros(len(first))
    for fit, weight in zip(fits, weights, strict=True):
        if fit.draws is None:
            counts += weight * between_blocks(fit, fit.posterior.connectivity, first, second)
            continue
        for part in _parts(len(first)):
            shapes, scales = fit.draws.rate_laws(first[part], second[part])
            counts[part] += weight * np.mean(shapes * scales, axis=0)
    return counts


def _parts(size: int) -> Iterator[slice]:
    return (slice(start, start + _PAIRS_AT_ONCE) for start in range(0, size, _PAIRS_AT_ONCE))
