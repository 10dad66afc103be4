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
from wgraph.plugins.estimators.calibrated.tilts import Tilts
from wgraph.plugins.estimators.calibrated.variates import Stream

#: Kernels return after about this much work, so that Ctrl-C is heard.
_WORK_PER_CALL = 3e7
#: The shape of the activities' Gamma law stays between these.
_ACTIVITY_SHAPES = (0.2, 20.0)


def sweep_work(tilts: Tilts, n_blocks: int) -> float:
    """About the nanoseconds that a sweep takes, reckoned from sizes."""
    ties, n_groups = tilts.ties, len(tilts.open)
    per_node = 60 + n_blocks * (12 + n_blocks / 3 + n_groups / 2)
    of_pairs = 30 * len(ties) + 10 * len(tilts.others) + (100 + n_groups) * n_blocks**2
    return 3e4 + ties.n_roles * (ties.network.n_nodes * per_node + of_pairs)


class NullModel:
    """What all the chains on one network share."""

    def __init__(self, tilts: Tilts, degrees: bool) -> None:
        self.tilts, self.ties = tilts, (ties := tilts.ties)
        network, ends = ties.network, np.concatenate([ties.ends, tilts.others]).ravel()
        roles = np.concatenate([ties.roles.ravel(), np.full(tilts.others.size, -1, np.int32)])
        order = np.argsort(ends, kind="stable")
        indptr = np.concatenate([[0], np.cumsum(np.bincount(ends, minlength=network.n_nodes))])
        self.rows = indptr, ends[order ^ 1], roles[order], order >> 1, tilts.groups
        counts = np.array([ties.n_mutual, len(ties) - ties.n_mutual])
        self.typical = (counts + 0.5) / max(network.n_observed, 1) * [1 + network.directed, 1]
        self.activity_shapes = np.zeros((network.fewest_blocks, ties.n_roles))
        if degrees:
            for side in range(network.fewest_blocks):
                self.activity_shapes[side] = _activity_shapes(ties.degrees[ties.sides == side])


class LabelChain:
    """Side s has the blocks from `bounds[s]` up to `bounds[s + 1]`, of which any may be empty."""

    def __init__(self, model: NullModel, stream: Stream) -> None:
        self._model, self._stream = model, stream
        self._weights: Floats = np.ones(model.ties.network.fewest_blocks)
        self._laws = np.zeros((2, 2, 2))

    def restart(self, labels: Ints, bounds: Ints, effects: Floats) -> None:
        """From these labels, under these effects. What the priors have learnt carries over."""
        model, ties, n_blocks = self._model, self._model.ties, int(bounds[-1])
        visible, boosts = model.tilts.exposures(effects)
        self._graph, self._bounds = (*model.rows, visible, boosts), bounds
        self.labels = labels.astype(np.int32)
        self._sizes: Ints = np.bincount(labels, minlength=n_blocks)
        self.activities = _first_activities(ties, labels, model.activity_shapes[ties.sides])
        self._censored = np.empty(len(boosts))
        self.rates, self._log_rates = np.zeros((2, ties.n_roles, n_blocks, n_blocks))
        self._totals = np.empty((len(visible), ties.n_roles, n_blocks))
        calls = int(sweep_work(model.tilts, n_blocks) // _WORK_PER_CALL) + 1
        self._ranges = list(itertools.pairwise(len(labels) * k // calls for k in range(calls + 1)))
        self._redraw_parameters()

    def advance(self, sweeps: int, holds_labels: bool = False) -> None:
        nodes = self._graph, self.labels, self.activities
        rates = self.rates, self._log_rates, self._censored, self._totals
        priors = self._sizes, self._bounds, self._weights, self._model.activity_shapes
        state = (*nodes, *rates, *priors, holds_labels)
        for _ in range(sweeps):
            for start, stop in self._ranges:
                kernels.relabel(*state, self._stream, start, stop)
            self._redraw_parameters()

    def _redraw_parameters(self) -> None:
        totals, stream = self._totals, self._stream
        totals.fill(0)
        sums = totals, np.zeros(self.rates.shape), np.zeros(self.rates.shape)
        state = self._graph, self.labels, self.activities, self.rates, self._censored
        for start, stop in self._ranges:
            kernels.tally(*state, *sums, stream, start, stop)
        seen = (self._graph[-2] @ totals.reshape(len(totals), -1)).reshape(totals.shape)
        rates = self._laws, self.rates, self._log_rates
        kernels.redraw_rates(seen, *sums, self._model.typical, *rates, stream)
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
