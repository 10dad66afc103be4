"""The chain inside `calibrated`, against every labelling of a small network.

Each labelling's posterior is its chance of giving the network, averaged over the prior.
"""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import gammaln

from wgraph import Network
from wgraph.core.networks.covariates import Covariate
from wgraph.plugins.estimators.calibrated.chain import LabelChain, NullModel
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.tilts import Tilts
from wgraph.plugins.estimators.calibrated.variates import new_stream

NODES, DRAWS, SWEEPS = 6, 100_000, 40_000
EDGES = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (3, 5)]
PAIRS = list(itertools.combinations(range(NODES), 2))


def prior_rates(typical, rng):
    """(roles, 2, 2, draws) for mutual ties, arcs out and arcs in."""
    within, rates = np.eye(2, dtype=int), []
    for usual in typical:
        shapes, means = np.exp(rng.normal([[[1.5]], [[0.0]]], 2.0, (2, 2, DRAWS)))[:, within]
        rates.append(np.maximum(usual * rng.gamma(shapes, means / shapes), 1e-30))
    rates[0][1, 0] = rates[0][0, 1]
    return np.array([*rates, rates[1].swapaxes(0, 1)])


def enumerated(network, model, boosts, rng):
    """The posterior chance that each pair shares a block."""
    n_roles, linked = model.ties.n_roles, network.adjacency.toarray()
    rates, shapes = prior_rates(model.typical, rng), model.activity_shapes[0, :, None]
    activities = np.ones((NODES, n_roles, DRAWS))
    if shapes.any():
        activities = rng.gamma(shapes, 1 / shapes, activities.shape)
    factors = {}
    for (i, j), k, other in itertools.product(PAIRS, range(2), range(2)):
        own = [
            activities[i, r] * activities[j, -r % 3] * rates[r, k, other] * boosts[i, j]
            for r in range(n_roles)
        ]
        total, role = sum(own), {(1, 1): 0, (1, 0): 1, (0, 1): 2}.get((linked[i, j], linked[j, i]))
        chance = np.exp(-total) if role is None else own[role] / total * -np.expm1(-total)
        factors[i, j, k, other] = 1.0 if network.is_unobserved(i, j) else chance
    alpha, labellings = (
        np.exp(rng.normal(-1.0, 1.5, DRAWS)),
        itertools.product((0, 1), repeat=NODES),
    )
    weights, together = [], []
    for labels in labellings:
        logs = sum(gammaln(alpha + labels.count(k)) - gammaln(alpha) for k in (0, 1))
        weight = np.exp(logs + gammaln(2 * alpha) - gammaln(2 * alpha + NODES)).mean()
        chances = np.ones(DRAWS)
        for i, j in PAIRS:
            chances *= factors[i, j, labels[i], labels[j]]
        weights.append(weight * chances.mean())
        together.append([labels[i] == labels[j] for i, j in PAIRS])
    return np.average(together, axis=0, weights=weights)


@pytest.mark.parametrize(
    ("directed", "degrees", "effect"), [(False, False, 1.5), (False, True, 0), (True, False, 0)]
)
@pytest.mark.slow
def test_the_label_chain_samples_its_posterior(directed, degrees, effect):
    edges = EDGES + [(1, 0), (2, 0), (2, 1)] * directed
    network = Network.from_edges(edges, directed=directed, unobserved=[(0, 5), (5, 0)])
    effects, boosts = np.array([effect] * bool(effect), float), np.ones((NODES, NODES))
    if effect:
        team = np.array([0, 1, 0, 1, 0, 0])
        network = replace(network, covariates=(Covariate("team", "same", team),))
        boosts = np.exp(effect * (team[:, None] == team))
        boosts /= np.mean([boosts[pair] for pair in PAIRS if pair != (0, 5)])
    model = NullModel(Tilts.of(Ties.of(network), bool(effects.size)), degrees)
    model.activity_shapes[:] = 2.0 * degrees
    chain = LabelChain(model, new_stream(1))
    chain.restart(np.arange(NODES) % 2, np.array([0, 2]), effects)
    first, second = np.transpose(PAIRS)
    together = np.zeros(len(PAIRS))
    for _ in range(SWEEPS):
        chain.advance(1)
        together += chain.labels[first] == chain.labels[second]
    expected = enumerated(network, model, boosts, np.random.default_rng(2))
    assert np.ptp(expected) > 0.15
    assert together / SWEEPS == pytest.approx(expected, abs=0.03)
