"""Steps for whether degrees are corrected, and for how widely the activities are spread."""

from __future__ import annotations

import math

from numpy.random import Generator

from wgraph.core.compiled.jit import step
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.parameters import accepts
from wgraph.plugins.fitters.sampler.priors import SPREAD_PRIOR, log_normal, log_prior_of_form
from wgraph.plugins.fitters.sampler.state import SMALLEST, SPREAD, Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up_activity, dot, edge_extra, group_rates


@step
def move_spread(state: State, rng: Generator) -> None:
    """Given the activities. Without correction, the spread is drawn from its prior."""
    n = len(state.labels)
    for d in range(len(state.activity)):
        if not state.is_corrected[0]:
            state.hyper[SPREAD + d] = _from_prior(rng)
            continue
        statistic = 0.0
        for i in range(n):
            activity = state.activity[d, i] / state.baseline[d, i]
            statistic += math.log(activity) - activity
        for _ in range(3):
            old = state.hyper[SPREAD + d]
            new = old + 1.5 * rng.standard_normal() / math.sqrt(n)
            if accepts(_log_target(new, n, statistic) - _log_target(old, n, statistic), rng):
                state.hyper[SPREAD + d] = new


@step
def _from_prior(rng: Generator) -> float:
    return math.log(SPREAD_PRIOR[0]) + SPREAD_PRIOR[1] * rng.standard_normal()


@step
def _log_target(log_spread: float, n: int, statistic: float) -> float:
    kappa = math.exp(-2 * log_spread)
    total = n * (kappa * math.log(kappa) - math.lgamma(kappa)) + kappa * statistic
    return total + log_normal(log_spread, math.log(SPREAD_PRIOR[0]), SPREAD_PRIOR[1])


@step
def redraw_activities(
    graph: Graph, state: State, sums: Sums, work: Scratch, may_switch: bool, rng: Generator
) -> None:
    """Switch degree correction on or off, or change the spread, and draw every activity anew.

    Each is drawn given the others' old values. The total rate is bilinear in the activities, so
    all that is left of the ratio is their marginal likelihoods and the change in that total.
    """
    hyper, roles = state.hyper, len(state.activity)
    rates, proposed, was_corrected = work.node_rates, work.new_activities, state.is_corrected[0]
    corrected = was_corrected != (may_switch and (rng.random() < 0.5))
    if not (corrected or was_corrected):
        return
    gain = expected_strengths(graph, state, sums, work, state.activity, rates)
    changed, change = int(rng.random() * roles), 0.0
    if corrected == was_corrected:
        change = rng.standard_normal() * math.exp(-3 * rng.random())
        centre, old = math.log(SPREAD_PRIOR[0]), hyper[SPREAD + changed]
        gain += log_normal(old + change, centre, SPREAD_PRIOR[1])
        gain -= log_normal(old, centre, SPREAD_PRIOR[1])
    else:
        gain += log_prior_of_form(graph, state.n_blocks[0], corrected)
        gain -= log_prior_of_form(graph, state.n_blocks[0], was_corrected)
    for d in range(roles):
        kappa = math.exp(-2 * (hyper[SPREAD + d] + change * (d == changed)))
        gain += _log_marginal(graph, state, rates, d, kappa if corrected else 0.0)
        for i in range(len(state.labels)):
            proposed[d, i] = baseline = state.baseline[d, i]
            if corrected:
                drawn = rng.standard_gamma(kappa + graph.strength[d, i])
                drawn /= kappa / baseline + rates[d, i]
                proposed[d, i] = max(drawn, SMALLEST)
    gain -= expected_strengths(graph, state, sums, work, proposed, rates)
    for d in range(roles):
        kappa = math.exp(-2 * hyper[SPREAD + d])
        gain -= _log_marginal(graph, state, rates, d, kappa if was_corrected else 0.0)
    if accepts(gain, rng):
        state.is_corrected[0] = corrected
        hyper[SPREAD + changed] += change
        for d in range(roles):
            for i in range(len(state.labels)):
                state.activity[d, i] = proposed[d, i]


@step
def _log_marginal(graph: Graph, state: State, rates: Floats, d: int, kappa: float) -> float:
    """Σ log E[activity^strength exp(−activity · rate)], with activities in units of the baselines.

    A kappa of 0 stands for no correction.
    """
    total, n = 0.0, len(state.labels)
    for i in range(n):
        rate = rates[d, i] * state.baseline[d, i]
        if kappa == 0:
            total -= rate
        else:
            shape = kappa + graph.strength[d, i]
            total += math.lgamma(shape) - shape * math.log(kappa + rate)
    return total + n * (kappa * math.log(kappa) - math.lgamma(kappa)) if kappa else total


@step
def expected_strengths(
    graph: Graph, state: State, sums: Sums, work: Scratch, activity: Floats, rates: Floats
) -> float:
    """Fill in what each node would expect at activity 1, and give the total rate of all pairs."""
    labels, roles, of_group, group = state.labels, len(activity), work.group_rates, -1
    add_up_activity(graph, labels, activity, sums, state.n_blocks[0])
    for i in graph.by_group:
        if graph.groups[i] != group:
            group = graph.groups[i]
            group_rates(graph, state, sums, group, of_group)
        for d in range(roles):
            omega, opposite = state.omega[d, labels[i]], activity[roles - 1 - d]
            rate = of_group[d, labels[i]]
            rate -= graph.visible[group, group] * opposite[i] * omega[labels[i]]
            for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
                j = graph.partners[end]
                rate += edge_extra(graph, state, end) * opposite[j] * omega[labels[j]]
            for pair in range(graph.listed_starts[d, i], graph.listed_starts[d, i + 1]):
                j = graph.listed[pair]
                rate += graph.extras[pair] * opposite[j] * omega[labels[j]]
            rates[d, i] = max(rate, 0.0)
    return dot(rates[0], activity[0]) * roles / 2
