"""Times other tools for speed.py, each in an interpreter that has it, on one thread.

Run as `PYTHON speed_peers.py PEER EDGE_LIST`, this prints the seconds that the peer's own work
takes, leaving out imports and reading. It needs only NumPy, SciPy and the peer, not wgraph.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from scipy import sparse

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "CILK_NWORKERS"), "1")


def _adjacency(edges: np.ndarray) -> sparse.csc_matrix:
    size = edges.max() + 1
    half = sparse.csc_matrix((np.ones(len(edges)), edges.T), shape=(size, size))
    return half + half.T


def sparsebm(edges: np.ndarray) -> Callable[[], object]:
    from sparsebm import SBM

    adjacency = _adjacency(edges).tocsr()
    return lambda: SBM(12, verbosity=0, use_gpu=False).fit(adjacency, symmetric=True)


def pyfglt(edges: np.ndarray) -> Callable[[], object]:
    from pyfglt.fglt import compute

    adjacency = _adjacency(edges)
    return lambda: compute(adjacency)


def graph_tool(edges: np.ndarray) -> Callable[[], object]:
    from graph_tool.all import Graph, minimize_blockmodel_dl, seed_rng

    graph = Graph(directed=False)
    graph.add_edge_list(edges)
    seed_rng(1)
    return lambda: minimize_blockmodel_dl(graph, state_args={"deg_corr": False})


_PEERS = {peer.__name__: peer for peer in (sparsebm, pyfglt, graph_tool)}


def peer_seconds(peer: str, path: Path, interpreters: Sequence[str]) -> float | None:
    """The peer's time in the first of `interpreters` that has it; None if none does."""
    for python in interpreters:
        program = Path(shutil.which(python)).absolute()
        command = [program, Path(__file__).resolve(), peer, path.resolve()]
        with tempfile.TemporaryDirectory() as folder:  # sparsebm leaves a log where it runs
            ended = subprocess.run(
                command, cwd=folder, env=os.environ | _ONE_THREAD, capture_output=True, text=True
            )
        if ended.returncode == 0:
            return float(ended.stdout.split()[-1])
        if "ModuleNotFoundError" not in ended.stderr:
            raise RuntimeError(f"{peer} failed in {python}:\n{ended.stderr}")
    return None


def main(peer: str, path: str) -> None:
    nodes = np.unique(np.loadtxt(path, dtype=np.int64), return_inverse=True)[1]
    work, seconds = _PEERS[peer](nodes.reshape(-1, 2)), []
    while len(seconds) < 3 and sum(seconds) < 10:
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    print(np.median(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
