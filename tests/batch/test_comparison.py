import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

import wgraph
from wgraph.core.graphons.graphon import midpoints
from wgraph.core.runtime.errors import StoreError
from wgraph.results import HeldOutScore
from wgraph.storage import Store

SETTINGS = {"q_max": 3, "effort": "quick", "motifs": "triangle"}
QUICK = ("--q-max", 3, "--effort", "quick", "--motif", "triangle")
HERE = ("--jobs", 1, "--folds", 2)


def compare(networks=None, **options):
    return wgraph.compare(networks, **{"jobs": 1, "folds": 2, **options})


def forbid_work(monkeypatch):
    def refuse(*arguments):
        raise AssertionError("this was to be reused")

    monkeypatch.setattr("wgraph.evaluation.comparison.work._perform", refuse)


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "wgraph.db") as opened:
        yield opened


def test_rows_agree_with_the_analysis_and_nothing_is_written(planted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    network = planted(24, 1, within=0.4)
    comparison = compare(network, weightings=["bma", "icl"], **SETTINGS)
    analysis = wgraph.analyze(network, weightings=["map", "bma", "icl"], **SETTINGS)
    rows, u = comparison.networks.set_index("weighting"), midpoints(100)
    assert list(rows.index) == ["map", "bma", "icl"]
    assert rows["run"].isna().all()
    for weighting, row in rows.iterrows():
        one, base = (analysis.graphon(w).mean(u[:, None], u) for w in (weighting, "map"))
        assert row["graphon_distance"] == pytest.approx(np.sqrt(np.mean((one - base) ** 2)), 1e-3)
        assert row["best_q"] == analysis.best_fit(weighting).q
        assert row["effective_models"] == pytest.approx(
            1 / (analysis.weights[weighting] ** 2).sum()
        )
        assert row["loss_difference"] == row["log_loss"] - rows.loc["map", "log_loss"]
    assert rows.loc["bma", "graphon_distance"] > 0
    keys = ["weighting", "estimator", "motif"]
    assert comparison.motifs.set_index(keys)["z"].to_dict() == (
        analysis.motifs.set_index(keys)["z"].to_dict()
    )
    assert compare(analysis).to_dict() == comparison.to_dict()
    assert not list(tmp_path.iterdir())


def test_a_bad_weighting_is_called_worse(planted):
    class OneBlock:
        name = "one-block"

        def weigh(self, request):
            return [float(fit.q == 1) for fit in request.fits]

    networks = [planted(40, seed, within=0.7) for seed in range(4)]
    summary = compare(networks, weightings=OneBlock(), **SETTINGS).summary
    assert summary[["wins", "mean_rank", "verdict"]].to_numpy().tolist() == [
        [4, 1, "baseline"],
        [0, 2, "worse"],
    ]


def test_workers_and_order_do_not_change_the_result(planted):
    networks = [planted(24, seed) for seed in range(3)]
    here, there = compare(networks, **SETTINGS), compare(networks[::-1], jobs=2, **SETTINGS)
    assert there.to_dict()["summary"] == here.to_dict()["summary"]
    assert sorted(map(str, there.to_dict()["networks"])) == sorted(
        map(str, here.to_dict()["networks"])
    )


def test_namesakes_stay_apart_copies_count_once_and_failures_are_named(planted):
    one, other = (replace(planted(20, seed), name="net") for seed in range(2))
    comparison = compare([one, other, replace(one, name="copy"), "missing.txt"], **SETTINGS)
    assert list(comparison.networks["network"].unique()) == ["net", "net (2)"]
    assert list(comparison.failures) == ["missing.txt"]
    assert set(compare({"mine": one}, **SETTINGS).networks["network"]) == {"mine"}
    with pytest.raises(wgraph.InputError, match="missing"):
        compare("missing.txt")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give networks"),
        ({"networks": []}, "no network"),
        ({"networks": [1]}, "give the store"),
        ({"networks": "example:karate", "tags": "a"}, "either networks or tags"),
        ({"networks": "example:karate", "folds": 1}, "at least 2"),
        ({"networks": "example:karate", "baseline": "mapp"}, "Did you mean 'map'"),
    ],
)
def test_wrong_arguments(options, message):
    with pytest.raises(wgraph.UsageError, match=message):
        compare(**options)


