"""What the rest of wgraph asks of the law of an edge."""

from __future__ import annotations

from typing import Protocol

from numpy.random import Generator

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats


class Model(Protocol):
    """A law for one dyad given its connectivity, with the conjugate law of that connectivity.

    The conjugate law has two parameters, eta and zeta. Every method works elementwise.
    """

    @property
    def observes(self) -> str:
        """The word of `Network.kind` for the networks that this model is for."""

    @property
    def largest(self) -> float:
        """The largest connectivity. The smallest is 0."""

    def statistics(self, total: Floats, dyads: Floats) -> tuple[Floats, Floats]:
        """What so many observed dyads, whose values add up to `total`, add to eta and to zeta."""

    def log_normaliser(self, eta: Floats | float, zeta: Floats | float) -> Floats:
        """The evidence of some dyads is this at their posterior, less this at the prior."""

    def log_constant(self, network: Network) -> float:
        """The part of a network's evidence that no block or connectivity changes."""

    def edge_chance(self, eta: Floats, zeta: Floats) -> Floats:
        """The predictive chance that a new dyad is an edge."""

    def draw_rates(self, eta: Floats, zeta: Floats, rng: Generator) -> Floats:
        """Draws of the connectivity, as rates r such that an edge has the chance 1 − exp(−r)."""

    def mean(self, eta: Floats, zeta: Floats) -> Floats: ...

    def variance(self, eta: Floats, zeta: Floats) -> Floats: ...

    def pdf(self, eta: Floats, zeta: Floats, x: Floats) -> Floats: ...

    def cdf(self, eta: Floats, zeta: Floats, x: Floats) -> Floats: ...

    def quantile(self, eta: Floats, zeta: Floats, p: Floats) -> Floats: ...
