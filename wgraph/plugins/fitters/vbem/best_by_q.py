"""The best fit found so far for each number of blocks."""

from __future__ import annotations

import math
from collections.abc import Iterable

from wgraph.plugins.fitters.vbem.state import Problem, State


class Ladder:
    """A state on the ladder is never changed, so copies of the ladder can share it."""

    def __init__(self, problem: Problem, states: Iterable[State] = ()) -> None:
        self.problem = problem
        self.rungs = {state.q: state for state in states}

    def copy(self) -> Ladder:
        return Ladder(self.problem, self.rungs.values())

    def offer(self, state: State) -> None:
        if state.q not in self.rungs or state.bound > self.rungs[state.q].bound:
            self.rungs[state.q] = state

    def record(self, q: int) -> float:
        """The bound to beat at `q`, counting smaller fits padded with empty blocks."""
        merits = (self._merit(k) for k in self.rungs if k <= q)
        return max(merits, default=-math.inf) + self.problem.block_charge(q)

    def peak(self, q_max: int) -> int:
        """The number of blocks with the highest bound, up to `q_max`."""
        return max((q for q in self.rungs if q <= q_max), key=lambda q: self.rungs[q].bound)

    def frontier(self) -> int:
        """The number of blocks beyond which nothing yet does clearly better than empty ones."""
        enough = max(map(self._merit, self.rungs)) - 0.5
        return min(q for q in self.rungs if self._merit(q) >= enough)

    def _merit(self, q: int) -> float:
        return self.rungs[q].bound - self.problem.block_charge(q)
