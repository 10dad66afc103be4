"""The vbem fitter as a whole: valid bounds, good optima, and the same result every time."""

import csv
import itertools
import math
import threading

import networkx as nx
import numpy as np
import pytest
from scipy.special import betaln, logsumexp

import wgraph
from wgraph.core.fits.fit import Partition, make_fit
from wgraph.core.interfaces import FitRequest
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.plugins.fitters.vbem import Vbem

UNIFORM = Prior()
PRIORS = [UNIFORM, Prior(0.5, 0.5, 0.5), Prior(1, 1, 1000)]


def fit(network, q_max, prior=UNIFORM, **options):
    request = FitRequest(network=network, prior=prior, q_values=range(1, q_max + 1), **options)
    return [make_fit(network, partition, prior, "vbem") for partition in Vbem().fit(request)]


def bounds(fits):
    return np.array([one.elbo for one in fits])


def from_graph(graph):
    return Network.from_edges(nx.convert_node_labels_to_integers(graph).edges, n_nodes=len(graph))


def planted(n, blocks, degree, inside, shift=0):
    """Node i is in block i % blocks. A share `inside` of its edges go to block i + shift."""
    rng = np.random.default_rng(0)
    first, second = rng.integers(n, size=(2, n * degree // 2))
    aimed = second // blocks * blocks + (first + shift) % blocks
    second = np.where(rng.random(len(first)) < inside, aimed, second)
    return Network.from_edges(np.column_stack([first, second]), n_nodes=n), np.arange(n) % blocks


def bound_of(network, labels, q, prior=UNIFORM):
    return make_fit(network, Partition.from_labels(labels, q), prior, "labels").elbo


def test_two_cliques():
    network = from_graph(nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4)))
    expected = [-20.5980, -13.1708, -14.7784, -16.0759]
    np.testing.assert_allclose(bounds(fit(network, 4)), expected, atol=1e-4)


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("unobserved", [(), [(0, 1), (2, 4)]])
def test_the_bound_lies_between_the_best_labelling_and_the_evidence(prior, unobserved):
    edges = nx.gnp_random_graph(5, 0.5, seed=4).edges
    network = Network.from_edges(edges, n_nodes=5, unobserved=unobserved)
    for one in fit(network, 3, prior):
        labellings = itertools.product(range(one.q), repeat=5)
        joint = [bound_of(network, labels, one.q, prior) for labels in labellings]
        assert max(joint) - 1e-6 <= one.elbo <= logsumexp(joint) + 1e-9


@pytest.mark.parametrize("prior", PRIORS)
def test_one_block_gives_the_evidence(prior):
    (only,) = fit(from_graph(nx.karate_club_graph()), 1, prior)
    exact = betaln(prior.eta + 78, prior.zeta + 561 - 78) - betaln(prior.eta, prior.zeta)
    assert only.elbo == pytest.approx(exact, abs=1e-9)
    assert only.converged


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("effort", ["quick", "default"])
def test_another_block_never_costs_more_than_an_empty_one(prior, effort):
    network = from_graph(nx.powerlaw_cluster_graph(60, 3, 0.5, seed=1))
    for smaller, larger in itertools.pairwise(fit(network, 12, prior, effort=effort)):
        padded = Partition(np.pad(smaller.memberships, [(0, 0), (0, 1)]))
        assert larger.elbo >= make_fit(network, padded, prior, "padded").elbo - 1e-4
        if prior.a == 1:
            assert larger.elbo >= smaller.elbo - math.log((60 + smaller.q) / smaller.q) - 1e-4


def test_the_seed_decides_the_result():
    network = from_graph(nx.powerlaw_cluster_graph(150, 4, 0.8, seed=1))
    first, again, other = (fit(network, 8, seed=seed, effort="quick") for seed in (1, 1, 2))
    assert first == again
    assert first != other


def test_threads_do_not_change_the_result():
    network = from_graph(nx.powerlaw_cluster_graph(1500, 4, 0.8, seed=1))
    assert fit(network, 6, effort="quick", threads=1) == fit(network, 6, effort="quick", threads=3)


