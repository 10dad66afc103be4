"""Rounding the numeric covariates of a large network, so that a sweep need not visit every pair.

Nodes with the same rounded number form a group, as those of a category do.
"""

from __future__ import annotations

import numpy as np

from wgraph.core.networks.covariates import EFFECT
from wgraph.core.networks.design import needs_every_pair, on_grid
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, magnitude
from wgraph.plugins.fitters.sampler.effects import Effects, Exposures
from wgraph.plugins.fitters.sampler.state import Graph

_FEWEST_PAIRS = 100_000
#: A step of the grid is at most this share of the number's sd, and moves a log rate at most so far.
_SHARE_OF_SD, _LOG_RATE = 1 / 8, 0.1


def exposures_of(network: Network, graph: Graph) -> Exposures:
    """On a grid if a fine one makes sweeps cheaper. A regression without blocks says how fine."""
    numbers = [each for each in network.covariates if each.kind == "difference"]
    if network.n_dyads >= _FEWEST_PAIRS and needs_every_pair(network):
        steps = {each.name: _SHARE_OF_SD * _spread(each.values) for each in numbers}
        if not needs_every_pair(coarse := on_grid(network, steps)):
            shared = Exposures(coarse, graph)
            effects = Effects(shared, shared.graph).summaries
            steps = {
                x: w / max(w * abs(effects[EFFECT + x]) / _LOG_RATE, 1) for x, w in steps.items()
            }
            if not needs_every_pair(fine := on_grid(network, steps)):
                return Exposures(fine, graph)
    return Exposures(network, graph)


def _spread(values: Floats) -> float:
    """The sd, or what the quartiles make of it if that is less."""
    unit = magnitude(values)
    sd, between = (values / unit).std(), np.ptp(np.quantile(values / unit, [0.25, 0.75])) / 1.35
    return unit * float(min(sd, between or sd))
