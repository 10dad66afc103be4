"""The posterior law of the graphon: at each point (u, v), a mixture of conjugate laws."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from wgraph.core.graphons.block_positions import (
    MAX_TERMS,
    TOLERANCE,
    block_probabilities,
    cell_probabilities,
    directed_cell_probabilities,
    two_mode_cell_probabilities,
)
from wgraph.core.models.posterior import Posterior
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.blas import one_blas_thread
from wgraph.core.runtime.errors import UsageError

_LEAST_WEIGHT = 1e-14  # a lighter fit is left out
_LEAST_SHARE = 1e-9  # and so is a lighter law, from densities and quantiles
_CHUNK_VALUES = 2**23  # about how many floats the arrays for one chunk of points hold
_KNOTS = 1024  # where the components' cdfs are tabulated, to bracket quantiles
_KNOT_LEVELS = np.array([1e-6, 0.02, 0.5, 0.98, 1 - 1e-6])


def midpoints(size: int) -> Floats:
    """The centres of `size` equal parts of the unit interval."""
    return (np.arange(size) + 0.5) / size


class Graphon:
    """The posterior of W(u, v), for one block model or a weighted average of several.

    Blocks are laid along the unit interval by increasing mean degree. In a directed network u is
    the source. In a two-mode network u runs over the rows and v over the columns. For counts, W is
    a rate, and may be above 1. Every method broadcasts its arguments as NumPy does, and is
    deterministic.
    """

    def __init__(self, posteriors: Sequence[Posterior], weights: ArrayLike | None = None) -> None:
        shares = np.ones(len(posteriors)) if weights is None else np.asarray(weights, np.float64)
        valid = shares.shape == (len(posteriors),) and np.all(np.isfinite(shares) & (shares >= 0))
        if not valid or not shares.any():
            raise UsageError("a graphon needs one weight per posterior, none negative, not all 0")
        if len({(p.model, p.directed, p.sides is None) for p in posteriors}) > 1:
            raise UsageError("a graphon's posteriors must all be for the same kind of network")
        kept = np.flatnonzero(shares / shares.sum() >= _LEAST_WEIGHT).tolist()
        self._weights = shares[kept] / shares[kept].sum()
        self._posteriors = [posteriors[i].reordered(posteriors[i].degree_order()) for i in kept]
        cells = [(posterior, posterior.cells) for posterior in self._posteriors]
        self._model = posteriors[0].model
        self._laws = np.hstack([posterior.parameters[:, *index] for posterior, index in cells])
        self._top = self._model.largest  # where every law's cdf is 1, to the last digit
        if np.isinf(self._top):
            eta, zeta = self._laws
            self._top = 2 * float(self._model.quantile(eta, zeta, np.array(1 - 2**-53)).max())
        self._moments = [
            np.stack([p.connectivity[i], p.connectivity[i] ** 2, p.connectivity_variance[i]])
            for p, i in cells
        ]
        self._last: tuple[Floats, Floats] | None = None

    def __repr__(self) -> str:
        return f"<Graphon of {len(self._weights)} fits, most weight on Q = {self.leading.n_blocks}>"

    @property
    def leading(self) -> Posterior:
        """The posterior with the most weight, its blocks in the order that they lie in."""
        return self._posteriors[int(np.argmax(self._weights))]

    def block_chances(self, positions: Floats, axis: int) -> Floats:
        """(positions, Q) the chance that each block of `leading` lies there, on axis 0 or 1."""
        a, sides = self.leading.a, self.leading.sides
        own = np.ones(a.size, np.bool_) if sides is None else sides == axis
        chances = np.zeros((len(positions), a.size))
        chances[:, own] = block_probabilities(a[own], positions)
        return chances

    def mean(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The posterior mean of W(u, v)."""
        return self._mean_and_sd(u, v)[0]

    def sd(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The posterior standard deviation of W(u, v)."""
        return self._mean_and_sd(u, v)[1]

    def pdf(self, x: ArrayLike, u: ArrayLike, v: ArrayLike) -> Any:
        """The posterior density of W(u, v) at x."""
        return self._at_values("pdf", _numbers("x", x), u, v)

    def cdf(self, x: ArrayLike, u: ArrayLike, v: ArrayLike) -> Any:
        """The posterior probability that W(u, v) is at most x."""
        return self._at_values("cdf", _numbers("x", x), u, v)

    def quantile(self, p: ArrayLike, u: ArrayLike, v: ArrayLike) -> Any:
        """The value that W(u, v) stays below with posterior probability p."""
        return self._at_values("quantile", _unit("p", p), u, v)

    def _mean_and_sd(self, u: ArrayLike, v: ArrayLike) -> tuple[Any, Any]:
        points, index = self._distinct_points(u, v)
        last = self._last  # asking for the sd after the mean is free
        if last is None or not np.array_equal(last[0], points):
            last = self._last = (points, self._moments_at(points))
        return last[1][0][index], last[1][1][index]

    def _at_values(self, what: str, values: Floats, u: ArrayLike, v: ArrayLike) -> Any:
        points, index = self._distinct_points(u, v)
        values, index = _broadcast(values, index)
        # Each distinct pair of a point and a value is worked out once, in the order of the points.
        asked, answer_of = np.unique(index.ravel() + 1j * values.ravel(), return_inverse=True)
        answers = self._evaluate(what, points, asked.real.astype(np.intp), asked.imag)
        return answers[answer_of.reshape(index.shape)]

    def _distinct_points(self, u: ArrayLike, v: ArrayLike) -> tuple[Floats, Ints]:
        """The distinct points, sorted, and where each given point is among them.

        Where W is symmetric, each point has its smaller coordinate first.
        """
        first, second = _broadcast(_unit("u", u), _unit("v", v))
        if not self.leading.directed and self.leading.sides is None:
            first, second = np.minimum(first, second), np.maximum(first, second)
        distinct, index = np.unique(np.ravel(first + 1j * second), return_inverse=True)
        return np.column_stack([distinct.real, distinct.imag]), index.reshape(first.shape)

    @one_blas_thread()
    def _moments_at(self, points: Floats) -> Floats:
        """(2, points) the mean and the sd."""
        moments = np.zeros((3, len(points)))
        for chunk in self._chunks(points, max(m.shape[1] for m in self._moments)):
            for of_cells, cells in zip(self._moments, self._cells(points[chunk]), strict=True):
                moments[:, chunk] += of_cells @ cells
        mean, square, within = moments
        return np.array([mean, np.sqrt(within + np.maximum(square - mean * mean, 0.0))])

    def _cells(self, points: Floats) -> Iterator[Floats]:
        """For each fit, the (cells, points) weights of its laws in the mixture."""
        for posterior, weight in zip(self._posteriors, self._weights, strict=True):
            cells = _cells_at(posterior, points[:, 0], points[:, 1], TOLERANCE / weight)
            cells *= weight
            yield cells

    def _chunks(self, points: Floats, values_per_point: int) -> Iterator[slice]:
        per_position = MAX_TERMS * max(posterior.n_blocks for posterior in self._posteriors)
        if np.unique(points).size > max(_CHUNK_VALUES // per_position, 2 * len(points) ** 0.5):
            values_per_point = max(values_per_point, per_position)  # scattered, not a grid
        size = max(_CHUNK_VALUES // values_per_point, 1)
        return (slice(start, start + size) for start in range(0, len(points), size))

    @one_blas_thread()
    def _evaluate(self, what: str, points: Floats, point_of: Ints, values: Floats) -> Floats:
        """The `pdf`, `cdf` or `quantile` of each value, at the point that goes with it."""
        function, answers = getattr(self, f"_{what}"), np.empty(len(values))
        batch = max(_CHUNK_VALUES // max(self._laws.shape[1], _KNOTS), 1)
        for chunk in self._chunks(points, self._laws.shape[1]):
            shares = np.concatenate(list(self._cells(points[chunk])))
            shares[shares < _LEAST_SHARE] = 0.0
            mixture = sparse.csr_array((shares / shares.sum(axis=0)).T)
            first, last = np.searchsorted(point_of, [chunk.start, chunk.stop])
            for start in range(first, last, batch):
                rows = slice(start, min(start + batch, last))
                answers[rows] = function(mixture[point_of[rows] - chunk.start], values[rows])
        return answers

    def _mixed(self, law: Callable[..., Floats], mixture: sparse.csr_array, x: Floats) -> Floats:
        cell, at = mixture.indices, np.repeat(x, np.diff(mixture.indptr))
        terms = mixture.data * law(*self._laws[:, cell], np.clip(at, 0.0, self._model.largest))
        return np.add.reduceat(terms, mixture.indptr[:-1])

    def _pdf(self, mixture: sparse.csr_array, x: Floats) -> Floats:
        outside = (x < 0) | (x > self._model.largest)
        return np.where(outside, 0.0, self._mixed(self._model.pdf, mixture, x))

    def _cdf(self, mixture: sparse.csr_array, x: Floats) -> Floats:
        below = np.minimum(self._mixed(self._model.cdf, mixture, x), 1.0)
        return np.where(x >= self._top, 1.0, below)

    def _quantile(self, mixture: sparse.csr_array, p: Floats) -> Floats:
        from scipy.optimize.elementwise import find_root

        used = np.unique(mixture.indices)
        eta, zeta = self._laws[:, used, None]
        knots = np.unique(self._model.quantile(eta, zeta, _KNOT_LEVELS))
        step = knots.size // min(_KNOTS, p.size + 8) + 1
        knots = np.concatenate([[0.0], knots[::step], [self._top]])
        table = mixture[:, used] @ self._model.cdf(eta, zeta, knots)
        # The margins keep the root inside the bracket, whatever the rounding.
        low = np.maximum((table < p[:, None] * (1 - 1e-12)).sum(axis=1) - 1, 0)
        high = np.minimum((table <= p[:, None] * (1 + 1e-12)).sum(axis=1), knots.size - 1)

        def excess(x: Floats, row: Ints) -> Floats:
            return self._cdf(mixture[row], x) - p[row]

        inner = np.flatnonzero((p > 0) & (p < 1))
        quantiles = np.where(p < 1, 0.0, self._model.largest)
        if inner.size:
            bracket = (knots[low[inner]], knots[high[inner]])
            found = find_root(excess, bracket, args=(inner,), tolerances={"xrtol": 1e-10})
            quantiles[inner] = found.x
        return quantiles


def _cells_at(posterior: Posterior, u: Floats, v: Floats, tolerance: float) -> Floats:
    """(cells, points) the chance that each point lies in each of `posterior.cells`."""
    a, sides = posterior.a, posterior.sides
    if sides is not None:
        return two_mode_cell_probabilities(a[sides == 0], a[sides == 1], u, v)
    on_one_axis = directed_cell_probabilities if posterior.directed else cell_probabilities
    return on_one_axis(a, u, v, tolerance)


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be a number or an array of numbers") from None
    if np.isnan(numbers).any():
        raise UsageError(f"{name} must not be NaN")
    return np.clip(numbers, -1.0, 1e100)  # infinities would spoil arithmetic


def _unit(name: str, values: ArrayLike) -> Floats:
    numbers = _numbers(name, values)
    if np.any((numbers < 0) | (numbers > 1)):
        raise UsageError(f"{name} must lie between 0 and 1")
    return numbers


def _broadcast(first: Any, second: Any) -> tuple[Any, ...]:
    try:
        return np.broadcast_arrays(first, second)
    except ValueError:
        shapes = f"{np.shape(first)} and {np.shape(second)}"
        raise UsageError(f"arguments of shapes {shapes} cannot be broadcast together") from None
