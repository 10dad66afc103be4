"""Merging two blocks or splitting one: a reversible jump, with omega integrated out.

A split keeps the mean of the parts' log levels, weighted by size, and draws their difference. It
also rescales each part's activities, so that they suit the part's own mean strength.
"""

from __future__ import annotations

import math

from numpy.random import Generator

from wgraph.core.arrays import Floats, Ints
from wgraph.core.jit import step
from wgraph.plugins.fitters.sampler.parameters import cell, cell_priors, side_totals
from wgraph.plugins.fitters.sampler.priors import (
    log_cell_evidence,
    log_normal,
    log_prior_of_form,
    log_prior_of_number,
    log_prior_of_size,
)
from wgraph.plugins.fitters.sampler.proposals import (
    guided_split,
    log_chance_of_random_split,
    random_split,
)
from wgraph.plugins.fitters.sampler.state import (
    EVENNESS,
    LEVEL_SD,
    SPARE,
    SPREAD,
    Graph,
    Scratch,
    State,
    Sums,
)
from wgraph.plugins.fitters.sampler.sums import add_up, add_up_all, total_of

#: The slots of two parts, and that of the block that they were cut from, or −1 if they are blocks.
Parts = tuple[int, int, int]
# `work.by_block[_PLAN, role]` holds the factors by which a split scales each part's activities,
# and then the level of the whole.
_PLAN, _WHOLE = 5, 2


@step
def try_split(
    graph: Graph, state: State, sums: Sums, work: Scratch, guided: bool, rng: Generator
) -> None:
    q = state.n_blocks[0]
    k = int(rng.random() * q)
    if sums.sizes[k] < 2 or q + SPARE == len(sums.sizes):
        return
    members, log_chance = work.nodes[0, : _list_members(state, work, k, k)], 0.0
    if guided:
        log_chance = guided_split(graph, state, work, members, False, rng)
    else:
        random_split(state, members, rng)
    add_up(graph, state, sums, work, members, range(q, q + 2))
    if sums.sizes[q] and sums.sizes[q + 1]:
        if not guided:
            log_chance = log_chance_of_random_split(sums.sizes[q], sums.sizes[q + 1])
        gain = _log_odds_of_parts(graph, state, sums, work, (q, q + 1, k), rng)
        if math.log(1 - rng.random()) < gain - log_chance:
            _finish_split(state, work.by_block[_PLAN], members, k)
            add_up_all(graph, state, sums, work)
            return
    for i in members:
        state.labels[i] = k


@step
def try_merge(
    graph: Graph, state: State, sums: Sums, work: Scratch, guided: bool, rng: Generator
) -> None:
    a = int(rng.random() * state.n_blocks[0])
    b = _partner(state, sums, a, rng)
    if b < 0 or sums.sides[a] != sums.sides[b]:
        return
    needed = math.log(1 - rng.random())
    needed += _log_odds_of_parts(graph, state, sums, work, (a, b, -1), rng)
    # The chance of proposing the way back is at most 1, which settles most merges at once.
    if needed > (0.0 if guided else log_chance_of_random_split(sums.sizes[a], sums.sizes[b])):
        return
    members = work.nodes[0, : _list_members(state, work, a, b)]
    if guided and needed > guided_split(graph, state, work, members, True, rng):
        for place, i in enumerate(members):
            state.labels[i] = b if work.nodes[1, place] else a
        return
    _finish_merge(state, work, members, a, b)
    add_up_all(graph, state, sums, work)


@step
def _list_members(state: State, work: Scratch, a: int, b: int) -> int:
    """Count two blocks' nodes, list them in `work.nodes[0]`, and mark those of `b` in row 1."""
    size = 0
    for i, label in enumerate(state.labels):
        if label == a or label == b:  # noqa: SIM109
            work.nodes[0, size], work.nodes[1, size] = i, label == b
            size += 1
    return size


@step
def _finish_split(state: State, plan: Floats, members: Ints, k: int) -> None:
    q = state.n_blocks[0]
    for d in range(len(state.activity)):
        state.level[d, k] = state.level[d, q + 1]
        for i in members:
            state.activity[d, i] *= plan[d, state.labels[i] - q]
    for i in members:
        state.labels[i] = q if state.labels[i] == q else k
    state.n_blocks[0] += 1


