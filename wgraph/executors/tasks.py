"""What every executor does, and how a task and its outcome travel between processes."""

from __future__ import annotations

import pickle
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from wgraph.core.runtime.errors import WgraphError

Item = TypeVar("Item")
Result = TypeVar("Result")

#: How long an executor waits for its workers between calls of `waiting`.
POLL_SECONDS = 0.5


@dataclass(frozen=True)
class Failure:
    """What a task yields in place of a result, if it raised an error or killed its worker."""

    error: Exception

    def __str__(self) -> str:
        if isinstance(self.error, WgraphError):
            return str(self.error)
        return f"{type(self.error).__name__}: {self.error}"


def naming(source: str, problem: str) -> str:
    """A problem with its source in front, unless it starts with that already."""
    return problem if problem.startswith(source) else f"{source}: {problem}"


class Executor(Protocol):
    def map(
        self,
        function: Callable[[Item, int], Result],
        items: Iterable[Item],
        waiting: Callable[[], None] | None = None,
    ) -> Iterator[tuple[Item, Result | Failure]]:
        """Yield each item with `function(item, threads)`, in the order that they finish.

        Items are drawn only as workers need them. `threads` is how many the task may keep busy.
        `waiting` is called now and then while workers are busy and nothing finishes.
        """


@dataclass(frozen=True)
class InProcess:
    """Runs tasks in this process, one after another. Nothing is pickled."""

    threads: int = 1

    def map(
        self,
        function: Callable[[Item, int], Result],
        items: Iterable[Item],
        waiting: Callable[[], None] | None = None,
    ) -> Iterator[tuple[Item, Result | Failure]]:
        for item in items:
            yield item, _attempt(function, item, self.threads)


def _attempt(function: Callable[[Item, int], Result], item: Item, threads: int) -> Result | Failure:
    try:
        return function(item, threads)
    except Exception as error:
        return Failure(error)


def pack(value: Any) -> bytes:
    """A function or an item as bytes. Code that workers cannot import goes with it."""
    import cloudpickle

    try:
        return cloudpickle.dumps(value)
    except Exception as error:
        raise WgraphError(
            f"the work cannot be sent to another process: {error}. A plugin may hold only "
            "values that can be pickled."
        ) from error


def run_packed(function: bytes, item: bytes, threads: int) -> bytes:
    """A worker's side of a task: from packed function and item to the packed outcome."""
    try:
        return pack(_unpack(function)(_unpack(item), threads))
    except Exception as error:
        return pack(Failure(_portable(error)))


def _unpack(packed: bytes) -> Any:
    try:
        return pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        raise WgraphError(
            f"a worker cannot load the work: {error}. Every worker needs the same installed "
            "plugins as this process."
        ) from error


def _portable(error: Exception) -> Exception:
    """The error if it survives pickling, else its likeness, with its traceback as a note."""
    try:
        copy: Exception = pickle.loads(pack(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note("In the worker:\n" + "".join(traceback.format_exception(error)))
    return copy
