"""Motif probabilities and variances under urns, against sums written as the paper writes them."""

import itertools
import json
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.special import betaln, gammaln

from wgraph.core.models.posterior import Posterior
from wgraph.core.motifs.moments import variance as variance_module
from wgraph.core.motifs.moments.labellings import Labellings
from wgraph.core.motifs.moments.mixtures import MotifMoments
from wgraph.core.motifs.moments.overlaps import overlaps_of
from wgraph.core.motifs.moments.probability import mean_probability, probability
from wgraph.core.motifs.moments.urn import Urn
from wgraph.core.motifs.moments.variance import Variance
from wgraph.core.motifs.motif import Motif, connected_motifs, parse_motifs
from wgraph.core.runtime.errors import LimitError

NINE = parse_motifs()
HOUSE = Motif.parse("0-1,1-2,2-3,3-4,4-0,0-2")
SIX = parse_motifs(["0-1,1-2,2-3,3-4,4-5,0-2,1-4", "0-1,0-2,0-3,0-4,0-5", 1 - np.eye(6)])


def random_posterior(q, seed):
    rng = np.random.default_rng(seed)
    eta, zeta = rng.gamma(1, 3, (2, q, q)) + 0.1
    return Posterior(rng.gamma(1, 4, q) + 0.5, eta + eta.T, 3 * (zeta + zeta.T))


def cells_of(sizes, connectivity):
    sizes = np.array(sizes, dtype=float)
    dyads = (np.outer(sizes, sizes) - np.diag(sizes)) / (1 + np.eye(len(sizes)))
    return sizes, np.round(dyads * np.array(connectivity)), dyads


def posterior_of(sizes, connectivity):
    sizes, edges, dyads = cells_of(sizes, connectivity)
    return Posterior(sizes + 1, edges + 1, dyads - edges + 1)


def kept_blocks(sizes, connectivity):
    sizes, edges, dyads = cells_of(sizes, connectivity)
    return Urn(sizes, -1, (edges + 0.05) / (dyads + 0.1), 1 / (dyads + 0.1))


def labelling_weights(posterior, edges):
    """The paper's proposition, term by term: an axis for each node."""
    a, eta, zeta, q = posterior.a, posterior.eta, posterior.zeta, posterior.n_blocks
    k = 1 + max(map(max, edges))
    labels = np.indices((q,) * k).reshape(k, -1)
    log = np.full(labels.shape[1], gammaln(a.sum()) - gammaln(a.sum() + k))
    for block in range(q):
        log += gammaln(a[block] + (labels == block).sum(axis=0)) - gammaln(a[block])
    ends = np.sort(labels[np.array(list(edges))], axis=1)
    for cell in itertools.combinations_with_replacement(range(q), 2):
        count = ((ends[:, 0] == cell[0]) & (ends[:, 1] == cell[1])).sum(axis=0)
        log += betaln(eta[cell] + count, zeta[cell]) - betaln(eta[cell], zeta[cell])
    return np.exp(log).reshape((q,) * k)


def copies_on(nodes, motif):
    return {
        frozenset(tuple(sorted((order[i], order[j]))) for i, j in motif.edges)
        for order in itertools.permutations(nodes)
    }


def super_motif_variance(mu, motif, n, smallest_overlap):
    """Fix one copy, and let another share s of its nodes and take the rest from new ones."""
    k, total, squared = motif.n_nodes, 0, mu(motif.edges) ** 2
    for s in range(smallest_overlap, k + 1):
        for shared in itertools.combinations(range(k), s):
            for other in copies_on((*shared, *range(k, 2 * k - s)), motif):
                total += math.comb(n - k, k - s) * (mu(other | set(motif.edges)) - squared)
    return motif.placements(n) * total


def moments(weighted_urns, motif, n, with_disjoint=False, seed=0):
    components = [(weight, lambda urn=urn: urn) for weight, urn in weighted_urns]
    return MotifMoments(motif, n, with_disjoint, seed).mixture(components)


@pytest.fixture(scope="module")
def blog(reference):
    stored = json.loads((reference / "reference" / "blog_posterior.json").read_text())
    a, eta, zeta = (np.array(stored[name]) for name in ("a", "eta", "zeta"))
    return Posterior(a, (eta + eta.T) / 2, (zeta + zeta.T) / 2), stored["motifs"]


@pytest.mark.parametrize("q", [1, 2, 4])
def test_probability_is_the_sum_over_labellings(q):
    posterior = random_posterior(q, q)
    for motif in (*NINE, *connected_motifs(5), *SIX):
        expected = labelling_weights(posterior, motif.edges).sum()
        assert mean_probability(posterior, motif) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("q", "motif"), [(14, SIX[0]), (24, HOUSE), (50, NINE[-1])])
def test_matrix_products_agree_with_the_compiled_sum_for_many_blocks(q, motif):
    urn = Urn.of_posterior(random_posterior(q, 0))
    assert probability(urn, motif) == pytest.approx(Labellings(urn, motif).probability, rel=1e-11)


