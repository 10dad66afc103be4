"""The whole search: two openings, rounds of detours on threads, and the final ascents."""

from __future__ import annotations

import functools
import random
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait

import numpy as np

from wgraph.core.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.plugins.fitters.vbem.budget import EFFORTS, climbing_tries, earned_budget, full_budget
from wgraph.plugins.fitters.vbem.ladder import Ladder
from wgraph.plugins.fitters.vbem.moves import Moves
from wgraph.plugins.fitters.vbem.state import Problem
from wgraph.plugins.fitters.vbem.walker import Walker

#: Walkers in a round. It is fixed, so that results do not depend on the number of threads.
_WALKERS = 4
#: Where a sweep takes less work than this, threads would only queue for the interpreter.
_THREADED_SWEEP = 60_000
#: The share of the progress that is reported before the final ascents.
_SEARCHING = 0.85
#: The share of detours that start around the peak, where the weight will be.
_NEAR_PEAK = 0.6
#: The chance of a fresh start in place of a detour, if the budget holds this many openings.
_RESTART, _AFFORDABLE = 0.015, 6

_Task = Callable[[Walker], None]


class Search:
    def __init__(self, request: FitRequest) -> None:
        self.request, self.effort = request, EFFORTS[request.effort]
        self.problem = Problem(request.network, request.prior)
        self.q_max = max(request.q_values)
        # One block more than was asked for, so that the last Q too can gain from a merge.
        self.top = min(self.q_max + 1, self.problem.n)
        self.known = max((fit.q for fit in request.previous), default=1)
        self.ladder = Ladder(self.problem)
        self._random = random.Random(request.seed)
        self._walkers: Sequence[Walker] = ()
        self._work, self._budget, self._reported = 0.0, self._full_budget(self.top), 0.0
        self._successes = 0
        self._caller, self._stopped = threading.get_ident(), False

    def partitions(self) -> Iterator[Partition]:
        moves = self._moves()
        self.ladder.offer(moves.start(np.ones((self.problem.n, 1))))
        for fit in self.request.previous:
            self.ladder.offer(moves.start(fit.memberships))
        if self.q_max > self.known and self._highest() >= self.known:
            self._explore()
        return self._finish()

    def _explore(self) -> None:
        first, lowest = self.ladder.frontier(), max(2, self.known - 1)
        self._run([
            lambda walker: walker.climb(first, climbing_tries(self.problem, self.effort)),
            lambda walker: walker.descend(lowest),
        ])  # fmt: skip
        opening = self._work
        while True:
            highest = self._highest()
            full = self._full_budget(highest)
            earned = earned_budget(full, self.effort, highest, self._successes)
            # Opening a far wider range than the network needs must not starve the detours.
            excused = opening if self.top > 2 * max(highest, 16) else 0.0
            self._budget = min(full + excused, opening + earned)
            if self._work >= self._budget:
                return
            share = min(full / self.effort.rounds, self._budget - self._work) / _WALKERS
            levels = range(lowest, max(lowest, highest) + 1)
            restart = _RESTART if full > _AFFORDABLE * opening else 0.0
            self._run([functools.partial(self._wander, levels, share, restart)] * _WALKERS)

    def _wander(self, levels: range, work: float, restart: float, walker: Walker) -> None:
        """Take detours, or by the chance `restart` start afresh, until `work` is spent."""
        draw = walker.moves.random
        while walker.moves.work < work:
            if draw.random() < restart:
                walker.descend(levels[0])
                continue
            near_peak = walker.ladder.peak(self.q_max) + draw.randint(-1, 1)
            walker.wander(max(2, near_peak) if draw.random() < _NEAR_PEAK else draw.choice(levels))

    def _highest(self) -> int:
        """The most blocks worth searching at."""
        return min(self.ladder.frontier() + 2, self.top)

    def _full_budget(self, q_max: int) -> float:
        """The work for the numbers of blocks that earlier fits do not cover."""
        budget = functools.partial(full_budget, self.problem, self.effort)
        return max(budget(q_max) - budget(self.known - 1), budget(q_max) / 3)

    def _finish(self) -> Iterator[Partition]:
        """Ascend to convergence, for each Q, from its best fit or the one before it, padded."""
        moves, rungs = self._moves(), self.ladder.rungs
        peak, state = rungs[self.ladder.peak(self.q_max)].bound, rungs[1]
        for q in range(1, self.q_max + 1):
            start = state.resized(q)
            start.weigh()
            found = rungs.pop(q, start)
            start = found if found.bound >= start.bound else start
            # Fits that will carry no weight need fewer digits.
            precision = 1e-7 if start.bound > peak - 20 else 2e-6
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
        """Give each task a walker, and when all are done take their best fits, in order."""
        self._walkers = walkers = [Walker(self._moves(), self.ladder, self.top) for _ in tasks]
        if self.request.threads > 1 and self.problem.sweep_cost(self.top) > _THREADED_SWEEP:
            self._run_in_threads(tasks)
        else:
            for task, walker in zip(tasks, walkers, strict=True):
                task(walker)
        self._walkers = ()
        for walker in walkers:
            self._work += walker.moves.work
            self._successes += walker.successes
            for state in walker.ladder.rungs.values():
                self.ladder.offer(state)

    def _run_in_threads(self, tasks: Sequence[_Task]) -> None:
        with ThreadPoolExecutor(self.request.threads) as pool:
            try:
                running = [pool.submit(*job) for job in zip(tasks, self._walkers, strict=True)]
                while wait(running, timeout=0.1).not_done:
                    self._checkpoint()
            except BaseException:
                self._stopped = True
                raise
        for future in running:
            future.result()

    def _checkpoint(self) -> None:
        """Stop a walker whose caller was interrupted, and on the caller's thread show progress."""
        if self._stopped:
            raise CancelledError
        if self._walkers and threading.get_ident() == self._caller:
            work = self._work + sum(walker.moves.work for walker in self._walkers)
            done = _SEARCHING * min(work / max(self._budget, 1.0), 1.0)
            if done > self._reported + 0.005:
                self._reported = done
                self.request.progress(done)
