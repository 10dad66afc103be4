"""Binary networks: a dyad is Bernoulli, and its probability is Beta(eta, zeta)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv, betaln, xlog1py, xlogy

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats


@dataclass(frozen=True)
class BernoulliBeta:
    observes = "binary"
    largest = 1.0

    def statistics(self, total: Floats, dyads: Floats) -> tuple[Floats, Floats]:
        return total, np.maximum(dyads - total, 0.0)

    def log_normaliser(self, eta: Floats | float, zeta: Floats | float) -> Floats:
        return betaln(eta, zeta)

    def log_constant(self, network: Network) -> float:
        return 0.0

    def edge_chance(self, eta: Floats, zeta: Floats) -> Floats:
        return self.mean(eta, zeta)

    def draw_rates(self, eta: Floats, zeta: Floats, rng: np.random.Generator) -> Floats:
        return -np.log1p(-np.minimum(rng.beta(eta, zeta), 1 - 1e-15))

    def mean(self, eta: Floats, zeta: Floats) -> Floats:
        return eta / (eta + zeta)

    def variance(self, eta: Floats, zeta: Floats) -> Floats:
        total = eta + zeta
        return eta * zeta / (total * total * (total + 1))

    def pdf(self, eta: Floats, zeta: Floats, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(xlogy(eta - 1, x) + xlog1py(zeta - 1, -x) - betaln(eta, zeta))

    def cdf(self, eta: Floats, zeta: Floats, x: Floats) -> Floats:
        return betainc(eta, zeta, x)

    def quantile(self, eta: Floats, zeta: Floats, p: Floats) -> Floats:
        return betaincinv(eta, zeta, p)
