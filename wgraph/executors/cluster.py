"""Tasks on a Dask cluster. They travel as bytes, so no file system is shared."""

from __future__ import annotations

import itertools
import logging
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import Any

from wgraph.core.runtime.errors import WgraphError
from wgraph.core.runtime.passwords import redact
from wgraph.core.runtime.version import __version__
from wgraph.executors.tasks import POLL_SECONDS, Failure, Item, Result, pack

_log = logging.getLogger("wgraph")
_DIED = "the worker died on each try"
_CONNECT_SECONDS = 10
_TASKS_PER_THREAD = 2  # one running and one on its way, so that no thread waits for the client
#: After the last worker has gone, wgraph waits this long for another.
_DESERTED_SECONDS = 60.0
#: Dask never replaces a worker that dies while it is still starting.
_SETTLING_SECONDS = 2.0


class Cluster:
    """A client of a running scheduler. Each task takes one thread of one worker."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            import distributed
        except ImportError as error:
            raise WgraphError(
                "--scheduler needs Dask. Install wgraph with its extra: pip install 'wgraph[dask]'"
            ) from error
        self._address, self._jobs = redact(address), jobs
        #: When each present worker was first seen, and when any was last seen.
        self._workers: dict[str, float] = {}
        self._last_seen: float | None = None
        self._placeholder: Any = None
        self._empty = False
        with ExitStack() as closing:
            # Dask logs tracebacks for the same troubles that it raises, which are reported here.
            closing.enter_context(distributed.utils.silence_logging_cmgr(logging.CRITICAL))
            try:
                self._client = distributed.Client(
                    address, timeout=_CONNECT_SECONDS, set_as_default=False
                )
            except Exception as error:
                raise WgraphError(
                    f"cannot reach a Dask scheduler at {self._address}: {redact(str(error))}. "
                    "Check that it is running, and that --scheduler has the form tcp://HOST:PORT."
                ) from error
            closing.callback(self._client.close)
            for worker, answer in self._client.run(_remote_call(), on_error="ignore").items():
                self._check_version(worker, answer[0])
            self._closing = closing.pop_all()

    def map(
        self,
        function: Callable[[Item, int], Result],
        items: Iterable[Item],
        waiting: Callable[[], None] | None = None,
    ) -> Iterator[tuple[Item, Result | Failure]]:
        from distributed import KilledWorker

        packed, remaining = pack(function), iter(items)
        running: dict[Any, Item] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # Dask blames a death on every task that the worker held, and tries each several times. A
        # cluster may give up on a worker that keeps dying. So those tasks are taken back, and each
        # runs once more with no other beside it, bound to one worker. It fails if that one dies.
        suspects: list[Item] = []
        judge: str | None = None

        def submit(item: Item) -> None:
            future = self._submit(packed, pack(item), judge)
            running[future] = item
            future.add_done_callback(finished.put)

        while True:
            before = {judge} if judge else set(self._workers)
            room = self._capacity() - len(running)
            if before and before.isdisjoint(self._workers):
                for future in [future for future in running if not future.done()]:
                    future.cancel()
                    item = running.pop(future)
                    if judge:
                        yield item, Failure(WgraphError(_DIED))
                    else:
                        suspects.append(item)
                # An adaptive cluster starts a worker only while some task waits for one.
                self._placeholder = self._submit(b"", b"", None)
            if not running:
                judge = self._settled_worker() if suspects else None
                if judge:
                    submit(suspects.pop())
            if not judge and not suspects:
                for item in itertools.islice(remaining, max(room, 0)):
                    submit(item)
            if not running and not suspects:
                return
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                self._require_workers()
                if waiting is not None:
                    waiting()
                continue
            if future not in running:  # it was taken back
                continue
            item = running.pop(future)
            try:
                version, outcome = future.result()
            except KilledWorker:
                if judge:
                    yield item, Failure(WgraphError(_DIED))
                else:
                    suspects.append(item)
                continue
            except Exception as error:
                raise self._lost() from error
            finally:
                future.release()
            self._check_version("that joined later", version)
            yield item, pickle.loads(outcome)

    def close(self) -> None:
        self._closing.close()

    def _submit(self, function: bytes, item: bytes, worker: str | None) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            try:
                key = f"wgraph-{uuid.uuid4().hex}"
                return self._client.submit(_remote_call(), function, item, key=key, workers=worker)
            except Exception as error:
                raise self._lost() from error

    def _capacity(self) -> int:
        """How many tasks to have in flight. It follows the cluster as workers come and go."""
        if self._client.status != "running":
            raise self._lost()
        try:
            by_worker = self._client.nthreads()
        except Exception as error:
            raise self._lost() from error
        threads, now = sum(by_worker.values()), time.monotonic()
        self._workers = {worker: self._workers.get(worker, now) for worker in by_worker}
        self._last_seen = now if threads else self._last_seen
        if not threads and not self._empty:
            _log.warning(f"The Dask scheduler at {self._address} has no workers. Waiting for one.")
        self._empty = not threads
        return self._jobs or max(_TASKS_PER_THREAD * threads, 1)

    def _settled_worker(self) -> str | None:
        since = time.monotonic() - _SETTLING_SECONDS
        return next((worker for worker, first in self._workers.items() if first < since), None)

    def _require_workers(self) -> None:
        waited = time.monotonic() - (self._last_seen or time.monotonic())
        if self._empty and waited > _DESERTED_SECONDS:
            raise WgraphError(
                f"the Dask cluster at {self._address} lost its last worker, and none came back in "
                f"{_DESERTED_SECONDS:.0f} s. What had finished is kept in the store: start a "
                "worker, and give the same command to resume."
            )

    def _lost(self) -> WgraphError:
        return WgraphError(f"lost the Dask scheduler at {self._address}, or it cancelled the work")

    @staticmethod
    def _check_version(worker: str, version: str | None) -> None:
        if version != __version__:
            has = "no wgraph" if version is None else f"wgraph {version}"
            raise WgraphError(
                f"a Dask worker ({worker}) has {has}, and this is wgraph {__version__}. "
                "Install the same version on every worker."
            )


def _remote_call() -> Callable[..., tuple[str | None, bytes | None]]:
    """What workers run: it gives their version and, if that is ours, a task's packed outcome.

    A nested function is sent as code, so it runs where wgraph is missing or of another version.
    """
    ours = __version__

    def call(function: bytes = b"", item: bytes = b"") -> tuple[str | None, bytes | None]:
        try:
            from wgraph.core.runtime.version import __version__ as theirs
        except ImportError:
            return None, None
        if theirs != ours or not function:
            return theirs, None
        import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
        from threadpoolctl import threadpool_limits

        from wgraph.executors.tasks import run_packed

        # Never undone: the limit is process-wide, and other threads are running tasks too.
        threadpool_limits(1, "blas")
        return theirs, run_packed(function, item, 1)

    return call
