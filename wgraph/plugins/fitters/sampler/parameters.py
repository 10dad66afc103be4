"""Steps for the blocks' levels and the priors' parameters, with omega integrated out, and omega."""

from __future__ import annotations

import math

from numpy.random import Generator

from wgraph.core.compiled.jit import step
from wgraph.plugins.fitters.sampler.priors import (
    log_cell_evidence,
    log_hyperprior,
    log_normal,
    log_prior_of_number,
    log_prior_of_size,
)
from wgraph.plugins.fitters.sampler.state import (
    CONCENTRATION,
    LEVEL_SD,
    MEAN,
    SHAPE,
    SMALLEST,
    SPREAD,
    Graph,
    Scratch,
    State,
    Sums,
)

_STRIDE = 2.4  # the best step of a random walk, in standard deviations of its target


@step
def accepts(log_ratio: float, rng: Generator) -> bool:
    return math.log(1 - rng.random()) < log_ratio


@step
def cell(state: State, sums: Sums, d: int, k: int, other: int) -> tuple[float, float]:
    """The count and the exposure between two blocks, with each pair counted once."""
    once = 0.5 if k == other and len(state.activity) == 1 else 1.0
    return once * sums.counts[d, k, other], once * sums.exposure[d, k, other]


@step
def cell_priors(state: State) -> tuple[tuple[float, float], tuple[float, float]]:
    """The shapes and the means of omega's prior: between blocks, and inside them."""
    hyper = state.hyper
    return (
        (math.exp(hyper[SHAPE]), math.exp(hyper[SHAPE + 1])),
        (math.exp(hyper[MEAN]), math.exp(hyper[MEAN + 1])),
    )


@step
def draw_omega(state: State, sums: Sums, rng: Generator) -> None:
    last, (shapes, means) = len(state.activity) - 1, cell_priors(state)
    for k in range(state.n_blocks[0]):
        for other in range(state.n_blocks[0] if last else k + 1):
            (count, exposure), inside = cell(state, sums, 0, k, other), int(k == other)
            mean = means[inside] * state.level[0, k] * state.level[last, other]
            drawn = rng.standard_gamma(shapes[inside] + count) / (shapes[inside] / mean + exposure)
            drawn = max(drawn, SMALLEST)
            state.omega[0, k, other] = state.omega[last, other, k] = drawn
            state.log_omega[0, k, other] = state.log_omega[last, other, k] = math.log(drawn)


@step
def move_levels(state: State, sums: Sums, rng: Generator) -> None:
    """A random-walk step for each block's level, sized by how much its cells say about it."""
    roles, (shapes, means) = len(state.activity), cell_priors(state)
    for d in range(roles):
        sd = math.exp(state.hyper[LEVEL_SD + d])
        for k in range(state.n_blocks[0]):
            information = 1 / (sd * sd)
            for other in range(state.n_blocks[0]):
                count, shape = sums.counts[d, k, other], shapes[int(k == other)]
                information += shape * count / (shape + count)
            old = math.log(state.level[d, k])
            change = _STRIDE * rng.standard_normal() / math.sqrt(information)
            factor, gain = math.exp(change), -change * (old + change / 2) / (sd * sd)
            for other in range(state.n_blocks[0]):
                (count, exposure), inside = cell(state, sums, d, k, other), int(k == other)
                twice = inside and roles == 1
                mean = means[inside] * state.level[d, k] * state.level[roles - 1 - d, other]
                shape, expected = shapes[inside], mean * exposure
                grown = expected * (factor * factor if twice else factor)
                gain += count * (2 * change if twice else change)
                gain -= (shape + count) * math.log((shape + grown) / (shape + expected))
            if accepts(gain, rng):
                state.level[d, k] *= factor


@step
def rescale_blocks(state: State, sums: Sums, work: Scratch, rng: Generator) -> None:
    """Trade each block's level against its nodes' activities, which leaves the likelihood alone."""
    roles, q, factors = len(state.activity), state.n_blocks[0], work.block_factors
    for d in range(roles):
        kappa, sd = math.exp(-2 * state.hyper[SPREAD + d]), math.exp(state.hyper[LEVEL_SD + d])
        for k in range(q):
            factors[d, k] = 0.0
        for i in range(len(state.labels)):
            factors[d, state.labels[i]] += state.activity[d, i] / state.baseline[d, i]
        for k in range(q):
            total = factors[d, k]
            factor = max(rng.standard_gamma(kappa * sums.sizes[k]), SMALLEST) / (kappa * total)
            old, new = math.log(state.level[d, k]), math.log(state.level[d, k] / factor)
            factors[d, k] = factor if accepts((old * old - new * new) / (2 * sd * sd), rng) else 1.0
            state.level[d, k] /= factors[d, k]
            for g in range(sums.activity.shape[2]):
                sums.activity[d, k, g] *= factors[d, k]
        for i in range(len(state.labels)):
            state.activity[d, i] *= factors[d, state.labels[i]]
    for d in range(roles):
        for k in range(q):
            for other in range(q):
                sums.exposure[d, k, other] *= factors[d, k] * factors[roles - 1 - d, other]


