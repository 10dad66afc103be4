"""A Gibbs step for each node's block with omega integrated out, which may found or end a block.

An empty block is always on offer, with levels from their prior (Neal 2000, algorithm 8). The node's
activity goes with it: what stays fixed is the activity times the rate of its Gamma posterior in
each block, so the node arrives with an activity that suits its new block.
"""

from __future__ import annotations

import math

from numpy.random import Generator

from wgraph.core.compiled.jit import step
from wgraph.plugins.fitters.sampler.node_moves import choose, size_score
from wgraph.plugins.fitters.sampler.parameters import accepts, cell_priors, side_totals
from wgraph.plugins.fitters.sampler.placing import (
    log_weight,
    score_blocks,
)
from wgraph.plugins.fitters.sampler.priors import log_prior_of_form, log_prior_of_number
from wgraph.plugins.fitters.sampler.state import (
    CONCENTRATION,
    COUNTED,
    LEVEL_SD,
    LINGERING,
    SCORE,
    SIZE_SCORE,
    SPREAD,
    Graph,
    Scratch,
    State,
    Sums,
)
from wgraph.plugins.fitters.sampler.sums import boost, dot

_MOVE = COUNTED.index("collapsed_nodes")


@step
def move_nodes_collapsed(
    graph: Graph, state: State, sums: Sums, work: Scratch, rng: Generator
) -> None:
    """The sums are kept up to date."""
    labels, roles = state.labels, len(state.activity)
    concentration = math.exp(state.hyper[CONCENTRATION])
    kappas = math.exp(-2 * state.hyper[SPREAD]), math.exp(-2 * state.hyper[SPREAD + 1])
    shapes, means = cell_priors(state)
    priors = shapes, means, kappas
    sds = math.exp(state.hyper[LEVEL_SD]), math.exp(state.hyper[LEVEL_SD + 1])
    _clear(sums, state.n_blocks[0], state.n_blocks[0] + 1)
    for k in range(state.n_blocks[0]):
        work.scores[SIZE_SCORE, k] = size_score(sums.sizes[k], concentration)
    founding = _founding_scores(graph, state, sums)
    for i in graph.by_group:
        old, q = labels[i], state.n_blocks[0]
        if sums.sizes[old] == 1 and side_totals(state, sums, graph.sides[i])[1] == 1:
            continue
        _count_activity(graph, state, sums, i, -1)
        _add_up_exposures(graph, state, sums, work, i)
        _count_cells(state, sums, work, i, -1)
        with_node, is_alone = work.scores[SIZE_SCORE, old], sums.sizes[old] == 0
        work.scores[SIZE_SCORE, old] = size_score(sums.sizes[old], concentration)
        empty, n_options = (old, q) if is_alone else (q, min(q + 1, state.most_blocks))
        work.scores[SIZE_SCORE, empty] = founding[graph.sides[i]][int(is_alone)]
        sums.sides[empty] = graph.sides[i]
        for d in range(0 if is_alone else roles):
            state.level[d, q] = math.exp(sds[d] * rng.standard_normal())
        score_blocks(graph, state, sums, work, i, n_options, priors)
        new = choose(graph, sums, work.scores, i, n_options, rng)
        if new != old and graph.is_binary:
            gain = work.scores[SCORE, old] - work.scores[SCORE, new]
            gain -= log_weight(graph, state, sums, work, i, old, priors, rng)
            gain += log_weight(graph, state, sums, work, i, new, priors, rng)
            if accepts(gain, rng):
                _take_times(graph, state, work, i)
                _add_up_exposures(graph, state, sums, work, i)
            else:
                new = old
        labels[i] = new
        work.tried[_MOVE] += 1
        work.taken[_MOVE] += new != old
        for d in range(roles if new != old else 0):
            state.activity[d, i] = work.placed_activities[d, new]
        _count_activity(graph, state, sums, i, 1)
        _count_cells(state, sums, work, i, 1)
        work.scores[SIZE_SCORE, new] = (
            with_node if new == old else size_score(sums.sizes[new], concentration)
        )
        if new == q:
            state.n_blocks[0] += 1
        elif is_alone and new != old:
            work.scores[SIZE_SCORE, old] = work.scores[SIZE_SCORE, q - 1]
            _drop_block(state, sums, old)
        if state.n_blocks[0] != q:
            _clear(sums, state.n_blocks[0], state.n_blocks[0] + 1)
            founding = _founding_scores(graph, state, sums)


