import logging
import os
import signal
import threading

import psutil
import pytest

from wgraph.core.runtime.errors import InputError, WgraphError
from wgraph.executors import Failure, open_executor


@pytest.fixture(scope="module")
def workers():
    with open_executor(2) as executor:
        yield executor


def test_in_process_gives_one_task_every_thread_and_starts_no_worker():
    with open_executor(3, in_process=True) as executor:
        results = list(executor.map(lambda item, threads: (os.getpid(), threads), ["only"]))
    assert results == [("only", (os.getpid(), 3))]


@pytest.mark.parametrize("local", [False, True])
def test_an_error_fails_its_own_task_and_keeps_its_class(local, workers):
    class Unpicklable(Exception):
        def __init__(self, one, other):
            super().__init__(one + other)

    def work(item, threads):
        if item == 1:
            raise InputError("bad one")
        if item == 2:
            raise Unpicklable("bad ", "two")
        return item * 10

    with open_executor(1) as here:
        results = dict((workers if local else here).map(work, range(5)))
    assert [results[item] for item in (0, 3, 4)] == [0, 30, 40]
    assert isinstance(results[1].error, InputError)
    assert str(results[1]) == "bad one"
    assert "Unpicklable: bad two" in str(results[2])


def test_items_are_drawn_only_as_workers_need_them(workers):
    drawn = []
    items = (drawn.append(item) or item for item in range(30))
    for finished, _ in enumerate(workers.map(lambda item, threads: item, items)):
        assert len(drawn) <= finished + 2
    assert finished == 29


def test_threads_are_not_oversubscribed(workers):
    def work(item, threads):
        import numpy  # noqa: F401
        from threadpoolctl import threadpool_info

        return threads, {pool["num_threads"] for pool in threadpool_info()}

    assert [result for _, result in workers.map(work, range(3))] == [(1, {1})] * 3
    assert list(workers.map(work, ["alone"])) == [("alone", (2, {1}))]


def test_a_dead_worker_fails_only_the_task_that_kills_it(workers, tmp_path):
    def work(item, threads):
        with (tmp_path / str(item)).open("a") as tries:
            tries.write("x")
        unlucky = item == 1 and (tmp_path / "1").read_text() == "x"
        if item == 3 or unlucky:
            os.kill(os.getpid(), signal.SIGKILL)
        return item

    results = dict(workers.map(work, range(6)))
    assert isinstance(results[3], Failure)
    assert "killed" in str(results.pop(3))
    assert results == {item: item for item in (0, 1, 2, 4, 5)}
    assert [len((tmp_path / str(item)).read_text()) for item in range(6)] == [1, 2, 1, 2, 1, 1]


def test_workers_that_died_while_idle_fail_no_task(workers):
    for pid in {pid for _, pid in workers.map(lambda item, threads: os.getpid(), range(2))}:
        os.kill(pid, signal.SIGKILL)
    assert list(workers.map(lambda item, threads: item, [7])) == [(7, 7)]


def test_a_note_from_workers_is_logged_once(workers, caplog):
    def work(item, threads):
        logging.getLogger("wgraph").warning("Mind the gap.")

    list(workers.map(work, range(4)))
    assert caplog.messages == ["Mind the gap."]


def test_work_that_cannot_be_pickled_is_a_clear_error(workers):
    lock = threading.Lock()
    with pytest.raises(WgraphError, match="cannot be sent to another process"):
        list(workers.map(lambda item, threads: lock, [1]))


def test_leaving_early_stops_busy_workers():
    def work(item, threads):
        threading.Event().wait(item)
        return os.getpid()

    before = set(psutil.Process().children())
    with open_executor(2) as executor:
        results = executor.map(work, [0, 3600])
        next(results)
        started = set(psutil.Process().children()) - before
        started = [child for child in started if "resource_tracker" not in str(child.cmdline())]
    assert len(started) == 2
    assert not any(child.is_running() for child in started)
