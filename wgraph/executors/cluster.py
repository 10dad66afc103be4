"""Tasks on a Dask cluster. They travel as bytes, so no file system is shared."""

from __future__ import annotations

import itertools
import logging
import pickle
import queue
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
_CONNECT_SECONDS = 10
_TASKS_PER_THREAD = 2  # one running and one on its way, so that no thread waits for the client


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
        # Dask blames a death on every task that the worker held. Each of those runs again with
        # no other beside it, and fails only if workers die then too.
        suspects: list[Item] = []
        on_trial = False

        def submit(item: Item) -> None:
            future = self._submit(packed, pack(item))
            running[future] = item
            future.add_done_callback(finished.put)

        while True:
            room = self._capacity() - len(running)
            if not running:
                on_trial = bool(suspects)
                if on_trial:
                    submit(suspects.pop())
            if not on_trial and not suspects:
                for item in itertools.islice(remaining, max(room, 0)):
                    submit(item)
            if not running:
                return
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if waiting is not None:
                    waiting()
                continue
            item = running.pop(future)
            try:
                version, outcome = future.result()
            except KilledWorker:
                if on_trial:
                    yield item, Failure(WgraphError("the worker died on each try"))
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

    def _submit(self, function: bytes, item: bytes) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            try:
                key = f"wgraph-{uuid.uuid4().hex}"
                return self._client.submit(_remote_call(), function, item, key=key)
            except Exception as error:
                raise self._lost() from error

    def _capacity(self) -> int:
        """How many tasks to have in flight. It follows the cluster as workers come and go."""
        if self._client.status != "running":
            raise self._lost()
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise self._lost() from error
        if not threads and not self._empty:
            _log.warning(f"The Dask scheduler at {self._address} has no workers. Waiting for one.")
        self._empty = not threads
        return self._jobs or max(_TASKS_PER_THREAD * threads, 1)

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
