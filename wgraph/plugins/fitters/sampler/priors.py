"""The model's priors, and its evidence with omega integrated out. docs/sampling.md states them."""

from __future__ import annotations

import math

from wgraph.core.compiled.jit import step
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.state import CONCENTRATION, LEVEL_SD, MEAN, SHAPE, SPREAD, Graph

#: The prior chances of one block or more (rows), without degree correction and with it. Blocks
#: that are nearly alike fit a flat graphon as well as one does, so flatness needs mass of its own.
FORMS = (0.75, 0.15), (0.05, 0.05)
#: Each of these is log-normal, given as (median, sd of the logarithm).
SHAPE_PRIOR = 3.0, 2.0
SPREAD_PRIOR = 0.6, 0.6  # little mass near 0, where "no correction" stands for itself
LEVEL_SD_PRIOR = 0.5, 0.7
CONCENTRATION_PRIOR = 2.0, 1.0
#: The log of the mean rate between blocks is normal about the network's own, with this sd. The
#: log of the mean inside blocks differs from it by a Laplace variable of this scale.
MEAN_SD, CONTRAST_SCALE = 2.0, 1.5
#: An effect is normal about 0 with this sd: per category, or per sd of a number.
EFFECT_SD = 2.5
#: A mechanism is absent with chance a half. If present, its rate is Gamma with this shape. That
#: puts enough mass near 0 for chains to pass between absent and present.
MECHANISM_SHAPE = 0.5
#: The prior mean of the rate of replies, and that of closure in units of the edges per wedge.
REPLY_MEAN, CLOSURE_MEAN = 1.0, 2.0
#: Log-normal: the shape of the nodes' rates of closure, and the counts' variance over their mean
#: less 1.
CLOSURE_SHAPE_PRIOR = 2.0, 1.0
DISPERSION_PRIOR = 1.0, 3.0
#: Normal, as (mean, sd): a node's prior mean rate of closure falls as this power of its degree. At
#: 0 every wedge is as likely to close, and at 2 every node closes about as many.
CLOSURE_FALL_PRIOR = 1.0, 1.0


@step
def log_normal(x: float, mean: float, sd: float) -> float:
    return -0.5 * ((x - mean) / sd) ** 2 - math.log(sd * math.sqrt(2 * math.pi))


@step
def log_hyperprior(hyper: Floats, log_rate: float) -> float:
    """Up to a constant."""
    total = log_normal(hyper[MEAN], log_rate, MEAN_SD)
    total -= abs(hyper[MEAN + 1] - hyper[MEAN]) / CONTRAST_SCALE
    total += log_normal(
        hyper[CONCENTRATION], math.log(CONCENTRATION_PRIOR[0]), CONCENTRATION_PRIOR[1]
    )
    for k in range(2):
        total += log_normal(hyper[SHAPE + k], math.log(SHAPE_PRIOR[0]), SHAPE_PRIOR[1])
        total += log_normal(hyper[SPREAD + k], math.log(SPREAD_PRIOR[0]), SPREAD_PRIOR[1])
        total += log_normal(hyper[LEVEL_SD + k], math.log(LEVEL_SD_PRIOR[0]), LEVEL_SD_PRIOR[1])
    return total


@step
def log_prior_of_form(graph: Graph, n_blocks: int, corrected: bool) -> float:
    """Each further block costs `block_cost` nats more than the one before it."""
    more = n_blocks - graph.fewest_blocks
    cost = graph.block_cost * more * (more - 1) / 2
    return math.log(FORMS[int(more > 0)][int(corrected)]) - cost


@step
def log_prior_of_number(n_blocks: int, n_nodes: int, concentration: float) -> float:
    """With `log_prior_of_size` for each block, the log prior of a partition of one side.

    Q has the prior 1 / (Q (Q + 1)). Each block takes one node, and the other nodes are shared out
    by a Dirichlet-multinomial law. All partitions with those sizes are equally likely.
    """
    total = math.lgamma(n_blocks + 1.0) - math.log(n_blocks * (n_blocks + 1.0))
    total += math.lgamma(n_nodes - n_blocks + 1.0) - math.lgamma(n_nodes + 1.0)
    whole = n_blocks * concentration
    return total + math.lgamma(whole) - math.lgamma(whole + n_nodes - n_blocks)


@step
def log_prior_of_size(size: int, concentration: float) -> float:
    return math.log(size) + math.lgamma(size - 1 + concentration) - math.lgamma(concentration)


@step
def log_cell_evidence(count: float, exposure: float, shape: float, mean: float) -> float:
    """log E[omega^count exp(−omega exposure)], for omega Gamma with this shape and mean."""
    scale = mean / shape
    total = -(shape + count) * math.log1p(exposure * scale)
    if count > 0:
        total += math.lgamma(shape + count) - math.lgamma(shape) + count * math.log(scale)
    return total
