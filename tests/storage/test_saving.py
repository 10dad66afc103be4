import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from storage_samples import sample_analysis, sample_network
from storage_targets import outside_connection

from wgraph.core.fits.fit import MEMBERSHIP_STEPS
from wgraph.core.networks.network import Network, Provenance
from wgraph.core.runtime.errors import StoreError
from wgraph.results import HeldOutScore, StudyResult
from wgraph.storage import Store, models, packing, saving
from wgraph.storage.text import escape, unescape

ODD_NAMES = [
    *(
        "",
        " ",
        "a\0b",
        "a\0c",
        "\udcff",
        "\ud83d\ude00",
        "😀",
        "\ufdd00000",
        "\0",
        "\\N",
        "a\tb\r\n",
    ),
    *("'); drop table wg_runs; --", "=1+1", "100%", ":name", "007", "7", "é", "e\u0301"),
    np.random.default_rng(0).bytes(5000).hex(),
]


def count(store, table):
    return store.query(f"select count(*) as n from {table}")["n"][0]


def test_a_run_loads_back_equal_after_reopening(target):
    analysis = sample_analysis(sample_network(n_nodes=501), seed=2**63 - 1)
    with Store(target) as store:
        run = store.save(analysis, command="wgraph run x")
    with Store(target, read_only=True) as store:
        loaded = store.load(run)
        assert store.command(run) == "wgraph run x"
    assert loaded == analysis
    assert repr(loaded.to_dict()) == repr(analysis.to_dict())


def test_odd_text_survives(store):
    name = "\udce9t\0" + ODD_NAMES[-1]
    analysis = sample_analysis(sample_network(0, len(ODD_NAMES), name, ODD_NAMES))
    store.save(replace(analysis, warnings=tuple(ODD_NAMES)), tags=["\0'%"])
    assert store.load(name) == replace(analysis, warnings=tuple(ODD_NAMES))
    assert store.run_ids(tags="\0'%") == [1]
    found = store.query("select degree from node_blocks where q = 1 and node = :n", {"n": "a\0c"})
    assert found["degree"].tolist() == [analysis.network.degrees[3]]


@given(st.text(st.sampled_from("\0\ufdd0\udc80\ud800d0f a")))
def test_escaping_is_reversible(text):
    assert b"\0" not in escape(text).encode()
    assert unescape(escape(text)) == text


def test_masks_and_tiny_networks_survive(store):
    masked = sample_network().with_unobserved([(0, 1), (2, 7), (3, 4)])
    grouped = masked.with_hidden_groups(np.arange(12) % 2, np.array([[True, False], [False] * 2]))
    for network in (masked, grouped, Network.from_edges([], n_nodes=2)):
        analysis = sample_analysis(network)
        assert store.load(store.save(analysis)) == analysis


def test_options_that_are_numpy_numbers_survive(store):
    provenance = Provenance(options={"source": np.int64(0), "threshold": np.float32(0.1)})
    analysis = sample_analysis(replace(sample_network(), provenance=provenance))
    assert store.load(store.save(analysis)) == analysis


def test_memberships_that_the_core_did_not_round_survive(store):
    analysis = sample_analysis()
    thirds = replace(analysis.fits[2], memberships=np.full((12, 3), 1 / 3))
    analysis = replace(analysis, fits=(*analysis.fits[:2], thirds), motif_results=())
    assert store.load(store.save(analysis)) == analysis
    listed = store.query("select probability from node_memberships where q = 3")
    np.testing.assert_allclose(listed["probability"], 1 / 3, atol=1e-7)


def test_a_large_run_lists_the_fits_that_matter_and_keeps_the_rest(store, monkeypatch):
    analysis = sample_analysis(q_max=6)  # the weights are 1 on Q = 6, and 0.99, 0.01, 0.0001, …
    monkeypatch.setattr(saving, "ALL_LISTED_UP_TO", 0)
    for limit, listed in ((10**6, [1, 2, 6]), (12 * 8, [1, 6]), (0, [1, 6])):
        monkeypatch.setattr(saving, "WEIGHTED_LISTED_UP_TO", limit)
        run = store.save(analysis)
        assert store.load(run) == analysis
        for rows in ("node_blocks where", "fits where listed and"):
            found = store.query(f"select distinct q from {rows} run = {run} order by q")
            assert found["q"].tolist() == listed


