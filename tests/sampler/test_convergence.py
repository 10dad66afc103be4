"""Chains run until they agree, and whatever shows a run says so first if they do not."""

import dataclasses
import html
import re
import sys

import arviz
import numpy as np
import pytest
from kind_samples import two_groups

import wgraph
from wgraph.plugins.fitters import schedule
from wgraph.plugins.fitters.sampler import budget
from wgraph.plugins.fitters.sampler.consensus import _with_every_block
from wgraph.plugins.fitters.sampler.starts import far_apart
from wgraph.report.words.findings import doubts

SHORT = "sampler:sweeps=16"
JUDGED = ["log_likelihood", "effective_blocks"]


def sampled(network="example:karate", **options):
    return wgraph.analyze(network, **{"weightings": "sampled", "estimators": (), **options})


@pytest.fixture(scope="module")
def karate():
    return sampled()


@pytest.fixture(scope="module")
def cut_short():
    return sampled("example:lesmis", fitters=SHORT)


def worst_by_arviz(analysis):
    data = analysis.to_arviz()
    r_hat, size = arviz.rhat(data, var_names=JUDGED), arviz.ess(data, var_names=JUDGED)
    return max(float(r_hat[x]) for x in JUDGED), min(float(size[x]) for x in JUDGED)


def test_arviz_reaches_the_same_verdict(karate, cut_short):
    for analysis in (karate, cut_short):
        found, (r_hat, size) = analysis.sampling, worst_by_arviz(analysis)
        assert (found.r_hat, found.effective_samples) == pytest.approx((r_hat, size))
        assert found.converged == (r_hat <= 1.05 and size >= 100) == (analysis is karate)
        blocks = analysis.to_arviz().posterior["blocks"]
        assert blocks.dims == ("chain", "draw") and np.array_equal(blocks, found.traces["blocks"])


def test_to_arviz_says_what_it_lacks(karate, monkeypatch):
    with pytest.raises(wgraph.UsageError, match="no draws"):
        sampled(weightings="bma", q_max=2).to_arviz()
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(wgraph.WgraphError, match=r"wgraph\[arviz\]"):
        karate.to_arviz()


def test_thorough_chains_meet_the_higher_standard():
    analysis = sampled(effort="thorough")
    r_hat, size = worst_by_arviz(analysis)
    assert r_hat <= 1.01 and size >= 400 and not analysis.warnings


def test_seeds_agree_within_their_monte_carlo_errors(karate):
    first, second = karate.sampling.summaries, sampled(seed=1).sampling.summaries
    for name in ("blocks", "degree_corrected", "log_likelihood"):
        error = np.hypot(first[name]["mc_error"], second[name]["mc_error"])
        assert 0 < abs(first[name]["mean"] - second[name]["mean"]) < 3.5 * error


def test_threads_do_not_change_a_run_of_many_rounds():
    one, two = (sampled(seed=2, fitters="sampler:sweeps=1200", jobs=jobs) for jobs in (1, 2))
    assert one.fits == two.fits and one.sampling.sweeps == pytest.approx(1200, rel=0.1)


def test_chains_stop_at_the_cap(monkeypatch):
    never = budget.Standard(1.0, 1e9)
    lengths = []
    for cap in (3e8, 6e8):
        effort = dataclasses.replace(budget.EFFORTS["default"], cap=cap, aim=never)
        monkeypatch.setitem(budget.EFFORTS, "default", effort)
        lengths.append(sampled().sampling.sweeps)
    assert 1.5 < lengths[1] / lengths[0] < 2.6


@pytest.mark.parametrize("draws", [9, 96, 288])
def test_no_round_needs_a_draw_that_was_dropped(draws):
    rounds = schedule.rounds(640, draws)
    before = next(rounds)
    for _, stops in zip(range(12), rounds, strict=False):
        assert {stop for stop in stops if stop <= before[-1]} <= set(before)
        assert stops[-1] > before[-1] and stops[0] - stops.step == stops[-1] // 4
        before = stops


@pytest.mark.parametrize("pairs", ["undirected", "directed", "bipartite"])
def test_chains_start_far_apart(pairs):
    network = two_groups((pairs, "binary"), 64)
    starts = far_apart(network, 200, np.random.default_rng(0))
    sizes = [np.bincount(next(starts)) for _ in range(4)]
    assert all(each.all() for each in sizes)
    assert min(map(len, sizes)) == network.fewest_blocks and max(map(len, sizes)) >= 14


