"""Many networks, on an executor. This process reads and saves; the executor only computes."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from wgraph.core.motifs.counting.counts import check_countable
from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import LimitError, StoreError, UsageError
from wgraph.executors import Executor, Failure
from wgraph.formats import read_network
from wgraph.pipeline.plan import Plan
from wgraph.pipeline.reuse import Known, file_key, known_steps, request_key
from wgraph.pipeline.steps import Progress, Steps, execute
from wgraph.results import Analysis
from wgraph.results.records import Headline

if TYPE_CHECKING:
    from wgraph.storage import Store

#: After this many failed saves in a row the fault is the store's, and more work would be lost too.
_FAILED_SAVES = 3


@dataclass(frozen=True)
class Outcome:
    """What became of one source. If saving failed, it has both an analysis and an error."""

    source: str
    run: int | None = None
    analysis: Analysis | None = None
    error: Exception | None = None
    reused: bool = False
    #: The source earlier in the batch that holds the same network, if there is one.
    twin: str | None = None
    #: The run in a line. A reused run may have this alone.
    headline: Headline | None = None
    #: The stored runs whose fits it took over.
    fits_from: tuple[int, ...] = ()


@dataclass(frozen=True)
class _Task:
    source: str
    network: Network
    read_seconds: float
    request_key: str | None
    known: Known = field(default_factory=Known)


def _analyze(plan: Plan, progress: Progress | None, task: _Task, threads: int) -> Analysis:
    return execute(task.network, plan, threads, progress, task.read_seconds, task.known)


@dataclass
class Batch:
    """Carries out one plan on many networks, and saves each as it finishes.

    A network that the store already holds under this plan is not fitted again, which is all that
    resuming takes. Only the networks being worked on are in memory.
    """

    plan: Plan
    #: Called once, when the first network is ready, so that bad input leaves no empty store.
    open_store: Callable[[], Store]
    reader_options: Mapping[str, Any] = field(default_factory=dict)
    tags: Sequence[str] = ()
    force: bool = False
    #: Whether a reused run is loaded whole, or gives only its headline.
    loads_reused: bool = True
    #: The command line to record for a source.
    command: Callable[[str], str | None] = lambda source: None

    def __post_init__(self) -> None:
        self._closing = ExitStack()
        # By fingerprint: the sources that wait for a running task, and the runs made so far.
        self._twins: dict[str, list[str]] = {}
        self._made: dict[str, tuple[str, int]] = {}
        # Reused runs are marked as the latest many at a time, since each write waits for the disk.
        self._unmarked: list[int] = []
        self._failed_saves = 0
        self._is_writable = self._is_open = False
        self._request = request_key(self.plan, self.reader_options)

    def run(
        self,
        sources: Iterable[str],
        executor: Executor,
        on_outcome: Callable[[Outcome], None],
        on_read: Callable[[str, Sequence[str]], None] = lambda source, notes: None,
        progress: Progress | None = None,
        waiting: Callable[[], None] | None = None,
    ) -> None:
        """Work through the sources, and tell `on_outcome` of each as soon as it is settled.

        `on_read` gets the reader's notes. `progress` goes with each task, so it suits only an
        executor in this process.
        """
        analyze = functools.partial(_analyze, self.plan, progress)
        with self._closing:
            tasks = self._tasks(sources, on_outcome, on_read)
            for task, result in executor.map(analyze, tasks, waiting):
                for outcome in self._finish(task, result):
                    on_outcome(outcome)
                if self._failed_saves == _FAILED_SAVES:
                    raise StoreError(
                        f"stopped after {_FAILED_SAVES} failed saves in a row: {outcome.error}"
                    )

    @functools.cached_property
    def _store(self) -> Store:
        store = self._closing.enter_context(self.open_store())
        self._closing.callback(self._mark_reused, store)
        self._is_open = True
        return store

    def _mark_reused(self, store: Store) -> None:
        store._mark_asked(self._unmarked)
        self._unmarked.clear()

    def _tasks(
        self,
        sources: Iterable[str],
        on_outcome: Callable[[Outcome], None],
        on_read: Callable[[str, Sequence[str]], None],
    ) -> Iterator[_Task]:
        """The networks that need fitting. The other sources are settled on the way."""
        for source in sources:
            key = file_key(source, self._request)
            may_skip = self._is_open and not (self.force or self.loads_reused)
            if key and may_skip and (found := self._store._find_request(key)):
                on_read(source, found[1])
                on_outcome(self._reuse(source, found[0]))
                continue
            try:
                task = self._read(source, key)
            except UsageError:
                raise
            except Exception as error:
                on_outcome(Outcome(source, error=error))
                continue
            on_read(source, task.network.provenance.notes)
            fingerprint, store = task.network.fingerprint, self._store
            if fingerprint in self._twins:
                self._twins[fingerprint].append(source)
                continue
            twin, run = self._made.get(fingerprint, (None, None))
            plan = self.plan.suited_to(task.network)
            if run is None and not self.force:
                run = store.find(task.network, plan.settings, plan.records)
            if run is not None:
                on_outcome(self._reuse(source, run, twin, task))
                continue
            try:
                if plan.estimators:
                    check_countable(task.network, plan.motifs)
            except LimitError as error:
                on_outcome(Outcome(source, error=error))
                continue
            if not self._is_writable:
                store.check_writable()
                self._is_writable = True
            self._twins[fingerprint] = []
            yield (
                task if self.force else replace(task, known=known_steps(store, task.network, plan))
            )

    def _read(self, source: str, key: str | None) -> _Task:
        started = time.perf_counter()
        network = read_network(source, **self.reader_options)
        seconds = time.perf_counter() - started
        Steps(network, self.plan)  # refuses a network that it does not suit
        is_unchanged = key == file_key(source, self._request)
        return _Task(source, network, seconds, key if is_unchanged else None)

    def _reuse(
        self, source: str, run: int, twin: str | None = None, task: _Task | None = None
    ) -> Outcome:
        store = self._store
        try:
            headline = store._headline(run)
            if task and self.reader_options.get("name") not in (None, headline.name):
                renamed = self._save(task, replace(store.load(run), network=task.network))
                return replace(renamed, fits_from=(run,))
            if self.tags:
                store.tag(run, self.tags)
            analysis = store.load(run) if self.loads_reused else None
        except StoreError as error:
            return Outcome(source, error=error)
        self._unmarked.append(run)
        return Outcome(source, run, analysis, None, True, twin, headline)

    def _finish(self, task: _Task, result: Analysis | Failure) -> Iterator[Outcome]:
        if isinstance(result, Failure):
            outcome = Outcome(task.source, error=result.error)
        else:
            outcome = self._save(task, result)
        yield outcome
        for source in self._twins.pop(task.network.fingerprint):
            yield replace(outcome, source=source, reused=outcome.run is not None, twin=task.source)

    def _save(self, task: _Task, analysis: Analysis) -> Outcome:
        network, best_q = analysis.network, analysis._best_q()
        headline = Headline(
            network.name,
            network.n_nodes,
            network.n_edges,
            analysis.weighting(),
            best_q,
            len(analysis.warnings),
        )
        outcome = Outcome(task.source, analysis=analysis, headline=headline)
        try:
            self._mark_reused(self._store)
            run = self._store._save(
                analysis, self.tags, self.command(task.source), task.request_key
            )
        except Exception as error:
            self._failed_saves += 1
            return replace(outcome, error=error)
        self._failed_saves = 0
        self._made[task.network.fingerprint] = task.source, run
        return replace(outcome, run=run, fits_from=task.known.runs)
