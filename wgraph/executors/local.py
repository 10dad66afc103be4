"""Worker processes on this machine.

Each worker has a pipe of its own and holds one task at a time. A death therefore names its task
and leaves the other workers running, whereas a pool with a shared queue breaks as a whole.
"""

from __future__ import annotations

import itertools
import logging
import multiprocessing.resource_tracker
import os
import pickle
import queue
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

from loky.backend import get_context, resource_tracker

from wgraph.core.runtime.errors import WgraphError
from wgraph.executors.tasks import POLL_SECONDS, Failure, Item, Result, pack, run_packed

_log = logging.getLogger("wgraph")
#: A first death may be someone else's doing. A task that sees this many is taken for the cause.
_DEATHS = 2
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "BLIS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONSAFEPATH": "1",  # a random.py in the current folder is not Python's own
}


@dataclass(frozen=True)
class _Task:
    function: bytes
    item: Any
    threads: int
    deaths: int = 0


class LocalWorkers:
    """Up to `jobs` workers, each started when there is a task for it."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, _Task] = {}
        self._logged: set[str] = set()

    def map(
        self,
        function: Callable[[Item, int], Result],
        items: Iterable[Item],
        waiting: Callable[[], None] | None = None,
    ) -> Iterator[tuple[Item, Result | Failure]]:
        packed, remaining = pack(function), iter(items)
        try:
            threads = self._start_first(packed, remaining)
            while self._busy:
                if (finished := self._collect()) is not None:
                    # The worker rests while the caller works, so no more than `jobs` are busy.
                    yield finished
                    for item in itertools.islice(remaining, 1):
                        self._start(_Task(packed, item, threads))
                elif waiting is not None:
                    waiting()
        finally:
            self._stop(self._busy)

    def close(self) -> None:
        self._stop(self._busy)
        self._stop(self._idle)

    def _start_first(self, function: bytes, items: Iterator[Any]) -> int:
        """Start a task per job. Returns the threads of each: more if tasks are fewer than jobs."""
        first = list(itertools.islice(items, self._jobs))
        threads = self._jobs // max(len(first), 1)
        for item in first:
            self._start(_Task(function, item, threads))
        return threads

    def _start(self, task: _Task) -> None:
        message = (task.function, pack(task.item), task.threads)
        worker = self._idle.pop() if self._idle else _Worker()
        self._busy[worker] = task
        with suppress(OSError):  # a dead worker is found out when its answer is awaited
            worker.pipe.send(message)

    def _collect(self) -> tuple[Any, Any] | None:
        """Deal with one message or death. Returns an item and its outcome if that ends a task."""
        ready = wait([worker.pipe for worker in self._busy], POLL_SECONDS)
        # A dead worker's pipe stays open if it left a child of its own behind.
        worker = next((w for w in self._busy if w.pipe in ready or not w.process.is_alive()), None)
        if worker is None:
            return None
        message = worker.receive()
        if isinstance(message, tuple):
            level, text = message
            if text not in self._logged:
                self._logged.add(text)
                _log.log(level, text)
            return None
        task = self._busy.pop(worker)
        if message is not None:
            self._idle.append(worker)
            return task.item, pickle.loads(message)
        ending = worker.stop()
        if task.deaths + 1 == _DEATHS:
            return task.item, Failure(WgraphError(f"the worker died on each try: {ending}"))
        self._stop(self._idle)  # they may have died too, and the second try must be a fair one
        self._start(replace(task, deaths=task.deaths + 1))
        return None

    @staticmethod
    def _stop(workers: list[_Worker] | dict[_Worker, _Task]) -> None:
        for worker in workers:
            worker.stop()
        workers.clear()


class _Worker:
    """A process, as its parent sees it."""

    def __init__(self) -> None:
        self.pipe, theirs = Pipe()
        # Unlike multiprocessing's, loky's processes do not run the user's script a second time.
        self.process = get_context("loky").Process(target=_serve, args=(theirs,), env=_ENVIRONMENT)
        with _holding_interrupts(), theirs:
            self.process.start()

    def receive(self) -> bytes | tuple[int, str] | None:
        """A packed outcome, a log record's level and text, or None from a dead worker."""
        try:
            return self.pipe.recv() if self.pipe.poll() else None
        except (EOFError, OSError):
            return None

    def stop(self) -> str:
        """End the process, and say how it ended."""
        self.pipe.close()
        self.process.join(0.01)
        if self.process.is_alive():
            with suppress(ProcessLookupError):
                os.kill(self.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            self.process.join()
        code = self.process.exitcode
        if code >= 0:
            return f"it exited with status {code}"
        if -code == signal.SIGKILL:
            return "it was killed, perhaps for lack of memory. A lower --q-max or --jobs needs less"
        return f"it was ended by signal {-code} ({signal.strsignal(-code)})"


@contextmanager
def _holding_interrupts() -> Iterator[None]:
    """A process started in this block never sees Ctrl-C, which is its parent's to act on."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    _start_trackers()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_trackers() -> None:
    """Start the two helper processes that loky would otherwise start along with a worker.

    They unblock Ctrl-C as they start, and would import from the current folder.
    """
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        resource_tracker.ensure_running()
        multiprocessing.resource_tracker.ensure_running()
    finally:
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


def _serve(pipe: Connection) -> None:
    """A worker's life: tasks in, outcomes and log records out, until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # what a plugin prints must not land amid the parent's results
    tasks: queue.SimpleQueue[tuple[bytes, bytes, int]] = queue.SimpleQueue()
    sending = threading.Lock()

    def listen() -> None:
        # In a thread, so that even a busy worker ends the moment that its parent is gone.
        try:
            while True:
                tasks.put(pipe.recv())
        finally:
            os._exit(0)

    def send(message: bytes | tuple[int, str]) -> None:
        with sending, suppress(OSError):
            pipe.send(message)

    class Forwarder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send((record.levelno, record.getMessage()))

    _log.setLevel(logging.INFO)
    _log.addHandler(Forwarder())
    threading.Thread(target=listen, daemon=True).start()
    while True:
        send(run_packed(*tasks.get()))
