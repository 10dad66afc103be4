"""From one motif's simulated counts to its p-value.

Given one posterior draw of the labels, the observed count is one more redraw. So it departs from
that draw's mean with the variance W that redraws have among themselves. Of this, the variance B
among the draws' means comes from drawing the labels, and averaging over them removes it. The count
therefore departs from the overall mean with variance W − B, while the pooled redraws have W + B.
Its rank among them is conservative, and is corrected by that ratio on the scale of normal scores.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from wgraph.core.motifs.tails import SMALLEST_P, two_sided_p
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.estimators.calibrated.schedule import CHAINS

#: For the Monte Carlo errors, label draws are left out a chain at a time, and half a chain.
_PARTS = CHAINS, 2 * CHAINS
#: W − B is right on average over networks. Where B is large it is too small, so it is trusted
#: only down to this share of W + B.
_LEAST_LEFT = 0.5
#: Evenly spread quantiles, which stand for the results of other seeds.
_LEVELS = (np.arange(100) + 0.5) / 100


@dataclass(frozen=True)
class Verdict:
    expected: float
    sd: float
    sd_error: float
    low: float  #: with `high`, the central 95% of the count
    high: float
    p_value: float
    p_error: float
    beyond: bool  #: whether the count lies outside the range of all the redraws
    rare: bool  #: whether most redraws lack the motif, so that the p-value is a rank alone


class _Score(NamedTuple):
    value: float  #: the normal score of the smaller tail, which is positive if that is small
    sd: float
    sharpening: float  #: the factor by which taking out the labels' variance raised the score


def judge(observed: float, gaps: Floats, is_count: bool = True) -> Verdict:
    """`gaps` is (label draws, redraws): each simulated value less the observed one."""
    rare = is_count and bool(np.mean(gaps == -float(observed)) >= 0.5)
    scored = functools.partial(_score, observed if is_count else None, rare)
    score, sd, sharpening = scored(gaps)
    errors = np.max([_jackknife(scored, gaps, n_parts) for n_parts in _PARTS], axis=0)
    beyond, mean = bool(gaps.min() > 0 or gaps.max() < 0), float(gaps.mean())
    ends = np.quantile(gaps, [0.025, 0.975], method="inverted_cdf")
    low, high = np.maximum(observed + mean + (ends - mean) / sharpening, 0.0).tolist()
    p_value = float(_two_sided(score))
    p_error = _p_error(score, errors[0], sharpening, gaps.size) if gaps.any() else 0.0
    return Verdict(
        max(observed + mean, 0.0), sd, float(errors[1]), low, high, p_value, p_error, beyond, rare
    )


def _p_error(score: float, error: float, sharpening: float, size: int) -> float:
    """The sd of the p-value over seeds. Leaving out redraws does not show the error of a rank
    near 1, so it is at least that which independent redraws would give the rank.
    """
    tail = float(special.ndtr(-score / sharpening))
    as_far = np.rint(special.pdtrik(_LEVELS, tail * size).clip(0) + 0.5).clip(0, size / 2)
    ranked = _two_sided(-special.ndtri(((as_far + 1) / (size + 1)).clip(0, 0.5)) * sharpening)
    by_rank = float(ranked.std())
    if tail * (size + 1) < 1:  # a fitted tail, which one redraw as far out would replace
        if_one = _two_sided(-special.ndtri(2 / (size + 1)) * sharpening)
        by_rank = math.sqrt(tail * size) * float(if_one - _two_sided(score))
    return max(float(_two_sided(score + error * special.ndtri(_LEVELS)).std()), by_rank)


def _jackknife(scored: Callable[[Floats], _Score], gaps: Floats, n_parts: int) -> Floats:
    parts = np.array_split(np.arange(len(gaps)), n_parts)
    without = [scored(np.delete(gaps, part, axis=0)) for part in parts]
    return np.std(without, axis=0) * math.sqrt(n_parts - 1)


def _score(count: float | None, rare: bool, gaps: Floats) -> _Score:
    pooled, within = float(gaps.var(ddof=1)), float(gaps.var(axis=1, ddof=1).mean())
    between = max(pooled - within, 0.0)
    variance = pooled if rare else max(pooled - 2 * between, _LEAST_LEFT * pooled)
    as_far = int(min((gaps >= 0).sum(), (gaps <= 0).sum()))
    tail = min((as_far + 1) / (gaps.size + 1), 0.5)
    if rare or not variance:
        return _Score(-float(special.ndtri(tail)), math.sqrt(variance), 1.0)
    if not as_far:
        tail = min(tail, _fitted_tail(count, gaps, pooled))
    sharpening = math.sqrt(pooled / variance)
    return _Score(-float(special.ndtri(tail)) * sharpening, math.sqrt(variance), sharpening)


def _fitted_tail(count: float | None, gaps: Floats, variance: float) -> float:
    """The chance of a value beyond all the redraws: the largest that three laws give.

    They are Student's, a shifted Gamma law with the redraws' skewness, and for a count the
    Pólya-Aeppli law.
    """
    mean, sd = float(gaps.mean()), math.sqrt(variance)
    z = abs(mean) / sd / math.sqrt(1 + 1 / gaps.size)
    tails = [special.stdtr(gaps.size - 1, -z)]
    if count is not None:
        tails.append(two_sided_p(int(count), count + mean, variance) / 2)
    skewness = -np.sign(mean) * np.mean(((gaps - mean) / sd) ** 3)
    if skewness > 0.01:
        shape = 4 / skewness**2
        tails.append(special.gammaincc(shape, shape + z * math.sqrt(shape)))
    return max(*map(float, tails), SMALLEST_P / 2)


def _two_sided(score: Floats | float) -> Floats:
    return np.clip(2 * special.ndtr(-score), SMALLEST_P, 1.0)
