"""One chain: its state, its random numbers, and the draws that it has kept."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.fitters.sampler import priors
from wgraph.plugins.fitters.sampler.budget import moves_for, sweep_cost
from wgraph.plugins.fitters.sampler.effects import Effects, Exposures
from wgraph.plugins.fitters.sampler.memory import BLANK
from wgraph.plugins.fitters.sampler.snapshot import Snapshot, take_snapshot
from wgraph.plugins.fitters.sampler.state import (
    CONCENTRATION,
    COUNTED,
    LEVEL_SD,
    MEAN,
    SPREAD,
    Graph,
    allocate,
)
from wgraph.plugins.fitters.sampler.sweep import Moves, run_sweeps

_WORK_PER_TURN = 1e8  # about a tenth of a second, so that Ctrl-C is heard
SWEEPS_PER_EFFECT = 3
#: The mean time of edges is a half where rates are low, and this where they are about 1.
_SATURATED = 0.42


class Chain:
    def __init__(
        self,
        graph: Graph,
        labels: Ints,
        most_blocks: int,
        corrected: bool | None,
        rng: np.random.Generator,
        exposures: Exposures | None = None,
    ) -> None:
        effects = None if exposures is None else Effects(exposures)
        graph = graph if effects is None else effects.graph
        self.graph, self.rng, self.effects = graph, rng, effects
        self.state, self.sums, self.work = allocate(graph, labels, most_blocks)
        self.state.is_corrected[0] = corrected is not False
        hyper = self.state.hyper
        hyper[MEAN:SPREAD] = graph.log_rate
        hyper[SPREAD:LEVEL_SD] = math.log(priors.SPREAD_PRIOR[0])
        hyper[LEVEL_SD:CONCENTRATION] = math.log(priors.LEVEL_SD_PRIOR[0])
        self.moves, self.memory = Moves(), BLANK
        self.sweeps, self.spent = 0, 0.0
        self.kept: list[Snapshot] = []
        self._may_switch = corrected is None
        self._stops: list[int] = []

    @property
    def n_blocks(self) -> int:
        return int(self.state.n_blocks[0])

    @property
    def sweep_cost(self) -> float:
        cost = sweep_cost(self.graph, self.n_blocks, self.moves)
        return cost if self.effects is None else cost + self.effects.cost / SWEEPS_PER_EFFECT

    def suit_moves(self, in_full: bool, shedding: bool = False) -> None:
        """Only between rounds, since moves must not depend on the state from sweep to sweep."""
        times, move = self.state.times, COUNTED.index("collapsed_nodes")
        tried, taken = self.work.tried[move], self.work.taken[move]
        is_saturated = bool(self.graph.is_binary and times.size and times.mean() < _SATURATED)
        self.moves = moves_for(self.n_blocks, in_full, is_saturated, (taken + 10) / (tried + 10))
        if shedding:  # random merges are the cheap way to be rid of blocks that are alike
            self.moves = self.moves._replace(random_jumps=1 + self.n_blocks // 3)

    def aim_for(self, stops: Iterable[int]) -> None:
        """Keep a draw after each of these numbers of sweeps, and no other draws."""
        wanted = set(stops)
        self.kept = [snapshot for snapshot in self.kept if snapshot.sweep in wanted]
        self._stops = sorted((stop for stop in wanted if stop > self.sweeps), reverse=True)

    def advance(self) -> bool:
        """Work for a moment, and say whether there is more to do."""
        until = self.spent + _WORK_PER_TURN
        while self._stops and self.spent < until:
            cost = self.sweep_cost
            count = min(self._stops[-1] - self.sweeps, math.ceil((until - self.spent) / cost))
            self.sweep(count)
            self.spent += count * cost
            if self.sweeps == self._stops[-1]:
                stop = self._stops.pop()
                effects = {} if self.effects is None else self.effects.summaries
                self.kept.append(take_snapshot(self.graph, self.state, self.sums, stop, effects))
        return bool(self._stops)

    def sweep(self, count: int) -> None:
        moves = self.moves._replace(switch_correction=self._may_switch)
        arguments = self.graph, self.state, self.sums, self.work, self.memory, moves
        if self.effects is None:
            run_sweeps(*arguments, count, self.rng)
        else:
            for done in range(0, count, SWEEPS_PER_EFFECT):
                run_sweeps(*arguments, min(count - done, SWEEPS_PER_EFFECT), self.rng)
                self.work.tried[-1] += 1
                self.work.taken[-1] += self.effects.move(self.state, self.sums, self.rng)
            run_sweeps(*arguments, 0, self.rng)  # brings the sums up to date
        self.sweeps += count
