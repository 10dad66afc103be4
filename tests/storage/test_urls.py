import os
import socket
import sys
from pathlib import Path

import pytest
from sqlalchemy import make_url
from storage_samples import sample_analysis

from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.core.runtime.passwords import redact
from wgraph.storage import Store
from wgraph.storage.urls import locate


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("postgresql://me:secret@host:5432/db", "postgresql://me:***@host:5432/db"),
        ("--db=postgresql://me:se@c/r:et@host/db -j 2", "--db=postgresql://me:***@host/db -j 2"),
        ("'postgresql://me:two words@host/db'", "'postgresql://me:***@host/db'"),
        ("postgresql://me:123/456@host/db", "postgresql://me:***@host/db"),
        ("postgresql:/me@corp:secret@host/db", "postgresql:/me@corp:***@host/db"),
        ("a://:x@h and b://u:y@h", "a://:***@h and b://u:***@h"),
        ("a://h/db?password=secret&user=me", "a://h/db?password=***&user=me"),
        ("'a://h/db?sslpassword=secret'", "'a://h/db?sslpassword=***'"),
        ("tcp://host:8786 --tag me@work", "tcp://host:8786 --tag me@work"),
        ("postgresql://me@host:5432/db tempered:t=2", "postgresql://me@host:5432/db tempered:t=2"),
    ],
)
def test_redact(text, expected):
    assert redact(text) == expected


def test_where_the_store_is(monkeypatch):
    monkeypatch.delenv("WGRAPH_DB", raising=False)
    assert locate(None) == Path("wgraph.db")
    monkeypatch.setenv("WGRAPH_DB", "~/mine.db")
    assert locate(None) == Path.home() / "mine.db"
    assert locate("sqlite:///a.db") == locate(Path("a.db")) == Path("a.db")
    assert locate("sqlite:////data/a.db") == Path("/data/a.db")
    assert locate("postgres://me:a%40b@host/db").drivername == "postgresql+psycopg"
    with pytest.raises(UsageError, match="empty"):
        locate("")


def test_a_temporary_store_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with Store(":memory:") as store:
        store.save(sample_analysis())
        assert len(store.query("select * from runs")) == 1
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def closed_port():
    """A port of this test's own, on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql+psycopg://me:hunter2@127.0.0.1:{port}/db",
        "postgresql://me@127.0.0.1:{port}/db?password=hunter2",
        "postgresql://me:x@hunter2@127.0.0.1:{port}/db",
        "postgresql://me:x@y/hunter2@127.0.0.1:{port}/db",
        "postgresql://me:hunter2/db",
        "postgresql:/me:hunter2@127.0.0.1:{port}/db",
        "mysql://me:hunter2@127.0.0.1:{port}/db",
        "sqlite://me:hunter2@/db",
        "me:hunter2@127.0.0.1:{port}/db",
        "host=127.0.0.1 port={port} password=hunter2",
    ],
)
def test_a_url_that_fails_does_not_show_its_password(cli, closed_port, url):
    outcome = cli("runs", "--db", url.format(port=closed_port))
    assert outcome.status and outcome.err.startswith("Error: ")
    assert "hunter2" not in outcome.out + outcome.err


def test_a_password_is_neither_shown_nor_stored(cli, store, target):
    password = make_url(target).password if "://" in target else None
    store.save(sample_analysis(), command="wgraph run a --db postgresql://me:hunter2@host/db")
    assert store.command(1) == "wgraph run a --db postgresql://me:***@host/db"
    seen = repr(store) + store.query("select * from wg_runs").to_csv()
    for command in (["db", "status"], ["db", "upgrade"], ["show", 9], ["runs", "--tag", "none"]):
        outcome = cli(*command, "--db", target)
        seen += outcome.out + outcome.err
    assert (password or "hunter2") not in seen


def test_a_wrong_password_is_not_shown(cli):
    if not (server := os.environ.get("WGRAPH_TEST_POSTGRES")):
        pytest.skip("WGRAPH_TEST_POSTGRES is not set")
    url = make_url(server).set(password="hunter2", database="wgraph_test_absent")
    outcome = cli("runs", "--db", url.render_as_string(hide_password=False))
    assert outcome.status == 1 and "***" in outcome.err and "hunter2" not in outcome.err


def test_postgresql_without_its_driver_names_the_extra(monkeypatch, closed_port):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    monkeypatch.delitem(sys.modules, "wgraph.storage.postgres", raising=False)
    with pytest.raises(StoreError, match=r"wgraph\[postgres\]"):
        Store(f"postgresql://127.0.0.1:{closed_port}/db")
