"""Small graphs as tuples of edges: checking them, and numbering their nodes in one fixed way.

`kind` is the first word of `Network.kind`. A directed edge is (source, target), and a two-mode
edge is (row, column).
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray

from wgraph.core.runtime.arrays import frozen
from wgraph.core.runtime.errors import UsageError

Edges = tuple[tuple[int, int], ...]

MAX_NODES = 6


def check_size(n_nodes: int) -> None:
    if not 2 <= n_nodes <= MAX_NODES:
        raise UsageError(f"a motif has 2 to {MAX_NODES} nodes, and this one has {n_nodes}")


def numbered(given: Iterable[tuple[Hashable, Hashable]], kind: str) -> Edges:
    """The edges of a valid motif with nodes numbered from 0, rows first; or a UsageError."""
    edges, sign = list(given), ">" if kind == "directed" else "-"
    nodes: Iterable[Hashable] = itertools.chain(*edges)
    if kind == "bipartite":
        edges = [(f"r{row}", f"c{column}") for row, column in edges]
        nodes = itertools.chain(*zip(*edges, strict=True))
    for first, second in edges:
        if first == second:
            raise UsageError(f"a motif cannot join a node to itself, as {first}{sign}{second} does")
    number = {node: i for i, node in enumerate(dict.fromkeys(nodes))}
    check_size(len(number))
    result = tuple(sorted({_pair(number[i], number[j], kind) for i, j in edges}))
    steps = adjacency(result, False) + np.eye(len(number), dtype=np.int64)
    if not np.linalg.matrix_power(steps, len(number)).all():
        spelling = ",".join(f"{first}{sign}{second}" for first, second in edges)
        raise UsageError(f"a motif must be connected, and {spelling} is in several pieces")
    return result


@functools.cache
def canonical(edges: Edges, kind: str) -> Edges:
    """The renumbering whose edges come earliest in reading order."""
    order = dyads(edges, kind)
    bits = f"{codes(edges, kind).max():0{len(order)}b}"
    present = itertools.compress(order, map(int, bits))
    return tuple(sorted(_pair(i, j, kind) for i, j in present))


@functools.lru_cache(maxsize=1024)
def adjacency(edges: Edges, directed: bool) -> NDArray[np.int64]:
    matrix = np.zeros((size(edges),) * 2, dtype=np.int64)
    matrix[*np.array(edges).T] = 1
    return frozen(matrix if directed else matrix | matrix.T, np.int64)


def size(edges: Edges) -> int:
    return 1 + max(map(max, edges))


def n_rows(edges: Edges, kind: str) -> int:
    """The number of nodes on the first side: all of them, unless there are two sides."""
    return 1 + max(i for i, _ in edges) if kind == "bipartite" else size(edges)


def dyads(edges: Edges, kind: str) -> Edges:
    """Every pair of the nodes that could be an edge, in reading order.

    Undirected pairs go first round the ring 0-1, 1-2, … back to 0, and then along the chords.
    Stores hold the names that follow from these orders, so they can never change.
    """
    n_nodes, rows = size(edges), n_rows(edges, kind)
    if kind == "directed":
        return tuple(itertools.permutations(range(n_nodes), 2))
    if kind == "bipartite":
        return tuple(itertools.product(range(rows), range(rows, n_nodes)))
    ring = [(i, (i + 1) % n_nodes) for i in range(n_nodes if n_nodes > 2 else 1)]
    pairs = itertools.combinations(range(n_nodes), 2)
    return (*ring, *(pair for pair in pairs if pair not in ring and pair[::-1] not in ring))


@functools.cache
def renumberings(n_nodes: int, rows: int) -> NDArray[np.int64]:
    """The permutations that keep the first `rows` nodes among themselves, the identity first."""
    orders = np.array(list(itertools.permutations(range(n_nodes))))
    return orders[orders[:, :rows].max(axis=1) < rows]


def codes(edges: Edges, kind: str) -> NDArray[np.int64]:
    """Each renumbering's edges as a binary number, with the first pair read as its highest bit."""
    matrix = adjacency(edges, kind == "directed")
    first, second = np.array(dyads(edges, kind)).T
    nodes = renumberings(len(matrix), n_rows(edges, kind))
    return matrix[nodes[:, first], nodes[:, second]] @ (1 << np.arange(len(first))[::-1])


def _pair(i: int, j: int, kind: str) -> tuple[int, int]:
    return (i, j) if i < j or kind == "directed" else (j, i)
