"""Predicting from common neighbours, which see triangles that blocks miss.

It is a logistic regression of each dyad on the rest of the network. Directions and counts play no
part in who is a neighbour.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit

from wgraph.core.fits.predictive import Predictive
from wgraph.core.heldout import MOST_FOLDS, make_folds
from wgraph.core.networks.dyads import entries
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.evaluation.prediction.search import Best

_ENOUGH_EDGES = 20_000
_INTERCEPT_SD, _SLOPE_SD = 10.0, 2.0
_ENTRIES_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class Neighbours(Predictive):
    network: Network
    #: (2, F) for a pair whose reverse is not known, and for an arc whose reverse was observed.
    coefficients: Floats

    @classmethod
    def fitted(cls, network: Network, seed: int) -> Neighbours:
        """To a sample of the observed dyads: all the folds, unless a few hold enough edges."""
        rows, n_edges = [], 0
        n_folds = min(max(network.n_edges // _ENOUGH_EDGES, 2), MOST_FOLDS)
        for fold in make_folds(network, n_folds, seed):
            features = _features(network, fold.first, fold.second)
            is_known = _knows_reverse(network, fold.first, fold.second)
            rows.append(np.column_stack([features, fold.is_edge, fold.multiplicity, is_known]))
            if (n_edges := n_edges + fold.is_edge.sum()) >= _ENOUGH_EDGES:
                break
        table = np.concatenate(rows)
        blind = np.append(_regress(table[:, :-4], *table.T[-3:-1]), 0.0)
        known = table[table[:, -1] > 0]
        seeing = _regress(known[:, :-3], *known.T[-3:-1]) if len(known) else blind
        return cls(network, np.array([blind, seeing]))

    def edge_chances(self, first: Ints, second: Ints) -> Floats:
        own = self.coefficients[_knows_reverse(self.network, first, second).astype(int)]
        return expit((_features(self.network, first, second) * own).sum(axis=1).clip(-700, 36))

    def chance_interval(self, first: Ints, second: Ints) -> Floats:
        """Its few coefficients are taken as known."""
        return np.tile(self.edge_chances(first, second), (2, 1))


def resource_allocation(network: Network, first: Ints, second: Ints) -> Floats:
    """For each pair, the sum over its common neighbours of 1 / degree (Zhou, Lü and Zhang 2009)."""
    return _shared(_ties(network), first, second)[1]


def best_shared(network: Network, top: int) -> Ints:
    """The non-edges of highest resource allocation, with i < j unless directed."""
    ties, best = _ties(network), Best(top)
    degrees = np.maximum(np.diff(ties.indptr), 1)
    spread = sparse.diags_array(1 / degrees) @ ties
    for rows in _batches(ties @ degrees):
        found = (ties[rows] @ spread).tocoo()
        i, j = rows[found.row], found.col
        kept = (found.data > best.floor) & (i != j if network.directed else i < j)
        kept[kept] = ~network.links.contains(i[kept], j[kept])
        best.offer(found.data[kept], np.column_stack([i[kept], j[kept]]))
    return best.pairs()


def _ties(network: Network) -> sparse.csr_array:
    return network.adjacency.maximum(network.adjacency.T).tocsr()


def _batches(costs: Floats) -> list[Ints]:
    cuts = np.flatnonzero(np.diff(np.cumsum(costs) // _ENTRIES_AT_ONCE)) + 1
    return np.split(np.arange(len(costs)), cuts)


def _shared(ties: sparse.csr_array, first: Ints, second: Ints) -> Floats:
    """(2, pairs) the number of common neighbours, and the sum of their 1 / degree."""
    degrees, sums = np.diff(ties.indptr), np.empty((len(first), 2))
    weights = np.column_stack([np.ones(len(degrees)), 1 / np.maximum(degrees, 1)])
    for part in _batches(degrees[first] + degrees[second]):
        sums[part] = ties[first[part]].multiply(ties[second[part]]) @ weights
    return sums.T


def _knows_reverse(network: Network, first: Ints, second: Ints) -> NDArray[np.bool_]:
    return network.directed & ~network.is_unobserved(second, first)


def _features(network: Network, first: Ints, second: Ints) -> Floats:
    """None of them depends on whether the pair itself is an edge. The last is its reverse."""
    ties, links = _ties(network), network.adjacency
    (common, allocation), own = _shared(ties, first, second), entries(links, first, second)
    reverse = entries(links, second, first) * network.directed
    out, into = links.sum(axis=1)[first] - own + 1, links.sum(axis=0)[second] - own + 1
    degrees = np.diff(ties.indptr)[[first, second]] + 1 - np.maximum(own, reverse)
    sizes = np.log([out, into] if network.directed else np.sort(degrees, axis=0))
    shared = np.log1p(10 * allocation), common > 0, 3 * common / np.sqrt(degrees.prod(axis=0))
    return np.column_stack([np.ones(len(first)), *sizes, *shared, np.log1p(common), reverse])


def _regress(features: Floats, is_edge: Floats, multiplicity: Floats) -> Floats:
    sds = np.append(_INTERCEPT_SD, np.full(features.shape[1] - 1, _SLOPE_SD))
    unit = 1 + is_edge @ multiplicity

    def loss(coefficients: Floats) -> tuple[float, Floats]:
        odds, gap = features @ coefficients, coefficients / sds
        value = multiplicity @ (np.logaddexp(0, odds) - is_edge * odds) + gap @ gap / 2
        slope = (multiplicity * (expit(odds) - is_edge)) @ features + gap / sds
        return value / unit, slope / unit

    start = np.eye(len(sds))[0] * np.log(unit / (1 + multiplicity.sum()))
    return minimize(loss, start, jac=True).x
