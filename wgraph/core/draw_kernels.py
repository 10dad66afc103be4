"""Averages over posterior draws, at given dyads."""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.arrays import Floats, Ints, Singles
from wgraph.core.draws import Draws
from wgraph.core.jit import kernel

_STEPS_PER_CALL = 2**23


def mean_chances(draws: Draws, first: Ints, second: Ints) -> Floats:
    """The chance of an edge at each dyad, averaged over the draws and over omega in each."""
    total, ends = np.zeros(len(first)), np.array([first, second], dtype=np.int64)
    batch = _STEPS_PER_CALL // max(len(first), 1) + 1
    for start in range(0, len(draws), batch):
        part = slice(start, start + batch)
        _add_chances(
            draws.labels[part],
            draws.activities[part],
            draws.shapes[part],
            draws.rates[part],
            ends,
            total,
        )
    return total / len(draws)


@kernel
def _add_chances(
    labels: Ints, activities: Singles, shapes: Singles, rates: Singles, ends: Ints, total: Floats
) -> None:
    for s in range(len(labels)):
        for d in range(len(total)):
            i, j = ends[0, d], ends[1, d]
            cell = s, labels[s, i], labels[s, j]
            scale = np.float64(activities[s, 0, i]) * activities[s, -1, j] / rates[cell]
            total[d] -= math.expm1(-shapes[cell] * math.log1p(scale))
