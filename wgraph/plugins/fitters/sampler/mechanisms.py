"""Closure and reciprocity in a chain. Its other moves see the primary edges alone.

An unobserved dyad may be primary too, and so make wedges. Chains therefore draw it, and the block
model takes every dyad as observed.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from wgraph.core.fits.draws import rounded
from wgraph.core.fits.origins import PRESENT, RATE, SHARE, Origins, unmasked
from wgraph.core.fits.slots import make_layer, make_slots, slot_pairs
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.defaults import MECHANISMS
from wgraph.plugins.fitters.sampler.limits import wedge_steps
from wgraph.plugins.fitters.sampler.mechanism_rates import Tally
from wgraph.plugins.fitters.sampler.origin_kernels import Books, move_origins
from wgraph.plugins.fitters.sampler.priors import (
    CLOSURE_FALL_PRIOR,
    CLOSURE_MEAN,
    CLOSURE_SHAPE_PRIOR,
    REPLY_MEAN,
)
from wgraph.plugins.fitters.sampler.state import Graph, Scratch, State, Sums, make_graph

#: The shares of mechanisms move slowly, so a sweep has up to so many passes over the edges: as many
#: as cost about the same as the rest of it.
_MOST_PASSES = 3
#: Chains start with every edge primary, where the rates would fall to 0. So they wait this long.
_SETTLING = 12


class Candidates:
    """What the chains share: a network and a graph in which every slot is an edge."""

    def __init__(self, network: Network, names: Sequence[str], seen: Graph) -> None:
        self.observed, self.names, self.slots = network, names, make_slots(network)
        self.network = unmasked(network, slot_pairs(network))
        self.graph = make_graph(self.network, seen.block_cost)._replace(log_rate=seen.log_rate)
        self.seen = seen
        out, into = seen.strength[[0, -1]]
        wedges = out * into if network.directed else out * (out - 1) / 2
        self.usual_closure = (
            CLOSURE_MEAN * (network.n_edges + 1) / (wedges.sum() + network.n_edges + 1)
        )
        self.log_degrees = np.log(np.maximum(network.degrees, 2))
        self.wedges = (wedges + 1e-3) / (wedges + 1e-3).sum()
        per_pass = 200.0 * network.n_edges + 30 * len(self.slots.partners)
        if MECHANISMS[0] in names:
            per_pass += 500 * network.n_nodes + 6 * wedge_steps(network)
        rest = 1e5 + 1200 * seen.strength.size + 300 * network.n_edges
        self.passes = int(np.clip(round(rest / (per_pass + 1)), 1, _MOST_PASSES))
        self.cost = 6e4 + self.passes * per_pass


class Mechanisms:
    """One chain's origins and rates, and a graph that has its primary edges."""

    def __init__(self, shared: Candidates, graph: Graph, rng: Generator) -> None:
        self._shared, slots, seen = shared, shared.slots, shared.seen
        n, m, n_ends = len(graph.sides), slots.n_edges, len(slots.partners)
        self.layer, self.likelihood, self.waiting = (
            make_layer(slots),
            0.0,
            _SETTLING // shared.passes,
        )
        is_asked = np.array([name in shared.names for name in MECHANISMS])
        # Chains start with rates that lie far apart.
        starts = is_asked * [shared.usual_closure, REPLY_MEAN] * 20 ** -rng.random(2)
        self.layer.closers[:], self.layer.reply[0] = starts
        closure = np.array([starts[0], CLOSURE_SHAPE_PRIOR[0], CLOSURE_FALL_PRIOR[0]])
        of_nodes = shared.log_degrees, shared.wedges, *np.zeros((2, n + 1))
        self.tally = Tally(is_asked, shared.usual_closure, closure, *of_nodes)
        self._books = Books(
            graph.twins,
            np.empty(0),
            np.resize(np.flatnonzero(slots.of_end < m), n_ends + 1).astype(np.int32),
            np.zeros(n_ends, np.int32),
            np.zeros(m, np.uint8),
            *np.zeros((2, m)),
        )
        self.graph = graph._replace(
            starts=seen.starts.copy(),
            partners=np.resize(seen.partners, n_ends),
            twins=np.resize(seen.twins, n_ends),
            strength=seen.strength.copy(),
        )

    @property
    def present(self) -> Ints:
        """Which of the slots' ends in the first role are those of primary edges."""
        return self._books.present[: self.graph.starts[0, -1]]

    @property
    def summaries(self) -> dict[str, float]:
        origins, found = self._books.origins, dict[str, float]()
        rates = self.tally.closure[0], self.layer.reply[0]
        for origin, (name, rate) in enumerate(zip(MECHANISMS, rates, strict=True), 1):
            if name in self._shared.names:
                share = np.count_nonzero(origins == origin) / max(len(origins), 1)
                found |= {SHARE + name: float(share), PRESENT + name: float(rate > 0)}
                found[RATE + name] = float(rate)
        return found

    @property
    def origins(self) -> Origins:
        """Of the present state, as one draw."""
        layer, shared = self.layer, self._shared
        unseen = np.flatnonzero(layer.is_primary[shared.slots.n_edges :])[:, None] * np.array(
            [0, 1]
        )
        closers = rounded(layer.closers) * (layer.closers > 0)
        arrays = (
            self._books.origins[None].copy(),
            unseen.astype(np.int32),
            closers[None],
            layer.reply.copy(),
        )
        return Origins(*arrays, shared.observed)

    def set_boosts(self, at_ends: Floats) -> None:
        """From those at the slots' ends in the first role."""
        slots = self._shared.slots
        self._books = self._books._replace(boosts=np.empty(len(slots.reverse)))
        self._books.boosts[slots.of_end[: len(at_ends)]] = at_ends

    def move(self, graph: Graph, state: State, sums: Sums, work: Scratch, rng: Generator) -> None:
        own = self._shared.slots, self.layer, self._books, self.tally
        self.waiting -= 1
        how = self._shared.passes, self.waiting < 0
        self.likelihood = move_origins(graph, state, sums, work, *own, *how, rng)
