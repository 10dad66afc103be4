"""A network laid out for the kernels, with the priors. A run's chains share it."""

from __future__ import annotations

import numpy as np

from wgraph.core.networks.design import node_design
from wgraph.core.networks.dyads import entries
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.distance.leapfrog import Terms
from wgraph.plugins.fitters.distance.pair_kernels import Pairs
from wgraph.plugins.fitters.simd import VECTOR_SIZE, padded

#: The mean and the sd of normal priors on logarithms: of the first axis's scale, of each other
#: axis's over the one before, and of the activities' scale.
FIRST_AXIS, NEXT_AXIS, ACTIVITY = (0.7, 0.7), (-0.2, 0.15), (-0.5, 1.0)
#: Of normal priors. An effect is that of one standard deviation, or of a node's category.
INTERCEPT_SD, EFFECT_SD, TIE_SD, SLOPE_SD, LOG_SHAPE_SD = 6.0, 2.5, 3.0, 1.0, 2.0
_ROWS_AT_ONCE = 128


class Problem:
    """Nodes are in `order`, which puts the smaller side of a two-mode network first."""

    def __init__(self, network: Network, dimensions: int) -> None:
        self.network, self.dimensions, n = network, dimensions, network.n_nodes
        sides = np.zeros(n, np.int8) if network.sides is None else network.sides
        sides = sides if 2 * sides.sum() >= n or not sides.any() else 1 - sides
        self.order = np.argsort(sides, kind="stable")
        self.pairs, self.centres, pair_units = self._pairs(n - int(sides.sum()))
        n_arcs, own = self.pairs.n_arcs, network.node_covariates

        values = node_design(network)[..., self.order] if own else np.empty((0, n_arcs, n))
        is_offset = np.array([each.kind == "offset" for each in own], np.bool_)
        free = [each for each in own if each.kind != "offset"]
        units = np.array([each.unit for each in free])
        design = np.concatenate([np.full((1, n_arcs, n), 0.5), values[~is_offset]])
        design[1:] /= units[:, None, None]
        #: The covariates whose effects are estimated, and the units in which they are held.
        self.free, self.units = [*free, *network.pair_covariates], np.append(units, pair_units)

        scale_of = np.repeat(np.arange(dimensions + n_arcs)[:, None], n, axis=1)
        scale_of[dimensions] += sides[self.order]
        scales = _scale_prior(dimensions, scale_of.max() + 1 - dimensions)
        sds = np.array([INTERCEPT_SD, *[EFFECT_SD] * len(self.free), TIE_SD, SLOPE_SD])
        self.terms = Terms(scale_of, *scales, design, values[is_offset].sum(axis=0), sds**-2.0)
        #: The distinct counts above 0, and how often each occurs.
        self.tally = np.unique(() if network.values is None else network.values, return_counts=True)

    @property
    def step_cost(self) -> float:
        """Of one gradient, in about nanoseconds."""
        pairs, n_rows = self.pairs, len(self.terms.scale_of)
        per_pair = 0.13 * n_rows + pairs.n_arcs * (1.15 + 0.45 * pairs.n_covariates) - 0.25
        n_pairs = int((pairs.table.shape[1] - pairs.starts).sum())
        beyond_cache = 1 + min(self.network.n_nodes / 5000, 0.5)
        return n_pairs * per_pair * beyond_cache + 10 * self.terms.scale_of.size

    def _pairs(self, n_rows: int) -> tuple[Pairs, Floats, Floats]:
        """With the mean and the standard deviation of each covariate, by which it is scaled."""
        network, order, n = self.network, self.order, self.network.n_nodes
        covariates, n_arcs = network.pair_covariates, 1 + network.directed
        table = np.zeros((n_rows, n_arcs, 1 + len(covariates), padded(n)), np.float32)
        table[:, :, 0] = -1
        # Values are first brought near 1, so that single precision holds them.
        bounds = np.array([each.bounds for each in covariates]).reshape(-1, 2)
        centres, units = bounds[:, 0].copy(), np.diff(bounds).ravel().clip(1e-300)
        for start in range(0, n_rows, _ROWS_AT_ONCE):
            rows = np.arange(start, min(start + _ROWS_AT_ONCE, n_rows))
            for arc in range(n_arcs):
                i, j = np.nonzero(rows[:, None] < np.arange(n))
                i, ends = i + start, np.array([order[i + start], order[j]])[:: 1 - 2 * arc]
                seen = ~network.excluded.contains(*ends)
                table[i, arc, 0, j] = np.where(seen, entries(network.value_matrix, *ends), -1)
                for p, each in enumerate(covariates):  # an unobserved arc's matter to its reverse
                    table[i, arc, 1 + p, j] = (each.at(*ends) - centres[p]) / units[p]
        seen = table[:, :, 0] >= 0
        for p in range(len(covariates)):
            values = table[:, :, 1 + p]
            known = values[seen].astype(np.float64) if seen.any() else np.zeros(1)
            mean, sd = known.mean(), known.std() or 1.0
            values[:] = np.nan_to_num((values - mean) / sd)
            centres[p], units[p] = centres[p] + units[p] * mean, units[p] * sd
        firsts = np.arange(1, n + 1) if n_rows == n else np.full(n_rows, n_rows)
        sizes = firsts // VECTOR_SIZE * VECTOR_SIZE, self.dimensions, n_arcs, len(covariates)
        pairs = Pairs(table.reshape(-1, padded(n)), *sizes, network.values is not None)
        return pairs, centres, units


def _scale_prior(n_axes: int, n_activities: int) -> tuple[Floats, Floats]:
    """The mean and the precision of the log scales.

    With a scale of its own, an axis would be either in full use or empty, and chains would seldom
    cross from one to the other. Tied to the one before, axes fade out by degrees.
    """
    means, sds = np.transpose([FIRST_AXIS, *[NEXT_AXIS] * (n_axes - 1), *[ACTIVITY] * n_activities])
    steps = np.eye(len(means)) - np.diag(np.arange(1, len(means)) < n_axes, -1)
    return np.linalg.solve(steps, means).astype(np.float64), steps.T / sds**2 @ steps
