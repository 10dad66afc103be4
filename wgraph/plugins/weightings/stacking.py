"""Stacking: the mixture of fits that best predicts held-out dyads."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from wgraph.core.interfaces import WeightRequest
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.arrays import Floats
from wgraph.core.stacking import best_mixture, likelihoods, log_score
from wgraph.plugins.weightings.evidence import Bma

# Scores are in nats, summed over all the network's dyads.
_NOISE = 1.0  # about what tuning a weight or two gains by chance
_DOUBT = 4  # standard errors; on true block models, dilution alone gains about two
_TIE_BREAK = 0.002  # the cost of each step down the list of fits, simplest first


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
        held_out = request.held_out().as_events()
        sizes = [fit.q for fit in fits] + [np.inf] * others
        cost = _TIE_BREAK * np.argsort(np.argsort(sizes, kind="stable")).astype(float)
        stacked = best_mixture(held_out, cost)
        if not self.shrink or not fits:
            return stacked
        averaged = np.pad(Bma().weigh(request), (0, others))
        ratios = likelihoods(held_out, stacked) / likelihoods(held_out, averaged)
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
