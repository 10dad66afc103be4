"""Crashes, full disks, crowds, and files that are not ours to write."""

import shutil
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from storage_processes import python, unprivileged
from storage_samples import sample_analysis, sample_network, with_draws
from storage_targets import outside_connection

from wgraph.core.runtime.errors import StoreError
from wgraph.storage import Store, sqlite
from wgraph.storage.browser import Browser

NEVER_CREATING = [
    *(["runs"], ["show", "1"], ["export", "1"], ["query", "select 1"], ["db", "status"]),
    *(["db", "upgrade"], ["tag", "1", "a"], ["delete", "1", "--yes"]),
]


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def path(tmp_path):
    """A SQLite store with one run, where the command line looks for it."""
    with Store(tmp_path / "wgraph.db") as store:
        store.save(sample_analysis())
    return tmp_path / "wgraph.db"


def assert_refused_untouched(cli, folder, message):
    before = files(folder)
    for read_only in (False, True):
        with pytest.raises(StoreError, match=message):
            Store(folder / "wgraph.db", read_only=read_only)
    for command in NEVER_CREATING:
        outcome = cli(*command)
        assert outcome.status == 1 and message in outcome.err
    assert files(folder) == before


def test_no_command_but_run_creates_a_store(cli, target, tmp_path):
    for command in NEVER_CREATING:
        outcome = cli(*command, "--db", target)
        assert (outcome.status, outcome.out) == (1, "")
        assert "there is no store" in outcome.err
    assert list(tmp_path.iterdir()) == []


def test_reading_changes_nothing_and_leaves_no_file(cli, path):
    before = files(path.parent)
    for command in (["runs"], ["show", "1"], ["query", "select * from runs"], ["db", "status"]):
        assert cli(*command).status == 0
    assert files(path.parent) == before == {"wgraph.db": path.read_bytes()}


def test_paths_that_cannot_be_a_store(tmp_path):
    with pytest.raises(StoreError, match="there is no folder"):
        Store(tmp_path / "absent" / "a.db")
    with pytest.raises(StoreError, match="is not a file"):
        Store(tmp_path)


def test_any_file_name_will_do_and_so_will_an_empty_file(tmp_path):
    path = tmp_path / "100% #1?mode=ro é.db"
    path.touch()
    with Store(path) as store:
        store.save(sample_analysis())
    assert list(files(tmp_path)) == [path.name] and path.stat().st_size


def test_another_programs_database_is_refused(target):
    with outside_connection(target) as connection:
        connection.exec_driver_sql("create table alembic_version (version_num text)")
        connection.exec_driver_sql("insert into alembic_version values ('0001')")
        with pytest.raises(StoreError, match="another program's database"):
            Store(target)
        assert not connection.dialect.has_table(connection, "wg_version")


@pytest.mark.parametrize("crashed", [False, True])
def test_another_programs_write_ahead_log_is_left_alone(cli, tmp_path, crashed):
    (live := tmp_path / "live").mkdir()
    with closing(sqlite3.connect(live / "wgraph.db", isolation_level=None)) as other:
        other.executescript("pragma journal_mode = wal; create table runs (x)")
        if crashed:
            shutil.copytree(live, tmp_path, dirs_exist_ok=True)
    if not crashed:
        shutil.copy(live / "wgraph.db", tmp_path)
    assert_refused_untouched(cli, tmp_path, "another program's database")


def test_a_newer_store_is_refused(cli, path):
    with outside_connection(path) as connection:
        connection.exec_driver_sql("update wg_version set version_num = '9999'")
    assert_refused_untouched(cli, path.parent, "newer wgraph")


def test_a_store_upgraded_by_a_newer_release_while_open_is_not_written(store, target):
    with outside_connection(target) as connection:
        connection.exec_driver_sql("update wg_version set version_num = '9999'")
    for attempt in (lambda: store.save(sample_analysis()), lambda: Store(target)):
        with pytest.raises(StoreError, match="newer wgraph"):
            attempt()
    assert store.run_ids() == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"0 1\n1 2\n" * 100,
        lambda data: b"\n",
        lambda data: b"0 1\n",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(100) + data[100:],
        lambda data: data[: 12 * 4096] + b"\xff" * 4096 + data[13 * 4096 :],
    ],
    ids=["edge list", "one byte", "four bytes", "cut short", "no header", "one bad page"],
)
def test_a_corrupt_file_is_refused(cli, path, damage):
    path.write_bytes(damage(path.read_bytes()))
    assert_refused_untouched(cli, path.parent, "corrupt")


def test_status_finds_rows_that_have_lost_their_run(cli, path):
    with outside_connection(path) as connection:
        connection.exec_driver_sql("delete from wg_runs")
    assert "is corrupt" in cli("db", "status").err


@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0o444, 0o755), (0o644, 0o555)])
def test_a_read_only_store_is_read_but_not_written(path, file_mode, folder_mode):
    wrapper = unprivileged()
    script = """
from wgraph.storage.browser import Browser
for read_only in (True, False):
    store = Browser(target, read_only=read_only)
    assert store.load(1) == sample_analysis() and store.status()["runs"] == 1
    with store.answer("select network from runs", {}) as (_, rows):
        assert list(rows) == [["sample"]]
for write in (store.check_writable, lambda: store.save(sample_analysis())):
    try:
        write()
    except StoreError as error:
        print(error)
"""
    before = files(path.parent)
    path.chmod(file_mode)
    path.parent.chmod(folder_mode)
    done = python(script, path, wrapper=wrapper)
    path.parent.chmod(0o755)
    assert done.stdout.count("it or its folder is read-only") == 2, done.stdout + done.stderr
    assert files(path.parent) == before


