import math

import numpy as np
import pytest
from scipy import stats

from wgraph import LimitError, Motif, UsageError, simulate
from wgraph.core.graphons.graphon import midpoints
from wgraph.evaluation.simulation import sampling
from wgraph.evaluation.simulation.graphons import Product, make_graphon
from wgraph.evaluation.simulation.kinds import Presence

MATRIX = np.array([[0.02, 0.0, 0.1], [0.0, 1.0, 0.01], [0.1, 0.01, 0.25]])


def ring(u, v):
    return np.minimum(np.abs(u - v), 1 - np.abs(u - v))


def wave(u, v):
    return 0.1 * (1 + np.sin(9 * (u + v)))


#: Each shape, and the same function written out.
CASES = [
    ("product", {"rho": 0.1, "lam": 3}, lambda u, v: 0.9 * (u * v) ** 2),
    ("product", {"rho": 0.05, "lam": 1}, lambda u, v: 0.05 + 0 * u * v),
    (
        "blocks",
        {"connectivity": MATRIX, "proportions": [0.6, 0.1, 0.3]},
        lambda u, v: MATRIX[np.digitize(u, [0.6, 0.7]), np.digitize(v, [0.6, 0.7])],
    ),
    (
        "community",
        {"rho": 0.05, "communities": 4, "mixing": 0.3},
        lambda u, v: np.where(u // 0.25 == v // 0.25, 0.14, 0.02),
    ),
    (
        "small-world",
        {"rho": 0.02, "width": 0.04, "mixing": 0.2},
        lambda u, v: 0.004 + 0.2 * (ring(u, v) <= 0.04),
    ),
    (wave, {}, wave),
]
SHAPES = [
    *((shape, parameters) for shape, parameters, _ in CASES[:-1]),
    ("scale-free", {"rho": 0.02}),
    ("scale-free", {"rho": 0.05, "exponent": 2}),
    ("community", {"rho": 0.05, "mixing": 0.9}),
    ("small-world", {"rho": 0.05}),
]


def assert_follows(network, positions, function):
    """Compare the edges in each cell of a grid with their exact mean and variance."""
    first, second = np.triu_indices(network.n_nodes, 1)
    chance = function(positions[first], positions[second])
    found = network.links.contains(first, second)
    assert not found[chance == 0].any()
    assert found[chance == 1].all()
    cell = (positions[first] * 8).astype(int) * 8 + (positions[second] * 8).astype(int)
    excess, variance = np.bincount(cell, found - chance), np.bincount(cell, chance * (1 - chance))
    enough = variance > 5
    assert abs(excess.sum()) < 4 * math.sqrt(variance.sum())
    assert stats.chi2.sf(np.sum(excess[enough] ** 2 / variance[enough]), enough.sum()) > 1e-4


@pytest.mark.parametrize(("shape", "parameters", "function"), CASES)
def test_edges_follow_the_graphon(shape, parameters, function):
    assert_follows(*simulate(shape, 1000, seed=1, return_positions=True, **parameters), function)


def test_every_pair_has_its_own_chance_and_pairs_are_independent(monkeypatch):
    monkeypatch.setattr(sampling, "_PER_RECTANGLE", 1)
    positions, rng = np.linspace(0.1, 1, 7), np.random.default_rng(0)
    graphon, draws = Presence(Product(0.2, 2), counts=False), np.zeros((1500, 7, 7))
    for draw in draws:
        np.add.at(draw, tuple(sampling._sample(graphon, positions, rng).T), 1)
    chance = np.triu(0.8 * np.outer(positions, positions), 1)
    variance = chance * (1 - chance)
    assert draws.max() == 1
    assert np.all(np.abs(draws.mean(axis=0) - chance) <= 4 * np.sqrt(variance / len(draws)))
    assert draws.sum(axis=(1, 2)).var() == pytest.approx(variance.sum(), rel=0.15)


@pytest.mark.parametrize(("shape", "parameters"), SHAPES)
def test_a_shape_has_the_density_that_it_claims_and_stays_below_its_ceilings(shape, parameters):
    graphon, rng = make_graphon(shape, parameters), np.random.default_rng(0)
    u = midpoints(1000)
    assert graphon(u[:, None], midpoints(997)).mean() == pytest.approx(graphon.rho, rel=0.02)
    (u_low, u, u_high), (v_low, v, v_high) = np.sort(rng.random((2, 3, 20_000)), axis=1)
    assert np.all(graphon(u, v) <= graphon.ceiling(u_low, u_high, v_low, v_high))
    assert np.all(graphon(u, v) == graphon(v, u))


def test_scale_free_degrees_follow_the_power_law():
    degrees = simulate("scale-free", 50_000, rho=2e-4, exponent=2.5).degrees
    slope = math.log(np.mean(degrees >= 160) / np.mean(degrees >= 40)) / math.log(4)
    assert slope == pytest.approx(-1.5, abs=0.2)


def test_a_function_is_sampled_sparsely_and_a_ridge_between_grid_points_is_found(monkeypatch):
    monkeypatch.setattr(sampling, "_TRY_ALL_NODES", 0)
    monkeypatch.setattr(sampling, "_SPREAD_PROPOSALS", 20_000)

    def ridge(u, v):
        return 0.01 + 0.99 * (np.abs(u + v - 1 - 1 / 512) < 1 / 1024)

    for function in (wave, ridge):
        assert_follows(*simulate(function, 1000, return_positions=True), function)


def test_functions_of_plain_numbers_work_too():
    def plain(u, v):
        return math.exp(-u - v) if u + v > 1 else 0

    def arrays(u, v):
        return np.where(u + v > 1, np.exp(-u - v), 0)

    assert simulate(plain, 60) == simulate(arrays, 60)
    assert simulate(lambda u, v: 1, 10).n_edges == 45
    assert simulate(lambda u, v: 0.0, 10).n_edges == 0


def test_the_seed_decides_the_network_and_positions_are_uniform_and_unordered():
    network, positions = simulate("product", 2000, rho=0.001, seed=5, return_positions=True)
    assert network == simulate("product", 2000, rho=0.001, seed=5)
    assert network != simulate("product", 2000, rho=0.001, seed=6)
    assert network.n_nodes == 2000 and network.degrees.min() == 0
    assert stats.kstest(positions, "uniform").pvalue > 0.001
    assert abs(np.corrcoef(positions, np.arange(2000))[0, 1]) < 0.1


@pytest.mark.parametrize("name", ["edge", "path3", "triangle", "paw"])
def test_the_closed_form_of_a_motif_agrees_with_integration(name):
    motif, graphon = Motif.parse(name), Product(0.1, 3)
    roots, weights = np.polynomial.legendre.leggauss(6)
    points = np.meshgrid(*[(roots + 1) / 2] * motif.n_nodes)
    values = np.prod([graphon(points[i], points[j]) for i, j in motif.edges], axis=0)
    integral = np.sum(values * np.prod(np.meshgrid(*[weights / 2] * motif.n_nodes), axis=0))
    assert graphon.motif_probability(motif.adjacency.sum(axis=0)) == pytest.approx(integral)


@pytest.mark.parametrize(
    ("graphon", "parameters", "message"),
    [
        ("product", {"rho": 0.1, "lam": 5}, "reaches 2.5"),
        ("product", {"rho": 0.1, "lam": 0.5}, "lam must be at least 1"),
        ("product", {"rho": math.nan}, "rho must be from 0 to 1"),
        ("product", {"rho": "0.1"}, "must be a number"),
        ("product", {}, "needs rho"),
        ("product", {"rho": 0.1, "width": 2}, "has no width"),
        ("prodcut", {}, "Did you mean 'product'"),
        ("community", {"rho": 0.5}, "reaches 1.2"),
        ("small-world", {"rho": 0.1, "width": 0.01}, "above 1"),
        ("blocks", {"connectivity": [[0.1, 0.2], [0.3, 0.1]]}, "symmetric"),
        ("blocks", {"connectivity": [[1.1]]}, "from 0 to 1"),
        ("blocks", {"connectivity": [[math.nan]]}, "from 0 to 1"),
        ("blocks", {"connectivity": [[0.1, 0.2], [0.2]]}, "equal length"),
        ("blocks", {"connectivity": [0.1, 0.2]}, "square"),
        ("blocks", {"connectivity": MATRIX, "proportions": [0.5, 0.5]}, "3 numbers"),
        ("blocks", {"connectivity": MATRIX, "proportions": [0.5, 0.5, 0.5]}, "add up to 1"),
        (lambda u, v: 1.01 * u * v, {}, r"W\(1, 1\) = 1.01, outside"),
        (lambda u, v: u * v - 0.01, {}, "outside 0 to 1"),
        (lambda u, v: np.sqrt(u * v - 0.01), {}, "nan"),
        (lambda u, v: u * v * v, {}, "not symmetric"),
        (lambda u, v: 0.1 + (np.abs(u + v - 0.3) < 1e-4), {}, "outside 0 to 1"),
        (lambda u: u, {}, "failed: TypeError"),
        (lambda u, v: "half", {}, "failed"),
        (wave, {"rho": 0.1}, "no parameters"),
    ],
)
def test_an_invalid_graphon_is_refused(graphon, parameters, message):
    with pytest.raises(UsageError, match=message):
        simulate(graphon, 50, **parameters)


def test_a_graphon_that_just_reaches_one_is_accepted():
    assert simulate("product", 50, rho=0.04, lam=5).n_edges > 0


def test_a_network_too_large_for_memory_is_refused_at_once():
    with pytest.raises(LimitError, match="fewer nodes or a lower density"):
        simulate("product", 100_000_000, rho=0.1)
