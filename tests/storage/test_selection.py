import logging
from datetime import date

import numpy as np
import pytest
from storage_samples import sample_analysis, sample_network

from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.storage import Store


def save(store, name, content=0, tags=()):
    return store.save(sample_analysis(sample_network(content, name=name), q_max=1), tags=tags)


def test_a_run_is_an_id_a_name_a_path_or_latest(store):
    with pytest.raises(StoreError, match="has no runs"):
        store.resolve("latest")
    for name in ("a", "a", "b"):
        save(store, name)
    spellings = {1: 1, "1": 1, np.int64(2): 2, "a": 2, "data/a.csv": 2, "latest": 3, "name:b": 3}
    assert {run: store.resolve(run) for run in spellings} == spellings
    for unknown in (0, 4, -1, 2**70, "4", "9" * 5000, "²", "c", "%", ""):
        with pytest.raises(StoreError, match="has no run"):
            store.resolve(unknown)
    with pytest.raises(UsageError):
        store.resolve(1.5)


def test_a_name_that_two_networks_have_is_refused(store):
    save(store, "edges", content=0), save(store, "edges", content=1)
    with pytest.raises(StoreError, match=r"2 different networks .* run 1 has .* run 2 has"):
        store.resolve("edges")


def test_a_name_that_looks_like_an_id(store, caplog):
    for content, name in enumerate(("2", "2024", "latest", "last")):
        save(store, name, content)
    with caplog.at_level(logging.INFO, "wgraph"):
        assert (store.resolve("2"), store.resolve("latest")) == (2, 4)
    assert "name:2" in caplog.text and "name:latest" in caplog.text
    assert [store.resolve(run) for run in ("name:2", "2024", "name:latest")] == [1, 2, 3]
    store.delete("2")
    with pytest.raises(StoreError, match="has no run 2"):
        store.delete("2")
    assert store.run_ids() == [1, 3, 4]


def test_filters(store):
    save(store, "a", 0, ["x", "y", "x"])
    save(store, "b", 1, "x")
    save(store, "copy of a", 0)
    assert store.run_ids(tags=["x"]) == [1, 2]
    assert store.run_ids(tags=["x", "y"]) == [1]
    assert store.run_ids(network="b") == [2]
    assert store.run_ids(latest_per_network=True) == [2, 3]
    assert store.run_ids(latest_per_network=True, tags="x") == [1, 2]
    assert store.runs(limit=2)["run"].tolist() == [2, 3]
    assert store.runs(latest_per_network=True)["network"].tolist() == ["b", "copy of a"]
    assert store.runs()["tags"].tolist() == [["x", "y"], ["x"], []]
    for plugin, runs in (("tempered", 3), ("tempered:t=2", 3), ("tempered:t=3", 0)):
        assert len(store.runs(plugin=plugin)) == runs
    assert len(store.runs(since=date(2020, 1, 1))) == 3
    assert list(store.runs(since="2999-01-01T00:00+02:00").columns) == list(store.runs().columns)
    assert store.runs(since="2999-01-01").empty
    with pytest.raises(UsageError, match="takes a date"):
        store.runs(since="yesterday")


def test_tags_come_and_go(store):
    save(store, "a", tags="old")
    store.tag("a", ["old", "new", "other"])
    store.tag(1, ["other", "never there"], remove=True)
    assert store.runs()["tags"][0] == ["new", "old"]
    for bad in ("", " ", "x" * 201, 7):
        with pytest.raises(UsageError, match="a tag is text"):
            store.tag(1, [bad])


def test_a_closed_or_read_only_store_says_so(store, target):
    save(store, "a")
    with Store(target, read_only=True) as reader:
        for change in (lambda: save(reader, "b"), lambda: reader.delete(1), reader.check_writable):
            with pytest.raises(StoreError, match="opened read-only"):
                change()
    with pytest.raises(StoreError, match="is closed"):
        reader.load(1)
