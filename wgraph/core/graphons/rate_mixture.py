"""The posterior of a connectivity under posterior draws: a mixture of Gamma laws for its rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaln, xlogy

from wgraph.core.runtime.arrays import Floats, Ints

_SMALLEST = 1e-300


@dataclass(frozen=True)
class RateMixture:
    """M weighted Gamma laws at each of P points.

    For counts the connectivity is the rate itself. For a binary network it is 1 − exp(−rate).
    """

    weights: Floats  #: (M,)
    shapes: Floats  #: (P, M)
    scales: Floats  #: (P, M)
    is_binary: bool

    def mean_and_sd(self) -> tuple[Floats, Floats]:
        shapes, scales = self.shapes, self.scales
        if self.is_binary:
            means = -np.expm1(-shapes * np.log1p(scales))
            # E exp(−2 rate) − (E exp(−rate))², in a form that neither cancels nor overflows.
            gap = shapes * np.log1p(scales * scales / (1 + 2 * scales))
            variances = np.exp(-shapes * np.log1p(2 * scales)) * -np.expm1(-gap)
        else:
            means = shapes * scales
            variances = means * scales
        mean = means @ self.weights
        return mean, np.sqrt((variances + (means - mean[:, None]) ** 2) @ self.weights)

    def cdf(self, x: Floats) -> Floats:
        """(P,) at one value for each point."""
        return np.minimum(gammainc(self.shapes, self._rate(x) / self.scales) @ self.weights, 1.0)

    def pdf(self, x: Floats) -> Floats:
        rate = self._rate(x)
        inside = (x >= 0) & np.isfinite(rate[:, 0])
        rate[~inside] = 1.0
        scaled = rate / self.scales
        logs = (
            xlogy(self.shapes - 1, scaled) - scaled - gammaln(self.shapes) + rate * self.is_binary
        )
        with np.errstate(over="ignore"):
            return np.where(inside, (np.exp(logs) / self.scales) @ self.weights, 0.0)

    def quantile(self, p: Floats) -> Floats:
        from scipy.optimize.elementwise import find_root

        def excess(log_rate: Floats, row: Ints) -> Floats:
            scaled = np.exp(log_rate)[:, None] / self.scales[row]
            return gammainc(self.shapes[row], scaled) @ self.weights - p[row]

        rates, inner = np.where(p >= 1, np.inf, 0.0), np.flatnonzero((p > 0) & (p < 1))
        if inner.size:
            mean, sd = RateMixture(self.weights, self.shapes, self.scales, False).mean_and_sd()
            # Cantelli's inequality brackets the quantile.
            odds = np.sqrt(p[inner] / (1 - p[inner]))
            low = np.maximum(mean[inner] - sd[inner] / odds, _SMALLEST)
            bracket = np.log(low), np.log(mean[inner] + sd[inner] * odds)
            found = find_root(
                excess, bracket, args=(inner,), tolerances={"xatol": 1e-9, "xrtol": 0}
            )
            rates[inner] = np.where(found.success, np.exp(found.x), 0.0)  # else below any float
        return -np.expm1(-rates) if self.is_binary else rates

    def _rate(self, x: Floats) -> Floats:
        """(P, 1) the rate at which the connectivity is x."""
        x = np.maximum(x, 0.0)[:, None]
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.minimum(x, 1.0)) if self.is_binary else x
