"""Each compiled kernel of vbem, against a plain twin that reads like the formula."""

import itertools

import numba
import numpy as np
import pytest
from scipy.special import betaln, digamma, gammaln, softmax

from wgraph.core.network import Network
from wgraph.core.posterior import elbo, update_posterior
from wgraph.core.prior import Prior
from wgraph.plugins.fitters.log_beta import log_beta
from wgraph.plugins.fitters.spectral import embedding
from wgraph.plugins.fitters.vbem import annealing, ascent, splitting
from wgraph.plugins.fitters.vbem.moves import Moves
from wgraph.plugins.fitters.vbem.state import Problem, State

PRIORS = [Prior(), Prior(0.5, 0.5, 0.5), Prior(2, 1, 1000)]
compiled_log_beta = numba.njit(log_beta)


def random_network(n, masked=False, seed=0):
    rng = np.random.default_rng(seed)
    odd = np.arange(n) % 2
    chance = np.where(odd[:, None] == odd, 0.5, 0.15)
    network = Network.from_edges(np.argwhere(np.triu(rng.random((n, n)) < chance, 1)), n_nodes=n)
    if not masked:
        return network
    hidden = np.array([[True, False, False], [False, False, True], [False, True, False]])
    network = network.with_hidden_groups(rng.integers(3, size=n), hidden)
    return network.with_unobserved(rng.integers(n, size=(n, 2)))


def random_state(network, prior, q):
    shares = np.random.default_rng(q).dirichlet(np.full(q, 0.3), network.n_nodes)
    return State.of(Problem(network, prior), shares)


def memberships(state):
    return state.tau[:, : state.q].astype(float)


def plain_bound(network, tau, prior):
    return elbo(update_posterior(network, tau, prior), tau, prior)


def plain_sweep(network, tau, prior):
    posterior, adjacency = update_posterior(network, tau, prior), network.adjacency.toarray()
    both = digamma(posterior.eta + posterior.zeta)
    log_edge, log_gap = digamma(posterior.eta) - both, digamma(posterior.zeta) - both
    for i in range(network.n_nodes):
        score = digamma(posterior.a)
        for j in range(network.n_nodes):
            if j != i and not network.mask.contains(np.array([i]), np.array([j]))[0]:
                score = score + (log_edge if adjacency[i, j] else log_gap) @ tau[j]
        tau[i] = softmax(score)
    return tau


@pytest.mark.parametrize("x", [1e-6, 0.01, 0.5, 1.0, 2.5, 7.999, 8.0, 30.0, 1e5, 1e12])
def test_gamma_functions(x):
    assert ascent.gammas(x) == pytest.approx((gammaln(x), digamma(x)), rel=1e-12, abs=1e-10)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize(("q", "prior"), list(zip([3, 8, 11], PRIORS, strict=True)))
def test_a_sweep_is_the_variational_update(masked, q, prior):
    network = random_network(20, masked)
    state = random_state(network, prior, q)
    expected = plain_sweep(network, memberships(state), prior)
    state.sweep(state.problem.nodes, state.update_parameters())
    np.testing.assert_allclose(memberships(state), expected, atol=2e-6)
    assert np.all(state.tau.sum(axis=1, dtype=float) == 1)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("q", [2, 5, 17])
def test_the_bound_never_falls_in_a_sweep(masked, prior, q):
    network = random_network(40, masked)
    state = random_state(network, prior, q)
    bounds = [plain_bound(network, memberships(state), prior)]
    for _ in range(15):
        state.sweep(state.problem.nodes, state.update_parameters())
        bounds.append(plain_bound(network, memberships(state), prior))
    assert np.diff(bounds).min() > -1e-6
    assert bounds[-1] > bounds[0] + 1


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("prior", PRIORS)
def test_counts_follow_every_move(masked, prior):
    """Eight and nine blocks lie on either side of a change in the width of the arrays."""
    network = random_network(40, masked)
    state = random_state(network, prior, 8)
    moves = Moves(state.problem, 0, lambda: None)
    steps = [
        (9, lambda state: moves.split(state, 8)),
        (8, lambda state: moves.merge(state, 2)),
        (7, lambda state: moves.dissolve(state, 2)),
        (8, lambda state: moves.split(state, 8)),
        (8, lambda state: moves.anneal(state, 2.0, 10)),
    ]
    for q, step in steps:
        before = memberships(state)
        moved = step(state)
        moved.update_parameters()
        np.testing.assert_array_equal(memberships(state), before)
        assert moved.q == q
        assert moved.bound == pytest.approx(
            plain_bound(network, memberships(moved), prior), abs=1e-4
        )
        state = moved


