"""Replicates must have the frequencies that their model predicts, which come by another route."""

from dataclasses import replace

import numpy as np
import pytest
from kind_samples import KINDS, two_groups
from scipy import stats

from wgraph import Network
from wgraph.core.fits import replicates as drawing
from wgraph.core.fits.fit import mixture_of
from wgraph.core.fits.predictive import Predictive, replicates
from wgraph.core.networks.covariates import EFFECT, Covariate
from wgraph.testing.fits import made_up_fits

NODES, REPLICATES = 12, 1000


def model_of(network, with_draws):
    return mixture_of(made_up_fits(network, [2, 4], with_draws), np.array([0.3, 0.7]))


def assert_replicates_agree(model, network):
    ends = network.dyads().T
    drawn = list(replicates(model, network, REPLICATES, 3))
    assert {(x.kind, x.node_names, x.n_observed) for x in drawn} == {
        (network.kind, network.node_names, network.n_observed)
    }
    values = np.array([x.value_matrix.toarray()[tuple(ends)] for x in drawn])
    hidden = network.is_unobserved(*ends)
    assert not values[:, hidden].any()
    ends, values = ends[:, ~hidden], values[:, ~hidden]

    def check(happened, chances):
        low, high = stats.binom.interval(1 - 1e-6, REPLICATES, chances)
        assert np.all((low <= happened.sum(axis=0)) & (happened.sum(axis=0) <= high))
        totals = happened.sum(axis=1)
        assert abs(totals.mean() - chances.sum()) < 4.5 * totals.std() / REPLICATES**0.5

    check(values > 0, model.edge_chances(*ends))
    if network.values is not None:
        check(values == 2, np.exp(model.log_count_chances(*ends, np.full(ends.shape[1], 2.0))))
        errors = np.abs(values.mean(axis=0) - model.mean_counts(*ends))
        assert np.all(errors < 5 * (values.std(axis=0) + 0.1) / REPLICATES**0.5)


@pytest.mark.parametrize("with_draws", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_replicates_have_the_chances_that_are_predicted(kind, with_draws):
    network = two_groups(kind, NODES, masked=True)
    assert_replicates_agree(model_of(network, with_draws), network)


@pytest.mark.parametrize("kind", [KINDS[0], KINDS[3], KINDS[5]])
@pytest.mark.slow
def test_replicates_follow_every_kind_of_covariate(kind):
    network, nodes, rng = two_groups(kind, NODES), np.arange(NODES), np.random.default_rng(0)
    covariates = {
        "strong": (Covariate("strong", "same", nodes % 4), 2.0),
        "also": (Covariate("also", "same", nodes // 5), 1.0),
        "against": (Covariate("against", "same", nodes % 3), -1.5),
        "age": (Covariate("age", "difference", rng.random(NODES)), -2.0),
        "far": (Covariate("far", "dyad", rng.normal(size=network.n_dyads), network.dyads()), 0.7),
    }
    network = replace(network, covariates=tuple(each for each, _ in covariates.values()))
    (fit,) = made_up_fits(network, [3], with_draws=True)
    effects = {EFFECT + name: np.full(len(fit.draws), x) for name, (_, x) in covariates.items()}
    draws = replace(fit.draws, summaries={**fit.draws.summaries, **effects})
    assert_replicates_agree(replace(fit, draws=draws).predictive, network)


@pytest.mark.parametrize("kind", [KINDS[0], KINDS[3], KINDS[4]])
@pytest.mark.slow
def test_a_model_that_gives_only_chances_gets_the_rest(kind):
    class Sloping(Predictive):
        def edge_chances(self, first, second):
            return (first + second + 1) / (2 * NODES + 4)

    assert_replicates_agree(Sloping(), two_groups(kind, NODES, masked=True))


def test_a_strong_effect_of_a_rare_match_proposes_few_pairs_in_vain(monkeypatch):
    n, proposed, draw_pairs = 20_000, [], drawing.draw_pairs
    monkeypatch.setattr(
        drawing, "draw_pairs", lambda *x: proposed.append(draw_pairs(*x)) or proposed[-1]
    )
    household = Covariate("household", "same", np.arange(n) // 4)
    rates = drawing.Rates(
        np.zeros(n, int), np.ones((1, n)), np.full((1, 1), 2 / n), [(household, 9)]
    )
    drawn = rates.draw(Network.from_edges([], n_nodes=n), np.random.default_rng(0))
    within = 1.5 * n * -np.expm1(-2 / n * np.exp(9))
    assert drawn.n_edges == pytest.approx(n + within, rel=0.03)
    assert sum(pairs.shape[1] for pairs in proposed) < 1.01 * drawn.n_edges


@pytest.mark.parametrize("with_draws", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_model_is_rebuilt_from_its_arrays(kind, with_draws):
    network = two_groups(kind, NODES)
    model, ends = model_of(network, with_draws), network.dyads().T
    rebuilt = type(model).from_arrays(model.arrays(), network)
    assert rebuilt.edge_chances(*ends).tolist() == model.edge_chances(*ends).tolist()


def test_asking_for_more_replicates_changes_none():
    network = two_groups(KINDS[0], NODES)
    few, many = (list(replicates(model_of(network, True), network, n, 5)) for n in (2, 4))
    assert few == many[:2] and many[2].links != many[3].links
