"""The chance of given counts at given dyads, under one fit."""

from __future__ import annotations

import numpy as np
from scipy.special import logsumexp

from wgraph.core.fits.draws import Draws
from wgraph.core.fits.fit import Fit
from wgraph.core.models.laws import POISSON
from wgraph.core.runtime.arrays import Floats, Ints

_CHUNK_VALUES = 2**20


def log_count_chances(fit: Fit, first: Ints, second: Ints, counts: Floats) -> Floats:
    """The log posterior predictive chance of `counts[k]` at each dyad (first[k], second[k])."""
    if fit.draws is not None:
        return _over_draws(fit.draws, first, second, counts)
    logs, order = np.empty(len(counts)), np.argsort(counts, kind="stable")
    distinct, starts = np.unique(counts[order], return_index=True)
    step = _CHUNK_VALUES // fit.q
    for count, dyads in zip(distinct, np.split(order, starts)[1:], strict=True):
        table = POISSON.log_predictive(fit.posterior.eta, fit.posterior.zeta, count)
        for start in range(0, len(dyads), step):
            part = dyads[start : start + step]
            ends = fit.memberships[first[part]], fit.memberships[second[part]]
            logs[part] = _over_blocks(table, *ends)
    return logs


def _over_blocks(table: Floats, one: Floats, other: Floats) -> Floats:
    """(D,) the log of the mean of exp(`table`), over the (D, Q) memberships of both ends."""
    chances = np.einsum("dq,dq->d", one @ np.exp(table), other)
    logs = np.log(np.maximum(chances, 1e-300))
    for d in np.flatnonzero(chances < 1e-280):  # a count far beyond its rate
        shares = np.outer(one[d], other[d])
        logs[d] = np.logaddexp.reduce(table[shares > 0] + np.log(shares[shares > 0]))
    return logs


def _over_draws(draws: Draws, first: Ints, second: Ints, counts: Floats) -> Floats:
    logs, step = np.empty(len(counts)), _CHUNK_VALUES // len(draws) + 1
    for start in range(0, len(counts), step):
        part = slice(start, start + step)
        shapes, scales = draws.rate_laws(first[part], second[part])
        logs[part] = logsumexp(POISSON.log_predictive(shapes, 1 / scales, counts[part]), axis=0)
    return logs - np.log(len(draws))