def test_scores_are_stored_and_reused(planted, store, monkeypatch):
    network = planted(24, 0)
    first = compare(network, store=store, **SETTINGS).to_dict()
    assert [score.weighting for score in store.load_scores(1, 2)] == ["map", "bma"]
    forbid_work(monkeypatch)
    assert compare(network, store=store, **SETTINGS).to_dict() == first
    assert compare(store=store.name).to_dict() == first
    assert compare(["planted0"], store=store).to_dict() == first
    for change in ({"force": True}, {"folds": 3}, {"seed": 1}):
        with pytest.raises(AssertionError, match="reused"):
            compare(store=store, **change)
    assert store.run_ids() == [1]


def test_what_stored_runs_lack_is_made_from_their_networks(planted, store, monkeypatch):
    network = planted(24, 0)
    store.save(wgraph.analyze(network, seed=5, prior="jeffreys", **SETTINGS), tags="mine")
    store.save(wgraph.analyze(planted(24, 1), **SETTINGS))
    asked = {"weightings": "icl", "fitters": ["vbem", "degree"]}
    stored = compare(store=store, tags="mine", **asked)
    direct = compare(network, seed=5, prior="jeffreys", **asked, **SETTINGS)
    assert list(stored.networks["run"]) == [3, 3]
    assert [(s.seed, s.fitters) for s in stored.settings] == [(5, ("vbem", "degree"))]
    assert stored.networks.drop(columns="run").equals(direct.networks.drop(columns="run"))
    forbid_work(monkeypatch)
    assert compare(store=store, tags="mine", **asked).to_dict() == stored.to_dict()


def test_stored_runs_are_compared_on_the_weightings_they_share(planted, store):
    for seed, weightings in enumerate([["icl", "map", "bma"], ["map", "icl"]]):
        store.save(wgraph.analyze(planted(20, seed), weightings=weightings, **SETTINGS))
    assert list(compare(store=store, baseline="icl").summary["weighting"]) == ["icl", "map"]
    assert store.run_ids() == [1, 2]


def test_a_run_of_another_version_gets_no_scores_from_this_one(planted, store):
    store.save(replace(wgraph.analyze(planted(20, 0), **SETTINGS), version="0.0.1"))
    assert list(compare(store=store).networks["run"]) == [2, 2]
    assert store.load_scores(1, 2) == []


def test_a_read_only_store_is_compared_with_a_warning(planted, store, caplog):
    store.save(wgraph.analyze(planted(20, 0), **SETTINGS))
    with Store(store.name, read_only=True) as read_only:
        assert len(compare(store=read_only).networks) == 2
    assert caplog.text.count("not stored") == 1


def test_a_missing_store_is_not_created(cli, tmp_path):
    assert cli("compare").status == 1
    assert cli("compare", "missing.txt").status == 1
    with pytest.raises(StoreError):
        compare(store=tmp_path / "other.db")
    assert not list(tmp_path.iterdir())


def test_a_run_whose_plugin_is_gone_or_edited(cli, folder_of, weighting_file):
    plugin, path = weighting_file(), folder_of(1) / "g0.txt"
    cli("run", path, *QUICK, "--plugin", plugin, "--weighting", "map", "--weighting", "even")
    refused = cli("compare", *HERE)
    assert refused.status == 1
    assert refused.err.startswith("Error: run 1: ")
    assert "'even'" in refused.err
    assert "--plugin" in refused.err

    scored = cli("compare", *HERE, "--plugin", plugin, "--json")
    assert cli("compare", *HERE, "--json").out == scored.out
    weighting_file("edited = True")
    edited = cli("compare", *HERE, "--plugin", plugin, "--weighting", "even", "--json")
    assert [json.loads(o.out)["networks"][0]["run"] for o in (scored, edited)] == [1, 2]


