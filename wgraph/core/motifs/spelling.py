"""The names of motifs, and reading edges from text, matrices and networkx graphs."""

from __future__ import annotations

import itertools
import numbers
import re
from typing import Any

import numpy as np

from wgraph.core.motifs.numbering import check_size
from wgraph.core.runtime.errors import UsageError

#: Edges with any labels, and their kind: what `Motif` takes.
Spelt = tuple[tuple[Any, ...], str]

NINE = {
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
#: The connected triads, by the numbers of mutual, one-way and empty pairs in them.
TRIADS = {
    "021D": "1>0,1>2",
    "021U": "0>1,2>1",
    "021C": "0>1,1>2",
    "111D": "0>1,1>0,2>1",
    "111U": "0>1,1>0,1>2",
    "030T": "0>1,1>2,0>2",
    "030C": "0>1,1>2,2>0",
    "201": "0>1,1>0,1>2,2>1",
    "120D": "1>0,1>2,0>2,2>0",
    "120U": "0>1,2>1,0>2,2>0",
    "120C": "0>1,1>2,0>2,2>0",
    "210": "0>1,1>2,2>1,0>2,2>0",
    "300": "0>1,1>0,1>2,2>1,0>2,2>0",
}
#: A motif with two names goes by the later one.
NAMED = {
    **NINE,
    **TRIADS,
    "feedforward": TRIADS["030T"],
    "bifan": "0>2,0>3,1>2,1>3",
    "butterfly": "r0-c0,r0-c1,r1-c0,r1-c1",
}
#: Names that a reader can picture. Summaries print them, and tables keep those above or the edges.
TITLES = {
    "mutual": "0>1,1>0",
    "out_star": TRIADS["021D"],
    "in_star": TRIADS["021U"],
    "chain": TRIADS["021C"],
    "mutual_in": TRIADS["111D"],
    "mutual_out": TRIADS["111U"],
    "cycle3": TRIADS["030C"],
    "mutual_path": TRIADS["201"],
    "into_mutual": TRIADS["120D"],
    "from_mutual": TRIADS["120U"],
    "mutual_cycle": TRIADS["120C"],
    "near_clique": TRIADS["210"],
    "mutual_clique": TRIADS["300"],
    "link": "r0-c0",
    "zigzag": "r0-c0,r0-c1,r1-c0",
    "biclique2x3": "r0-c0,r0-c1,r0-c2,r1-c0,r1-c1,r1-c2",
    "biclique3x2": "r0-c0,r1-c0,r2-c0,r0-c1,r1-c1,r2-c1",
    **{
        f"{side}_{shape}": edges.translate(str.maketrans("rc", letters))
        for side, letters in (("row", "rc"), ("column", "cr"))
        for shape, edges in {
            "star2": "r0-c0,r0-c1",
            "star3": "r0-c0,r0-c1,r0-c2",
            "star4": "r0-c0,r0-c1,r0-c2,r0-c3",
            "path5": "r0-c0,r0-c1,r1-c0,r2-c1",
            "fork": "r0-c0,r0-c1,r0-c2,r1-c0",
            "kite": "r0-c0,r0-c1,r1-c0,r1-c1,r0-c2",
        }.items()
    },
}
#: How to ask for motifs of each kind.
HOW = {
    "undirected": f"{', '.join(NINE)}, all4 (those nine), all5 (the 21 on five nodes), "
    "or edges such as 0-1,1-2,2-3,3-4,4-0",
    "directed": "feedforward, cycle3, bifan, a triad's code such as 030C, triads (all 13), "
    "directed4 (the 199 on four nodes), or arcs in quotes such as '0>1,1>2,2>3'",
    "bipartite": "butterfly, zigzag, bipartite4 (the seven on 2 to 4 nodes), bipartite5 (the ten "
    "on five nodes), or edges from rows to columns such as r0-c0,r0-c1,r1-c0",
}
_EDGE = re.compile(r"\s*(\w+)\s*([->])\s*(\w+)\s*")
_SIDED = re.compile(r"[rc]\d+")


def from_text(text: str) -> Spelt:
    edges, signs = [], set()
    for part in text.split(","):
        match = _EDGE.fullmatch(part)
        if match is None:
            example = "0>1,1>2,0>2" if ">" in text else "0-1,1-2,2-0"
            raise UsageError(
                f"motif {text!r}: {part.strip()!r} is not an edge. "
                f"Write one motif as pairs with commas between them, such as {example}"
            )
        edges.append((match[1], match[3]))
        signs.add(match[2])
    if len(signs) > 1:
        raise UsageError(f"motif {text!r} mixes - and >. Write a mutual pair as 0>1,1>0")
    if signs == {">"}:
        return tuple(edges), "directed"
    nodes = set(itertools.chain(*edges))
    if not all(map(_SIDED.fullmatch, nodes)) or len({node[0] for node in nodes}) == 1:
        return tuple(edges), "undirected"
    for first, second in edges:
        if first[0] == second[0]:
            raise UsageError(
                f"motif {text!r}: {first}-{second} lies within one side, and every edge of a "
                "two-mode motif joins a row (r0, r1, …) to a column (c0, c1, …)"
            )
    return tuple((max(edge)[1:], min(edge)[1:]) for edge in edges), "bipartite"


def from_graph(graph: Any) -> Spelt:
    check_size(len(graph.nodes))
    return _spanning(tuple(graph.edges()), len(graph.nodes), graph.is_directed())


def from_rows(rows: list[list[Any]]) -> Spelt:
    """From an adjacency matrix, which is directed unless symmetric, or from pairs of nodes."""
    widths = {len(row) for row in rows}
    if widths == {len(rows)} and all(entry in (0, 1) for row in rows for entry in row):
        check_size(len(rows))
        matrix = np.array(rows)
        edges = tuple(map(tuple, np.argwhere(matrix).tolist()))
        return _spanning(edges, len(rows), not np.array_equal(matrix, matrix.T))
    if widths == {2} and all(isinstance(node, numbers.Integral) for row in rows for node in row):
        return tuple((int(i), int(j)) for i, j in rows), "undirected"
    raise UsageError(
        "a motif given as numbers must be a square matrix of 0s and 1s, or pairs of node numbers"
    )


def _spanning(edges: tuple[Any, ...], n_nodes: int, directed: bool) -> Spelt:
    if len(set(itertools.chain(*edges))) != n_nodes:
        raise UsageError("a motif must be connected, and this one has a node with no edge")
    return edges, "directed" if directed else "undirected"
