import json
import re
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import wgraph
from wgraph.pipeline import memory
from wgraph.report.screens.summary import summary_lines
from wgraph.report.words.findings import findings

DEGENERATE = {
    "empty": nx.empty_graph(7),
    "complete": nx.complete_graph(6),
    "star": nx.star_graph(9),
    "two linked nodes": nx.path_graph(2),
    "two unlinked nodes": nx.empty_graph(2),
    "three nodes": nx.path_graph(3),
    "components": nx.disjoint_union_all(
        [nx.complete_graph(5), nx.cycle_graph(4), nx.path_graph(2)]
    ),
    "mostly isolated": nx.disjoint_union(nx.path_graph(2), nx.empty_graph(20)),
}
EVERYTHING = {
    "fitters": ["vbem", "gibbs:sweeps=20", "spectral", "degree"],
    "weightings": ["map", "bma", "bma-relabel", "icl"],
    "estimators": ["posterior", "conditional", "predictive", "point", "empirical"],
}


@pytest.fixture(scope="module")
def karate():
    return wgraph.analyze("example:karate", q_max=6)


@pytest.mark.parametrize("graph", DEGENERATE.values(), ids=DEGENERATE)
def test_degenerate_graphs_give_finite_results_or_null(graph):
    analysis = wgraph.analyze(graph, q_max=8, **EVERYTHING)
    result = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    assert {fit["q"] for fit in result["fits"]} == set(range(1, min(8, len(graph)) + 1))
    for row in result["motifs"]:
        if wgraph.Motif.parse(row["motif"]).n_nodes > len(graph) or not row["sd"]:
            assert (row["z"], row["p_value"]) == (None, None)
    for weighting, weights in analysis.fit_weights.items():
        assert weights.sum() == pytest.approx(1)
        graphon, grid = analysis.graphon(weighting), np.linspace(0, 1, 4)
        values = [graphon.mean(grid[:, None], grid), graphon.sd(grid[:, None], grid)]
        assert np.all((np.array(values) > 0) & (np.array(values) < 1))
    assert not re.search(r"\b(nan|inf)\b", "\n".join(summary_lines(analysis)))


def test_q_max_above_the_number_of_nodes_is_cut_and_said():
    analysis = wgraph.analyze(nx.path_graph(3), q_max=50)
    assert [fit.q for fit in analysis.fits] == [1, 2, 3]
    assert "Q stops at 3" in analysis.warnings[0]


@pytest.mark.parametrize("nodes", [0, 1])
def test_fewer_than_two_nodes_is_a_clear_error(nodes):
    with pytest.raises(wgraph.InputError, match="node"):
        wgraph.analyze(nx.empty_graph(nodes))


def test_the_same_seed_gives_the_same_analysis_on_any_number_of_threads(karate):
    again = wgraph.analyze("example:karate", q_max=6, jobs=1)
    assert replace(again, seconds=karate.seconds) == karate


def test_other_plugins_in_a_run_do_not_change_its_fits(karate):
    both = wgraph.fit("example:karate", q_max=6, fitters=["spectral", "vbem"])
    assert tuple(both[6:]) == karate.fits


def test_q_grows_until_the_bound_has_peaked():
    cliques = nx.ring_of_cliques(12, 10)
    analysis = wgraph.analyze(cliques, estimators=[])
    assert (analysis.best_fit().q, len(analysis.fits), analysis.warnings) == (12, 20, ())
    cut_short = wgraph.analyze(cliques, q_max=5, estimators=[])
    assert "The largest Q tried, 5, carries weight" in cut_short.warnings[0]


def test_every_output_agrees_on_the_number_of_blocks(karate):
    best = karate.best_fit()
    assert karate.weights.set_index("q")["bma"].idxmax() == best.q
    assert best.memberships.shape[1] == best.posterior.a.size == best.q
    assert karate.blocks()["block"].nunique() == best.n_occupied == best.q
    assert f"has {best.q} blocks" in " ".join(map(str.strip, summary_lines(karate)))
    assert f"Q = {best.q}" in repr(karate)
    assert f"Q = {best.q}" in repr(karate.graphon())


