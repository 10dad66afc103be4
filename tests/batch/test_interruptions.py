"""Real `wgraph run` processes, killed or interrupted."""

import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import psutil
import pytest

from wgraph import analyze
from wgraph.storage import Store

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
CHEAP = ["--fitter", "degree", "--estimator", "empirical", "--motif", "edge", "--q-max", "12"]


@contextmanager
def running(folder, *options):
    process = subprocess.Popen(
        [sys.executable, "-m", "wgraph", "run", folder, "--db", folder.parent / "s.db", *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("waited two minutes in vain")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_sigkill_at_random_moments_leaves_only_whole_runs(folder_of, tmp_path):
    folder, rng, reported = folder_of(40), random.Random(0), 0
    for jobs in ("2", "1", "1"):
        with running(folder, *CHEAP, "--jobs", jobs) as process:
            fresh = (line for line in process.stdout if "reused" not in line)
            for _ in range(rng.randint(1, 4)):
                assert next(fresh).startswith("run ")
                reported += 1
            time.sleep(rng.uniform(0, 0.03))
            process.kill()
        with closing(sqlite3.connect(tmp_path / "s.db")) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            assert database.execute("PRAGMA foreign_key_check").fetchall() == []
        with Store(tmp_path / "s.db") as store:
            analyses = [store.load(run) for run in store.run_ids()]
        assert reported <= len(analyses) < 40
        assert len({analysis.network.name for analysis in analyses}) == len(analyses)
        for analysis in analyses:
            assert (len(analysis.fits), len(analysis.motif_results)) == (12, 2)
            assert analysis.fit_weights["bma"].sum() == pytest.approx(1)


@pytest.mark.slow
def test_a_killed_batch_of_sampled_runs_resumes_to_the_same_draws(cli, folder_of, tmp_path):
    folder, options = folder_of(6), ["--weighting", "sampled", "--estimator", "empirical"]
    with running(folder, *options, "--jobs", "1") as process:
        assert next(process.stdout).startswith("run 1")
        process.kill()
    assert "0 failed" in cli("run", folder, *options, "--db", "s.db").err
    with Store(tmp_path / "s.db") as store:
        analyses = [store.load(run) for run in store.run_ids()]
    assert len(analyses) == 6
    for stored in analyses:
        assert stored.fits == analyze(stored.network, weightings="sampled", estimators=()).fits


@pytest.mark.parametrize("ending", ["ctrl-c", "ctrl-c while workers start", "sigkill"])
def test_busy_workers_end_with_their_parent(folder_of, weighting_file, tmp_path, ending):
    plugin = weighting_file(f"open(f'{tmp_path}/{{os.getpid()}}.busy', 'w'); time.sleep(3600)")
    options = [*CHEAP, "--plugin", plugin, "--weighting", "even", "--jobs", "1"]
    with running(folder_of(3), *options) as process:
        parent = psutil.Process(process.pid)
        if ending == "ctrl-c while workers start":
            wait_until(lambda: len(parent.children()) >= 3)  # two are resource trackers
        else:
            wait_until(lambda: any(tmp_path.glob("*.busy")))
        children = parent.children(recursive=True)
        if ending == "sigkill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        _, err = process.communicate(timeout=120)
        wait_until(lambda: all(map(is_gone, children)))
    assert "Traceback" not in err
    assert "leaked" not in err
    if ending != "sigkill":
        assert process.returncode == 130
        assert "Interrupted after 0 of 3" in err