@step
def _finish_merge(state: State, work: Scratch, members: Ints, a: int, b: int) -> None:
    plan, kept, freed, last = work.by_block[_PLAN], min(a, b), max(a, b), state.n_blocks[0] - 1
    for d in range(len(state.activity)):
        state.level[d, kept], state.level[d, freed] = plan[d, _WHOLE], state.level[d, last]
        for place, i in enumerate(members):
            state.activity[d, i] /= plan[d, work.nodes[1, place]]
    for i in members:
        state.labels[i] = kept
    for i, label in enumerate(state.labels):
        state.labels[i] = freed if label == last else label
    state.n_blocks[0] -= 1


@step
def _partner(state: State, sums: Sums, a: int, rng: Generator) -> int:
    """Another block: half the time any, and half the time by its edges with `a`. −1 if none."""
    q = state.n_blocks[0]
    if rng.random() < 0.5:
        return (a + 1 + int(rng.random() * (q - 1))) % q if q > 1 else -1
    target = rng.random() * _outward(sums, a, q)
    for other in range(q):
        for d in range(len(sums.counts) if other != a else 0):
            target -= sums.counts[d, a, other]
        if target < 0:
            return other
    return -1


@step
def _outward(sums: Sums, k: int, n_slots: int) -> float:
    total = 0.0
    for d in range(len(sums.counts)):
        total += total_of(sums.counts[d, k], n_slots) - sums.counts[d, k, k]
    return total


@step
def _log_odds_of_parts(
    graph: Graph, state: State, sums: Sums, work: Scratch, parts: Parts, rng: Generator
) -> float:
    """The log acceptance ratio of splitting, but for the chance of proposing these labels."""
    a, b, whole = parts
    q, plan = state.n_blocks[0], work.by_block[_PLAN]
    n_slots, split_q = (q, q) if whole < 0 else (q + 2, q + 1)
    total = _plan_activities(state, sums, plan, parts, n_slots)
    total += _plan_levels(state, sums, plan, parts, rng)
    total += _log_evidence_ratio(state, sums, plan, parts)

    evenness, sizes = math.exp(state.hyper[EVENNESS]), sums.sizes
    n_blocks, n_nodes = side_totals(state, sums, sums.sides[a])
    n_blocks += split_q - q
    total += log_prior_of_number(n_blocks, n_nodes, evenness)
    total -= log_prior_of_number(n_blocks - 1, n_nodes, evenness)
    total += log_prior_of_size(sizes[a], evenness) + log_prior_of_size(sizes[b], evenness)
    total -= log_prior_of_size(sizes[a] + sizes[b], evenness)
    total += log_prior_of_form(split_q > graph.fewest_blocks, state.is_corrected[0])
    total -= log_prior_of_form(split_q - 1 > graph.fewest_blocks, state.is_corrected[0])

    paired, between = 1 / (split_q - 1), 0.0
    for d in range(len(sums.counts)):
        between += sums.counts[d, a, b]
    if between > 0:
        paired += between / 2 * (1 / _outward(sums, a, n_slots) + 1 / _outward(sums, b, n_slots))
    return total + math.log(paired * (split_q - 1) / split_q)


@step
def _plan_activities(state: State, sums: Sums, plan: Floats, parts: Parts, n_slots: int) -> float:
    """Choose the factors, and give their share of the ratio: prior, likelihood and Jacobian.

    The exposures of proposed parts are scaled, so that from here on both directions look alike.
    """
    (a, b, whole), roles, total = parts, len(state.activity), 0.0
    for d in range(roles):
        plan[d, 0] = plan[d, 1] = 1.0
        if not state.is_corrected[0]:
            continue
        kappa = math.exp(-2 * state.hyper[SPREAD + d])
        strengths = total_of(sums.counts[d, a], n_slots), total_of(sums.counts[d, b], n_slots)
        mean = (strengths[0] + strengths[1]) / (sums.sizes[a] + sums.sizes[b])
        for part in range(2):
            k = parts[part]
            plan[d, part] = factor = (kappa + mean) / (kappa + strengths[part] / sums.sizes[k])
            in_whole = total_of(sums.activity[d, k], sums.activity.shape[2])
            in_whole /= factor if whole < 0 else 1.0
            total += (kappa * sums.sizes[k] + strengths[part]) * math.log(factor)
            total -= kappa * in_whole * (factor - 1)
    for d in range(roles if whole >= 0 else 0):
        for part in range(2):
            exposure = sums.exposure[d, parts[part]]
            for other in range(n_slots):
                exposure[other] *= plan[d, part]
            exposure[a] *= plan[roles - 1 - d, 0]
            exposure[b] *= plan[roles - 1 - d, 1]
    return total


