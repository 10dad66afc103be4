"""A third party's fitter that has no blocks, by way of the one-file example."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from kind_samples import KINDS, two_groups

import wgraph
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.testing import check_plugin

EXAMPLE = Path(__file__).parents[2] / "examples/wgraph_example/low_rank.py"
LOW_RANK = ("--plugin", EXAMPLE, "--fitter", "low-rank")


@dataclass
class Level(wgraph.Predictive):
    name = "test level"
    chance: float

    def edge_chances(self, first, second):
        return np.full(len(first), self.chance)


class Flat:
    name, version, has_blocks, network_kinds = "flat", 1, False, NETWORK_KINDS

    def fit(self, request):
        return Level((request.network.n_edges + 1) / (request.network.n_observed + 2))


def test_the_kit_passes_it_and_catches_replicates_that_disagree():
    @dataclass
    class Empty(Level):
        name = "test empty"

        def replicate(self, network, rng):
            return network.with_edges([])

    class Wrong(Flat):
        network_kinds = ("undirected", "binary")

        def fit(self, request):
            return Empty(0.5)

    check_plugin(Flat)
    with pytest.raises(AssertionError, match="replicates have 0"):
        check_plugin(Wrong)


@pytest.mark.parametrize("kind", KINDS)
def test_it_predicts_is_scored_and_is_stored(kind, tmp_path):
    network = two_groups(kind, 15)
    analysis = wgraph.analyze(network, fitters=Flat, effort="quick")
    assert not analysis.fits and analysis.blockless_weights["stacking"].tolist() == [1]
    assert "no blocks" in repr(analysis) and "no graphon" in analysis._repr_html_()
    chance = (network.n_edges + 1) / (network.n_dyads + 2)
    assert wgraph.predict(analysis, top=3)["probability"].tolist() == [chance] * 3
    with wgraph.Store(tmp_path / "store.db") as store:
        loaded = store.load(store.save(analysis))
        assert store.query("select best_q from runs")["best_q"].isna().all()
    assert loaded == analysis and list(loaded.replicates(2)) == list(analysis.replicates(2))
    rows = wgraph.compare(
        network, fitters=Flat, baseline="stacking", weightings="stacking", jobs=1
    ).networks
    entropy = -chance * np.log(chance) - (1 - chance) * np.log1p(-chance)
    assert rows["log_loss"].item() == pytest.approx(entropy, rel=0.06)


def test_its_motif_test_has_the_moments_of_a_random_graph():
    analysis = wgraph.analyze(nx.gnm_random_graph(40, 155, 0), fitters=Flat, motifs="triangle")
    (row,), p, triples = analysis.motif_results, 156 / 782, 40 * 39 * 38 / 6
    variance = triples * (p**3 - p**6 + 3 * 37 * (p**5 - p**6))
    assert row.estimator == "conditional" and row.p_value > 0.05
    assert row.expected == pytest.approx(triples * p**3, rel=0.04)
    assert row.sd == pytest.approx(variance**0.5, rel=0.12)


@pytest.mark.slow
def test_stacking_prefers_the_model_that_predicts_better(cli):
    nx.write_edgelist(nx.random_geometric_graph(70, 0.3, seed=1), "space.txt", data=False)
    both = (*LOW_RANK[:3], "low-rank:rank=4,sd=2", "--fitter", "vbem", "--q-max", 3)
    found = json.loads(cli("run", "space.txt", *both, "--json").out)
    assert found["settings"]["weightings"] == ["map", "bma", "stacking"]
    assert found["blockless_fits"][0]["weights"].keys() == {"stacking"}
    assert found["blockless_fits"][0]["weights"]["stacking"] > 0.7
    shown = " ".join(cli("show", 1, "--weighting", "stacking").out.split())
    assert "% to low-rank:rank=4,sd=2 and" in shown and "uses only the plain blocks" in shown
    totals = cli("query", "--csv", "select round(sum(weight), 9) from fit_weights").out
    assert float(totals.split()[-1]) == 3
    alone = wgraph.analyze("space.txt", q_max=3)
    assert wgraph.Store("wgraph.db").load(1).fit_weights["bma"].tolist() == [
        *alone.fit_weights["bma"]
    ]
    for command in (["report", 1], ["export", 1], ["motifs", 1, "--motif", "triangle"]):
        assert cli(*command).status == 0


def test_what_needs_blocks_says_so(cli):
    assert "no graphon" in cli("run", "example:karate", *LOW_RANK).out
    outcome = cli("graphon", 1)
    assert outcome.status and "needs blocks" in outcome.err and "low-rank" in outcome.err
    assert cli("report", 1).status == cli("export", 1).status == 0
    for more in (["--weighting", "bma"], ["--estimator", "calibrated"]):
        assert "needs blocks" in cli("run", "example:karate", *LOW_RANK, *more).err
    unused = cli("run", "example:karate", *LOW_RANK, "--fitter", "vbem", "--weighting", "bma")
    assert "Add --weighting stacking" in unused.err
    assert cli("predict", 1, "--common-neighbours", *LOW_RANK[:2]).status == 0
    assert cli("runs").status == cli("show", 1).status == 0


@pytest.mark.slow
def test_a_new_process_needs_the_plugin_to_predict_and_not_to_show(cli):
    def run(*arguments):
        command = [sys.executable, "-m", "wgraph", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert run("run", "example:karate", "example:florentine", *LOW_RANK, "-j", 2).returncode == 0
    assert run("show", "karate").returncode == 0
    assert "--plugin" in run("predict", "karate").stderr
    assert len(run("predict", "karate", "--csv", *LOW_RANK[:2]).stdout.split()) == 21


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        (Level(1.5), "edge_chances gave 1.5"),
        (Level("high"), "'chance' is not an array of numbers"),
        (Level(np.ones(3)), "failed in edge_chances: ValueError"),
        ([], "not a subclass of wgraph.Predictive"),
    ],
)
def test_a_faulty_model_is_named(model, complaint):
    class Faulty(Flat):
        def fit(self, request):
            return model

    with pytest.raises(wgraph.PluginError, match=f"'flat'.*{complaint}"):
        wgraph.analyze("example:karate", fitters=Faulty)


class FromDraws:
    """The mean number of edges in replicates."""

    name = "from-draws"

    def estimate(self, request):
        if any(w and not fit.draws for fit, w in zip(request.fits, request.weights, strict=True)):
            raise wgraph.InputError("it needs draws")
        mean = np.mean([network.n_edges for network in request.replicates(20)])
        return [wgraph.MotifEstimate(mean) for _ in request.motifs]


def test_an_estimator_that_needs_draws_passes_the_kit_and_spares_other_weightings():
    check_plugin(FromDraws)
    options = {"estimators": FromDraws, "motifs": "edge", "effort": "quick", "q_max": 3}
    analysis = wgraph.analyze("example:karate", weightings=["bma", "sampled"], **options)
    declined, answered = analysis.motif_results
    assert (declined.expected, declined.note) == (
        None,
        "It declined this weighting: it needs draws.",
    )
    assert answered.expected == pytest.approx(78, rel=0.15)
    with pytest.raises(wgraph.InputError, match="it needs draws"):
        wgraph.analyze("example:karate", **options)
