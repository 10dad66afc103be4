"""What was observed: a graph, held sparsely, some of whose dyads may be unobserved."""

from __future__ import annotations

import copy
import hashlib
import json
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from wgraph.core.networks.attributes import Attribute, attribute_table
from wgraph.core.networks.covariates import NODE_KINDS, Covariate
from wgraph.core.networks.dyads import Dyads as Dyads
from wgraph.core.networks.dyads import Mask as Mask
from wgraph.core.networks.dyads import entries, index_pairs
from wgraph.core.networks.dyads import merge_arcs as merge_arcs
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints, frozen
from wgraph.core.runtime.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

#: The words for kinds of network. A network has one of the first three, and one of the last two.
NETWORK_KINDS = ("undirected", "directed", "bipartite", "binary", "counts")
PLAIN_KIND = ("undirected", "binary")
#: Sums of counts stay exact in floating point far beyond this.
LARGEST_COUNT = 2**31 - 1


@dataclass(frozen=True)
class Provenance:
    """Where a network came from, and what was done to clean it."""

    source: str | None = None
    format: str | None = None
    #: Reader options that the user gave, by keyword of `read_network`. JSON values.
    options: Mapping[str, Any] = field(default_factory=dict)
    #: What the reader worked out by itself, such as the delimiter. JSON values.
    detected: Mapping[str, Any] = field(default_factory=dict)
    #: How many entries each cleaning step touched.
    cleaning: Mapping[str, int] = field(default_factory=dict)
    #: The same, and anything else worth knowing, as plain sentences.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Network(ArrayValue):
    """A graph without loops. Make one with `wgraph.read_network` or `Network.from_edges`.

    Nodes are numbered from 0 in the order of `node_names`. An unobserved dyad is neither an edge
    nor a non-edge: it is absent from `edges` and `adjacency`, and left out of every likelihood.
    """

    name: str
    node_names: tuple[str, ...]
    links: Dyads
    mask: Mask
    provenance: Provenance = field(default_factory=Provenance)
    #: (n,) 0 or 1 for each node of a two-mode network, else None. Only pairs across are dyads.
    sides: NDArray[np.int8] | None = None
    #: (n_edges,) the count on each of `edges`, at least 1; None for a binary network.
    values: NDArray[np.int64] | None = None
    #: What else is known of the nodes. `attributes` has the same as a table.
    node_attributes: tuple[Attribute, ...] = ()
    #: What `analyze(covariates=…, dyad_covariates=…)` put in the model.
    covariates: tuple[Covariate, ...] = ()
    #: By name, the objects that stood for the nodes in Python. The store keeps only the names.
    node_objects: Mapping[str, Hashable] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        if self.sides is not None:
            self._freeze("sides", np.int8)
        if self.values is not None:
            self._freeze("values", np.int64)

    @classmethod
    def from_edges(
        cls,
        edges: ArrayLike,
        *,
        n_nodes: int | None = None,
        node_names: Iterable[str] | None = None,
        name: str = "network",
        unobserved: ArrayLike = (),
        provenance: Provenance | None = None,
        directed: bool = False,
        sides: ArrayLike | None = None,
        values: ArrayLike | None = None,
    ) -> Network:
        """Build a network from (m, 2) node indices. Repeats are merged and loops dropped.

        The node count comes from `node_names`, else `n_nodes`, else `sides`, else the largest
        index. With `directed`, edges and unobserved dyads run from the first node to the second.
        `sides` has 0 or 1 for each node, and makes the network two-mode. `values` has a count for
        each edge: repeats add up, and a count of 0 is no edge.
        """
        ends = index_pairs(edges)
        if n_nodes is None and node_names is None:
            n_nodes = int(ends.max(initial=-1)) + 1 if sides is None else np.size(sides)
        names = _names(node_names, n_nodes)
        count, directed = len(names), bool(directed)
        (links, totals), mask = _links(ends, values, count, directed), Mask.blank(count, directed)
        two_modes = None if sides is None else _sides(sides, names, links)
        network = cls(name, names, links, mask, provenance or Provenance(), two_modes, totals)
        return network.with_unobserved(unobserved) if np.size(unobserved) else network

    def __repr__(self) -> str:
        special = "".join(f", {word}" for word in self.kind if word not in PLAIN_KIND)
        return f"<Network {self.name!r}: {self.n_nodes} nodes, {self.n_edges} edges{special}>"

    @property
    def kind(self) -> tuple[str, str]:
        """`undirected`, `directed` or `bipartite`, and then `binary` or `counts`."""
        pairs = "directed" if self.directed else "undirected" if self.sides is None else "bipartite"
        return pairs, "binary" if self.values is None else "counts"

    @property
    def directed(self) -> bool:
        return self.links.ordered

    @property
    def fewest_blocks(self) -> int:
        """The smallest Q: a two-mode network has a block on each side."""
        return 1 if self.sides is None else 2

    @property
    def nodes(self) -> list[Hashable]:
        """The nodes as they were given: a Python graph's own objects, or else their names."""
        return [self.node_objects.get(name, name) for name in self.node_names]

    @property
    def n_nodes(self) -> int:
        return len(self.node_names)

    @property
    def n_edges(self) -> int:
        return len(self.links)

    @property
    def edges(self) -> Ints:
        """(n_edges, 2) node indices: source and target if directed, else with i < j."""
        return self.links.pairs()

    @property
    def adjacency(self) -> sparse.csr_array:
        """The 0/1 adjacency matrix, sparse and read-only. If directed, rows are sources."""
        return copy.copy(self.links.matrix)  # SciPy edits by rebinding arrays, read-only or not

    @property
    def value_matrix(self) -> sparse.csr_array:
        """Like `adjacency`, with each edge's count where the network has counts."""
        return copy.copy(self._value_matrix)

    @cached_property
    def _value_matrix(self) -> sparse.csr_array:
        if self.values is None:
            return self.links.matrix
        summed = _summed(self.edges, self.values, self.n_nodes, self.directed)
        return self.links.holding(summed.data)

    @cached_property
    def degrees(self) -> Ints:
        """(n,) the number of observed edges at each node, outgoing and incoming together."""
        degrees = np.diff(self.links.indptr)
        if self.directed:
            degrees += np.bincount(self.links.indices, minlength=self.n_nodes)
        return frozen(degrees, np.int64)

    @property
    def n_dyads(self) -> int:
        """The number of pairs that could be edges, observed or not."""
        if self.sides is not None:
            return int(self.sides.sum()) * (self.n_nodes - int(self.sides.sum()))
        return self.n_nodes * (self.n_nodes - 1) // (1 if self.directed else 2)

    @cached_property
    def n_observed(self) -> int:
        """The number of observed dyads, edges and non-edges together."""
        ordered = int(self.observed_sums(np.ones((self.n_nodes, 1))).sum())
        return ordered // (1 if self.directed else 2)

    @property
    def n_unobserved(self) -> int:
        return self.n_dyads - self.n_observed

    @property
    def density(self) -> float:
        """The share of observed dyads that are edges."""
        return self.n_edges / max(self.n_observed, 1)

    def dyads(self) -> Ints:
        """(n_dyads, 2) every pair that could be an edge, in the order and the form of `edges`."""
        if self.sides is None:
            others = ~np.eye(self.n_nodes, dtype=np.bool_)
            return np.argwhere(others if self.directed else np.triu(others))
        rows, columns = (np.flatnonzero(self.sides == side) for side in (0, 1))
        pairs = np.column_stack([np.repeat(rows, len(columns)), np.tile(columns, len(rows))])
        return self._dyads(pairs).pairs().astype(np.intp)

    def is_dyad(self, first: ArrayLike, second: ArrayLike) -> NDArray[np.bool_]:
        """Whether these pairs of node indices could be edges. Arguments broadcast."""
        i, j = np.broadcast_arrays(first, second)
        return i != j if self.sides is None else self.sides[i] != self.sides[j]

    def is_unobserved(self, first: ArrayLike, second: ArrayLike) -> NDArray[np.bool_]:
        """Whether the dyads between these node indices are unobserved. Arguments broadcast."""
        i, j = np.broadcast_arrays(first, second)
        return self.mask.contains(i.ravel(), j.ravel()).reshape(i.shape) & self.is_dyad(i, j)

    @cached_property
    def excluded(self) -> Mask:
        """The pairs that no likelihood holds: the unobserved dyads, and pairs within a side."""
        if self.sides is None:
            return self.mask
        return self.mask.crossed(self.sides, np.eye(2, dtype=np.bool_))

    def observed_sums(self, values: Floats, incoming: bool = False) -> Floats:
        """For (n, k) `values`, row i sums the rows j ≠ i for which dyad (i, j) is observed.

        With `incoming`, it is dyad (j, i) that must be observed.
        """
        groups, visible, listed = self.excluded.groups, ~self.excluded.hidden, self.mask.listed
        indicator = sparse.csc_array(
            (np.ones(self.n_nodes), groups, np.arange(self.n_nodes + 1)),
            shape=(len(visible), self.n_nodes),
        )
        sums = (visible @ (indicator @ values))[groups]
        np.subtract(sums, values, out=sums, where=visible.diagonal()[groups, None])
        if len(listed):
            sums -= (listed.matrix.T if incoming else listed.matrix) @ values
        return sums

    @property
    def pair_covariates(self) -> tuple[Covariate, ...]:
        """The covariates that describe a pair."""
        return tuple(each for each in self.covariates if each.kind not in NODE_KINDS)

    @property
    def node_covariates(self) -> tuple[Covariate, ...]:
        """The covariates that act on a node's own activity."""
        return tuple(each for each in self.covariates if each.kind in NODE_KINDS)

    @property
    def attributes(self) -> pd.DataFrame:
        """A column for each node attribute, indexed by node name: categories, or floats."""
        return attribute_table(self.node_attributes, self.node_names)

    def with_attributes(self, attributes: Iterable[Attribute]) -> Network:
        """A copy that has these node attributes in place of its own."""
        attributes = tuple(attributes)
        if len({each.name for each in attributes}) != len(attributes):
            raise InputError("two attributes have the same name")
        for each in attributes:
            if each.values.shape != (self.n_nodes,):
                raise InputError(
                    f"attribute {each.name!r} has {each.values.size} values "
                    f"for {self.n_nodes} nodes"
                )
        return replace(self, node_attributes=attributes)

    def with_edges(self, edges: ArrayLike, values: ArrayLike | None = None) -> Network:
        """A copy with these edges, given as to `from_edges`, but none at unobserved dyads."""
        links, counts = _links(index_pairs(edges), values, self.n_nodes, self.directed)
        if self.sides is not None:
            _sides(self.sides, self.node_names, links)
        made = replace(self, links=links, values=counts, provenance=Provenance())
        return made._masked(self.mask) if self.n_unobserved else made

    def with_unobserved(self, pairs: ArrayLike) -> Network:
        """A copy in which these (m, 2) pairs of node indices are unobserved too."""
        listed = np.concatenate([self.mask.listed.pairs(), index_pairs(pairs)])
        return self._masked(replace(self.mask, listed=self._dyads(listed)))

    def with_hidden_groups(self, groups: Ints, hidden: NDArray[np.bool_]) -> Network:
        """A copy in which dyad (i, j) is unobserved too wherever `hidden[groups[i], groups[j]]`."""
        return self._masked(self.mask.crossed(groups, hidden))

    def _dyads(self, pairs: Ints) -> Dyads:
        return Dyads.from_pairs(pairs, self.n_nodes, self.directed)

    def _masked(self, mask: Mask) -> Network:
        pairs = mask.listed.pairs()
        by_group = mask.hidden[mask.groups[pairs[:, 0]], mask.groups[pairs[:, 1]]]
        mask = replace(mask, listed=self._dyads(pairs[~by_group & self.is_dyad(*pairs.T)]))
        edges = self.edges
        kept = ~mask.contains(edges[:, 0], edges[:, 1])
        values = None if self.values is None else self.values[kept]
        return replace(self, links=self._dyads(edges[kept]), mask=mask, values=values)

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the node names in order, and of all that is known of nodes and pairs."""
        digest = hashlib.sha256(json.dumps(self.node_names).encode())
        mask = self.mask
        plain = [self.edges, mask.listed.pairs(), mask.groups, mask.hidden]
        tagged = {
            b"directed": np.empty(0) if self.directed else None,
            b"sides": self.sides,
            b"values": self.values,
        }
        for tag, part in [*((b"", part) for part in plain), *tagged.items()]:
            if part is not None:
                digest.update(tag + part.size.to_bytes(8, "little"))
                digest.update(part.astype("<i4").tobytes())
        for content in map(Attribute.content, self.node_attributes):
            digest.update(b"attribute" + len(content).to_bytes(8, "little") + content)
        for content in map(Covariate.content, self.covariates):
            digest.update(b"covariate" + len(content).to_bytes(8, "little") + content)
        return digest.hexdigest()


def _names(given: Iterable[str] | None, n_nodes: int | None) -> tuple[str, ...]:
    names = tuple(map(str, range(n_nodes or 0) if given is None else given))
    if n_nodes not in (None, len(names)):
        raise InputError(f"there are {len(names)} node names for {n_nodes} nodes")
    if given is not None and len(set(names)) != len(names):
        raise InputError("two nodes have the same name")
    return names


def _sides(given: ArrayLike, names: tuple[str, ...], links: Dyads) -> NDArray[np.int8]:
    sides = np.asarray(given)
    if links.ordered:
        raise InputError("a network is directed or two-mode, not both: leave out one of them")
    if sides.shape != (len(names),) or not np.isin(sides, (0, 1)).all():
        raise InputError(f"sides must hold 0 or 1 for each of the {len(names)} nodes")
    if sides.all() or not sides.any():
        raise InputError("a two-mode network needs nodes on both sides")
    pairs = links.pairs()
    if len(within := pairs[sides[pairs[:, 0]] == sides[pairs[:, 1]]]):
        one, other = (names[node] for node in within[0])
        raise InputError(f"an edge joins {one!r} and {other!r}, which are on the same side")
    return sides.astype(np.int8)


def _counts(given: ArrayLike, n_edges: int) -> Floats:
    values = np.asarray(given)
    if values.shape != (n_edges,) or values.dtype.kind not in "biuf":
        raise InputError(f"values must hold a number for each of the {n_edges} edges")
    values = values.astype(np.float64)
    if (wrong := ~((values >= 0) & (values == np.floor(values)))).any():
        raise InputError(
            f"values[{wrong.argmax()}] is {values[wrong.argmax()]:g}, and a count is a whole "
            "number of at least 0. Round the values, or leave them out."
        )
    return values


def _summed(ends: Ints, values: ArrayLike, n_nodes: int, directed: bool) -> sparse.csr_array:
    parts = (np.asarray(values, np.float64), tuple(ends.T))
    matrix = sparse.csr_array(parts, shape=(n_nodes, n_nodes))
    matrix = matrix if directed else matrix + matrix.T
    matrix.sort_indices()
    return matrix


def _links(
    ends: Ints, values: ArrayLike | None, n_nodes: int, directed: bool
) -> tuple[Dyads, NDArray[np.int64] | None]:
    """The edges, and with `values` the total count of each."""
    links = Dyads.from_pairs(ends, n_nodes, directed)  # which also checks the indices
    if values is None:
        return links, None
    counts = _counts(values, len(ends))
    kept = (counts > 0) & (ends[:, 0] != ends[:, 1])
    matrix = _summed(ends[kept], counts[kept], n_nodes, directed)
    if matrix.data.max(initial=0) > LARGEST_COUNT:
        raise InputError(f"a pair's count is {matrix.data.max():g}, above {LARGEST_COUNT:,}")
    links = Dyads(matrix.indptr, matrix.indices, directed)
    return links, entries(matrix, *links.pairs().T).astype(np.int64)
