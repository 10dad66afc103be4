"""Stores as each released schema wrote them must stay readable for good."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx
from storage_samples import digest, view_digest

from wgraph import migrations
from wgraph.storage import Store

RELEASED = Path(__file__).with_name("released")


def restored(revision, folder, **options):
    with closing(sqlite3.connect(folder / "old.db")) as connection:
        connection.execute("pragma synchronous = off")
        connection.executescript((RELEASED / f"{revision}.sql").read_text("utf-8"))
    return Store(folder / "old.db", **options)


@pytest.mark.parametrize("revision", migrations.revisions())
def test_once_upgraded_it_has_the_schema_of_a_new_store(revision, tmp_path):
    def schema(store):
        rows = store.query("select name, sql from sqlite_master where sql is not null")
        return {name: sql.split() for name, sql in rows.to_numpy()}

    with restored(revision, tmp_path) as old, Store(tmp_path / "new.db") as new:
        assert schema(old) == schema(new)


@pytest.mark.parametrize("revision", migrations.revisions())
def test_it_loads_the_same_before_its_upgrade(revision, tmp_path):
    with restored(revision, tmp_path, read_only=True) as old:
        before = [old.load(run) for run in old.run_ids()]
    with Store(tmp_path / "old.db") as new:
        assert before and [new.load(run) for run in new.run_ids()] == before


@pytest.mark.parametrize("revision", migrations.revisions()[1:])
def test_it_keeps_its_results(revision, tmp_path):
    with restored(revision, tmp_path) as store:
        found = [digest(store.load(run)) for run in store.run_ids()]
    assert found == json.loads((RELEASED / f"{revision}.json").read_text("utf-8"))


@pytest.mark.parametrize("revision", migrations.revisions()[2:])
def test_its_views_keep_their_rows(revision, tmp_path):
    views = json.loads((RELEASED / f"{revision}.views.json").read_text("utf-8"))
    with restored(revision, tmp_path) as store:
        for name, old in views.items():
            assert view_digest(store, name, old["columns"]) == old, name


def test_schema_0001_keeps_its_results(tmp_path):
    with restored("0001", tmp_path) as store:
        analysis = store.load(1)
        # Run 1 has its memberships in pages, and run 2 has those of two fits packed.
        assert store.load(2) == analysis
        assert store.runs()["tags"].tolist() == [["kept"], []]
        block = store.query(
            "select block from node_blocks where run = 1 and q = 2 and node = 'ada'"
        )
        assert block["block"].tolist() == [1]
        assert store.load_scores(1, 2)[1].fold_aucs == (0.9331550802139037, 0.9630681818181818)
        assert store.load_study_results(1)[1].kl == approx({"triangle": 1.8064988735702614e-05})
        assert store.save(replace(analysis, version="later")) == 4  # run 3 was deleted

    network = analysis.network
    assert (network.name, network.n_nodes, network.n_edges) == ("clubs", 13, 33)
    assert {"éd", "=f"} < set(network.node_names) and network.n_unobserved == 1
    assert network.fingerprint == "9c040428b8fbac407c8e1d27d419772fe8c1c7df5bd2bf6c2087ba772646e99d"
    assert [fit.elbo for fit in analysis.fits] == approx([-54.5499116, -36.6608150, -36.9315866])
    assert (analysis.fits[2].memberships[-1] * 2**24).tolist() == [20, 0, 2**24 - 20]
    assert analysis.fits[1].posterior.eta[0].tolist() == approx([11.99996984, 3.00000173])
    assert analysis.fit_weights["bma"].tolist() == approx([9.653022e-09, 0.5672823, 0.4327177])
    triangle = analysis.motif_results[0]
    assert (triangle.motif, triangle.observed, triangle.sd) == ("triangle", 40, approx(31.6130953))
    assert (analysis.version, analysis.settings.q_max) == ("0.1.0", 3)
