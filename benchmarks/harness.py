"""What the benchmarks share: the reference folder, timers, and Markdown tables."""

from __future__ import annotations

import contextlib
import os
import pickle
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

#: The command line of the wgraph that is being measured.
WGRAPH = (sys.executable, "-m", "wgraph")


def reference_folder() -> Path:
    """The folder of reference networks and values. Exits if there is none."""
    folder = os.environ.get("WGRAPH_REFERENCE_DATA")
    if not folder:
        sys.exit("Set WGRAPH_REFERENCE_DATA to the folder that holds networks/ and reference/.")
    return Path(folder)


def reference_network(name: str) -> Path:
    """The file of a reference network, such as `blog` or `email-Enron`, or one of the corpus."""
    corpus = reference_folder() / "corpus" / f"{name}.tsv"
    return next((reference_folder() / "networks").glob(f"{name}.*"), corpus)


def median_seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The median wall time of `work`. Warm it up first if it compiles or caches."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return sorted(seconds)[repeats // 2]


@dataclass(frozen=True)
class Finished:
    """A process that has run to its end."""

    seconds: float
    out: str
    err: str
    #: Resident bytes of the process and its children together, every 50 ms.
    memory: tuple[int, ...]

    @property
    def peak_bytes(self) -> int:
        return max(self.memory, default=0)


def run_process(
    command: Sequence[Any], cwd: Path | str | None = None, env: Mapping[str, str] | None = None
) -> Finished:
    """Run and measure a command, with `env` added to the environment. Raises if it fails."""
    arguments, memory = [str(part) for part in command], []
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        started = time.perf_counter()
        process = subprocess.Popen(
            arguments, cwd=cwd, env={**os.environ, **(env or {})}, stdout=out, stderr=err
        )
        while process.returncode is None:
            memory.append(_resident(process.pid))
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.05)
        seconds = time.perf_counter() - started
        out.seek(0)
        err.seek(0)
        finished = Finished(seconds, out.read(), err.read(), tuple(memory))
    if process.returncode:
        raise RuntimeError(f"{' '.join(arguments)} failed:\n{finished.err}")
    return finished


def _resident(pid: int) -> int:
    total = 0
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            total += process.memory_info().rss
    return total


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def print_machine() -> None:
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"Python {platform.python_version()}\n"
    )


def graph_tool(task: str, **arrays: Any) -> dict[str, Any] | None:
    """Run a task of graph_tool_peer.py. None if the peer's Python has no graph-tool."""
    python = os.environ.get("WGRAPH_PEER_PYTHON", "/usr/bin/python3")
    if subprocess.run([python, "-c", "import graph_tool"], capture_output=True).returncode:
        return None
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "in.npz"), Path(folder, "out.npz")
        np.savez(given, **arrays)
        run_process([python, Path(__file__).with_name("graph_tool_peer.py"), task, given, found])
        return dict(np.load(found))


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def remembered(folder: str | None, key: str, make: Callable[[], Any]) -> Any:
    """`make()`, which is kept in the folder if there is one."""
    path = folder and Path(folder, f"{key}.pickle")
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    made = make()
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(made))
    return made


def kept(folder: str | None, function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    key = "-".join(str(x) for x in (function.__name__, *arguments) if x != folder)
    return remembered(folder, key, lambda: function(*arguments))
