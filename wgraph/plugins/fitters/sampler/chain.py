"""One chain: its state, its random numbers, and the draws that it has kept."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.fitters.sampler import priors
from wgraph.plugins.fitters.sampler.budget import moves_for, sweep_cost
from wgraph.plugins.fitters.sampler.memory import BLANK
from wgraph.plugins.fitters.sampler.model import Model, Parts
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
#: The mean time of edges is a half where rates are low, and this where they are about 1.
_SATURATED = 0.42


class Chain:
    def __init__(
        self,
        model: Model,
        labels: Ints,
        most_blocks: int,
        corrected: bool | None,
        rng: np.random.Generator,
    ) -> None:
        self.rng, self.parts, self._cost_of_parts = rng, Parts(model, rng), model.cost
        self.state, self.sums, self.work = allocate(self.graph, labels, most_blocks)
        self.parts.start(self.state)
        self.state.is_corrected[0] = corrected is not False
        hyper = self.state.hyper
        hyper[MEAN:SPREAD] = self.graph.log_rate
        hyper[SPREAD:LEVEL_SD] = math.log(priors.SPREAD_PRIOR[0])
        hyper[LEVEL_SD:CONCENTRATION] = math.log(priors.LEVEL_SD_PRIOR[0])
        self.moves, self.memory = Moves(), BLANK
        self.sweeps, self.spent = 0, 0.0
        self.kept: list[Snapshot] = []
        self._may_switch = corrected is None
        self._stops: list[int] = []

    @property
    def graph(self) -> Graph:
        return self.parts.graph

    @property
    def acceptance(self) -> dict[str, tuple[float, float]]:
        """How often each kind of move was tried, and taken."""
        parts, of_kernels = self.parts, zip(self.work.tried, self.work.taken, strict=True)
        of_parts = {name: (tried, parts.taken[name]) for name, tried in parts.tried.items()}
        return dict(zip(COUNTED, of_kernels, strict=True)) | of_parts

    @property
    def n_blocks(self) -> int:
        return int(self.state.n_blocks[0])

    @property
    def sweep_cost(self) -> float:
        return sweep_cost(self.graph, self.n_blocks, self.moves) + self._cost_of_parts

    def suit_moves(self, in_full: bool, shedding: bool = False) -> None:
        """Only between rounds, since moves must not depend on the state from sweep to sweep."""
        times = self.state.times[: self.graph.starts[-1, -1]]
        tried, taken = self.acceptance["collapsed_nodes"]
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
                self.kept.append(
                    take_snapshot(self.parts, self.state, self.sums, self._stops.pop())
                )
        return bool(self._stops)

    def sweep(self, count: int) -> None:
        moves = self.moves._replace(switch_correction=self._may_switch)
        own, stride = (self.state, self.sums, self.work), self.parts.stride
        if stride is not None:
            for done in range(0, count, stride):
                run_sweeps(
                    self.graph, *own, self.memory, moves, min(count - done, stride), self.rng
                )
                self.parts.move(*own)
        # No sweeps at all bring the sums up to date.
        run_sweeps(self.graph, *own, self.memory, moves, 0 if stride else count, self.rng)
        self.sweeps += count
