"""Running other people's code: saying where it failed, and keeping its prints out of results."""

from __future__ import annotations

import contextlib
import importlib
import os
import sys
import threading
import traceback
from pathlib import Path

import pluggy

#: The origin of the built-in plugins.
BUILT_IN = "wgraph"
# Frames in these places lie between wgraph's call and the plugin's own code.
_CALLERS = (
    *(f"{Path(file).parent}{os.sep}" for file in (__file__, pluggy.__file__, importlib.__file__)),
    "<frozen",
    "<string>",
)


def describe_failure(error: BaseException) -> str:
    """An exception with the plugin's own line that led to it: `at f.py, line 7: KeyError: 1`."""
    what = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    own = next((frame.filename for frame in frames if not _is_caller(frame.filename)), None)
    if own is None:
        return f"with {what}"
    last = [frame for frame in frames if frame.filename == own][-1]
    return f"at {Path(own).name}, line {last.lineno}: {what}"


def _is_caller(file: str) -> bool:
    # Once anything imports the backport of importlib.metadata, entry points load through it.
    return file.startswith(_CALLERS) or Path(file).parent.name == "importlib_metadata"


class _Diversion:
    """Like `contextlib.redirect_stdout`, but safe when threads enter and leave in any order."""

    def __init__(self) -> None:
        self._lock, self._depth, self._stdout = threading.Lock(), 0, sys.stdout

    def __enter__(self) -> None:
        with self._lock:
            if self._depth == 0:
                self._stdout, sys.stdout = sys.stdout, sys.stderr
            self._depth += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                sys.stdout = self._stdout


_diversion = _Diversion()


def printing_to_stderr(origin: str) -> contextlib.AbstractContextManager[None]:
    """A context in which a stray `print` in a plugin cannot spoil JSON on standard output."""
    return contextlib.nullcontext() if origin == BUILT_IN else _diversion
