"""The whole search: two initial passes, rounds of local searches on threads, and final ascents."""

from __future__ import annotations

import functools
import operator
import random
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError

import numpy as np

from wgraph.core.fits.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.core.runtime.threads import threaded_map
from wgraph.plugins.fitters.vbem.best_by_q import BestByQ
from wgraph.plugins.fitters.vbem.budget import EFFORTS, adaptive_budget, full_budget, split_tries
from wgraph.plugins.fitters.vbem.local_search import LocalSearch
from wgraph.plugins.fitters.vbem.moves import Moves
from wgraph.plugins.fitters.vbem.state import Problem

#: Local searches in a round. It is fixed, so that results do not depend on the number of threads.
_LOCAL_SEARCHES = 4
#: Where a sweep takes less work than this, threads would only queue for the interpreter.
_THREADED_SWEEP = 35_000
#: The share of the progress that is reported before the final ascents.
_SEARCHING = 0.85
#: The share of perturbations that start around the best Q, where the weight will be.
_NEAR_BEST_Q = 0.6
#: The chance of a restart in place of a perturbation,
_RESTART_CHANCE = 0.015
#: if the budget is more than this many times the work of the initial passes.
_RESTART_BUDGET = 6

_Task = Callable[[LocalSearch], None]


class Search:
    """Answers one request: `partitions` gives the best fit found for each Q."""

    def __init__(self, request: FitRequest) -> None:
        self.request, self.effort = request, EFFORTS[request.effort]
        self.problem = Problem(request.network, request.prior)
        self.q_max = max(request.q_values)
        # One block more than was asked for, so that the last Q too can gain from a merge.
        self.q_limit = min(self.q_max + 1, self.problem.n)
        self.q_min = self.problem.fewest_blocks
        self.known = max((fit.q for fit in request.previous), default=self.q_min)
        self.best_by_q = BestByQ(self.problem)
        self._random = random.Random(request.seed)
        self._searches: Sequence[LocalSearch] = ()
        self._work, self._budget, self._reported = 0.0, self._full_budget(self.q_limit), 0.0
        self._successes = 0
        self._caller, self._stopped = threading.get_ident(), False

    def partitions(self) -> Iterator[Partition]:
        moves = self._moves()
        self.best_by_q.offer(moves.start(np.eye(self.q_min)[self.problem.sides]))
        for fit in self.request.previous:
            self.best_by_q.offer(moves.start(fit.memberships))
        if self.q_max > self.known and self._highest() >= self.known:
            self._explore()
        return self._finish()

    def _explore(self) -> None:
        first, lowest = self.best_by_q.largest_useful_q(), max(self.q_min + 1, self.known - 1)
        tries = split_tries(self.problem, self.effort)
        self._run([
            lambda search: search.split_upwards(first, tries),
            lambda search: search.merge_downwards(lowest),
        ])  # fmt: skip
        initial_work = self._work
        while True:
            highest = self._highest()
            full = self._full_budget(highest)
            adaptive = adaptive_budget(full, self.effort, highest, self._successes)
            # Initial passes over far more Q than the network needs must not use up the budget.
            uncharged = initial_work if self.q_limit > 2 * max(highest, 16) else 0.0
            self._budget = min(full + uncharged, initial_work + adaptive)
            if self._work >= self._budget:
                return
            share = min(full / self.effort.rounds, self._budget - self._work) / _LOCAL_SEARCHES
            q_values = range(lowest, max(lowest, highest) + 1)
            restart = _RESTART_CHANCE if full > _RESTART_BUDGET * initial_work else 0.0
            task = functools.partial(self._perturb, q_values, share, restart)
            self._run([task] * _LOCAL_SEARCHES)

    def _perturb(self, q_values: range, work: float, restart: float, search: LocalSearch) -> None:
        """Perturb best fits, or by the chance `restart` start afresh, until `work` is spent."""
        draw = search.moves.random
        while search.moves.work < work:
            if draw.random() < restart:
                search.merge_downwards(q_values[0])
                continue
            near_best = search.best_by_q.best_q(self.q_max) + draw.randint(-1, 1)
            near_best = max(self.q_min + 1, near_best)
            q = near_best if draw.random() < _NEAR_BEST_Q else draw.choice(q_values)
            search.perturb(q)

    def _highest(self) -> int:
        """The most blocks worth searching at."""
        return min(self.best_by_q.largest_useful_q() + 2, self.q_limit)

    def _full_budget(self, q_max: int) -> float:
        """The work for the numbers of blocks that earlier fits do not cover."""
        budget = functools.partial(full_budget, self.problem, self.effort)
        return max(budget(q_max) - budget(self.known - 1), budget(q_max) / 3)

    def _finish(self) -> Iterator[Partition]:
        """Ascend to convergence, for each Q, from its best fit or the one before it, padded."""
        moves, states = self._moves(), self.best_by_q.states
        best_bound, state = states[self.best_by_q.best_q(self.q_max)].bound, states[self.q_min]
        for q in range(self.q_min, self.q_max + 1):
            start = state.resized(q)
            start.update_parameters()
            found = states.pop(q, start)
            start = found if found.bound >= start.bound else start
            # Fits that will carry no weight need fewer digits.
            precision = 1e-7 if start.bound > best_bound - 20 else 2e-6
            state = start.resized(q)
            tolerance = 1e-5 + precision * abs(start.bound)
            converged = moves.ascend(state, self.effort.final_sweeps, tolerance)
            sweeps = start.sweeps + state.sweeps
            state = state if state.bound >= start.bound else start
            self.request.progress(_SEARCHING + (1 - _SEARCHING) * q / self.q_max)
            if q in self.request.q_values:
                yield Partition(state.tau[:, :q].astype(np.float64), converged, sweeps)

    def _moves(self) -> Moves:
        return Moves(self.problem, self._random.getrandbits(63), self._checkpoint)

    def _run(self, tasks: Sequence[_Task]) -> None:
        """Give each task a local search, and when all are done take their best fits, in order."""
        searches = [LocalSearch(self._moves(), self.best_by_q, self.q_limit) for _ in tasks]
        self._searches = searches
        is_worth_threads = self.problem.sweep_cost(self.q_limit) > _THREADED_SWEEP
        with threaded_map(self.request.threads * is_worth_threads, self._checkpoint) as spread:
            try:
                list(spread(operator.call, tasks, searches))
            except BaseException:
                self._stopped = True
                raise
        self._searches = ()
        for search in searches:
            self._work += search.moves.work
            self._successes += search.successes
            for state in search.best_by_q.states.values():
                self.best_by_q.offer(state)

    def _checkpoint(self) -> None:
        """Stop if the caller was interrupted, and on the caller's thread show progress."""
        if self._stopped:
            raise CancelledError
        if self._searches and threading.get_ident() == self._caller:
            work = self._work + sum(search.moves.work for search in self._searches)
            done = _SEARCHING * min(work / max(self._budget, 1.0), 1.0)
            if done > self._reported + 0.005:
                self._reported = done
                self.request.progress(done)
