"""Compiled kernels: cached on disk, free of the GIL, and announced when they have to compile.

Importing this module loads Numba, so import it, and modules of kernels, only when work starts.
A kernel may use kernels, intrinsics and constants of other files: `kernel_cache` follows them.
"""

from __future__ import annotations

import gc
import logging
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import event
from numba.extending import is_jitted, register_jitable

from wgraph.core.compiled import kernel_cache, linking, watching

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger("wgraph")
# No kernel is passed as a value, so none needs a C wrapper, which takes time to compile.
_SETTINGS = {"error_model": "numpy", "no_cfunc_wrapper": True}
#: Options that Numba does not document. They only save time, and are left out where it lacks them.
_UNDOCUMENTED = "_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline"
#: About the share of a kernel's compilation that its steps take. The rest is optimizing the whole.
_STEPS_SHARE = 0.75
_QUIET_SECONDS = 3.0  # a shorter wait needs no explaining


def _usable(**options: Any) -> dict[str, Any]:
    known = getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None)
    wanted = {**_SETTINGS, **options}
    return {k: v for k, v in wanted.items() if k not in _UNDOCUMENTED or hasattr(known, k)}


class _Announcer(event.Listener):
    """Says, once per process, why the wait is longer than usual, and tells watchers of progress."""

    def __init__(self) -> None:
        self._announced = self._was_collecting = False
        self._depth = 0  # of compilations within one of our kernels'
        self._name, self._size, self._waiting = "", 0, dict[object, int]()
        self._started = self._spent = 0.0

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if not self._depth and not function.__module__.startswith("wgraph."):
            return
        if not self._depth:
            steps = _steps.intersection(kernel_cache.reached_from(function))
            self._waiting = {x: len(x.__code__.co_code) for x in steps}
            self._name, self._size = function.__name__.strip("_"), sum(self._waiting.values())
            self._started, self._was_collecting = time.monotonic(), gc.isenabled()
            gc.disable()  # the compiler makes millions of objects, and few are garbage
        self._depth += 1

    def on_end(self, ended: Any) -> None:
        if not self._depth:
            return
        self._depth -= 1
        self._waiting.pop(ended.data["dispatcher"].py_func, None)
        spent = self._spent + time.monotonic() - self._started
        if not self._depth:
            self._spent = spent
            if self._was_collecting:
                gc.enable()
        if not self._announced and (spent > _QUIET_SECONDS or watching.uncached):
            self._announced = True
            later = next(iter(watching.uncached), "Later runs will not have to.")
            _log.info(f"Compiling the numerical kernels that this run needs. {later}")
        left = sum(self._waiting.values()) / self._size if self._size else 1.0
        share = _STEPS_SHARE * (1 - left) if self._depth else 1.0
        for watcher in watching.watchers[:]:
            watcher(self._name, share if self._announced else None)


_steps: set[Any] = set()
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
    return _step(function, forceinline=True)


def step(function: _Function) -> _Function:
    """Like `subroutine`, for a step that is too long to copy into each of its callers."""
    return _step(function)


def _step(function: _Function, **options: Any) -> _Function:
    _steps.add(function)
    options = _usable(_nrt=False, pipeline_class=linking.StepCompiler, **options)
    return cast(_Function, register_jitable(**options)(function))


def _cache(dispatcher: object) -> None:
    try:
        kernel_cache.attach(dispatcher)
    except (RuntimeError, OSError):  # neither the install folder nor the user's cache is writable
        watching.uncached[:] = [
            "Set NUMBA_CACHE_DIR to a writable folder so that this happens only once."
        ]
    except (AttributeError, ImportError):
        watching.uncached[:] = [
            f"wgraph cannot cache them with Numba {numba.__version__}: upgrade wgraph, or install "
            "an earlier Numba."
        ]
