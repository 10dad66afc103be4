"""Compiled kernels: cached on disk, free of the GIL, and announced when they have to compile.

Importing this module loads Numba, so import it, and modules of kernels, only when work starts.
A kernel may use kernels, intrinsics and constants of other files: `kernel_cache` follows them.
"""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import event
from numba.extending import is_jitted, register_jitable

from wgraph.core.compiled import kernel_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger("wgraph")
# No kernel is passed as a value, so none needs a C wrapper, which takes time to compile.
_SETTINGS = {"error_model": "numpy", "no_cfunc_wrapper": True}
#: Options that Numba does not document. They only save time, and are left out where it lacks them.
_UNDOCUMENTED = "_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline"


def _usable(**options: Any) -> dict[str, Any]:
    known = getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None)
    wanted = {**_SETTINGS, **options}
    return {k: v for k, v in wanted.items() if k not in _UNDOCUMENTED or hasattr(known, k)}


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
        dispatcher = numba.njit(**_usable(nogil=True, **options))(plain)
        if is_jitted(dispatcher):  # not under NUMBA_DISABLE_JIT
            _cache(dispatcher)
        return cast(_Function, dispatcher)

    return compiled if function is None else compiled(function)


def subroutine(function: _Function) -> _Function:
    """A step of a kernel, compiled into its callers at no cost per call.

    It counts no references, so it cannot make or return an array. Python runs it uncompiled.
    """
    return cast(_Function, register_jitable(**_usable(_nrt=False, forceinline=True))(function))


def step(function: _Function) -> _Function:
    """Like `subroutine`, for a step that is too long to copy into each of its callers."""
    return cast(_Function, register_jitable(**_usable(_nrt=False))(function))


def _cache(dispatcher: object) -> None:
    try:
        kernel_cache.attach(dispatcher)
    except (RuntimeError, OSError):  # neither the install folder nor the user's cache is writable
        _announcer.message = (
            "Compiling the numerical kernels. Set NUMBA_CACHE_DIR to a writable folder "
            "so that this happens only once."
        )
    except (AttributeError, ImportError):
        _announcer.message = (
            f"Compiling the numerical kernels. wgraph cannot cache them with Numba "
            f"{numba.__version__}: upgrade wgraph, or install an earlier Numba."
        )
