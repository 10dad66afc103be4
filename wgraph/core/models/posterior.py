"""The block model: the conjugate posterior of any memberships, and its bound."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr, gammaln

from wgraph.core.models.laws import BERNOULLI, Model, model_of
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints
from wgraph.core.runtime.errors import UsageError


@dataclass(frozen=True, eq=False)
class Posterior(ArrayValue):
    """Proportions are Dirichlet(a), and connectivity (q, l) is Beta(eta[q, l], zeta[q, l]).

    For counts, a connectivity is a rate, and is Gamma with shape eta and rate zeta. In a two-mode
    network each side has its own blocks and proportions, and nothing links blocks of one side.
    """

    a: Floats  #: (Q,)
    eta: Floats  #: (Q, Q), symmetric unless directed; then rows are sources
    zeta: Floats  #: (Q, Q), likewise
    model: Model = field(default=BERNOULLI, repr=False)
    directed: bool = False
    sides: NDArray[np.int8] | None = None  #: (Q,) each block's side, in a two-mode network

    def __post_init__(self) -> None:
        for name in ("a", "eta", "zeta"):
            self._freeze(name)
        if self.sides is not None:
            self._freeze("sides", np.int8)
        square, both = (self.a.size, self.a.size), (self.eta, self.zeta)
        if self.a.ndim != 1 or not self.a.size or not self.eta.shape == self.zeta.shape == square:
            raise UsageError("a posterior needs a of shape (Q,), and eta and zeta of shape (Q, Q)")
        if not all(np.all(np.isfinite(x) & (x > 0)) for x in (self.a, *both)):
            raise UsageError("a posterior's parameters must be positive and finite")
        if not (self.directed or all(np.all(np.abs(x - x.T) <= 1e-6 * x) for x in both)):
            raise UsageError("a posterior's eta and zeta must be symmetric")

    @property
    def n_blocks(self) -> int:
        return self.a.size

    @property
    def cells(self) -> tuple[Ints, Ints]:
        """The rows and columns of the pairs of blocks that have a connectivity of their own."""
        own = self._across(np.ones(self.eta.shape))
        rows, columns = np.nonzero(own if self.directed else np.triu(own))
        return rows, columns

    @property
    def side_totals(self) -> Floats:
        """(Q,) the sum of `a` over the blocks with which each block shares its nodes."""
        if self.sides is None:
            return np.full(self.n_blocks, self.a.sum())
        return (self.sides[:, None] == self.sides) @ self.a

    @property
    def proportions(self) -> Floats:
        """(Q,) posterior mean share of the nodes, or of its side's nodes, in each block."""
        return self.a / self.side_totals

    @property
    def connectivity(self) -> Floats:
        """(Q, Q) posterior mean probability of an edge between two blocks, or mean count."""
        return self._across(self.model.mean(self.eta, self.zeta))

    @property
    def connectivity_variance(self) -> Floats:
        """(Q, Q) posterior variance of each connectivity."""
        return self._across(self.model.variance(self.eta, self.zeta))

    @property
    def edge_chance(self) -> Floats:
        """(Q, Q) predictive chance that two nodes of these blocks are linked."""
        return self._across(self.model.edge_chance(self.eta, self.zeta))

    @property
    def parameters(self) -> Floats:
        """(2, Q, Q) the parameters of each connectivity's law, as the model takes them."""
        return np.stack([self.eta, self.zeta])

    def _across(self, values: Floats) -> Floats:
        return values if self.sides is None else values * (self.sides[:, None] != self.sides)

    def degree_order(self) -> Ints:
        """The blocks by side and increasing mean degree, which makes the graphon identifiable."""
        linked = self.connectivity + self.connectivity.T if self.directed else self.connectivity
        degrees = (linked * self.proportions).sum(axis=1)
        return np.lexsort((degrees,) if self.sides is None else (degrees, self.sides))

    def reordered(self, order: Ints) -> Posterior:
        cells, sides = np.ix_(order, order), None if self.sides is None else self.sides[order]
        return replace(
            self, a=self.a[order], eta=self.eta[cells], zeta=self.zeta[cells], sides=sides
        )


def block_counts(network: Network, memberships: Floats) -> tuple[Floats, Floats]:
    """What the network adds to eta and to zeta, each (Q, Q): expected edges and non-edges."""

    def once(ordered: Floats) -> Floats:
        if network.directed:
            return ordered
        counts = (ordered + ordered.T) / 2
        counts[np.diag_indices_from(counts)] /= 2
        return counts

    total = once(memberships.T @ (network.value_matrix @ memberships))
    dyads = once(memberships.T @ network.observed_sums(memberships))
    return model_of(network).statistics(total, dyads)


def block_sides(network: Network, memberships: Floats) -> NDArray[np.int8] | None:
    """The side whose nodes each block holds. A block without any is taken for side 0."""
    return None if network.sides is None else (network.sides @ memberships > 0).astype(np.int8)


def update_posterior(network: Network, memberships: Floats, prior: Prior) -> Posterior:
    """The conjugate update for (n, Q) memberships."""
    to_eta, to_zeta = block_counts(network, memberships)
    return Posterior(
        prior.a + memberships.sum(axis=0),
        prior.eta + to_eta,
        prior.zeta + to_zeta,
        model_of(network),
        network.directed,
        block_sides(network, memberships),
    )


def complete_log_evidence(posterior: Posterior, prior: Prior) -> float:
    """For hard labels, log p(network, labels) exactly, less the model's `log_constant`."""
    sides, proportions = posterior.sides, 0.0
    for a in [posterior.a] if sides is None else [posterior.a[sides == side] for side in (0, 1)]:
        proportions += gammaln(a).sum() - gammaln(a.sum())
        proportions -= a.size * gammaln(prior.a) - gammaln(a.size * prior.a)
    normaliser, own = posterior.model.log_normaliser, posterior.cells
    cells = normaliser(posterior.eta[own], posterior.zeta[own]) - normaliser(prior.eta, prior.zeta)
    return float(proportions + cells.sum())


def entropy(memberships: Floats) -> float:
    return float(entr(memberships).sum())


def elbo(posterior: Posterior, memberships: Floats, prior: Prior) -> float:
    """The bound for the posterior of these memberships, less the model's `log_constant`."""
    return complete_log_evidence(posterior, prior) + entropy(memberships)
