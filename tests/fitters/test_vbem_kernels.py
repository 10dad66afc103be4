"""Each compiled kernel of vbem, against a plain twin that reads like the formula."""

import itertools

import numba
import numpy as np
import pytest
from kind_samples import KINDS, two_groups
from scipy.special import betaln, digamma, gammaln, softmax

from wgraph.core.models.posterior import elbo, update_posterior
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.plugins.fitters.log_beta import log_beta
from wgraph.plugins.fitters.spectral import embedding
from wgraph.plugins.fitters.vbem import annealing, ascent, splitting
from wgraph.plugins.fitters.vbem.moves import Moves, _within_sides
from wgraph.plugins.fitters.vbem.state import Problem, State

PRIORS = [Prior(), Prior(0.5, 0.5, 0.5), Prior(2, 1, 1000)]
compiled_log_beta = numba.njit(log_beta)


every_kind = pytest.mark.parametrize("kind", KINDS, ids="-".join)


def allowed(network, q):
    """(n, q) which blocks each node may be in: the odd blocks are those of side 1."""
    if network.sides is None:
        return np.ones((network.n_nodes, q), bool)
    return network.sides[:, None] == np.arange(q) % 2


def random_state(network, prior, q):
    shares = np.random.default_rng(q).dirichlet(np.full(q, 0.3), network.n_nodes) + 1e-9
    return State.of(Problem(network, prior), shares * allowed(network, q))


def memberships(state):
    return state.tau[:, : state.q].astype(float)


def plain_bound(network, tau, prior):
    posterior = update_posterior(network, tau, prior)
    return elbo(posterior, tau, prior) + posterior.model.log_constant(network)


def plain_sweep(network, tau, prior):
    posterior, values = update_posterior(network, tau, prior), network.value_matrix.toarray()
    eta, zeta = posterior.parameters

    def log_chance(value):
        if network.values is not None:
            return value * (digamma(eta) - np.log(zeta)) - eta / zeta
        return digamma(eta if value else zeta) - digamma(eta + zeta)

    nodes = np.arange(network.n_nodes)
    seen = network.is_dyad(nodes[:, None], nodes) & ~network.is_unobserved(nodes[:, None], nodes)
    for i in nodes:
        score = np.where(allowed(network, len(eta))[i], digamma(posterior.a), -np.inf)
        for j in nodes:
            if seen[i, j]:
                score = score + log_chance(values[i, j]) @ tau[j]
            if seen[j, i] and network.directed:
                score = score + tau[j] @ log_chance(values[j, i])
        tau[i] = softmax(score)
    return tau


@pytest.mark.parametrize("x", [1e-6, 0.01, 0.5, 1.0, 2.5, 7.999, 8.0, 30.0, 1e5, 1e12])
def test_gamma_functions(x):
    assert ascent.gammas(x) == pytest.approx((gammaln(x), digamma(x)), rel=1e-12, abs=1e-10)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize(("q", "prior"), list(zip([3, 8, 11], PRIORS, strict=True)))
@every_kind
def test_a_sweep_is_the_variational_update(kind, masked, q, prior):
    network = two_groups(kind, 20, masked)
    state = random_state(network, prior, q)
    expected = plain_sweep(network, memberships(state), prior)
    state.sweep(state.problem.nodes, state.update_parameters())
    np.testing.assert_allclose(memberships(state), expected, atol=2e-6)
    assert np.all(state.tau.sum(axis=1, dtype=float) == 1)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("q", [2, 5, 17])
