"""The odds of two blocks against their union, with omega integrated out.

A split keeps the mean of the parts' log levels, weighted by size, and draws their difference. It
also rescales each part's activities, so that they suit the part's own mean strength.
"""

from __future__ import annotations

import math

from numpy.random import Generator

from wgraph.core.compiled.jit import step
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.parameters import cell, cell_priors, side_totals
from wgraph.plugins.fitters.sampler.priors import (
    log_cell_evidence,
    log_normal,
    log_prior_of_form,
    log_prior_of_number,
    log_prior_of_size,
)
from wgraph.plugins.fitters.sampler.retiming import (
    RATE_AFTER,
    SHAPE_AFTER,
    WHOLE,
    Parts,
    added_to,
    forget_times,
)
from wgraph.plugins.fitters.sampler.state import (
    CONCENTRATION,
    LEVEL_SD,
    SPREAD,
    Graph,
    Scratch,
    State,
    Sums,
)
from wgraph.plugins.fitters.sampler.sums import total_of


@step
def log_odds_of_parts(
    graph: Graph,
    state: State,
    sums: Sums,
    work: Scratch,
    members: Ints,
    parts: Parts,
    rng: Generator,
) -> float:
    """The log acceptance ratio of splitting, but for the chances of proposing the labels.

    For a merge it also lacks `log_chance_of_levels`.
    """
    a, b, whole = parts
    q, plan = state.n_blocks[0], work.plan
    n_slots, split_q = (q, q) if whole < 0 else (q + 2, q + 1)
    forget_times(work.cells, n_slots)
    total = _plan_activities(state, sums, plan, members, parts, n_slots)
    total += _plan_levels(state, sums, plan, work.cells, parts, rng)
    total += _log_evidence_ratio(state, sums, plan, work.cells, parts)

    concentration, sizes = math.exp(state.hyper[CONCENTRATION]), sums.sizes
    n_blocks, n_nodes = side_totals(state, sums, sums.sides[a])
    n_blocks += split_q - q
    total += log_prior_of_number(n_blocks, n_nodes, concentration)
    total -= log_prior_of_number(n_blocks - 1, n_nodes, concentration)
    total += log_prior_of_size(sizes[a], concentration) + log_prior_of_size(sizes[b], concentration)
    total -= log_prior_of_size(sizes[a] + sizes[b], concentration)
    total += log_prior_of_form(graph, split_q, state.is_corrected[0])
    total -= log_prior_of_form(graph, split_q - 1, state.is_corrected[0])
    return total


@step
def _plan_activities(
    state: State, sums: Sums, plan: Floats, members: Ints, parts: Parts, n_slots: int
) -> float:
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
        in_a, in_b = _totals(state, members, d, a), _totals(state, members, d, b)
        mean = (strengths[0] + strengths[1]) / (in_a[0] + in_b[0])
        for part in range(2):
            k, (mass, in_whole) = parts[part], in_b if part else in_a
            plan[d, part] = factor = (kappa + mean) / (kappa + strengths[part] / mass)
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
def _totals(state: State, members: Ints, d: int, k: int) -> tuple[float, float]:
    """Of a part's baselines, and of its activities in units of those."""
    mass = total = 0.0
    for i in members:
        is_own = state.labels[i] == k
        mass += is_own * state.baseline[d, i]
        total += is_own * state.activity[d, i] / state.baseline[d, i]
    return mass, total


@step
def _plan_levels(
    state: State, sums: Sums, plan: Floats, cells: Floats, parts: Parts, rng: Generator
) -> float:
    """Find the level of the whole, or draw those of the parts. Gives their priors' log ratio."""
    (a, b, whole), level, total = parts, state.level, 0.0
    share = sums.sizes[a] / (sums.sizes[a] + sums.sizes[b])
    for d in range(len(level)):
        merged = level[d, a] ** share * level[d, b] ** (1 - share) if whole < 0 else level[d, whole]
        plan[d, WHOLE] = merged
    for d in range(len(level)):
        sd, centre = math.exp(state.hyper[LEVEL_SD + d]), math.log(plan[d, WHOLE])
        if whole >= 0:
            mean, spread = _law_of_gap(state, sums, plan, cells, parts, d)
            gap = mean + spread * rng.standard_normal()
            level[d, a] = math.exp(centre + (1 - share) * gap)
            level[d, b] = math.exp(centre - share * gap)
            total -= log_normal(gap, mean, spread)
        total += log_normal(math.log(level[d, a]), 0.0, sd) - log_normal(centre, 0.0, sd)
        total += log_normal(math.log(level[d, b]), 0.0, sd)
    return total


