"""Stacking: the mixture of fits that best predicts held-out dyads."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from wgraph.core.heldout import HeldOutCounts
from wgraph.core.interfaces import HeldOut, WeightRequest
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.weightings.evidence import Bma

# Scores are in nats, summed over all the network's dyads.
_NOISE = 1.0  # about what tuning a weight or two gains by chance
_DOUBT = 4  # standard errors; on true block models, dilution alone gains about two
_TIE_BREAK = 0.002  # the cost of each step down the list of fits, simplest first
_GAP = 1e-8  # how far the result may fall short of the best score
_NEGLIGIBLE_WEIGHT = 2e-6
_MOST_STEPS = 50  # for each height of the barrier; a handful is usual
_CHUNK = 4096


@dataclass(frozen=True)
class Stacking:
    """Weights that maximise the held-out log score, over all fitters and Q.

    Everything is refitted on each of five folds, so a run takes about six times as long. The best
    mixture is then shrunk towards `bma`, by the share of its gain over `bma` that may be chance.
    Models without blocks take part too.
    """

    name = "stacking"
    network_kinds = NETWORK_KINDS
    needs_blocks = False

    shrink: bool = field(
        default=True, metadata={"help": "With false, the best mixture is used as it is."}
    )

    def weigh(self, request: WeightRequest) -> Floats:
        fits, others = request.fits, len(request.blockless_fits)
        if len(fits) + others == 1:
            return np.ones(1)
        held_out = request.held_out()
        if isinstance(held_out, HeldOutCounts):
            held_out = held_out.as_events()
        sizes = [fit.q for fit in fits] + [np.inf] * others
        cost = _TIE_BREAK * np.argsort(np.argsort(sizes, kind="stable")).astype(float)
        stacked = best_mixture(held_out, cost)
        if not self.shrink or not fits:
            return stacked
        averaged = np.pad(Bma().weigh(request), (0, others))
        ratios = _likelihoods(held_out, stacked) / _likelihoods(held_out, averaged)
        gains = held_out.multiplicity * np.log(ratios)
        # A fold has less data than the network, so its fits gain from being diluted with coarser
        # ones even when the network's own fit is right. So a gain counts only as far as it goes
        # beyond dilution, or beyond all doubt.
        best = fits[int(np.argmax(averaged))]
        coarser = [fit.fitter == best.fitter and fit.q <= best.q for fit in fits]
        coarser += [False] * others
        among_those = replace(held_out, probabilities=held_out.probabilities[:, coarser])
        diluted = log_score(among_those, best_mixture(among_those, cost[coarser]))
        beyond_dilution = min(log_score(held_out, stacked) - diluted, gains.sum())
        beyond_doubt = gains.sum() - _DOUBT * np.linalg.norm(gains)
        chance = _NOISE / max(beyond_dilution, beyond_doubt, _NOISE)
        return (1 - chance) * stacked + chance * averaged


def log_score(held_out: HeldOut, weights: Floats) -> float:
    """The total log probability that a mixture gives to the held-out dyads."""
    return float(held_out.multiplicity @ np.log(_likelihoods(held_out, weights)))


def best_mixture(held_out: HeldOut, cost: Floats) -> Floats:
    """The weights w that maximise `log_score(held_out, w) − cost · w`.

    The problem is concave. Newton's method solves it with `barrier · Σ log w` added, which falls
    short of the best by at most `barrier` a fit, and the barrier is lowered until that is nothing.
    """
    weights, barrier = np.full(len(cost), 1 / len(cost)), 1.0
    while True:
        for _ in range(_MOST_STEPS):
            better = _newton_step(held_out, cost, barrier, weights)
            if better is None:
                break
            weights = better
        if barrier * len(cost) <= _GAP:
            break
        barrier /= 50
    weights[weights < _NEGLIGIBLE_WEIGHT] = 0.0
    return weights / weights.sum()


def _likelihoods(held_out: HeldOut, weights: Floats) -> Floats:
    mixed = held_out.probabilities @ weights
    return np.where(held_out.is_edge, mixed, np.maximum(1 - mixed, np.finfo(float).eps))


def _newton_step(held_out: HeldOut, cost: Floats, barrier: float, weights: Floats) -> Floats | None:
    """Better weights, or None if these are the best at this height of the barrier."""
    chances, counts = held_out.probabilities, held_out.multiplicity
    mixed = chances @ weights
    pull = np.where(held_out.is_edge, 1.0, -1.0) / _likelihoods(held_out, weights)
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
