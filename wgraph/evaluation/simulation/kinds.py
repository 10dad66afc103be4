"""Arcs, and the presence of counts, for a sampler that knows only undirected edges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wgraph.core.runtime.arrays import Floats
from wgraph.evaluation.simulation.graphons import TrueGraphon


@dataclass(frozen=True)
class Presence:
    """The chance of an edge from u to v, or with `backwards` from v to u."""

    graphon: TrueGraphon
    counts: bool
    backwards: bool = False

    def __call__(self, u: Floats, v: Floats) -> Floats:
        values = self.graphon(v, u) if self.backwards else self.graphon(u, v)
        return -np.expm1(-values) if self.counts else values

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        if self.backwards:
            return self.graphon.ceiling(v_low, v_high, u_low, u_high)
        return self.graphon.ceiling(u_low, u_high, v_low, v_high)
