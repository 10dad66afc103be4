"""Counts: a dyad is Poisson, and its rate is Gamma with shape eta and rate zeta."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincinv, gammaln, xlogy

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats


@dataclass(frozen=True)
class PoissonGamma:
    observes = "counts"
    largest = np.inf

    def statistics(self, total: Floats, dyads: Floats) -> tuple[Floats, Floats]:
        return total, np.maximum(dyads, 0.0)

    def log_normaliser(self, eta: Floats | float, zeta: Floats | float) -> Floats:
        return gammaln(eta) - eta * np.log(zeta)

    def log_constant(self, network: Network) -> float:
        return -float(gammaln(np.asarray(network.values) + 1).sum())

    def edge_chance(self, eta: Floats, zeta: Floats) -> Floats:
        return -np.expm1(-eta * np.log1p(1 / zeta))

    def log_predictive(self, eta: Floats, zeta: Floats, count: Floats) -> Floats:
        """The log chance that a new dyad has this count: a negative binomial law."""
        ways = gammaln(eta + count) - gammaln(eta) - gammaln(count + 1)
        return ways - eta * np.log1p(1 / zeta) - count * np.log1p(zeta)

    def draw_rates(self, eta: Floats, zeta: Floats, rng: np.random.Generator) -> Floats:
        return rng.standard_gamma(eta) / zeta

    def mean(self, eta: Floats, zeta: Floats) -> Floats:
        return eta / zeta

    def variance(self, eta: Floats, zeta: Floats) -> Floats:
        return eta / (zeta * zeta)

    def pdf(self, eta: Floats, zeta: Floats, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(xlogy(eta - 1, x) - zeta * x - self.log_normaliser(eta, zeta))

    def cdf(self, eta: Floats, zeta: Floats, x: Floats) -> Floats:
        return gammainc(eta, zeta * x)

    def quantile(self, eta: Floats, zeta: Floats, p: Floats) -> Floats:
        return gammaincinv(eta, p) / zeta
