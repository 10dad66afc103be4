"""The estimators that ask the block model, against graphs simulated as each of them describes."""

import itertools
import math

import numpy as np
import pytest

from wgraph.core.fits.fit import Partition, make_fit
from wgraph.core.interfaces import MotifRequest
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.counting.counts import count
from wgraph.core.motifs.motif import parse_motifs
from wgraph.core.motifs.significance import tabulate
from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import LimitError
from wgraph.plugins.estimators.block_model import (
    Conditional,
    Point,
    PosteriorEstimator,
    PredictiveEstimator,
)

ESTIMATORS = [PosteriorEstimator, Conditional, PredictiveEstimator, Point]
NINE = parse_motifs()
SIX = parse_motifs("0-1,1-2,2-3,3-4,4-5")
EVERY_SIZE = (*NINE, *parse_motifs("0-1,1-2,2-3,3-4,4-0"), *SIX)
DRAWS = 30_000


def fit_of(network, labels, q=None, prior=None):
    partition = Partition.from_labels(labels, q or max(labels) + 1)
    return make_fit(network, partition, prior or Prior(), "given")


def table(estimator, network, fits, weights=(1.0,), motifs=NINE, **more):
    observed = count(network, motifs, 1)
    request = MotifRequest(
        network=network,
        prior=more.pop("prior", Prior()),
        fits=fits,
        weights=np.array(weights),
        motifs=motifs,
        observed=observed,
        **more,
    )
    rows = tabulate(network, motifs, observed, estimator().estimate(request), "w", estimator.name)
    return {row.motif: row for row in rows}


def block_model(sizes, connectivity, seed):
    rng, labels = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    pairs = np.column_stack(np.triu_indices(len(labels), 1))
    chances = np.array(connectivity)[labels[pairs[:, 0]], labels[pairs[:, 1]]]
    return Network.from_edges(pairs[rng.random(len(pairs)) < chances], n_nodes=len(labels)), labels


def simulated_counts(labels, connectivity, rng):
    """Counts in one graph for each row of labels and its (Q, Q) connectivities, by closed forms."""
    chances = connectivity[
        np.arange(len(labels))[:, None, None], labels[..., None], labels[:, None]
    ]
    upper = np.triu(rng.random(chances.shape) < chances, 1)
    x = (upper | upper.mT).astype(float)
    degrees, common = x.sum(axis=2), x @ x
    edges, paths = degrees.sum(axis=1) / 2, (degrees * (degrees - 1)).sum(axis=1) / 2
    at_node = (common * x).sum(axis=2) / 2
    triangles = at_node.sum(axis=1) / 3
    first, second, third, fourth = np.array(list(itertools.combinations(range(x.shape[1]), 4))).T
    x8 = upper.transpose(1, 2, 0).copy()
    cliques = x8[first, second] & x8[first, third] & x8[first, fourth]
    cliques &= x8[second, third] & x8[second, fourth] & x8[third, fourth]
    return {
        "edge": edges,
        "path3": paths,
        "triangle": triangles,
        "path4": np.einsum("gi,gij,gj->g", degrees - 1, x, degrees - 1) / 2 - 3 * triangles,
        "star4": (degrees * (degrees - 1) * (degrees - 2)).sum(axis=1) / 6,
        "cycle4": ((common**2).sum(axis=(1, 2)) - 2 * edges - 4 * paths) / 8,
        "paw": (at_node * (degrees - 2)).sum(axis=1),
        "diamond": (x * common * (common - 1)).sum(axis=(1, 2)) / 4,
        "clique4": cliques.sum(axis=0),
    }


def symmetric_betas(eta, zeta, rng):
    draws = rng.beta(eta, zeta, (DRAWS, *eta.shape))
    return np.triu(draws) + np.triu(draws, 1).mT


def drawn_labels(proportions, n_nodes, rng):
    return (rng.random((DRAWS, n_nodes, 1)) > proportions.cumsum(axis=1)[:, None, :-1]).sum(axis=2)


def assert_agrees(rows, counts):
    for name, values in counts.items():
        squares = (values - values.mean()) ** 2
        assert abs(rows[name].expected - values.mean()) < 4 * values.std() / math.sqrt(len(values))
        allowed = 4 * squares.std() / math.sqrt(len(values)) + 0.012 * squares.mean()
        assert abs(rows[name].sd ** 2 - squares.mean()) < allowed


@pytest.fixture(scope="module")
def small():
    """Twelve nodes, one of them in a block of its own, and a fit with an empty block too."""
    network, labels = block_model([6, 5, 1], [[0.8, 0.2, 0.9], [0.2, 0.5, 0.5], [0.9, 0.5, 0]], 0)
    return network, labels, fit_of(network, labels, 4)