def test_the_blog_posterior_gives_the_reference_moments(blog):
    posterior, table = blog
    for name, row in table.items():
        motif = Motif.parse(name)
        found = moments([(1.0, Urn.of_posterior(posterior))], motif, 196)
        assert mean_probability(posterior, motif) == pytest.approx(row["probability"], rel=1e-8)
        assert found.probability == pytest.approx(row["probability"], rel=1e-8)
        assert found.expected == pytest.approx(row["expected"], abs=0.006)
        assert found.sd == pytest.approx(row["sd"], rel=0.01)
        assert (found.sd_error or 0) <= 0.002 * found.sd


def test_shared_parameters_widen_the_blog_networks_sd(blog):
    found = moments([(1.0, Urn.of_posterior(blog[0]))], Motif.parse("path3"), 196, True)
    assert found.sd == pytest.approx(11_600, rel=0.01)


@pytest.mark.parametrize("motif", [NINE[1], NINE[6], HOUSE], ids=str)
def test_marginals_and_draws_follow_the_labellings_weights(motif):
    posterior, k = random_posterior(3, 1), motif.n_nodes
    law = labelling_weights(posterior, motif.edges)
    law /= law.sum()
    labellings = Labellings(Urn.of_posterior(posterior), motif)
    for i, j in itertools.permutations(range(k), 2):
        assert np.allclose(labellings.pair_marginals[i, j], np.einsum(law, range(k), [i, j]))
        assert np.allclose(labellings.node_marginals[i], np.einsum(law, range(k), [i]))

    labels = np.full((40_000, k), -1)
    labels[:, -1] = 1
    labellings.complete(labels, np.random.default_rng(0))
    expected = len(labels) * law[..., 1] / law[..., 1].sum()
    drawn = np.zeros_like(expected)
    np.add.at(drawn, tuple(labels.T[:-1]), 1)
    assert np.all(np.abs(drawn - expected) < 4.5 * np.sqrt(expected) + 2)


@pytest.mark.parametrize("motif", [*NINE, *connected_motifs(5)], ids=str)
def test_overlaps_count_every_second_copy_once(motif):
    overlaps, k = overlaps_of(motif), motif.n_nodes
    expected = Counter()
    for s in range(k + 1):
        for shared in itertools.combinations(range(k), s):
            for other in copies_on((*shared, *range(k, 2 * k - s)), motif):
                degrees = Counter(itertools.chain(*(other | set(motif.edges))))
                expected[tuple(sorted(degrees.values()))] += math.comb(20 - k, k - s)
    found = Counter()
    for union, share in zip(overlaps.unions, overlaps.shares(20), strict=True):
        found[tuple(sorted(union.sum(axis=0)))] += share * motif.placements(20)
    assert found == pytest.approx(expected)
    assert np.array_equal(overlaps.unions[overlaps.same], motif.adjacency)


@pytest.mark.parametrize("with_disjoint", [False, True])
@pytest.mark.parametrize("motif", NINE, ids=str)
def test_a_mixture_puts_the_weighted_average_in_place_of_each_probability(motif, with_disjoint):
    fits = [(0.7, random_posterior(2, 5)), (0.3, random_posterior(1, 6))]

    def mu(edges):
        return sum(weight * labelling_weights(p, edges).sum() for weight, p in fits)

    found = moments([(w, Urn.of_posterior(p)) for w, p in fits], motif, 30, with_disjoint)
    assert found.expected == pytest.approx(motif.placements(30) * mu(motif.edges), rel=1e-12)
    variance = super_motif_variance(mu, motif, 30, 0 if with_disjoint else 1)
    assert found.sd == pytest.approx(math.sqrt(variance), rel=1e-9)
    assert found.sd_error is None


@pytest.mark.parametrize("motif", [NINE[0], NINE[2], NINE[5], HOUSE], ids=str)
@pytest.mark.parametrize("density", [1e-5, 0.3])
@pytest.mark.parametrize("q", [1, 8])
def test_a_million_nodes_lose_no_digits(motif, density, q):
    """Against exact fractions, for blocks that are all alike."""
    n, p = 10**6, Fraction(density)
    urn = Urn(np.arange(1.0, q + 1), 0, np.full((q, q), density), np.zeros((q, q)))
    variance = super_motif_variance(lambda edges: p ** len(edges), motif, n, 1)
    assert moments([(1.0, urn)], motif, n).sd == pytest.approx(math.sqrt(variance), rel=2e-3)


@pytest.mark.parametrize("motif", [NINE[0], NINE[2], NINE[4], NINE[8]], ids=str)
@pytest.mark.parametrize("density", [1e-5, 0.3])
def test_kept_blocks_of_a_million_nodes_lose_no_digits(motif, density):
    n = 10**6
    total = math.comb(n, 2)
    eta = round(density * total)
    urn = Urn([n], -1, [[eta / total]], [[1 / total]])

    def mu(edges):
        return math.prod(Fraction(eta + j, total + j) for j in range(len(edges)))

    expected = math.sqrt(super_motif_variance(mu, motif, n, 0))
    assert moments([(1.0, urn)], motif, n, True).sd == pytest.approx(expected, rel=1e-4)


