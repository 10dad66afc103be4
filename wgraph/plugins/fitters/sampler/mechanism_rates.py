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
    CLOSURE_FALL_PRIOR,
    CLOSURE_SHAPE_PRIOR,
    MECHANISM_SHAPE,
    REPLY_MEAN,
    log_cell_evidence,
    log_normal,
)
from wgraph.plugins.fitters.sampler.sums import dot, total_of


class Tally(NamedTuple):
    is_asked: NDArray[np.bool_]  #: (2,) whether the model may have closure, and replies
    usual_closure: float  #: the prior mean of closure's mean rate, if it is present
    #: (3,) the mean rate of a wedge, which is 0 if closure is absent; the shape of the nodes'
    #: rates; and the power of its degree by which a node's prior mean falls.
    closure: Floats
    log_degrees: Floats  #: (n,) in the network
    wedges: Floats  #: (n,) each node's share of the network's wedges
    events: Floats  #: (n + 1,) the edges that each node's wedges made, and then the replies
    exposures: Floats  #: (n + 1,)


@step
def draw_rates(layer: Layer, tally: Tally, rng: Generator) -> None:
    n = len(layer.closers)
    if tally.is_asked[1]:
        layer.reply[0] = _draw_shared(tally.events[n], tally.exposures[n], REPLY_MEAN, rng)
    if not tally.is_asked[0]:
        return
    factors = layer.closers  # the rates are integrated out until the end
    mean, shape, fall = tally.closure[0], tally.closure[1], tally.closure[2]
    _fill_factors(tally, fall, factors)
    events, exposure = total_of(tally.events, n), dot(factors, tally.exposures)
    fit, centre = _log_evidence(tally, factors, mean, shape), math.log(CLOSURE_SHAPE_PRIOR[0])
    for way in range(4):
        new_mean, new_shape, new_fall = mean, shape, fall
        change = 2.0 * rng.standard_normal() / (1 + min(events, n) / 4) ** (rng.random() / 2)
        if way == 0:  # as if the shape were infinite, which matters little where events are few
            new_mean = _draw_shared(events, exposure, tally.usual_closure, rng)
            gain = (new_mean - mean) * exposure
            gain -= events * math.log(new_mean / mean) if events else 0.0
        elif way == 1:
            new_mean = mean * math.exp(change / 2)
            gain = MECHANISM_SHAPE * (change / 2 - (new_mean - mean) / tally.usual_closure)
        elif way == 2:
            new_shape = shape * math.exp(change)
            gain = log_normal(math.log(new_shape), centre, CLOSURE_SHAPE_PRIOR[1])
            gain -= log_normal(math.log(shape), centre, CLOSURE_SHAPE_PRIOR[1])
        else:
            new_fall = fall + change
            gain = log_normal(new_fall, *CLOSURE_FALL_PRIOR) - log_normal(fall, *CLOSURE_FALL_PRIOR)
            _fill_factors(tally, new_fall, factors)
        new_fit = _log_evidence(tally, factors, new_mean, new_shape)
        if accepts(gain + new_fit - fit, rng):
            mean, shape, fall, fit = new_mean, new_shape, new_fall, new_fit
    tally.closure[0], tally.closure[1], tally.closure[2] = mean, shape, fall
    _fill_factors(tally, fall, factors)
    for i in range(n):
        scale = 1 / (shape / (mean * factors[i]) + tally.exposures[i]) if mean else 0.0
        drawn = scale * rng.standard_gamma(shape + tally.events[i])
        layer.closers[i] = max(drawn, LEAST_RATE) if mean else 0.0


@step
def _fill_factors(tally: Tally, fall: float, factors: Floats) -> None:
    """Each node's prior mean rate, over that of a wedge."""
    for i in range(len(factors)):
        factors[i] = math.exp(-fall * tally.log_degrees[i])
    usual = dot(factors, tally.wedges)
    for i in range(len(factors)):
        factors[i] /= usual


@step
def _draw_shared(events: float, exposure: float, usual: float, rng: Generator) -> float:
    """From the posterior of one rate for all the events. It is 0 where the mechanism is absent."""
    odds = math.exp(log_cell_evidence(0.0, exposure, MECHANISM_SHAPE, usual))
    if not events and rng.random() * (1 + odds) < 1:
        return 0.0
    drawn = rng.standard_gamma(MECHANISM_SHAPE + events) / (MECHANISM_SHAPE / usual + exposure)
    return max(drawn, 1e-100)


@step
def _log_evidence(tally: Tally, factors: Floats, mean: float, shape: float) -> float:
    total = 0.0
    for i in range(len(factors) if mean else 0):
        total += log_cell_evidence(tally.events[i], tally.exposures[i], shape, mean * factors[i])
    return total
