import itertools
from collections import Counter

import numpy as np
import pytest

from wgraph import Network, Partition, Prior, UsageError, simulate
from wgraph.core import heldout
from wgraph.core.fits.fit import make_fit
from wgraph.core.heldout import cross_validate, make_folds


def observed_dyads(network):
    first, second = np.triu_indices(network.n_nodes, 1)
    seen = ~network.mask.contains(first, second)
    return set(zip(first[seen].tolist(), second[seen].tolist(), strict=True))


def sampled_dyads(fold):
    return list(zip(fold.first.tolist(), fold.second.tolist(), strict=True))


def partly_observed(n_nodes):
    unobserved = np.random.default_rng(0).integers(n_nodes, size=(n_nodes // 2, 2))
    return simulate("product", n_nodes, rho=0.2).with_unobserved(unobserved)


@pytest.mark.parametrize("n_folds", [2, 3, 5, 10])
@pytest.mark.parametrize("n_nodes", [2, 3, 7, 40])
def test_each_observed_dyad_is_hidden_and_scored_exactly_once(n_nodes, n_folds):
    network = partly_observed(n_nodes)
    everything, edges = observed_dyads(network), set(map(tuple, network.edges.tolist()))
    scored = Counter()
    folds = list(make_folds(network, n_folds, seed=1))
    for fold in folds:
        dyads = sampled_dyads(fold)
        assert set(dyads) == everything - observed_dyads(fold.training)
        assert set(map(tuple, fold.training.edges.tolist())) == edges - set(dyads)
        assert fold.is_edge.tolist() == [dyad in edges for dyad in dyads]
        assert np.all(fold.multiplicity == 1)
        scored.update(dyads)
    assert len(folds) == n_folds
    assert scored == Counter(everything)


def test_what_is_hidden_owes_nothing_to_the_edges():
    empty, dense = Network.from_edges([], n_nodes=30), simulate("product", 30, rho=0.7, lam=1)
    for one, other in zip(make_folds(empty, 5, 3), make_folds(dense, 5, 3), strict=True):
        assert one.training.mask == other.training.mask


@pytest.mark.parametrize("n_folds", [2, 3, 5])
def test_every_node_loses_the_same_share_and_the_rest_stays_connected(n_folds):
    for fold in make_folds(Network.from_edges([], n_nodes=60), n_folds, 0):
        seen = fold.training.observed_sums(np.eye(60))
        assert np.abs(seen.sum(axis=1) - 60 * (1 - 1 / n_folds)).max() <= 1 + 1e-9
        assert np.all(np.linalg.matrix_power(seen + np.eye(60), 3) > 0)


def test_inner_folds_split_the_outer_training_dyads_even_with_the_same_seed():
    outer = next(make_folds(partly_observed(50), 5, 0))
    inner = [sampled_dyads(fold) for fold in make_folds(outer.training, 5, 0)]
    assert sorted(itertools.chain(*inner)) == sorted(observed_dyads(outer.training))
    assert min(map(len, inner)) > 0.6 * max(map(len, inner))


def test_the_sample_estimates_sums_over_hubs_closely_and_without_bias(monkeypatch):
    monkeypatch.setattr(heldout, "_FEWEST_NON_EDGES", 0)
    monkeypatch.setattr(heldout, "_NON_EDGES_PER_EDGE", 4)
    network = simulate("scale-free", 600, rho=0.01).with_unobserved(
        [(i, i + 1) for i in range(500)]
    )
    first, second = np.array(sorted(observed_dyads(network))).T
    cost = np.outer(network.degrees, network.degrees)
    costs = cost[first, second][~network.links.contains(first, second)]
    estimates = []
    for seed in range(20):
        total = size = 0
        for fold in make_folds(network, 5, seed):
            assert not network.mask.contains(fold.first, fold.second).any()
            assert fold.training.mask.contains(fold.first, fold.second).all()
            total += (fold.multiplicity * ~fold.is_edge) @ cost[fold.first, fold.second]
            size += np.count_nonzero(~fold.is_edge)
        estimates.append(total / costs.sum())
    assert size < len(costs) / 10
    assert np.mean(estimates) == pytest.approx(1, abs=0.01)
    assert np.std(estimates) < 0.6 * costs.std() / costs.mean() / np.sqrt(size)


def test_a_large_network_gets_a_bounded_sample_that_stands_for_all_its_dyads(monkeypatch):
    monkeypatch.setattr(heldout, "_MOST_EDGES", 5000)
    monkeypatch.setattr(heldout, "_MOST_NON_EDGES", 100_000)
    network = simulate("product", 100_000, rho=4e-6)
    folds = list(make_folds(network, 5, 0))
    assert sum(len(fold.first) for fold in folds) < 110_000
    assert sum(fold.is_edge.sum() for fold in folds) == 5000
    assert sum(f.multiplicity @ f.is_edge for f in folds) == pytest.approx(network.n_edges)
    assert sum(f.multiplicity.sum() for f in folds) == pytest.approx(network.n_observed)


@pytest.mark.parametrize("n_folds", [0, 1, 101])
def test_an_impossible_number_of_folds_is_refused_at_once(n_folds):
    with pytest.raises(UsageError, match="number of folds"):
        make_folds(partly_observed(10), n_folds, 0)


def test_edge_probabilities_follow_the_formula(monkeypatch):
    monkeypatch.setattr("wgraph.core.fits.variational._CHUNK", 7)
    memberships = np.random.default_rng(0).dirichlet(np.ones(3), 12)
    fit = make_fit(partly_observed(12), Partition(memberships), Prior(), "random")
    first, second = np.triu_indices(12, 1)
    dense = fit.memberships @ fit.posterior.connectivity @ fit.memberships.T
    assert fit.predictive.edge_chances(first, second) == pytest.approx(dense[first, second])


def test_cross_validation_predicts_each_fold_from_the_others_alone():
    network = partly_observed(30)

    def refit(training):
        return [make_fit(training, Partition(np.ones((30, 1))), Prior(), "flat").predictive]

    found = cross_validate(network, refit, seed=0, progress=lambda share: None)
    assert found.probabilities.shape == (network.n_observed, 1)
    for fold in range(5):
        others = found.is_edge[found.fold != fold]
        expected = (others.sum() + 1) / (len(others) + 2)
        assert found.probabilities[found.fold == fold] == pytest.approx(expected)
