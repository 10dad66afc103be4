"""The distance model and the ensemble, from the arguments to the store, the files and the words."""

import functools
import json
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist
from scipy.special import expit
from storage_targets import target  # noqa: F401

import wgraph
from wgraph import Network, Store
from wgraph.pipeline.plan import make_plan
from wgraph.plugins.fitters import distance
from wgraph.plugins.fitters.sampler import limits
from wgraph.report.screens.summary import summary_lines

NODES, QUICK = 80, {"effort": "quick", "estimators": ()}
HOSTILE = "=<b>$x^$</b>"


@functools.cache
def spatial():
    """A network in the plane where teams matter, its true positions, and its true chances."""
    rng = np.random.default_rng(0)
    places, team = rng.uniform(0, 12, (NODES, 2)), rng.integers(2, size=NODES)
    chances = expit(1.2 + (team[:, None] == team) - cdist(places, places))
    edges = np.argwhere(np.triu(rng.random(chances.shape) < chances, 1))
    names = [HOSTILE, *map(str, range(1, NODES))]
    table = pd.DataFrame({"node": names, "team": np.array(["a", HOSTILE])[team], "x": places[:, 0]})
    network = Network.from_edges(edges, node_names=names)
    return wgraph.read_network(network, attributes=table), places, chances


@functools.cache
def alone():
    return wgraph.analyze(spatial()[0], fitters="distance", covariates=["team"], estimators=())


@functools.cache
def stacked():
    return wgraph.analyze(spatial()[0], weightings=["sampled", "ensemble"], **QUICK)


def said(analysis, weighting=None):
    return " ".join(" ".join(summary_lines(analysis, weighting=weighting)).split())


def test_the_map_the_effect_and_the_chances_are_those_that_were_planted():
    (network, places, chances), analysis = spatial(), alone()
    assert analysis.sampling.converged and not analysis.warnings and not analysis.fits
    found = analysis.positions
    assert list(found["node"]) == list(network.node_names)
    truth, fitted, gap = procrustes(places, found[["x", "y"]])
    assert gap < 0.1
    errors = np.linalg.norm(truth - fitted, axis=1) * np.linalg.norm(found[["x", "y"]])
    assert 0.5 < np.sqrt(np.mean(errors**2) / np.mean(found["sd"] ** 2)) < 1.3
    (effect,) = analysis.effects.itertuples()
    assert 0 < effect.low < 1 < effect.high and analysis.residual_structure is None
    dyads = network.dyads()
    low, high = analysis.predictive().chance_interval(*dyads.T)
    assert np.mean((low <= chances[*dyads.T]) & (chances[*dyads.T] <= high)) > 0.88
    assert "Sharing team multiplies a pair's odds" in said(analysis)
    assert "2 dimensions hold" in said(analysis)


def test_chains_that_are_too_short_say_so_above_the_findings():
    short = wgraph.analyze(spatial()[0], fitters="distance:sweeps=16", estimators=())
    assert not short.sampling.converged
    assert summary_lines(short)[1].startswith("Warning: The chains have not converged")


@pytest.mark.slow
def test_nothing_is_claimed_of_a_network_without_structure():
    network = nx.gnp_random_graph(60, 0.12, seed=1)
    analysis = wgraph.analyze(network, weightings="ensemble", **QUICK)
    assert "no clear layout" in said(analysis) and "better described" not in said(analysis)

    def if_groups_led(own):
        first, *others = own.family_results
        return said(replace(own, family_results=(replace(first, weight=1, probability=1), *others)))

    assert "shows no groups, and is described no better by" in if_groups_led(analysis)
    assert "is described by groups at least as well as by" in if_groups_led(stacked())


def test_the_ensemble_finds_the_space_and_leaves_the_blocks_as_they_were():
    analysis = stacked()
    rows = analysis.families.set_index("family")
    assert list(rows.index) == ["groups", "groups with closure", "a space"]
    assert rows["weight"].sum() == pytest.approx(1) and rows["log_loss"].idxmin() == "a space"
    assert 0.5 < rows.loc["a space", "low"] <= rows.loc["a space", "weight"]
    assert analysis.weighting() == "ensemble"
    assert "better described by a space than" in said(analysis)
    assert "come from groups alone" in said(analysis) and "space" not in said(analysis, "sampled")
    assert list(analysis.mechanisms["mechanism"]) == ["closure"]
    plain = wgraph.analyze(spatial()[0], weightings="sampled", **QUICK)
    assert analysis.best_fit() == analysis.best_fit("sampled") == plain.best_fit()
    u = np.linspace(0.1, 0.9, 4)
    np.testing.assert_allclose(analysis.graphon().mean(u, u), plain.graphon().mean(u, u), 1e-6)


