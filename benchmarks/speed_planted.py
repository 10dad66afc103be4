"""Large planted partitions for speed.py: whole runs, and how soon Ctrl-C stops a fit."""

from __future__ import annotations

import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import WGRAPH, run_process
from scipy.special import comb

import wgraph

BLOCKS, EDGES_PER_NODE, SHARE_INSIDE = 10, 10, 0.7

_LONG_FIT = """
import signal, sys, wgraph
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
network = wgraph.read_network(sys.argv[1])
print(flush=True)
wgraph.fit(network, q_max=20, effort="thorough")
"""


@dataclass(frozen=True)
class PlantedRun:
    seconds: float
    peak_bytes: int
    best_q: int
    ari: float
    stored_bytes: int


def planted_blocks(n_nodes: int) -> np.ndarray:
    """Equal blocks, in an order that tells nothing."""
    return np.random.default_rng(0).permutation(n_nodes) % BLOCKS


def planted_file(folder: Path, n_nodes: int) -> Path:
    """An edge list in which SHARE_INSIDE of the edges lie within blocks. It is written once."""
    path = folder / f"planted-{n_nodes}.txt"
    if not path.exists():
        rng, n_edges = np.random.default_rng(1), n_nodes * EDGES_PER_NODE
        members = np.argsort(planted_blocks(n_nodes)).reshape(BLOCKS, -1)
        first = rng.integers(BLOCKS, size=n_edges)
        offset = np.where(rng.random(n_edges) < SHARE_INSIDE, 0, rng.integers(1, BLOCKS, n_edges))
        blocks = np.column_stack([first, (first + offset) % BLOCKS])
        np.savetxt(path, members[blocks, rng.integers(members.shape[1], size=blocks.shape)], "%d")
    return path


def adjusted_rand_index(first: np.ndarray, second: np.ndarray) -> float:
    table = np.zeros((first.max() + 1, second.max() + 1))
    np.add.at(table, (first, second), 1)
    both, rows, columns = (comb(x, 2).sum() for x in (table, table.sum(1), table.sum(0)))
    by_chance = rows * columns / comb(len(first), 2)
    return (both - by_chance) / ((rows + columns) / 2 - by_chance)


def run_planted(folder: Path, n_nodes: int, flags: tuple = ("--q-max", 20)) -> PlantedRun:
    """`wgraph run` as a process, from the file to the store.

    With --bipartite, each node is read once as a row and once as a column.
    """
    path = planted_file(folder, n_nodes)
    store = path.with_suffix(".db")
    store.unlink(missing_ok=True)
    finished = run_process([*WGRAPH, "run", path, *flags, "--db", store])
    with wgraph.Store(store, read_only=True) as opened:
        analysis = opened.load("latest")
    network = analysis.network
    truth = planted_blocks(n_nodes)[[int(name.rpartition(":")[2]) for name in network.node_names]]
    truth += 0 if network.sides is None else BLOCKS * network.sides
    best = analysis.best_fit()
    ari = adjusted_rand_index(truth, best.labels)
    return PlantedRun(finished.seconds, finished.peak_bytes, best.q, ari, store.stat().st_size)


def seconds_to_stop(path: Path, after: float) -> float:
    """From a Ctrl-C, `after` seconds into a fit, to the end of the process."""
    command = [sys.executable, "-c", _LONG_FIT, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        started = time.perf_counter()
        errors = process.communicate()[1].decode()
        seconds = time.perf_counter() - started
    if "KeyboardInterrupt" not in errors:
        raise RuntimeError(f"the fit ended without being interrupted:\n{errors}")
    return seconds
