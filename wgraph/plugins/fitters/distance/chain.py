"""One chain: paths that move everything at once, and draws of the scales given the nodes.

The paths hold a node as a score times a scale, which mixes well where the data say little. The
draws hold the node fixed, which mixes well where they say much (Yu and Meng 2011).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.distance.leapfrog import Path, travel
from wgraph.plugins.fitters.distance.pair_kernels import Room
from wgraph.plugins.fitters.distance.problem import LOG_SHAPE_SD, Problem
from wgraph.plugins.fitters.kernel_inputs import Singles
from wgraph.plugins.fitters.simd import aligned_rows

#: The mean number of leapfrog steps in a path, and the share of paths that should be taken.
STEPS, ACCEPTANCE = 32, 0.75
_WORK_AT_ONCE = 2e8


@dataclass(frozen=True)
class Draw:
    sweep: int
    nodes: Singles  #: (D + A, n) positions, and activities that include the intercept
    coefficients: Floats
    shape: float
    log_likelihood: float


class Chain:
    """A sweep is one path and then those draws. The first `tuning` sweeps also tune the paths."""

    def __init__(self, problem: Problem, tuning: int, rng: np.random.Generator) -> None:
        self._problem, self._tuning, self._rng, terms = problem, tuning, rng, problem.terms
        self._ends = np.cumsum([terms.scale_of.size, len(terms.scale_means)])
        size, width = self._ends[-1] + len(terms.precisions), problem.pairs.table.shape[1]
        self._room = Room(*(aligned_rows(k, width) for k in [len(terms.scale_of) + 1] * 2 + [3]))
        own, shared = terms.scale_of.size, size - terms.scale_of.size
        shapes = [size] * 3 + [own, (shared, shared)] * 2 + [len(terms.scale_means)]
        self._path = Path(*map(np.zeros, shapes))
        self.point, self.shape = np.zeros(size), 1.0
        scores, self.log_scales, self.coefficients = np.split(self.point, self._ends)
        self.scores = scores.reshape(terms.scale_of.shape)
        self.step_size, self.shape_step = 0.1, 0.2
        self._set_masses(np.ones(own), np.eye(shared))
        self.sweeps, self.kept = 0, list[Draw]()
        self._stops: Sequence[int] = ()

    def start_at(self, positions: Floats) -> None:
        problem, network, n_axes = self._problem, self._problem.network, len(positions)
        degrees = network.degrees[problem.order] + 1.0
        activities = np.log(degrees) + 0.2 * self._rng.standard_normal(self.scores[n_axes:].shape)
        values = np.vstack([positions, activities - activities.mean()])
        self.log_scales[problem.terms.scale_of[:, [0, -1]]] = np.log(values.std(axis=1))[:, None]
        self.scores[:] = values / self._scales
        first, second = self._rng.integers(network.n_nodes, size=(2, 2000))
        gaps = np.linalg.norm(positions[:, first] - positions[:, second], axis=0)
        odds = np.exp(values[-1, first] + values[-1, second] - gaps)[first != second].mean()
        self.coefficients[0] = math.log((network.n_edges + 1) / (network.n_observed + 1) / odds)
        own, shared = 1 + self._scales**2 * degrees / 8, np.eye(len(self._shared_mass))
        self._set_masses(own.ravel(), (1 + network.n_edges) * shared)

    def aim_for(self, stops: Sequence[int]) -> None:
        self._stops, self.kept = stops, [draw for draw in self.kept if draw.sweep in stops]

    def advance(self) -> bool:
        """Go a little way towards the last stop. Returns whether there is further to go."""
        at_once = int(_WORK_AT_ONCE / sweep_cost(self._problem)) + 1
        for _ in range(min(self._stops[-1] - self.sweeps, at_once)):
            self.sweep()
            if self.sweeps in self._stops:
                self.kept.append(self.draw())
        return self.sweeps < self._stops[-1]

    def sweep(self) -> None:
        chance = self._follow_path()
        self._draw_scales()
        if len(self._problem.terms.design) > 1 or self._problem.network.directed:
            self._draw_node_effects()
        is_taken = self._problem.pairs.has_counts and self._move_shape()
        self.sweeps += 1
        if self.sweeps <= self._tuning:
            self._tune(chance, is_taken)

    def draw(self) -> Draw:
        likelihood = self._likelihood()
        nodes = self._room.nodes[:-1, : self._problem.network.n_nodes].copy()
        nodes[self._problem.dimensions :] += math.log(self.shape) / 2
        return Draw(self.sweeps, nodes, self.coefficients.copy(), self.shape, likelihood)

    @property
    def _scales(self) -> Floats:
        return np.exp(self.log_scales)[self._problem.terms.scale_of]

    def _travel(self, size: float, n_steps: int) -> tuple[float, float]:
        self._path.point[:] = self.point
        given = self._problem.pairs, self._problem.terms, self._room, self._path
        return travel(*given, self.shape, size, n_steps)

    def _likelihood(self) -> float:
        counts, times = self._problem.tally
        ways = gammaln(counts + self.shape) - gammaln(self.shape) - gammaln(counts + 1)
        return self._travel(0.0, 0)[1] + float(times @ ways)

    def _follow_path(self) -> float:
        path, (length, size, luck) = self._path, self._rng.random(3)
        noise = np.split(self._rng.standard_normal(len(self.point)), self._ends[:1])
        path.momentum[:] = np.append(noise[0] * self._roots[0], self._roots[1] @ noise[1])
        path.squares[:] = path.shared_squares[:] = 0.0
        n_steps = round(STEPS * (0.5 + length))
        # Now and then a short step gets out of a place that is stiffer than those it was tuned on.
        gain = self._travel(self.step_size * (0.4 + 0.8 * math.sqrt(size)), n_steps)[0]
        chance = math.exp(min(gain, 0.0)) if math.isfinite(gain) else 0.0
        if luck < chance:
            self.point[:] = path.point
            if self.sweeps < 0.8 * self._tuning:
                self._weigh(n_steps + 1)
        return chance

    def _weigh(self, n_points: int) -> None:
        """The mean squared gradient is the mean curvature, which is the mass that suits it."""
        own, shared = self._path.squares / n_points, self._path.shared_squares / n_points
        own, old = own.clip(0.5, 4 * self._mass), self._shared_mass
        shared += np.diag(0.002 * shared.diagonal() + 0.05)
        shared *= min(4 * old.trace() / shared.trace(), 1.0)
        share = max(0.2 - self.sweeps / self._tuning / 3, 0.05)
        self._set_masses(self._mass + share * (own - self._mass), old + share * (shared - old))

    def _set_masses(self, own: Floats, shared: Floats) -> None:
        self._mass, self._shared_mass = own, shared
        self._roots = np.sqrt(own), np.linalg.cholesky(shared)
        self._path.mobility[:], self._path.shared_mobility[:] = 1 / own, np.linalg.inv(shared)

    def _tune(self, chance: float, is_shape_taken: bool) -> None:
        rate = 0.6 - 0.55 * min(self.sweeps / self._tuning / 0.85, 1.0)
        self.step_size = min(self.step_size * math.exp(rate * (chance - ACCEPTANCE)), 0.5)
        self.shape_step = min(self.shape_step * math.exp(rate * (is_shape_taken - 0.4)), 4.0)
        if self.sweeps < 0.6 * self._tuning:
            self._sort_axes()

    def _sort_axes(self) -> None:
        """Widest first. The prior favours that order, but paths are slow to reach it."""
        order = np.argsort(-self.log_scales[: self._problem.dimensions])
        masses = self._mass.reshape(self.scores.shape)
        for values in (self.scores, self.log_scales, masses):
            values[: len(order)] = values[order]
        self._set_masses(masses.ravel(), self._shared_mass)

    def _draw_scales(self) -> None:
        """Proposed from the likelihood of the nodes' values, and accepted by the prior."""
        terms, which = self._problem.terms, self._problem.terms.scale_of.ravel()
        squares = np.bincount(which, self.scores.ravel() ** 2)
        change = np.log(squares / self._rng.chisquare(np.bincount(which))) / 2
        halfway = self.log_scales + change / 2 - terms.scale_means
        if self._rng.standard_exponential() > change @ terms.scale_precisions @ halfway:
            self.log_scales += change
            self.scores /= np.exp(change)[terms.scale_of]

    def _draw_node_effects(self) -> None:
        """Given the nodes' whole activities, these are the coefficients of normal regressions."""
        terms, n_axes = self._problem.terms, self._problem.dimensions
        scores, scales, design = self.scores[n_axes:], self._scales[n_axes:], terms.design.copy()
        design[:, 1:] -= self.coefficients[-1] * design[:, :1]
        self._regress(
            slice(len(design)), scores.ravel(), (design / scales).reshape(len(design), -1)
        )
        if len(scores) == 2:
            self._regress(slice(-1, None), scores[1], scores[:1] * scales[0] / scales[1])

    def _regress(self, which: slice, residuals: Floats, design: Floats) -> None:
        old, precisions = self.coefficients[which], self._problem.terms.precisions[which]
        root = np.linalg.cholesky(design @ design.T + np.diag(precisions))
        half = np.linalg.solve(root, design @ residuals - precisions * old)
        change = np.linalg.solve(root.T, half + self._rng.standard_normal(len(old)))
        old += change
        residuals -= change @ design

    def _move_shape(self) -> bool:
        def density() -> float:
            return self._likelihood() - (math.log(self.shape) / LOG_SHAPE_SD) ** 2 / 2

        old, before = self.shape, density()
        self.shape *= math.exp(self.shape_step * self._rng.standard_normal())
        is_taken = -self._rng.standard_exponential() < density() - before
        self.shape = self.shape if is_taken else old
        return bool(is_taken)


def sweep_cost(problem: Problem) -> float:
    """In about nanoseconds."""
    return (STEPS + 3 + 4 * problem.pairs.has_counts) * problem.step_cost + 100_000
