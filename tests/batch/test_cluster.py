"""A real Dask scheduler and two worker processes, all on loopback."""

import json
import os
import signal
import socket
import sys
import time

import pytest

import wgraph
from wgraph.executors import Failure, open_executor

QUICK = ("--q-max", 3, "--effort", "quick", "--motif", "triangle")
EVEN = """
import wgraph

class Even:
    name = "even"

    def weigh(self, request):
        return [1 / len(request.fits)] * len(request.fits)

@wgraph.hookimpl
def wgraph_weightings():
    return [Even]
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    import dask

    settings = {
        "temporary-directory": str(tmp_path_factory.mktemp("dask")),
        "distributed.scheduler.allowed-failures": 0,  # so every death is wgraph's to deal with
        # Else a worker that is restarting again 15 s after a death is closed for good.
        "distributed.deploy.lost-worker-timeout": "1h",
        "distributed.worker.profile.enabled": False,
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as started,
    ):
        yield started


def results_of(outcome):
    printed = map(json.loads, outcome.out.splitlines())
    return {one["network"]["name"]: (one["fits"], one["motifs"]) for one in printed}


@pytest.mark.slow
def test_a_batch_loses_a_worker_midway_and_no_result(
    cli, cluster, folder_of, weighting_file, tmp_path
):
    folder, died = folder_of(6), tmp_path / "died"
    plugin = weighting_file(
        f"request.network.n_nodes == 22 and not os.path.exists('{died}') and open('{died}', 'w') "
        "and os.kill(os.getpid(), signal.SIGKILL)"
    )
    options = (*QUICK, "--plugin", plugin, "--weighting", "bma", "--weighting", "even", "--json")
    options += ("--weighting", "sampled")
    remote = cli("run", folder, *options, "--scheduler", cluster.scheduler_address)
    assert died.exists()
    assert remote.status == 0
    assert "6 fitted, 0 reused, 0 failed" in remote.err
    local = {}
    for path in folder.iterdir():
        local |= results_of(cli("run", path, *options, "--db", "local.db"))
    assert results_of(remote) == local


def test_compare_gives_what_it_gives_here(cluster, planted):
    options = {"q_max": 3, "effort": "quick", "folds": 2, "motifs": "triangle"}
    remote = wgraph.compare(planted(24, 0), scheduler=cluster.scheduler_address, **options)
    assert remote.to_dict() == wgraph.compare(planted(24, 0), jobs=1, **options).to_dict()


def test_contrast_gives_what_it_gives_here(cluster, planted):
    networks = [planted(30 + 10 * seed, seed) for seed in range(3)]
    remote = wgraph.contrast(networks, scheduler=cluster.scheduler_address)
    assert len(remote.pairs) == 3
    assert remote.to_dict() == wgraph.contrast(networks, jobs=1).to_dict()


def test_only_the_task_that_kills_workers_fails(cluster):
    def work(item, threads):
        if item == 0:
            time.sleep(1)  # Dask does not replace a worker that dies while it is still starting
            os.kill(os.getpid(), signal.SIGKILL)
        return item, threads

    with open_executor(scheduler=cluster.scheduler_address) as executor:
        results = dict(executor.map(work, range(6)))
    assert isinstance(results.pop(0), Failure)
    assert results == {item: (item, 1) for item in range(1, 6)}


def test_a_worker_with_another_version_is_refused(cli, cluster, monkeypatch, tmp_path):
    cluster.wait_for_workers(2, timeout=60)
    monkeypatch.setattr("wgraph.executors.cluster.__version__", "99.0")
    outcome = cli("run", "example:karate", "--scheduler", cluster.scheduler_address)
    assert outcome.status == 1
    assert f"has wgraph {wgraph.__version__}, and this is wgraph 99.0" in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_worker_with_another_version_of_a_plugin_stores_nothing(cli, cluster, tmp_path):
    from distributed import Client

    def install(folder, version):
        info = folder / f"even-{version}.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: even\nVersion: {version}\n")
        (info / "entry_points.txt").write_text("[wgraph]\nplugin = even_weights\n")
        (folder / "even_weights.py").write_text(EVEN)
        return str(folder)

    old, new = install(tmp_path / "old", "1.0"), install(tmp_path / "new", "2.0")
    cluster.wait_for_workers(2, timeout=60)
    with Client(cluster, set_as_default=False) as client, pytest.MonkeyPatch.context() as patch:
        client.run(lambda: sys.path.append(old))
        patch.syspath_prepend(new)
        given = "--weighting", "even", "--scheduler", cluster.scheduler_address
        outcome = cli("run", "example:karate", *QUICK, *given)
        client.run(lambda: sys.path.remove(old))
    assert outcome.status == 1 and "has version 1.0 of weighting 'even'" in outcome.err
    assert "no runs" in cli("runs").err


def test_an_unreachable_scheduler_is_a_clear_error(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("wgraph.executors.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:  # holds a port, and never listens on it
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = cli("run", "example:karate", "--scheduler", address)
    assert outcome.status == 1
    assert outcome.err.startswith(f"Error: cannot reach a Dask scheduler at {address}")
    assert len(outcome.err.splitlines()) == 1


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = cli("run", "example:karate", "--scheduler", "tcp://127.0.0.1:0")
    assert outcome.status == 1
    assert "wgraph[dask]" in outcome.err


@pytest.fixture
def lone_worker(tmp_path):
    """Makes a cluster of one worker, with Dask's own settings for workers that die."""
    distributed = pytest.importorskip("distributed")
    return lambda **options: distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
        silence_logs=50,
        **options,
    )


@pytest.mark.slow
def test_a_task_that_kills_the_only_worker_is_tried_twice(lone_worker, tmp_path):
    def work(item, threads):
        if item == 2:
            with (tmp_path / "deaths").open("a") as log:
                log.write("x")
            os._exit(1)
        return item

    with lone_worker() as cluster, open_executor(scheduler=cluster.scheduler_address) as executor:
        results = dict(executor.map(work, range(6)))
    assert "died" in str(results.pop(2)) and results == {item: item for item in (0, 1, 3, 4, 5)}
    assert (tmp_path / "deaths").read_text() == "xx"


def test_losing_the_last_worker_is_an_error_after_the_finished_results(lone_worker, monkeypatch):
    monkeypatch.setattr("wgraph.executors.cluster._DESERTED_SECONDS", 1.0)
    with lone_worker() as cluster, open_executor(1, cluster.scheduler_address) as executor:
        results = executor.map(lambda item, threads: item, range(3))
        assert next(results) == (0, 0)
        cluster.sync(cluster.workers[0].close)
        with pytest.raises(wgraph.WgraphError, match="lost its last worker"):
            next(results)
