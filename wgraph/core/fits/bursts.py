"""Negative binomial counts, as a Poisson number of bursts whose sizes follow a logarithmic law.

The model's rate is that of the bursts, so the chance of a count above 0 is as for Poisson counts.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaln, ndtri

from wgraph.core.networks.network import LARGEST_COUNT
from wgraph.core.runtime.arrays import Floats, Ints

#: Among a draw's summaries: a count's variance over its mean, given its rate.
DISPERSION = "dispersion"
_GOLDEN = (5**0.5 - 1) / 2
_POINTS = 8  # stand for omega's law in one draw
_MOST_SUMMED = 1000


def burst_size(dispersion: ArrayLike) -> Floats:
    """The mean count of one burst."""
    return (np.asarray(dispersion) - 1) / np.log(dispersion)


def log_chances(shapes: Floats, scales: Floats, dispersions: Floats, counts: Floats) -> Floats:
    """(S, m) of these counts, where each rate is Gamma with this shape and scale.

    The chance of 0 is exact. For other counts a few points stand for the Gamma law, at other
    quantiles in each draw, so that the draws together cover it finely.
    """
    logs, seen = -shapes * np.log1p(scales), counts > 0
    shapes, scales, counts = shapes[:, seen], scales[:, seen], counts[seen]
    dispersions, total = dispersions[:, None], np.full(shapes.shape, -np.inf)
    for point in range(_POINTS):
        scores = ndtri((point + (0.5 + _GOLDEN * np.arange(len(shapes))[:, None]) % 1) / _POINTS)
        # A count above 0 makes a higher rate likelier, so the points are of one more event's law.
        spreads = (9 * (shapes + 1)) ** -0.5
        rates = (shapes + 1) * scales * np.maximum(1 + spreads * (scores - spreads), 1e-3) ** 3
        own = -betaln(counts, rates / np.log(dispersions)) - rates - np.log(rates)
        total = np.logaddexp(total, own)
    total += (
        counts * np.log1p(-1 / dispersions) - np.log(counts) + np.log(shapes * scales / _POINTS)
    )
    logs[:, seen] = total
    return logs


def summed(bursts: Ints, dispersion: float, rng: np.random.Generator) -> NDArray[np.int64]:
    """The counts that so many bursts add up to. For very many, the sum has a Gamma law."""
    few, size = np.where(bursts > _MOST_SUMMED, 0, bursts), float(burst_size(dispersion))
    sizes = rng.logseries(1 - 1 / dispersion, few.sum())
    counts = np.bincount(np.repeat(np.arange(len(few)), few), sizes, len(few))
    many, scale = bursts > _MOST_SUMMED, size * (dispersion - size) / max(size - 1, 1e-12)
    counts[many] = bursts[many] + np.rint(rng.gamma(bursts[many] * (size - 1) / scale, scale))
    return np.minimum(counts, LARGEST_COUNT).astype(np.int64)
