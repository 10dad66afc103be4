import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import betainc, betaincinv

from wgraph import Graphon, Posterior, UsageError
from wgraph.core.graphons.block_positions import block_probabilities, cell_probabilities
from wgraph.core.graphons.graphon import midpoints

PROPORTIONS = {
    "small": [3.2, 1.0, 7.7, 2.4],
    "empty blocks": [40.3, 1.0, 1.0, 55.1, 1.0],
    "below one": [0.5, 12.3, 0.5, 0.5],
    "nearly zero": [0.01, 9.0, 0.01, 4.5, 0.01],
    "a million nodes": [300_000.4, 2.5, 450_000.2, 249_990.1, 7.3, 1.0],
}


def random_posterior(a, seed=0, dyads=50.0):
    rng = np.random.default_rng(seed)
    eta, zeta = (1 + dyads * rng.random((len(a), len(a))) ** 2 for _ in range(2))
    posterior = Posterior(np.array(a), eta + eta.T, zeta + zeta.T)
    return posterior.reordered(posterior.degree_order())


def points_near_cuts(a, count, seed=0):
    """Pairs u ≤ v where the cuts really fall, so that a narrow law is put to the test."""
    rng = np.random.default_rng(seed)
    cuts = rng.dirichlet(a, size=count).cumsum(axis=1)
    pairs = np.take_along_axis(cuts, rng.integers(len(a) - 1, size=(count, 2)), axis=1)
    return np.sort(pairs.clip(1e-9, 1 - 1e-9), axis=1).T


def joint_cdf_by_the_formula(a, q, other, u, v):
    """P(cut q ≤ u, cut other ≤ v), integrating over the quantiles of cut q."""
    left, gap, right = sum(a[: q + 1]), sum(a[q + 1 : other + 1]), sum(a[other + 1 :])

    def given_quantile(t):
        x = min(betaincinv(left, gap + right, t), u)
        return betainc(gap, right, (v - x) / (1 - x))

    top = betainc(left, gap + right, u)
    breaks = top * (1 - np.logspace(-1, -6, 6))
    return integrate.quad(given_quantile, 0, top, points=breaks, epsabs=1e-9, limit=200)[0]


@pytest.mark.parametrize("a", PROPORTIONS.values(), ids=PROPORTIONS)
def test_cells_agree_with_the_integral(a):
    u, v = points_near_cuts(a, 5)
    cells = np.zeros((len(a), len(a), u.size))
    cells[np.triu_indices(len(a))] = cell_probabilities(np.array(a), u, v)
    for q, other in zip(*np.triu_indices(len(a) - 1, 1), strict=True):
        expected = [joint_cdf_by_the_formula(a, q, other, *at) for at in zip(u, v, strict=True)]
        assert cells[q + 1 :, other + 1 :].sum(axis=(0, 1)) == pytest.approx(expected, abs=2e-6)


def test_whole_number_parameters_give_the_trinomial_law():
    """Cuts are then order statistics of uniform points, and only the counts in each part matter."""
    a, u, v = np.array([4, 1, 6, 2]), 0.31, 0.58
    draws, block_of = a.sum() - 1, np.repeat(np.arange(4), a)
    expected = np.zeros((4, 4))
    for below in range(draws + 1):
        for between in range(draws + 1 - below):
            ways = math.comb(draws, below) * math.comb(draws - below, between)
            chance = ways * u**below * (v - u) ** between * (1 - v) ** (draws - below - between)
            expected[block_of[below], block_of[below + between]] += chance
    cells = cell_probabilities(a.astype(float), np.array([u]), np.array([v]))
    assert cells[:, 0] == pytest.approx(expected[np.triu_indices(4)], abs=1e-6)
    assert block_probabilities(a.astype(float), [u])[0] == pytest.approx(expected.sum(axis=1))


@pytest.mark.parametrize("a", PROPORTIONS.values(), ids=PROPORTIONS)
def test_mixture_weights_sum_to_one_and_keep_their_margins(a):
    near_u, near_v = points_near_cuts(a, 50)
    u, v = np.append(near_u, [0, 0, 1, 0, 0.3]), np.append(near_v, [0, 1, 1, 0.3, 1])
    cells = np.zeros((len(a), len(a), u.size))
    cells[np.triu_indices(len(a))] = cell_probabilities(np.array(a), u, v)
    assert cells.min() >= 0
    assert cells.sum(axis=(0, 1)) == pytest.approx(1, abs=1e-12)
    assert cells.sum(axis=1) == pytest.approx(block_probabilities(np.array(a), u).T, abs=1e-6)
    assert cells.sum(axis=0) == pytest.approx(block_probabilities(np.array(a), v).T, abs=1e-6)


@pytest.mark.parametrize("a", PROPORTIONS.values(), ids=PROPORTIONS)
def test_symmetric_and_finite_up_to_the_borders(a):
    posterior = random_posterior(a)
    graphon = Graphon([posterior])
    grid = np.concatenate([[0, 1e-300, 1 - 1e-16, 1], points_near_cuts(posterior.a, 6).ravel()])
    for values in (
        graphon.mean(grid[:, None], grid),
        graphon.sd(grid[:, None], grid),
        graphon.quantile(0.9, grid[:, None], grid),
    ):
        assert np.array_equal(values, values.T)
        assert np.all((values > 0) & (values < 1))
    assert graphon.mean(0, 1) == pytest.approx(posterior.connectivity[0, -1])
    assert graphon.sd(1, 1) ** 2 == pytest.approx(posterior.connectivity_variance[-1, -1])


