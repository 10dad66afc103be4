"""The effects of covariates, summed up over a sampler's draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wgraph.core.networks.covariates import EFFECT
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import magnitude
from wgraph.results.sampling import Sampling


@dataclass(frozen=True)
class Effect:
    """What one unit of a covariate adds to the log of a pair's rate, with a 95% interval."""

    covariate: str
    mean: float
    sd: float
    low: float
    high: float
    kind: str  #: same, difference or dyad


def error_of(effect: Effect, sampling: Sampling | None) -> float | None:
    """The Monte Carlo standard error of an effect's mean."""
    return None if sampling is None else sampling.summaries[EFFECT + effect.covariate]["mc_error"]


def effects_of(network: Network, sampling: Sampling | None) -> list[Effect]:
    found = []
    for each in network.covariates:
        if sampling is not None and (draws := sampling.traces.get(EFFECT + each.name)) is not None:
            # With this rule, a new draw falls inside with chance 0.95 however few the draws.
            low, high = np.quantile(draws, [0.025, 0.975], method="weibull").tolist()
            unit = magnitude(draws)
            spread = unit * float((draws / unit).std(ddof=min(draws.size - 1, 1)))
            found.append(Effect(each.name, float(draws.mean()), spread, low, high, each.kind))
    return found
