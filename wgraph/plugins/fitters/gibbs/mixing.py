"""How well chains have mixed, judged on their traces of the log posterior."""

from __future__ import annotations

import numpy as np

from wgraph.core.arrays import Floats

# A variance in nats² below this is rounding. It also keeps R-hat finite for frozen chains.
_NOISE = 1e-6


def split_r_hat(traces: Floats) -> float:
    """The Gelman-Rubin ratio over the halves of (chains, samples) traces. Near 1 when mixed."""
    length = traces.shape[1] // 2
    halves = np.concatenate([traces[:, :length], traces[:, -length:]])
    within = halves.var(axis=1, ddof=1).mean()
    pooled = within * (length - 1) / length + halves.mean(axis=1).var(ddof=1)
    return float(np.sqrt((pooled + _NOISE) / (within + _NOISE)))


def effective_samples(trace: Floats) -> float:
    """The worth of one chain in independent samples, by Geyer's initial positive sequence."""
    if trace.var() < _NOISE:
        return float(trace.size)
    power = np.abs(np.fft.rfft(trace - trace.mean(), 2 * trace.size)) ** 2
    covariances = np.fft.irfft(power)[: trace.size // 2 * 2]
    pairs = covariances.reshape(-1, 2).sum(axis=1) / covariances[0]
    time = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - 1
    return float(trace.size / max(time, 1.0))
