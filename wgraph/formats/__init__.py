"""Files and foreign objects, read as a Network."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from wgraph.core.arrays import Ints
from wgraph.core.network import Network, Provenance

__all__ = ["expand", "read_network", "read_pairs"]


def read_network(data: Any, *, name: str | None = None, **options: Any) -> Network:
    """Read a file, an example or another library's object as a simple undirected graph."""
    if isinstance(data, Network):
        return data
    origin = None
    if isinstance(data, str) and data.startswith("example:"):
        import networkx as nx

        makers = {
            "karate": nx.karate_club_graph,
            "lesmis": nx.les_miserables_graph,
            "florentine": nx.florentine_families_graph,
        }
        origin, name, data = data, name or data[8:], makers[data[8:]]()
    names: list[str] | None = None
    if isinstance(data, str | os.PathLike):
        origin, name = str(data), name or Path(data).stem
        text = Path(data).read_text()
        rows = [line.split()[:2] for line in text.splitlines() if line[:1] not in "#%"]
        if "MatrixMarket" in text[:20]:
            names = [str(node + 1) for node in range(int(rows.pop(0)[0]))]
        else:
            names = sorted({node for row in rows for node in row}, key=lambda n: (len(n), n))
        index = {node: at for at, node in enumerate(names)}
        edges = np.array([[index[node] for node in row] for row in rows])
    elif hasattr(data, "nodes"):
        index = {node: at for at, node in enumerate(data)}
        names = list(map(str, data))
        edges = np.array([(index[u], index[v]) for u, v in data.edges()])
    else:
        matrix = sparse.coo_array(data)
        names = list(map(str, range(matrix.shape[0])))
        edges = np.column_stack(matrix.nonzero())
    return Network.from_edges(
        edges, node_names=names, name=name or "network", provenance=Provenance(origin)
    )


def expand(arguments: Iterable[str]) -> list[str]:
    """The arguments, with each folder replaced by its files."""
    found = []
    for argument in map(str, arguments):
        path = Path(argument)
        found += sorted(map(str, path.iterdir())) if path.is_dir() else [argument]
    return found


def read_pairs(data: Any, network: Network) -> Ints:
    """(m, 2) node indices of the pairs of node names in a file or a list."""
    if isinstance(data, str | os.PathLike):
        data = [line.replace(",", " ").split()[:2] for line in Path(data).read_text().splitlines()]
    index = {node: at for at, node in enumerate(network.node_names)}
    return np.array([[index[str(node)] for node in pair] for pair in data]).reshape(-1, 2)