def test_predictions_are_the_weighted_mean_of_the_families():
    analysis, network = stacked(), spatial()[0]
    dyads = network.dyads()
    dyads = dyads[~network.links.contains(*dyads.T)]
    expected = 0
    for row in analysis.families.itertuples():
        own = wgraph.analyze(network, fitters=row.fitter, **QUICK)
        expected += row.weight * own.predictive().edge_chances(*dyads.T)
    np.testing.assert_allclose(analysis.predictive().edge_chances(*dyads.T), expected, 1e-9)
    top = wgraph.predict(analysis, top=10)
    np.testing.assert_allclose(top["probability"], np.sort(expected)[::-1][:10], 1e-9)
    assert (top["low"] < top["probability"]).all() and (top["probability"] < top["high"]).all()
    sizes = [drawn.n_edges for drawn in analysis.replicates(30)]
    assert np.mean(sizes) == pytest.approx(network.n_edges, rel=0.05)
    assert len(wgraph.predict(analysis, top=3, common_neighbours=True)) == 3


@pytest.mark.parametrize(
    ("kind", "fitters"),
    [
        ({"directed": True}, ["sampler", "sampler:closure=true,reciprocity=true", "distance"]),
        ({"sides": [0, 1] * 10}, ["sampler", "distance"]),
        ({"values": [2] * 19}, ["sampler:overdispersed=true", "distance"]),
    ],
)
@pytest.mark.slow
def test_each_kind_of_network_gets_the_families_that_suit_it(kind, fitters):
    network = Network.from_edges(np.array(nx.path_graph(20).edges), **kind)
    analysis = wgraph.analyze(network, weightings="ensemble", **QUICK)
    assert list(analysis.families["fitter"]) == fitters
    assert np.isfinite(wgraph.predict(analysis).select_dtypes("number")).all().all()
    assert next(analysis.replicates(1)).kind == network.kind


def test_a_fitter_with_options_stands_in_for_its_family_and_no_other_weighting_sees_the_rest():
    fitters = ["vbem", "distance:dimensions=2"]
    plan = make_plan(fitters=fitters, weightings=["bma", "stacking", "sampled", "ensemble"])
    plan = plan.suited_to(spatial()[0])
    seen = [sorted(plan.fitters_for(weighting)) for weighting in plan.weightings]
    assert seen == [
        ["vbem"],
        fitters[::-1],
        ["sampler"],
        [fitters[1], "sampler", "sampler:closure=true"],
    ]
    assert plan.suited_to(spatial()[0]) == plan


def test_past_its_size_distance_is_refused_and_the_ensemble_goes_without(monkeypatch):
    large = Network.from_edges([[0, 1]], n_nodes=3001)
    with pytest.raises(wgraph.LimitError, match="4,501,500 pairs is past the limit"):
        wgraph.analyze(large, fitters="distance")
    monkeypatch.setattr(distance, "MOST_PAIRS", 100)
    monkeypatch.setattr(limits, "MOST_UNOBSERVED", 100)
    analysis = wgraph.analyze(spatial()[0], weightings="ensemble", **QUICK)
    assert "leaves out a space" in said(analysis) and "leaves out groups with" in said(analysis)
    assert {fit.fitter for fit in analysis.fits} == {"sampler"} and analysis.families.empty
    with pytest.raises(wgraph.UsageError, match="no positions"):
        wgraph.plot_positions(analysis)


