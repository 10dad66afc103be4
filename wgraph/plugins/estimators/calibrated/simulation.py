"""Graphs redrawn under a null, for many draws of the labels, and what is measured in them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from wgraph.core.interfaces import MotifRequest
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.runtime.threads import threaded_map
from wgraph.plugins.estimators.calibrated import redraws
from wgraph.plugins.estimators.calibrated.chain import LabelChain, NullModel, sweep_work
from wgraph.plugins.estimators.calibrated.odds import model_odds, uniform_odds
from wgraph.plugins.estimators.calibrated.schedule import CHAINS, schedule
from wgraph.plugins.estimators.calibrated.starts import (
    SPARE_BLOCKS,
    Starts,
    split_by_degree,
    with_room,
)
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.tilts import Tilts
from wgraph.plugins.estimators.calibrated.variates import new_stream

if TYPE_CHECKING:
    from wgraph.plugins.estimators.calibrated import Calibrated

#: Below this much work in a redraw, threads would only wait for the interpreter.
_WORTH_THREADS = 5e5
#: The redraws that are kept hold about this many edges, unless each chain's first has more.
_KEPT_EDGES = 2e6
_MOST_KEPT = 40
#: The share of a round's sweeps in which the rates settle, before any label may move.
_SETTLING = 0.3


@dataclass(frozen=True)
class Simulated:
    #: (rounds, redraws, measures). Rounds are in order of chain, and then of the half of the
    #: sampler's chain from which they start.
    gaps: Floats
    #: Some of the redraws, from every chain.
    graphs: list[Dyads]


class Simulation:
    """`measure` gives a graph's departures from the network, and takes so much `work`."""

    def __init__(
        self,
        request: MotifRequest,
        null: Calibrated,
        measure: Callable[[Dyads], Sequence[float]],
        work: float,
    ) -> None:
        self._request, self._null, self._measure = request, null, measure
        self._ties = ties = Ties.of(request.network)
        self.starts = Starts(request, CHAINS) if null.blocks else None
        self._tilts = Tilts.of(ties, self.starts is not None and self.starts.have_effects)
        is_chain = null.degrees or self._tilts.n_covariates
        self._work = 2e5 + work + len(ties) * (300 if is_chain else 60)
        seeds = [derive_seed(request.seed, "chain", chain) for chain in range(CHAINS)]
        self._streams = [new_stream(seed) for seed in seeds]
        self._rngs = [np.random.default_rng(seed) for seed in seeds]
        per_sweep = 0.0
        if null.blocks:
            model = NullModel(self._tilts, null.degrees)
            self._chains = [LabelChain(model, stream) for stream in self._streams]
            q = round(float(np.dot(request.weights, [fit.q for fit in request.fits])))
            per_sweep = sweep_work(self._tilts, q + SPARE_BLOCKS * (1 if null.degrees else 3))
        self._plan = schedule(request.effort, self._work, per_sweep, null.redraws)

    def stages(self) -> Iterator[Simulated]:
        """All that has been drawn so far: twice as much each time, up to the schedule's limit."""
        plan, request = self._plan, self._request
        rounds, kept, end = list[list[Floats]](), list[Dyads](), plan.rounds
        room = min(_KEPT_EDGES / max(len(self._ties), 1), _MOST_KEPT)
        threads = min(request.threads, CHAINS) if self._work > _WORTH_THREADS else 1
        with threaded_map(threads) as spread:
            for turn in range(plan.most_rounds):
                played = list(spread(self._play, range(CHAINS), [turn] * CHAINS))
                rounds.append([gaps for gaps, _ in played])
                if turn < plan.rounds and turn % max(round(CHAINS * plan.rounds / room), 1) == 0:
                    kept += [graph for _, graph in played]
                request.progress((turn + 1) / plan.most_rounds)
                if turn + 1 in (end, plan.most_rounds):
                    by_chain = np.array(rounds[::2] + rounds[1::2]).swapaxes(0, 1)
                    yield Simulated(by_chain.reshape(-1, *by_chain.shape[2:]), kept)
                    end *= 2

    def _play(self, chain: int, turn: int) -> tuple[Floats, Dyads]:
        rows, graphs = [], self._graphs(chain, turn)
        for _ in range(self._plan.redraws):
            rows.append(self._measure(links := next(graphs)))
        return np.array(rows, np.float64), links

    def _graphs(self, chain: int, turn: int) -> Iterator[Dyads]:
        ties, degrees = self._ties, self._null.degrees
        stream, rng = self._streams[chain], self._rngs[chain]
        if self.starts is None:
            odds = uniform_odds(self._tilts, ties.sides)
        else:
            labels, effects = self.starts.pick(chain, (turn % 2 + rng.random()) / 2, rng)
            own, settling = self._chains[chain], round(_SETTLING * self._plan.sweeps)
            labels = labels if degrees else split_by_degree(ties, labels)
            own.restart(*with_room(ties, labels), effects)
            # The first round learns the priors' parameters, which later ones take over.
            own.advance(settling * (1 if turn else 3), holds_labels=True)
            own.advance(self._plan.sweeps - settling)
            odds = model_odds(self._tilts, own.labels, own.activities, own.rates, effects, rng)
        if degrees or len(odds.effects):
            return redraws.moved(ties, odds, degrees, stream)
        return redraws.scattered(ties, odds.labels, stream)
