"""A simple undirected graph, held sparsely, some of whose dyads may be unobserved."""

from __future__ import annotations

import copy
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from wgraph.core.arrays import ArrayValue, Floats, Ints, frozen
from wgraph.core.errors import InputError

#: The words for kinds of network. A network has one of the first three, and one of the last two.
NETWORK_KINDS = ("undirected", "directed", "bipartite", "binary", "counts")
PLAIN_KIND = ("undirected", "binary")


@dataclass(frozen=True)
class Provenance:
    """Where a network came from, and what was done to make it simple and undirected."""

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


@dataclass(frozen=True, eq=False)
class Dyads(ArrayValue):
    """A set of unordered node pairs in symmetric CSR form, each row sorted, with no diagonal."""

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]

    def __post_init__(self) -> None:
        self._freeze("indptr", np.int64)
        self._freeze("indices", np.int32)

    @classmethod
    def from_pairs(cls, pairs: ArrayLike, n_nodes: int) -> Dyads:
        """From (m, 2) node indices. Order and repeats are ignored, and loops dropped."""
        ends = _index_pairs(pairs)
        if ends.size and (ends.min() < 0 or ends.max() >= n_nodes):
            raise InputError(f"node indices must lie between 0 and {n_nodes - 1}")
        first, second = ends[:, 0].astype(np.int32), ends[:, 1].astype(np.int32)
        keep = first != second
        return merge_arcs(first[keep], second[keep], n_nodes)[0]

    def __len__(self) -> int:
        return self.indices.size // 2

    def pairs(self) -> Ints:
        """The (m, 2) pairs with i < j, in lexicographic order."""
        rows = np.repeat(np.arange(self.indptr.size - 1, dtype=np.int32), np.diff(self.indptr))
        upper = rows < self.indices
        return np.column_stack([rows[upper], self.indices[upper]])

    def contains(self, first: Ints, second: Ints) -> NDArray[np.bool_]:
        """Whether each pair (first[k], second[k]) is in the set."""
        if not len(self) or not len(first):
            return np.zeros(len(first), dtype=np.bool_)
        return np.asarray(self.matrix[first, second]).ravel() != 0

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The set as a read-only symmetric 0/1 matrix of floats."""
        n_nodes = self.indptr.size - 1
        parts = (np.ones(self.indices.size), self.indices, self.indptr.astype(np.int32))
        matrix = sparse.csr_array(parts, shape=(n_nodes, n_nodes))
        matrix.has_canonical_format = True
        for part in (matrix.data, matrix.indices, matrix.indptr):
            part.flags.writeable = False
        return matrix


def merge_arcs(first: Ints, second: Ints, n_nodes: int) -> tuple[Dyads, int]:
    """The pairs that these arcs join, and how many of the arcs are distinct. None may be a loop."""
    ends = first.astype(np.int32, copy=False), second.astype(np.int32, copy=False)
    arcs = sparse.csr_array((np.ones(len(first), np.bool_), ends), shape=(n_nodes, n_nodes))
    both_ways = arcs + arcs.T
    both_ways.sort_indices()
    return Dyads(both_ways.indptr, both_ways.indices), arcs.nnz


def _index_pairs(pairs: ArrayLike) -> Ints:
    ends = np.asarray(pairs)
    if ends.size == 0:
        return np.empty((0, 2), dtype=np.int32)
    if ends.ndim != 2 or ends.shape[1] != 2 or ends.dtype.kind not in "iu":
        raise InputError("pairs of nodes must be an (m, 2) array of integer indices")
    return ends


@dataclass(frozen=True, eq=False)
class Mask(ArrayValue):
    """The unobserved dyads: those listed, and all those between groups marked as hidden.

    Groups let cross-validation hide a fifth of all n² dyads in O(n) memory. Without them there is
    one group, which sees itself. No listed dyad lies between hidden groups, so the two parts can
    be subtracted one after the other.
    """

    listed: Dyads
    groups: NDArray[np.int32]  #: (n,) each node's group
    hidden: NDArray[np.bool_]  #: (G, G), symmetric

    def __post_init__(self) -> None:
        self._freeze("groups", np.int32)
        self._freeze("hidden", np.bool_)

    def contains(self, first: Ints, second: Ints) -> NDArray[np.bool_]:
        """Whether each dyad (first[k], second[k]) is unobserved."""
        by_group = self.hidden[self.groups[first], self.groups[second]]
        return by_group | self.listed.contains(first, second)


@dataclass(frozen=True, eq=False, repr=False)
class Network(ArrayValue):
    """A simple undirected graph. Make one with `wgraph.read_network` or `Network.from_edges`.

    Nodes are numbered from 0 in the order of `node_names`. An unobserved dyad is neither an edge
    nor a non-edge: it is absent from `edges` and `adjacency`, and left out of every likelihood.
    """

    name: str
    node_names: tuple[str, ...]
    links: Dyads
    mask: Mask
    provenance: Provenance = field(default_factory=Provenance)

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
    ) -> Network:
        """Build a network from (m, 2) node indices. Repeats are merged and loops dropped.

        The node count comes from `node_names`, else `n_nodes`, else the largest index.
        """
        ends = _index_pairs(edges)
        if node_names is None:
            count = int(ends.max(initial=-1)) + 1 if n_nodes is None else n_nodes
            names = tuple(map(str, range(count)))
        else:
            names = tuple(map(str, node_names))
            if n_nodes not in (None, len(names)):
                raise InputError(f"there are {len(names)} node names for {n_nodes} nodes")
            if len(set(names)) != len(names):
                raise InputError("two nodes have the same name")
        count = len(names)
        mask = Mask(
            Dyads.from_pairs((), count), np.zeros(count, np.int32), np.zeros((1, 1), np.bool_)
        )
        links = Dyads.from_pairs(ends, count)
        network = cls(name, names, links, mask, provenance or Provenance())
        return network.with_unobserved(unobserved) if np.size(unobserved) else network

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {self.n_nodes} nodes, {self.n_edges} edges>"

    @property
    def kind(self) -> tuple[str, str]:
        """How its dyads are arranged, and what each holds, as in `("undirected", "binary")`."""
        return PLAIN_KIND

    @property
    def n_nodes(self) -> int:
        return len(self.node_names)

    @property
    def n_edges(self) -> int:
        return len(self.links)

    @property
    def edges(self) -> Ints:
        """(n_edges, 2) node indices with i < j."""
        return self.links.pairs()

    @property
    def adjacency(self) -> sparse.csr_array:
        """The symmetric 0/1 adjacency matrix, sparse and read-only."""
        return copy.copy(self.links.matrix)  # SciPy edits by rebinding arrays, read-only or not

    @cached_property
    def degrees(self) -> Ints:
        """(n,) the number of observed edges at each node."""
        return frozen(np.diff(self.links.indptr), np.int64)

    @cached_property
    def n_observed(self) -> int:
        """The number of observed dyads, edges and non-edges together."""
        return int(self.observed_sums(np.ones((self.n_nodes, 1))).sum()) // 2

    @property
    def n_unobserved(self) -> int:
        return self.n_nodes * (self.n_nodes - 1) // 2 - self.n_observed

    @property
    def density(self) -> float:
        """The share of observed dyads that are edges."""
        return self.n_edges / max(self.n_observed, 1)

    def is_unobserved(self, first: ArrayLike, second: ArrayLike) -> NDArray[np.bool_]:
        """Whether the dyads between these node indices are unobserved. Arguments broadcast."""
        i, j = np.broadcast_arrays(first, second)
        return self.mask.contains(i.ravel(), j.ravel()).reshape(i.shape) & (i != j)

    def observed_sums(self, values: Floats) -> Floats:
        """For (n, k) `values`, row i sums the rows j ≠ i for which dyad (i, j) is observed."""
        groups, visible = self.mask.groups, ~self.mask.hidden
        indicator = sparse.csc_array(
            (np.ones(self.n_nodes), groups, np.arange(self.n_nodes + 1)),
            shape=(len(visible), self.n_nodes),
        )
        sums = (visible @ (indicator @ values))[groups]
        np.subtract(sums, values, out=sums, where=visible.diagonal()[groups, None])
        if len(self.mask.listed):
            sums -= self.mask.listed.matrix @ values
        return sums

    def with_unobserved(self, pairs: ArrayLike) -> Network:
        """A copy in which these (m, 2) pairs of node indices are unobserved too."""
        listed = np.concatenate([self.mask.listed.pairs(), _index_pairs(pairs)])
        return self._masked(Dyads.from_pairs(listed, self.n_nodes), self.mask)

    def with_hidden_groups(self, groups: Ints, hidden: NDArray[np.bool_]) -> Network:
        """A copy in which dyad (i, j) is unobserved too wherever `hidden[groups[i], groups[j]]`."""
        old = self.mask
        old_of, new_of = np.divmod(np.arange(len(old.hidden) * len(hidden)), len(hidden))
        crossed = old.hidden[np.ix_(old_of, old_of)] | hidden[np.ix_(new_of, new_of)]
        crossed_groups = (old.groups * len(hidden) + groups).astype(np.int32)
        return self._masked(old.listed, Mask(old.listed, crossed_groups, crossed))

    def _masked(self, listed: Dyads, grouping: Mask) -> Network:
        pairs = listed.pairs()
        by_group = grouping.hidden[grouping.groups[pairs[:, 0]], grouping.groups[pairs[:, 1]]]
        mask = replace(grouping, listed=Dyads.from_pairs(pairs[~by_group], self.n_nodes))
        edges = self.edges
        kept = edges[~mask.contains(edges[:, 0], edges[:, 1])]
        return replace(self, links=Dyads.from_pairs(kept, self.n_nodes), mask=mask)

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the content: node names in order, edges and unobserved dyads."""
        digest = hashlib.sha256(json.dumps(self.node_names).encode())
        mask = self.mask
        for part in (self.edges, mask.listed.pairs(), mask.groups, mask.hidden):
            digest.update(part.size.to_bytes(8, "little"))
            digest.update(part.astype("<i4").tobytes())
        return digest.hexdigest()