def test_point_agrees_with_graphs_from_the_posterior_mean(small):
    network, _, fit = small
    rng, posterior = np.random.default_rng(1), fit.posterior
    labels = drawn_labels(posterior.proportions[None], 12, rng)
    counts = simulated_counts(labels, np.tile(posterior.connectivity, (DRAWS, 1, 1)), rng)
    assert_agrees(table(Point, network, [fit]), counts)


def test_predictive_agrees_with_graphs_from_a_mixture_of_posteriors(small):
    network, _, fit = small
    fits, rng, each = [fit, fit_of(network, np.arange(12) % 6)], np.random.default_rng(2), []
    for posterior in (fit.posterior for fit in fits):
        labels = drawn_labels(rng.dirichlet(posterior.a, DRAWS), 12, rng)
        connectivity = symmetric_betas(posterior.eta, posterior.zeta, rng)
        each.append(simulated_counts(labels, connectivity, rng))
    first = rng.random(DRAWS) < 0.6
    counts = {name: np.where(first, each[0][name], each[1][name]) for name in each[0]}
    assert_agrees(table(PredictiveEstimator, network, fits, [0.6, 0.4]), counts)


def test_posterior_is_predictive_less_the_covariance_of_disjoint_copies(small):
    network, _, fit = small
    rng, posterior = np.random.default_rng(3), fit.posterior
    proportions = rng.dirichlet(posterior.a, DRAWS)
    connectivity = symmetric_betas(posterior.eta, posterior.zeta, rng)
    counts, twins = (
        simulated_counts(drawn_labels(proportions, 12, rng), connectivity, rng) for _ in range(2)
    )
    rows = table(PosteriorEstimator, network, [fit])
    for motif in NINE:
        row, k = rows[motif.name], motif.n_nodes
        # Any two copies in two graphs with the same parameters are disjoint.
        one, other = counts[motif.name] - row.expected, twins[motif.name] - row.expected
        terms = one * one - math.comb(12 - k, k) / math.comb(12, k) * one * other
        assert abs(one.mean()) < 4 * one.std() / math.sqrt(DRAWS)
        assert abs(terms.mean() - row.sd**2) < 4 * terms.std() / math.sqrt(DRAWS)


