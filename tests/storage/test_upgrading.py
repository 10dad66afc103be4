"""A 0001 store is read as it is, and its first writer upgrades it whole or not at all."""

import json
import signal
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import MetaData, make_url
from storage_processes import python, unprivileged
from storage_samples import network_of_kind, sample_analysis, with_draws
from storage_targets import outside_connection

from wgraph import migrations
from wgraph.core.runtime.errors import StoreError
from wgraph.storage import Store
from wgraph.storage.browser import Browser

DUMP = (Path(__file__).with_name("released") / "0001.sql").read_text("utf-8")
NEW = with_draws(sample_analysis(network_of_kind(("bipartite", "counts"))))


def restore(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("pragma synchronous = off")
        connection.executescript(DUMP)
    return path


@pytest.fixture
def old(target, tmp_path_factory, monkeypatch):
    """The released store, in each database."""
    if "://" not in target:
        return restore(target)
    folder = tmp_path_factory.mktemp("versions")
    (folder / "0001_initial.py").symlink_to(migrations.VERSIONS / "0001_initial.py")
    with monkeypatch.context() as patch:
        patch.setattr(migrations, "VERSIONS", folder)
        Store(target).close()
    with (
        outside_connection(restore(folder / "old.db")) as source,
        outside_connection(target) as server,
    ):
        (tables := MetaData()).reflect(source)
        for table in tables.sorted_tables:
            rows = [row._asdict() for row in source.execute(table.select())]
            if rows and table.name != migrations.VERSION_TABLE:
                server.execute(table.insert(), rows)
            if "id" in table.c:
                server.exec_driver_sql(f"select setval('{table.name}_id_seq', 100)")
    return target


def revision(target):
    with Browser(target, read_only=True) as store:
        return store.status()["schema"]


def views(target):
    """Every released view's columns and rows."""
    names = [line.split()[2] for line in DUMP.splitlines() if line.startswith("CREATE VIEW")]
    with Store(target, read_only=True) as store:
        return {name: store.query(f"select * from {name}") for name in names}


def assert_nothing_lost(before, after):
    def lines(rows):
        return sorted(rows.to_csv(index=False).splitlines())

    assert [name for name, rows in before.items() if rows.empty] == ["fit_diagnostics"]
    for name, rows in before.items():
        assert lines(after[name].iloc[:, : rows.shape[1]]) == lines(rows)


def test_commands_that_read_need_no_upgrade(cli, old):
    commands = [["runs"], ["show", 1], ["show", 2, "--json"], ["predict", 1, "--top", 3]]
    before = [cli(*command, "--db", old) for command in commands]
    assert [outcome.status for outcome in before] == [0] * len(commands)
    assert cli("export", 1, "--db", old).status == 0
    assert "wgraph db upgrade" in cli("query", "select * from fit_draws", "--db", old).err
    assert revision(old) == "0001"
    assert json.loads(cli("db", "upgrade", "--json", "--db", old).out)["upgraded"]
    assert [cli(*command, "--db", old) for command in commands] == before


def test_a_writer_upgrades_it_under_an_open_reader_and_nothing_is_lost(old):
    before = views(old)
    with Store(old, read_only=True) as reader:
        analysis = reader.load(1)
        with Store(old) as writer:
            assert_nothing_lost(before, views(old))
            run = writer.save(NEW)
            assert writer.load(1) == analysis
        assert (reader.load(1), reader.load(run)) == (analysis, NEW)


def test_views_that_users_built_on_ours_survive(old):
    with outside_connection(old) as connection:
        connection.exec_driver_sql("create view mine as select run, node from node_blocks")
    with Store(old) as store:
        assert len(store.query("select * from mine")) == (3 + 1) * 13  # the listed fits
    assert revision(old) == migrations.head()


@pytest.mark.parametrize("last", ["ALTER TABLE wg_nodes", "CREATE VIEW fit_draws", "UPDATE wg_v"])
@pytest.mark.slow
def test_an_upgrade_that_is_killed_leaves_the_store_whole(old, last):
    # With so small a cache, SQLite has changed the file itself by the time of the kill.
    script = f"""
from sqlalchemy import Engine, event
@event.listens_for(Engine, "after_cursor_execute")
def dying(connection, cursor, statement, *_):
    if statement.startswith("ALTER") and "://" not in target:
        cursor.execute("pragma cache_size = 1")
    if statement.startswith({last!r}):
        os.kill(os.getpid(), signal.SIGKILL)
Store(target)
"""
    before, is_file = views(old), "://" not in old
    content = is_file and Path(old).read_bytes()
    assert python(script, old).returncode == -signal.SIGKILL
    if is_file and not last.startswith("ALTER"):
        assert Path(f"{old}-journal").exists() and Path(old).read_bytes() != content
    assert revision(old) == "0001"
    assert all(rows.equals(before[name]) for name, rows in views(old).items())
    with Store(old) as store:
        assert_nothing_lost(before, views(old))
        assert store.load(store.save(NEW)) == NEW


@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0o444, 0o755), (0o644, 0o555)])
def test_a_read_only_file_is_read_even_by_a_would_be_writer(tmp_path, file_mode, folder_mode):
    script = """
store = Store(target)
print(store.load(1).network.name, store.run_ids())
try:
    store.tag(1, "a")
except StoreError as error:
    print(error)
from wgraph.cli import main
main(["db", "upgrade", "--db", target])
"""
    path = restore(tmp_path / "old.db")
    content, wrapper = path.read_bytes(), unprivileged()
    path.chmod(file_mode)
    tmp_path.chmod(folder_mode)
    done = python(script, path, wrapper=wrapper)
    tmp_path.chmod(0o755)
    assert done.stdout.startswith("clubs [1, 2]\n") and "is read-only" in done.stdout
    assert done.returncode == 1 and "is read-only" in done.stderr
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], content)


def test_a_store_that_cannot_be_backed_up_is_still_read(tmp_path):
    path = restore(tmp_path / "old.db")
    Path(f"{path}.schema-0001.bak.partial").mkdir()
    with Store(path) as store:
        assert store.load(1).network.name == "clubs"
        with pytest.raises(StoreError, match="could not be backed up"):
            store.save(NEW)


@pytest.mark.parametrize("target", ["postgresql"], indirect=True)
def test_other_roles_keep_their_rights(old):
    role = f"wgraph_test_{uuid.uuid4().hex}"
    theirs = make_url(old).set(username=role, password=role).render_as_string(hide_password=False)
    with outside_connection(old) as owner:
        owner.exec_driver_sql(f"create role {role} login password '{role}'")
        try:
            for what in ("tables", "sequences"):
                owner.exec_driver_sql(f"grant all on all {what} in schema public to {role}")
            with Store(theirs) as store:
                assert store.load(1).network.name == "clubs"
                with pytest.raises(StoreError, match=r"needs an upgrade.*owner"):
                    store.save(NEW)
            Store(old).close()
            with Store(theirs) as store:
                assert store.load(store.save(NEW)) == NEW
                assert len(store.query("select * from fit_draws join runs using (run)")) == 20
        finally:
            owner.exec_driver_sql(f"drop owned by {role}")
            owner.exec_driver_sql(f"drop role {role}")
