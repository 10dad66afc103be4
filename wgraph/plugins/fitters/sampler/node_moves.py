"""Gibbs steps given omega: binary edges' latent counts, and each node's block and activity."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from wgraph.core.arrays import Floats, Ints
from wgraph.core.jit import step
from wgraph.plugins.fitters.sampler.state import EVENNESS, SPREAD, Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up_activity, boost, group_rates

#: A block this many nats below the likeliest is never drawn: one move in 10^13 would differ.
_NEGLIGIBLE = 30.0
_POISSON_PIECE = 200.0  # a Poisson count is summed from pieces whose exp(rate) cannot overflow
SMALLEST = 1e-100  #: the floor of Gamma draws, whose logarithms are taken


@step
def draw_counts(graph: Graph, state: State, rng: Generator) -> None:
    """Each edge's count is Poisson, given that it is not 0."""
    labels, activity, roles = state.labels, state.activity, len(state.activity)
    for i in range(len(labels)):
        for end in range(graph.starts[0, i], graph.starts[0, i + 1]):
            j = graph.partners[end]
            if roles == 2 or j > i:
                rate = state.omega[0, labels[i], labels[j]] * boost(graph, end)
                rate *= activity[0, i] * activity[roles - 1, j]
                count = _positive_poisson(rate, rng)
                change = count - state.counts[end]
                if change:
                    state.counts[end] = state.counts[graph.twins[end]] = count
                    state.strength[0, i] += change
                    state.strength[roles - 1, j] += change


@step
def _positive_poisson(rate: float, rng: Generator) -> int:
    u = rng.random()
    if u <= 1 - rate / 2:  # below the chance of a 1, which is rate / expm1(rate)
        return 1
    pieces = math.ceil(rate / _POISSON_PIECE)
    rate /= pieces
    whole, total = math.expm1(rate), 0
    for _ in range(pieces):
        left, count, term = u * whole, 1, rate
        while left > term > 0:
            left -= term
            count += 1
            term *= rate / count
        total += count
        u = rng.random()
    return total


@step
def move_nodes(
    graph: Graph, state: State, sums: Sums, work: Scratch, relabel: bool, rng: Generator
) -> None:
    """Draw each node's block with its activity integrated out, and then its activity.

    A node that is alone in its block stays: merges and splits change the number of blocks.
    """
    labels, activity, roles, q = (
        state.labels,
        state.activity,
        len(state.activity),
        state.n_blocks[0],
    )
    rates, own_rates = work.by_block[0], work.by_block[1]
    size_scores, scores = work.by_block[2, 0], work.by_block[3, 0]
    evenness = math.exp(state.hyper[EVENNESS])
    kappas = math.exp(-2 * state.hyper[SPREAD]), math.exp(-2 * state.hyper[SPREAD + 1])
    add_up_activity(graph, labels, activity, sums, q)
    for k in range(q):
        size_scores[k] = _size_score(sums.sizes[k], evenness)
    group = -1
    for i in graph.by_group:
        if graph.groups[i] != group:
            group = graph.groups[i]
            group_rates(graph, state, sums, group, rates)
        _count_node(graph, state, sums, rates, i, -1)
        _own_rates(graph, state, rates, i, own_rates)
        old = labels[i]
        if relabel and sums.sizes[old] > 0:
            for k in range(q):
                scores[k] = size_scores[k] if sums.sides[k] == graph.sides[i] else -np.inf
            scores[old] = _size_score(sums.sizes[old], evenness)
            _add_edge_scores(graph, state, i, work.by_block[4, 0], work.blocks, scores)
            _add_strength_scores(state, i, own_rates, kappas, scores)
            labels[i] = _choose(scores, q, rng)
        for d in range(roles if state.is_corrected[0] else 0):
            drawn = rng.standard_gamma(kappas[d] + state.strength[d, i])
            activity[d, i] = max(drawn / (kappas[d] + own_rates[d, labels[i]]), SMALLEST)
        _count_node(graph, state, sums, rates, i, 1)
        if labels[i] != old:
            size_scores[old] = _size_score(sums.sizes[old], evenness)
            size_scores[labels[i]] = _size_score(sums.sizes[labels[i]], evenness)


