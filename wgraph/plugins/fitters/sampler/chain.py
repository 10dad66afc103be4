"""One chain: its state, its random numbers, and the draws that it has kept."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wgraph.core.arrays import Ints
from wgraph.plugins.fitters.sampler import priors
from wgraph.plugins.fitters.sampler.budget import sweep_cost
from wgraph.plugins.fitters.sampler.effects import Effects, Exposures
from wgraph.plugins.fitters.sampler.snapshot import Snapshot, take_snapshot
from wgraph.plugins.fitters.sampler.state import EVENNESS, LEVEL_SD, MEAN, SPREAD, Graph, allocate
from wgraph.plugins.fitters.sampler.sweep import Moves, run_sweeps

_WORK_PER_TURN = 1e8  # about a tenth of a second, so that Ctrl-C is heard


class Chain:
    def __init__(
        self,
        graph: Graph,
        counts: NDArray[np.int32],
        labels: Ints,
        most_blocks: int,
        corrected: bool | None,
        rng: np.random.Generator,
        exposures: Exposures | None = None,
    ) -> None:
        effects = None if exposures is None else Effects(exposures, counts)
        graph = graph if effects is None else effects.graph
        self.graph, self.rng, self.effects = graph, rng, effects
        self.state, self.sums, self.work = allocate(graph, counts, labels, most_blocks)
        self.state.is_corrected[0] = corrected is not False
        hyper = self.state.hyper
        hyper[MEAN:SPREAD] = graph.log_rate
        hyper[SPREAD:LEVEL_SD] = math.log(priors.SPREAD_PRIOR[0])
        hyper[LEVEL_SD:EVENNESS] = math.log(priors.LEVEL_SD_PRIOR[0])
        self.moves = Moves(switch_correction=corrected is None)
        self.sweeps = 0
        self.kept: list[Snapshot] = []
        self._stops: list[int] = []

    @property
    def n_blocks(self) -> int:
        return int(self.state.n_blocks[0])

    @property
    def saturation(self) -> float:
        """How far a binary edge's latent count exceeds 1 on average, if degrees are corrected."""
        is_latent = self.graph.is_binary and self.state.is_corrected[0] and self.state.counts.size
        return float(self.state.counts.mean()) - 1 if is_latent else 0.0

    def suit_moves_to(self, n_blocks: float) -> None:
        """Try merges and splits in proportion to the blocks. Only for the burn-in to call."""
        jumps = 1 + int(n_blocks / 6)
        self.moves = self.moves._replace(guided_jumps=jumps, random_jumps=jumps)

    def aim_for(self, stops: Iterable[int]) -> None:
        """Keep a draw after each of these numbers of sweeps, and no other draws."""
        wanted = set(stops)
        self.kept = [snapshot for snapshot in self.kept if snapshot.sweep in wanted]
        self._stops = sorted((stop for stop in wanted if stop > self.sweeps), reverse=True)

    def advance(self) -> bool:
        """Work for a moment, and say whether there is more to do."""
        left = math.ceil(_WORK_PER_TURN / sweep_cost(self.graph, self.n_blocks))
        while self._stops and left:
            count = min(self._stops[-1] - self.sweeps, left)
            self.sweep(count)
            left -= count
            if self.sweeps == self._stops[-1]:
                stop = self._stops.pop()
                effects = {} if self.effects is None else self.effects.summaries
                self.kept.append(take_snapshot(self.graph, self.state, self.sums, stop, effects))
        return bool(self._stops)

    def sweep(self, count: int) -> None:
        run = partial(run_sweeps, self.graph, self.state, self.sums, self.work, self.moves)
        if self.effects is None:
            run(count, self.rng)
        else:
            for _ in range(count):
                run(1, self.rng)
                self.effects.move(self.state, self.sums, self.rng)
            run(0, self.rng)  # brings the sums up to date
        self.sweeps += count
