"""Motifs: small connected graphs, each with one name however it is spelt."""

from __future__ import annotations

import difflib
import functools
import itertools
import math
import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.motifs import numbering, spelling
from wgraph.core.motifs.numbering import Edges
from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import InputError, UsageError

_HOW = (
    f"Use {spelling.HOW['undirected']}. For a directed network, use {spelling.HOW['directed']}. "
    f"For a two-mode network, use {spelling.HOW['bipartite']}"
)
_DEFAULTS = {"undirected": "all4", "directed": "triads", "bipartite": "bipartite4"}


@dataclass(frozen=True, repr=False)
class Motif:
    """A connected graph without loops on 2 to 6 nodes. Make one with `Motif.parse`.

    Nodes are renumbered canonically, so isomorphic motifs are equal and have the same name.
    """

    #: pairs (i, j) in increasing order: source and target if directed, else with i < j
    edges: Edges
    #: `undirected`, `directed` or `bipartite`, in which each edge is (row, column)
    kind: str = "undirected"

    def __post_init__(self) -> None:
        if self.kind not in _DEFAULTS:
            raise UsageError(f"a motif's kind is one of {', '.join(_DEFAULTS)}, not {self.kind!r}")
        edges = numbering.numbered(self.edges, self.kind)
        object.__setattr__(self, "edges", numbering.canonical(edges, self.kind))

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
        """Its name if it has one, or else the edges in canonical order. `parse` reads it back."""
        if self in _names():
            return _names()[self]
        if self.directed:
            return ",".join(f"{i}>{j}" for i, j in self.edges)
        if self.sides is not None:
            return ",".join(f"r{i}-c{j - self.sides.count(0)}" for i, j in self.edges)
        order = numbering.dyads(self.edges, self.kind)
        return ",".join(f"{i}-{j}" for i, j in order if self.adjacency[i, j])

    @property
    def title(self) -> str:
        """Its name for a reader: `cycle3` for `030C`, or `zigzag` for `r0-c0,r0-c1,r1-c0`."""
        return next((title for title in spelling.TITLES if _named(title) == self), self.name)

    @property
    def code(self) -> str | None:
        """The triad-census code of a directed motif on three nodes, such as `030T`."""
        return next((code for code in spelling.TRIADS if _named(code) == self), None)

    @functools.cached_property
    def n_nodes(self) -> int:
        return numbering.size(self.edges)

    @property
    def directed(self) -> bool:
        return self.kind == "directed"

    @functools.cached_property
    def sides(self) -> tuple[int, ...] | None:
        """In a two-mode motif, 0 for each row and then 1 for each column."""
        rows = numbering.n_rows(self.edges, self.kind)
        return (0,) * rows + (1,) * (self.n_nodes - rows) if rows < self.n_nodes else None

    @property
    def adjacency(self) -> NDArray[np.int64]:
        """The 0/1 adjacency matrix, read-only. It is symmetric, or its rows are sources."""
        return numbering.adjacency(self.edges, self.directed)

    @functools.cached_property
    def automorphisms(self) -> int:
        """The number of ways to renumber the nodes that leave edges and sides as they are."""
        codes = numbering.codes(self.edges, self.kind)
        return int(np.count_nonzero(codes == codes[0]))

    def placements(self, n_nodes: int) -> int:
        """The number of ways to put the motif on `n_nodes` nodes, with no regard to sides."""
        return math.perm(n_nodes, self.n_nodes) // self.automorphisms

    def placements_in(self, network: Network) -> int:
        """The number of copies that the network would hold if every dyad were an edge."""
        if self.sides is None or network.sides is None:
            return self.placements(network.n_nodes)
        columns, own = int(network.sides.sum()), sum(self.sides)
        rows = math.perm(network.n_nodes - columns, self.n_nodes - own)
        return rows * math.perm(columns, own) // self.automorphisms


def parse_motifs(spec: Any = None) -> tuple[Motif, ...]:
    """One motif or several, in the order given and without repeats. None means the nine."""
    return tuple(dict.fromkeys(_parsed("all4" if spec is None else spec)))


