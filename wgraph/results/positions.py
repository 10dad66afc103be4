"""A map of the nodes, from draws of their positions.

Positions are known only up to a shift, a rotation and a reflection. So the draws are first brought
as near each other as those allow, which is a generalised Procrustes analysis (Gower 1975).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wgraph.core.runtime.arrays import Floats

_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Map:
    """The axes are the principal ones of the mean positions. The first two are the map's plane."""

    fitter: str
    means: Floats  #: (n, D), with D at least 2
    covariances: Floats  #: (n, 2, 2) of each node's draws in the plane

    @classmethod
    def of(cls, fitter: str, draws: Floats) -> Map:
        draws = np.pad(draws, ((0, 0), (0, 0), (0, max(2 - draws.shape[2], 0))))
        draws = draws - draws.mean(axis=1, keepdims=True)
        means = draws[-1]
        for _ in range(_ROUNDS):
            left, _, right = np.linalg.svd(draws.transpose(0, 2, 1) @ means)
            means = (draws := draws @ (left @ right)).mean(axis=0)
        axes = np.linalg.eigh(means.T @ means)[1][:, ::-1]
        axes = axes * np.where(((means @ axes) ** 3).sum(axis=0) < 0, -1, 1)
        gaps = ((draws - means) @ axes[:, :2]).swapaxes(0, 1)
        return cls(fitter, means @ axes, gaps.swapaxes(1, 2) @ gaps / len(draws))

    @property
    def shares(self) -> Floats:
        """(D,) each axis's share of the variance of the mean positions."""
        variances = np.square(self.means).sum(axis=0) + 1e-300
        return variances / variances.sum()

    @property
    def columns(self) -> dict[str, Floats]:
        """`sd` is the root mean square distance of a node's draws from its place in the plane."""
        sd = np.sqrt(np.trace(self.covariances, axis1=1, axis2=2))
        return {"x": self.means[:, 0], "y": self.means[:, 1], "sd": sd}