@pytest.mark.parametrize("prior", [*PRIORS, Prior(1e-6, 1e-6, 1e-6), Prior(1e9, 1e9, 1e9)])
@pytest.mark.parametrize(
    "graph",
    [
        nx.empty_graph(2),
        nx.path_graph(2),
        nx.path_graph(3),
        nx.empty_graph(12),
        nx.complete_graph(12),
        nx.star_graph(11),
        nx.disjoint_union_all([nx.cycle_graph(5), nx.complete_graph(4), nx.empty_graph(3)]),
    ],
    ids=["no edge", "one edge", "path", "empty", "complete", "star", "components"],
)
def test_degenerate_graphs_with_as_many_blocks_as_nodes(graph, prior):
    fits = fit(from_graph(graph), len(graph), prior, effort="quick")
    assert [one.q for one in fits] == list(range(1, len(graph) + 1))
    assert np.all(np.isfinite(bounds(fits)))
    assert all(one.memberships.min() >= 0 for one in fits)


def test_a_network_with_nothing_observed():
    hidden = np.ones((1, 1), bool)
    network = from_graph(nx.path_graph(6)).with_hidden_groups(np.zeros(6, int), hidden)
    found = bounds(fit(network, 3))
    assert found[0] == pytest.approx(0)
    assert np.all(found < 1e-9)


@pytest.mark.parametrize(
    ("n", "blocks", "degree", "inside", "shift"),
    [(240, 6, 20, 0.7, 0), (240, 4, 20, 0.8, 2), (20_000, 8, 14, 0.65, 0)],
    ids=["communities", "bipartite pairs", "large and sparse"],
)
def test_planted_blocks_are_found(n, blocks, degree, inside, shift):
    network, truth = planted(n, blocks, degree, inside, shift)
    best = max(fit(network, blocks + 2, effort="quick"), key=lambda one: one.elbo)
    assert best.q == blocks
    assert best.elbo >= bound_of(network, truth, blocks) - 1e-3
    assert len(set(best.labels[:blocks])) == blocks
    assert np.mean(best.labels == best.labels[truth]) > 0.98


def test_blocks_are_found_close_to_the_limit_of_detection():
    """No single split gains here: only a start with all the blocks at once finds them."""
    network, truth = planted(10_000, 10, 20, 0.3)
    best = max(fit(network, 12, effort="quick"), key=lambda one: one.elbo)
    assert best.q == 10
    assert np.mean([np.bincount(best.labels[truth == k]).max() / 1000 for k in range(10)]) > 0.7


def test_unobserved_dyads_are_not_taken_for_non_edges():
    """Two halves that never see each other would otherwise be two blocks."""
    network = from_graph(nx.gnp_random_graph(80, 0.3, seed=0))
    masked = network.with_hidden_groups(np.arange(80) % 2, ~np.eye(2, dtype=bool))
    assert bounds(fit(masked, 3)).argmax() == 0
    assert bounds(fit(Network.from_edges(masked.edges), 3)).argmax() == 1


def test_extending_the_range_keeps_earlier_fits_and_finds_more_blocks():
    network, truth = planted(240, 8, 24, 0.8)
    earlier = fit(network, 4)
    extended = bounds(fit(network, 10, previous=earlier))
    assert np.all(extended[:4] >= bounds(earlier) - 1e-4)
    assert extended[7] >= bound_of(network, truth, 8) - 1e-3


def test_progress_rises_to_one():
    reported = []
    fit(from_graph(nx.les_miserables_graph()), 8, progress=reported.append)
    assert len(reported) > 8
    assert reported == sorted(reported)
    assert reported[-1] == pytest.approx(1)


def test_an_interruption_leaves_no_thread_working():
    def interrupt(done):
        raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        fit(planted(20_000, 8, 14, 0.65)[0], 10, threads=2, progress=interrupt)
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    "name", ["karate", "dolphins", "lesmis", "football", "blog194", "celegansneural"]
)
@pytest.mark.slow
def test_reference_bounds(reference, name):
    with (reference / "reference" / "bounds.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["network"] == name]
    mixer, best_known = (np.array([float(row[k]) for row in rows]) for k in ("mixer", "best_known"))
    found = bounds(wgraph.fit(reference / "networks" / f"{name}.txt", q_max=20))
    assert np.all(found >= mixer - 0.5)
    assert found.max() >= best_known.max() - (5 if name in ("blog194", "celegansneural") else 0.5)
