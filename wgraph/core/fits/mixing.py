"""Whether chains have converged, judged on (chains, draws) traces of one number.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), which Stan and
ArviZ use too. They rest on ranks, so neither the scale of a trace nor heavy tails can fool them.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from wgraph.core.fits.bursts import DISPERSION
from wgraph.core.fits.origins import SHARE
from wgraph.core.networks.covariates import EFFECT
from wgraph.core.runtime.arrays import Floats, magnitude


class Standard(NamedTuple):
    r_hat: float  #: at most
    effective_samples: float  #: at least


CONVERGED, THOROUGH = Standard(1.05, 100), Standard(1.01, 400)
SHORTEST_JUDGED = 4  # draws in a chain: each half needs a variance
#: The R-hat of chains that are frozen apart, in place of infinity, which JSON cannot hold.
_FROZEN = 1000.0


def has_mixed(r_hat: float, effective: float, standard: Standard = CONVERGED) -> bool:
    return r_hat <= standard.r_hat and effective >= standard.effective_samples


def is_judged(name: str) -> bool:
    """Whether the verdict on a run rests on the trace of this name."""
    always = "log_likelihood", "effective_blocks", DISPERSION
    return name in always or name.startswith((EFFECT, SHARE))


def worst_mixing(traces: Mapping[str, Floats], every: bool = False) -> tuple[float, float]:
    """The largest R-hat and the smallest effective sample size of the traces that are judged."""
    judged = [x for name, x in traces.items() if every or is_judged(name)] or list(traces.values())
    return max(map(split_r_hat, judged)), min(map(effective_samples, judged))


def split_r_hat(traces: Floats) -> float:
    """The larger of the rank-normalised split R-hat and its folded form. Near 1 when mixed."""
    halves = _halves(traces)
    folded = np.abs(halves - np.median(halves))
    return max(_r_hat(_normal_scores(halves)), _r_hat(_normal_scores(folded)))


def effective_samples(traces: Floats) -> float:
    """The bulk effective sample size: the chains' worth in independent draws."""
    return _effective_size(_normal_scores(_halves(traces)))


def error_of_mean(traces: Floats) -> float:
    """The Monte Carlo standard error of the mean of all draws.

    It is the spread between the chains' means, which holds even if they have not met. A few means
    can be close by luck, so it is never less than the draws' effective number implies.
    """
    unit = magnitude(traces)
    traces = traces / unit
    between = traces.mean(axis=1).var(ddof=1) / len(traces) if len(traces) > 1 else 0.0
    return unit * math.sqrt(max(between, traces.var(ddof=1) / _effective_size(_halves(traces))))


def _halves(traces: Floats) -> Floats:
    traces = np.atleast_2d(traces)
    length = traces.shape[1] // 2
    return np.concatenate([traces[:, :length], traces[:, -length:]])


def _normal_scores(values: Floats) -> Floats:
    """Tied values share their mean rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[places].reshape(values.shape)


def _r_hat(chains: Floats) -> float:
    if not np.ptp(chains, axis=1).any():
        return _FROZEN if np.ptp(chains) else 1.0
    within, length = chains.var(axis=1, ddof=1).mean(), chains.shape[1]
    return math.sqrt((length - 1) / length + chains.mean(axis=1).var(ddof=1) / within)


def _effective_size(chains: Floats) -> float:
    """By Geyer's initial monotone sequence. Chains that disagree seem correlated at every lag."""
    if not np.ptp(chains):
        return float(chains.size)
    length, means = chains.shape[1], chains.mean(axis=1)
    power = np.abs(np.fft.rfft(chains - means[:, None], 2 * length)) ** 2
    covariances = np.fft.irfft(power.mean(axis=0))[:length] / length
    within = covariances[0] * length / (length - 1)
    correlations = 1 - (within - covariances) / (covariances[0] + means.var(ddof=1))
    correlations[0] = 1.0
    pairs = correlations[: max((length - 1) // 2, 1) * 2].reshape(-1, 2).sum(axis=1)
    # The sum stops at the first pair that is not positive, of which the first lag may count.
    last = int(np.argmax(np.append(pairs[:-1] <= 0, True)))
    rest = correlations[2 * last] if pairs[last] >= 0 else max(correlations[2 * last], 0.0)
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + rest
    return float(chains.size / max(time, 1 / math.log10(chains.size)))