@step
def _plan_levels(state: State, sums: Sums, plan: Floats, parts: Parts, rng: Generator) -> float:
    """Find the level of the whole, or draw those of the parts. Gives their share of the ratio."""
    (a, b, whole), level, total = parts, state.level, 0.0
    share = sums.sizes[a] / (sums.sizes[a] + sums.sizes[b])
    for d in range(len(level)):
        merged = level[d, a] ** share * level[d, b] ** (1 - share) if whole < 0 else level[d, whole]
        plan[d, _WHOLE] = merged
    for d in range(len(level)):
        sd, centre = math.exp(state.hyper[LEVEL_SD + d]), math.log(plan[d, _WHOLE])
        guess_a, variance_a = _guess_level(state, sums, plan, parts, d, a)
        guess_b, variance_b = _guess_level(state, sums, plan, parts, d, b)
        variance = 1 / (1 / (variance_a + variance_b) + 1 / (2 * sd * sd))
        mean = (guess_a - guess_b) * variance / (variance_a + variance_b)
        if whole >= 0:
            gap = mean + math.sqrt(variance) * rng.standard_normal()
            level[d, a] = math.exp(centre + (1 - share) * gap)
            level[d, b] = math.exp(centre - share * gap)
        logs = math.log(level[d, a]), math.log(level[d, b])
        total += log_normal(logs[0], 0.0, sd) + log_normal(logs[1], 0.0, sd)
        total -= log_normal(centre, 0.0, sd)
        total -= log_normal(logs[0] - logs[1], mean, math.sqrt(variance))
    return total


@step
def _guess_level(
    state: State, sums: Sums, plan: Floats, parts: Parts, d: int, k: int
) -> tuple[float, float]:
    """A part's log level less the whole's, by one step of scoring, and the variance of that."""
    (a, b, whole), opposite, (shapes, means) = parts, len(plan) - 1 - d, cell_priors(state)
    seen = expected = 0.1
    for other in range(state.n_blocks[0] + (0 if whole < 0 else 2)):
        if other != whole:
            is_part, inside = other == a or other == b, int(other == k)  # noqa: SIM109
            level = plan[opposite, _WHOLE] if is_part else state.level[opposite, other]
            mean = means[inside] * plan[d, _WHOLE] * level * sums.exposure[d, k, other]
            weight = shapes[inside] / (shapes[inside] + (mean + sums.counts[d, k, other]) / 2)
            seen += weight * sums.counts[d, k, other]
            expected += weight * mean
    return math.log(seen / expected), 2 / (seen + expected)


@step
def _log_evidence_ratio(state: State, sums: Sums, plan: Floats, parts: Parts) -> float:
    """Of the parts' cells against the whole's."""
    (a, b, whole), level, last = parts, state.level, len(plan) - 1
    (shapes, means), total = cell_priors(state), 0.0
    for d in range(last + 1):
        for other in range(state.n_blocks[0]):
            if other != a and other != b and other != whole:
                mean, counts, exposures = means[0] * level[last - d, other], 0.0, 0.0
                for part in range(2):
                    count, exposure = cell(state, sums, d, parts[part], other)
                    total += log_cell_evidence(
                        count, exposure, shapes[0], mean * level[d, parts[part]]
                    )
                    counts += count
                    exposures += exposure / plan[d, part]
                total -= log_cell_evidence(counts, exposures, shapes[0], mean * plan[d, _WHOLE])
    counts = exposures = 0.0
    for part in range(2):
        for second in range(2 if last else part + 1):
            k, other, inside = parts[part], parts[second], int(part == second)
            count, exposure = cell(state, sums, 0, k, other)
            mean = means[inside] * level[0, k] * level[last, other]
            total += log_cell_evidence(count, exposure, shapes[inside], mean)
            counts += count
            exposures += exposure / (plan[0, part] * plan[last, second])
    mean = means[1] * plan[0, _WHOLE] * plan[last, _WHOLE]
    return total - log_cell_evidence(counts, exposures, shapes[1], mean)
