"""Geweke's test for mechanisms, overdispersion and the covariates of nodes.

Networks are drawn here as docs/mechanisms.md words the model, with dense matrices.
"""

from dataclasses import replace

import numpy as np
import pytest
from sampler.test_joint_distribution import (
    BLOCK_COST,
    NODES,
    draw_parameters,
    draw_rates,
    largest_z,
    log_normal,
    statistics,
)

from wgraph import Network
from wgraph.core.fits.origins import unmasked
from wgraph.core.fits.slots import slot_pairs
from wgraph.core.networks.covariates import Covariate
from wgraph.plugins.fitters.sampler import priors
from wgraph.plugins.fitters.sampler.chain import Chain
from wgraph.plugins.fitters.sampler.model import Model
from wgraph.plugins.fitters.sampler.state import LINGERING, make_graph

LOG_RATE, USUAL_CLOSURE, REPLICATES = -1.0, 0.8, 700
AGE = np.array([0.3, -1.0, 2.0, 0.0, 1.1, -0.4, 0.5])
DEGREES = np.arange(2.0, NODES + 2)  # what the prior takes for them, which here must not vary
EFFORT = Covariate("effort", "offset", np.log([1, 2, 1, 3, 1, 0.5, 1]))
TEAM = Covariate("team", "same", np.arange(NODES) % 2)


