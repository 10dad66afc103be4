from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize

import wgraph
from wgraph import HeldOut, Network, Prior, WeightRequest
from wgraph.core.stacking import best_mixture, log_score, weight_draws
from wgraph.evaluation.simulation.graphons import Product
from wgraph.evaluation.study.graph import rmse
from wgraph.plugins.weightings.stacking import Stacking

RECIPE = {"fitters": ["vbem", "degree"], "prior": "empirical", "estimators": (), "jobs": 1}


def predictions(seed, n_fits, n_dyads=3000, scale=1.0):
    rng = np.random.default_rng(seed)
    truth = rng.beta(0.5, 5, n_dyads)
    noise = np.exp(rng.normal(size=(n_dyads, n_fits)) * rng.uniform(0.1, 2, n_fits))
    return HeldOut(
        np.clip(truth[:, None] * noise, 1e-12, 0.999),
        rng.random(n_dyads) < truth,
        rng.uniform(1, 3, n_dyads) * scale,
        np.zeros(n_dyads, int),
    )


def chances_given(held_out):
    return np.where(held_out.is_edge[:, None], held_out.probabilities, 1 - held_out.probabilities)


@pytest.mark.parametrize(("seed", "n_fits"), [(0, 1), (1, 2), (2, 6), (3, 20)])
def test_the_mixture_agrees_with_a_general_optimiser(seed, n_fits):
    held_out, cost = predictions(seed, n_fits), np.linspace(0, 3, n_fits)
    given, counts = chances_given(held_out), held_out.multiplicity
    other = minimize(
        lambda w: (cost @ w - counts @ np.log(given @ w)) / 100,
        np.full(n_fits, 1 / n_fits),
        method="SLSQP",
        bounds=[(0, 1)] * n_fits,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        options={"ftol": 1e-12, "maxiter": 500},
    )
    found = best_mixture(held_out, cost)
    assert found == pytest.approx(other.x, abs=1e-3)
    assert log_score(held_out, found) - cost @ found == pytest.approx(-100 * other.fun, abs=1e-4)


@pytest.mark.parametrize("scale", [1, 1e7])
def test_no_fit_could_improve_the_mixture_even_when_fits_repeat(scale):
    plain = predictions(4, 15, scale=scale)
    repeated = np.hstack([plain.probabilities, plain.probabilities, plain.probabilities * 0.999999])
    held_out = HeldOut(repeated, plain.is_edge, plain.multiplicity, plain.fold)
    given = chances_given(held_out)
    weights = best_mixture(held_out, np.zeros(45))
    ratios = np.average(given / (given @ weights)[:, None], axis=0, weights=held_out.multiplicity)
    assert ratios.max() < 1 + 1e-5
    assert ratios[weights > 0] == pytest.approx(1, abs=1e-5)


def test_constant_predictions_are_mixed_to_the_density_and_ties_go_to_the_cheaper():
    chances = np.array([[0.1, 0.5, 0.5]] * 2)
    held_out = HeldOut(chances, np.array([True, False]), np.array([200.0, 800.0]), np.zeros(2, int))
    found = best_mixture(held_out, np.array([0, 0.002, 0.004]))
    assert found == pytest.approx([0.75, 0.25, 0], abs=1e-4)
    assert found[2] == 0


def two_constant_fits(other, n_edges, n_dyads):
    """Fits that predict 0.05 and 0.1 everywhere, of which `bma` believes the second."""
    fits = [
        SimpleNamespace(fitter=other, q=1, elbo=-99),
        SimpleNamespace(fitter="vbem", q=2, elbo=0),
    ]
    dyads = np.arange(n_dyads)
    held_out = HeldOut(
        np.tile([0.05, 0.1], (n_dyads, 1)), dyads < n_edges, np.ones(n_dyads), dyads % 5
    )
    return WeightRequest(network=None, prior=Prior(), fits=fits, held_out=lambda: held_out)


def gain_and_error(n_edges, n_dyads):
    """Of predicting the density and not 0.1."""
    density, counts = n_edges / n_dyads, np.array([n_edges, n_dyads - n_edges])
    gains = np.log([density / 0.1, (1 - density) / 0.9])
    return counts @ gains, np.sqrt(counts @ gains**2)


