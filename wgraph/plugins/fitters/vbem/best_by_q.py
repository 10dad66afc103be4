"""The best fit found so far for each number of blocks."""

from __future__ import annotations

import math
from collections.abc import Iterable

from wgraph.plugins.fitters.vbem.state import Problem, State


class BestByQ:
    """A state is never changed once it is offered, so copies can share it."""

    def __init__(self, problem: Problem, states: Iterable[State] = ()) -> None:
        self.problem = problem
        self.states = {state.q: state for state in states}

    def copy(self) -> BestByQ:
        return BestByQ(self.problem, self.states.values())

    def offer(self, state: State) -> None:
        if state.q not in self.states or state.bound > self.states[state.q].bound:
            self.states[state.q] = state

    def to_beat(self, q: int) -> float:
        """The bound to beat at `q`, counting smaller fits padded with empty blocks."""
        bounds = (self._unpenalised(k) for k in self.states if k <= q)
        return max(bounds, default=-math.inf) + self.problem.q_penalty(q)

    def best_q(self, q_max: int) -> int:
        """The number of blocks with the highest bound, up to `q_max`."""
        return max((q for q in self.states if q <= q_max), key=lambda q: self.states[q].bound)

    def largest_useful_q(self) -> int:
        """The number of blocks beyond which nothing yet does clearly better than empty ones."""
        enough = max(map(self._unpenalised, self.states)) - 0.5
        return min(q for q in self.states if self._unpenalised(q) >= enough)

    def _unpenalised(self, q: int) -> float:
        """The part of the bound that empty blocks do not change."""
        return self.states[q].bound - self.problem.q_penalty(q)
