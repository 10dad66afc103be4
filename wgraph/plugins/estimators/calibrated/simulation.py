"""Motif counts in graphs redrawn under a null, for several draws of the labels."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wgraph.core.interfaces import MotifRequest
from wgraph.core.motifs.counting.counts import count_links, counting_steps
from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.runtime.threads import threaded_map
from wgraph.plugins.estimators.calibrated import redraws, starts
from wgraph.plugins.estimators.calibrated.chain import LabelChain, NullModel, sweep_work
from wgraph.plugins.estimators.calibrated.schedule import CHAINS, Schedule, schedule
from wgraph.plugins.estimators.calibrated.tiers import in_tiers
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.variates import Stream, new_stream

#: Below this much work in a redraw, threads would only wait for the interpreter.
_WORTH_THREADS = 5e5
#: The redraws that are kept hold about this many edges, unless each chain's first has more.
_KEPT_EDGES = 2e6
_MOST_KEPT = 40


@dataclass(frozen=True)
class Simulated:
    #: (label draws, redraws, motifs) each count less the observed one. Draws are in order of chain.
    gaps: Floats
    #: Some of the redraws, from every chain.
    graphs: list[Dyads]


def simulate(
    request: MotifRequest, motifs: Sequence[Motif], degrees: bool, blocks: bool, asked: int | None
) -> Simulated:
    """Count the motifs in at least `asked` redraws, or else in as many as the effort allows."""
    network, ties = request.network, Ties.of(request.network)
    steps = counting_steps(network.links, motifs, network.sides)
    work = 2e5 + 2 * steps + len(ties) * (300 if degrees else 60)
    streams = [new_stream(derive_seed(request.seed, "chain", chain)) for chain in range(CHAINS)]
    if blocks:
        firsts = starts.first_labels(request, ties, degrees, CHAINS)
        n_blocks = max(int(bounds[-1]) for _, bounds in firsts)
        plan = schedule(request.effort, work, sweep_work(ties, n_blocks), asked)
        model = NullModel(ties, degrees)
        labels = [_sampled(model, *firsts[k], streams[k], plan) for k in range(CHAINS)]
    else:
        plan = schedule(request.effort, work, 0, asked)
        labels = [itertools.repeat(ties.sides)] * CHAINS
    observed = [request.observed[motif.name] or 0 for motif in motifs]
    gaps = np.empty((CHAINS, plan.rounds, plan.redraws, len(motifs)))

    def play(chain: int, turn: int) -> Dyads:
        own, stream = next(labels[chain]), streams[chain]
        if degrees:
            graphs = redraws.swapped(
                ties, own, stream, tiers=in_tiers(ties, own) if blocks else None
            )
        else:
            graphs = redraws.scattered(ties, own, stream)
        for row, links in zip(gaps[chain, turn], graphs, strict=False):
            counts = count_links(links, motifs, 1, network.sides).values()
            row[:] = [(count or 0) - seen for count, seen in zip(counts, observed, strict=True)]
        return links

    kept: list[Dyads] = []
    room = min(_KEPT_EDGES / max(len(ties), 1), _MOST_KEPT)
    with threaded_map(min(request.threads, CHAINS) if work > _WORTH_THREADS else 1) as spread:
        for turn in range(plan.rounds):
            graphs = list(spread(play, range(CHAINS), [turn] * CHAINS))
            if turn % max(round(CHAINS * plan.rounds / room), 1) == 0:
                kept += graphs
            request.progress((turn + 1) / plan.rounds)
    return Simulated(gaps.reshape(-1, plan.redraws, len(motifs)), kept)


def _sampled(
    model: NullModel, labels: Ints, bounds: Ints, stream: Stream, plan: Schedule
) -> Iterator[Ints]:
    chain = LabelChain(model, labels, bounds, stream)
    chain.advance(plan.burn_in)
    while True:
        chain.advance(plan.sweeps)
        yield chain.labels
