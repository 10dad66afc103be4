"""The effects of covariates, summed up over a sampler's draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wgraph.core.networks.covariates import EFFECT
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, magnitude
from wgraph.results.sampling import Sampling


@dataclass(frozen=True)
class Effect:
    """What one unit of a covariate adds to the log of a pair's rate, with a 95% interval."""

    covariate: str
    mean: float
    sd: float
    low: float
    high: float
    kind: str  #: same, difference, dyad, sender, receiver, activity or offset
    #: For a node's category: the level, and the one that it is set against.
    level: str | None = None
    reference: str | None = None


def central(draws: Floats) -> tuple[float, float]:
    """The 95% interval. A new draw falls inside with chance 0.95, however few the draws."""
    low, high = np.quantile(draws, [0.025, 0.975], method="weibull").tolist()
    return low, high


def effects_of(network: Network, sampling: Sampling | None) -> list[Effect]:
    found = []
    for each in network.covariates:
        if sampling is not None and (draws := sampling.traces.get(EFFECT + each.name)) is not None:
            unit = magnitude(draws)
            spread = unit * float((draws / unit).std(ddof=min(draws.size - 1, 1)))
            figures = float(draws.mean()), spread, *central(draws)
            found.append(Effect(each.name, *figures, each.kind, each.level, each.reference))
    return found
