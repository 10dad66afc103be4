"""Every speed and memory target of one network's analysis, with peers timed in the same run.

Peers are looked for in this interpreter, in each --peer-python, and in /usr/bin/python3, and are
skipped if missing: sparsebm and pyfglt (pip), and graph-tool (Debian's python3-graph-tool).
"""

from __future__ import annotations

import argparse
import itertools
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from harness import (
    WGRAPH,
    median_seconds,
    print_machine,
    print_table,
    reference_network,
    run_process,
    verdict,
)
from speed_peers import peer_seconds
from speed_planted import PlantedRun, planted_file, run_planted, seconds_to_stop

import wgraph

#: The work, our measurement, the peer's, the target, and whether it is met.
Rows = Iterator[tuple[str, str, str, str, str]]
MILLION_EDGES, TEN_MILLION_EDGES = 100_000, 1_000_000  # as numbers of nodes


def _time(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"


def _peer(name: str, seconds: float | None) -> str:
    return f"{name}: {'skipped' if seconds is None else _time(seconds)}"


def _beats(ours: float, peer: float | None, factor: float = 1) -> str:
    return "no peer" if peer is None else verdict(ours * factor <= peer)


def _recovery(run: PlantedRun) -> str:
    return (
        f"{_time(run.seconds)}, {run.peak_bytes / 1e9:.2f} GB, Q = {run.best_q}, ARI {run.ari:.3f}"
    )


@dataclass
class Table:
    """Each method named in ROWS measures its rows."""

    folder: Path
    interpreters: list[str]

    def blog(self) -> Rows:
        path = reference_network("blog194")
        ours, peer = self._fit_seconds(path, 5), peer_seconds("sparsebm", path, self.interpreters)
        met = verdict(ours <= 0.6 and (peer is None or 6 * ours <= peer))
        theirs = _peer("sparsebm, Q = 12 alone", peer)
        yield "Fit Q = 1..20, blog194", _time(ours), theirs, "0.6 s, a sixth of the peer", met

    def polblogs(self) -> Rows:
        return self._beside_graph_tool("polblogs", 3)

    def internet(self) -> Rows:
        return self._beside_graph_tool("as-22july06", 1)

    def enron(self) -> Rows:
        return self._beside_graph_tool("email-Enron", 1)

    def counts(self) -> Rows:
        path = reference_network("email-Enron")
        network = wgraph.read_network(path)
        wgraph.count_motifs(network)
        ours = median_seconds(lambda: wgraph.count_motifs(network))
        peer = peer_seconds("pyfglt", path, self.interpreters)
        work = "Nine motif counts, email-Enron"
        yield work, _time(ours), _peer("pyfglt", peer), "twice as fast", _beats(ours, peer, 2)

    def process(self) -> Rows:
        stores = (self.folder / f"blog-{number}.db" for number in itertools.count())
        ours = median_seconds(lambda: run_process(self._blog_command(next(stores))))
        yield "Whole `wgraph run`, blog.mtx, Q to 20", _time(ours), "", "3 s", verdict(ours <= 3)

    def all5(self) -> Rows:
        command = [*self._blog_command(self.folder / "all5.db"), "--motif", "all5", "--force"]
        ours = median_seconds(lambda: run_process(command))
        yield "Whole blog run with `--motif all5`", _time(ours), "", "60 s", verdict(ours <= 60)

    def graphon(self) -> Rows:
        analysis = wgraph.analyze(reference_network("blog"), q_max=20, estimators=())
        u = (np.arange(200) + 0.5) / 200

        def evaluate() -> None:
            graphon = analysis.graphon("bma")
            graphon.mean(u[:, None], u)
            graphon.sd(u[:, None], u)

        ours = median_seconds(evaluate)
        yield "200 x 200 averaged graphon, mean and sd", _time(ours), "", "1 s", verdict(ours <= 1)

    def million(self) -> Rows:
        run = self._million
        met = verdict(run.seconds <= 60 and run.peak_bytes <= 2e9 and run.ari >= 0.95)
        work = "Whole run, 10 planted blocks, 100,000 nodes, a million edges, Q to 20"
        yield work, _recovery(run), "", "60 s, 2 GB, ARI 0.95", met

    def ten_million(self) -> Rows:
        small, large = self._million, run_planted(self.folder, TEN_MILLION_EDGES)
        time, memory = large.seconds / small.seconds, large.peak_bytes / small.peak_bytes
        measured = f"{_recovery(large)}: {time:.1f} times the time, {memory:.1f} times the memory"
        met = verdict(time <= 15 and memory <= 10 and large.ari >= 0.95)
        yield "Ten times that graph", measured, "", "15 times the time, 10 times the memory", met
        yield from self._interrupt("ten million", TEN_MILLION_EDGES, (2, 15, 45))

    def interrupt(self) -> Rows:
        return self._interrupt("a million", MILLION_EDGES, (1, 3, 6))

    def startup(self) -> Rows:
        commands = {
            "wgraph --help": [*WGRAPH[1:], "--help"],
            "import wgraph": ["-c", "import wgraph"],
        }
        for work, arguments in commands.items():
            ours = median_seconds(lambda a=arguments: run_process([sys.executable, *a]), 5)
            imported = run_process([sys.executable, "-X", "importtime", *arguments]).err.split()
            loaded = "numba" in imported
            measured = f"{_time(ours)}, {'with' if loaded else 'no'} Numba"
            yield f"`{work}`", measured, "", "0.3 s, no Numba", verdict(ours <= 0.3 and not loaded)

    def first_run(self) -> Rows:
        """Runs a copy of the package that has no compiled kernels and cannot be given any."""
        installed = self.folder / "installed"
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(wgraph.__file__).parent, installed / "wgraph", ignore=ignored)
        for package in [path for path in installed.rglob("*") if path.is_dir()]:
            # A file where the cache folder would go stops even root, whom permissions do not.
            (package / "__pycache__").touch()
            package.chmod(0o555)
        cache = str(self.folder / "cache")
        env = {"PYTHONPATH": str(installed), "XDG_CACHE_HOME": cache, "NUMBA_CACHE_DIR": ""}
        first, second = (
            run_process(self._blog_command(self.folder / store), self.folder, env)
            for store in ("first.db", "second.db")
        )
        seconds = first.seconds - second.seconds
        announced = "Compiling" in first.err and "Compiling" not in second.err
        measured = f"{_time(seconds)} compiling, {'' if announced else 'not '}announced once"
        met = verdict(seconds <= 25 and announced)
        yield "First run, from a read-only folder", measured, "", "25 s, announced", met

    @cached_property
    def _million(self) -> PlantedRun:
        return run_planted(self.folder, MILLION_EDGES)

    def _interrupt(self, edges: str, n_nodes: int, moments: tuple[float, ...]) -> Rows:
        path = planted_file(self.folder, n_nodes)
        slowest = max(seconds_to_stop(path, after) for after in moments)
        work = f"Ctrl-C while fitting {edges} edges, slowest of {len(moments)}"
        yield work, _time(slowest), "", "2 s", verdict(slowest <= 2)

    def _beside_graph_tool(self, name: str, repeats: int) -> Rows:
        path = reference_network(name)
        ours = self._fit_seconds(path, repeats)
        peer = peer_seconds("graph_tool", path, self.interpreters)
        theirs = _peer("graph-tool, one fit", peer)
        yield f"Fit Q = 1..20, {name}", _time(ours), theirs, "faster", _beats(ours, peer)

    def _fit_seconds(self, path: Path, repeats: int) -> float:
        network, seeds = wgraph.read_network(path), itertools.count()
        return median_seconds(lambda: wgraph.fit(network, q_max=20, seed=next(seeds)), repeats)

    def _blog_command(self, store: Path) -> list[object]:
        return [*WGRAPH, "run", reference_network("blog").resolve(), "--q-max", 20, "--db", store]


