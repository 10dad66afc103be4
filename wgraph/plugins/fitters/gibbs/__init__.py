"""A collapsed Gibbs sampler of the block labels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from wgraph.core.fits.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.runtime.threads import threaded_map
from wgraph.plugins.fitters.spectral.embedding import embed
from wgraph.plugins.fitters.spectral.kmeans import cluster

_SWEEPS = {"quick": 60, "default": 300, "thorough": 2000}


@dataclass(frozen=True)
class Gibbs:
    """Collapsed Gibbs sampling of the labels, averaged after undoing label switching.

    Chains that agree (split R-hat of the log posterior below 1.1) are pooled. Otherwise the best
    chain alone is kept, and the fit is marked as not converged. Each fit's diagnostics hold r_hat,
    effective_samples and relabelled, the share of samples whose labels had switched.
    """

    name = "gibbs"

    chains: int = field(default=2, metadata={"help": "Independent chains for each Q."})
    sweeps: int | None = field(
        default=None,
        metadata={"help": "Sweeps of each chain, half of them burn-in. Default: by --effort."},
    )

    def __post_init__(self) -> None:
        if self.chains < 1 or (self.sweeps is not None and self.sweeps < 16):
            raise ValueError("chains must be at least 1, and sweeps at least 16")

    def fit(self, request: FitRequest) -> Iterator[Partition]:
        from wgraph.plugins.fitters.gibbs.chain import GibbsChain, combine

        network, sweeps = request.network, self.sweeps or _SWEEPS[request.effort]
        embedding = embed(network, max(request.q_values), request.rng, iterations=20)
        previous = {fit.q: fit for fit in request.previous}
        work, done = sum(q * q for q in request.q_values if q not in previous), 0.0
        with threaded_map(request.threads) as spread:
            for q in request.q_values:
                if fit := previous.get(q):
                    yield Partition(fit.memberships, fit.converged, fit.iterations, fit.diagnostics)
                    continue
                chains = []
                for number in range(self.chains):
                    rng = np.random.default_rng(derive_seed(request.seed, q, number))
                    start = cluster(embedding, q, rng, restarts=2)
                    chains.append(GibbsChain(network, request.prior, start, q, sweeps, rng))
                while (share := min(spread(GibbsChain.advance, chains))) < 1:
                    request.progress((done + share * q * q) / work)
                done += q * q
                yield combine(chains)
