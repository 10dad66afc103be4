"""Loading a large edge list, against pandas.read_csv followed by building the sparse matrix.

The target is at most twice the baseline. The baseline does the least that gives the same matrix:
it is told the layout, takes integer ids as indices, and cleans nothing but repeats.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import print_machine, print_table, verdict
from scipy import sparse

from wgraph import read_network

TARGET_RATIO = 2.0
#: What comes before the rows, a row's pattern, and what pandas must be told.
KINDS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "integers": ("", "{0} {1}\n", {"sep": " ", "header": None}),
    "snap": (
        "# Undirected graph\r\n# FromNodeId\tToNodeId\r\n",
        "{0}\t{1}\r\n",
        {"sep": "\t", "header": None, "skiprows": 2},
    ),
    "weighted": ("source,target,weight\n", "{0},{1},{2:.4f}\n", {}),
    "names": ("source,target\n", "n{0},n{1}\n", {}),
}
_BATCH = 500_000


def write(path: Path, kind: str, n_edges: int) -> None:
    """A random graph of mean degree 20, its edges in no order."""
    head, row, _ = KINDS[kind]
    rng, n_nodes = np.random.default_rng(0), n_edges // 10
    with path.open("w", newline="") as stream:
        stream.write(head)
        for _ in range(n_edges // _BATCH):
            first = rng.integers(n_nodes, size=_BATCH)
            second = (first + rng.integers(1, n_nodes, size=_BATCH)) % n_nodes
            weights = rng.uniform(0.1, 1, size=_BATCH)
            stream.writelines(map(row.format, first.tolist(), second.tolist(), weights.tolist()))


def baseline(path: Path, kind: str) -> int:
    frame = pd.read_csv(path, **KINDS[kind][2])
    first, second = frame.iloc[:, 0].to_numpy(), frame.iloc[:, 1].to_numpy()
    if kind == "names":
        first, second = np.split(pd.factorize(np.concatenate([first, second]))[0], 2)
    n_nodes = max(first.max(), second.max()) + 1
    ones = np.ones(len(first), np.bool_)
    matrix = sparse.csr_array((ones, (first, second)), shape=(n_nodes, n_nodes))
    return (matrix + matrix.T).nnz // 2


def measured(work: Callable[[], int], repeats: int) -> tuple[float, int]:
    """The median CPU seconds of `work`, which uses one core, and the edges that it found."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        n_edges = work()
        seconds.append(time.process_time() - started)
    return float(np.median(seconds)), n_edges


def row(path: Path, kind: str, n_edges: int, repeats: int) -> list[str]:
    write(path, kind, n_edges)
    theirs, expected = measured(lambda: baseline(path, kind), repeats)
    ours, found = measured(lambda: read_network(path).n_edges, repeats)
    if found != expected:
        raise SystemExit(f"{kind}: wgraph found {found:,} edges, and the baseline {expected:,}")
    ratio = ours / theirs
    times = [f"{theirs:.2f}", f"{ours:.2f}", f"{ratio:.2f}"]
    return [kind, f"{n_edges:,}", *times, f"≤ {TARGET_RATIO:g}", verdict(ratio <= TARGET_RATIO)]


def rows(kinds: list[str], n_edges: int, repeats: int) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        for kind in kinds:
            yield row(Path(folder) / "edges.txt", kind, n_edges, repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", action="append", choices=KINDS, help="default: all")
    parser.add_argument("--quick", action="store_true", help="a million edges, not ten million")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print_machine()
    print_table(
        ["Edge list", "Rows", "pandas + SciPy (s)", "wgraph (s)", "Ratio", "Target", ""],
        rows(arguments.kind or list(KINDS), 10**6 if arguments.quick else 10**7, arguments.repeats),
    )


if __name__ == "__main__":
    main()