def motifs_for(network: Network, spec: Any = None) -> tuple[Motif, ...]:
    """Like `parse_motifs`, for one network: None means its kind's usual, and others are refused."""
    kind = network.kind[0]
    motifs = parse_motifs(_DEFAULTS[kind] if spec is None else spec)
    for motif in motifs:
        if motif.kind != kind:
            reading = "drop" if motif.kind == "undirected" else "add"
            option = kind if motif.kind == "undirected" else motif.kind
            raise InputError(
                f"{network.name}: the motif {motif.name} is {motif.kind}, and the network is "
                f"{kind}. To read the network as {motif.kind}, {reading} --{option}. Or choose "
                f"with --motif from {spelling.HOW[kind]}"
            )
    return motifs


@functools.cache
def connected_motifs(n_nodes: int, kind: str = "undirected") -> tuple[Motif, ...]:
    """Every motif of this kind on `n_nodes` nodes, by number of edges and then by name."""
    # A connected graph always has a node whose removal leaves it connected.
    smaller = [m.edges for m in connected_motifs(n_nodes - 1, kind)] if n_nodes > 2 else [()]
    grown = {
        Motif(edges + added, kind)
        for edges in smaller
        for offered in _new_edges(edges, n_nodes - 1, kind)
        for degree in range(1, len(offered) + 1)
        for added in itertools.combinations(offered, degree)
    }
    return tuple(sorted(grown, key=lambda motif: (len(motif.edges), motif.name)))


def _new_edges(edges: Edges, new: int, kind: str) -> list[list[tuple[int, int]]]:
    """The edges that one more node could have: a list for each side that it could be on."""
    into, out_of = [(old, new) for old in range(new)], [(new, old) for old in range(new)]
    if kind == "bipartite" and edges:
        rows = numbering.n_rows(edges, kind)
        return [into[:rows], out_of[rows:]]
    return [into + out_of if kind == "directed" else into]


@functools.cache
def _named(name: str) -> Motif:
    return Motif(*spelling.from_text((spelling.NAMED | spelling.TITLES)[name]))


@functools.cache
def _names() -> dict[Motif, str]:
    return {_named(name): name for name in spelling.NAMED}


_GROUPS: dict[str, Callable[[], Iterable[Motif]]] = {
    "all4": lambda: map(_named, spelling.NINE),
    "all5": lambda: connected_motifs(5),
    "triads": lambda: map(_named, spelling.TRIADS),
    "directed4": lambda: connected_motifs(4, "directed"),
    "bipartite4": lambda: (m for size in (2, 3, 4) for m in connected_motifs(size, "bipartite")),
    "bipartite5": lambda: connected_motifs(5, "bipartite"),
}


def _parsed(spec: Any) -> list[Motif]:
    if isinstance(spec, Motif):
        return [spec]
    if isinstance(spec, str):
        if "-" in spec or ">" in spec:
            return [Motif(*spelling.from_text(spec.strip()))]
        return [motif for name in spec.split(",") for motif in _from_name(name.strip())]
    if hasattr(spec, "is_directed") and hasattr(spec, "nodes"):
        return [Motif(*spelling.from_graph(spec))]
    if hasattr(spec, "toarray"):
        numbering.check_size(spec.shape[0])
        spec = spec.toarray()
    elif hasattr(spec, "__array__"):
        spec = np.asarray(spec)
    if not isinstance(spec, Iterable) or isinstance(spec, bytes) or getattr(spec, "ndim", 1) == 0:
        raise UsageError(f"{spec!r} is not a motif. {_HOW}")
    items = list(spec)
    if items and all(map(_is_row, items)):
        return [Motif(*spelling.from_rows([list(row) for row in items]))]
    return [motif for item in items for motif in _parsed(item)]


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple | np.ndarray) and all(
        isinstance(entry, numbers.Real | np.bool_) for entry in item
    )


def _from_name(name: str) -> Iterable[Motif]:
    known = {key.lower(): key for key in (*spelling.NAMED, *spelling.TITLES, *_GROUPS)}
    if key := known.get(name.lower()):
        return _GROUPS[key]() if key in _GROUPS else [_named(key)]
    near = difflib.get_close_matches(name.lower(), known, 1)
    guess = f" (did you mean {known[near[0]]}?)" if near else ""
    raise UsageError(f"there is no motif called {name!r}{guess}. {_HOW}")
