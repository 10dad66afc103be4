"""Compiled kernels: cached on disk, free of the GIL, and announced when they have to compile.

Importing this module loads Numba, so import it, and modules of kernels, only when work starts.
Numba notices edits to a kernel's own file alone: keep kernels that call each other in one file.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger("wgraph")


class _Announcer(event.Listener):
    """Says, once per process, why the wait is longer than usual."""

    message = "Compiling the numerical kernels. This happens once after installing."
    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("wgraph.")
        if ours and not self.announced:
            self.announced = True
            _log.info(self.message)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


_announcer = _Announcer()
event.register("numba:compile", _announcer)


@overload
def kernel(function: _Function, /) -> _Function: ...
@overload
def kernel(**options: Any) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit` with this project's settings. Use it bare, or with more options."""

    def compiled(plain: _Function) -> _Function:
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(_Function, numba.njit(cache=True, **settings)(plain))
        except RuntimeError:  # neither the install folder nor the user's cache is writable
            _announcer.message = (
                "Compiling the numerical kernels. Set NUMBA_CACHE_DIR to a writable folder "
                "so that this happens only once."
            )
            return cast(_Function, numba.njit(**settings)(plain))

    return compiled if function is None else compiled(function)