@step
def _size_score(size: int, evenness: float) -> float:
    """What one more node in a block of this size adds to the log prior."""
    return math.log((size + 1) * (size - 1 + evenness) / size)


@step
def _count_node(graph: Graph, state: State, sums: Sums, rates: Floats, i: int, sign: int) -> None:
    """Put a node in its block's sums and its group's rates, or take it out."""
    k, g = state.labels[i], graph.groups[i]
    sums.sizes[k] += sign
    for d in range(len(state.activity)):
        change = sign * state.activity[d, i]
        sums.activity[d, k, g] += change
        change *= graph.visible[g, g]
        for other in range(state.n_blocks[0]):
            rates[len(state.activity) - 1 - d, other] += change * state.omega[d, k, other]


@step
def _own_rates(graph: Graph, state: State, rates: Floats, i: int, own: Floats) -> None:
    roles, q = len(state.activity), state.n_blocks[0]
    for d in range(roles):
        for k in range(q):
            own[d, k] = rates[d, k]
        for pair in range(graph.listed_starts[d, i], graph.listed_starts[d, i + 1]):
            j = graph.listed[pair]
            extra = graph.extras[pair] * state.activity[roles - 1 - d, j]
            for k in range(q):
                own[d, k] += extra * state.omega[roles - 1 - d, state.labels[j], k]
        for k in range(q):
            own[d, k] = max(own[d, k], 0.0)


@step
def _add_edge_scores(
    graph: Graph, state: State, i: int, counts: Floats, touched: Ints, scores: Floats
) -> None:
    """Add Σ count · log omega over a node's edges, for each block. `counts` comes and goes as 0."""
    roles = len(state.activity)
    for d in range(roles):
        n_touched = 0
        for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
            other = state.labels[graph.partners[end]]
            touched[n_touched] = other
            n_touched += counts[other] == 0
            counts[other] += state.counts[end]
        for other in touched[:n_touched]:
            count, logs = counts[other], state.log_omega[roles - 1 - d, other]
            counts[other] = 0.0
            for k in range(state.n_blocks[0]):
                scores[k] += count * logs[k]


@step
def _add_strength_scores(
    state: State, i: int, rates: Floats, kappas: tuple[float, float], scores: Floats
) -> None:
    """Add log E[activity^strength exp(−activity · rate)], less a constant, for each role."""
    roles, q = len(state.activity), state.n_blocks[0]
    if not state.is_corrected[0]:
        for d in range(roles):
            for k in range(q):
                scores[k] -= rates[d, k]
        return
    # Most blocks are out of the question whatever their rates, and need no logarithm.
    present = state.labels[i]
    floor = scores[present] - _NEGLIGIBLE
    for d in range(roles):
        least = rates[d, 0]
        for k in range(q):
            least = min(least, rates[d, k])
        ratio = (kappas[d] + rates[d, present]) / (kappas[d] + least)
        floor -= (kappas[d] + state.strength[d, i]) * math.log(ratio)
    for k in range(q):
        if scores[k] < floor:
            scores[k] = -np.inf
            continue
        for d in range(roles):
            scores[k] -= (kappas[d] + state.strength[d, i]) * math.log(kappas[d] + rates[d, k])


@step
def _choose(scores: Floats, q: int, rng: Generator) -> int:
    """A draw with chances in proportion to exp(scores), which it overwrites."""
    top, total = -np.inf, 0.0
    for k in range(q):
        top = max(top, scores[k])
    for k in range(q):
        if scores[k] > top - _NEGLIGIBLE:
            total += math.exp(scores[k] - top)
        scores[k] = total
    target, k = rng.random() * total, 0
    while scores[k] <= target and scores[k] < total:
        k += 1
    return k