@pytest.mark.parametrize("labels", [[0] * 12, [0] * 6 + [1] * 5 + [2], np.arange(12) // 2])
def test_conditional_agrees_with_graphs_on_the_same_blocks(small, labels):
    network, labels, rng = small[0], np.array(labels), np.random.default_rng(4)
    edges, dyads = np.zeros((2, labels.max() + 1, labels.max() + 1))
    for i, j in itertools.combinations(range(12), 2):
        dyads[labels[i], labels[j]] += 1
        edges[labels[i], labels[j]] += network.adjacency[i, j]
    prior = np.maximum(dyads, 1) / 66
    connectivity = symmetric_betas(edges + prior, dyads - edges + prior, rng)
    counts = simulated_counts(np.tile(labels, (DRAWS, 1)), connectivity, rng)
    assert_agrees(table(Conditional, network, [fit_of(network, labels, 7)]), counts)


def test_conditional_expects_the_edges_that_it_sees_however_many_blocks():
    network, labels = block_model([8] * 15, 0.6 * np.eye(15) + 0.005, 0)
    fits = [fit_of(network, labels)]
    edge = table(Conditional, network, fits, motifs=NINE[:1])["edge"]
    assert abs(edge.expected - edge.observed) < 1
    assert table(PosteriorEstimator, network, fits, motifs=NINE[:1])["edge"].ratio < 0.9


def test_conditional_accepts_a_large_sparse_model_whose_memberships_are_uncertain():
    rng, n = np.random.default_rng(0), 20_000
    wanted = np.repeat([3.0, 8.0], n // 2)
    ends = rng.choice(n, (round(wanted.sum() / 2), 2), p=wanted / wanted.sum())
    network = Network.from_edges(ends, n_nodes=n)
    odds = np.exp(-5.0) * (8 / 3) ** network.degrees
    soft = Partition(np.column_stack([1 / (1 + odds), odds / (1 + odds)]))
    fit = make_fit(network, soft, Prior(), "true")
    assert all(abs(row.z) < 2 for row in table(Conditional, network, [fit]).values())
    assert table(Conditional, network, [fit_of(network, fit.labels)])["star4"].z < -4


def test_conditional_sees_triangles_that_the_papers_test_misses():
    network, labels = block_model([150, 10], [[0.02, 0.3], [0.3, 0.9]], 0)
    planted = [(i + a, i + b) for i in range(0, 150, 6) for a in range(6) for b in range(a)]
    network = Network.from_edges(np.concatenate([network.edges, planted]))
    fits = [fit_of(network, labels)]
    sharp, blunt = (table(e, network, fits)["triangle"] for e in (Conditional, PosteriorEstimator))
    assert sharp.z > 2
    assert blunt.p_value > 0.05


def test_a_slight_fit_with_an_empty_block_widens_the_sd_and_leaves_the_p_value():
    network, labels = block_model([200], [[0.05]], 1)
    fits = [fit_of(network, labels), fit_of(network, labels, 2)]
    alone, mixed = (table(PosteriorEstimator, network, fits, w) for w in ([1, 0], [0.995, 0.005]))
    assert mixed["diamond"].sd > 10 * alone["diamond"].sd
    for name, row in mixed.items():
        assert row.p_value == pytest.approx(alone[name].p_value, abs=0.011)


def complete(n):
    return Network.from_edges(list(itertools.combinations(range(n), 2)))


DEGENERATE = {
    "two nodes": (complete(2), [0, 1]),
    "three nodes": (Network.from_edges([(0, 1), (1, 2)]), [0, 1, 0]),
    "empty": (Network.from_edges([], n_nodes=9), [0] * 9),
    "complete": (complete(7), [0] * 7),
    "star": (Network.from_edges([(0, leaf) for leaf in range(1, 9)]), [1] + [0] * 8),
    "singletons": (Network.from_edges([(0, 1), (1, 2), (3, 4)]), range(5)),
    "pieces": block_model([4, 4, 1], np.eye(3), 0),
    "unseen": (complete(5).with_unobserved(complete(5).edges), [0] * 5),
}


@pytest.mark.parametrize("case", DEGENERATE)
@pytest.mark.parametrize("prior", [Prior(), Prior(1e-6, 1e-6, 1e-6), Prior(1e9, 1e9, 1e-6)])
def test_degenerate_graphs_give_numbers_or_none(case, prior):
    network, labels = DEGENERATE[case]
    fits = [fit_of(network, np.array(labels), max(labels) + 2, prior)]
    for estimator in ESTIMATORS:
        rows = table(estimator, network, fits, motifs=EVERY_SIZE, prior=prior)
        for motif in EVERY_SIZE:
            row, placements = rows[motif.name], motif.placements(network.n_nodes)
            assert 0 <= row.expected <= placements
            if not placements:
                assert (row.sd, row.z, row.p_value) == (0, None, None)
                assert (row.probability is None) == (estimator is Conditional)
            elif motif in SIX:
                assert (row.sd, row.z) == (None, None)
            else:
                assert 0 <= row.sd <= 0.505 * placements


@pytest.mark.parametrize("case", ["empty", "complete", "star", "pieces"])
def test_conditional_finds_nothing_surprising_in_an_exact_block_model(case):
    network, labels = DEGENERATE[case]
    rows = table(Conditional, network, [fit_of(network, np.array(labels))])
    assert all(row.p_value > 0.2 for row in rows.values())


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_unobserved_dyads_thin_the_expectations_and_withhold_the_test(estimator):
    network, labels = block_model([60, 60], [[0.5, 0.1], [0.1, 0.4]], 0)
    pairs = np.random.default_rng(0).permutation(complete(120).edges)
    many, few = network.with_unobserved(pairs[:2000]), network.with_unobserved(pairs[:10])
    for row in table(estimator, many, [fit_of(many, labels)]).values():
        assert row.expected == pytest.approx(row.observed, rel=0.15)
        assert (row.z, row.p_value) == (None, None)
    assert all(abs(row.z) < 2 for row in table(estimator, few, [fit_of(few, labels)]).values())


@pytest.mark.parametrize("estimator", [PosteriorEstimator, Conditional])
def test_threads_and_the_cache_leave_results_as_they_are(estimator):
    network, labels = block_model([5] * 14, 0.5 * np.eye(14) + 0.1, 0)
    fits, motifs, cache = (
        [fit_of(network, labels), fit_of(network, labels // 2)],
        EVERY_SIZE[5:],
        {},
    )
    table(estimator, network, fits, [0.0, 1.0], motifs, cache=cache)
    again = table(estimator, network, fits, [0.9, 0.1], motifs, cache=cache, threads=2)
    assert again == table(estimator, network, fits, [0.9, 0.1], motifs)


def test_work_past_the_limit_is_refused_before_any_is_done():
    network = complete(70)
    fits = [fit_of(network, np.arange(70)), fit_of(network, [0] * 70)]
    with pytest.raises(LimitError, match="70 blocks"):
        table(Point, network, fits, [0.01, 0.99], (*NINE, *SIX), progress=pytest.fail)
    assert table(Point, network, fits, [0.0, 1.0], SIX)
