"""Averages over posterior draws, at given dyads."""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.compiled.jit import kernel
from wgraph.core.fits.draws import Draws
from wgraph.core.runtime.arrays import Floats, Ints, Singles

_STEPS_PER_CALL = 2**22


def mean_chances(draws: Draws, first: Ints, second: Ints) -> Floats:
    """The chance of an edge at each dyad, averaged over the draws and over omega in each."""
    total, step = np.zeros(len(first)), _STEPS_PER_CALL // len(draws) + 1
    arrays = draws.labels, draws.activities, draws.shapes, draws.rates
    for start in range(0, len(first), step):
        part = slice(start, start + step)
        ends = np.array([first[part], second[part]], dtype=np.int64)
        boosts = draws.boosts(*ends) if draws.covariates else np.empty((0, 0))
        _add_chances(*arrays, ends, boosts, total[part])
    return total / len(draws)


@kernel
def _add_chances(
    labels: Ints, activities: Singles, shapes: Singles, rates: Singles, ends: Ints, boosts: Floats,
    total: Floats,
) -> None:  # fmt: skip
    for s in range(len(labels)):
        for d in range(len(total)):
            i, j = ends[0, d], ends[1, d]
            cell = s, labels[s, i], labels[s, j]
            scale = np.float64(activities[s, 0, i]) * activities[s, -1, j] / rates[cell]
            if len(boosts):
                scale *= boosts[s, d]
            total[d] -= math.expm1(-shapes[cell] * math.log1p(scale))


@kernel
def add_ceilings(sources: Floats, targets: Floats, omega: Floats, ceilings: Floats) -> None:
    """Add to each pair of groups the highest chance of an edge between them, in one draw.

    `sources` and `targets` are (G, Q): the largest activity of each group in each block, or 0.
    """
    n_groups, q = sources.shape
    reach = np.zeros((q, n_groups))
    for g in range(n_groups):
        for k in range(q):
            for other in range(q if sources[g, k] else 0):
                reach[other, g] = max(reach[other, g], sources[g, k] * omega[k, other])
    rates = np.zeros((n_groups, n_groups))
    for h in range(n_groups):
        for other in range(q):
            for g in range(n_groups if targets[h, other] else 0):
                rates[h, g] = max(rates[h, g], reach[other, g] * targets[h, other])
        for g in range(n_groups):
            ceilings[g, h] -= math.expm1(-rates[h, g])
