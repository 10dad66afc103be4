import csv
import io
import json
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

import wgraph
from wgraph import Graphon, Partition, PluginError, Posterior, Store, UsageError
from wgraph.evaluation.simulation.graphons import Product
from wgraph.evaluation.study import make_settings
from wgraph.evaluation.study.graph import StudyGraph, bernoulli_kl, coverage, rmse
from wgraph.pipeline.plan import make_plan

SMALL = {"nodes": 40, "rho": 0.1, "lam": [1, 3], "replicates": 2, "q_max": 3, "jobs": 1}
FLAGS = ("--nodes", 40, "--rho", 0.1, "--lam", 3, "--replicates", 2, "--q-max", 3, "-j", 1)


class Counted:
    """One block, counting its calls and failing on request."""

    name, version = "counted", "1"

    def __init__(self, fail_at=None, error=RuntimeError):
        self.calls, self.fail_at, self.error = 0, fail_at, error

    def fit(self, request):
        self.calls += 1
        if self.calls == self.fail_at:
            raise self.error("stop")
        labels = np.zeros(request.network.n_nodes, int)
        return [Partition.from_labels(labels, q) for q in request.q_values]


def untimed(study):
    return study.results.drop(columns="seconds").to_dict("records")


def test_the_default_design_is_the_papers():
    settings = make_settings(make_plan(q_max=10), None, None, None, None, quick=False)
    assert settings.nodes == (100, 147, 215, 316)
    assert np.log10(settings.rho) == pytest.approx([-2, -1.5, -1])
    assert (settings.lam, settings.replicates) == ((1, 2, 3, 5), 100)


def test_a_one_block_study_matches_closed_forms():
    study = wgraph.study(**{**SMALL, "q_max": 1, "weightings": "bma", "seed": 4})
    divergence = study.kl.set_index(["lam", "replicate", "motif"])["kl"]
    for row in study.results.itertuples():
        edges = StudyGraph(40, 0.1, row.lam, row.replicate).sample(4).n_edges
        law = stats.beta(edges + 1, 780 - edges + 1)
        spread = (0.1 * row.lam**2 / (2 * row.lam - 1)) ** 2 - 0.1**2
        assert row.rmse == pytest.approx(np.sqrt(spread + (law.mean() - 0.1) ** 2), rel=1e-3)
        true, found = (0.1 * row.lam**2 / (2 * row.lam - 1)) ** 3, law.moment(3)
        expected = stats.entropy([true, 1 - true], [found, 1 - found])
        assert divergence[row.lam, row.replicate, "triangle"] == pytest.approx(expected, rel=1e-6)
    assert study.results["rmse"].nunique() == 4


def test_coverage_is_the_share_of_the_square_inside_the_band():
    estimate = Graphon([Posterior([10.0], [[3.0]], [[12.0]])])
    low, high = stats.beta(3, 12).ppf([0.025, 0.975]) / 0.8

    def area_below(t):
        return t - t * np.log(t)

    exact = area_below(high) - area_below(low)
    assert coverage(estimate, Product(0.2, 2)) == pytest.approx(exact, abs=0.02)
    assert rmse(estimate, Product(0.2, 1)) == pytest.approx(0, abs=1e-12)


def test_kl_keeps_its_digits_for_rare_motifs():
    true, found = Decimal("1e-14"), Decimal("1.1e-14")
    exact = true * (true / found).ln() + (1 - true) * ((1 - true) / (1 - found)).ln()
    assert bernoulli_kl(1e-14, 1.1e-14) == pytest.approx(float(exact), rel=1e-6, abs=0)
    assert bernoulli_kl(1.0, 0.5) == bernoulli_kl(0.0, 0.5) == pytest.approx(np.log(2))


def test_the_tables_agree_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = wgraph.study(**{**SMALL, "lam": [1, 3, 5], "fitters": ["vbem", "degree"]})
    assert not list(tmp_path.iterdir())
    assert study.skipped == ((0.1, 5),)
    assert any("not a graphon" in sentence for sentence in study.findings)
    assert (len(study.results), len(study.kl), len(study.q_posterior)) == (8, 8 * 9, 4 * 3)
    cell = ["lam", "weighting"]
    assert study.q_posterior.groupby(cell)["weight"].sum().tolist() == pytest.approx([1] * 4)
    medians = study.results.groupby(cell, sort=False)["rmse"].median()
    assert study.summary["rmse"].tolist() == pytest.approx(medians.tolist())


def test_a_result_depends_on_neither_the_jobs_nor_the_rest_of_the_design():
    whole = untimed(wgraph.study(**SMALL))
    assert untimed(wgraph.study(**{**SMALL, "jobs": 2, "lam": [3, 1]})) == whole
    assert untimed(wgraph.study(**{**SMALL, "lam": 3, "replicates": 1})) == whole[4:6]


@pytest.mark.parametrize(
    ("error", "raised"), [(RuntimeError, PluginError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_an_interrupted_study_resumes(tmp_path, error, raised):
    path, fitter = tmp_path / "study.db", Counted()
    with pytest.raises(raised):
        wgraph.study(**SMALL, fitters=Counted(4, error), store=path)
    resumed = wgraph.study(**SMALL, fitters=fitter, store=path)
    assert fitter.calls == 1
    fresh = wgraph.study(**SMALL, fitters=Counted())
    assert untimed(resumed) == untimed(fresh)
    assert resumed.kl.equals(fresh.kl)


def test_a_larger_design_reuses_graphs_and_another_method_does_not(tmp_path):
    fitter = Counted()
    with Store(tmp_path / "study.db") as store:

        def calls(**changes):
            fitter.calls = 0
            study = wgraph.study(**{**SMALL, **changes}, fitters=fitter, store=store)
            return fitter.calls, len(study.results) // 2

        assert calls() == (4, 4)
        assert calls(replicates=3) == (2, 6)
        assert calls(replicates=1) == (0, 2)
        assert calls(prior="jeffreys") == calls(seed=1) == calls(force=True) == (4, 4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lam": 5}, "not a graphon"),
        ({"lam": [0.5, 2]}, "lam must be at least 1"),
        ({"rho": [0.1, 2]}, "rho must be from 0 to 1"),
        ({"nodes": []}, "at least one value"),
        ({"nodes": 1}, "nodes must be at least 2"),
        ({"replicates": 0}, "replicates"),
        ({"store": True}, "store must be"),
    ],
)
def test_a_wrong_design_is_refused(change, message):
    with pytest.raises(UsageError, match=message):
        wgraph.study(**{**SMALL, **change})


def test_the_command_prints_a_table_json_and_csv_from_one_stored_study(cli):
    first = cli("study", *FLAGS, "--lam", 5)
    assert first.status == 0
    assert "KL triangle" in first.out and "not a graphon" in first.out
    again = cli("study", *FLAGS, "--json")
    assert "Reusing 2 of 2 graphs" in again.err
    results = json.loads(again.out)["results"]
    rows = list(csv.DictReader(io.StringIO(cli("study", *FLAGS, "--csv").out)))
    assert [float(row["kl_paw"]) for row in rows] == [row["kl"]["paw"] for row in results]
    assert [float(row["rmse"]) for row in rows] == [row["rmse"] for row in results]


@pytest.mark.parametrize("flags", [("--rho", 0.1, "--lam", 5), ("--json", "--csv")])
def test_wrong_usage_leaves_no_store_behind(cli, tmp_path, flags):
    assert cli("study", *flags).status == 2
    assert not list(tmp_path.iterdir())
