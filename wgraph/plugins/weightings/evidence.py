"""Weightings that rest on the variational bound."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from wgraph.core.fits.fit import Fit
from wgraph.core.interfaces import WeightRequest
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.arrays import Floats


def average_over_q(fits: Sequence[Fit], log_evidence: ArrayLike) -> Floats:
    """Weights proportional to the evidence, under a uniform prior on Q.

    Fits with the same Q bound the same model's evidence, so only the best of them counts. In a
    two-mode network the prior is uniform on the pairs of a number of row blocks and a number of
    column blocks, and each Q stands for its best pair.
    """
    scores = np.asarray(log_evidence, dtype=np.float64)
    best_first = np.argsort(-scores, kind="stable")
    _, first = np.unique([fits[index].q for index in best_first], return_index=True)
    weights = np.zeros(len(fits))
    weights[best_first[first]] = softmax(scores[best_first[first]])
    return weights


def only_best(scores: ArrayLike) -> Floats:
    """All the weight on the first of the highest scores."""
    weights = np.zeros(np.size(scores))
    weights[np.argmax(scores)] = 1.0
    return weights


class Map:
    """All the weight on the fit with the highest bound."""

    name = "map"
    network_kinds = NETWORK_KINDS

    def weigh(self, request: WeightRequest) -> Floats:
        return only_best([fit.elbo for fit in request.fits])


class Bma:
    """Bayesian model averaging: each fit counts as much as it is probable, by exp(bound)."""

    name = "bma"
    network_kinds = NETWORK_KINDS

    def weigh(self, request: WeightRequest) -> Floats:
        return average_over_q(request.fits, [fit.elbo for fit in request.fits])
