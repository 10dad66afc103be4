"""What a block model predicts, given its nodes' memberships and its conjugate posterior."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from wgraph.core.fits.predictive import Arrays, Predictive, proper
from wgraph.core.fits.replicates import Rates
from wgraph.core.models.laws import POISSON, model_of
from wgraph.core.models.posterior import Posterior, block_sides
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints

_CHUNK, _CHUNK_VALUES = 16_384, 2**20


@dataclass(frozen=True, eq=False)
class Variational(Predictive):
    name = "wgraph.variational"
    n_draws = 1

    memberships: Floats
    posterior: Posterior

    def edge_chances(self, first: Ints, second: Ints) -> Floats:
        return proper(self._mean_of(self.posterior.edge_chance, first, second))

    def mean_counts(self, first: Ints, second: Ints) -> Floats:
        return self._mean_of(self.posterior.connectivity, first, second)

    def log_count_chances(self, first: Ints, second: Ints, counts: Floats) -> Floats:
        logs, order = np.empty(len(counts)), np.argsort(counts, kind="stable")
        distinct, starts = np.unique(counts[order], return_index=True)
        step = _CHUNK_VALUES // self.posterior.n_blocks
        for count, dyads in zip(distinct, np.split(order, starts)[1:], strict=True):
            table = POISSON.log_predictive(self.posterior.eta, self.posterior.zeta, count)
            for start in range(0, len(dyads), step):
                part = dyads[start : start + step]
                ends = self.memberships[first[part]], self.memberships[second[part]]
                logs[part] = _over_blocks(table, *ends)
        return logs

    def replicate(self, network: Network, rng: np.random.Generator) -> Network:
        posterior = self.posterior
        omega = posterior.model.draw_rates(posterior.eta, posterior.zeta, rng)
        return Rates(self.draw_labels(rng), np.ones((1, network.n_nodes)), omega).draw(network, rng)

    def arrays(self) -> Arrays:
        laws = {name: getattr(self.posterior, name) for name in ("a", "eta", "zeta")}
        return {"memberships": self.memberships, **laws}

    @classmethod
    def from_arrays(cls, arrays: Arrays, network: Network) -> Self:
        memberships, laws = arrays["memberships"], (arrays["a"], arrays["eta"], arrays["zeta"])
        kind = model_of(network), network.directed, block_sides(network, memberships)
        return cls(memberships, Posterior(*laws, *kind))

    def draw_labels(self, rng: np.random.Generator) -> Ints:
        points = rng.random((len(self.memberships), 1))
        return (np.cumsum(self.memberships, axis=1) > points).argmax(axis=1)

    def typical_rates(self, first: Ints, second: Ints) -> Floats:
        """With each node in its likeliest block."""
        labels = self.memberships.argmax(axis=1)
        return self.posterior.connectivity[labels[first], labels[second]]

    def _mean_of(self, cells: Floats, first: Ints, second: Ints) -> Floats:
        """The mean at each dyad of a (Q, Q) matrix, over its nodes' memberships."""
        towards, means = self.memberships @ cells, np.empty(len(first))
        for start in range(0, len(first), _CHUNK):
            part = slice(start, start + _CHUNK)
            ends = towards.take(first[part], axis=0), self.memberships.take(second[part], axis=0)
            means[part] = np.einsum("dq,dq->d", *ends)
        return means


def _over_blocks(table: Floats, one: Floats, other: Floats) -> Floats:
    """(D,) the log of the mean of exp(`table`), over the (D, Q) memberships of both ends."""
    chances = np.einsum("dq,dq->d", one @ np.exp(table), other)
    logs = np.log(np.maximum(chances, 1e-300))
    for d in np.flatnonzero(chances < 1e-280):  # a count far beyond its rate
        shares = np.outer(one[d], other[d])
        logs[d] = np.logaddexp.reduce(table[shares > 0] + np.log(shares[shares > 0]))
    return logs
