"""A small package of kernels is edited, and its cache harmed, between imports."""

import errno
import importlib
import logging
import os
import subprocess
import sys

import numba
import pytest
from numba.core import caching

from wgraph.core.compiled import watching

SOURCES = {
    "__init__": "",
    "base": "BASE = 1",
    "constants": "from toy.base import BASE\nSTEP = 10 * BASE",
    "settings": "import numpy as np\nTABLE = np.array([100])",
    "unrelated": "OTHER = 1",
    "shapes": "from typing import NamedTuple\nclass Pair(NamedTuple): x: int; y: int",
    "intrinsics": """
from numba import types
from numba.extending import intrinsic
@intrinsic
def thousand(typing):
    return types.int64(), lambda context, *_: context.get_constant(types.int64, 1000)
""",
    "steps": """
from toy.constants import STEP
from wgraph.core.compiled.jit import subroutine
@subroutine
def step():
    return STEP
""",
    "inner": """
from toy.intrinsics import thousand
from toy.steps import step
from wgraph.core.compiled.jit import kernel
@kernel
def inner(x):
    return x + step() + thousand()
""",
    "outer": """
from toy import settings, unrelated
from toy.inner import inner
from wgraph.core.compiled.jit import kernel
@kernel
def outer(pair):
    return inner(pair.x) + settings.TABLE[0]
""",
}


class Toy:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def load(self):
        """Import afresh, as a new process would. Returns the call to make."""
        self.forget()
        if cache := sys.modules.get("wgraph.core.compiled.kernel_cache"):
            cache._file_digest.cache_clear()
        self.outer = importlib.import_module("toy.outer").outer
        pair = importlib.import_module("toy.shapes").Pair(1, 2)
        return lambda: self.outer(pair)

    def run(self):
        """The result, and whether it came from the cache."""
        return self.load()(), bool(self.outer.stats.cache_hits)

    def files(self, suffix):
        found = list(self.folder.glob(f"__pycache__/*.{suffix}"))
        assert len(found) == 2
        return found


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    if cache := sys.modules.get("wgraph.core.compiled.kernel_cache"):
        monkeypatch.setattr(cache._ForgivingCache, "warned", False)
    toy = Toy(tmp_path / "toy")
    assert toy.run() == (1111, False)
    yield toy
    toy.forget()


def warnings_in(caplog):
    return [record.message for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("base", "1", "2", 1121),
        ("settings", "100", "200", 1211),
        ("intrinsics", "1000", "2000", 2111),
        ("inner", "x + step()", "x - step()", 1091),
        ("steps", "return STEP", "return 3 * STEP", 1131),
        ("shapes", "x: int; y: int", "y: int; x: int", 1112),
    ],
)
def test_a_change_to_what_a_kernel_is_built_from_recompiles(toy, caplog, name, old, new, expected):
    toy.edit(name, old, new)
    assert toy.run() == (expected, False)
    assert toy.run() == (expected, True)
    assert toy.files("nbc") and not warnings_in(caplog)


def test_another_process_uses_the_cache_after_an_unrelated_change(toy):
    toy.edit("unrelated", "1", "2")
    script = (
        "from toy.outer import outer; from toy.shapes import Pair\n"
        "print(outer(Pair(1, 2)), len(outer.stats.cache_hits))"
    )
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": ""}
    assert subprocess.check_output([sys.executable, "-c", script], env=env).split() == [
        b"1111",
        b"1",
    ]


def test_a_process_that_outlives_an_upgrade_does_not_store_old_code_as_new(toy):
    toy.edit("intrinsics", "1000", "2000")
    call = toy.load()
    toy.edit("intrinsics", "2000", "3000")
    assert call() == 2111
    assert toy.run() == (3111, False)


def flip_a_bit(content):
    at = content.index(b"wgraph" if b"wgraph" in content else b"toy")
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize(
    ("suffix", "harm"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:-20]),
        ("nbc", lambda content: b""),
        ("nbc", lambda content: bytes(len(content))),
        ("nbc", flip_a_bit),
    ],
)
def test_a_damaged_cache_is_mended(toy, caplog, suffix, harm):
    for path in toy.files(suffix):
        path.write_bytes(harm(path.read_bytes()))
    assert toy.run() == (1111, False)
    assert toy.run() == (1111, True)
    (warning,) = warnings_in(caplog)
    assert "damaged" in warning and str(toy.folder) in warning


def test_an_unreadable_cache_is_passed_over(toy, caplog):
    for path in toy.files("nbi"):  # a folder in its place stops even the superuser
        path.unlink()
        path.mkdir()
    assert toy.run() == (1111, False)
    (warning,) = warnings_in(caplog)
    assert "Could not read" in warning and "NUMBA_CACHE_DIR" in warning


def test_a_full_quota_neither_stops_the_run_nor_revives_old_code(toy, caplog, monkeypatch):
    def room_for_the_index_only(source, target, replace=os.replace):
        if str(target).endswith(".nbc"):
            raise OSError(errno.EDQUOT, "Disk quota exceeded")
        replace(source, target)

    toy.edit("outer", "TABLE[0]", "TABLE[0] * 2")
    toy.edit("inner", "x + step()", "x - step()")
    with monkeypatch.context() as full:
        full.setattr(os, "replace", room_for_the_index_only)
        assert toy.run() == (1191, False)
    assert toy.run() == (1191, False)
    (warning,) = warnings_in(caplog)
    assert "Disk quota exceeded" in warning and "NUMBA_CACHE_DIR" in warning


def test_a_numba_with_other_internals_gets_no_cache(toy, monkeypatch):
    monkeypatch.setattr(watching, "uncached", [])
    monkeypatch.delattr(caching.IndexDataCacheFile, "flush")
    assert toy.run() == (1111, False)
    assert numba.__version__ in watching.uncached[0]


def test_without_numbas_runtime_module_the_cache_still_loads(toy, caplog, monkeypatch):
    monkeypatch.delattr("numba.core.runtime.rtsys")
    assert toy.run() == (1111, True) and not warnings_in(caplog)


WITHOUT_PRIVATE_OPTIONS = """
import sys, typing, numpy as np
from numba.core.cpu import CPUTargetOptions
for owner in CPUTargetOptions.__mro__:
    for name in {"_nrt", "forceinline"} & set(vars(owner)):
        delattr(owner, name)
from wgraph.core.compiled.jit import kernel, step, subroutine
from wgraph.core.compiled.references import by_reference

Pair = typing.NamedTuple("Pair", [("left", np.ndarray), ("right", np.ndarray)])
first = subroutine(lambda values: values[0])
both = step(lambda pair: first(pair.left) + first(pair.right))

@kernel(_nrt=False)
def total(pair, count):
    held, found = by_reference(pair), 0.0
    for _ in range(count):
        found += both(held)
    return found

pair = Pair(np.ones(3), np.full(3, 2.0))
before = sys.getrefcount(pair.left)
print(total(pair, 1000), total(pair, 10), sys.getrefcount(pair.left) - before)
"""


def test_without_numbas_private_options_kernels_still_run(tmp_path):
    (tmp_path / "script.py").write_text(WITHOUT_PRIVATE_OPTIONS)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stdout.split() == ["3000.0", "30.0", "0"], done.stderr