@pytest.mark.parametrize(("other", "n_edges"), [("degree", 495), ("vbem", 495), ("vbem", 450)])
def test_a_gain_that_may_be_noise_or_dilution_leaves_the_weights_of_bma(other, n_edges):
    assert Stacking().weigh(two_constant_fits(other, n_edges, 5000)) == pytest.approx([0, 1])


def test_a_gain_from_another_fitter_is_shrunk_by_one_nat():
    gain, _ = gain_and_error(450, 5000)
    first = 0.2 * (1 - 1 / gain)
    found = Stacking().weigh(two_constant_fits("degree", 450, 5000))
    assert found == pytest.approx([first, 1 - first], abs=1e-3)


def test_a_gain_from_dilution_counts_beyond_four_standard_errors():
    gain, error = gain_and_error(13_500, 150_000)
    first = 0.2 * (1 - 1 / (gain - 4 * error))
    assert 0.19 < first < 0.2
    found = Stacking().weigh(two_constant_fits("vbem", 13_500, 150_000))
    assert found == pytest.approx([first, 1 - first], abs=1e-4)


def test_without_shrinking_the_weights_are_the_best_mixture():
    found = Stacking(shrink=False).weigh(two_constant_fits("vbem", 450, 5000))
    assert found == pytest.approx([0.2, 0.8], abs=1e-3)


def test_stacking_finds_a_smooth_graphon_better_than_averaging():
    errors = []
    for seed in range(3):
        network = wgraph.simulate("product", 150, rho=0.1, lam=2, seed=seed)
        analysis = wgraph.analyze(network, q_max=6, weightings=["bma", "stacking"], **RECIPE)
        errors.append([rmse(analysis.graphon(w), Product(0.1, 2)) for w in ("stacking", "bma")])
    stacked, averaged = np.mean(errors, axis=0)
    assert stacked < 0.8 * averaged


def test_stacking_stays_flat_when_there_is_nothing_to_find():
    spreads, kept = [], 0
    for seed in range(5):
        network = wgraph.simulate("product", 100, rho=0.05, lam=1, seed=seed)
        analysis = wgraph.analyze(network, q_max=4, weightings=["bma", "stacking"], **RECIPE)
        spreads.append(rmse(analysis.graphon("stacking"), Product(network.density, 1)))
        kept += np.array_equal(*analysis.fit_weights.values())
    assert np.median(spreads) < 0.05 / 20
    assert kept >= 2


@pytest.mark.parametrize(
    "network",
    [
        Network.from_edges([(0, 1)]),
        Network.from_edges([], n_nodes=6),
        Network.from_edges([(0, 1), (1, 2), (0, 2)]),
        Network.from_edges([], n_nodes=2, unobserved=[(0, 1)]),
    ],
)
def test_every_weighting_copes_with_a_tiny_network(network):
    names = ["map", "bma", "bma-relabel", "icl", "stacking"]
    analysis = wgraph.analyze(network, weightings=names, **RECIPE)
    assert [weights.sum() for weights in analysis.fit_weights.values()] == pytest.approx([1] * 5)
    assert analysis.best_fit("stacking").q <= 2


def test_few_edges_leave_the_weights_nearer_to_equal_than_many():
    def weight(n_edges):  # of a model that is always a little better
        chances, is_edge = np.array([[0.51, 0.5], [0.49, 0.5]]), np.array([True, False])
        held_out = HeldOut(chances, is_edge, np.full(2, float(n_edges)), np.zeros(2, int))
        return weight_draws(held_out, np.zeros(2), np.random.default_rng(0))[:, 0].mean()

    assert 0.5 < weight(50) < 0.65 and weight(2000) > 0.98


def test_the_spread_of_the_weights_is_that_between_samples():
    rng, found, covered = np.random.default_rng(7), [], []
    for _ in range(25):
        chances = rng.beta(1, 4, (1500, 2))
        is_edge = rng.random(1500) < chances @ [0.7, 0.3]
        held_out = HeldOut(chances, is_edge, np.ones(1500), np.zeros(1500, int))
        draws = weight_draws(held_out, np.zeros(2), rng)[:, 0]
        found.append((draws.mean(), draws.std()))
        covered.append(np.quantile(draws, 0.025) < 0.7 < np.quantile(draws, 0.975))
    means, sds = np.transpose(found)
    assert sum(covered) >= 21 and 0.7 < means.std() / sds.mean() < 1.4
