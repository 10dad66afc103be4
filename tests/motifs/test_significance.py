import itertools
import math

import numpy as np
import pytest
from scipy import stats

from wgraph.core.interfaces import MotifEstimate
from wgraph.core.motifs.motif import parse_motifs
from wgraph.core.motifs.significance import holm, tabulate
from wgraph.core.motifs.tails import SMALLEST_P, matching_tails, two_sided_p
from wgraph.core.networks.network import Network


def polya_aeppli(mean, variance, size):
    """The law by Panjer's recursion for a compound Poisson sum."""
    go_on = (variance - mean) / (variance + mean)
    sizes = np.arange(1, size)
    weighted = (1 - go_on) * mean * sizes * (1 - go_on) * go_on ** (sizes - 1)
    pmf = np.zeros(size)
    pmf[0] = math.exp(-(1 - go_on) * mean)
    for x in sizes:
        pmf[x] = weighted[:x] @ pmf[:x][::-1] / x
    assert pmf @ np.arange(size) == pytest.approx(mean)
    assert pmf @ (np.arange(size) - mean) ** 2 == pytest.approx(variance)
    return pmf


@pytest.mark.parametrize(
    ("mean", "variance", "tolerance"),
    [
        (0.02, 0.03, 1e-9),
        (3, 3, 1e-9),
        (5, 60, 1e-9),
        (400, 2000, 1e-9),
        (201, 201, 3e-4),
        (500, 1500, 3e-4),
        (2000, 30000, 3e-4),
    ],
)
def test_tails_are_those_of_the_polya_aeppli_law(mean, variance, tolerance):
    sd = math.sqrt(variance)
    pmf = polya_aeppli(mean, variance, int(mean + 40 * sd + 800))
    for z in (-7, -3, -1, -0.003, 0, 0.02, 1, 2, 5, 12):
        x = max(0, round(mean + z * sd))
        expected = pmf[: x + 1].sum(), pmf[x:].sum()
        assert matching_tails(float(x), mean, variance) == pytest.approx(
            expected, rel=tolerance, abs=0
        )


@pytest.mark.parametrize("clumps", [0.5, 30, 199, 201, 5e4, 9e7])
def test_huge_counts_follow_the_limit_with_exponential_clumps(clumps):
    size = 1e20
    mean, variance = clumps * size, 2 * clumps * size**2
    for z in (-0.4, 0.005, 1, 4):
        x = mean + z * math.sqrt(variance)
        # P(Poisson(x / size) < Poisson(clumps)), through its non-central chi-square form
        expected = stats.ncx2.cdf(2 * clumps, 2, 2 * x / size)
        assert matching_tails(x, mean, variance)[1] == pytest.approx(expected, rel=3e-4)


def test_a_variance_below_the_mean_is_close_to_binomial_and_not_bolder():
    for trials, chance in [(20, 0.1), (50, 0.5), (45, 0.98), (10_000, 0.3)]:
        law = stats.binom(trials, chance)
        for x in np.unique(law.ppf([1e-6, 0.001, 0.02, 0.98, 0.999])):
            exact = min(1, 2 * min(law.cdf(x), law.sf(x - 1)))
            p = two_sided_p(int(x), law.mean(), law.var())
            assert exact * (1 - 1e-9) <= p <= exact + 0.02


def test_a_count_past_the_matched_binomial_is_still_possible():
    # Ten sure copies and a Poisson(1) number of others.
    assert two_sided_p(14, 11, 1) == pytest.approx(2 * stats.poisson(1).sf(3))


def test_a_huge_sd_makes_nothing_near_the_mean_surprising():
    assert two_sided_p(1, 2.4, 50**2) == 1
    assert two_sided_p(30, 2.4, 50**2) > 0.5
    assert two_sided_p(2, 0.01, 0.01) == pytest.approx(2 * stats.poisson(0.01).sf(1))


def test_p_is_continuous_where_the_variance_meets_the_mean():
    for mean, x in [(4, 0), (4, 11), (150, 120), (5000, 5200)]:
        below, above = (two_sided_p(x, mean, mean * (1 + e)) for e in (-1e-12, 1e-12))
        assert below == pytest.approx(above, rel=1e-4)


def test_p_is_a_probability_that_falls_on_both_sides_at_any_scale():
    means = [1e-200, 1e-9, 0.3, 7, 250, 1e5, 1e9, 1e13, 1e19, 1e30]
    for mean, spread in itertools.product(means, [1e-25, 1e-9, 0.4, 1, 3, 1e4, 1e12, 1e24]):
        variance = mean * spread
        steps = mean + math.sqrt(variance) * np.array([-1e3, -9, -2, 0, 0.011, 2, 9, 1e3])
        counts = sorted({0, 1, 10**35, *(max(0, int(x)) for x in steps)})
        p = np.array([two_sided_p(x, mean, variance) for x in counts])
        assert np.all((p >= SMALLEST_P) & (p <= 1)), (mean, spread)
        peak = p.argmax()
        assert np.all(np.diff(p[: peak + 1]) >= -1e-12), (mean, spread)
        assert np.all(np.diff(p[peak:]) <= 1e-12), (mean, spread)


def test_holm_by_hand():
    adjusted = holm([0.04, None, 0.01, 0.03, 0.005, 0.9])
    assert adjusted == pytest.approx([0.09, None, 0.04, 0.09, 0.025, 0.9])
    assert holm([0.6, 0.7]) == [1, 1]


def row(motif, observed, estimate, n_nodes=10):
    network = Network.from_edges([], n_nodes=n_nodes)
    (motif,) = motifs = parse_motifs(motif)
    return tabulate(network, motifs, {motif.name: observed}, [estimate], "w", "e")[0]


def test_a_row_has_z_ratio_probability_and_p():
    result = row("triangle", 12, MotifEstimate(np.float32(4), np.float32(2)))
    assert (result.z, result.ratio, result.probability) == (4, 3, 4 / 120)
    assert result.p_value == result.p_adjusted == pytest.approx(2 * stats.poisson(4).sf(11))
    assert type(result.expected) is float


def test_an_estimators_own_numbers_are_kept():
    result = row("triangle", 12, MotifEstimate(4, 2, probability=0.5, p_value=0.25, sd_error=0.1))
    assert (result.probability, result.p_value, result.sd_error) == (0.5, 0.25, 0.1)


@pytest.mark.parametrize(
    ("motif", "observed", "estimate", "n_nodes"),
    [
        ("triangle", 5, MotifEstimate(4, 0.0), 10),
        ("triangle", 5, MotifEstimate(4, 1e-200), 10),
        ("triangle", 5, MotifEstimate(4), 10),
        ("triangle", 5, MotifEstimate(None, 2), 10),
        ("triangle", 5, MotifEstimate(5, 2, is_test=False), 10),
        ("clique4", 0, MotifEstimate(0, 1), 3),
        ("0-1,1-2,2-3,3-4,4-5", None, MotifEstimate(9, 2), 10),
    ],
)
def test_what_cannot_be_tested_is_none(motif, observed, estimate, n_nodes):
    result = row(motif, observed, estimate, n_nodes)
    assert (result.z, result.p_value, result.p_adjusted) == (None, None, None)