def observed(values, directed, covariates=(), counts=False):
    values = values * (~np.eye(NODES, dtype=bool) if directed else ~np.tri(NODES, dtype=bool))
    network = Network.from_edges(
        np.argwhere(values),
        n_nodes=NODES,
        directed=directed,
        values=values[values > 0] if counts else None,
        unobserved=[(0, 1), (2, 5), (4, 3)],
    ).with_hidden_groups(np.arange(NODES) // 5, np.array([[False, False], [False, True]]))
    return replace(network, covariates=covariates)


def symmetric(matrix, directed):
    return matrix if directed else np.triu(matrix, 1) + np.triu(matrix, 1).T


def chain_at(model, parameters, rng):
    hyper, labels, corrected, levels, activities = parameters
    model = replace(model, graph=model.graph._replace(log_rate=LOG_RATE))
    chain = Chain(model, labels, NODES, None, rng)
    chain.state.hyper[:], chain.state.activity[:] = hyper, activities
    chain.state.level[:, : levels.shape[1]], chain.state.is_corrected[0] = levels, corrected
    return chain


def at_ends(chain, matrix, onto):
    graph = chain.graph
    sources = np.repeat(np.arange(NODES), np.diff(graph.starts[0]))
    ends = np.arange(len(sources))
    onto[ends] = onto[graph.twins[ends]] = matrix[sources, graph.partners[ends]]


def changes_of(start, more):
    """`start` gives a chain at the truth and its values, or None if the draw is left out."""
    rng, changes = np.random.default_rng(3), []
    while len(changes) < REPLICATES:
        if (started := start(rng)) is not None:
            chain, values = started
            before = [*more(chain, values), *statistics(chain, values)]
            chain.sweep(6)
            after = [*more(chain, values), *statistics(chain, values)]
            changes.append(np.subtract(after, before, dtype=float))
    return np.array(changes)


def mechanism_rate(usual, rng):
    shape = priors.MECHANISM_SHAPE
    return rng.integers(2) * rng.gamma(shape, usual / shape)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.slow
def test_mechanisms_keep_the_joint_law(directed):
    names, others = ["closure", "reciprocity"][: 1 + directed], ~np.eye(NODES, dtype=bool)

    def start(rng):
        hyper, labels, _, levels, activities = parameters = draw_parameters(
            np.zeros(NODES, int), 1 + directed, LOG_RATE, rng
        )
        effect = rng.normal(0, priors.EFFECT_SD)
        boosts = np.exp(effect * (TEAM.values[:, None] == TEAM.values))
        rates = draw_rates(hyper, labels, levels, activities, rng) * boosts / boosts[others].mean()
        times = symmetric(rng.exponential(1 / rates.clip(1e-300, 1e9)), directed)
        primary = (times < 1) * others * 1
        if rng.exponential() < LINGERING * (rates * primary).sum() / (2 - directed):
            return None
        mean, shape = (
            mechanism_rate(USUAL_CLOSURE, rng),
            log_normal(priors.CLOSURE_SHAPE_PRIOR, rng),
        )
        fall = rng.normal(*priors.CLOSURE_FALL_PRIOR)
        means = mean * DEGREES**-fall / np.mean(DEGREES**-fall)
        closers = (rng.gamma(np.exp(shape), means / np.exp(shape)) + 1e-10) * (mean > 0)
        reply = directed * mechanism_rate(priors.REPLY_MEAN, rng)
        others_rates = primary @ np.diag(closers) @ primary + reply * primary.T
        values = primary | (symmetric(rng.exponential(size=rates.shape), directed) < others_rates)
        network = observed(values, directed, (TEAM,))
        model = Model.of(network, BLOCK_COST, names)
        fixed = {"log_degrees": np.log(DEGREES), "wedges": np.full(NODES, 1 / NODES)}
        vars(model.candidates).update(fixed, usual_closure=USUAL_CLOSURE)
        chain = chain_at(model, parameters, rng)
        own, effects = chain.parts.mechanisms, chain.parts.effects
        own.waiting = 0
        own.layer.is_primary[:] = primary[tuple(slot_pairs(network).T)]
        own.layer.closers[:], own.layer.reply[0] = closers, reply
        own.tally.closure[:] = mean, np.exp(shape), fall
        graph = make_graph(unmasked(network, np.argwhere(primary)), BLOCK_COST)
        for name in ("starts", "partners", "twins", "strength"):
            getattr(chain.graph, name)[: len(getattr(graph, name))] = getattr(graph, name)
        shared = model.exposures
        effects.present = np.flatnonzero(primary[shared.sources, shared.targets])
        effects._move_to(effects._point(np.array([effect])))
        at_ends(chain, times, chain.state.times)
        return chain, values * others

    def more(chain, values):
        own = chain.parts.mechanisms
        layer, n_edges = own.layer, own._shared.slots.n_edges
        secondary = np.count_nonzero(~layer.is_primary[:n_edges])
        return [
            secondary,
            secondary > 0,
            layer.is_primary[n_edges:].sum(),
            own.tally.closure[0] > 0,
            np.tanh(own.tally.closure[0]),
            np.log(own.tally.closure[1]),
            own.tally.closure[2],
            own.tally.closure[2] * np.tanh(layer.closers[0]),
            np.tanh(layer.closers) @ values.mean(axis=1),
            np.tanh(layer.closers).std(),
            layer.reply[0] > 0,
            np.tanh(layer.reply[0]) * (values * values.T).mean(),
            np.tanh(chain.parts.summaries["effect:team"]) ** 2,
        ]

    changes = changes_of(start, more)
    assert np.all(np.mean(changes[:, :4] != 0, axis=0) > 0.05) and largest_z(changes) < 3.8


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.slow
def test_overdispersion_keeps_the_joint_law(directed):
    def start(rng):
        excess = np.exp(log_normal(priors.DISPERSION_PRIOR, rng))
        centre = LOG_RATE - np.log(excess / np.log1p(excess))
        hyper, labels, _, levels, activities = parameters = draw_parameters(
            np.zeros(NODES, int), 1 + directed, centre, rng
        )
        rates = draw_rates(hyper, labels, levels, activities, rng).clip(0, 1e4)
        bursts = symmetric(rng.poisson(rates), directed)
        sizes = [rng.logseries(excess / (1 + excess), count).sum() for count in bursts.flat]
        values = symmetric(np.reshape(sizes, bursts.shape), directed)
        if values.max() > 3000:  # choosing by the network alone is allowed
            return None
        network = observed(values, directed, counts=True)
        chain = chain_at(Model.of(network, BLOCK_COST, overdispersed=True), parameters, rng)
        chain.parts.bursts.excess, graph = excess, chain.graph
        chain.parts.graph = graph._replace(log_rate=centre)
        at_ends(chain, bursts, graph.counts)
        graph.strength[:] = np.diff(np.append(0, graph.counts.cumsum())[graph.starts])
        return chain, values

    def more(chain, values):
        excess = np.log(chain.parts.bursts.excess)
        return [excess, np.log1p(chain.graph.counts).sum(), excess**2, excess * np.mean(values > 1)]

    changes = changes_of(start, more)
    assert np.all(np.mean(changes[:, :2] != 0, axis=0) > 0.2) and largest_z(changes) < 3.8


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.slow
def test_effects_of_nodes_keep_the_joint_law(directed):
    covariates = Covariate("age", "sender" if directed else "activity", AGE), EFFORT

    def start(rng):
        hyper, labels, corrected, levels, own = draw_parameters(
            np.zeros(NODES, int), 1 + directed, LOG_RATE, rng
        )
        effect, logs = rng.normal(0, priors.EFFECT_SD), np.zeros(own.shape)
        logs += EFFORT.values - EFFORT.values.mean()
        logs[0] += effect * (AGE - AGE.mean()) / AGE.std()
        activities = own * np.exp(logs)
        rates = draw_rates(hyper, labels, levels, activities, rng).clip(1e-300, 1e9)
        times = symmetric(rng.exponential(1 / rates), directed)
        network = observed(times < 1, directed, covariates)
        if rng.exponential() < LINGERING * rates[tuple(network.edges.T)].sum():
            return None
        parameters = hyper, labels, corrected, levels, activities
        chain = chain_at(Model.of(network, BLOCK_COST), parameters, rng)
        chain.parts.baselines.effects, chain.state.baseline[:] = np.array([effect]), np.exp(logs)
        at_ends(chain, times, chain.state.times)
        return chain, network.adjacency.toarray()

    def more(chain, values):
        effect, own = chain.parts.baselines.effects[0], chain.state.activity / chain.state.baseline
        leaning = AGE @ values.sum(axis=1) / (values.sum() + 1) - AGE.mean()
        return [effect, effect**2, effect * leaning, effect * np.tanh(own[0]) @ AGE, own.mean()]

    changes = changes_of(start, more)
    assert np.mean(changes[:, 0] != 0) > 0.5 and largest_z(changes) < 3.8
