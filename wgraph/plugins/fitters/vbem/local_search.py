"""Journeys up and down the numbers of blocks, which leave their best fits on a ladder."""

from __future__ import annotations

from wgraph.plugins.fitters.vbem.ladder import Ladder
from wgraph.plugins.fitters.vbem.moves import Moves, rough_tolerance
from wgraph.plugins.fitters.vbem.state import State

_SWEEPS = 12
_SPLIT_TRIES, _MERGE_TRIES, _DISSOLVE_TRIES = 4, 2, 5
#: A detour goes at most this many blocks away.
_DEPTH = 3
#: Beyond this many nodes, annealing costs more than the budget could repay.
_ANNEALED_NODES = 50_000
_WARM, _HOT, _ANNEALING_SWEEPS = 1.2, 3.5, 30
#: A network with more nodes than this would not cool in time, so it is heated less, and briefly.
_MANY_NODES, _HOT_FOR_MANY, _SWEEPS_FOR_MANY = 1000, 2.0, 12
#: The chances that a detour is annealing alone, and that any other includes some.
_ONLY_ANNEALING, _SOME_ANNEALING = 0.4, 0.4


class Walker:
    """Works on its own copy of the ladder, up to `top` blocks, so that walkers are independent."""

    def __init__(self, moves: Moves, ladder: Ladder, top: int) -> None:
        self.moves, self.ladder, self.top = moves, ladder.copy(), top
        self._random = moves.random
        self.successes = 0  #: detours that set a record

    def climb(self, q: int, tries_per_block: int) -> None:
        """Split the best fit with `q` blocks again and again, until that twice fails to pay."""
        state, failures = self.ladder.rungs[q], 0
        while state.q < self.top and failures < 2:
            state = self.moves.split(state, max(_SPLIT_TRIES, tries_per_block * state.q))
            failures = 0 if self._settle(state) else failures + 1

    def descend(self, lowest: int) -> None:
        """Start afresh from the spectrum, and merge blocks down to `lowest`."""
        for state in self.moves.spectral_starts(self.top):
            # With `top` blocks there are most likely too many, which merging mends sooner.
            self.moves.ascend(state, _SWEEPS // 3 if state.q == self.top else 2 * _SWEEPS)
            while state.q > lowest:
                merged = self.moves.merge(state, _MERGE_TRIES)
                if merged.bound < state.bound:
                    self._settle(state)
                state = merged
            self._settle(state)

    def wander(self, q: int) -> None:
        """Take a random detour from the best fit near `q` blocks, and pass on any gain."""
        state = self.ladder.rungs[min(self.ladder.rungs, key=lambda k: abs(k - q))]
        depth = self._random.randint(1, _DEPTH)
        up, down = [self._split] * depth, [self._remove] * depth
        can_anneal = self.moves.problem.n <= _ANNEALED_NODES
        shake = [self._anneal] if can_anneal and self._random.random() < _SOME_ANNEALING else []
        if can_anneal and self._random.random() < _ONLY_ANNEALING:
            steps = [self._anneal]
        else:
            steps = self._random.choice([up + shake + down, down + up + shake])
        for step in steps:
            moved = step(state)
            if moved is not state and self._settle(moved):
                self.successes += 1
                self._spread(moved)
                return
            state = moved

    def _spread(self, record: State) -> None:
        """Carry a new record to the numbers of blocks on either side, while it sets records."""
        state = record
        while state.q > 2:
            state = self.moves.merge(state, _MERGE_TRIES + 1)
            if not self._settle(state):
                break
        state = record
        while state.q < self.top:
            state = self.moves.split(state, max(_SPLIT_TRIES, state.q))
            if not self._settle(state):
                break

    def _split(self, state: State) -> State:
        return state if state.q >= self.top + 2 else self.moves.split(state, _SPLIT_TRIES)

    def _remove(self, state: State) -> State:
        if state.q == 1:
            return state
        if self._random.random() < 0.5:
            return self.moves.dissolve(state, self._random.randint(1, _DISSOLVE_TRIES))
        return self.moves.merge(state, _MERGE_TRIES, self._random.choice((0, 0, 1, 2)))

    def _anneal(self, state: State) -> State:
        many = self.moves.problem.n > _MANY_NODES
        hot, sweeps = (_HOT_FOR_MANY, _SWEEPS_FOR_MANY) if many else (_HOT, _ANNEALING_SWEEPS)
        heat = _WARM * (hot / _WARM) ** self._random.random()
        return self.moves.anneal(state, heat, int(sweeps * 2 ** self._random.uniform(-1, 1)))

    def _settle(self, state: State) -> bool:
        """Ascend while a record is within reach, and offer the result. Says if it set one."""
        record = self.ladder.record(state.q)
        self.moves.ascend(state, _SWEEPS, target=record)
        tolerance = rough_tolerance(state.bound)
        if state.bound > record - 1:
            self.moves.ascend(state, _SWEEPS, tolerance / 4, record)
        if state.q <= self.top:
            self.ladder.offer(state)
        return state.bound > record + tolerance
