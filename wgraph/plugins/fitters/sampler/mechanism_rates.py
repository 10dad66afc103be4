"""Steps for whether each mechanism is present and for its rates, given the events that it made."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wgraph.core.compiled.jit import step
from wgraph.core.fits.slots import Layer
from wgraph.core.fits.wedge_kernels import LEAST_RATE
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.parameters import accepts
from wgraph.plugins.fitters.sampler.priors import (
    CLOSURE_SHAPE_PRIOR,
    MECHANISM_SHAPE,
    REPLY_MEAN,
    log_cell_evidence,
    log_normal,
)
from wgraph.plugins.fitters.sampler.sums import total_of


class Tally(NamedTuple):
    is_asked: NDArray[np.bool_]  #: (2,) whether the model may have closure, and replies
    usual_closure: float  #: the prior mean of closure's mean rate, if it is present
    closure: Floats  #: (2,) the mean of the nodes' rates, which is 0 if it is absent, and the shape
    events: Floats  #: (n + 1,) the edges that each node's wedges made, and then the replies
    exposures: Floats  #: (n + 1,)


@step
def draw_rates(layer: Layer, tally: Tally, rng: Generator) -> None:
    n = len(layer.closers)
    if tally.is_asked[1]:
        layer.reply[0] = _draw_shared(tally.events[n], tally.exposures[n], REPLY_MEAN, rng)
    if not tally.is_asked[0]:
        return
    mean, shape = tally.closure[0], tally.closure[1]
    events, exposure = total_of(tally.events, n), total_of(tally.exposures, n)
    fit, centre = _log_evidence(tally, mean, shape), math.log(CLOSURE_SHAPE_PRIOR[0])
    for way in range(3):
        new_mean, new_shape, gain = mean, shape, 0.0
        if way == 0:  # as if all nodes had one rate, which is near the truth where events are few
            new_mean = _draw_shared(events, exposure, tally.usual_closure, rng)
            gain = (new_mean - mean) * exposure
            gain -= events * math.log(new_mean / mean) if events else 0.0
        elif way == 1 and mean:
            change = 2.4 * rng.standard_normal() * math.sqrt(1 / (events + 1) + 1 / (n * shape))
            new_mean = mean * math.exp(change)
            gain = MECHANISM_SHAPE * (change - (new_mean - mean) / tally.usual_closure)
        else:
            change = 2.0 * rng.standard_normal() / (1 + min(events, n) / 10) ** (rng.random() / 2)
            new_shape = shape * math.exp(change)
            gain = log_normal(math.log(new_shape), centre, CLOSURE_SHAPE_PRIOR[1])
            gain -= log_normal(math.log(shape), centre, CLOSURE_SHAPE_PRIOR[1])
        new_fit = _log_evidence(tally, new_mean, new_shape)
        if accepts(gain + new_fit - fit, rng):
            mean, shape, fit = new_mean, new_shape, new_fit
    tally.closure[0], tally.closure[1] = mean, shape
    for i in range(n):
        layer.closers[i] = 0.0
        if mean:
            drawn = rng.standard_gamma(shape + tally.events[i]) / (
                shape / mean + tally.exposures[i]
            )
            layer.closers[i] = max(drawn, LEAST_RATE)


@step
def _draw_shared(events: float, exposure: float, usual: float, rng: Generator) -> float:
    """From the posterior of one rate for all the events. It is 0 where the mechanism is absent."""
    odds = math.exp(log_cell_evidence(0.0, exposure, MECHANISM_SHAPE, usual))
    if not events and rng.random() * (1 + odds) < 1:
        return 0.0
    drawn = rng.standard_gamma(MECHANISM_SHAPE + events) / (MECHANISM_SHAPE / usual + exposure)
    return max(drawn, 1e-100)


@step
def _log_evidence(tally: Tally, mean: float, shape: float) -> float:
    total = 0.0
    for i in range(len(tally.events) - 1 if mean else 0):
        total += log_cell_evidence(tally.events[i], tally.exposures[i], shape, mean)
    return total