@pytest.mark.parametrize("pending", [False, True])
def test_a_write_ahead_log_in_a_read_only_folder(path, pending):
    wrapper = unprivileged()
    script = """
import sqlite3
connection = sqlite3.connect(target, isolation_level=None)
connection.execute("PRAGMA journal_mode = WAL")
connection.execute("UPDATE wg_runs SET name = 'renamed'")
"""
    python(script + ("os._exit(0)" if pending else "connection.close()"), path)
    path.with_name(f"{path.name}-shm").unlink(missing_ok=True)
    script = """
for read_only in (True, False):
    store = Store(target, read_only=read_only)
    print(store.load(1).network.name, *store.query("select network from runs")["network"])
"""
    path.parent.chmod(0o555)
    done = python(script, path, wrapper=wrapper)
    path.parent.chmod(0o755)
    assert "is in WAL mode" in done.stderr if pending else done.stdout.split() == ["renamed"] * 4


def test_floats_are_exact_whatever_the_server_rounds_to(target):
    if "://" in target:
        with outside_connection(target) as connection:
            name = target.rpartition("/")[2].partition("?")[0]
            connection.exec_driver_sql(f"ALTER DATABASE {name} SET extra_float_digits = 0")
    analysis = sample_analysis()
    with Store(target) as store:
        assert store.load(store.save(analysis)) == analysis
        bounds = store.query("select elbo from fits order by q")["elbo"].tolist()
    assert bounds == [fit.elbo for fit in analysis.fits]


def test_a_full_disk_leaves_whole_runs_and_a_store_that_works_again(path):
    # A limit on file size fails a write as a full disk does, at a byte of our choosing.
    script = """
import resource
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
most = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
store, size = Store(target), os.path.getsize(target)
analysis = with_draws(sample_analysis(sample_network(1, 300), q_max=8))
for room in (0, 5000, size, size + 100, size + 20_000, size + 40_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, most))
    try:
        store.save(analysis)
    except StoreError as error:
        print(error)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
    assert store.run_ids() == [1]
store.save(analysis)
"""
    done = python(script, path)
    assert (done.stdout.count("the disk is full"), done.stderr) == (6, "")
    with Browser(path) as store:
        assert store.status()["runs"] == 2
        assert store.load(1) == sample_analysis()
        assert store.load(2) == with_draws(sample_analysis(sample_network(1, 300), q_max=8))


def test_a_reader_can_follow_a_writer_that_was_killed_midway(cli, target):
    # The run is larger than SQLite's cache, so part of it is in the file at the kill.
    script = """
from wgraph.storage import models
from wgraph.storage.database import Database
store, insert = Store(target), Database.insert
store.save(sample_analysis())
def dying(self, connection, table, rows):
    insert(self, connection, table, rows)
    if table is models.motif_results:
        os.kill(os.getpid(), signal.SIGKILL)
Database.insert = dying
store.save(sample_analysis(sample_network(1, 20_000), q_max=9))
"""
    assert python(script, target).returncode == -signal.SIGKILL
    if "://" not in target:
        assert Path(f"{target}-journal").exists() and Path(target).stat().st_size > 10**6
    assert cli("query", "select nodes from runs", "--csv", "--db", target).out == "nodes\n12\n"
    with Browser(target, read_only=True) as store:
        assert store.status()["runs"] == 1 and store.load("latest") == sample_analysis()
    assert not Path(f"{target}-journal").exists()


def test_eight_processes_start_at_once_on_a_new_store(target):
    script = """
import multiprocessing, alembic.command, wgraph.storage.saving
if "://" in target:
    import wgraph.storage.postgres
forking = multiprocessing.get_context("fork")
start = forking.Barrier(8)
def work(seed):
    analyses = [with_draws(sample_analysis(sample_network(k), seed=seed)) for k in range(3)]
    start.wait()
    with Store(target) as store:
        for analysis in analyses:
            store.save(analysis)
workers = [forking.Process(target=work, args=[seed]) for seed in range(8)]
for worker in workers:
    worker.start()
for worker in workers:
    worker.join()
sys.exit(any(worker.exitcode for worker in workers))
"""
    done = python(script, target)
    assert done.returncode == 0, done.stderr
    with Browser(target) as store:
        assert (store.status()["runs"], store.status()["networks"]) == (24, 3)
        for seed in range(8):
            for content in range(3):
                made = with_draws(sample_analysis(sample_network(content), seed=seed))
                assert store.load(store.find(made.network, made.settings, made.plugins)) == made


def test_threads_can_share_a_store(store):
    def work(seed):
        analysis = sample_analysis(seed=seed)
        return store.load(store.save(analysis)) == analysis

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(8)))


def test_a_lock_is_waited_for_but_not_for_ever(path, monkeypatch):
    monkeypatch.setattr(sqlite, "_ATTEMPT_SECONDS", 0.01)
    other = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    with closing(other), Store(path) as store:
        other.execute("begin exclusive")
        threading.Timer(0.2, other.rollback).start()
        assert store.save(sample_analysis()) == 2
        other.execute("begin exclusive")
        monkeypatch.setattr(sqlite, "_PATIENCE_SECONDS", 0.05)
        with pytest.raises(StoreError, match="locked by another program"):
            store.load(1)


def test_a_store_is_made_and_opened_without_alembic_or_pandas(tmp_path):
    script = """
Store(target).close()
store = Store(target)
store.load(store.save(sample_analysis()))
unused = {"alembic", "pandas", "numba", "sqlalchemy.orm", "sqlalchemy.dialects.postgresql"}
print(unused & set(sys.modules))
"""
    assert python(script, tmp_path / "new.db").stdout == "set()\n"
