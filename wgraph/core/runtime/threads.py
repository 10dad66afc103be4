"""Spreading work over threads. Compiled kernels release the interpreter's lock."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

Map = Callable[..., Iterator[Any]]


@contextmanager
def threaded_map(threads: int, waiting: Callable[[], None] = lambda: None) -> Iterator[Map]:
    """A `map` on so many threads, which calls `waiting` ten times a second meanwhile.

    With one thread it is `map` itself. After an error or Ctrl-C, calls not yet begun are dropped.
    """

    def spread(function: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
        for future in [pool.submit(function, *each) for each in zip(*arguments, strict=True)]:
            while not wait([future], timeout=0.1).done:
                waiting()
            yield future.result()

    pool = ThreadPoolExecutor(max(threads, 1))
    try:
        yield spread if threads > 1 else map
    finally:
        pool.shutdown(cancel_futures=True)
