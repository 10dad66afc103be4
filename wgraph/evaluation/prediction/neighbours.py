"""Blending a model's chances with common neighbours, which see triangles that blocks miss.

The blend is a logistic regression on held-out dyads. Its prior is centred on the model alone.
Directions and counts play no part in who is a neighbour.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, logit

from wgraph.core.fits.fit import mixture_of
from wgraph.core.heldout import make_folds
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arguments import core_count
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.prediction.search import Best
from wgraph.pipeline.plan import make_plan
from wgraph.pipeline.steps import Steps
from wgraph.registry import Registry
from wgraph.results import Analysis

#: Folds are fitted until they have held out this many edges.
_FOLDS, _ENOUGH_EDGES = 10, 1000
#: Of the intercept, the model's log odds, and the three measures of shared neighbours.
_PRIOR_MEANS, _PRIOR_SDS = np.array([0.0, 1, 0, 0, 0]), np.array([3.0, 0.3, 1, 1, 1])
_ENTRIES_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Blend:
    coefficients: Floats

    @classmethod
    def fitted(cls, analysis: Analysis, weighting: str, registry: Registry | None) -> Blend:
        network, own = analysis.network, analysis.settings
        if network.sides is not None:
            raise UsageError("nodes on the two sides of a network have no common neighbours")
        plan = make_plan(
            q_max=own.q_max,
            seed=own.seed,
            prior=own.prior,
            effort="quick",
            fitters=analysis._fitters_under(weighting),
            weightings=weighting,
            estimators=(),
            registry=registry,
        )
        rows, n_edges = [], 0
        for fold in make_folds(network, _FOLDS, derive_seed(own.seed, "neighbour folds")):
            steps = Steps(fold.training, plan, core_count(None), only_predicts=True)
            ends = fold.first, fold.second
            fits = steps.fit()
            chances = mixture_of(fits, steps.weigh(fits)[weighting]).edge_chances(*ends)
            features = _features(fold.training, *ends, chances)
            rows.append(np.column_stack([features, fold.is_edge, fold.multiplicity]))
            n_edges += int(fold.is_edge.sum())
            if n_edges >= _ENOUGH_EDGES:
                break
        table = np.concatenate(rows)
        return cls(_regress(table[:, :-2], table[:, -2], table[:, -1]))

    def __call__(self, network: Network, first: Ints, second: Ints, chances: Floats) -> Floats:
        odds = _features(network, first, second, chances) @ self.coefficients
        return expit(np.clip(odds, -700, 36))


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


def _features(network: Network, first: Ints, second: Ints, chances: Floats) -> Floats:
    """The measures are scaled so that hiding more dyads leaves them about the same."""
    ties, visible = _ties(network), max(network.n_observed, 1) / network.n_dyads
    (common, allocation), degrees = _shared(ties, first, second), np.diff(ties.indptr)
    cosine = common / np.sqrt((degrees[first] + 1.0) * (degrees[second] + 1))
    shared = np.log1p(10 * allocation / visible), common > 0, 3 * cosine / visible
    return np.column_stack([np.ones(len(first)), logit(chances), *shared])


def _regress(features: Floats, is_edge: Floats, multiplicity: Floats) -> Floats:
    def loss(coefficients: Floats) -> tuple[float, Floats]:
        odds, gap = features @ coefficients, (coefficients - _PRIOR_MEANS) / _PRIOR_SDS
        value = multiplicity @ (np.logaddexp(0, odds) - is_edge * odds) + gap @ gap / 2
        return value, (multiplicity * (expit(odds) - is_edge)) @ features + gap / _PRIOR_SDS

    return minimize(loss, _PRIOR_MEANS, jac=True).x
