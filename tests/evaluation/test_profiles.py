"""Profiles, and the tests between them, against enumeration and simulation."""

import itertools
import math

import igraph
import numpy as np
import pytest
from scipy import stats

from wgraph import Motif, Network
from wgraph.core.motifs.significance import step_down
from wgraph.core.profiles.grouping import groups_of
from wgraph.core.profiles.label_test import compare_sets
from wgraph.core.profiles.local_counts import local_counts
from wgraph.core.profiles.profile import Entry, Profile, profile_of
from wgraph.core.profiles.testing import Profiles

KINDS = ("undirected", "directed", "bipartite")


def blocks(contrast):
    return lambda u, v: np.where((u < 0.5) == (v < 0.5), contrast, 1) * 2 / (1 + contrast)


def product(u, v):
    return 4 * u * v


def draw(graphon, kind, n_nodes, density, rng):
    u = rng.random(n_nodes)
    drawn = rng.random((n_nodes, n_nodes)) < density * graphon(u[:, None], u)
    sides = (np.arange(n_nodes) >= n_nodes // 2).astype(int) if kind == "bipartite" else None
    drawn = drawn if kind == "directed" else np.triu(drawn, 1)
    edges = np.argwhere(drawn if sides is None else drawn & (sides[:, None] < sides))
    return Network.from_edges(edges, n_nodes=n_nodes, directed=kind == "directed", sides=sides)


def sample(graphon, kind, n_nodes, density, graphs, seed):
    rng = np.random.default_rng(seed)
    return [profile_of(draw(graphon, kind, n_nodes, density, rng)) for _ in range(graphs)]


def crossed(first, second):
    ends = np.meshgrid(np.arange(len(first)), len(first) + np.arange(len(second)))
    return Profiles([*first, *second]).test(*(each.ravel() for each in ends))


def copies(network, motif):
    """Each copy as the set of its edges' rows in `network.edges`."""
    rows = {tuple(edge): at for at, edge in enumerate(network.edges.tolist())}
    rows |= {} if network.directed else {(b, a): at for (a, b), at in rows.items()}
    return {
        frozenset(rows[nodes[a], nodes[b]] for a, b in motif.edges)
        for nodes in itertools.permutations(range(network.n_nodes), motif.n_nodes)
        if all((nodes[a], nodes[b]) in rows for a, b in motif.edges)
        and (not motif.sides or network.sides[list(nodes)].tolist() == list(motif.sides))
    }


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_local_counts_agree_with_enumeration(kind, seed):
    network = draw(blocks(1), kind, 9, 0.35 + 0.2 * seed, np.random.default_rng(seed))
    for title, found in local_counts(network).items():
        at_edges, at_nodes = np.zeros(network.n_edges), np.zeros(network.n_nodes)
        for copy in copies(network, Motif.parse(title)):
            at_edges[list(copy)] += 1
            at_nodes[np.unique(network.edges[list(copy)])] += 1
        assert found.at_edges.tolist() == at_edges.tolist(), title
        assert found.at_nodes.tolist() == at_nodes.tolist(), title


@pytest.mark.parametrize(("n_nodes", "density"), [(100, 0.2), (300, 0.05)])
def test_log_ratios_estimate_the_graphons_own_at_any_size_and_density(n_nodes, density):
    """For the product, a node with d edges in the motif gives the factor 2^d / (d + 1)."""
    truths = {
        product: np.log([4 / 3, (4 / 3) ** 3, (4 / 3) ** 2, (4 / 3) ** 4]),
        blocks(3): np.log([1, 1 + 0.5**3, 1, 1 + 0.5**4]),
    }
    for graphon, truth in truths.items():
        found = Profiles(sample(graphon, "undirected", n_nodes, density, 60, 1)).column("log_ratio")
        assert np.all(np.abs(found.mean(axis=0) - truth) < 3.5 * stats.sem(found))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("graphon", [product, blocks(4)], ids=["product", "blocks"])
@pytest.mark.slow
def test_standard_errors_match_the_scatter(kind, graphon):
    found = Profiles(sample(graphon, kind, 150, 0.12, 120, 2))
    stated = np.sqrt([(found.column("se") ** 2).mean(axis=0), found.variances.mean(axis=0)])
    ratios = np.array([found.column("log_ratio").std(axis=0), found.added.std(axis=0)]) / stated
    assert ratios.min() > 0.6 and ratios.max() < 1.3
    assert np.median(ratios) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("kind", KINDS)
def test_one_graphon_is_seldom_told_from_itself_and_its_distance_is_small(kind):
    found = [
        crossed(sample(w, kind, 80, 0.15, 50, 3), sample(w, kind, 200, 0.06, 50, 4))
        for w in (product, blocks(4))
    ]
    assert 0.015 < np.mean([x.p_values.min(axis=1) < 0.05 for x in found]) < 0.09
    for each in found:
        assert each.distances.mean() < 0.6 * each.noise.mean()


def test_close_graphons_are_told_apart_at_their_true_distance():
    small = sample(blocks(5), "undirected", 120, 0.12, 30, 5)
    found = crossed(small, sample(blocks(2.5), "undirected", 180, 0.08, 30, 6))
    assert np.mean(found.p_values.min(axis=1) < 0.05) > 0.85
    gaps = [math.log((1 + (2 / 3) ** k) / (1 + (3 / 7) ** k)) / k for k in (3, 4)]
    assert np.mean(found.distances**2) == pytest.approx(np.sum(np.square(gaps)) / 4, rel=0.25)


def test_a_large_network_with_great_hubs_is_told_from_a_small_even_one():
    weights = np.arange(1, 20_001) ** -0.8
    ends = np.random.default_rng(11).choice(20_000, (50_000, 2), p=weights / weights.sum())
    hubs = profile_of(Network.from_edges(ends[ends[:, 0] != ends[:, 1]]))
    found = crossed([hubs], sample(blocks(3), "undirected", 100, 0.1, 10, 12))
    assert found.p_values.min(axis=1).max() < 0.001


def test_a_motif_that_neither_network_has_is_no_evidence():
    rng = np.random.default_rng(7)

    def acyclic(n_nodes, density):
        edges = np.argwhere(np.triu(rng.random((n_nodes, n_nodes)) < density, 1))
        return profile_of(Network.from_edges(edges, n_nodes=n_nodes, directed=True))

    small, large = acyclic(40, 0.15), acyclic(500, 0.5)
    absent = [at for at, entry in enumerate(large.entries) if not entry.observed]
    assert [large.entries[at].motif for at in absent] == ["mutual", "cycle3"]
    assert not crossed([small], [large]).scores[0, absent].any()


@pytest.mark.parametrize(
    "graph",
    [
        igraph.Graph.Full(12),
        igraph.Graph.Star(40),
        igraph.Graph.Ring(30),
        igraph.Graph.Full_Bipartite(6, 6),
        igraph.Graph([(2 * k, 2 * k + 1) for k in range(20)]),
    ],
    ids=["complete", "star", "ring", "complete two-mode", "matching"],
)
@pytest.mark.parametrize("directed", [False, True])
def test_extreme_networks_have_finite_profiles(graph, directed):
    network = Network.from_edges(graph.get_edgelist(), directed=directed)
    other = sample(product, network.kind[0], 60, 0.1, 1, 8)
    found = crossed([profile_of(network)], [profile_of(network), *other])
    assert all(np.isfinite(table).all() for table in found)
    assert found.distances[0] == 0 and found.p_values[0].min() == 1


def made_up(values, errors):
    """Undirected profiles whose motifs add these values, with these standard errors."""
    values = np.array(values, float)
    logs = values + values[:, :1] * [0, 3, 2, 4]
    errors = np.broadcast_to(errors, logs.shape)
    rows = (
        tuple(Entry("", 10**6, x, e, 0, e**2, 0) for x, e in zip(*each, strict=True))
        for each in zip(logs, errors, strict=True)
    )
    return Profiles([Profile("undirected", 1000, 10**4, 0.02, entries) for entries in rows])


def grouped(profiles):
    first, second = np.triu_indices(len(profiles.each), 1)
    differs = np.zeros((len(profiles.each),) * 2, bool)
    differs[first, second] = step_down(profiles.test(first, second).p_values.min(axis=1)) < 0.05
    return groups_of(profiles, differs | differs.T)


@pytest.mark.parametrize("spread", [1, 2.5], ids=["noise alone", "families that vary"])
def test_groups_are_the_families_and_one_family_is_one_group(spread):
    rng, truth = np.random.default_rng(9), np.arange(45) % 3
    centres = 0.01 * spread * np.array([[0, 0, 0, 0], [8, 0, 0, 0], [0, 8, 0, 0]])
    found = []
    for _ in range(10):
        noise = 0.01 * spread * rng.normal(size=(45, 4))
        groups = grouped(made_up(centres[truth] + noise, 0.01)).tolist()
        rand = igraph.compare_communities(truth.tolist(), groups, "adjusted_rand")
        found.append((rand, np.bincount(grouped(made_up(noise, 0.01))).max() / 45))
    assert np.all(np.mean(found, axis=0) > 0.9)


def test_networks_that_all_differ_are_each_a_group():
    assert grouped(made_up(np.eye(4)[:3], 0.01)).tolist() == [0, 1, 2]


def test_the_label_test_is_exact_for_few_networks():
    values, sets = np.zeros((7, 4)), np.array([0, 1, 0, 1, 0, 1, 1])
    values[:, 1] = [0.3, 1.2, 0.9, 0.7, 0.1, 1.5, 1.1]

    def welch(a, b):
        return (a.mean() - b.mean()) ** 2 / (a.var() / len(a) + b.var() / len(b))

    samples = values[sets == 0, 1], values[sets == 1, 1]
    expected = stats.permutation_test(samples, welch, alternative="greater").pvalue
    found = compare_sets(made_up(values, 1e-6), sets, 0)
    assert (found.is_exact, found.permutations) == (True, 35)
    assert found.p_values.tolist() == pytest.approx([1, expected, 1, 1])


def test_the_label_test_keeps_its_level_when_the_smaller_set_is_noisier(monkeypatch):
    monkeypatch.setattr("wgraph.core.profiles.label_test.PERMUTATIONS", 199)
    rng, sets = np.random.default_rng(10), np.repeat([0, 1], [12, 28])
    errors = np.where(sets, 0.01, 0.02)[:, None]
    p_values = [
        compare_sets(made_up(errors * rng.normal(size=(40, 4)), errors), sets, seed).p_values.min()
        for seed in range(300)
    ]
    assert 0.02 < np.mean(np.array(p_values) <= 0.05) < 0.1
