"""P-values for a count of which only the mean and the variance are known.

Copies of a motif come in clumps, so their count is skewed. Following Picard, Daudin, Koskas,
Schbath and Robin (2008), it is given the Pólya-Aeppli law: a Poisson number of clumps, each of
geometric size.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

#: P-values stop here instead of rounding to 0, so that their logarithms exist.
SMALLEST_P = 1e-300
#: Up to this many expected clumps the law is summed. Past it, the saddlepoint is as good.
_FEW_CLUMPS = 200.0
#: Past this many clumps the skewness is about 0.0001, and the law is taken to be normal.
_MANY_CLUMPS = 1e8
#: Below this sd, quantiles are found count by count.
_NARROW = 20


def two_sided_p(observed: int, mean: float, variance: float) -> float:
    """Twice the smaller of P(N ≤ observed) and P(N ≥ observed), and at most 1."""
    if mean == 0:
        return 1.0 if observed == 0 else SMALLEST_P
    at_most, at_least = tails(float(observed), mean, variance)
    return min(1.0, max(2 * min(at_most, at_least), SMALLEST_P))


def central_range(mean: float, variance: float) -> tuple[float, float]:
    """The counts that cut 2.5% off each end of the law with these moments.

    A Gamma law with its skewness gives them, and if it is narrow they are then made exact.
    """
    if not (variance and mean):
        return mean, mean
    sd, ratio = math.sqrt(variance), variance / mean
    third = (3 * ratio - 1 / ratio) / 2 if ratio > 1 else 2 * ratio - 1
    shape = min(4 * variance / max(third, 1e-3) ** 2, 1e8)
    ends = []
    for level in (0.025, 0.975):
        end = mean + sd * (special.gammaincinv(shape, level) - shape) / math.sqrt(shape)
        end = float(max(round(end), 0)) if math.isfinite(end) else mean
        if sd < _NARROW and 1e-6 < mean < 1e12 and variance > 1e-6:
            while end > 0 and matching_tails(end - 1, mean, variance)[0] >= level:
                end -= 1
            while matching_tails(end, mean, variance)[0] < level:
                end += 1
        ends.append(end)
    return ends[0], ends[1]


def tails(count: float, mean: float, variance: float) -> tuple[float, float]:
    """P(N ≤ count) and P(N ≥ count), for a test.

    With an sd above the mean, the matching law is nearly all at 0, so even one copy would surprise
    it. Two moments cannot justify that, and the upper tail is then at least the normal law's.
    """
    at_most, at_least = matching_tails(count, mean, variance)
    if (sd := math.sqrt(variance)) > mean:
        at_least = max(at_least, float(special.ndtr((mean - count) / sd)))
    return at_most, at_least


def matching_tails(count: float, mean: float, variance: float) -> tuple[float, float]:
    """The two tails of the law with these moments, each accurate when it is tiny."""
    # A clump ends after each copy with probability `stop`.
    stop = 2 / (1 + variance / mean)
    clumps = stop * mean
    if min(clumps, variance) > _MANY_CLUMPS:
        gap, sd = count - mean, math.sqrt(variance)
        return float(special.ndtr((gap + 0.5) / sd)), float(special.ndtr((0.5 - gap) / sd))
    if variance < mean:
        return _narrow_tails(count, mean, variance)
    if clumps <= _FEW_CLUMPS:
        return _summed_tails(count, clumps, stop)
    at_most = special.ndtr(_normal_score(count + 0.5, mean, stop))
    at_least = special.ndtr(-_normal_score(count - 0.5, mean, stop)) if count else 1.0
    return float(at_most), float(at_least)


def _summed_tails(count: float, clumps: float, stop: float) -> tuple[float, float]:
    """k clumps hold at most x copies when x trials, each ending a clump or not, end k or more."""
    last = min(count, clumps + 40 * math.sqrt(clumps) + 200)  # later terms are below SMALLEST_P
    k = np.arange(1.0, math.floor(last) + 1)
    poisson = np.exp(special.xlogy(k, clumps) - clumps - special.gammaln(k + 1))
    at_most = math.exp(-clumps) + poisson @ special.betainc(k, count - k + 1, stop)
    if count == 0:
        return float(at_most), 1.0
    fewer = k < count
    at_least = poisson[fewer] @ special.betaincc(k[fewer], count - k[fewer], stop)
    return float(at_most), float(at_least + special.gammainc(count, clumps))


def _normal_score(x: float, mean: float, stop: float) -> float:
    """The r with P(N < x) ≈ Φ(r), for x halfway between counts: Barndorff-Nielsen's r*.

    The saddlepoint t solves a quadratic in g = stop / (1 − (1 − stop) exp t). It is written in
    terms of h = (g − 1) / (1 − stop), which loses no digits near the mean.
    """
    go_on, clumps, ratio = 1 - stop, stop * mean, x / mean
    excess = (x - mean) / mean
    z = excess * math.sqrt(clumps / (1 + go_on))
    if abs(z) < 0.01:  # r* is 0/0 at the mean, and this is its limit
        skewness = (1 + 4 * go_on + go_on**2) / math.sqrt(clumps * (1 + go_on) ** 3)
        return z + skewness / 6
    g = (stop + math.sqrt(stop**2 + 4 * go_on * ratio)) / 2
    h = excess / (g + go_on)
    growth = stop * h / g
    t = math.log1p(growth) if growth > -0.5 else math.log(ratio / g**2)
    w = math.copysign(math.sqrt(2 * (t * x - clumps * h)), t)
    u = 2 * math.sinh(t / 2) * math.sqrt(x * (2 * g / stop - 1))
    return w + math.log(u / w) / w


def _narrow_tails(count: float, mean: float, variance: float) -> tuple[float, float]:
    """For a variance below the mean, which no Pólya-Aeppli law has: the matching binomial law.

    That law has a ceiling which the count need not respect, so its upper tail is never taken to be
    thinner than the matching shifted Poisson law's. Both become the Poisson law as the variance
    rises to the mean.
    """
    below_ceiling = mean - count + variance * (mean / (mean - variance))
    failure, success = variance / mean, (mean - variance) / mean
    at_most = _beta_cdf(below_ceiling, count + 1, failure, success) if below_ceiling > 0 else 1.0
    above_floor = count - mean + variance
    if count == 0 or above_floor <= 0:
        return at_most, 1.0
    at_least = _beta_cdf(count, below_ceiling + 1, success, failure) if below_ceiling > -1 else 0.0
    return at_most, max(at_least, float(special.gammainc(above_floor, variance)))


def _beta_cdf(a: float, b: float, x: float, one_less_x: float) -> float:
    """From whichever of x and 1 − x is smaller, and so has all its digits."""
    return float(special.betainc(a, b, x) if x < 0.5 else special.betaincc(b, a, one_less_x))
