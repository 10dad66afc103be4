"""Graphs redrawn under a null, for many draws of the labels, and what is measured in them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from wgraph.core.interfaces import MotifRequest
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.runtime.threads import threaded_map
from wgraph.plugins.estimators.calibrated import redraws
from wgraph.plugins.estimators.calibrated.chain import LabelChain, NullModel, sweep_work
from wgraph.plugins.estimators.calibrated.odds import Odds, model_odds, uniform_odds
from wgraph.plugins.estimators.calibrated.schedule import CHAINS, schedule
from wgraph.plugins.estimators.calibrated.starts import (
    SPARE_BLOCKS,
    Start,
    Starts,
    split_by_degree,
    with_room,
)
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.tilts import Tilts
from wgraph.plugins.estimators.calibrated.variates import Stream, new_stream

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
        self._work += (8e5 + 500 * len(ties)) * null.mechanisms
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
        degrees, stream, rng = self._null.degrees, self._streams[chain], self._rngs[chain]
        if self.starts is None:
            return _redrawn(
                self._ties, uniform_odds(self._tilts, self._ties.sides), degrees, stream
            )
        start = self.starts.pick(chain, (turn % 2 + rng.random()) / 2, rng)
        if not self._null.mechanisms or (origins := start.origins) is None:
            odds = self._odds(self._chains[chain], self._tilts, start, not turn, rng)
            return _redrawn(self._ties, odds, degrees, stream)
        # Given a draw's primary edges and its rates, the network is one of these graphs.
        primary = origins.primary(0)
        tilts = Tilts.of(Ties.of(primary), self.starts.have_effects)
        odds = self._odds(LabelChain(NullModel(tilts, degrees), stream), tilts, start, True, rng)
        graphs = (replace(primary, links=x) for x in _redrawn(tilts.ties, odds, degrees, stream))
        return (origins.filled(0, graph, rng).links for graph in graphs)

    def _odds(
        self, own: LabelChain, tilts: Tilts, start: Start, is_new: bool, rng: np.random.Generator
    ) -> Odds:
        ties, settling = tilts.ties, round(_SETTLING * self._plan.sweeps)
        labels = start.labels if self._null.degrees else split_by_degree(ties, start.labels)
        own.restart(*with_room(ties, labels), start.effects)
        # A new chain learns the priors' parameters, which its later rounds take over.
        own.advance(settling * (3 if is_new else 1), holds_labels=True)
        own.advance(self._plan.sweeps - settling)
        return model_odds(tilts, own.labels, own.activities, own.rates, start.effects, rng)


def _redrawn(ties: Ties, odds: Odds, degrees: bool, stream: Stream) -> Iterator[Dyads]:
    if degrees or len(odds.effects):
        return redraws.moved(ties, odds, degrees, stream)
    return redraws.scattered(ties, odds.labels, stream)
