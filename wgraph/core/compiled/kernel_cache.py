"""Numba's disk cache, made safe against stale and damaged files.

Numba compares a kernel's own file alone, though the machine code holds its callees and constants
too. It also writes the index before the data, so a failed save can leave old code under a new
stamp. Each entry here therefore carries a fingerprint of all that it was built from, and a
checksum. A cache that fails never fails the run.

Numba has no public hook for this. Only `attach` and `_loader` touch private names, and they check.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import logging
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import is_jitted

_log = logging.getLogger("wgraph")
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def attach(dispatcher: Any) -> None:
    """Cache this compiled function on disk.

    Raises RuntimeError if no folder is writable, and AttributeError or ImportError if Numba's
    cache is not laid out as expected. The function is then left without a cache.
    """
    from numba.core.serialize import dumps

    uncached = dispatcher._cache
    dispatcher.enable_caching()
    cache, dispatcher._cache = dispatcher._cache, uncached
    cache._cache_file = _CheckedEntries(cache._cache_file, dispatcher, dumps)
    dispatcher._cache = _ForgivingCache(cache, _loader(cache))


def _loader(cache: Any) -> Callable[[object, object], object]:
    """Numba's own loading first imports its whole compiler, though machine code needs only its
    runtime. That would be a tenth of a small network's run, so it is the second choice.
    """
    try:
        from numba.core.runtime import rtsys

        initialize, load_overload = rtsys.initialize, cache._load_overload
    except (ImportError, AttributeError):
        return cast(Callable[[object, object], object], cache.load_overload)

    def load(signature: object, context: object) -> object:
        initialize(context)
        return load_overload(signature, context)

    return load


def fingerprint(dispatcher: Any, key: object) -> bytes:
    """A digest of what a kernel is built from, for the argument types in `key`.

    It follows the names that the code uses, through kernels, intrinsics, functions and classes of
    wgraph and of the kernel's own package. Each gives its code and its file; a constant gives its
    value. A `numba.extending.overload` is seen only in the file of the function that it overloads.
    """
    walk = _Walk({"wgraph", dispatcher.py_func.__module__.partition(".")[0]})
    facts = walk.facts((np.__version__, dispatcher, key))
    return hashlib.sha256(repr(list(facts)).encode()).digest()


def reached_from(function: Callable[..., Any]) -> set[object]:
    """The functions, classes and modules of wgraph that this function uses, at any depth."""
    walk = _Walk({"wgraph"})
    list(walk.facts(function))
    return walk.visited


class _Walk:
    """Lists the facts about a value and all that it refers to, alike in every process."""

    def __init__(self, packages: set[str]) -> None:
        self._packages = packages
        self.visited: set[object] = set()

    def facts(self, value: Any, names: tuple[str, ...] = ()) -> Iterator[object]:
        """`names` are those in the code that uses `value`: the attributes that it may read."""
        if isinstance(value, tuple | list):
            yield type(value).__name__, getattr(value, "_fields", len(value))
            for item in value:
                yield from self.facts(item, names)
        elif isinstance(value, dict):
            yield from self.facts(list(value.items()), names)
        elif isinstance(value, set | frozenset):
            yield from self.facts(sorted(value, key=repr))
        elif isinstance(value, np.ndarray):
            yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_names
            yield from self.facts(value.co_consts)
        elif isinstance(value, ModuleType):
            yield value.__name__
            if self._enters(value.__name__, (value, names)):
                yield from self._named(vars(value), names)
        elif isinstance(value, FunctionType | type):
            yield value.__module__, value.__qualname__
            if self._enters(value.__module__, value):
                yield _file_digest(getattr(sys.modules.get(value.__module__), "__file__", None))
                yield from self._definition(value)
        elif is_jitted(value):
            yield from self.facts((value.py_func, value.targetoptions, value.locals))
        elif hasattr(value, "__wrapped__"):  # an intrinsic, for one
            yield from self.facts(value.__wrapped__)
        elif isinstance(value, types.BaseTuple):
            yield from self.facts((getattr(value, "instance_class", None), value.types))
        else:
            yield _ADDRESS.sub("", repr(value))
            yield from self.facts(type(value))

    def _enters(self, module: str | None, place: object) -> bool:
        is_new = (module or "").partition(".")[0] in self._packages and place not in self.visited
        self.visited.add(place)
        return is_new

    def _definition(self, value: FunctionType | type) -> Iterator[object]:
        if isinstance(value, type):
            methods = [member for member in vars(value).values() if inspect.isfunction(member)]
            yield from self.facts((getattr(value, "_fields", ()), methods))
            return
        names = tuple(dict.fromkeys(_names(value.__code__)))
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        yield from self.facts((value.__code__, value.__defaults__, enclosed), names)
        yield from self._named(value.__globals__, names)

    def _named(self, namespace: dict[str, Any], names: tuple[str, ...]) -> Iterator[object]:
        return self.facts({name: namespace[name] for name in names if name in namespace}, names)


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that this code names, nested functions included."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


@functools.cache
def _file_digest(path: str | None) -> bytes | None:
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest() if path else None
    except OSError:  # in a zip archive, say: the code and the constants still count
        return None


class _CheckedEntries:
    """Numba's index and data files, with each entry checked before its machine code is loaded.

    Keys are stored as text, so that reading an index never imports a class that has since moved.
    """

    def __init__(self, files: Any, dispatcher: Any, dumps: Callable[[object], bytes]) -> None:
        self._load, self._save, self.flush = files.load, files.save, files.flush
        self._dispatcher, self._dumps = dispatcher, dumps

    def load(self, key: object) -> object:
        entry = self._load(repr(key))
        if entry is None or entry[0] != fingerprint(self._dispatcher, key):
            return None
        _, checksum, payload = entry
        if hashlib.sha256(payload).digest() != checksum:
            raise ValueError("wrong checksum")
        return pickle.loads(payload)

    def save(self, key: object, compiled: object) -> None:
        payload = self._dumps(compiled)
        checksum = hashlib.sha256(payload).digest()
        self._save(repr(key), (fingerprint(self._dispatcher, key), checksum, payload))


class _ForgivingCache:
    """A cache whose failures cost a compilation and one warning per process."""

    warned = False

    def __init__(self, cache: Any, load: Callable[[object, object], object]) -> None:
        self._load, self._save = load, cache.save_overload
        self.cache_path, self.flush = cache.cache_path, cache.flush

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return self._load(signature, context)
        except Exception as error:  # unpickling a damaged file can raise anything
            try:
                self.flush()
            except OSError:
                self._warn_unusable("read", error)
            else:
                self._warn("read", error, "They are being compiled again to mend it.")
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            self._save(signature, compiled)
        except Exception as error:  # saving reads the index too
            self._warn_unusable("save", error)

    def _warn_unusable(self, verb: str, error: Exception) -> None:
        advice = "Every run will compile them until NUMBA_CACHE_DIR names a writable folder."
        self._warn(verb, error, advice)

    def _warn(self, verb: str, error: Exception, advice: str) -> None:
        if not _ForgivingCache.warned:
            _ForgivingCache.warned = True
            cause = error.strerror if isinstance(error, OSError) else None
            cause = cause or (str(error) if verb == "save" else "a file is damaged")
            where = f"the cache of numerical kernels in {self.cache_path}"
            _log.warning(f"Could not {verb} {where}: {cause}. {advice}")