def test_the_reference_graphon(reference):
    known = json.loads((reference / "reference/blog_posterior.json").read_text())
    graphon = Graphon([Posterior(known["a"], known["eta"], known["zeta"])])
    for point in known["graphon"]:
        assert graphon.mean(point["u"], point["v"]) == pytest.approx(point["mean"], abs=0.002)
        assert graphon.sd(point["v"], point["u"]) == pytest.approx(point["sd"], abs=0.002)


def test_an_average_of_models_agrees_with_simulation():
    posteriors = [random_posterior(a, seed) for seed, a in enumerate([[9.5], [4.1, 6.3, 2.2]])]
    graphon, rng, (u, v) = Graphon(posteriors, [0.25, 0.75]), np.random.default_rng(1), (0.7, 0.3)
    draws = []
    for posterior, count in zip(posteriors, (50_000, 150_000), strict=True):
        cuts = rng.dirichlet(posterior.a, size=count).cumsum(axis=1)
        cell = (cuts <= u).sum(axis=1), (cuts <= v).sum(axis=1)
        draws += list(rng.beta(posterior.eta[cell], posterior.zeta[cell]))
    assert graphon.mean(u, v) == pytest.approx(np.mean(draws), abs=0.002)
    assert graphon.sd(u, v) == pytest.approx(np.std(draws), abs=0.002)
    levels = np.array([0.025, 0.3, 0.5, 0.975])
    below = np.less_equal.outer(draws, graphon.quantile(levels, u, v)).mean(axis=0)
    assert below == pytest.approx(levels, abs=0.004)
    x = np.linspace(0, 1, 2001)
    area = integrate.cumulative_simpson(graphon.pdf(x, u, v), x=x, initial=0)
    assert area == pytest.approx(graphon.cdf(x, u, v), abs=1e-6)


def test_one_block_is_a_beta_law():
    graphon, law = Graphon([Posterior([1e6], [[4e5]], [[5e11]])]), stats.beta(4e5, 5e11)
    assert graphon.mean(0.2, 0.9) == pytest.approx(law.mean(), rel=1e-12)
    assert graphon.sd(0.2, 0.9) == pytest.approx(law.std(), rel=1e-6)
    assert graphon.quantile([0, 0.05, 1], 0.2, 0.9) == pytest.approx(law.ppf([0, 0.05, 1]))
    assert graphon.pdf(law.mean(), 0.2, 0.9) == pytest.approx(law.pdf(law.mean()), rel=1e-3)
    assert graphon.pdf([-1, 2, np.inf], 0, 0).tolist() == [0, 0, 0]
    assert graphon.cdf([-1, 2], 0, 0).tolist() == [0, 1]


@given(p=st.floats(1e-6, 1 - 1e-6), u=st.floats(0, 1), v=st.floats(0, 1))
def test_the_quantile_inverts_the_cdf(p, u, v):
    graphon = Graphon([random_posterior([30.5, 4.2, 61.0], dyads=1e5)])
    assert graphon.cdf(graphon.quantile(p, u, v), u, v) == pytest.approx(p, abs=1e-7)


def test_a_point_has_one_value_alone_on_a_grid_and_among_scattered_points():
    graphon, grid = Graphon([random_posterior([20.5, 3.0, 1.0, 44.2, 9.1])]), midpoints(30)
    on_grid = graphon.mean(grid[:, None], grid)
    assert graphon.mean(grid[11], grid[20]) == pytest.approx(on_grid[11, 20], abs=1e-12)
    u, v = np.random.default_rng(0).random((2, 6000))
    among = graphon.mean(np.append(u, grid), np.append(v, grid[::-1]))[-30:]
    assert among == pytest.approx(np.fliplr(on_grid).diagonal(), abs=1e-12)


def test_blocks_are_laid_out_by_degree_whatever_their_order():
    posterior = random_posterior([20.5, 3.0, 44.2])
    shuffled = posterior.reordered(np.array([2, 0, 1]))
    assert Graphon([shuffled]).mean(0.1, 0.8) == Graphon([posterior]).mean(0.1, 0.8)


def test_shapes_follow_broadcasting():
    graphon = Graphon([random_posterior([3.0, 4.0, 5.0])])
    assert isinstance(graphon.mean(0.1, 0.2), float)
    assert isinstance(graphon.quantile(0.5, 0.1, 0.2), float)
    assert graphon.sd([], 0.5).shape == graphon.quantile([], 0.5, 0.5).shape == (0,)
    assert graphon.pdf(np.full((4, 1, 1), 0.5), [[0.1], [0.2]], [0, 0.5, 1]).shape == (4, 2, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0.5, -0.1, 0.5), "u must lie"),
        ((0.5, 0.5, np.nan), "v must not be NaN"),
        ((95, 0.5, 0.5), "p must lie"),
        ((0.5, "left", 0.5), "u must be a number"),
        ((0.5, [0.1, 0.2], [0.1, 0.2, 0.3]), "broadcast"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(UsageError, match=message):
        Graphon([random_posterior([3.0, 4.0])]).quantile(*arguments)
