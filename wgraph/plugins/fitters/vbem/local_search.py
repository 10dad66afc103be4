"""Iterated local search across the numbers of blocks: perturb a best fit, ascend, keep any gain."""

from __future__ import annotations

from wgraph.plugins.fitters.vbem.best_by_q import BestByQ
from wgraph.plugins.fitters.vbem.moves import Moves, rough_tolerance
from wgraph.plugins.fitters.vbem.state import State

_SWEEPS = 12
_SPLIT_TRIES, _MERGE_TRIES, _DISSOLVE_TRIES = 4, 2, 5
#: A perturbation goes at most this many blocks away.
_DEPTH = 3
#: Beyond this many nodes, annealing costs more than the budget could repay.
_ANNEALED_NODES = 50_000
#: Annealing starts between these two temperatures, and takes about this many sweeps.
_WARM, _HOT, _ANNEALING_SWEEPS = 1.2, 3.5, 30
#: A network with more nodes than this would not cool in time, so it is heated less, and briefly.
_MANY_NODES, _HOT_FOR_MANY, _SWEEPS_FOR_MANY = 1000, 2.0, 12
#: The chances that a perturbation is annealing alone, and that any other includes some.
_ONLY_ANNEALING, _SOME_ANNEALING = 0.4, 0.4


class LocalSearch:
    """Works on its own copy of the best fits, up to `q_limit` blocks, so each is independent."""

    def __init__(self, moves: Moves, best_by_q: BestByQ, q_limit: int) -> None:
        self.moves, self.best_by_q, self.q_limit = moves, best_by_q.copy(), q_limit
        self._random = moves.random
        self.successes = 0  #: perturbations that improved on a best fit

    def split_upwards(self, q: int, tries_per_block: int) -> None:
        """Split the best fit with `q` blocks again and again, until that twice fails to gain."""
        state, failures = self.best_by_q.states[q], 0
        while state.q < self.q_limit and failures < 2:
            state = self.moves.split(state, max(_SPLIT_TRIES, tries_per_block * state.q))
            failures = 0 if self._refine(state) else failures + 1

    def merge_downwards(self, lowest: int) -> None:
        """Start afresh from the spectrum, and merge blocks down to `lowest`."""
        for state in self.moves.spectral_starts(self.q_limit):
            # With `q_limit` blocks there are most likely too many, which merging mends sooner.
            self.moves.ascend(state, _SWEEPS // 3 if state.q == self.q_limit else 2 * _SWEEPS)
            while state.q > lowest:
                merged = self.moves.merge(state, _MERGE_TRIES)
                if merged.bound < state.bound:
                    self._refine(state)
                state = merged
            self._refine(state)

    def perturb(self, q: int) -> None:
        """Move at random from the best fit near `q` blocks and back, and propagate any gain."""
        state = self.best_by_q.states[min(self.best_by_q.states, key=lambda k: abs(k - q))]
        depth = self._random.randint(1, _DEPTH)
        up, down = [self._split] * depth, [self._remove] * depth
        can_anneal = self.moves.problem.n <= _ANNEALED_NODES
        annealing = [self._anneal] if can_anneal and self._random.random() < _SOME_ANNEALING else []
        if can_anneal and self._random.random() < _ONLY_ANNEALING:
            steps = [self._anneal]
        else:
            steps = self._random.choice([up + annealing + down, down + up + annealing])
        for step in steps:
            moved = step(state)
            if moved is not state and self._refine(moved):
                self.successes += 1
                self._propagate(moved)
                return
            state = moved

    def _propagate(self, improved: State) -> None:
        """Carry a new best fit to the numbers of blocks on either side, while it improves them."""
        state = improved
        while state.q > state.problem.fewest_blocks + 1:
            state = self.moves.merge(state, _MERGE_TRIES + 1)
            if not self._refine(state):
                break
        state = improved
        while state.q < self.q_limit:
            state = self.moves.split(state, max(_SPLIT_TRIES, state.q))
            if not self._refine(state):
                break

    def _split(self, state: State) -> State:
        return state if state.q >= self.q_limit + 2 else self.moves.split(state, _SPLIT_TRIES)

    def _remove(self, state: State) -> State:
        if state.q == state.problem.fewest_blocks:
            return state
        if self._random.random() < 0.5:
            return self.moves.dissolve(state, self._random.randint(1, _DISSOLVE_TRIES))
        return self.moves.merge(state, _MERGE_TRIES, self._random.choice((0, 0, 1, 2)))

    def _anneal(self, state: State) -> State:
        many = self.moves.problem.n > _MANY_NODES
        hot, sweeps = (_HOT_FOR_MANY, _SWEEPS_FOR_MANY) if many else (_HOT, _ANNEALING_SWEEPS)
        heat = _WARM * (hot / _WARM) ** self._random.random()
        return self.moves.anneal(state, heat, int(sweeps * 2 ** self._random.uniform(-1, 1)))

    def _refine(self, state: State) -> bool:
        """Ascend while the best fit is within reach, and offer the result. Says if it is better."""
        target = self.best_by_q.to_beat(state.q)
        self.moves.ascend(state, _SWEEPS, target=target)
        tolerance = rough_tolerance(state.bound)
        if state.bound > target - 1:
            self.moves.ascend(state, _SWEEPS, tolerance / 4, target)
        if state.q <= self.q_limit:
            self.best_by_q.offer(state)
        return state.bound > target + tolerance
