"""Running the chains side by side, for longer and longer until they agree or reach the cap."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from wgraph.core.fits.mixing import has_mixed, worst_mixing
from wgraph.core.interfaces import FitRequest
from wgraph.core.networks.design import blaming_covariates
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.runtime.threads import Map, threaded_map
from wgraph.plugins.fitters import schedule
from wgraph.plugins.fitters.sampler import budget
from wgraph.plugins.fitters.sampler.chain import Chain
from wgraph.plugins.fitters.sampler.memory import remember
from wgraph.plugins.fitters.sampler.model import Model
from wgraph.plugins.fitters.sampler.snapshot import Snapshot
from wgraph.plugins.fitters.sampler.starts import (
    coarse_and_fine,
    far_apart,
    fine_labels,
    many_blocks,
    starting_labels,
)
from wgraph.plugins.fitters.sampler.sweep import Moves

if TYPE_CHECKING:
    from wgraph.plugins.fitters.sampler import Sampler

#: For so many sweeps, the scouts and the chains that start with too many blocks keep them all. They
#: find fine structure that a split would seldom hit on, and the memory keeps it on offer.
_SCOUTS, _SCOUTING = 6, 160
#: Its burn-in leaves time to shed those blocks. Chains that cannot be so long start close together.
_FIRST_LENGTH = 768
#: Below this work a sweep, even short chains can shed blocks, so half of them start with many.
_SMALL = 2e6
_RECALLED = 64  # of each chain's draws


@dataclass(frozen=True)
class Sample:
    """The draws of each chain, and how well the chains agree."""

    chains: Sequence[Sequence[Snapshot]]
    r_hat: float
    effective_samples: float
    acceptance: dict[str, float]  #: the share of each kind of move that was taken

    @classmethod
    def of(cls, chains: Sequence[Chain]) -> Sample:
        traces = {
            name: np.array([[draw.summaries[name] for draw in chain.kept] for chain in chains])
            for name in chains[0].kept[0].summaries
        }
        tallies = [chain.acceptance for chain in chains]
        totals = {x: np.sum([own.get(x, (0, 0)) for own in tallies], axis=0) for x in tallies[0]}
        acceptance = {
            f"accepted_{x}": taken / tried for x, (tried, taken) in totals.items() if tried
        }
        return cls([chain.kept for chain in chains], *worst_mixing(traces), acceptance)

    @property
    def converged(self) -> bool:
        return has_mixed(self.r_hat, self.effective_samples)


def sample(request: FitRequest, options: Sampler) -> Sample:
    threads = min(request.threads, options.chains)
    with blaming_covariates(request.network), threaded_map(threads) as spread:
        return _Run(request, options, spread).sample()


class _Run:
    def __init__(self, request: FitRequest, options: Sampler, spread: Map) -> None:
        self._request, self._options, self._spread = request, options, spread
        efforts = budget.PREDICTING if request.only_predicts else budget.EFFORTS
        self._effort, network = efforts[request.effort], request.network
        self._model = Model.of(
            network, options.block_cost, options.mechanisms, options.overdispersed
        )
        self._usual_cap = self._effort.cap
        if (options.mechanisms or options.overdispersed) and not request.only_predicts:
            self._effort = replace(self._effort, cap=budget.EXTENDED * self._effort.cap)
        self._most_blocks, self._graph = max(request.q_values), self._model.graph
        self._chains: list[Chain] = []
        self._length = 1.0  # what progress is measured against

    def sample(self) -> Sample:
        network, sweeps = self._request.network, self._options.sweeps
        usual = many_blocks(network, self._most_blocks) / 2
        cost = budget.sweep_cost(self._graph, usual, budget.moves_for(usual, in_full=True))
        cost += self._model.cost
        is_long = (sweeps or self._effort.cap / cost) >= _FIRST_LENGTH
        starts = far_apart if is_long else coarse_and_fine if cost < _SMALL else starting_labels
        self._chains = self._started(starts, self._options.chains, "chain")
        return self._until_converged() if is_long else self._briefly()

    def _started(self, starts: Callable[..., Iterator[Ints]], count: int, name: str) -> list[Chain]:
        request, chains = self._request, []
        labels = starts(request.network, self._most_blocks, request.rng)
        for k in range(count):
            rng = np.random.default_rng(derive_seed(request.seed, name, k))
            given = self._most_blocks, self._options.degrees, rng
            chains.append(Chain(self._model, next(labels), *given))
        return chains

    def _briefly(self) -> Sample:
        """One round, whose moves and length follow from the blocks that a pilot finds."""
        graph, effort, sweeps = self._graph, self._effort, self._options.sweeps

        def prepare(shedding: bool) -> int:
            n_blocks = self._n_blocks
            least, affordable = budget.least_length(graph, effort, n_blocks), 0.0
            for in_full in (True, False):
                for chain in self._chains:
                    chain.suit_moves(in_full, shedding and in_full)
                affordable = effort.cap / self._sweep_cost
                if affordable >= least:
                    break
            self._length = sweeps or max(least, affordable)
            return int(self._length)

        pilot = max((sweeps or budget.least_length(graph, effort, 1)) // 8, 2)
        for end in (pilot, 2 * pilot):
            prepare(shedding=True)
            self._advance([end])
        self._advance(schedule.stops_of(max(prepare(shedding=False), 8 * pilot), self._draws))
        return Sample.of(self._chains)

    def _until_converged(self) -> Sample:
        chains, sweeps = self._chains, self._options.sweeps
        self._length = sweeps or self._effort.cap / self._sweep_cost
        scouted = self._scout()
        for stops in self._rounds_of(sweeps) if sweeps else self._rounds():
            recalled = [draw.labels for chain in chains for draw in _thinned(chain.kept)]
            memory = remember(recalled + scouted, self._request.rng)
            for chain in chains:
                chain.suit_moves(in_full=True)
                chain.memory = memory
            self._advance(stops)
        return Sample.of(chains)

    def _scout(self) -> list[NDArray[np.uint16]]:
        """Burn the chains in, and give the partitions that they and some scouts held on the way."""
        chains, scouts = self._chains, self._started(fine_labels, _SCOUTS, "scout")
        for chain in (*chains[1::2], *scouts):
            chain.moves = Moves(collapsed_nodes=0.0, guided_jumps=0, random_jumps=0)
        for k, chain in enumerate(chains if self._options.degrees is None else []):
            chain.state.is_corrected[0] = k % 4 in (0, 3)
        self._advance(range(_SCOUTING // 2 + 10, _SCOUTING + 1, 10), scouts)
        scouted = [draw.labels for chain in (*chains, *scouts) for draw in chain.kept]
        for chain in chains:
            chain.suit_moves(in_full=True, shedding=True)
        self._advance([_FIRST_LENGTH // 4])
        return scouted

    def _rounds(self) -> Iterator[range]:
        """Stops for each round in turn, until the chains agree or the next would pass the cap."""
        chains, rounds = self._chains, schedule.rounds(_FIRST_LENGTH, self._draws)
        yield next(rounds)
        for stops in rounds:
            found = Sample.of(chains)
            is_hopeful = found.effective_samples >= schedule.HOPEFUL
            cap = self._effort.cap if is_hopeful else self._usual_cap
            left = cap - float(np.mean([chain.spent for chain in chains]))
            self._length = chains[0].sweeps + left / self._sweep_cost
            is_enough = has_mixed(
                found.r_hat, found.effective_samples / schedule.MARGIN, self._effort.aim
            )
            if is_enough or stops[-1] > self._length:
                return
            yield stops

    def _rounds_of(self, sweeps: int) -> Iterator[range]:
        stops = schedule.stops_of(sweeps, self._draws)
        for share in (16, 8, 4, 2):
            yield range(stops.step, stops[-1] // share + 1, stops.step)
        yield stops

    def _advance(self, stops: Sequence[int], others: Sequence[Chain] = ()) -> None:
        busy = [*self._chains, *others]
        for chain in busy:
            chain.aim_for(stops)
        has_more = True
        while has_more:
            has_more = max(self._spread(Chain.advance, busy))
            done = min(chain.sweeps for chain in self._chains)
            self._request.progress(min(done / self._length, 1.0))

    @property
    def _n_blocks(self) -> float:
        return float(np.mean([chain.n_blocks for chain in self._chains]))

    @property
    def _sweep_cost(self) -> float:
        return float(np.mean([chain.sweep_cost for chain in self._chains]))

    @property
    def _draws(self) -> int:
        return budget.draws_per_chain(self._model, self._effort, self._n_blocks, len(self._chains))


def _thinned(draws: Sequence[Snapshot]) -> list[Snapshot]:
    """A multiple of 8, evenly spread."""
    count = min(len(draws), _RECALLED) // 8 * 8
    return [draws[k] for k in np.linspace(0, len(draws) - 1, count).astype(int)]
