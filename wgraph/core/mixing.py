"""How well chains have mixed, judged on (chains, draws) traces of one number."""

from __future__ import annotations

import numpy as np

from wgraph.core.arrays import Floats

#: Chains have mixed when R-hat is at most the first, with at least so many effective samples.
MOST_R_HAT, FEWEST_EFFECTIVE_SAMPLES = 1.1, 30
# A variance below this is rounding. It also keeps R-hat finite for frozen chains.
_NOISE = 1e-6


def has_mixed(r_hat: float, effective: float) -> bool:
    return r_hat <= MOST_R_HAT and effective >= FEWEST_EFFECTIVE_SAMPLES


def split_r_hat(traces: Floats) -> float:
    """The Gelman-Rubin ratio over the halves of the chains. Near 1 when mixed."""
    length = traces.shape[1] // 2
    halves = np.concatenate([traces[:, :length], traces[:, -length:]])
    within = halves.var(axis=1, ddof=1).mean()
    pooled = within * (length - 1) / length + halves.mean(axis=1).var(ddof=1)
    return float(np.sqrt((pooled + _NOISE) / (within + _NOISE)))


def effective_samples(traces: Floats) -> float:
    """The chains' worth in independent samples, by Geyer's initial positive sequence.

    Correlations are taken about the mean of all chains, so chains that disagree are worth little.
    """
    traces = np.atleast_2d(traces)
    if traces.var() < _NOISE:
        return float(traces.size)
    length = traces.shape[1]
    power = np.abs(np.fft.rfft(traces - traces.mean(), 2 * length)) ** 2
    covariances = np.fft.irfft(power.mean(axis=0))[: length // 2 * 2]
    pairs = covariances.reshape(-1, 2).sum(axis=1) / covariances[0]
    time = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - 1
    return float(traces.size / max(time, 1.0))
