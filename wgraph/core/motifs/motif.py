"""Motifs: small connected graphs, each with one name however it is spelt."""

from __future__ import annotations

import difflib
import functools
import itertools
import math
import numbers
import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.arrays import frozen
from wgraph.core.errors import UsageError

Edges = tuple[tuple[int, int], ...]

MAX_NODES = 6

_NAMED = {
    "edge": "0-1",
    "path3": "0-1,1-2",
    "triangle": "0-1,1-2,2-0",
    "path4": "0-1,1-2,2-3",
    "star4": "0-1,1-2,1-3",
    "cycle4": "0-1,1-2,2-3,3-0",
    "paw": "0-1,1-2,2-3,0-2",
    "diamond": "0-1,1-2,2-3,3-0,0-2",
    "clique4": "0-1,1-2,2-3,3-0,0-2,1-3",
}
_NAME_OF = {spelling: name for name, spelling in _NAMED.items()}
_GROUPS = ("all4", "all5")
_HOW = (
    f"Use {', '.join(_NAMED)}, all4 (those nine), all5 (the 21 on five nodes), "
    "or edges such as 0-1,1-2,2-3,3-4,4-0"
)
_EDGE = re.compile(r"\s*(\w+)\s*-\s*(\w+)\s*")


@dataclass(frozen=True, repr=False)
class Motif:
    """A connected simple graph on 2 to 6 nodes. Make one with `Motif.parse`.

    Nodes are renumbered canonically, so isomorphic motifs are equal and have the same name.
    """

    edges: Edges  #: pairs (i, j) with i < j, in increasing order

    def __post_init__(self) -> None:
        object.__setattr__(self, "edges", _canonical(_numbered(self.edges)))

    @classmethod
    def parse(cls, spec: Any) -> Motif:
        """From a name, edges as text or as pairs, an adjacency matrix or a networkx graph."""
        motifs = parse_motifs(spec)
        if len(motifs) != 1:
            raise UsageError(f"{spec!r} stands for {len(motifs)} motifs, and one is needed")
        return motifs[0]

    def __repr__(self) -> str:
        return f"<Motif {self.name}>"

    def __str__(self) -> str:
        return self.name

    @functools.cached_property
    def name(self) -> str:
        """One of the nine names, or else the edges in canonical order. `parse` reads it back."""
        spelling = ",".join(
            f"{i}-{j}" for i, j in _reading_order(self.n_nodes) if _pair(i, j) in self.edges
        )
        return _NAME_OF.get(spelling, spelling)

    @functools.cached_property
    def n_nodes(self) -> int:
        return 1 + max(j for _, j in self.edges)

    @property
    def adjacency(self) -> NDArray[np.int64]:
        """The symmetric 0/1 adjacency matrix, read-only."""
        return _adjacency(self.edges)

    @functools.cached_property
    def automorphisms(self) -> int:
        """The number of ways to renumber the nodes that leave the edges as they are."""
        codes = _codes(self.edges)
        return int(np.count_nonzero(codes == codes[0]))

    def placements(self, n_nodes: int) -> int:
        """The number of copies of the motif in the complete graph on `n_nodes` nodes."""
        return math.perm(n_nodes, self.n_nodes) // self.automorphisms


def parse_motifs(spec: Any = None) -> tuple[Motif, ...]:
    """One motif or several, in the order given and without repeats. None means the nine."""
    return tuple(dict.fromkeys(_parsed("all4" if spec is None else spec)))


@functools.cache
def connected_motifs(n_nodes: int) -> tuple[Motif, ...]:
    """Every motif on `n_nodes` nodes, by number of edges and then by name."""
    if n_nodes == 2:
        return (Motif(((0, 1),)),)
    # A connected graph always has a node whose removal leaves it connected.
    last = n_nodes - 1
    grown = {
        Motif(smaller.edges + tuple((node, last) for node in neighbours))
        for smaller in connected_motifs(last)
        for degree in range(1, n_nodes)
        for neighbours in itertools.combinations(range(last), degree)
    }
    return tuple(sorted(grown, key=lambda motif: (len(motif.edges), motif.name)))


def _parsed(spec: Any) -> list[Motif]:
    if isinstance(spec, Motif):
        return [spec]
    if isinstance(spec, str):
        return _from_text(spec.strip())
    if hasattr(spec, "is_directed") and hasattr(spec, "nodes"):
        return [_from_graph(spec)]
    if hasattr(spec, "toarray"):
        _check_size(spec.shape[0])
        spec = spec.toarray()
    elif hasattr(spec, "__array__"):
        spec = np.asarray(spec)
    if not isinstance(spec, Iterable) or isinstance(spec, bytes) or getattr(spec, "ndim", 1) == 0:
        raise UsageError(f"{spec!r} is not a motif. {_HOW}")
    items = list(spec)
    if items and all(map(_is_row, items)):
        return [_from_rows([list(row) for row in items])]
    return [motif for item in items for motif in _parsed(item)]


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple | np.ndarray) and all(
        isinstance(entry, numbers.Real | np.bool_) for entry in item
    )


def _from_text(text: str) -> list[Motif]:
    if "-" in text:
        return [Motif(_spelt_edges(text))]
    return [motif for name in text.split(",") for motif in _from_name(name.strip())]