@step
def move_hyperparameters(graph: Graph, state: State, sums: Sums, rng: Generator) -> None:
    """A random-walk step for each, and one that trades all the levels against the means."""
    hyper, roles, q = state.hyper, len(state.activity), state.n_blocks[0]
    for inside in range(2):
        evidence, information = _cells_evidence(state, sums, inside)
        for place in (SHAPE + inside, MEAN + inside):
            old, before = hyper[place], evidence + log_hyperprior(hyper, graph.log_rate)
            # What is known of the shape must not depend on the shape, or the step is not symmetric.
            known = information if place >= MEAN else 0.2 * (q if inside else q * (q - 1) / 2)
            hyper[place] += _STRIDE * rng.standard_normal() / math.sqrt(known + 0.3)
            new_evidence, new_information = _cells_evidence(state, sums, inside)
            if accepts(new_evidence + log_hyperprior(hyper, graph.log_rate) - before, rng):
                evidence, information = new_evidence, new_information
            else:
                hyper[place] = old
    for place in range(LEVEL_SD, CONCENTRATION + 1):
        old, before = hyper[place], _log_prior(graph, state, sums)
        hyper[place] += _STRIDE * rng.standard_normal() / math.sqrt(q + 1.0)
        if not accepts(_log_prior(graph, state, sums) - before, rng):
            hyper[place] = old
    for d in range(roles):
        before = _log_prior(graph, state, sums)
        change = _STRIDE * rng.standard_normal() * math.exp(hyper[LEVEL_SD + d]) / math.sqrt(q)
        _shift_levels(state, d, change)
        if not accepts(_log_prior(graph, state, sums) - before, rng):
            _shift_levels(state, d, -change)


@step
def _shift_levels(state: State, d: int, change: float) -> None:
    for k in range(state.n_blocks[0]):
        state.level[d, k] *= math.exp(change)
    for inside in range(2):
        state.hyper[MEAN + inside] -= change * (3 - len(state.activity))


@step
def _cells_evidence(state: State, sums: Sums, inside: int) -> tuple[float, float]:
    """Over the cells inside blocks or those between: the log evidence, and about how much they
    say of the log of their mean.
    """
    last, (shapes, means) = len(state.activity) - 1, cell_priors(state)
    shape, evidence, information = shapes[inside], 0.0, 0.0
    for k in range(state.n_blocks[0]):
        for other in range(k if inside else 0, state.n_blocks[0] if last and not inside else k + 1):
            if (k == other) == inside:
                count, exposure = cell(state, sums, 0, k, other)
                mean = means[inside] * state.level[0, k] * state.level[last, other]
                evidence += log_cell_evidence(count, exposure, shape, mean)
                information += shape * count / (shape + count)
    return evidence, information


@step
def _log_prior(graph: Graph, state: State, sums: Sums) -> float:
    """Of the hyperparameters, the levels and the partition."""
    total = log_hyperprior(state.hyper, graph.log_rate)
    concentration = math.exp(state.hyper[CONCENTRATION])
    for d in range(len(state.activity)):
        sd = math.exp(state.hyper[LEVEL_SD + d])
        for k in range(state.n_blocks[0]):
            total += log_normal(math.log(state.level[d, k]), 0.0, sd)
    for k in range(state.n_blocks[0]):
        total += log_prior_of_size(sums.sizes[k], concentration)
    for side in range(2):
        n_blocks, n_nodes = side_totals(state, sums, side)
        total += log_prior_of_number(n_blocks, n_nodes, concentration) if n_blocks else 0.0
    return total


@step
def side_totals(state: State, sums: Sums, side: int) -> tuple[int, int]:
    """How many blocks and nodes a side has."""
    n_blocks = n_nodes = 0
    for k in range(state.n_blocks[0]):
        if sums.sides[k] == side:
            n_blocks += 1
            n_nodes += sums.sizes[k]
    return n_blocks, n_nodes
