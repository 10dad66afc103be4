"""A weighting."""

from dataclasses import dataclass, field

import numpy as np

import wgraph


@dataclass(frozen=True)
class Tempered:
    """Model averaging with weights proportional to exp(bound / t).

    t = 1 is `bma`, and a small t approaches `map`. A larger t spreads the weight, which hedges
    against a bound that is looser for some numbers of blocks than for others.
    """

    name = "tempered"
    t: float = field(default=2.0, metadata={"help": "The temperature, above 0."})

    def __post_init__(self) -> None:
        if self.t <= 0:
            raise ValueError(f"t must be above 0, not {self.t:g}")

    def weigh(self, request: wgraph.WeightRequest) -> np.ndarray:
        fits = request.fits
        top = max(fit.elbo for fit in fits)
        weights = np.zeros(len(fits))
        # Several fitters can each offer a fit for one Q. It is one model, so the best one counts.
        for q in {fit.q for fit in fits}:
            best = np.argmax([fit.elbo if fit.q == q else -np.inf for fit in fits])
            weights[best] = np.exp((fits[best].elbo - top) / self.t)
        return weights / weights.sum()