@pytest.mark.parametrize("made", [alone, stacked])
def test_a_run_is_stored_whole_and_sql_sees_its_map(made, target):  # noqa: F811
    analysis = made()
    with Store(target) as store:
        loaded = store.load(store.save(analysis))
        places = store.query("SELECT node, x, y, sd FROM positions").set_index("node")
        families = store.query("SELECT family, weight FROM families")
        (mixed,) = store.query("SELECT converged FROM blockless_fits")["converged"]
    assert loaded == analysis == pickle.loads(pickle.dumps(analysis))
    assert bool(mixed) == analysis._samplings["distance"].converged
    expected = analysis.positions.set_index("node")[["x", "y", "sd"]]
    np.testing.assert_allclose(places.loc[expected.index], expected)
    assert dict(families.to_numpy()) == dict(analysis.families[["family", "weight"]].to_numpy())
    pd.testing.assert_frame_equal(wgraph.predict(loaded), wgraph.predict(analysis))
    assert len(json.loads(json.dumps(loaded.to_dict()))["families"]) == len(families)


@pytest.mark.parametrize("made", [alone, stacked])
def test_files_and_reports_hold_the_map(made, cli, tmp_path):
    analysis = made()
    with Store("wgraph.db") as store:
        store.save(analysis)
    for arguments in (["export", "-o", x] for x in ("g.graphml", "g.gexf", "tables")):
        assert cli(arguments[0], "1", *arguments[1:]).status == 0
    first = analysis.positions.iloc[0]
    for graph in (nx.read_graphml("g.graphml"), nx.read_gexf("g.gexf"), analysis.to_networkx()):
        node = graph.nodes[HOSTILE]
        assert [node["x"], node["y"], node["position_sd"]] == list(first[["x", "y", "sd"]])
        assert node["input_x"] == pytest.approx(spatial()[1][0, 0])
        assert ("block" in node) == bool(analysis.fits)
    place = nx.read_gexf("g.gexf").nodes[HOSTILE]["viz"]["position"]
    assert place["x"] / place["y"] == pytest.approx(first["x"] / first["y"], rel=0.01)
    assert len(pd.read_csv("tables/positions.csv")) == NODES
    assert cli("report", "1", "-o", "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "The map" in page and HOSTILE not in page
    assert ("Which kind of model" in page) == ('id="graphon"' in page) == bool(analysis.fits)


def test_the_map_draws_each_node_where_the_table_puts_it():
    ax = wgraph.plot_positions(alone(), Figure(), attribute="team")
    marks = ax.collections[2]
    np.testing.assert_allclose(marks.get_offsets(), alone().positions[["x", "y"]])
    assert len(np.unique(marks.get_facecolors(), axis=0)) == 2
    assert [text.get_text() for text in ax.get_legend().texts] == [f"team: {HOSTILE}", "a"]
    ax.figure.canvas.draw()
    with pytest.raises(wgraph.UsageError, match="no attribute is called 'teams'"):
        wgraph.plot_positions(alone(), attribute="teams")


def test_turning_the_draws_changes_nothing_on_the_map():
    (fit,), rng = alone().blockless_fits, np.random.default_rng(0)
    turns = np.linalg.qr(rng.normal(size=(len(fit.positions), 6, 6)))[0]
    moved = fit.positions @ turns + rng.normal(size=(len(turns), 1, 6))
    other = replace(
        alone(), blockless_fits=(replace(fit, arrays={**fit.arrays, "positions": moved}),)
    )
    pd.testing.assert_frame_equal(other.positions, alone().positions, atol=1e-6)


def test_a_study_of_graphons_refuses_models_that_have_none(cli):
    for choice in (["--fitter", "distance"], ["--weighting", "ensemble"]):
        assert "a study of graphons needs blocks" in cli("study", *choice).err


@pytest.mark.slow
def test_a_later_run_and_a_comparison_reuse_the_families(cli, monkeypatch):
    run = ["run", "example:karate", "--effort", "quick", "--weighting", "ensemble", "--json"]
    first = json.loads(cli(*run, "--estimator", "empirical").out)
    with monkeypatch.context() as patch:
        patch.setattr(distance.Distance, "fit", lambda *_: pytest.fail("it fitted again"))
        second = json.loads(cli(*run, "--estimator", "conditional").out)
    assert len(first["families"]) == 3 and first["families"] == second["families"]
    with Store("wgraph.db") as store:
        compared = wgraph.compare(
            [store.load(2)], weightings=["ensemble"], baseline="sampled", folds=2
        )
    rows = compared.networks.set_index("weighting")
    assert (
        rows.loc["sampled", "fitters"] == "sampler"
        and "distance" in rows.loc["ensemble", "fitters"]
    )
    assert rows.loc["ensemble", "log_loss"] < 1.1 * rows.loc["sampled", "log_loss"]
