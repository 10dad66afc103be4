import itertools
import json
import tracemalloc

import numpy as np
import pytest

import wgraph
from wgraph.core.fits.fit import Partition, make_fit
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.evaluation.prediction.ceilings import FitGroups
from wgraph.evaluation.prediction.search import likeliest_non_edges


def dense_chances(fits, weights):
    return sum(
        weight * fit.memberships @ fit.posterior.connectivity @ fit.memberships.T
        for fit, weight in zip(fits, weights, strict=True)
    )


def softened(network, labels, q, softness, rng):
    memberships = (1 - softness) * np.eye(q)[labels] + softness * rng.dirichlet(
        np.full(q, 0.3), len(labels)
    )
    return make_fit(network, Partition(memberships), Prior(), "test")


@pytest.fixture(scope="module")
def analysis(planted):
    network = planted(40, 0).with_unobserved([(0, 2), (1, 4)])
    return wgraph.analyze(network, q_max=3, effort="quick", estimators=())


@pytest.mark.parametrize("softness", [0.0, 1e-4, 0.3, 1.0])
@pytest.mark.parametrize("top", [1, 50, 5000, 10**6])
def test_the_search_equals_brute_force(softness, top):
    rng = np.random.default_rng(top)
    network = wgraph.simulate("product", 450, rho=0.1, lam=3, seed=1)
    rank = np.argsort(np.argsort(network.degrees))
    fits = [softened(network, rank * q // 450, q, softness, rng) for q in (1, 3, 7)]
    weights = rng.dirichlet(np.ones(3))
    chances = dense_chances(fits, weights)
    candidates = np.triu(network.adjacency.toarray() == 0, 1)

    first, second = likeliest_non_edges(network, FitGroups(network, fits, weights), top).T
    assert candidates[first, second].all()
    assert len(np.unique(first * 450 + second)) == len(first)
    expected = np.sort(chances[candidates])[-top:]
    np.testing.assert_allclose(np.sort(chances[first, second]), expected, rtol=1e-11)


def test_the_search_needs_no_square_array_at_100_000_nodes():
    n_nodes, rng = 100_000, np.random.default_rng(0)
    labels = np.minimum(rng.geometric(0.7, n_nodes) - 1, 3)
    activity = 2.0**labels / np.sum(2.0**labels)
    network = Network.from_edges(rng.choice(n_nodes, (200_000, 2), p=activity), n_nodes=n_nodes)
    fit = softened(network, labels, 4, 0.05, rng)
    tracemalloc.start()
    first, second = likeliest_non_edges(network, FitGroups(network, [fit], np.ones(1)), 100).T
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    assert len(first) == 100
    assert (labels[first] == 3).all()
    assert (labels[second] == 3).all()


def test_missing_links_come_likeliest_first(analysis):
    chances = dense_chances(analysis.fits, analysis.fit_weights["bma"])
    found = wgraph.predict(analysis, top=10_000)
    first, second = found["source"].astype(int), found["target"].astype(int)
    assert len(found) == 40 * 39 // 2 - analysis.network.n_edges
    assert found["probability"].is_monotonic_decreasing
    np.testing.assert_allclose(found["probability"], chances[first, second], rtol=1e-11)
    assert found["status"].value_counts().to_dict() == {"non-edge": len(found) - 2, "unobserved": 2}


def test_given_pairs_keep_their_order(analysis):
    i, j = analysis.network.edges[0]
    pairs = [("4", "1"), (str(j), str(i)), ("4", "1")]
    chances = dense_chances(analysis.fits, analysis.fit_weights["map"])
    found = wgraph.predict(analysis, pairs, weighting="map")
    assert list(zip(found["source"], found["target"], strict=True)) == pairs
    assert list(found["status"]) == ["unobserved", "edge", "unobserved"]
    np.testing.assert_allclose(found["probability"], chances[[4, j, 4], [1, i, 1]])


def test_a_complete_graph_misses_no_link():
    network = Network.from_edges(list(itertools.combinations(range(5), 2)))
    assert wgraph.predict(wgraph.analyze(network, q_max=2, estimators=())).empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pairs": [("1", "nobody")]}, "nobody"),
        ({"pairs": [("1", "1")]}, "itself"),
        ({"pairs": [("1", "2")], "top": 3}, "not both"),
        ({"top": 0}, "at least 1"),
        ({"weighting": "icl"}, "map, bma"),
    ],
)
def test_bad_arguments_are_clear_errors(analysis, arguments, message):
    with pytest.raises(wgraph.WgraphError, match=message):
        wgraph.predict(analysis, **arguments)


def test_the_command(cli, tmp_path):
    assert cli("predict", "latest").status == 1
    assert not list(tmp_path.iterdir())
    network = Network.from_edges([(0, 1), (1, 2), (2, 3)], node_names=["=1+1", "b", "c", "d"])
    with wgraph.Store("wgraph.db") as store:
        store.save(wgraph.analyze(network, q_max=1, estimators=()))

    assert len(json.loads(cli("predict", 1, "--top", 2, "--json").out)) == 2
    assert json.loads(cli("predict", "latest", "c", "b", "--json").out) == [
        {"source": "c", "target": "b", "probability": 0.5, "status": "edge"}
    ]
    (tmp_path / "pairs.txt").write_text("=1+1 d\n")
    assert cli("predict", 1, "--pairs", "pairs.txt", "--csv").out.splitlines() == [
        "source,target,probability,status",
        "'=1+1,d,0.5,non-edge",
    ]
    assert "equally likely" in cli("predict", 1).err
    assert cli("predict", 1, "b").status == 2