@step
def log_chance_of_levels(state: State, sums: Sums, work: Scratch, parts: Parts) -> float:
    """The log density with which splitting their union would give two blocks their levels.

    That split would start from the times that the merge leaves, so call this after `try_times`.
    """
    total = 0.0
    for d in range(len(state.level)):
        mean, spread = _law_of_gap(state, sums, work.plan, work.cells, parts, d)
        gap = math.log(state.level[d, parts[0]] / state.level[d, parts[1]])
        total += log_normal(gap, mean, spread)
    return total


@step
def _law_of_gap(
    state: State, sums: Sums, plan: Floats, cells: Floats, parts: Parts, d: int
) -> tuple[float, float]:
    """The mean and sd of the difference between the parts' log levels, by one step of scoring."""
    (a, b, whole), opposite, (shapes, means) = parts, len(plan) - 1 - d, cell_priors(state)
    gap = noise = 0.0
    for part in range(2):
        k, seen, expected = parts[part], 0.1, 0.1
        for other in range(state.n_blocks[0] + (0 if whole < 0 else 2)):
            if other != whole:
                is_part, inside = other == a or other == b, int(other == k)  # noqa: SIM109
                level = plan[opposite, WHOLE] if is_part else state.level[opposite, other]
                exposure = sums.exposure[d, k, other] + added_to(cells, parts, part, d, other)
                mean = means[inside] * plan[d, WHOLE] * level * max(exposure, 0.0)
                weight = shapes[inside] / (shapes[inside] + (mean + sums.counts[d, k, other]) / 2)
                seen += weight * sums.counts[d, k, other]
                expected += weight * mean
        gap += (1 - 2 * part) * math.log(seen / expected)
        noise += 2 / (seen + expected)
    variance = 1 / (1 / noise + math.exp(-2 * state.hyper[LEVEL_SD + d]) / 2)
    return gap * variance / noise, math.sqrt(variance)


@step
def _log_evidence_ratio(
    state: State, sums: Sums, plan: Floats, cells: Floats, parts: Parts
) -> float:
    """Of the parts' cells against the whole's. Their posteriors are noted in `cells`."""
    (a, b, whole), level, last = parts, state.level, len(plan) - 1
    (shapes, means), total = cell_priors(state), 0.0
    for d in range(last + 1):
        for other in range(state.n_blocks[0]):
            if other != a and other != b and other != whole:
                mean, counts, exposures = means[0] * level[last - d, other], 0.0, 0.0
                for part in range(2):
                    count, exposure = cell(state, sums, d, parts[part], other)
                    own = mean * level[d, parts[part]]
                    total += _noted(cells[part, d, other], count, exposure, shapes[0], own)
                    counts += count
                    exposures += exposure / plan[d, part]
                mean *= plan[d, WHOLE]
                total -= _noted(cells[WHOLE, d, other], counts, exposures, shapes[0], mean)
    counts = exposures = 0.0
    for part in range(2):
        for second in range(2 if last else part + 1):
            k, other, inside = parts[part], parts[second], int(part == second)
            count, exposure = cell(state, sums, 0, k, other)
            mean = means[inside] * level[0, k] * level[last, other]
            total += _noted(cells[part, 0, other], count, exposure, shapes[inside], mean)
            counts += count
            exposures += exposure / (plan[0, part] * plan[last, second])
    mean = means[1] * plan[0, WHOLE] * plan[last, WHOLE]
    return total - _noted(cells[WHOLE, 0, a], counts, exposures, shapes[1], mean)


@step
def _noted(note: Floats, count: float, exposure: float, shape: float, mean: float) -> float:
    note[SHAPE_AFTER], note[RATE_AFTER] = shape + count, shape / mean + exposure
    return log_cell_evidence(count, exposure, shape, mean)
