"""Gibbs steps given omega: binary edges' times, and each node's block and activity."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from wgraph.core.compiled.jit import step
from wgraph.core.fits.edge_kernels import edge_chance
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.parameters import cell, cell_priors
from wgraph.plugins.fitters.sampler.state import (
    CONCENTRATION,
    CUMULATIVE,
    SCORE,
    SIZE_SCORE,
    SMALLEST,
    SPREAD,
    Graph,
    Scratch,
    State,
    Sums,
)
from wgraph.plugins.fitters.sampler.sums import (
    add_up_activity,
    add_up_node,
    boost,
    edge_rate,
    group_rates,
)
from wgraph.plugins.fitters.simd import VECTOR_SIZE, exp, load, store
from wgraph.plugins.fitters.simd_math import log


@step
def draw_times(graph: Graph, state: State, rng: Generator) -> None:
    """An edge's first event comes at an exponential time, given that it comes before 1.

    That is the law of an exponential time's fractional part.
    """
    for i in range(len(state.labels)):
        for end in range(graph.starts[0, i], graph.starts[0, i + 1]):
            if len(state.activity) == 2 or graph.partners[end] > i:
                time = rng.standard_exponential() / max(edge_rate(graph, state, i, end), 1e-9)
                state.times[end] = state.times[graph.twins[end]] = time - np.floor(time)


@step
def stretch_omega(graph: Graph, state: State, sums: Sums, work: Scratch, rng: Generator) -> None:
    """A long step for each cell's omega, with the times summed out. They must be drawn next.

    Where edges are nearly certain, omega is vague, yet the times that it gave pin it down.
    """
    labels, activity, last = state.labels, state.activity, len(state.activity) - 1
    factors, gains, (shapes, means) = work.stretches, work.stretch_gains, cell_priors(state)
    for k in range(state.n_blocks[0]):
        for other in range(state.n_blocks[0] if last else k + 1):
            (count, exposure), inside = cell(state, sums, 0, k, other), int(k == other)
            mean = means[inside] * state.level[0, k] * state.level[last, other]
            change = 2.0 * rng.standard_normal() / math.sqrt(shapes[inside] + 0.5) if count else 0.0
            factors[k, other] = math.exp(change)
            gains[k, other] = shapes[inside] * change
            rate = shapes[inside] / mean + exposure
            gains[k, other] -= rate * state.omega[0, k, other] * (factors[k, other] - 1)
    for i in range(len(labels)):
        for end in range(graph.starts[0, i], graph.starts[0, i + 1]):
            j = graph.partners[end]
            k, other = labels[i], labels[j]
            if last or k > other or (k == other and j > i):
                rate = state.omega[0, k, other] * boost(graph, end) * activity[0, i]
                rate, factor = rate * activity[last, j], factors[k, other]
                gains[k, other] += rate * state.times[end] * (factor - 1)
                gains[k, other] += math.log(edge_chance(rate * factor) / edge_chance(rate))
    for k in range(state.n_blocks[0]):
        for other in range(state.n_blocks[0] if last else k + 1):
            if factors[k, other] != 1 and math.log(1 - rng.random()) < gains[k, other]:
                omega = state.omega[0, k, other] * factors[k, other]
                state.omega[0, k, other] = state.omega[last, other, k] = omega
                state.log_omega[0, k, other] = state.log_omega[last, other, k] = math.log(omega)


@step
def move_nodes(
    graph: Graph, state: State, sums: Sums, work: Scratch, relabel: bool, rng: Generator
) -> None:
    """Draw each node's block with its activity integrated out, and then its activity.

    A node that is alone in its block stays.
    """
    labels, roles, q = state.labels, len(state.activity), state.n_blocks[0]
    rates, own_rates = work.group_rates, work.own_rates
    concentration = math.exp(state.hyper[CONCENTRATION])
    kappas = math.exp(-2 * state.hyper[SPREAD]), math.exp(-2 * state.hyper[SPREAD + 1])
    add_up_activity(graph, labels, state.activity, sums, q)
    for k in range(q):
        work.scores[SIZE_SCORE, k] = size_score(sums.sizes[k], concentration)
    group = -1
    for i in graph.by_group:
        if graph.groups[i] != group:
            group = graph.groups[i]
            group_rates(graph, state, sums, group, rates)
        _count_node(graph, state, sums, rates, i, -1)
        add_up_node(graph, state, work, i)
        old = labels[i]
        with_node = work.scores[SIZE_SCORE, old]
        work.scores[SIZE_SCORE, old] = size_score(sums.sizes[old], concentration)
        _score_blocks(graph, state, work, i, kappas, rates, own_rates)
        if relabel and sums.sizes[old] > 0:
            labels[i] = choose(graph, sums, work.scores, i, q, rng)
        for d in range(roles if state.is_corrected[0] else 0):
            drawn = rng.standard_gamma(kappas[d] + graph.strength[d, i])
            drawn /= kappas[d] / state.baseline[d, i] + max(own_rates[d, labels[i]], 0.0)
            state.activity[d, i] = max(drawn, SMALLEST)
        _count_node(graph, state, sums, rates, i, 1)
        k = labels[i]
        work.scores[SIZE_SCORE, k] = (
            with_node if k == old else size_score(sums.sizes[k], concentration)
        )


@step
def size_score(size: int, concentration: float) -> float:
    """What one more node in a block of this size adds to the log prior."""
    return math.log((size + 1) * (size - 1 + concentration) / size) if size else 0.0


@step
def _count_node(graph: Graph, state: State, sums: Sums, rates: Floats, i: int, sign: int) -> None:
    """Put a node in its block's sums and its group's rates, or take it out."""
    k, g, roles = state.labels[i], graph.groups[i], len(state.activity)
    sums.sizes[k] += sign
    for d in range(roles):
        change = sign * state.activity[d, i]
        sums.activity[d, k, g] += change
        for column in range(0, state.n_blocks[0], VECTOR_SIZE):
            more = change * graph.visible[g, g] * load(state.omega[d], k, column)
            store(rates, roles - 1 - d, column, load(rates, roles - 1 - d, column) + more)


@step
def _score_blocks(
    graph: Graph,
    state: State,
    work: Scratch,
    i: int,
    kappas: tuple[float, float],
    rates: Floats,
    own_rates: Floats,
) -> None:
    """Fill in the strength that a node expects in each block, and the block's log chance."""
    roles, q = len(state.activity), state.n_blocks[0]
    for column in range(0, q, VECTOR_SIZE):
        store(work.scores, SCORE, column, load(work.scores, SIZE_SCORE, column))
    for d in range(roles):
        omega, log_omega = state.omega[roles - 1 - d], state.log_omega[roles - 1 - d]
        for column in range(0, q, VECTOR_SIZE):
            store(own_rates, d, column, load(rates, d, column))
        for other in range(q):
            count, extra = work.node_counts[d, other], work.node_exposures[d, other]
            for column in range(0, q if count or extra else 0, VECTOR_SIZE):
                rate = load(own_rates, d, column) + extra * load(omega, other, column)
                store(own_rates, d, column, rate)
                score = load(work.scores, SCORE, column) + count * load(log_omega, other, column)
                store(work.scores, SCORE, column, score)
        for column in range(0, q, VECTOR_SIZE):
            loss = state.baseline[d, i] * load(own_rates, d, column)
            if state.is_corrected[0]:
                loss = (kappas[d] + graph.strength[d, i]) * log(kappas[d] + loss)
            store(work.scores, SCORE, column, load(work.scores, SCORE, column) - loss)


@step
def choose(graph: Graph, sums: Sums, scores: Floats, i: int, q: int, rng: Generator) -> int:
    """A block of a node's side, by chances in proportion to exp(scores[SCORE])."""
    top, total = -np.inf, 0.0
    for k in range(q):
        if sums.sides[k] != graph.sides[i]:
            scores[SCORE, k] = -np.inf
        top = max(top, scores[SCORE, k])
    for column in range(0, q, VECTOR_SIZE):
        store(scores, CUMULATIVE, column, exp(load(scores, SCORE, column) - top))
    for k in range(q):
        total += scores[CUMULATIVE, k]
        scores[CUMULATIVE, k] = total
    target, k = rng.random() * total, 0
    while scores[CUMULATIVE, k] <= target and scores[CUMULATIVE, k] < total:
        k += 1
    return k
