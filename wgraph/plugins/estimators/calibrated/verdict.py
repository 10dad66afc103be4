"""From one motif's simulated counts to its p-value.

Given one posterior draw of the labels, the observed count is one more redraw. So it departs from
that draw's mean with the variance W that redraws have among themselves. Of this, the variance B
among the draws' means comes from drawing the labels, and averaging over them removes it. The count
therefore departs from the overall mean with variance W − B, while the pooled redraws have W + B.
Its rank among them is conservative, and is corrected by that ratio on the scale of normal scores.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from wgraph.core.motifs.tails import SMALLEST_P, two_sided_p
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.estimators.calibrated.schedule import CHAINS

#: For the Monte Carlo errors, label draws are left out a chain at a time, and half a chain.
_PARTS = CHAINS, 2 * CHAINS
#: W − B is trusted down to this multiple of B. A larger B does not make a test any sharper.
_LEAST_LEFT = 0.5


@dataclass(frozen=True)
class Verdict:
    expected: float
    sd: float
    sd_error: float
    p_value: float
    p_error: float
    beyond: bool  #: whether the count lies outside the range of all the redraws
    rare: bool  #: whether most redraws lack the motif, so that the p-value is a rank alone


def judge(observed: int, gaps: Floats) -> Verdict:
    """`gaps` is (label draws, redraws): each simulated count less the observed one."""
    rare = bool(np.mean(gaps == -float(observed)) >= 0.5)
    score, sd = _score(observed, gaps, rare)
    score_error, sd_error = np.max([_jackknife(observed, gaps, rare, n) for n in _PARTS], axis=0)
    p_value = _two_sided(score)
    p_error = (_two_sided(score - score_error) - _two_sided(score + score_error)) / 2
    beyond = bool(gaps.min() > 0 or gaps.max() < 0)
    if rare and gaps.any():  # leaving out redraws does not show the error of a rank of 1
        p_error = max(p_error, math.sqrt(p_value * (2 - p_value) / gaps.size) * (p_value < 1))
    expected = max(observed + float(gaps.mean()), 0.0)
    return Verdict(expected, sd, float(sd_error), p_value, p_error, beyond, rare)


def _jackknife(observed: int, gaps: Floats, rare: bool, n_parts: int) -> Floats:
    parts = np.array_split(np.arange(len(gaps)), n_parts)
    without = [_score(observed, np.delete(gaps, part, axis=0), rare) for part in parts]
    return np.std(without, axis=0) * math.sqrt(n_parts - 1)


def _score(observed: int, gaps: Floats, rare: bool) -> tuple[float, float]:
    """The normal score of the smaller tail, which is positive if that is small, and the sd."""
    pooled, within = float(gaps.var(ddof=1)), float(gaps.var(axis=1, ddof=1).mean())
    between = max(pooled - within, 0.0)
    variance = pooled if rare else max(pooled - 2 * between, _LEAST_LEFT * between)
    as_far = int(min((gaps >= 0).sum(), (gaps <= 0).sum()))
    tail = min((as_far + 1) / (gaps.size + 1), 0.5)
    if rare or not variance:
        return -float(special.ndtri(tail)), math.sqrt(variance)
    if not as_far:
        tail = min(tail, _fitted_tail(observed, gaps, pooled))
    return -float(special.ndtri(tail)) * math.sqrt(pooled / variance), math.sqrt(variance)


def _fitted_tail(observed: int, gaps: Floats, variance: float) -> float:
    """The chance of a count beyond all the redraws: the largest that three laws give.

    They are Student's, the Pólya-Aeppli law, and a shifted Gamma law with the redraws' skewness.
    """
    mean, sd = float(gaps.mean()), math.sqrt(variance)
    z = abs(mean) / sd / math.sqrt(1 + 1 / gaps.size)
    tails = [special.stdtr(gaps.size - 1, -z), two_sided_p(observed, observed + mean, variance) / 2]
    skewness = -np.sign(mean) * np.mean(((gaps - mean) / sd) ** 3)
    if skewness > 0.01:
        shape = 4 / skewness**2
        tails.append(special.gammaincc(shape, shape + z * math.sqrt(shape)))
    return max(*map(float, tails), SMALLEST_P / 2)


def _two_sided(score: float) -> float:
    return float(np.clip(2 * special.ndtr(-score), SMALLEST_P, 1.0))
