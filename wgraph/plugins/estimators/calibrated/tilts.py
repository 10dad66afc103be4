"""What covariates do to a null: they make some pairs likelier, and their totals are kept.

The effects are those of a draw. They were fitted to arcs or to counts, and a null moves ties, so
they are only roughly right. A null therefore also holds each covariate's total over the ties near
the network's, and given that total its effect no longer matters. The hold is a normal law whose
centre is drawn about the observed total, which leaves the network one draw among the redraws.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from wgraph.core.networks.design import Design
from wgraph.core.networks.dyads import entries
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.estimators.calibrated.ties import Ties

_LARGEST_LOG = 60


@dataclass(frozen=True, eq=False)
class Tilts:
    """Each ordered pair has a place in `values`: that of its two groups, unless it is listed."""

    ties: Ties
    groups: Ints  #: (n,)
    open: np.ndarray  #: (G, G) whether the groups' unlisted pairs are observed dyads
    listed: sparse.csr_array  #: (n, n) the place of each listed pair
    values: Floats  #: (places, P) less their means
    sizes: Floats  #: (places,) how many observed dyads have each

    @classmethod
    def of(cls, ties: Ties, with_covariates: bool) -> Tilts:
        network, shape = ties.network, (ties.network.n_nodes,) * 2
        if not with_covariates:
            is_open, nothing = ~network.excluded.hidden, sparse.csr_array(shape)
            values, sizes = np.empty((is_open.size, 0)), np.ones(is_open.size)
            return cls(ties, network.excluded.groups.copy(), is_open, nothing, values, sizes)
        design = Design.of(network)
        places = np.arange(len(design.pairs), dtype=np.float64) + design.open.size
        listed = sparse.csr_array((places, tuple(design.pairs.T)), shape)
        listed = listed if network.directed else listed + listed.T
        listed.sort_indices()
        values = np.ascontiguousarray(np.nan_to_num(design.values.T - design.means))
        return cls(ties, design.groups.copy(), design.open, listed, values, design.sizes)

    @property
    def n_covariates(self) -> int:
        return self.values.shape[1]

    @cached_property
    def others(self) -> Ints:
        """(k, 2) the pairs that are no ties and yet differ from their groups: closed, or listed."""
        if not self.listed.nnz:
            return self.ties.closed
        linked = self.ties.network.adjacency
        either = (self.listed + self.listed.T) > 0
        free = np.column_stack(sparse.triu(either > (linked + linked.T > 0)).nonzero())
        return np.unique(np.concatenate([free, self.ties.closed]), axis=0).astype(np.int32)

    @cached_property
    def rows(self) -> tuple[Ints, Ints, Ints]:
        """`listed` in CSR form."""
        indptr, indices, places = self.listed.indptr, self.listed.indices, self.listed.data
        return indptr.astype(np.int64), indices.astype(np.int32), places.astype(np.int64)

    @cached_property
    def widths(self) -> Floats:
        """(P,) how far a total may stray: a few ties' worth, so that moves still succeed."""
        if not self.n_covariates:
            return np.empty(0)
        of_dyads = np.sqrt(self.sizes @ self.values**2 / self.sizes.sum())
        at_ties = self.values[self._places[0, : len(self.ties)]]
        spreads = np.maximum(at_ties.std(axis=0) if len(at_ties) else 0, of_dyads / 4)
        return spreads * (1 + np.sqrt(self.n_covariates))

    def offset(self, effects: Floats) -> float:
        """The logarithm of the dyads' mean boost, which is taken off that of each."""
        return float(np.log(np.average(np.exp(self._logs(effects)), weights=self.sizes + 1e-12)))

    def exposures(self, effects: Floats) -> tuple[Floats, Floats]:
        """The boost of each pair of groups, and of each tie and each of `others`. 0 if closed."""
        if not self.n_covariates:
            return self.open.astype(np.float64), self._observed.astype(np.float64)
        logs = self._logs(effects) - self.offset(effects)
        cells = logs[: self.open.size].reshape(self.open.shape)
        of_pairs = np.exp(logs[self._places].mean(axis=0))
        return np.exp((cells + cells.T) / 2) * self.open, of_pairs * self._observed

    def _logs(self, effects: Floats) -> Floats:
        return np.clip(self.values @ effects, -_LARGEST_LOG, _LARGEST_LOG)

    @cached_property
    def _observed(self) -> np.ndarray:
        (first, second), excluded = self.others.T, self.ties.network.excluded
        closed = excluded.contains(first, second) | excluded.contains(second, first)
        return np.append(np.ones(len(self.ties), np.bool_), ~closed)

    @cached_property
    def _places(self) -> Ints:
        """(2, pairs) of the ties and the others, forth and back."""
        ends, places = np.concatenate([self.ties.ends, self.others]).T, []
        for first, second in (ends, ends[::-1]):
            own = entries(self.listed, first, second).astype(np.int64)
            places.append(
                np.where(own, own, self.groups[first] * len(self.open) + self.groups[second])
            )
        return np.array(places)
