"""How well the node in hand suits each block, with omega integrated out.

Its activity goes with it: what stays fixed is the activity times about the rate of its Gamma
posterior in each block. The times of its binary edges are summed out, because times that suit one
block's rates would hold the node there. For counts the scores are exact. For binary edges they are
close, and `log_weight` gives what corrects them.
"""

from __future__ import annotations

import math

from llvmlite.ir import Value
from numpy.random import Generator

from wgraph.core.compiled.jit import step, subroutine
from wgraph.plugins.fitters.sampler.parameters import cell
from wgraph.plugins.fitters.sampler.state import (
    SCORE,
    SIZE_SCORE,
    Graph,
    Scratch,
    State,
    Sums,
)
from wgraph.plugins.fitters.sampler.sums import boost
from wgraph.plugins.fitters.simd import VECTOR_SIZE, broadcast, load, one_hot, store
from wgraph.plugins.fitters.simd_math import log, log_moment

#: Omega's shapes and means, between blocks and inside them, and each role's shape of activities.
Priors = tuple[tuple[float, float], tuple[float, float], tuple[float, float]]


@step
def score_blocks(
    graph: Graph, state: State, sums: Sums, work: Scratch, i: int, n_options: int, priors: Priors
) -> None:
    """Fill in each block's log chance for the node in hand, and the node's activities there."""
    roles, q, (shapes, means, kappas) = len(state.activity), state.n_blocks[0], priors
    activities, cell_shapes, cell_scales = (
        work.placed_activities,
        work.cell_shapes,
        work.cell_scales,
    )
    between, within, gaps = shapes[0] / means[0], shapes[1] / means[1], work.gaps
    for column in range(0, n_options, VECTOR_SIZE):
        store(work.scores, SCORE, column, load(work.scores, SIZE_SCORE, column))
    for d in range(roles):
        opposite, counts, baseline = roles - 1 - d, work.node_counts[d], state.baseline[d, i]
        fixed, first = 0.0, state.labels[i] // VECTOR_SIZE * VECTOR_SIZE
        for turn in range(0, n_options, VECTOR_SIZE):  # the node's own block comes first
            column = first if turn == 0 else (0 if turn == first else turn)
            levels, rate = load(state.level, d, column), broadcast(kappas[d] / baseline)
            for other in range(q):
                inside = one_hot(other - column)
                once = 1.0 - inside * (0.5 if roles == 1 else 0.0)
                count = once * load(sums.counts[opposite], other, column)
                exposure = once * load(sums.exposure[opposite], other, column)
                if d:  # the cell inside a block already holds the node's edges out
                    count += inside * work.node_counts[0, other]
                    exposure += inside * gaps[0, other] * load(activities, 0, column)
                level = levels * state.level[opposite, other]
                shape = shapes[0] + inside * (shapes[1] - shapes[0]) + count
                scale = level / (between + inside * (within - between) + level * exposure)
                store(cell_shapes, other, 0, shape)
                store(cell_scales, other, 0, scale)
                if state.is_corrected[0]:
                    expected = gaps[d, other] * scale
                    rate += (shape + counts[other]) * expected / (1.0 + expected)
            score, activity = load(work.scores, SCORE, column), broadcast(baseline)
            if state.is_corrected[0]:
                if turn == 0:
                    store(activities, d, column, rate)
                    fixed = state.activity[d, i] * activities[d, state.labels[i]]
                activity = fixed / rate
                score -= kappas[d] * (log(rate) + activity * (1 / baseline))
            store(activities, d, column, activity)
            for other in range(q):
                if gaps[d, other] or counts[other]:
                    shape, scale = (
                        load(cell_shapes, other, 0),
                        activity * load(cell_scales, other, 0),
                    )
                    growth = 1.0 + gaps[d, other] * scale
                    score -= shape * log(growth)
                    if counts[other] and graph.is_binary:
                        usual = work.linked[d, other] / counts[other]
                        store(cell_scales, other, 0, log(1.0 + usual * scale / growth) / usual)
                    elif counts[other]:
                        score += log_moment(shape, scale / growth, counts[other])
            if graph.is_binary:
                score += _log_chance_of_edges(graph, state, work, i, d)
            store(work.scores, SCORE, column, score)


@subroutine
def _log_chance_of_edges(graph: Graph, state: State, work: Scratch, i: int, d: int) -> Value:
    """Roughly: each edge adds 1 to its cell's shape, and nothing to its exposure."""
    total, product, opposite = broadcast(0.0), broadcast(1.0), len(state.activity) - 1 - d
    for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
        j = graph.partners[end]
        other = state.labels[j]
        shape = load(work.cell_shapes, other, 0)
        store(work.cell_shapes, other, 0, shape + 1.0)
        exposure = boost(graph, end) * state.activity[opposite, j]
        rate = shape * load(work.cell_scales, other, 0) * exposure + 1e-30
        odds = rate * (1.0 + rate * (1 / 2 + rate * (1 / 6)))
        product *= odds / (1.0 + odds)
        if end % 8 == 0:
            total, product = total + log(product), broadcast(1.0)
    return total + log(product)


@step
def log_weight(
    graph: Graph,
    state: State,
    sums: Sums,
    work: Scratch,
    i: int,
    k: int,
    priors: Priors,
    rng: Generator,
) -> float:
    """The log posterior of the node in block k, over the density of proposing its edges' times.

    Each time is proposed from its law given those before it. In the node's own block they are the
    times that it has. In another they are drawn, and put in `work.new_times`.
    """
    roles, (shapes, means, kappas), total = len(state.activity), priors, work.scores[SIZE_SCORE, k]
    cell_shapes, scales = work.chosen_shapes, work.chosen_scales
    for d in range(roles):
        activity = work.placed_activities[d, k]
        total += kappas[d] * (math.log(activity) - activity / state.baseline[d, i])
        for other in range(state.n_blocks[0]):
            (count, exposure), inside = cell(state, sums, d, k, other), int(k == other)
            role = 0 if inside else d  # both roles share the cell inside the block
            if role == d:
                mean = means[inside] * state.level[d, k] * state.level[roles - 1 - d, other]
                cell_shapes[d, other] = shapes[inside] + count
                scales[d, other] = 1 / (shapes[inside] / mean + exposure)
            growth = 1 + activity * work.gaps[d, other] * scales[role, other]
            total -= cell_shapes[role, other] * math.log(growth)
            scales[role, other] /= growth
    for d in range(roles):
        for place, end in enumerate(range(graph.starts[d, i], graph.starts[d, i + 1])):
            j, time = graph.partners[end], float(state.times[end])
            other = state.labels[j]
            role = 0 if other == k else d
            rate = work.placed_activities[d, k] * state.activity[roles - 1 - d, j]
            rate = max(rate * boost(graph, end) * scales[role, other], 1e-250)
            chance = -math.expm1(-cell_shapes[role, other] * math.log1p(rate))
            total += math.log(chance)
            if k != state.labels[i]:
                time = math.expm1(-math.log1p(-chance * rng.random()) / cell_shapes[role, other])
                work.new_times[d, place] = time = min(time / rate, 1.0)
            cell_shapes[role, other] += 1
            scales[role, other] /= 1 + rate * time
    return total
