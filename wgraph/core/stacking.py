"""The mixture of models that best predicts held-out dyads, and how sure its weights are.

Scores are in nats, summed over all the network's dyads.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wgraph.core.interfaces import HeldOut
from wgraph.core.runtime.arrays import Floats

#: What all the weight costs on any family but plain blocks. Where families predict alike, as blocks
#: with and without closure do if there is none, the weight then goes to the simplest.
FAMILY_COST = 2.0
_GAP = 1e-8  # how far the result may fall short of the best score
_NEGLIGIBLE_WEIGHT = 2e-6
_MOST_STEPS = 50  # for each height of the barrier; a handful is usual
_CHUNK = 4096
_RESAMPLES = 200
#: In a resample the barrier stays this high, so that no model's weight is ever exactly 0.
_FLOOR = 0.02
#: On a small network equal weights predict better than fitted ones. So each model is credited with
#: this over the number of held-out edges, taken as at least _FEW_EDGES, in imagined events.
_PRIOR_EDGES, _FEW_EDGES = 200, 50


def log_score(held_out: HeldOut, weights: Floats) -> float:
    """The total log probability that a mixture gives to the held-out dyads."""
    return float(held_out.multiplicity @ np.log(likelihoods(held_out, weights)))


def best_mixture(held_out: HeldOut, cost: Floats) -> Floats:
    """The weights w that maximise `log_score(held_out, w) − cost · w`.

    The problem is concave. Newton's method solves it with `barrier · Σ log w` added, which falls
    short of the best by at most `barrier` a fit, and the barrier is lowered until that is nothing.
    """
    weights, barrier = np.full(len(cost), 1 / len(cost)), 1.0
    while True:
        weights = _climbed(held_out, cost, barrier, weights)
        if barrier * len(cost) <= _GAP:
            break
        barrier /= 50
    weights[weights < _NEGLIGIBLE_WEIGHT] = 0.0
    return weights / weights.sum()


def weight_draws(held_out: HeldOut, cost: Floats, rng: np.random.Generator) -> Floats:
    """(draws, models) the best mixture in each Bayesian bootstrap of the dyads (Rubin 1981)."""
    held_out, draws = _with_prior(held_out), []
    usual = _climbed(held_out, cost, 1.0, np.full(len(cost), 1 / len(cost)))
    for _ in range(_RESAMPLES):
        counts = held_out.multiplicity * rng.standard_exponential(len(held_out.multiplicity))
        draws.append(_climbed(replace(held_out, multiplicity=counts), cost, _FLOOR, usual))
    return np.array(draws)


def likelihoods(held_out: HeldOut, weights: Floats) -> Floats:
    mixed = held_out.probabilities @ weights
    return np.where(held_out.is_edge, mixed, np.maximum(1 - mixed, np.finfo(float).eps))


def _with_prior(held_out: HeldOut) -> HeldOut:
    """As events, with a few more for each model that it alone foresees."""
    n_models = held_out.probabilities.shape[1]
    n_edges = float(held_out.multiplicity @ held_out.is_edge)
    events, own = held_out.as_events(), np.ones(n_models, np.bool_)
    return HeldOut(
        np.vstack([events.probabilities, np.eye(n_models).clip(1e-9, 1 - 1e-9)]),
        np.append(events.is_edge, own),
        np.append(events.multiplicity, own * _PRIOR_EDGES / max(n_edges, _FEW_EDGES)),
        np.append(events.fold, ~own),
    )


def _climbed(held_out: HeldOut, cost: Floats, barrier: float, weights: Floats) -> Floats:
    for _ in range(_MOST_STEPS):
        if (better := _newton_step(held_out, cost, barrier, weights)) is None:
            break
        weights = better
    return weights


def _newton_step(held_out: HeldOut, cost: Floats, barrier: float, weights: Floats) -> Floats | None:
    """Better weights, or None if these are the best at this height of the barrier."""
    chances, counts = held_out.probabilities, held_out.multiplicity
    mixed = chances @ weights
    pull = np.where(held_out.is_edge, 1.0, -1.0) / likelihoods(held_out, weights)
    gradient, curvature = cost @ weights - cost, np.zeros((len(cost), len(cost)))
    for start in range(0, len(counts), _CHUNK):
        part = slice(start, start + _CHUNK)
        root = np.sqrt(counts[part])
        scores = chances[part] - mixed[part, None]
        scores *= (root * pull[part])[:, None]
        gradient += root @ scores
        curvature += scores.T @ scores

    # The step is relative to each weight, which keeps the system well scaled. Adding a constant to
    # the curvature changes no step that keeps the sum at 1, and makes the system invertible.
    system = (curvature + curvature.diagonal() @ weights) * np.outer(weights, weights)
    system[np.diag_indices_from(system)] += barrier + 1e-13 * system.diagonal()
    sides = np.column_stack([weights * gradient + barrier, weights])
    free, tied = np.linalg.solve(system, sides).T
    step = free - tied * (weights @ free) / (weights @ tied)
    promised = step @ system @ step
    if promised < 0.1 * barrier:
        return None

    change, spent = pull * (chances @ (weights * step)), cost @ (weights * step)
    longest = 0.99 / max(-step.min(), -change.min(initial=0.0), 0.99)
    for size in longest / 2.0 ** np.arange(30):
        gain = counts @ np.log1p(size * change) + barrier * np.log1p(size * step).sum()
        if gain - size * spent >= 0.1 * size * promised:
            moved = weights * (1 + size * step)
            return moved / moved.sum()
    return None