@pytest.mark.parametrize("masked", [False, True])
def test_merge_gains(masked):
    network, prior = random_network(30, masked), Prior(0.5, 2, 3)
    shares = (
        np.random.default_rng(0).choice([0.0, 1.0, 3.0], (30, 4)) + np.eye(4)[np.arange(30) % 4]
    )
    state = State.of(Problem(network, prior), shares)
    gains = ascent.merge_gains(state.problem.prior, state.tau, state.cells, state.seen, 4)
    offsets = []
    for kept, dropped in itertools.combinations(range(4), 2):
        tau = memberships(state)
        tau[:, kept] += tau[:, dropped]
        merged = plain_bound(network, np.delete(tau, dropped, axis=1), prior)
        offsets.append(merged - gains[kept, dropped])
    assert np.ptp(offsets) < 1e-6


@pytest.mark.parametrize(
    ("edges", "pairs"), [(0, 0), (3, 10), (3, 10**5), (10**5, 10**5), (10**5, 10**9)]
)
@pytest.mark.parametrize("exact", [False, True])
def test_log_beta_in_and_beyond_its_table(edges, pairs, exact):
    problem = Problem(Network.from_edges([], n_nodes=1000), Prior(1, 0.5, 2))
    value = compiled_log_beta(edges, pairs, problem.prior, problem.log_gammas, exact)
    assert value == pytest.approx(betaln(0.5 + edges, 2 + pairs - edges), abs=1e-5)


@pytest.mark.parametrize("masked", [False, True])
def test_annealing_at_temperature_one_samples_the_posterior(masked):
    network, prior, n = random_network(6, masked, seed=3), Prior(1, 0.5, 0.5), 6
    labellings = np.array(list(itertools.product(range(2), repeat=n)))
    chances = softmax([plain_bound(network, np.eye(2)[z], prior) for z in labellings])
    exact = np.tensordot(chances, labellings[:, :, None] == labellings[:, None], 1)

    problem, labels = Problem(network, prior), np.zeros(n, np.int64)
    tally, together = np.zeros((n, 8), np.float32), np.zeros((n, n))
    fixed = problem.graph, problem.prior, problem.log_gammas
    seeds = np.random.default_rng(0).integers(2**63, size=5000).tolist()
    for seed in seeds:
        annealing.anneal(*fixed, labels, 2, np.ones(3), seed, tally, 1.0)
        together += labels[:, None] == labels
    np.testing.assert_allclose(together / len(seeds), exact, atol=0.03)
    assert np.all(tally.sum(axis=1) == 3 * len(seeds))


def test_diffusion():
    network, nodes = random_network(30), np.arange(5, 25)
    key = np.random.default_rng(0).normal(size=20)
    rows, damped = network.adjacency.toarray()[nodes], network.degrees + network.degrees.mean()
    shared = rows / damped @ rows.T
    shared[np.diag_indices(20)] /= 2
    centred = (key - np.average(key, weights=network.degrees[nodes])) / np.abs(key).max()
    splitting.diffuse(Problem(network, Prior()).graph, nodes, key, np.zeros(30))
    np.testing.assert_allclose(key, shared @ centred / damped[nodes])


def test_counting_links():
    network, nodes, key = random_network(30), np.arange(5, 25), np.zeros(20)
    state = random_state(network, Prior(), 3)
    splitting.count_links(state.problem.graph, state.tau, nodes, 1, key)
    np.testing.assert_allclose(key, (network.adjacency @ memberships(state))[nodes, 1])


def test_the_cut_lies_midway_between_two_clusters():
    assert splitting.cut(np.array([0.0, 1.0, 2.0, 1.0, 11.0])) == 6.0
    assert splitting.cut(np.full(3, 4.0)) == 4.0


@pytest.mark.parametrize("entries_at_once", [100, 10**6])
def test_the_embedding_holds_the_leading_eigenvectors(monkeypatch, entries_at_once):
    monkeypatch.setattr(embedding, "_ENTRIES_AT_ONCE", entries_at_once)
    network = random_network(80)
    points, shown = embedding.rough_embed(network, 5, np.random.default_rng(0), lambda share: None)
    scale = (network.degrees + network.degrees.mean()) ** -0.5
    vectors = np.linalg.eigh(scale[:, None] * network.adjacency.toarray() * scale)[1][:, :-3:-1]
    found = points[:, :2] / np.linalg.norm(points[:, :2], axis=0)
    assert shown == 2
    np.testing.assert_allclose(np.abs(found.T @ vectors), np.eye(2), atol=1e-3)
