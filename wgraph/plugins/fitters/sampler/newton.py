"""Newton's method for effects: to find where chains start, and with noise as a move."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.priors import EFFECT_SD

_SHORTEST_STRIDE = 0.02
_MOST_STEPS = 40


def mode(derivatives: Callable[[Floats], tuple[Floats, Floats]], size: int) -> Floats:
    """Of the effects' posterior, from a log likelihood's gradient and minus its Hessian."""
    effects = np.zeros(size)
    for _ in range(_MOST_STEPS if size else 0):
        slope, curvature = derivatives(effects)
        curvature = curvature + np.eye(size) / EFFECT_SD**2
        step = np.linalg.solve(curvature, slope - effects / EFFECT_SD**2)
        effects = effects + step / max(np.abs(step).max(), 1.0)
        if np.abs(step).max() < 1e-4:
            break
    return effects


def newton_step(
    log_density: Callable[[Floats], tuple[float, Floats]],
    information: Floats,
    rng: np.random.Generator,
) -> Floats | None:
    """A Newton step of random length, with noise: exact where the posterior is normal.

    `log_density` takes a change, and gives the gradient too. `information` must not depend on what
    changes, so that it is the same both ways. Returns the change, or None if it is refused.
    """
    root = np.linalg.cholesky(np.linalg.inv(information))
    stride = min(3 * _SHORTEST_STRIDE ** rng.random(), 1.0)
    spread, noise = math.sqrt(stride * (2 - stride)), rng.standard_normal(len(root))
    before, slope = log_density(np.zeros(len(root)))
    forth = stride * root.T @ slope + spread * noise
    after, slope = log_density(root @ forth)
    back = (forth + stride * root.T @ slope) / spread
    gain = after - before + (noise @ noise - back @ back) / 2
    return root @ forth if math.log(1 - rng.random()) < gain else None
