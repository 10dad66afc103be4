"""Doing a comparison's work on an executor: a task per fold, and one per missing analysis."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NoReturn

from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import UsageError, WgraphError
from wgraph.evaluation.comparison.cases import Case, ComparisonPlan
from wgraph.evaluation.comparison.result import Comparison
from wgraph.evaluation.comparison.rows import ScoredNetwork, describe_network
from wgraph.evaluation.comparison.scoring import FoldScores, combine_folds, score_fold
from wgraph.evaluation.sources import LateStore, Source, new_name
from wgraph.executors import Executor, Failure, naming
from wgraph.pipeline.plan import Plan
from wgraph.pipeline.reuse import Known
from wgraph.pipeline.steps import Progress, execute
from wgraph.results import Analysis

if TYPE_CHECKING:
    from wgraph.storage import Store

_log = logging.getLogger("wgraph")


@dataclass(frozen=True)
class _Task:
    position: int
    network: Network
    plan: Plan
    n_folds: int
    fold: int | None  #: None to analyze the whole network
    known: Known | None


def _perform(task: _Task, threads: int) -> Analysis | FoldScores:
    if task.fold is None:
        return execute(task.network, task.plan, threads, known=task.known)
    return score_fold(task.network, task.plan, task.n_folds, task.fold, threads)


def _raise_all(failures: Mapping[str, Failure]) -> NoReturn:
    """Log each failure but the last, and raise that."""
    *others, (label, last) = failures.items()
    for other, failure in others:
        _log.warning(f"Error: {naming(other, str(failure))}")
    if isinstance(last.error, WgraphError):
        last.error.args = (naming(label, str(last)),)
    raise last.error


def _tags(store: Store, run: int | None) -> list[str]:
    """A run that is made from a stored one keeps its tags, so that it is found by them."""
    return [] if run is None else store._tags(run)


@dataclass
class _Open:
    """A network whose tasks have not all come back."""

    source: Source
    name: str
    case: Case
    folds: dict[int, FoldScores] = field(default_factory=dict)


class Work:
    """Keeps only the rows of finished networks, and stores each one's results as it finishes."""

    def __init__(
        self,
        asked_for: ComparisonPlan,
        sources: Sequence[Source],
        store: LateStore,
        command: Callable[[str], str | None],
        progress: Progress | None,
    ) -> None:
        self._asked_for, self._sources, self._store = asked_for, sources, store
        self._command, self._progress = command, progress
        self._open: dict[int, _Open] = {}
        self._scored: dict[int, ScoredNetwork] = {}
        self._failures: dict[int, Failure] = {}
        self._seen: dict[str, str] = {}  # labels by fingerprint
        self._names: set[str] = set()
        self._repeats = self._reused = 0

    def run(self, executor: Executor) -> Comparison:
        for task, result in executor.map(_perform, self._tasks(), self._report):
            if task.position in self._open:  # or else another of its tasks has failed
                self._guarded(task.position, self._take, task, result)
            self._report()
        if self._reused:
            which = "1 network" if self._reused == 1 else f"{self._reused:,} networks"
            _log.info(f"Reused the stored scores of {which}.")
        failures = {self._sources[at].label: self._failures[at] for at in sorted(self._failures)}
        if not self._scored:
            _raise_all(failures)
        return Comparison(
            tuple(self._scored[position] for position in sorted(self._scored)),
            self._asked_for.baseline,
            self._asked_for.folds,
            {label: str(failure) for label, failure in failures.items()},
        )

    def _tasks(self) -> Iterator[_Task]:
        n_folds = self._asked_for.folds
        for position, source in enumerate(self._sources):
            self._start(position, source)
            self._report()
            if position not in self._open:
                continue
            if self._store.could_save:  # so that the warning comes before the long work
                self._store.saving(lambda store: store.check_writable())
            case = self._open[position].case
            steps = [(case.to_analyze, None), *((case.to_score, fold) for fold in range(n_folds))]
            for plan, fold in steps:
                if plan is not None and position in self._open:
                    known = case.known if fold is None else None
                    yield _Task(position, case.network, plan, n_folds, fold, known)

    def _start(self, position: int, source: Source) -> None:
        try:
            loaded = source.load()
            if isinstance(loaded, Network):
                self._asked_for.check(loaded)
        except UsageError:
            raise
        except Exception as error:
            self._fail(position, Failure(error))
            return
        network = loaded if isinstance(loaded, Network) else loaded.network
        if network.fingerprint in self._seen:
            self._repeats += 1
            first = self._seen[network.fingerprint]
            _log.info(f"{source.label} is the same network as {first}, and counts once.")
            return
        self._seen[network.fingerprint] = source.label
        name = new_name(source.name or network.name, self._names)
        self._guarded(position, self._plan, position, source, name, loaded, self._store())

    def _plan(
        self,
        position: int,
        source: Source,
        name: str,
        loaded: Network | Analysis,
        store: Store | None,
    ) -> None:
        if isinstance(loaded, Network):
            case = self._asked_for.for_network(loaded, store)
        else:
            case = self._asked_for.for_analysis(loaded, source.run, store)
        self._open[position] = _Open(source, name, case)
        if case.to_score is None:
            self._reused += 1
            self._close(position)

    def _take(self, task: _Task, result: Any) -> None:
        if isinstance(result, Failure):
            self._fail(task.position, result)
            return
        entry = self._open[task.position]
        case = entry.case
        if task.fold is None:
            command = self._command(entry.source.label) if entry.source.run is None else None
            case.analysis, run = result, entry.source.run
            case.run = self._store.saving(
                lambda store: store.save(result, tags=_tags(store, run), command=command)
            )
        else:
            entry.folds[task.fold] = result
        if case.analysis is not None and len(entry.folds) == task.n_folds:
            scores = combine_folds([entry.folds[fold] for fold in range(task.n_folds)])
            case.scores.update((score.weighting, score) for score in scores)
            if (run := case.run) is not None:
                self._store.saving(lambda store: store.save_scores(run, scores))
            self._close(task.position)

    def _close(self, position: int) -> None:
        entry = self._open.pop(position)
        case, asked_for = entry.case, self._asked_for
        assert case.analysis is not None
        scores = {label: case.scores[label] for label in asked_for.weightings}
        self._scored[position] = describe_network(
            case.analysis, case.run, entry.name, scores, asked_for.baseline
        )

    def _guarded(self, position: int, step: Callable[..., None], *arguments: Any) -> None:
        try:
            step(*arguments)
        except Exception as error:
            self._fail(position, Failure(error))

    def _fail(self, position: int, failure: Failure) -> None:
        self._open.pop(position, None)
        self._failures[position] = failure

    def _report(self) -> None:
        if self._progress is not None:
            done, total = (
                len(self._scored) + len(self._failures) + self._repeats,
                len(self._sources),
            )
            partly = sum(len(entry.folds) for entry in self._open.values()) / self._asked_for.folds
            self._progress(f"Scored {done:,} of {total:,} networks", (done + partly) / total)
