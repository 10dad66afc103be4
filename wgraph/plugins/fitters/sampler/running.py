"""Running the chains side by side: a pilot, then draws, and longer while the chains disagree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from wgraph.core.covariates import EFFECT
from wgraph.core.interfaces import FitRequest
from wgraph.core.mixing import effective_samples, has_mixed, split_r_hat
from wgraph.core.seeds import derive_seed
from wgraph.plugins.fitters.sampler import budget
from wgraph.plugins.fitters.sampler.chain import Chain
from wgraph.plugins.fitters.sampler.effects import Exposures
from wgraph.plugins.fitters.sampler.snapshot import Snapshot
from wgraph.plugins.fitters.sampler.starts import starting_labels
from wgraph.plugins.fitters.sampler.state import make_graph

_JUDGED = ("log_likelihood", "effective_blocks", "degree_spread", EFFECT)
#: Chains that are more saturated than this start again, with so many more blocks.
_SATURATED, _MORE_BLOCKS = 0.3, 6


@dataclass(frozen=True)
class Sample:
    """The draws of each chain, and how well the chains agree."""

    chains: Sequence[Sequence[Snapshot]]
    r_hat: float
    effective_samples: float

    @classmethod
    def of(cls, chains: Sequence[Chain]) -> Sample:
        judged = [
            np.array([[draw.summaries[name] for draw in chain.kept] for chain in chains])
            for name in chains[0].kept[0].summaries
            if name.startswith(_JUDGED)
        ]
        return cls(
            [chain.kept for chain in chains],
            max(map(split_r_hat, judged)),
            min(map(effective_samples, judged)),
        )

    @property
    def converged(self) -> bool:
        return has_mixed(self.r_hat, self.effective_samples)


def sample(
    request: FitRequest, n_chains: int, sweeps: int | None, corrected: bool | None
) -> Sample:
    """With `sweeps`, each chain is about that long. Otherwise the effort decides."""
    effort, network = budget.EFFORTS[request.effort], request.network
    most_blocks, (graph, counts) = max(request.q_values), make_graph(network)
    shared = Exposures(network, graph) if network.covariates else None
    graph = shared.graph if shared else graph
    rngs = [np.random.default_rng(derive_seed(request.seed, "chain", k)) for k in range(n_chains)]

    def started(wanted: int | None) -> list[Chain]:
        starts = starting_labels(network, most_blocks, request.rng, wanted)
        return [
            Chain(graph, counts, labels, most_blocks, corrected, rng, shared)
            for rng, labels in zip(rngs, starts, strict=False)
        ]

    chains = started(None)
    with ThreadPoolExecutor(min(request.threads, n_chains)) as pool:
        # The pilot finds about how many blocks there are, which sets the moves and the length.
        pilot = max((sweeps or budget.chain_length(graph, effort, 1)) // 8, 2)
        for end in (pilot, 2 * pilot):
            n_blocks = float(np.mean([chain.n_blocks for chain in chains]))
            if end > pilot and np.mean([chain.saturation for chain in chains]) > _SATURATED:
                chains = started(round(n_blocks) + _MORE_BLOCKS)
            for chain in chains:
                chain.suit_moves_to(n_blocks)
            _run(
                pool, request, chains, [end], sweeps or budget.chain_length(graph, effort, n_blocks)
            )

        n_blocks = float(np.mean([chain.n_blocks for chain in chains]))
        length = max(sweeps or budget.chain_length(graph, effort, n_blocks), 8 * pilot)
        draws = min(budget.draws_per_chain(graph, effort, n_blocks, n_chains), length // 4 * 3)
        spacing = math.ceil(length / (draws // 3 * 4))
        while True:
            stops = spacing * np.arange(draws // 3 + 1, draws // 3 * 4 + 1)
            _run(pool, request, chains, stops.tolist(), int(stops[-1]))
            found = Sample.of(chains)
            spent = stops[-1] * budget.sweep_cost(graph, n_blocks)
            if sweeps or found.converged or spent > effort.patience:
                return found
            spacing *= 2


def _run(
    pool: Executor, request: FitRequest, chains: Sequence[Chain], stops: list[int], length: int
) -> None:
    for chain in chains:
        chain.aim_for(stops)
    busy = list(chains)
    while busy:
        busy = [
            chain for chain, more in zip(busy, pool.map(Chain.advance, busy), strict=True) if more
        ]
        request.progress(min(min(chain.sweeps for chain in chains) / length, 1.0))
