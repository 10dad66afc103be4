"""How a command ends when something goes wrong: one clear line, and the right exit status."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from wgraph.core.runtime.errors import UsageError, WgraphError
from wgraph.report.output.terminal import note


class _Notes(logging.Handler):
    """Shows the library's log as notes on standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def describe(error: BaseException) -> str:
    """An error as one sentence for the user."""
    if isinstance(error, WgraphError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory. A lower --q-max or fewer --jobs needs less."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return (
        f"unexpected {type(error).__name__}: {error}. This is a fault in wgraph; "
        "set WGRAPH_DEBUG=1 to see where."
    )


@contextmanager
def reporting_failures() -> Iterator[None]:
    log, handler = logging.getLogger("wgraph"), _Notes()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if os.environ.get("WGRAPH_DEBUG"):
            raise
        note(f"Error: {describe(error)}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    finally:
        log.removeHandler(handler)