def test_the_softest_memberships_take_three_bytes_per_free_entry():
    assert MEMBERSHIP_STEPS <= packing.STEPS
    steps = np.random.default_rng(0).integers(2**24 // 20, size=(5000, 20))
    steps[:, 7] += 2**24 - steps.sum(axis=1)
    encoding, data = packing.pack_memberships(steps / 2**24)
    assert len(data) < 3 * 5000 * 19
    assert np.array_equal(packing.unpack_memberships(encoding, data, 20), steps / 2**24)


def test_a_network_is_stored_once_by_content(store):
    first, renamed = sample_analysis(), sample_analysis(sample_network(name="copy"))
    namesake = sample_analysis(sample_network(seed=1))
    runs = [store.save(analysis) for analysis in (first, renamed, namesake)]
    assert [store.load(run) for run in runs] == [first, renamed, namesake]
    assert count(store, "wg_networks") == 2


def test_a_run_is_found_only_for_the_same_network_settings_and_versions(store):
    analysis = sample_analysis()
    network, settings, plugins = analysis.network, analysis.settings, analysis.plugins
    store.save(replace(analysis, version="0.0.1"))
    assert store.find(network, settings, plugins) is None
    store.save(analysis)
    assert store.find(sample_network(name="copy"), settings, plugins) == 2
    assert store.find(network.fingerprint, settings, plugins) == 2
    assert store.find(sample_network(seed=1), settings, plugins) is None
    assert store.find(network.with_unobserved([(0, 1)]), settings, plugins) is None
    for change in ({"seed": 1}, {"q_max": None}, {"effort": "quick"}, {"motifs": ("edge",)}):
        assert store.find(network, replace(settings, **change), plugins) is None
    for change in ({"version": "2"}, {"options": {"new": 1}}, {"origin": "other"}):
        assert store.find(network, settings, (replace(plugins[0], **change), *plugins[1:])) is None
    unknown = (replace(plugins[0], version=None), *plugins[1:])
    store.save(replace(analysis, plugins=unknown))
    assert store.find(network, settings, unknown) is None


def test_deleting_removes_every_row_and_no_id_comes_back(target):
    analysis = sample_analysis()
    with Store(target) as store:
        first, second = store.save(analysis, tags="a"), store.save(analysis, tags="a")
        store.save_scores(second, [HeldOutScore("map", 0.5, None, None, None, (0.5,), (None,))])
        store.delete(second)
        assert store.load(first) == analysis
        store.delete(first)
        assert [name for name in models.metadata.tables if count(store, name)] == []
    with Store(target) as store:
        assert store.save(analysis) == 3


def test_a_save_that_fails_at_its_last_step_leaves_nothing(store, target):
    with outside_connection(target) as connection:
        connection.exec_driver_sql("alter table wg_tags rename to away")
        with pytest.raises(StoreError, match="wg_tags"):
            store.save(sample_analysis(), tags="a")
        connection.exec_driver_sql("alter table away rename to wg_tags")
    assert [name for name in models.metadata.tables if count(store, name)] == []
    assert store.load(store.save(sample_analysis())) == sample_analysis()


@pytest.mark.parametrize(
    "damage",
    [
        "update wg_nodes set name = 'other' where position = 3",
        "update wg_network_arrays set edges = substr(edges, 1, 9)",
        "delete from wg_membership_pages where block = 1",
        "delete from wg_block_pairs where other_block = 1",
    ],
)
def test_a_damaged_run_is_refused_rather_than_loaded_wrongly(tmp_path, damage):
    with Store(tmp_path / "a.db") as store, outside_connection(tmp_path / "a.db") as connection:
        store.save(sample_analysis())
        connection.exec_driver_sql(damage)
        with pytest.raises(StoreError, match="run 1 is corrupt"):
            store.load(1)


def test_scores_are_kept_by_weighting_and_folds(store):
    run = store.save(sample_analysis())
    old = HeldOutScore("map", 0.1 + 0.2, 0.01, None, None, (0.3, None), (None, None))
    other = HeldOutScore("tempered:t=2", 0.4, 0.02, 0.7, 0.1, (0.5, 0.3), (0.6, 0.8))
    three = replace(old, fold_log_losses=(1.0, 2.0, 3.0))
    store.save_scores(run, [other, old, three])
    store.save_scores(run, [replace(old, log_loss=0.9)])
    with pytest.raises(StoreError, match="no weighting 'bma'"):
        store.save_scores(run, [old, replace(old, weighting="bma")])
    assert store.load_scores(run, 2) == [replace(old, log_loss=0.9), other]
    assert store.load_scores(run, 3) == [three]
    assert store.load_scores(run, 5) == []


def test_studies_resume_and_keep_their_results(store):
    plugins = sample_analysis().plugins
    study = store.open_study({"seed": 1, "q_max": 3}, plugins)
    assert store.open_study({"q_max": 3, "seed": 1}, plugins) == study
    assert store.open_study({"seed": 2, "q_max": 3}, plugins) != study
    first = StudyResult(99, 0.1, 2.0, 1, "bma", (0.25, 0.75), 0.01, 0.9, {"z": 0.1, "a": 0.0}, 1.5)
    second = replace(first, replicate=2, kl={"z": math.inf})
    store.save_study_results(study, [replace(first, rmse=9.0)])
    store.save_study_results(study, [first, second])
    assert store.load_study_results(study) == [first, second]
    assert store.query("select best_q from study_results")["best_q"].tolist() == [2, 2]
    assert (count(store, "study_weights"), count(store, "study_motifs")) == (4, 3)

    forced = store.open_study({"seed": 1, "q_max": 3}, plugins, force=True)
    assert store.load_study_results(forced) == []
    assert store.open_study({"seed": 1, "q_max": 3}, plugins) == forced
    with pytest.raises(StoreError, match="no study 99"):
        store.save_study_results(99, [first])


def test_a_request_finds_the_latest_run_that_is_the_same_as_its_own(target):
    first = sample_analysis(sample_network())
    plugins = tuple(replace(plugin, version="1") for plugin in first.plugins)
    first = replace(first, plugins=plugins)
    other = replace(first, settings=replace(first.settings, seed=first.settings.seed + 1))
    with Store(target) as store:
        runs = [store._save(first, (), None, "key"), store.save(first), store.save(other)]
        assert store._find_request("key") == (runs[1], list(first.network.provenance.notes))
        assert store._find_request("another") is None
        assert store._headline(runs[1]).n_edges == first.network.n_edges
