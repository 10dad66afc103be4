"""A Markov chain over the labels, under the block model that matches the null.

A test that conditions on labels is valid when they are a posterior draw under its own null. The
best labels fit the noise, and labels from a model with degrees hide blocks that differ in degree.
"""

from __future__ import annotations

import itertools

import numpy as np

from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.estimators.calibrated import label_kernels as kernels
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.variates import Stream

#: Kernels return after about this much work, so that Ctrl-C is heard.
_WORK_PER_CALL = 3e7
#: The shape of the activities' Gamma law stays between these.
_ACTIVITY_SHAPES = (0.2, 20.0)


def sweep_work(ties: Ties, n_blocks: int) -> float:
    """About the nanoseconds that a sweep takes, reckoned from sizes."""
    per_node = 60 + n_blocks * (12 + n_blocks / 3)
    pairs = len(ties) + len(ties.closed)
    return 2e4 + ties.n_roles * (ties.network.n_nodes * per_node + 30 * pairs + 100 * n_blocks**2)


class NullModel:
    """What all the chains on one network share."""

    def __init__(self, ties: Ties, degrees: bool) -> None:
        self.ties, network = ties, ties.network
        ends = np.concatenate([ties.ends, ties.closed]).ravel()
        roles = np.concatenate([ties.roles.ravel(), np.full(ties.closed.size, -1, np.int32)])
        order = np.argsort(ends, kind="stable")
        indptr = np.concatenate([[0], np.cumsum(np.bincount(ends, minlength=network.n_nodes))])
        mask = network.excluded
        self.graph = indptr, ends[order ^ 1], roles[order], order >> 1, mask.groups, mask.hidden
        counts = np.array([ties.n_mutual, len(ties) - ties.n_mutual])
        self.typical = (counts + 0.5) / max(network.n_observed, 1) * [1 + network.directed, 1]
        self.activity_shapes = np.zeros((network.fewest_blocks, ties.n_roles))
        if degrees:
            for side in range(network.fewest_blocks):
                self.activity_shapes[side] = _activity_shapes(ties.degrees[ties.sides == side])


class LabelChain:
    """Side s has the blocks from `bounds[s]` up to `bounds[s + 1]`, of which any may be empty."""

    def __init__(self, model: NullModel, labels: Ints, bounds: Ints, stream: Stream) -> None:
        ties, n_blocks = model.ties, int(bounds[-1])
        self._model, self._bounds, self._stream = model, bounds, stream
        self.labels = labels.astype(np.int32)
        self._sizes: Ints = np.bincount(labels, minlength=n_blocks)
        self._weights: Floats = np.ones(len(bounds) - 1)
        self._laws = np.zeros((2, 2, 2))
        self._activities = _first_activities(ties, labels, model.activity_shapes[ties.sides])
        self._censored = np.empty(len(ties) + len(ties.closed))
        self._rates, self._log_rates = np.zeros((2, ties.n_roles, n_blocks, n_blocks))
        self._totals = np.empty((len(model.graph[-1]), ties.n_roles, n_blocks))
        calls = int(sweep_work(ties, n_blocks) // _WORK_PER_CALL) + 1
        cuts = np.linspace(0, len(labels), calls + 1).astype(int).tolist()
        self._ranges = list(itertools.pairwise(cuts))
        for _ in range(3):  # so that the first labels are drawn under rates that suit the start
            self._redraw_parameters()

    def advance(self, sweeps: int) -> None:
        nodes = self._model.graph, self.labels, self._activities
        rates = self._rates, self._log_rates, self._censored, self._totals
        priors = self._sizes, self._bounds, self._weights, self._model.activity_shapes
        state = (*nodes, *rates, *priors)
        for _ in range(sweeps):
            for start, stop in self._ranges:
                kernels.relabel(*state, self._stream, start, stop)
            self._redraw_parameters()

    def _redraw_parameters(self) -> None:
        model, stream = self._model, self._stream
        self._totals.fill(0)
        sums = self._totals, np.zeros(self._rates.shape), np.zeros(self._rates.shape)
        state = model.graph, self.labels, self._activities, self._rates, self._censored
        for start, stop in self._ranges:
            kernels.tally(*state, *sums, stream, start, stop)
        rates = self._laws, self._rates, self._log_rates
        kernels.redraw_rates(model.graph[-1], *sums, model.typical, *rates, stream)
        for side, weight in enumerate(self._weights):
            sizes = self._sizes[self._bounds[side] : self._bounds[side + 1]]
            self._weights[side] = kernels.redraw_concentration(weight, sizes, stream)


def _activity_shapes(degrees: Ints) -> Floats:
    """For each role, the Gamma shape that gives degrees their spread, by the method of moments."""
    mean = degrees.mean(axis=0)
    return np.clip(mean**2 / np.maximum(degrees.var(axis=0) - mean, 1e-9), *_ACTIVITY_SHAPES)


def _first_activities(ties: Ties, labels: Ints, shapes: Floats) -> Floats:
    degrees = ties.degrees
    if not shapes.any():
        return np.ones(degrees.shape)
    sums = np.column_stack([np.bincount(labels, column) for column in degrees.T])
    return (shapes + degrees) / (shapes + sums[labels] / np.bincount(labels)[labels, None])
