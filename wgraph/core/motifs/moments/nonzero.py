"""The chances of non-zero counts at dyads that share one Gamma rate."""

from __future__ import annotations

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from wgraph.core.runtime.arrays import Floats

_POINTS, _TAIL = 384, 1e-17


def nonzero_steps(shapes: Floats, rates: Floats, n_steps: int) -> Floats:
    """[j, …]: the chance that a dyad's count is above 0, given that j other dyads' counts are.

    The closed form is an alternating sum that loses every digit in a sparse network. So the steps
    after the first are integrated over the log of the rate, where the trapezoid rule is exact to
    rounding.
    """
    steps = np.empty((n_steps, *shapes.shape))
    steps[0] = -np.expm1(-shapes * np.log1p(1 / rates))
    for row, (shape, rate) in enumerate(zip(shapes, rates, strict=True)):
        low = np.maximum(gammaincinv(shape, _TAIL), _TAIL * np.minimum(rate, 1))
        high = gammainccinv(shape + n_steps, _TAIL)
        logs = np.linspace(np.log(low / shape), np.log(high / shape), _POINTS)
        exponents = shape * (logs - np.expm1(logs))
        chances = -np.expm1(-np.exp(logs) * shape / rate)
        density = np.exp(exponents - exponents.max(axis=0))
        for step in range(1, n_steps):
            density *= chances
            density /= density.sum(axis=0)
            steps[step, row] = (density * chances).sum(axis=0)
    return steps
