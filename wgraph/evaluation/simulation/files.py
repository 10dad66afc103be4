"""Writing a simulated network so that it reads back whole. Nodes are numbered from 1."""

from __future__ import annotations

from pathlib import Path
from typing import TextIO

import numpy as np

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import UsageError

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
    edges, is_counted = network.edges, network.values is not None
    if network.sides is not None:  # the rows come first
        edges = np.sort(np.argsort(np.argsort(network.sides, kind="stable"))[edges], axis=1)
    edges = edges + 1
    n_rows = network.n_nodes - (0 if network.sides is None else int(network.sides.sum()))
    n_columns, symmetric = network.n_nodes - n_rows or n_rows, network.kind[0] == "undirected"
    edges[:, 1] -= network.n_nodes - n_columns
    if kind == MATRIX_MARKET and symmetric:
        edges = edges[:, ::-1]  # the lower triangle
    rows = edges if network.values is None else np.column_stack([edges, network.values])
    if kind == MATRIX_MARKET:
        form = f"{'integer' if is_counted else 'pattern'} {'symmetric' if symmetric else 'general'}"
        stream.write(f"%%MatrixMarket matrix coordinate {form}\n{n_rows} {n_columns} {len(rows)}\n")
        _write_rows(stream, " ".join(["%d"] * rows.shape[1]) + "\n", rows)
        return
    # With no edge to show the two columns, only a header can.
    header, between = _EDGE_LISTS[kind if len(edges) or kind == ".csv" else ".tsv"]
    stream.write(header.replace("\n", f"{between}count\n") if is_counted else header)
    ends = ["%d", "%d"] if network.sides is None else ["row:%d", "column:%d"]
    _write_rows(stream, between.join(ends + ["%d"] * is_counted) + "\n", rows)
    for node in np.flatnonzero(network.degrees == 0).tolist():
        blanks = between * (1 + is_counted) if header else ""
        stream.write(f"{_name(network, node, n_rows)}{blanks}\n")


def _name(network: Network, node: int, n_rows: int) -> str:
    if network.sides is None:
        return str(node + 1)
    return f"row:{node + 1}" if node < n_rows else f"column:{node - n_rows + 1}"


def write_positions(network: Network, positions: Floats, stream: TextIO) -> None:
    """CSV, with the columns node and position."""
    n_rows = 0 if network.sides is None else network.n_nodes - int(network.sides.sum())
    stream.write("node,position\n")
    for node, u in enumerate(positions.tolist()):
        stream.write(f"{_name(network, node, n_rows)},{u!r}\n")


def _write_rows(stream: TextIO, pattern: str, rows: Ints) -> None:
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[start : start + _ROWS_AT_ONCE]
        stream.write(pattern * len(part) % tuple(part.ravel().tolist()))