def test_the_command_in_every_format(cli, folder_of, tmp_path):
    folder = folder_of(2)
    (folder / "g0.txt").rename(folder / "=1+1.txt")
    (folder / "empty.txt").write_text("")
    table = cli("compare", folder, *QUICK, *HERE, "--report", "comparison.html")
    assert table.status == 1
    assert "empty.txt" in table.err
    assert "Across 2 networks" in table.out
    assert "Across 2 networks" in (tmp_path / "comparison.html").read_text()

    found = json.loads(cli("compare", *HERE, "--json").out)
    rows = list(csv.DictReader(io.StringIO(cli("compare", *HERE, "--csv").out)))
    assert [row["network"] for row in rows] == ["'=1+1", "'=1+1", "g1", "g1"]
    assert [float(row["log_loss"]) for row in rows] == [r["log_loss"] for r in found["networks"]]
    assert float(rows[0]["z posterior triangle"]) == found["motifs"][0]["z"]
    assert cli("compare", *HERE, "--csv", "--summary").out.startswith("weighting,wins,mean_rank")
    assert "no run tagged x" in cli("compare", "--tag", "x").err


SHORT = {"effort": "quick", "folds": 2, "estimators": (), "jobs": 1}


def losses(comparison):
    return comparison.networks.set_index("weighting")["log_loss"].to_dict()


@pytest.mark.parametrize("asked", [["bma", "sampled"], ["bma"], ["stacking"], ["sampled"]])
@pytest.mark.slow
def test_a_weighting_scores_the_same_however_it_is_reached(planted, asked, tmp_path):
    network = planted(30, 1)
    alone = {x: losses(wgraph.compare(network, weightings=x, baseline=x, **SHORT)) for x in asked}
    expected = losses(wgraph.compare(network, weightings="map", **SHORT))
    expected |= {label: found[label] for label, found in alone.items()}
    sampled = wgraph.analyze(network, weightings="sampled", effort="quick", estimators=())
    for source in (network, sampled):
        assert losses(wgraph.compare(source, weightings=asked, **SHORT)) == expected


def test_scores_that_were_stored_under_the_wrong_name_are_not_reused(planted, tmp_path):
    network, both = planted(30, 1), ["bma", "sampled"]
    mixed_up = {"fitters": "sampler", "weightings": both, "effort": "quick", "estimators": ()}
    with wgraph.Store(tmp_path / "old.db") as store:
        run = store.save(wgraph.analyze(network, **mixed_up))
        wrong = [HeldOutScore(x, 9.0, None, None, None, (9.0, 9.0), (None, None)) for x in both]
        store.save_scores(run, wrong)
        found = wgraph.compare(run, store=store, baseline="bma", folds=2, jobs=1)
    assert losses(found) == losses(
        wgraph.compare(network, weightings=both, baseline="bma", **SHORT)
    )
    assert found.networks["fitters"].tolist() == ["vbem", "sampler"]


@pytest.mark.parametrize("fitter", ["sampler", "degree"])
def test_the_table_names_a_fitter_that_is_not_the_usual(cli, fitter):
    options = "--fitter", fitter, "--weighting", "bma", "--effort", "quick", "--folds", 2, "-j", 1
    shown = cli("compare", "example:florentine", *options).out
    assert f"bma ({fitter})" in shown and f"map ({fitter})" in shown


@pytest.mark.parametrize("more", [(), ("--weighting", "bma")])
@pytest.mark.parametrize("kind", ["node", "dyad"])
@pytest.mark.slow
def test_covariates_bring_the_weighting_that_has_them(cli, planted, tmp_path, kind, more):
    network = planted(20, 2)
    (tmp_path / "net.txt").write_text("".join(f"n{i} n{j}\n" for i, j in network.edges))
    (tmp_path / "nodes.csv").write_text(
        "id,team\n" + "".join(f"n{i},t{i % 2}\n" for i in range(20))
    )
    pairs = "".join(f"n{i},n{j},{(i + j) % 2}\n" for i, j in network.dyads())
    (tmp_path / "pairs.csv").write_text(f"a,b,apart\n{pairs}")
    given = {
        "node": "--attributes nodes.csv --covariate team",
        "dyad": "--dyad-covariates pairs.csv",
    }
    options = *given[kind].split(), *more, "--effort", "quick", "--folds", 2, "-j", 1, "--json"
    rows = json.loads(cli("compare", "net.txt", *options).out)["networks"]
    assert [(row["weighting"], row["fitters"]) for row in rows] == [
        ("map", "vbem"),
        ("bma", "vbem"),
        ("sampled", "sampler"),
    ]
    described = wgraph.read_network("net.txt", attributes="nodes.csv", covariates="team")
    assert "sampled" in losses(wgraph.compare(described, **SHORT))