def test_a_block_cost_of_zero_allows_more_blocks(karate):
    free = sampled(fitters="sampler:block_cost=0").sampling.summaries["blocks"]
    assert free["mean"] > karate.sampling.summaries["blocks"]["mean"] + 3 * free["mc_error"]
    with pytest.raises(wgraph.UsageError, match="block_cost"):
        sampled(fitters="sampler:block_cost=-1")


def test_no_consensus_has_an_empty_block(karate, cut_short):
    assert all(fit.n_occupied == fit.q for fit in (*karate.fits, *cut_short.fits))


def test_an_empty_block_takes_the_nearest_node_of_its_side():
    shares = np.array([[0.9, 0.1, 0], [0.6, 0.4, 0], [0.8, 0.2, 0], [0, 0, 1], [0, 0, 1]])
    sides = np.array([0, 0, 0, 1, 1])[:, None]
    filled = _with_every_block(shares.copy(), sides == [0, 0, 1])
    assert filled.argmax(axis=1).tolist() == [0, 1, 0, 2, 2]
    np.testing.assert_allclose(filled, [shares[0], [0.5, 0.5, 0], *shares[2:]], atol=1e-3)
    unvoted = _with_every_block(np.eye(3)[[0, 0, 0, 1, 1]], sides == [0, 1, 1])
    assert np.bincount(unvoted.argmax(axis=1)[3:]).tolist() == [0, 1, 1]


def test_the_doubt_comes_first_and_once(cut_short, cli, tmp_path):
    with wgraph.Store("wgraph.db") as store:
        store.save(cut_short)
    warning, agreed = doubts(cut_short)
    stored = cut_short.warnings[0].replace(f" of {cut_short.sampling.fitter}", "")
    assert stored == warning and "have not converged" in warning
    shown = " ".join(cli("show", "1").out.split("\n", 1)[1].split())
    assert shown.startswith(f"Warning: {warning} {agreed}") and shown.count(warning) == 1
    cli("report", "1", "-o", "r.html")
    for page in ((tmp_path / "r.html").read_text("utf-8"), cut_short._repr_html_()):
        words = html.unescape(page)
        assert words.index(warning) < words.index(agreed) < words.index("The partition that best")


def test_a_converged_run_raises_no_doubt(karate):
    assert not doubts(karate) and not karate.warnings


def test_what_the_chains_agree_on_is_true_of_the_draws(cut_short):
    agreed, blocks = doubts(cut_short)[1], cut_short.sampling.traces["blocks"]
    means = blocks.mean(axis=1)
    assert f"means are {means.min():.1f} to {means.max():.1f}." in agreed
    least = int(re.search(r"at least (\d+) blocks", agreed)[1])
    assert np.mean(blocks >= least, axis=1).min() >= 0.95
    usual = []
    for chain in range(4):
        labels = np.vstack([fit.draws.labels[fit.draws.chain == chain] for fit in cut_short.fits])
        usual.append(np.triu((labels[:, :, None] == labels[:, None]).mean(axis=0) > 0.5, 1))
    assert f"{np.all(usual, axis=0).sum() / (np.sum(usual) / 4):.0%} are usually" in agreed


@pytest.mark.slow
def test_compare_says_first_that_chains_have_not_converged(cli):
    options = "--fitter", "vbem", "--fitter", SHORT, "--folds", "2", "--q-max", "8"
    shown = cli(
        "compare", "example:lesmis", "--weighting", "bma", "--weighting", "sampled", *options
    )
    assert shown.out.startswith("Warning: The chains of sampled have not converged on lesmis")
    assert "number of blocks" in shown.out or "at least" in shown.out
    assert shown.out.count("have not converged") == 1


@pytest.mark.slow
def test_a_comparison_marks_the_rows_that_have_not_converged(karate, cut_short):
    found = wgraph.compare([karate, cut_short], weightings=["sampled"], folds=2)
    assert found.networks.query("weighting == 'sampled'")["converged"].tolist() == [True, False]
    assert "have not converged on lesmis," in found.findings[0]