@step
def _add_up_exposures(graph: Graph, state: State, sums: Sums, work: Scratch, i: int) -> None:
    """Of a node that is out of `sums.activity`: with each block, in all and by kind of pair."""
    roles, gaps, linked = len(state.activity), work.gaps, work.linked
    for d in range(roles):
        counts, activity = work.node_counts[d], state.activity[roles - 1 - d]
        for k in range(state.n_blocks[0] + 1):
            gaps[d, k] = dot(graph.visible[graph.groups[i]], sums.activity[roles - 1 - d, k])
            counts[k] = linked[d, k] = work.node_exposures[d, k] = 0.0
        for pair in range(graph.listed_starts[d, i], graph.listed_starts[d, i + 1]):
            j = graph.listed[pair]
            gaps[d, state.labels[j]] += graph.extras[pair] * activity[j]
        for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
            j = graph.partners[end]
            k, exposure = state.labels[j], boost(graph, end) * activity[j]
            counts[k] += graph.counts[end]
            if graph.is_binary:
                linked[d, k] += exposure
                work.node_exposures[d, k] += exposure * state.times[end]
        for k in range(state.n_blocks[0]):
            gaps[d, k] = max(gaps[d, k] - linked[d, k], 0.0) + LINGERING * linked[d, k]
            work.node_exposures[d, k] += gaps[d, k]


@step
def _take_times(graph: Graph, state: State, work: Scratch, i: int) -> None:
    for d in range(len(state.activity)):
        for place, end in enumerate(range(graph.starts[d, i], graph.starts[d, i + 1])):
            state.times[end] = state.times[graph.twins[end]] = work.new_times[d, place]


@step
def _founding_scores(
    graph: Graph, state: State, sums: Sums
) -> tuple[tuple[float, float], tuple[float, float]]:
    """For each side, what one more block adds to the log prior, and what the last one added."""
    return (
        (_founding_score(graph, state, sums, 0, 1), _founding_score(graph, state, sums, 0, 0)),
        (_founding_score(graph, state, sums, 1, 1), _founding_score(graph, state, sums, 1, 0)),
    )


@step
def _founding_score(graph: Graph, state: State, sums: Sums, side: int, more: int) -> float:
    n_blocks, n_nodes = side_totals(state, sums, side)
    concentration = math.exp(state.hyper[CONCENTRATION])
    if not 1 < n_blocks + more <= n_nodes:
        return 0.0
    total = log_prior_of_number(n_blocks + more, n_nodes, concentration)
    total -= log_prior_of_number(n_blocks + more - 1, n_nodes, concentration)
    total += log_prior_of_form(graph, state.n_blocks[0] + more, state.is_corrected[0])
    return total - log_prior_of_form(graph, state.n_blocks[0] + more - 1, state.is_corrected[0])


@step
def _count_activity(graph: Graph, state: State, sums: Sums, i: int, sign: int) -> None:
    sums.sizes[state.labels[i]] += sign
    for d in range(len(state.activity)):
        sums.activity[d, state.labels[i], graph.groups[i]] += sign * state.activity[d, i]


@step
def _count_cells(state: State, sums: Sums, work: Scratch, i: int, sign: int) -> None:
    """Put the node in hand in its block's cells, or take it out."""
    k, roles = state.labels[i], len(state.activity)
    for d in range(roles):
        activity = sign * state.activity[d, i]
        for other in range(state.n_blocks[0]):
            twice = 2.0 if other == k and roles == 1 else 1.0
            count = sums.counts[d, k, other] + twice * sign * work.node_counts[d, other]
            exposure = sums.exposure[d, k, other] + twice * activity * work.node_exposures[d, other]
            sums.counts[d, k, other] = sums.counts[roles - 1 - d, other, k] = count
            sums.exposure[d, k, other] = sums.exposure[roles - 1 - d, other, k] = max(exposure, 0.0)


@step
def _clear(sums: Sums, k: int, n_slots: int) -> None:
    sums.sizes[k] = 0
    for d in range(len(sums.counts)):
        for g in range(sums.activity.shape[2]):
            sums.activity[d, k, g] = 0.0
        for other in range(n_slots):
            sums.counts[d, k, other] = sums.counts[d, other, k] = 0.0
            sums.exposure[d, k, other] = sums.exposure[d, other, k] = 0.0


@step
def _drop_block(state: State, sums: Sums, k: int) -> None:
    """Give an empty block's number to the last block."""
    state.n_blocks[0] = last = state.n_blocks[0] - 1
    for i, label in enumerate(state.labels):
        state.labels[i] = k if label == last else label
    sums.sizes[k], sums.sides[k] = sums.sizes[last], sums.sides[last]
    for d in range(len(sums.counts)):
        state.level[d, k] = state.level[d, last]
        for g in range(sums.activity.shape[2]):
            sums.activity[d, k, g] = sums.activity[d, last, g]
        for table in (sums.counts[d], sums.exposure[d]):
            for other in range(last + 1):
                table[k, other] = table[last, other]
            for other in range(last):
                table[other, k] = table[other, last]