@every_kind
def test_the_bound_never_falls_in_a_sweep(kind, masked, prior, q):
    network = two_groups(kind, 40, masked)
    state = random_state(network, prior, q + network.fewest_blocks - 1)
    bounds = [plain_bound(network, memberships(state), prior)]
    for _ in range(15):
        state.sweep(state.problem.nodes, state.update_parameters())
        bounds.append(plain_bound(network, memberships(state), prior))
    assert np.diff(bounds).min() > -1e-6
    assert bounds[-1] > bounds[0] + 1


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("prior", PRIORS)
@every_kind
def test_counts_follow_every_move(kind, masked, prior):
    """Eight and nine blocks lie on either side of a change in the width of the arrays."""
    network = two_groups(kind, 40, masked)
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
@every_kind
def test_merge_gains(kind, masked):
    network, prior = two_groups(kind, 30, masked), Prior(0.5, 2, 3)
    shares = (
        np.random.default_rng(0).choice([0.0, 1.0, 3.0], (30, 4)) + np.eye(4)[np.arange(30) % 4]
    )
    state = State.of(Problem(network, prior), (shares + 0.5) * allowed(network, 4))
    gains = ascent.merge_gains(state.problem.prior, state.tau, state.cells, state.seen, 4)
    if network.sides is not None:
        assert _within_sides(np.where(np.tri(4), -np.inf, gains), state) == 2
        _within_sides(gains, state)
    offsets = []
    for kept, dropped in itertools.combinations(range(4), 2):
        if state.sides[kept] != state.sides[dropped]:
            continue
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
@every_kind
@pytest.mark.slow
def test_annealing_at_temperature_one_samples_the_posterior(kind, masked):
    network, prior, n = two_groups(kind, 6, masked, seed=3), Prior(1, 0.5, 0.5), 6
    q = 2 * network.fewest_blocks
    choices = [np.flatnonzero(row) for row in allowed(network, q)]
    labellings = np.array(list(itertools.product(*choices)))
    # A trace of every node in each block of its side keeps an empty block on that side.
    traces = 1e-12 * allowed(network, q)
    chances = softmax([plain_bound(network, np.eye(q)[z] + traces, prior) for z in labellings])
    exact = np.tensordot(chances, labellings[:, :, None] == labellings[:, None], 1)

    problem, labels = Problem(network, prior), labellings[0].copy()
    tally, together = np.zeros((n, 8), np.float32), np.zeros((n, n))
    fixed = problem.graph, problem.prior, problem.log_gammas
    sides = np.arange(q) % network.fewest_blocks
    seeds = np.random.default_rng(0).integers(2**63, size=60_000).tolist()
    for seed in seeds:
        # One sweep a call: within a call, settled nodes are skipped, which is not exact.
        annealing.anneal(*fixed, labels, sides, np.ones(1), seed, tally, 1.0)
        together += labels[:, None] == labels
    np.testing.assert_allclose(together / len(seeds), exact, atol=0.03)
    assert np.all(tally.sum(axis=1) == len(seeds))


@pytest.mark.parametrize("kind", KINDS[:2])
def test_diffusion(kind):
    network, nodes = two_groups(kind, 30), np.arange(5, 25)
    key, values = np.random.default_rng(0).normal(size=20), network.value_matrix.toarray()
    totals, problem = values.sum(axis=1), Problem(network, Prior())
    damped = totals + totals.mean()
    shared = values[nodes] / damped @ values[nodes].T
    shared[np.diag_indices(20)] /= 2
    centred = (key - np.average(key, weights=totals[nodes])) / np.abs(key).max()
    splitting.diffuse(problem.graph, problem.totals, problem.mean_total, nodes, key, np.zeros(30))
    np.testing.assert_allclose(key, shared @ centred / damped[nodes])


@every_kind
def test_counting_links(kind):
    network, nodes, key = two_groups(kind, 30), np.arange(5, 25), np.zeros(20)
    state = random_state(network, Prior(), 3)
    incoming = 2 * nodes + 1 if network.directed else nodes
    splitting.count_links(state.problem.graph, state.tau, incoming, 1, key)
    np.testing.assert_allclose(key, (network.value_matrix.T @ memberships(state))[nodes, 1])


def test_the_cut_lies_midway_between_two_clusters():
    assert splitting.cut(np.array([0.0, 1.0, 2.0, 1.0, 11.0])) == 6.0
    assert splitting.cut(np.full(3, 4.0)) == 4.0


@pytest.mark.parametrize("entries_at_once", [100, 10**6])
def test_the_embedding_holds_the_leading_eigenvectors(monkeypatch, entries_at_once):
    monkeypatch.setattr(embedding, "_ENTRIES_AT_ONCE", entries_at_once)
    network = two_groups(KINDS[0], 80)
    points, shown = embedding.rough_embed(network, 5, np.random.default_rng(0), lambda share: None)
    scale = (network.degrees + network.degrees.mean()) ** -0.5
    vectors = np.linalg.eigh(scale[:, None] * network.adjacency.toarray() * scale)[1][:, :-3:-1]
    found = points[:, :2] / np.linalg.norm(points[:, :2], axis=0)
    assert shown == 2
    np.testing.assert_allclose(np.abs(found.T @ vectors), np.eye(2), atol=1e-3)


def test_a_two_mode_embedding_holds_the_leading_singular_vectors():
    network = two_groups(("bipartite", "counts"), 90)
    points, shown = embedding.rough_embed(network, 5, np.random.default_rng(0), lambda share: None)
    rows = network.sides == 0
    table = network.value_matrix.toarray()[rows][:, ~rows]
    first, second = ((x + x.mean()) ** -0.5 for x in (table.sum(axis=1), table.sum(axis=0)))
    left, _, right = np.linalg.svd(first[:, None] * table * second)
    assert shown == 2
    for found, vectors in [(points[rows, :2], left[:, :2]), (points[~rows, :2], right[:2].T)]:
        found = found / np.linalg.norm(found, axis=0)
        np.testing.assert_allclose(np.abs(found.T @ vectors), np.eye(2), atol=1e-3)
