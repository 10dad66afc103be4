import itertools

import numpy as np
import pytest

import wgraph
from wgraph import FitRequest, Network, Prior
from wgraph.plugins.fitters.degree import Degree, degree_scores


def memberships(network, q, seed=0):
    request = FitRequest(network=network, prior=Prior(), q_values=[q], seed=seed)
    (partition,) = Degree().fit(request)
    return partition.memberships


@pytest.mark.parametrize(
    ("q", "shares"), [(1, [1]), (2, [1 / 2] * 2), (3, [5 / 9, 3 / 9, 1 / 9]), (4, [1 / 4] * 4)]
)
@pytest.mark.parametrize("rho", [0, 0.005, 0.2])
def test_bins_are_equal_or_narrow_towards_the_hubs(q, shares, rho):
    found = memberships(wgraph.simulate("product", 300, rho=rho), q)
    assert found.sum(axis=1) == pytest.approx(1)
    assert found.mean(axis=0) == pytest.approx(shares, abs=0.005)


def test_blocks_rise_with_degree():
    network = wgraph.simulate("product", 200, rho=0.1)
    order = np.argsort(network.degrees)
    for fit in wgraph.fit(network, q_max=8, fitters="degree"):
        assert np.all(np.diff(fit.labels[order]) >= 0)
        assert np.all(np.diff(fit.memberships[order].cumsum(axis=1), axis=0) <= 1e-6)


def test_neither_node_order_nor_the_seed_matters():
    network = wgraph.simulate("product", 100, rho=0.03)
    renamed = np.random.default_rng(0).permutation(100)
    shuffled = Network.from_edges(renamed[network.edges], n_nodes=100)
    assert memberships(shuffled, 5, seed=1)[renamed] == pytest.approx(memberships(network, 5))


def test_classes_of_clearly_different_degree_are_recovered():
    edges = list(itertools.combinations(range(50), 2))
    found = memberships(Network.from_edges(edges, n_nodes=100), 2)
    assert found[:, 1] == pytest.approx([1] * 50 + [0] * 50, abs=1e-4)


@pytest.mark.parametrize("rho", [0.02, 0.5, 0.9])
def test_the_noise_of_a_score_is_one(rho):
    scores = degree_scores(wgraph.simulate("product", 600, rho=rho, lam=1))
    assert scores.std() == pytest.approx(1, abs=0.1)


def test_unobserved_dyads_do_not_lower_a_node():
    network, positions = wgraph.simulate("product", 300, rho=0.2, return_positions=True)
    hub, other = np.argsort(-positions)[:2]
    hidden = [(hub, j) for j in range(60, 300)] + [(other, j) for j in range(300)]
    found = memberships(network.with_unobserved(hidden), 4)
    assert found[hub].argmax() == 3
    assert found[other].argmax() in (1, 2)
