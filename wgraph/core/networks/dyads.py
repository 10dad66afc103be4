"""Sets of node pairs: a network's edges, and the dyads that were not observed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints
from wgraph.core.runtime.errors import InputError


@dataclass(frozen=True, eq=False)
class Dyads(ArrayValue):
    """A set of node pairs in CSR form, each row sorted, with no diagonal.

    An unordered pair stands in both its rows. An ordered pair stands in the row of its source.
    """

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    ordered: bool = False

    def __post_init__(self) -> None:
        self._freeze("indptr", np.int64)
        self._freeze("indices", np.int32)

    @classmethod
    def from_pairs(cls, pairs: ArrayLike, n_nodes: int, ordered: bool = False) -> Dyads:
        """From (m, 2) node indices. Repeats are ignored, and loops dropped."""
        ends = index_pairs(pairs)
        if ends.size and (ends.min() < 0 or ends.max() >= n_nodes):
            raise InputError(f"node indices must lie between 0 and {n_nodes - 1}")
        first, second = ends[:, 0].astype(np.int32), ends[:, 1].astype(np.int32)
        keep = first != second
        return merge_arcs(first[keep], second[keep], n_nodes, ordered)[0]

    def __len__(self) -> int:
        return self.indices.size // (1 if self.ordered else 2)

    @property
    def rows(self) -> NDArray[np.int32]:
        """The row of each of `indices`."""
        return np.repeat(np.arange(self.indptr.size - 1, dtype=np.int32), np.diff(self.indptr))

    def pairs(self) -> Ints:
        """The (m, 2) pairs in lexicographic order, with i < j unless they are ordered."""
        rows = self.rows
        kept = slice(None) if self.ordered else rows < self.indices
        return np.column_stack([rows[kept], self.indices[kept]])

    def contains(self, first: Ints, second: Ints) -> NDArray[np.bool_]:
        """Whether each pair (first[k], second[k]) is in the set."""
        return entries(self.matrix, first, second) != 0

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The set as a read-only 0/1 matrix of floats."""
        return self.holding(np.ones(self.indices.size))

    def holding(self, values: Floats) -> sparse.csr_array:
        """A read-only matrix with a value at each of `indices`."""
        n_nodes = self.indptr.size - 1
        parts = (values, self.indices, self.indptr.astype(np.int32))
        matrix = sparse.csr_array(parts, shape=(n_nodes, n_nodes))
        matrix.has_canonical_format = True
        for part in (matrix.data, matrix.indices, matrix.indptr):
            part.flags.writeable = False
        return matrix


def entries(matrix: sparse.csr_array, first: Ints, second: Ints) -> Floats:
    """The matrix at each (first[k], second[k])."""
    if not matrix.nnz or not len(first):
        return np.zeros(len(first))
    return np.asarray(matrix[first, second]).ravel()


def by_role(
    matrix: sparse.csr_array, directed: bool
) -> tuple[NDArray[np.int64], NDArray[np.int32], Floats]:
    """The rows of a matrix, and then its columns if it is directed: starts, partners and values."""
    roles = [matrix, matrix.T.tocsr()] if directed else [matrix]
    return (
        np.array([m.indptr.astype(np.int64) + d * matrix.nnz for d, m in enumerate(roles)]),
        np.concatenate([m.indices for m in roles]).astype(np.int32),
        np.concatenate([m.data for m in roles]),
    )


def numbered_ends(
    pairs: Ints, n_nodes: int, directed: bool
) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.intp]]:
    """Like `by_role` for distinct (m, 2) pairs, with the number of each end's pair."""
    numbers = np.arange(1.0, len(pairs) + 1)
    matrix = sparse.csr_array((numbers, tuple(pairs.T)), (n_nodes, n_nodes))
    starts, partners, numbers = by_role(matrix if directed else matrix + matrix.T, directed)
    return starts, partners, numbers.astype(np.intp) - 1


def merge_arcs(first: Ints, second: Ints, n_nodes: int, ordered: bool = False) -> tuple[Dyads, int]:
    """The pairs that these arcs join, and how many of the arcs are distinct. None may be a loop."""
    ends = first.astype(np.int32, copy=False), second.astype(np.int32, copy=False)
    arcs = sparse.csr_array((np.ones(len(first), np.bool_), ends), shape=(n_nodes, n_nodes))
    merged = arcs if ordered else arcs + arcs.T
    merged.sort_indices()
    return Dyads(merged.indptr, merged.indices, ordered), arcs.nnz


def index_pairs(pairs: ArrayLike) -> Ints:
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

    @classmethod
    def blank(cls, n_nodes: int, ordered: bool) -> Mask:
        """One that hides nothing."""
        nothing = Dyads.from_pairs((), n_nodes, ordered)
        return cls(nothing, np.zeros(n_nodes, np.int32), np.zeros((1, 1), np.bool_))

    def pairs(self) -> Ints:
        """(k, 2) every unobserved dyad of a one-mode network, in the order and form of edges."""
        members = [np.flatnonzero(self.groups == group) for group in range(len(self.hidden))]
        between = (np.meshgrid(members[g], members[h]) for g, h in np.argwhere(self.hidden))
        every = np.concatenate([self.listed.pairs(), *(np.reshape(x, (2, -1)).T for x in between)])
        return Dyads.from_pairs(every, len(self.groups), self.listed.ordered).pairs()

    def contains(self, first: Ints, second: Ints) -> NDArray[np.bool_]:
        """Whether each dyad (first[k], second[k]) is unobserved."""
        by_group = self.hidden[self.groups[first], self.groups[second]]
        return by_group | self.listed.contains(first, second)

    def crossed(self, groups: Ints, hidden: NDArray[np.bool_]) -> Mask:
        """This mask with dyad (i, j) hidden too wherever `hidden[groups[i], groups[j]]`."""
        old_of, new_of = np.divmod(np.arange(len(self.hidden) * len(hidden)), len(hidden))
        either = self.hidden[np.ix_(old_of, old_of)] | hidden[np.ix_(new_of, new_of)]
        return Mask(self.listed, (self.groups * len(hidden) + groups).astype(np.int32), either)
