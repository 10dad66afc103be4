"""The distance model's kernels and predictions, against formulas written out pair by pair."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

from wgraph import Network
from wgraph.core.fits.mixing import error_of_mean
from wgraph.core.networks.covariates import Covariate
from wgraph.plugins.fitters.distance import problem as priors
from wgraph.plugins.fitters.distance import running
from wgraph.plugins.fitters.distance.chain import Chain
from wgraph.plugins.fitters.distance.problem import Problem

KINDS = list(itertools.product(["undirected", "directed", "bipartite"], [False, True]))


def made_up(kind, counts, n=13, seed=0, extras=True):
    """With unobserved dyads, and covariates of pairs and of nodes."""
    rng = np.random.default_rng(seed)
    sides = (np.arange(n) % 3 == 0) * 1 if kind == "bipartite" else None
    blank = Network.from_edges((), n_nodes=n, directed=kind == "directed", sides=sides)
    dyads = blank.dyads()
    edges = dyads[rng.random(len(dyads)) < 0.4]
    network = blank.with_edges(edges, rng.integers(1, 9, len(edges)) if counts else None)
    if not extras:
        return network
    covariates = (
        Covariate("near", "dyad", 1e6 + 50 * rng.normal(size=len(dyads)), dyads),
        Covariate("team", "same", rng.integers(2, size=n)),
        Covariate("age:sender", "sender" if kind == "directed" else "activity", rng.normal(size=n)),
        Covariate("effort:offset", "offset", rng.normal(size=n)),
    )
    hidden = dyads[rng.random(len(dyads)) < 0.2]
    return replace(network.with_unobserved(hidden), covariates=covariates)


def somewhere(network, seed=1):
    """A chain at a random point, and the model whose one draw is that point."""
    rng = np.random.default_rng(seed)
    problem = Problem(network, 3)
    chain = Chain(problem, 0, rng)
    chain.point[:] = 0.7 * rng.normal(size=len(chain.point))
    chain.shape = 1.0 if network.values is None else 1.7
    chain.kept = [chain.draw()]
    return problem, chain, running.model_of(problem, [chain], {})


def predictor(model, i, j):
    places, activities = model.positions[0].astype(float), model.activities[0].astype(float)
    distance = np.sqrt(np.sum((places[i] - places[j]) ** 2) + 0.01)
    values = [x.at(np.array([i]), np.array([j]))[0] for x in model.network.pair_covariates]
    effects = (values - model.centres) @ model.effects[0]
    return activities[i, 0] + activities[j, -1] - distance + effects


def states(model, i, j):
    """The chance of each (arc, reverse) of a directed pair."""
    forth, back = predictor(model, i, j), predictor(model, j, i)
    weights = np.exp([[0, back], [forth, forth + back + model.ties[0]]])
    return weights / weights.sum()


def count_law(model, i, j):
    shape = model.ties[0]
    return stats.nbinom(shape, shape / (shape + np.exp(predictor(model, i, j))))


def seen(network, i, j):
    """The values that agree with what was observed."""
    return [0, 1] if network.is_unobserved(i, j) else [int(network.value_matrix[i, j])]


def plain_likelihood(model):
    network, total = model.network, 0.0
    for i, j in network.dyads():
        if network.directed and network.values is None:
            total += (
                np.log(states(model, i, j)[seen(network, i, j)][:, seen(network, j, i)].sum()) / 2
            )
        elif network.is_unobserved(i, j):
            continue
        elif network.values is None:
            total += np.log(
                stats.logistic.cdf(predictor(model, i, j) * (2 * seen(network, i, j)[0] - 1))
            )
        else:
            total += count_law(model, i, j).logpmf(seen(network, i, j)[0])
    return total


@pytest.mark.parametrize(("kind", "counts"), KINDS)
def test_the_likelihood_is_that_of_every_observed_pair(kind, counts):
    problem, chain, model = somewhere(made_up(kind, counts))
    nodes = chain.kept[0].nodes.T[None, np.argsort(problem.order)]
    np.testing.assert_allclose(np.dstack([model.positions, model.activities]), nodes, 1e-3, 1e-6)
    unrounded = replace(model, positions=nodes[..., :3], activities=nodes[..., 3:])
    assert chain.kept[0].log_likelihood == pytest.approx(plain_likelihood(unrounded), abs=1e-3)


@pytest.mark.parametrize(("kind", "counts"), KINDS)
def test_the_gradient_is_that_of_the_log_posterior(kind, counts):
    problem, chain, _ = somewhere(made_up(kind, counts))
    gradient, start, terms = chain._path.gradient.copy(), chain.point.copy(), problem.terms

    def density(point):
        chain.point[:] = point
        gaps = chain.log_scales - terms.scale_means
        prior = gaps @ terms.scale_precisions @ gaps + terms.precisions @ chain.coefficients**2
        return chain.draw().log_likelihood - (prior + np.sum(chain.scores**2)) / 2

    central = (approx_fprime(start, density, 0.01) + approx_fprime(start, density, -0.01)) / 2
    np.testing.assert_allclose(gradient, central, rtol=0.01, atol=0.01)


@pytest.mark.parametrize(("kind", "counts"), KINDS)
@pytest.mark.slow
def test_predictions_and_replicates_follow_the_law(kind, counts):
    network = made_up(kind, counts, n=8)
    model, dyads, rng = somewhere(network)[2], network.dyads(), np.random.default_rng(2)
    if counts:
        laws = [count_law(model, *pair) for pair in dyads]
        given = alone = np.array([law.sf(0) for law in laws])
        found = model.log_count_chances(*dyads.T, np.full(len(dyads), 3.0))
        np.testing.assert_allclose(found, [law.logpmf(3) for law in laws], atol=1e-4)
        np.testing.assert_allclose(model.mean_counts(*dyads.T), [x.mean() for x in laws], 1e-4)
    elif network.directed:
        tables = [states(model, i, j)[:, seen(network, j, i)] for i, j in dyads]
        given = [table[1].sum() / table.sum() for table in tables]
        alone = np.array([states(model, *pair)[1].sum() for pair in dyads])
    else:
        given = alone = stats.logistic.cdf([predictor(model, *pair) for pair in dyads])
    np.testing.assert_allclose(model.edge_chances(*dyads.T), given, 1e-4)

    drawn = np.array([model.replicate(network, rng).value_matrix.toarray() for _ in range(500)])
    is_open = ~network.is_unobserved(*dyads.T)
    np.testing.assert_allclose((drawn > 0).mean(axis=0)[*dyads.T], alone * is_open, atol=0.08)
    is_open &= ~network.is_unobserved(*dyads.T[::-1])
    if counts:
        totals, mean = drawn[:, *dyads[is_open].T].sum(axis=1), model.mean_counts(*dyads[is_open].T)
        assert abs(totals.mean() - mean.sum()) < 4 * stats.sem(totals)
    elif network.directed:
        mutual = (drawn * drawn.swapaxes(1, 2))[:, *dyads[is_open].T].sum(axis=1)
        expected = sum(states(model, *pair)[1, 1] for pair in dyads[is_open])
        assert abs(mutual.mean() - expected) < 4 * stats.sem(mutual)


@pytest.mark.parametrize(("kind", "counts"), [KINDS[0], KINDS[2], KINDS[5]])
@pytest.mark.slow
def test_sweeps_keep_the_prior_when_data_are_drawn_between_them(kind, counts, monkeypatch):
    """Geweke's test. The priors are narrowed, so that the data leave the chain room to move."""
    for name, sd in {"INTERCEPT_SD": 1.0, "EFFECT_SD": 0.5, "TIE_SD": 1.0, "SLOPE_SD": 0.5}.items():
        monkeypatch.setattr(priors, name, sd)
    monkeypatch.setattr(priors, "FIRST_AXIS", (-0.3, 0.4))
    monkeypatch.setattr(priors, "ACTIVITY", (-0.7, 0.4))
    network, rng, rows = made_up(kind, counts, n=6), np.random.default_rng(3), []
    problem = Problem(network, 3)
    chain, terms = Chain(problem, 0, rng), problem.terms
    chain.step_size, chain.shape_step = 0.07, 2.0
    chain.scores[:] = rng.normal(size=chain.scores.shape)
    chain.log_scales[:] = terms.scale_means
    for _ in range(1500):
        chain.kept = [chain.draw()]
        drawn = running.model_of(problem, [chain], {}).replicate(network, rng)
        chain._problem = Problem(drawn, 3)
        chain.sweep()
        chain.sweep()
        scales = np.linalg.cholesky(terms.scale_precisions).T @ (
            chain.log_scales - terms.scale_means
        )
        shape = [np.log(chain.shape) / priors.LOG_SHAPE_SD] * counts
        rows.append(
            [*scales, *chain.coefficients * terms.precisions**0.5, *chain.scores[:, 0], *shape]
        )
    for values in np.transpose(rows[100:]):  # each is standard normal
        for moment, truth in ((values, 0), (values**2, 1)):
            assert abs(moment.mean() - truth) < 4 * error_of_mean(moment[None])
