"""What degrees alone give, and the evidence that a partition holds more than that.

The null is the law of greatest entropy with the network's degrees: the log odds of an edge are a
sum of one term for each end. For counts it is the log of the mean, and strengths are kept. A
partition was found by searching, so its evidence is charged for naming it, as in a Bayes factor.
However it was found, a network of the null then seldom reaches even odds.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import betaln, expit, gammaln, xlogy

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints

_MOST_CLASSES = 400  # of nodes with one degree; past this, near degrees share a class
_STEPS, _PRECISION = 300, 0.003
_DEGREE_BANDS, _FEW_KINDS = 4, 3


class Cells(NamedTuple):
    """(K, K) sums over ordered pairs of nodes, in which an undirected edge is both ways round."""

    observed: Floats
    expected: Floats
    pairs: Floats


class DegreeNull:
    def __init__(self, network: Network) -> None:
        self._network, self._values = network, network.value_matrix
        self._is_binary, n_nodes = network.values is None, network.n_nodes
        self._sides = np.zeros(n_nodes, int) if network.sides is None else network.sides.astype(int)
        degrees = [self._values.sum(axis=axis) for axis in (1, 0)]
        self._classes = [_classes(own, self._sides) for own in degrees]
        self._members = out, into = [one_hot(own).T for own in self._classes]
        row_sides, column_sides = (x @ self._sides > 0 for x in self._members)
        self._open = (row_sides[:, None] != column_sides) | (network.sides is None)
        self._absent = (sparse.eye_array(n_nodes) + network.mask.listed.matrix).tocoo()
        pairs = (
            np.outer(out.sum(axis=1), into.sum(axis=1)) - (out @ self._absent @ into.T).toarray()
        )
        self._means = self._fitted(pairs * self._open, out @ degrees[0], into @ degrees[1])
        self._dispersion = 1.0
        if not self._is_binary:  # of the counts about the null, which the structure only raises
            squares = np.square(self._values.data).sum() - (pairs * self._means**2).sum()
            self._dispersion = max(squares / max(degrees[0].sum(), 1), 1.0)

    def cells(self, memberships: Floats | sparse.csr_array) -> Cells:
        """For (n, K) shares of each node in each group."""
        (rows, columns), absent = self._classes, self._absent
        out, into = (_dense(members @ memberships) for members in self._members)

        def summed(table: Floats) -> Floats:
            values = table[rows[absent.row], columns[absent.col]]
            left_out = sparse.csr_array((values, absent.coords), absent.shape)
            return (out.T @ table @ into - _dense(memberships.T @ (left_out @ memberships))).clip(0)

        observed = _dense(memberships.T @ (self._values @ memberships))
        return Cells(observed, summed(self._means), summed(self._open * 1.0))

    def score(self, cells: Cells, weights: Floats) -> float:
        """By how many sds a weighted sum of the cells exceeds the null's, at the least."""
        variance = cells.expected * (1 - self._is_binary * cells.expected / cells.pairs.clip(1e-9))
        spread = (weights**2 * variance).sum() * self._dispersion * (2 - self._network.directed)
        return float((weights * (cells.observed - cells.expected)).sum() / math.sqrt(spread + 1))

    def evidence(self, memberships: Floats, kinds: Ints) -> float:
        """The log Bayes factor, from below, for a rate of its own in each kind of cell."""
        scale = self._dispersion * (2 - self._network.directed)
        seen, usual, pairs = (
            np.bincount(kinds.ravel(), table.ravel()) / scale for table in self.cells(memberships)
        )
        used = (usual > 1e-9) & (pairs > 1e-9)
        seen, usual = seen[used], usual[used]
        pairs = pairs[used] if self._is_binary else 1e4 * (seen + usual + 1)
        chance, unseen = (usual / pairs).clip(1e-12, 1 - 1e-9), (pairs - seen).clip(0)
        a, b = np.array([chance, 1 - chance]) / np.minimum(chance, 1 - chance)
        gains = betaln(a + seen, b + unseen) - betaln(a, b)
        gains -= seen * np.log(chance) + unseen * np.log1p(-chance)
        if len(gains) > _FEW_KINDS:  # each is then as the null has it with probability a half
            gains = np.logaddexp(gains, 0) - math.log(2)
        return float(gains.sum()) - self._cost(memberships)

    def _cost(self, memberships: Floats) -> float:
        """The nats that naming the groups takes, given the sides or given bands of degree too."""
        degrees, size = self._network.degrees, memberships.shape[1]
        cuts = np.quantile(degrees, np.arange(1, _DEGREE_BANDS) / _DEGREE_BANDS)
        costs = []
        for strata in (self._sides, 2 * np.searchsorted(cuts, degrees) + self._sides):
            counts = one_hot(strata).T @ memberships
            wholes = gammaln(size / 2 + counts.sum(axis=1)) - gammaln(size / 2)
            costs.append(wholes.sum() - (gammaln(0.5 + counts) - gammaln(0.5)).sum())
        choices = math.log(size * (size - 1) or 1) + math.log(2) - math.lgamma(size + 1)
        return float(min(costs) + choices + xlogy(memberships, memberships).sum())

    def _fitted(self, pairs: Floats, outgoing: Floats, incoming: Floats) -> Floats:
        """The mean at each pair of classes, by Newton steps for rows and columns in turn."""
        logs, link = np.zeros(pairs.shape), expit if self._is_binary else np.exp
        logs += math.log((outgoing.sum() + 1) / (pairs.sum() + 1))
        for _ in range(_STEPS):
            worst = 0.0
            for axis, wanted in ((1, outgoing), (0, incoming)):
                means = link(logs)
                gaps = wanted - (pairs * means).sum(axis=axis)
                slopes = (pairs * means * (1 - self._is_binary * means)).sum(axis=axis)
                logs += np.expand_dims((gaps / (slopes + 1e-9)).clip(-1, 1), axis)
                worst = max(worst, float(np.abs(gaps / (wanted + 1)).max()))
            if worst < _PRECISION:
                break
        return link(logs) * self._open


def one_hot(labels: Ints, size: int | None = None) -> sparse.csr_array:
    parts = np.ones(len(labels)), labels, np.arange(len(labels) + 1)
    return sparse.csr_array(parts, (len(labels), size or int(labels.max()) + 1))


def _classes(degrees: Floats, sides: Ints) -> Ints:
    if len(np.unique(degrees)) > _MOST_CLASSES:
        degrees = np.ceil(np.log1p(degrees) / np.log1p(degrees.max()) * _MOST_CLASSES)
    return np.unique(2 * degrees + sides, return_inverse=True)[1]


def _dense(table: Floats | sparse.csr_array) -> Floats:
    return table.toarray() if sparse.issparse(table) else table  # type: ignore[union-attr]