QUICK = ("blog", "polblogs", "counts", "process", "graphon", "startup")
ROWS = (*QUICK, "all5", "internet", "enron", "first_run", "million", "interrupt", "ten_million")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"Any of {', '.join(ROWS)}. Default: all.")
    parser.add_argument("--quick", action="store_true", help=f"Only {', '.join(QUICK)}.")
    parser.add_argument("--peer-python", action="append", default=[], metavar="PYTHON")
    parser.add_argument("--no-peers", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"unknown rows: {', '.join(sorted(unknown))}")
    if missing := [python for python in arguments.peer_python if not shutil.which(python)]:
        parser.error(f"no such interpreter: {', '.join(missing)}")
    candidates = [sys.executable, *arguments.peer_python, "/usr/bin/python3"]
    interpreters = [] if arguments.no_peers else list(filter(shutil.which, candidates))
    chosen = arguments.rows or (QUICK if arguments.quick else ROWS)

    print_machine()
    wgraph.analyze("example:lesmis")  # compiles and loads the kernels
    with tempfile.TemporaryDirectory() as folder:
        table = Table(Path(folder), interpreters)
        rows = (row for name in chosen for row in getattr(table, name)())
        print_table(["Work", "wgraph", "Peer, on one thread", "Target", "Result"], rows)


if __name__ == "__main__":
    main()
