"""The ways to get from one fit to another: ascend, split, merge, dissolve, anneal, start afresh."""

from __future__ import annotations

import functools
import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.simd import padded
from wgraph.plugins.fitters.spectral.embedding import rough_embed
from wgraph.plugins.fitters.spectral.kmeans import rough_cluster
from wgraph.plugins.fitters.vbem import annealing, ascent, splitting
from wgraph.plugins.fitters.vbem.state import Problem, State

#: A split or a merge concerns the nodes with more than this share in the block.
_LEAST_SHARE = 0.1
_LOCAL_SWEEPS = 3
#: Annealing ends at the first temperature. Its result is the mean of the labels below the second.
_FINAL_TEMPERATURE, _TALLY_BELOW = 0.7, 0.9
# In units of work: the cost of calling kernels, and the most that one call may take.
_CALL_COST, _LONGEST_CALL = 10_000, 2e8
_BETWEEN_CHECKPOINTS = 2e6


def rough_tolerance(bound: float) -> float:
    """A gain in the bound too small to pursue while fits are still being compared."""
    return 0.02 + 2e-5 * abs(bound)


def _update_cost(q: int) -> float:
    return 1000 + 25 * q * q


def _within_sides(gains: Floats, state: State) -> int:
    """Rule out merges across the sides, and make the rest comparable. Returns how many remain."""
    sides, penalty = state.sides, state.problem.side_penalty
    for side, q in enumerate(np.bincount(sides).tolist()):
        gains[sides == side] += penalty(side, max(q - 1, 1)) - penalty(side, q)
    gains[sides[:, None] != sides] = -np.inf
    return int(np.isfinite(gains).sum())


