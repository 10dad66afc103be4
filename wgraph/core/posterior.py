"""The block model: the conjugate posterior of any memberships, and its bound."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.special import entr, gammaln

from wgraph.core.arrays import ArrayValue, Floats, Ints
from wgraph.core.errors import UsageError
from wgraph.core.models import BERNOULLI, Model, model_of
from wgraph.core.network import Network
from wgraph.core.prior import Prior


@dataclass(frozen=True, eq=False)
class Posterior(ArrayValue):
    """Proportions are Dirichlet(a), and connectivity (q, l) is Beta(eta[q, l], zeta[q, l])."""

    a: Floats  #: (Q,)
    eta: Floats  #: (Q, Q), symmetric
    zeta: Floats  #: (Q, Q), symmetric
    model: Model = field(default=BERNOULLI, repr=False)

    def __post_init__(self) -> None:
        for name in ("a", "eta", "zeta"):
            self._freeze(name)
        square = (self.a.size, self.a.size)
        if self.a.ndim != 1 or not self.a.size or not self.eta.shape == self.zeta.shape == square:
            raise UsageError("a posterior needs a of shape (Q,), and eta and zeta of shape (Q, Q)")
        if not all(np.all(np.isfinite(x) & (x > 0)) for x in (self.a, self.eta, self.zeta)):
            raise UsageError("a posterior's parameters must be positive and finite")
        if not all(np.all(np.abs(x - x.T) <= 1e-6 * x) for x in (self.eta, self.zeta)):
            raise UsageError("a posterior's eta and zeta must be symmetric")

    @property
    def n_blocks(self) -> int:
        return self.a.size

    @property
    def proportions(self) -> Floats:
        """(Q,) posterior mean share of the nodes in each block."""
        return self.a / self.a.sum()

    @property
    def connectivity(self) -> Floats:
        """(Q, Q) posterior mean probability of an edge between two blocks."""
        return self.model.mean(self.eta, self.zeta)

    @property
    def connectivity_variance(self) -> Floats:
        """(Q, Q) posterior variance of each connectivity."""
        return self.model.variance(self.eta, self.zeta)

    @property
    def edge_chance(self) -> Floats:
        """(Q, Q) predictive chance that two nodes of these blocks are linked."""
        return self.model.edge_chance(self.eta, self.zeta)

    @property
    def parameters(self) -> Floats:
        """(2, Q, Q) the parameters of each connectivity's law, as the model takes them."""
        return np.stack([self.eta, self.zeta])

    def degree_order(self) -> Ints:
        """The blocks by increasing mean degree, the order that makes the graphon identifiable."""
        return np.argsort((self.connectivity * self.proportions).sum(axis=1), kind="stable")

    def reordered(self, order: Ints) -> Posterior:
        cells = np.ix_(order, order)
        return Posterior(self.a[order], self.eta[cells], self.zeta[cells], self.model)


def block_counts(network: Network, memberships: Floats) -> tuple[Floats, Floats]:
    """What the network adds to eta and to zeta, each (Q, Q): expected edges and non-edges."""

    def unordered(ordered: Floats) -> Floats:
        counts = (ordered + ordered.T) / 2
        counts[np.diag_indices_from(counts)] /= 2
        return counts

    edges = unordered(memberships.T @ (network.adjacency @ memberships))
    pairs = unordered(memberships.T @ network.observed_sums(memberships))
    return model_of(network).statistics(edges, pairs)


def update_posterior(network: Network, memberships: Floats, prior: Prior) -> Posterior:
    """The conjugate update for (n, Q) memberships."""
    to_eta, to_zeta = block_counts(network, memberships)
    a = prior.a + memberships.sum(axis=0)
    return Posterior(a, prior.eta + to_eta, prior.zeta + to_zeta, model_of(network))


def complete_log_evidence(posterior: Posterior, prior: Prior) -> float:
    """The bound less the entropy. For hard labels it is log p(network, labels) exactly."""
    a, n_blocks = posterior.a, posterior.n_blocks
    proportions = gammaln(a).sum() - gammaln(a.sum())
    proportions -= n_blocks * gammaln(prior.a) - gammaln(n_blocks * prior.a)
    upper = np.triu_indices(n_blocks)
    normaliser = posterior.model.log_normaliser
    cells = normaliser(posterior.eta[upper], posterior.zeta[upper])
    cells -= normaliser(prior.eta, prior.zeta)
    return float(proportions + cells.sum())


def entropy(memberships: Floats) -> float:
    return float(entr(memberships).sum())


def elbo(posterior: Posterior, memberships: Floats, prior: Prior) -> float:
    """The variational bound with all its constants, for the posterior of these memberships."""
    return complete_log_evidence(posterior, prior) + entropy(memberships)
