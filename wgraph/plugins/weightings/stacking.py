"""Stacking: the mixture of fits that best predicts held-out dyads."""

from __future__ import annotations

import numpy as np

from wgraph.core.arrays import Floats
from wgraph.core.interfaces import HeldOut, WeightRequest

_CHUNK = 4096
_GAP = 1e-7  # nats, in total, by which the result may fall short of the best score
_SHRINK = 0.02
_MOST_STEPS = 50
_NEGLIGIBLE = 1e-6


def best_mixture(held_out: HeldOut, cost: Floats) -> Floats:
    """The weights w that maximise the total held-out log score less `cost` · w.

    The problem is concave. Newton's method follows a logarithmic barrier down until the duality
    gap is negligible, so fits that predict alike share their weight equally.
    """
    chances, counts = held_out.probabilities, held_out.multiplicity
    n_fits = chances.shape[1]
    weights = np.full(n_fits, 1 / n_fits)
    sign, offset = np.where(held_out.is_edge, 1.0, -1.0), np.where(held_out.is_edge, 0.0, 1.0)
    barrier = 1.0
    while True:
        for _ in range(_MOST_STEPS):
            mixed = chances @ weights
            likelihood = offset + sign * mixed
            gradient, curvature = np.zeros(n_fits), np.zeros((n_fits, n_fits))
            for start in range(0, len(counts), _CHUNK):
                part = slice(start, start + _CHUNK)
                root = np.sqrt(counts[part])
                scores = chances[part] - mixed[part, None]
                scores *= (sign[part] * root / likelihood[part])[:, None]
                gradient += root @ scores
                curvature += scores.T @ scores
            # In units of the current weights, which keeps the system well scaled.
            slope = weights * (gradient - cost + cost @ weights) + barrier
            system = curvature * np.outer(weights, weights) + barrier * np.eye(n_fits)
            free, tied = np.linalg.solve(system, np.column_stack([slope, weights])).T
            step = free - tied * (weights @ free) / (weights @ tied)
            gain = step @ system @ step
            if gain < 0.1 * barrier:
                break
            change = sign * (chances @ (weights * step)) / likelihood
            size = min(1.0, 0.99 / max(-step.min(), 1e-9))
            while size > 1e-9 and (
                counts @ np.log1p(size * change)
                + barrier * np.log1p(size * step).sum()
                - size * cost @ (weights * step)
                < 0.1 * size * gain
            ):
                size /= 2
            weights = weights * (1 + size * step)
            weights /= weights.sum()
        if barrier * n_fits <= _GAP:
            break
        barrier *= _SHRINK
    weights[weights < _NEGLIGIBLE] = 0.0
    return weights / weights.sum()


class Stacking:
    """Weights that maximise the held-out log score, over all fitters and Q."""

    name = "stacking"

    def weigh(self, request: WeightRequest) -> Floats:
        return best_mixture(request.held_out(), np.zeros(len(request.fits)))