class Moves:
    """Makes moves with one stream of random numbers, and counts the work that they take.

    Work is reckoned from sizes and never from a clock, so that a seed decides the result.
    `checkpoint` is called between kernels; it may raise to stop the work.
    """

    def __init__(self, problem: Problem, seed: int, checkpoint: Callable[[], None]) -> None:
        self.problem = problem
        self.random = random.Random(seed)
        self.work = 0.0
        self._checkpoint, self._next_checkpoint = checkpoint, 0.0
        self._sweep_cost = functools.cache(problem.sweep_cost)

    def start(self, shares: np.ndarray) -> State:
        """A state from (n, q) memberships."""
        state = State.of(self.problem, shares)
        state.update_parameters()
        self._spend(state.q, 1.5)
        return state

    def spectral_starts(self, q_max: int) -> Iterator[State]:
        """A state with the number of blocks that the spectrum shows, then one with `q_max`."""
        rng = np.random.default_rng(self.random.getrandbits(63))
        spend = functools.partial(self._spend, q_max)
        problem, n_sides = self.problem, self.problem.fewest_blocks
        points, shown = rough_embed(problem.rows, -(-q_max // n_sides), rng, spend)
        # A directed node has two rows, whose coordinates are taken in turn.
        points = points.reshape(problem.n, problem.directions, -1).swapaxes(1, 2)
        shown *= n_sides
        for q, tries in [(shown, 4), (q_max, 1)] if n_sides < shown < q_max else [(q_max, 1)]:
            labels = np.empty(problem.n, np.intp)
            for side in range(n_sides):
                own, size = problem.sides == side, (q + n_sides - 1 - side) // n_sides
                coordinates = points[own, :size].reshape(problem.side_sizes[side], -1)
                labels[own] = side + n_sides * rough_cluster(coordinates, size, rng, tries)
            yield self.start(np.eye(q, dtype=np.float32)[labels])

    def ascend(
        self,
        state: State,
        max_sweeps: int,
        tolerance: float | None = None,
        target: float = -math.inf,
        nodes: Ints | None = None,
    ) -> bool:
        """Sweep `nodes`, or all, until the bound gains less than `tolerance`. Says if it did."""
        problem, q, whole = self.problem, state.q, nodes is None
        nodes = problem.nodes if nodes is None else nodes
        tolerance = rough_tolerance(state.bound) if tolerance is None else tolerance
        at_once = max(1, int(_LONGEST_CALL / self._sweep_cost(q)))
        previous, streak = state.blank_weights(), 0
        while max_sweeps and streak >= 0:
            state.bound, sweeps, streak = ascent.ascend(
                problem.graph, problem.prior, state.tau, state.entropy, state.cells, state.seen,
                q, nodes, min(max_sweeps, at_once), tolerance, target, previous, streak,
            )  # fmt: skip
            max_sweeps -= sweeps
            state.sweeps += sweeps if whole else 0
            self.work += sweeps * _update_cost(q)
            self._spend(q, sweeps * len(nodes) / problem.n)
        return streak == ascent.CONVERGED

    def split(self, state: State, tries: int) -> State:
        """The best of several states with one block more, each tried on that block's nodes only."""
        blocks = [block for block, size in enumerate(state.sizes.tolist()) if size > 1.5]
        self.random.shuffle(blocks)
        keys = (self._by_degree, self._by_links, self._by_shared_neighbours, self._by_spectrum)
        first_key, best = self.random.randrange(len(keys)), None
        for attempt in range(tries if blocks else 0):
            lap, place = divmod(attempt, len(blocks))
            block = blocks[place]
            nodes = state.members(block, _LEAST_SHARE)
            if len(nodes) < 2:
                continue
            key = keys[(first_key + lap + place) % len(keys)](state, block, nodes)
            moved = nodes[key > splitting.cut(key)]
            if 0 < len(moved) < len(nodes):
                trial = state.resized(state.q + 1)
                trial.transfer(moved, block, state.q)
                self._spend(trial.q, 0.1 + len(moved) / self.problem.n, calls=3)
                best = self._better(best, trial, nodes, _LOCAL_SWEEPS)
        if best is None:
            best = state.resized(state.q + 1)
            best.update_parameters()
            self._spend(best.q, 0.1)
        return best

    def merge(self, state: State, tries: int, passed_over: int = 0) -> State:
        """The best of the most promising states with one block fewer, after the first few."""
        q, best = state.q, None
        gains = ascent.merge_gains(self.problem.prior, state.tau, state.cells, state.seen, q)
        self.work += 15 * self.problem.directions * q**3
        self._spend(q, 0.5, calls=2)
        gains[np.tri(q, dtype=np.bool_)] = -np.inf
        n_merges = _within_sides(gains, state) if self.problem.prior.two_mode else q * (q - 1) // 2
        ranked = np.argsort(-gains, axis=None, kind="stable")[:n_merges]
        for pair in ranked[: passed_over + tries][-tries:].tolist():
            kept, dropped = divmod(pair, q)
            trial, moved = state.resized(q), state.members(dropped)
            trial.transfer(moved, dropped, kept)
            trial = trial.without(dropped)
            self._spend(q, 0.1 + 2 * len(moved) / self.problem.n, calls=3)
            best = self._better(best, trial, trial.members(kept, _LEAST_SHARE), _LOCAL_SWEEPS - 1)
            if best.bound > state.bound:
                break
        assert best is not None, "one block cannot be merged"
        return best

    def dissolve(self, state: State, tries: int) -> State:
        """The best of several states with one block fewer, its nodes reassigned one by one."""
        best, sides = None, state.sides.tolist()
        blocks = [block for block, side in enumerate(sides) if sides.count(side) > 1]
        for block in self.random.sample(blocks, min(tries, len(blocks))):
            trial, nodes = state.resized(state.q), state.members(block)
            concerned = state.members(block, _LEAST_SHARE)
            trial.evict(nodes, block)
            trial = trial.without(block)
            self._spend(state.q, 0.1 + 2 * len(nodes) / self.problem.n, calls=3)
            best = self._better(best, trial, concerned, _LOCAL_SWEEPS - 1)
        assert best is not None, "there must be at least one try"
        return best

    def anneal(self, state: State, heat: float, sweeps: int) -> State:
        """A state made by cooling this one's likeliest labels from the temperature `heat`."""
        problem, q = self.problem, state.q
        labels, tally = state.tau.argmax(axis=1), np.zeros((problem.n, padded(q)), np.float32)
        temperatures = heat * (_FINAL_TEMPERATURE / heat) ** (np.arange(1, sweeps + 1) / sweeps)
        score_cost = 20 + 4 * problem.directions * q
        at_once = max(1, int(_LONGEST_CALL / (problem.n * q * score_cost + problem.sweep_cost(q))))
        for first in range(0, sweeps, at_once):
            self.work += score_cost * annealing.anneal(
                problem.graph, problem.prior, problem.log_gammas, labels, state.sides,
                temperatures[first : first + at_once], self.random.getrandbits(63),
                tally, _TALLY_BELOW,
            )  # fmt: skip
            self._spend(q, 1.0, calls=2)
        return self.start(tally[:, :q])

    def _better(self, best: State | None, trial: State, nodes: Ints, sweeps: int) -> State:
        self.ascend(trial, sweeps, target=best.bound if best else -math.inf, nodes=nodes)
        return best if best and best.bound >= trial.bound else trial

    def _by_degree(self, state: State, block: int, nodes: Ints) -> Floats:
        if self.problem.directions > 1:
            nodes = 2 * nodes + self.random.randrange(2)
        return self.problem.totals[nodes]

    def _by_links(self, state: State, block: int, nodes: Ints) -> Floats:
        """Edges to one block, more likely one that this block has many edges to."""
        edges = state.edges_with(block)
        (column,) = self.random.choices(range(len(edges)), (np.abs(edges) ** 0.5 + 1e-9).tolist())
        direction, toward = divmod(column, state.q)
        rows = 2 * nodes + direction if self.problem.directions > 1 else nodes
        key = np.zeros(len(nodes))
        splitting.count_links(self.problem.graph, state.tau, rows, toward, key)
        self._spend(1, len(nodes) / self.problem.n)
        return key

    def _by_shared_neighbours(self, state: State, block: int, nodes: Ints) -> Floats:
        """Neighbours shared with one node."""
        key = np.zeros(len(nodes))
        key[self.random.randrange(len(nodes))] = 1
        return self._diffused(nodes, key, self.random.randint(1, 3))

    def _by_spectrum(self, state: State, block: int, nodes: Ints) -> Floats:
        """The way in which the nodes' neighbours differ most."""
        noise = np.frombuffer(self.random.randbytes(len(nodes)), np.int8)
        return self._diffused(nodes, noise.astype(np.float64), 8)

    def _diffused(self, nodes: Ints, key: Floats, steps: int) -> Floats:
        """A directed node's two rows start each step with the sum of their keys."""
        problem, directed = self.problem, self.problem.directions > 1
        rows = np.add.outer(2 * nodes, (0, 1)).ravel() if directed else nodes
        fixed = problem.row_graph, problem.totals, problem.mean_total, rows
        for _ in range(steps):
            key = key.repeat(2) if directed else key
            splitting.diffuse(*fixed, key, np.zeros(len(problem.totals)))
            key = key[::2] + key[1::2] if directed else key
            self._spend(1, len(nodes) / problem.n, calls=0.2)
        return key

    def _spend(self, q: int, sweeps: float, calls: float = 1) -> None:
        self.work += calls * _CALL_COST + _update_cost(q) + sweeps * self._sweep_cost(q)
        if self.work >= self._next_checkpoint:
            self._next_checkpoint = self.work + _BETWEEN_CHECKPOINTS
            self._checkpoint()
