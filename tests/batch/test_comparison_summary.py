import numpy as np
import pytest
from scipy import stats

from wgraph.evaluation.comparison.result import Comparison
from wgraph.evaluation.comparison.rows import NetworkRow, ScoredNetwork
from wgraph.results import HeldOutScore, Settings

SETTINGS = Settings(3, 0, "uniform", "quick", ("vbem",), ("a", "b", "c"), (), ())


def scored(losses, error=0.0, name="net"):
    """A network with these log losses for the weightings a (the baseline), b, c."""
    base = losses[0]
    rows = [
        NetworkRow(None, name, w, 1, 1.0, x, 0.0, None, None, 0.0, x - base, error, x / base - 1)
        for w, x in zip("abc", losses, strict=False)
    ]
    offsets = error * np.array([-2, -1, 0, 1, 2]) * 2**0.5 if error is not None else [0]
    scores = {
        w: HeldOutScore(w, x, None, None, None, tuple(x + k * (w != "a") for k in offsets), ())
        for w, x in zip("abc", losses, strict=False)
    }
    return ScoredNetwork(tuple(rows), (), 5, SETTINGS, (), scores)


def compared(*networks):
    return Comparison(networks, "a", 5)


def summary_of(*networks):
    return compared(*networks).summary.set_index("weighting")


def test_ties_share_wins_and_ranks():
    summary = summary_of(scored([1, 1 + 1e-9, 2]), scored([3, 2, 1]), scored([1, 1, 1]))
    assert list(summary["wins"]) == pytest.approx([1 / 2 + 1 / 3, 1 / 2 + 1 / 3, 1 + 1 / 3])
    assert list(summary["mean_rank"]) == pytest.approx([6.5 / 3, 5.5 / 3, 2])


def test_the_interval_is_the_paired_t_interval_of_log_ratios_whatever_the_scale():
    ratios = np.array([0.95, 0.97, 0.99, 0.94, 0.98])
    scales = [1, 0.5, 1e-2, 1e-4, 0.2]
    row = summary_of(*(scored([s, s * r]) for s, r in zip(scales, ratios, strict=True))).loc["b"]
    interval = stats.ttest_1samp(np.log(ratios), 0).confidence_interval()
    assert row["difference"] == pytest.approx(stats.gmean(ratios) - 1)
    assert (row["low"], row["high"]) == pytest.approx(tuple(np.expm1(interval)))
    assert row["verdict"] == "better"


@pytest.mark.parametrize(
    ("networks", "verdict", "words"),
    [
        ([scored([1, 0.9], error=0.01)], "better", "b predicts held-out dyads better than a"),
        ([scored([1, 0.98], error=0.01)], "noise", "cannot be told from noise"),
        ([scored([1, 1.1], error=0.01)], "worse", "10.00% higher"),
        ([scored([1, 0.5], error=None)], "noise", "too few dyads"),
        ([scored([1, 1 - 1e-9])] * 20, "same", "to within 0.01%"),
        ([scored([1, 0.9]), scored([1, 1.1])], "noise", "Across 2 networks, no weighting"),
        ([scored([1, 0.98], error=0.05)] * 3, "noise", "cannot be told from noise"),
    ],
)
def test_verdicts_in_plain_words(networks, verdict, words):
    assert list(summary_of(*networks)["verdict"]) == ["baseline", verdict]
    assert words in " ".join(compared(*networks).findings)


def test_pure_noise_is_called_a_difference_about_one_time_in_twenty():
    rng = np.random.default_rng(0)
    verdicts = [
        compared(*(scored([1, x]) for x in np.exp(rng.normal(0, 0.02, 6)))).to_dict()["summary"][1]
        for _ in range(600)
    ]
    assert 0.025 < np.mean([row["verdict"] != "noise" for row in verdicts]) < 0.075


def test_the_last_sentence_says_what_to_use_and_what_it_gains():
    clear = compared(scored([1, 0.9, 0.8], 0.01))
    assert clear.findings[-1] == "Use c: its log loss is 20.0% lower than that of a."
    assert compared(scored([1, 0.99, 1.2], 0.01)).findings[-1].startswith("Keep a")
