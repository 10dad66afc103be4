"""Writing a simulated network so that it reads back whole. Nodes are numbered from 1."""

from __future__ import annotations

from pathlib import Path
from typing import TextIO

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.errors import UsageError
from wgraph.core.network import Network

MATRIX_MARKET = ".mtx"
#: Each kind of edge list: its header, and what stands between the two nodes of a row.
_EDGE_LISTS = {
    ".csv": ("source,target\n", ","),
    ".tsv": ("source\ttarget\n", "\t"),
    ".txt": ("", " "),
    ".edges": ("", " "),
}
_ROWS_AT_ONCE = 100_000


def output_kind(path: Path) -> str:
    """The suffix that says how to write `path`. A name without one gets Matrix Market."""
    suffix = path.suffix.lower() or MATRIX_MARKET
    if suffix != MATRIX_MARKET and suffix not in _EDGE_LISTS:
        raise UsageError(
            f"cannot write {suffix} files: end the name in {MATRIX_MARKET} for Matrix Market, or "
            f"in one of {', '.join(_EDGE_LISTS)} for an edge list"
        )
    return suffix


def write_network(network: Network, stream: TextIO, kind: str) -> None:
    """In an edge list, an isolated node has a row to itself."""
    edges, size = network.edges + 1, network.n_nodes
    if kind == MATRIX_MARKET:
        stream.write("%%MatrixMarket matrix coordinate pattern symmetric\n")
        stream.write(f"{size} {size} {len(edges)}\n")
        _write_rows(stream, "%d %d\n", edges[:, ::-1])  # the lower triangle
        return
    # With no edge to show the two columns, only a header can.
    header, between = _EDGE_LISTS[kind if len(edges) or kind == ".csv" else ".tsv"]
    stream.write(header)
    _write_rows(stream, f"%d{between}%d\n", edges)
    _write_rows(stream, f"%d{between if header else ''}\n", np.argwhere(network.degrees == 0) + 1)


def write_positions(positions: Floats, stream: TextIO) -> None:
    """CSV, with the columns node and position."""
    stream.write("node,position\n")
    stream.writelines(f"{node},{u!r}\n" for node, u in enumerate(positions.tolist(), 1))


def _write_rows(stream: TextIO, pattern: str, rows: Ints) -> None:
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[start : start + _ROWS_AT_ONCE]
        stream.write(pattern * len(part) % tuple(part.ravel().tolist()))