HARD_CASES = {
    "small": (
        [9, 1, 3, 6],
        [[0.1, 0.8, 0.3, 0], [0.8, 0, 1, 0.5], [0.3, 1, 1, 0], [0, 0.5, 0, 0.6]],
    ),
    "dense speck": ([1e6, 30, 1e5], [[5e-6, 5e-6, 1e-6], [5e-6, 0.9, 1e-6], [1e-6, 1e-6, 1e-4]]),
    "hubs": ([1e6, 1, 3], [[3e-6, 1e-2, 1e-3], [1e-2, 0, 1], [1e-3, 1, 0.6]]),
    "empty block": ([8000, 400, 0], [[0.1, 0.06, 0], [0.06, 0.13, 0], [0, 0, 0]]),
    "cliques": ([6, 6, 6], np.eye(3)),
}


@pytest.mark.parametrize("case", HARD_CASES)
def test_sampled_variances_are_within_their_error_of_enumerated_ones(case, monkeypatch):
    monkeypatch.setattr(variance_module, "_STEPS_PER_DRAW", 0)
    sizes, connectivity = map(np.array, HARD_CASES[case])
    posterior, occupied = posterior_of(sizes, connectivity), sizes > 0
    laws = [
        (Urn.of_posterior(posterior), False),
        (Urn.of_posterior(posterior, visible=0.7), True),
        (Urn.at_mean(posterior), False),
        (kept_blocks(sizes[occupied], connectivity[np.ix_(occupied, occupied)]), True),
    ]
    rng = np.random.default_rng(0)
    for (urn, with_disjoint), motif in itertools.product(laws, (*NINE[::2], NINE[3], HOUSE)):
        variance = Variance(urn, motif, int(sizes.sum()), with_disjoint)
        exact = variance.enumerate()
        value, error = variance.estimate(0.004, rng)
        assert error <= 0.004 * value
        assert math.sqrt(value / exact) == pytest.approx(1, abs=0.01)
        assert abs(value - exact) <= 5 * error + 0.004 * exact


def test_the_stated_error_is_the_spread_over_seeds():
    urn, motif = Urn.of_posterior(random_posterior(9, 3)), Motif.parse("paw")
    found = [moments([(1.0, urn)], motif, 60, seed=seed) for seed in range(30)]
    spread = np.std([each.sd for each in found], ddof=1)
    assert spread == pytest.approx(np.mean([each.sd_error for each in found]), rel=0.4)
    assert moments([(1.0, urn)], motif, 60, seed=0) == found[0]


def test_many_fits_of_equal_weight_keep_the_error_small():
    urns = [Urn.of_posterior(random_posterior(5, seed)) for seed in range(12)]
    motif = Motif.parse("cycle4")
    found = moments([(1 / 12, urn) for urn in urns], motif, 40, True)
    mu = np.array([probability(urn, motif) for urn in urns])
    within = np.array([Variance(urn, motif, 40, True).enumerate() for urn in urns]) * mu**2
    assert found.sd == pytest.approx(
        motif.placements(40) * math.sqrt(within.mean() + mu.var()), rel=0.01
    )
    assert found.sd_error <= 0.002 * found.sd


def test_a_slight_fit_counts_when_its_probability_is_huge():
    sparse, dense = (Urn.of_posterior(posterior_of([10**5], [[p]])) for p in (1e-4, 0.5))
    clique = Motif.parse("clique4")
    found = moments([(1.0, sparse), (1e-18, dense)], clique, 10**5, True)
    assert found.probability == pytest.approx(1e-24 + 1e-18 / 64, rel=1e-6, abs=0)
    assert found.sd == pytest.approx(clique.placements(10**5) * 1e-9 / 64, rel=1e-3)


def test_a_fit_that_cannot_matter_is_never_built():
    urn = Urn.of_posterior(random_posterior(2, 0))
    components = [(1e-40, pytest.fail), (1.0, lambda: urn)]
    assert MotifMoments(NINE[2], 50, False, 0).mixture(components) == moments(
        [(1, urn)], NINE[2], 50
    )


def test_an_answer_does_not_depend_on_earlier_questions():
    first, second = (Urn.of_posterior(random_posterior(8, seed)) for seed in (1, 2))
    remembering = MotifMoments(NINE[3], 80, False, 0)
    remembering.mixture([(1.0, lambda: second)])
    after = remembering.mixture([(0.97, lambda: first), (0.03, lambda: second)])
    assert after == moments([(0.97, first), (0.03, second)], NINE[3], 80)


def test_too_many_blocks_are_refused():
    with pytest.raises(LimitError, match=r"61 blocks .* limited to 60 blocks.*--q-max"):
        moments([(1.0, Urn.of_posterior(random_posterior(61, 0)))], HOUSE, 500)
