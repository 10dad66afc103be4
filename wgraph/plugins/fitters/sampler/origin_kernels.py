"""Steps for which edges are primary, and for the rates of closure and of replies."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wgraph.core.compiled.jit import kernel, step, subroutine
from wgraph.core.compiled.references import by_reference
from wgraph.core.fits.edge_kernels import edge_chance
from wgraph.core.fits.slots import Layer, Slots
from wgraph.core.fits.wedge_kernels import (
    NEEDED,
    add_up_wedges,
    closing_rate,
    is_on,
    log_chance_unless_primary,
    mark,
    reply_rate,
    wedge_gain,
)
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.mechanism_rates import Tally, draw_rates
from wgraph.plugins.fitters.sampler.node_moves import draw_times
from wgraph.plugins.fitters.sampler.parameters import draw_omega
from wgraph.plugins.fitters.sampler.state import LINGERING, SMALLEST, Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up_all

#: A pair that is unobserved and not primary is visited with at least this chance per unit of rate.
_VISITS = 4.0


class Books(NamedTuple):
    """What one chain keeps of its slots."""

    twins: NDArray[np.int32]  #: (ends,) the place of the other end, among the slots' ends
    boosts: Floats  #: (slots,) or empty if every one is 1
    present: NDArray[np.int32]  #: (ends,) for each end of a primary edge, its place among those
    places: NDArray[np.int32]  #: (ends,) and the other way round
    origins: NDArray[np.uint8]  #: (n_edges,)
    times: Floats  #: (n_edges,) of the first event, for an edge that is not primary
    lots: Floats  #: (n_edges,) counted down through its wedges, to find which made that event


@kernel(_nrt=False)
def move_origins(
    graph: Graph,
    state: State,
    sums: Sums,
    work: Scratch,
    slots: Slots,
    layer: Layer,
    books: Books,
    tally: Tally,
    passes: int,
    moves_rates: bool,
    rng: Generator,
) -> float:
    """Afterwards the graph has the primary edges. Gives the log likelihood of the other pairs."""
    graph, state = by_reference(graph), by_reference(state)
    sums, work = by_reference(sums), by_reference(work)
    slots, layer = by_reference(slots), by_reference(layer)
    books, tally = by_reference(books), by_reference(tally)
    add_up_all(graph, state, sums, work)
    likelihood = 0.0
    for _ in range(passes):
        draw_omega(state, sums, rng)
        add_up_wedges(slots, layer)
        for i in range(len(state.labels)):
            mark(slots, layer, i, True)
            for end in range(slots.starts[0, i], slots.starts[0, i + 1]):
                j = slots.partners[end]
                if j > i or slots.reverse[slots.of_end[end]] < 0:
                    _draw_pair(state, slots, layer, books, i, j, rng)
            mark(slots, layer, i, False)
        _keep_primary(graph, slots, layer, books)
        draw_times(graph, state, rng)
        add_up_all(graph, state, sums, work)
        likelihood = _attribute(graph, slots, layer, books, tally, rng)
        if moves_rates:
            draw_rates(layer, tally, rng)
    return likelihood


@subroutine
def _rate(state: State, books: Books, slot: int, i: int, j: int) -> float:
    rate = state.omega[0, state.labels[i], state.labels[j]]
    rate *= state.activity[0, i] * state.activity[-1, j]
    return max(rate * books.boosts[slot] if len(books.boosts) else rate, SMALLEST)


@step
def _draw_pair(
    state: State, slots: Slots, layer: Layer, books: Books, i: int, j: int, rng: Generator
) -> None:
    """Whether its arc each way is primary, at once, so that an arc and its reply can trade places.

    Unobserved pairs are many and seldom primary. Such a pair is visited only with some chance, and
    the weight of leaving it so is cut by as much.
    """
    last, reply = len(state.activity) - 1, layer.reply[0]
    forth, back = layer.marks[0, j], layer.marks[last, j] if last else -1
    was_forth, was_back = is_on(layer, forth), is_on(layer, back)
    is_seen = forth < slots.n_edges or 0 <= back < slots.n_edges
    if back < 0 and is_seen and was_forth and not closing_rate(layer, forth, 0.0):
        return
    rates = _rate(state, books, forth, i, j), _rate(state, books, back, j, i) if back >= 0 else 0.0
    visits = _VISITS * (rates[0] + rates[1]) + slots.n_edges / len(slots.reverse) / 2
    visits = 1.0 if is_seen else min(visits, 1.0)
    if not (is_seen or was_forth or was_back) and rng.random() > visits:
        return
    one, other = _log_odds(rates[0]) + wedge_gain(slots, layer, i, j, i >= 0, 0.0), -8 * NEEDED
    neither = math.log(visits) + log_chance_unless_primary(slots, layer, forth, 0.0)
    both = other
    if back >= 0:
        other = _log_odds(rates[1]) + wedge_gain(slots, layer, i, j, i < 0, 0.0)
        both = one + other
        other += log_chance_unless_primary(slots, layer, forth, reply)
        neither += log_chance_unless_primary(slots, layer, back, 0.0)
    one += log_chance_unless_primary(slots, layer, back, reply)
    top = max(max(neither, one), max(other, both))
    neither, one = math.exp(neither - top), math.exp(one - top)
    other, both = (math.exp(other - top), math.exp(both - top)) if back >= 0 else (0.0, 0.0)
    # The four states lie round a circle. Going half way round changes more than a new draw would.
    if was_back:
        lot = other + both * rng.random() if was_forth else other * rng.random()
    else:
        lot = other + both + (one * rng.random() if was_forth else one + neither * rng.random())
    half = (neither + one + other + both) / 2
    lot += half if lot < half else -half
    is_forth, is_back = other <= lot < other + both + one, lot < other + both
    if is_forth != was_forth:
        _flip(slots, layer, forth, i, j, i >= 0)
    if is_back != was_back:
        _flip(slots, layer, back, i, j, i < 0)


@subroutine
def _log_odds(rate: float) -> float:
    return math.log(edge_chance(rate)) + rate * (1 - LINGERING)


@step
def _flip(slots: Slots, layer: Layer, slot: int, i: int, j: int, forth: bool) -> None:
    change = -1 if layer.is_primary[slot] else 1
    wedge_gain(slots, layer, i, j, forth, float(change))
    layer.is_primary[slot] = change > 0
    layer.degrees[0, i if forth else j] += change
    layer.degrees[-1, j if forth else i] += change


@step
def _keep_primary(graph: Graph, slots: Slots, layer: Layer, books: Books) -> None:
    size, (roles, n) = 0, layer.degrees.shape
    for d in range(roles):
        graph.starts[d, 0] = size
        for i in range(n):
            for end in range(slots.starts[d, i], slots.starts[d, i + 1]):
                books.present[size], books.places[end] = end, size
                size += layer.is_primary[slots.of_end[end]]
            graph.starts[d, i + 1], graph.strength[d, i] = size, layer.degrees[d, i]
    for place in range(size):
        end = books.present[place]
        graph.partners[place] = slots.partners[end]
        graph.twins[place] = books.places[books.twins[end]]
        if len(books.boosts):
            graph.boosts[place] = books.boosts[slots.of_end[end]]


@step
def _attribute(
    graph: Graph, slots: Slots, layer: Layer, books: Books, tally: Tally, rng: Generator
) -> float:
    """Draw when each other edge's first event came, and what made it. That ends its exposure."""
    n, likelihood, is_directed = len(layer.closers), 0.0, len(graph.starts) == 2
    for maker in range(n + 1):
        tally.events[maker] = tally.exposures[maker] = 0.0
    for edge in range(slots.n_edges):
        books.origins[edge] = 0
        if not layer.is_primary[edge]:
            closing, reply = closing_rate(layer, edge, 0.0), reply_rate(slots, layer, edge)
            time = rng.standard_exponential() / max(closing + reply, 1e-9)
            books.times[edge] = time = time - np.floor(time)
            books.lots[edge] = lot = rng.random() * (closing + reply) - reply
            books.origins[edge] = 2 if lot < 0 else 1
            tally.events[n] += lot < 0
            likelihood += math.log(edge_chance(closing + reply)) + time * (closing + reply)
    exposures, lots = layer.of_nodes[0], layer.of_nodes[1]
    for j in range(n):
        exposures[j], lots[j] = 1.0, -1.0
    for i in range(n):
        _note_pairs(slots, layer, books, i, True)
        for first in range(graph.starts[0, i], graph.starts[0, i + 1] if tally.is_asked[0] else 0):
            middle, exposure, events = graph.partners[first], 0.0, 0
            # An undirected wedge counts once, from its lower end.
            start = graph.starts[0, middle] if is_directed else graph.twins[first] + 1
            rate = layer.closers[middle]
            for second in range(np.uint64(start), np.uint64(graph.starts[0, middle + 1])):
                far = np.uint32(graph.partners[second])
                exposure += exposures[far]
                events += (lots[far] >= 0) & (lots[far] < rate)
                lots[far] -= rate
            tally.exposures[middle] += exposure
            tally.events[middle] += events
        for end in range(graph.starts[-1, i], graph.starts[-1, i + 1] if is_directed else 0):
            tally.exposures[n] += exposures[graph.partners[end]]
        _note_pairs(slots, layer, books, i, False)
    for middle in range(n):
        likelihood -= layer.closers[middle] * tally.exposures[middle]
    return likelihood - layer.reply[0] * tally.exposures[n]


@step
def _note_pairs(slots: Slots, layer: Layer, books: Books, i: int, is_set: bool) -> None:
    """The exposure and the lot of node i with each other node, or those of a non-edge again."""
    exposures, lots = layer.of_nodes[0], layer.of_nodes[1]
    exposures[i] = 1.0 - is_set
    for end in range(slots.starts[0, i], slots.starts[0, i + 1]):
        j, slot = slots.partners[end], slots.of_end[end]
        exposures[j], lots[j] = 1.0 - is_set, -1.0
        if is_set and slot < slots.n_edges and not layer.is_primary[slot]:
            exposures[j], lots[j] = books.times[slot], books.lots[slot]
