"""The chance of an edge at given dyads, under one fit or a weighted average of fits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wgraph.core.fits.fit import LEAST_WEIGHT, Fit
from wgraph.core.runtime.arrays import Floats, Ints

_CHUNK = 16_384


def edge_probabilities(fit: Fit, first: Ints, second: Ints) -> Floats:
    """The posterior predictive chance of an edge at each dyad (first[k], second[k])."""
    if fit.draws is None:
        chances = between_blocks(fit, fit.posterior.edge_chance, first, second)
    else:
        from wgraph.core.fits.draw_kernels import mean_chances

        chances = mean_chances(fit.draws, first, second)
    return np.clip(chances, np.finfo(float).tiny, 1 - np.finfo(float).eps, out=chances)


def between_blocks(fit: Fit, cells: Floats, first: Ints, second: Ints) -> Floats:
    """The mean at each dyad of a (Q, Q) matrix, over its nodes' memberships."""
    towards = fit.memberships @ cells
    chances = np.empty(len(first))
    for start in range(0, len(first), _CHUNK):
        part = slice(start, start + _CHUNK)
        ends = towards.take(first[part], axis=0), fit.memberships.take(second[part], axis=0)
        chances[part] = np.einsum("dq,dq->d", *ends)
    return chances


def mixed_probabilities(fits: Sequence[Fit], weights: Floats, first: Ints, second: Ints) -> Floats:
    """The chance of an edge at each dyad, averaged over the fits."""
    chances = np.zeros(len(first))
    for fit, weight in zip(fits, weights, strict=True):
        if weight >= LEAST_WEIGHT:
            chances += weight * edge_probabilities(fit, first, second)
    return np.minimum(chances, 1 - np.finfo(float).eps)