def _from_name(name: str) -> Iterable[Motif]:
    key = name.lower()
    if key == "all5":
        return connected_motifs(5)
    if key == "all4":
        return [Motif(_spelt_edges(spelling)) for spelling in _NAMED.values()]
    if key in _NAMED:
        return [Motif(_spelt_edges(_NAMED[key]))]
    near = difflib.get_close_matches(key, [*_NAMED, *_GROUPS], 1)
    guess = f" (did you mean {near[0]}?)" if near else ""
    raise UsageError(f"there is no motif called {name!r}{guess}. {_HOW}")


def _spelt_edges(text: str) -> tuple[Any, ...]:
    edges = []
    for part in text.split(","):
        match = _EDGE.fullmatch(part)
        if match is None:
            raise UsageError(
                f"motif {text!r}: {part.strip()!r} is not an edge. "
                "Write one motif as pairs with commas between them, such as 0-1,1-2,2-0"
            )
        edges.append(match.groups())
    return tuple(edges)


def _from_graph(graph: Any) -> Motif:
    if graph.is_directed():
        raise UsageError("a motif must be undirected; convert it with .to_undirected()")
    _check_size(len(graph.nodes))
    return _spanning(tuple(graph.edges()), len(graph.nodes))


def _from_rows(rows: list[list[Any]]) -> Motif:
    """From an adjacency matrix, or from pairs of nodes."""
    widths = {len(row) for row in rows}
    if widths == {len(rows)} and all(entry in (0, 1) for row in rows for entry in row):
        _check_size(len(rows))
        matrix = np.array(rows)
        if not np.array_equal(matrix, matrix.T):
            raise UsageError("a motif's adjacency matrix must be symmetric")
        return _spanning(tuple(map(tuple, np.argwhere(matrix).tolist())), len(rows))
    if widths == {2} and all(isinstance(node, numbers.Integral) for row in rows for node in row):
        return Motif(tuple((int(i), int(j)) for i, j in rows))
    raise UsageError(
        "a motif given as numbers must be a square matrix of 0s and 1s, or pairs of node numbers"
    )


def _spanning(edges: tuple[Any, ...], n_nodes: int) -> Motif:
    if len(set(itertools.chain(*edges))) != n_nodes:
        raise UsageError("a motif must be connected, and this one has a node with no edge")
    return Motif(edges)


def _check_size(n_nodes: int) -> None:
    if not 2 <= n_nodes <= MAX_NODES:
        raise UsageError(f"a motif has 2 to {MAX_NODES} nodes, and this one has {n_nodes}")


def _numbered(edges: Iterable[tuple[Hashable, Hashable]]) -> Edges:
    """The edges of a valid motif with nodes numbered from 0, or a UsageError."""
    edges = list(edges)
    for first, second in edges:
        if first == second:
            raise UsageError(f"a motif cannot join a node to itself, as {first}-{second} does")
    number = {node: i for i, node in enumerate(dict.fromkeys(itertools.chain(*edges)))}
    _check_size(len(number))
    numbered = tuple(sorted({_pair(number[i], number[j]) for i, j in edges}))
    steps = _adjacency(numbered) + np.eye(len(number), dtype=np.int64)
    if not np.linalg.matrix_power(steps, len(number)).all():
        spelling = ",".join(f"{first}-{second}" for first, second in edges)
        raise UsageError(f"a motif must be connected, and {spelling} is in several pieces")
    return numbered


def _pair(i: int, j: int) -> tuple[int, int]:
    return (i, j) if i < j else (j, i)


@functools.lru_cache(maxsize=1024)
def _adjacency(edges: Edges) -> NDArray[np.int64]:
    first, second = np.array(edges).T
    matrix = np.zeros((second.max() + 1,) * 2, dtype=np.int64)
    matrix[first, second] = matrix[second, first] = 1
    return frozen(matrix, np.int64)


@functools.cache
def _reading_order(n_nodes: int) -> Edges:
    """Every pair of nodes: first round the ring 0-1, 1-2, … back to 0, and then the chords.

    Stores hold the names that follow from this order, so it can never change.
    """
    ring = [(i, (i + 1) % n_nodes) for i in range(n_nodes if n_nodes > 2 else 1)]
    pairs = itertools.combinations(range(n_nodes), 2)
    return (*ring, *(pair for pair in pairs if pair not in ring and pair[::-1] not in ring))


@functools.cache
def _renumberings(n_nodes: int) -> NDArray[np.int64]:
    return np.array(list(itertools.permutations(range(n_nodes))))


def _codes(edges: Edges) -> NDArray[np.int64]:
    """Each renumbering's edges as a binary number, with the first pair read as its highest bit."""
    matrix = _adjacency(edges)
    first, second = np.array(_reading_order(len(matrix))).T
    nodes = _renumberings(len(matrix))
    return matrix[nodes[:, first], nodes[:, second]] @ (1 << np.arange(len(first))[::-1])


@functools.cache
def _canonical(edges: Edges) -> Edges:
    """The renumbering whose edges come earliest in reading order."""
    order = _reading_order(1 + max(j for _, j in edges))
    bits = f"{_codes(edges).max():0{len(order)}b}"
    return tuple(sorted(_pair(*pair) for pair, bit in zip(order, bits, strict=True) if bit == "1"))
