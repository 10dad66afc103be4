"""Which side of a two-mode network each node is on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wgraph.core.networks.attributes import Attribute
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.errors import InputError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.ties import Ties, by_columns, how_many

Sides = NDArray[np.int8]
_UNKNOWN = -1
#: What networkx, igraph and others call the attribute. Any other that fits the edges will do.
_USUAL_NAMES = ("bipartite", "type", "side", "mode")
#: In a shorter list, two columns may have no name in common by chance.
_ENOUGH_TIES = 20


def find(ties: Ties, reading: Reading) -> tuple[Ties, Sides]:
    """The sides that the layout gives, else those of a node attribute, else those of the edges."""
    sides = np.full(len(ties.names), _UNKNOWN, np.int8)
    if ties.first_set is not None:
        sides[: ties.first_set] = 0
        sides[ties.first_set : len(sides) - ties.n_added] = 1
        if ties.n_added and (marked := _by_attribute(ties, reading)) is not None:
            is_flipped = marked[0] == 1
            sides = np.where((sides < 0) & (marked >= 0), marked ^ is_flipped, sides)
    elif (found := _by_attribute(ties, reading)) is not None or (
        found := _by_edges(ties, reading)
    ) is not None:
        sides = found
    else:
        return find(by_columns(ties, reading), reading)
    for at in np.flatnonzero(sides == _UNKNOWN).tolist():  # as wgraph writes the second side
        if ties.names[at].startswith("column:") or ties.names[at] in ties.lone_seconds:
            sides[at] = 1
    if lone := [ties.names[at] for at in np.flatnonzero(sides == _UNKNOWN).tolist()]:
        reading.note(
            f"Put {counted(len(lone), 'isolated node')} ({some(lone)}) on the first side. A "
            "column of sides in --attributes places them."
        )
    return ties, sides.clip(0).astype(np.int8)


def _linked(ties: Ties) -> Ties:
    linked = ties.first != ties.second
    if ties.weights is not None:
        linked &= np.nan_to_num(ties.weights, nan=not ties.cells) != 0
    return ties.only(linked)


def _by_attribute(ties: Ties, reading: Reading) -> Sides | None:
    """The two values of a node attribute that differs across every edge."""
    first, second = _linked(ties).ends
    for key in sorted(ties.attributes, key=lambda key: key.casefold() not in _USUAL_NAMES):
        try:
            values = map(ties.attributes[key].get, ties.names)
            attribute = Attribute.from_values(key, values, categorical=True)
        except InputError:
            continue
        codes = attribute.values.astype(np.int8)
        if len(attribute.levels or ()) != 2 or (codes[first] < 0).any():
            continue
        declares = key.casefold() == "bipartite" and attribute.known.all()
        if declares or (codes[first] + codes[second] == 1).all():
            reading.detected["sides"] = key
            is_numbered = not isinstance(attribute.typed_levels()[0], str)
            is_flipped = not is_numbered and codes[codes >= 0][0] == 1
            return np.where(codes < 0, _UNKNOWN, codes ^ is_flipped).astype(np.int8)
    return None


def _by_edges(ties: Ties, reading: Reading) -> Sides | None:
    """Sources and targets, or the only way to colour the graph. None if lists must be split."""
    from scipy.sparse.csgraph import connected_components

    n_nodes, (first, second) = len(ties.names), _linked(ties).ends
    sides = np.full(n_nodes, _UNKNOWN, np.int8)
    sides[second], sides[first] = 1, 0
    if sides[second].all():
        return sides
    # Each node has a copy on either side. The copies meet just if it is on or near an odd cycle.
    ends = np.concatenate([first, second]), np.concatenate([second, first]) + n_nodes
    cover = sparse.csr_array((np.ones(len(ends[0]), np.bool_), ends), shape=(2 * n_nodes,) * 2)
    own, opposite = connected_components(cover, directed=False)[1].reshape(2, n_nodes)
    if (own == opposite).any():
        if ties.by_node:
            return None
        raise reading.error(
            f"the nodes do not fall on two sides: those linked with "
            f"{quoted(ties.names[int((own == opposite).argmax())])} hold a cycle of odd length, "
            "such as a triangle. Leave out --bipartite."
        )
    if (n_parts := len(np.unique(own[sides >= 0])) // 2) > 1:
        raise reading.error(
            f"nothing says which side each node is on, and the network's {n_parts:,} parts could "
            "each face either way. Give the nodes an attribute such as bipartite, with 0 or 1, "
            "or give a table of them with --attributes."
        )
    return np.where(sides < 0, _UNKNOWN, own != own[sides >= 0][0]).astype(np.int8)


def check(names: Sequence[str], sides: Sides, links: Dyads, reading: Reading) -> None:
    if sides.all() or not sides.any():
        raise reading.error("a two-mode network needs nodes on both sides. Leave out --bipartite.")
    rows = links.rows
    if (within := sides[rows] == sides[links.indices]).any():
        one, other = (quoted(names[ends[within.argmax()]]) for ends in (rows, links.indices))
        raise reading.error(
            f"an edge joins {one} and {other}, which are on the same side. Remove it, or leave "
            "out --bipartite."
        )


def describe(ties: Ties, sides: Sides | None, reading: Reading) -> None:
    """Tell of the two sides that were kept, or that could be."""
    n_nodes = len(ties.names)
    if sides is not None:
        sizes = reading.detected["node_sets"] = [n_nodes - how_many(sides), how_many(sides)]
        one, other = (
            some((ties.names[at] for at in np.flatnonzero(sides == k).tolist()), 1) for k in (0, 1)
        )
        reading.note(f"The two sides have {sizes[0]:,} ({one}) and {sizes[1]:,} nodes ({other}).")
    elif ties.first_set is not None:
        sizes = reading.detected["node_sets"] = [ties.first_set, n_nodes - ties.first_set]
        reading.note(
            f"This is a two-mode (bipartite) network, read as one network on both node sets "
            f"({sizes[0]:,} and {sizes[1]:,} nodes). Pairs within a set count as non-edges."
            + " --bipartite keeps the sets apart."
            * (not reading.options.directed)
        )
    elif not reading.options.directed and _looks_two_mode(ties):
        reading.note(
            "No node is both the first and the second of a tie. If those are two kinds of node, "
            "--bipartite keeps them apart."
        )


def _looks_two_mode(ties: Ties) -> bool:
    is_first = np.zeros(len(ties.names), np.bool_)
    is_first[ties.first[:1000]] = True
    if len(ties.first) < _ENOUGH_TIES or is_first[ties.second[:1000]].any():
        return False
    is_first[ties.first] = True
    return 1 < how_many(is_first) < len(ties.first) and not is_first[ties.second].any()
