"""One chain of the sampler, and what several chains say together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from wgraph.core.fits.fit import Partition
from wgraph.core.fits.mixing import effective_samples
from wgraph.core.models.posterior import Posterior, block_counts, complete_log_evidence
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.gibbs.kernels import resample
from wgraph.plugins.fitters.kernel_inputs import Adjacency, Hyperparameters
from wgraph.plugins.fitters.log_beta import log_gamma_table

_MIXED = 1.1  # the largest R-hat of chains that agree
_TABLE_SIZE = 2**18
_STEP_WORK = 2_000_000  # node updates times Q² in one step: a small fraction of a second
_FIRST_POWER = 0.5  # burn-in starts on a flattened posterior, so that a poor start is forgotten


class GibbsChain:
    """Samples in short steps, so that progress shows and Ctrl-C is heard."""

    def __init__(
        self,
        network: Network,
        prior: Prior,
        labels: Ints,
        q: int,
        sweeps: int,
        rng: np.random.Generator,
    ) -> None:
        self.prior, self.sweeps, self.rng = prior, sweeps, rng
        self.graph = Adjacency.of(network)
        self.hyperparameters = Hyperparameters(prior.a, prior.eta, prior.zeta)
        self.table = log_gamma_table(self.hyperparameters, min(network.n_observed + 1, _TABLE_SIZE))

        self.labels = labels.astype(np.int32)
        self.members = np.zeros((len(self.graph.hidden), q), np.int64)
        np.add.at(self.members, (self.graph.groups, labels), 1)
        edges, non_edges = block_counts(network, np.eye(q)[labels])
        self.edges, self.pairs = np.rint([edges, edges + non_edges]).astype(np.int64)
        self.updates = 0

        #: (n, Q) how often each node was in each block, after relabelling.
        self.visits = np.zeros((len(labels), q))
        self.trace: list[float] = []
        self.relabelled = 0
        self._names: Ints = np.arange(q)

    def advance(self) -> float:
        """Do one step of work. Returns the share of the chain that is done."""
        n_nodes, q = self.visits.shape
        end = min(self.updates + max(_STEP_WORK // (q * q), 1), self.sweeps * n_nodes)
        state = (self.labels, self.members, self.edges, self.pairs)
        while self.updates < end:
            sweep, first = divmod(self.updates, n_nodes)
            uniforms = self.rng.random(min(n_nodes - first, end - self.updates))
            power = min(_FIRST_POWER + (1 - _FIRST_POWER) * 4 * sweep / self.sweeps, 1.0)
            resample(self.graph, self.hyperparameters, self.table, state, first, uniforms, power)
            self.updates += uniforms.size
            if self.updates % n_nodes == 0 and sweep >= self.sweeps // 2:
                self._record()
        return self.updates / (self.sweeps * n_nodes)

    def _record(self) -> None:
        """Count this sample under the block names that agree best with those before it."""
        n_nodes, q = self.visits.shape
        if self.trace:
            one_hot = (np.ones(n_nodes), self.labels, np.arange(n_nodes + 1))
            names = matching(sparse.csr_array(one_hot, shape=(n_nodes, q)), self.visits)
            occupied = self.members.any(axis=0)
            self.relabelled += bool(np.any(names[occupied] != self._names[occupied]))
            self._names = names
        self.visits[np.arange(n_nodes), self._names[self.labels]] += 1
        prior, non_edges = self.prior, self.pairs - self.edges
        posterior = Posterior(
            prior.a + self.members.sum(axis=0), prior.eta + self.edges, prior.zeta + non_edges
        )
        self.trace.append(complete_log_evidence(posterior, prior))


def matching(memberships: Floats | sparse.csr_array, reference: Floats) -> Ints:
    """For each block of `memberships`, its block of `reference`, so that most nodes agree."""
    return linear_sum_assignment(memberships.T @ reference, maximize=True)[1]


def _plain_r_hat(traces: Floats) -> float:
    """Split R-hat on the log evidence itself: chains that differ by a hair may be pooled."""
    length = traces.shape[1] // 2
    halves = np.concatenate([traces[:, :length], traces[:, -length:]])
    within = halves.var(axis=1, ddof=1).mean()
    pooled = within * (length - 1) / length + halves.mean(axis=1).var(ddof=1)
    return float(np.sqrt((pooled + 1e-6) / (within + 1e-6)))


def combine(chains: Sequence[GibbsChain]) -> Partition:
    traces = np.array([chain.trace for chain in chains])
    r_hat, best = _plain_r_hat(traces), int(np.argmax(traces.mean(axis=1)))
    kept = list(range(len(chains))) if r_hat < _MIXED else [best]
    visits = np.zeros_like(chains[best].visits)
    for index in kept:
        visits[:, matching(chains[index].visits, chains[best].visits)] += chains[index].visits
    return Partition(
        visits / visits.sum(axis=1, keepdims=True),
        converged=r_hat < _MIXED,
        iterations=chains[best].sweeps,
        diagnostics={
            "r_hat": r_hat,
            "effective_samples": sum(effective_samples(traces[index]) for index in kept),
            "relabelled": sum(chain.relabelled for chain in chains) / traces.size,
        },
    )