def test_the_averaged_graphon_is_the_weighted_sum_of_the_fits(karate):
    means = [karate.graphon(q=q).mean(0.4, 0.9) for q in range(1, 7)]
    assert karate.graphon("bma").mean(0.4, 0.9) == pytest.approx(
        karate.fit_weights["bma"] @ means, abs=1e-6
    )


def test_the_summary_fits_one_screen(karate, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = summary_lines(karate, run=1)
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 80


def test_new_motifs_on_an_analysis_equal_those_of_a_new_run(karate):
    asked = {"motifs": ["triangle", "0-1,1-2,2-3,3-4"], "estimators": ["predictive"]}
    added = wgraph.estimate_motifs(karate, **asked)
    assert added.motif_results == wgraph.analyze("example:karate", q_max=6, **asked).motif_results


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"q_max": 0}, "q_max must be at least 1"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"effort": "hard"}, "effort must be one of"),
        ({"prior": "flat"}, "unknown prior"),
        ({"weightings": ["bam"]}, "Did you mean 'bma'"),
        ({"fitters": []}, "at least one fitter"),
    ],
)
def test_wrong_arguments_are_named(arguments, message):
    with pytest.raises(wgraph.UsageError, match=message):
        wgraph.analyze("example:karate", **arguments)


def test_work_past_the_memory_is_refused_with_a_q_max_that_fits(monkeypatch):
    network = wgraph.read_network("example:karate")
    monkeypatch.setattr(memory, "memory_limit", lambda: memory.memory_needed(network, 4, 1))
    with pytest.raises(wgraph.LimitError, match="Use --q-max 4 or less"):
        wgraph.fit(network, q_max=20)


def test_the_library_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wgraph.analyze("example:florentine", q_max=3)
    assert not list(tmp_path.iterdir())


def test_importing_and_help_load_nothing_heavy():
    code = (
        "import sys, wgraph, wgraph.cli\n"
        "try: wgraph.cli.main(['--help'])\n"
        "except SystemExit: print({'numba', 'numpy', 'pandas', 'sqlalchemy'} & set(sys.modules))"
    )
    finished = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert finished.stdout.splitlines()[-1] == "set()"


def test_progress_never_goes_back():
    shares = {}
    wgraph.analyze(
        "example:florentine",
        weightings=["bma", "stacking", "sampled"],
        q_max=4,
        progress=lambda what, share: shares.setdefault(what, []).append(share),
    )
    assert len(shares["Fitter sampler"]) > 3 and len(shares["Estimator calibrated"]) > 3
    assert all(own == sorted(own) and own[-1] <= 1 for own in shares.values())


def test_a_two_mode_network_says_that_it_cannot_have_one_block():
    network = wgraph.Network.from_edges([(0, 2), (1, 2), (1, 3)], sides=[0, 0, 1, 1])
    analysis = wgraph.analyze(network, q_max=1, estimators=())
    assert "Q is 2 and not 1: it counts a block on each side." in analysis.warnings


def test_a_chance_too_small_to_hold_is_zero():
    class Never(wgraph.Predictive):
        name = "test never"
        arrays = dict

        def edge_chances(self, first, second):
            return 0.0 * first

    class Fitter:
        name, has_blocks = "never", False

        def fit(self, request):
            return Never()

    analysis = wgraph.analyze("example:karate", fitters=Fitter, estimators=())
    assert wgraph.predict(analysis, top=1)["probability"].tolist() == [0]


@pytest.mark.parametrize("blank", ["", "NA"])
def test_an_attribute_with_no_values_is_named(tmp_path, blank):
    (tmp_path / "nodes.csv").write_text(f"id,age,team,\na,{blank},x,\nb,{blank},y,\n")
    network = wgraph.read_network([("a", "b")], attributes=tmp_path / "nodes.csv")
    assert list(network.attributes) == ["team"]
    assert "Dropped 1 attribute with no value for any node ('age')." in network.provenance.notes


@pytest.mark.parametrize("weighting", ["bma", "sampled"])
def test_one_block_is_said_to_win_only_if_more_were_tried(weighting):
    network = wgraph.simulate("product", 60, rho=0.2, lam=1)
    for q_max in (1, 3):
        analysis = wgraph.analyze(network, weightings=weighting, q_max=q_max, estimators=())
        assert ("no grouping does better" in findings(analysis)[0]) == (q_max > 1)
