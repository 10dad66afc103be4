"""The evidence of a pair of blocks, which samplers of hard labels evaluate at every move."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import gammaln

from wgraph.core.compiled.jit import subroutine
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.kernel_inputs import Hyperparameters

HALF_LOG_TWO_PI = 0.5 * math.log(math.tau)


def log_gamma_table(prior: Hyperparameters, size: int) -> Floats:
    """(3, size): log Γ of each count from 0 plus the prior's eta, its zeta, and their sum.

    For counts, the row of zeta holds plain logarithms.
    """
    shifted = np.add.outer([prior.eta, prior.zeta, prior.eta + prior.zeta], np.arange(size))
    table = gammaln(shifted)
    if prior.counts:
        table[1] = np.log(shifted[1])
    return table


@subroutine
def log_normaliser(edges: int, pairs: int, prior: Hyperparameters, table: Floats) -> float:
    """The model's `log_normaliser`, given observed pairs whose values add up to `edges`."""
    if not prior.counts:
        return log_beta(edges, pairs, prior, table, False)
    size = table.shape[1]
    log_rate = table[1, np.uint64(pairs)] if pairs < size else math.log(prior.zeta + pairs)
    value = table[0, np.uint64(edges)] if edges < size else _stirling(prior.eta + edges)
    return value - (prior.eta + edges) * log_rate


@subroutine
def log_beta(edges: int, pairs: int, prior: Hyperparameters, table: Floats, exact: bool) -> float:
    """log B(eta + edges, zeta + non-edges), from a `log_gamma_table` as far as that goes.

    Beyond it, Stirling's series is quicker than `exact`, and needs a table of hundreds of counts.
    """
    gaps, size = pairs - edges, table.shape[1]
    if pairs < size:
        return table[0, np.uint64(edges)] + table[1, np.uint64(gaps)] - table[2, np.uint64(pairs)]
    if exact:
        value = math.lgamma(prior.eta + edges) + math.lgamma(prior.zeta + pairs - edges)
        return value - math.lgamma(prior.eta + prior.zeta + pairs)
    value = table[0, edges] if edges < size else _stirling(prior.eta + edges)
    value += table[1, gaps] if gaps < size else _stirling(prior.zeta + gaps)
    return value - _stirling(prior.eta + prior.zeta + pairs)


@subroutine
def _stirling(x: float) -> float:
    return (x - 0.5) * math.log(x) - x + HALF_LOG_TWO_PI + 1 / (12 * x)
