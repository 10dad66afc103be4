"""Which blocks lie at positions u and v of the unit interval, when proportions are Dirichlet(a).

Cut q is the sum of the proportions of blocks 0 … q, so u lies in one of those blocks exactly when
cut q is above u. One cut is Beta. Two cuts are correlated, and their joint law comes from a series
of Jacobi polynomials, which separates u from v and so makes a grid one matrix product. The series
bounds its own error at each point, and a quadrature takes over wherever that is too large.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, betaln, expit, logit, xlog1py, xlogy

from wgraph.core.runtime.arrays import Floats, Ints

TOLERANCE = 1e-7  #: the error allowed in each joint probability of two cuts
MAX_TERMS = 384
_NEGLIGIBLE = 1e-14  # a cut's tail beyond this is ignored
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(48)
# Squaring the nodes crowds them at the lower end, where the integrand can have a cusp.
_NODES, _NODE_WEIGHTS = ((_ROOTS + 1) / 2) ** 2, _WEIGHTS * (_ROOTS + 1) / 2


def block_probabilities(a: Floats, u: ArrayLike) -> Floats:
    """(len(u), Q): the probability that each position lies in each block."""
    above = _cuts_above(*_cut_shapes(a), np.ravel(np.asarray(u, dtype=np.float64)))
    return np.maximum(np.diff(above, axis=0, prepend=0.0, append=1.0), 0.0).T


def cell_probabilities(a: Floats, u: Floats, v: Floats, tolerance: float = TOLERANCE) -> Floats:
    """(cells, points): the probability that u lies in block q and v in block l, for u ≤ v.

    Cells are the pairs q ≤ l, in the order of `np.triu_indices`.
    """
    n_blocks = a.size
    if n_blocks == 1:
        return np.ones((1, u.size))
    cuts = _Cuts(a, u, v, tolerance)
    cells = np.empty((n_blocks * (n_blocks + 1) // 2, u.size))
    # Row l of `joint` is P(block at u ≤ q, block at v ≤ l), for the current q and each l ≥ q.
    joint, start = np.zeros((n_blocks, u.size)), 0
    for q in range(n_blocks):
        current = cuts.both_above(q)
        in_block = current - joint[q:]
        cells[start] = in_block[0]
        np.subtract(in_block[1:], in_block[:-1], out=cells[start + 1 : start + n_blocks - q])
        joint[q:], start = current, start + n_blocks - q
    cells *= cells >= _NEGLIGIBLE
    cells /= cells.sum(axis=0)
    return cells


def directed_cell_probabilities(a: Floats, u: Floats, v: Floats, tolerance: float) -> Floats:
    """(Q², points): as `cell_probabilities`, for any u and v and every pair (q, l), row by row."""
    upper = cell_probabilities(a, np.minimum(u, v), np.maximum(u, v), tolerance)
    cells, (low, high) = np.zeros((a.size, a.size, u.size)), np.triu_indices(a.size)
    cells[low, high] = upper * (u <= v)
    cells[high, low] += upper * (u > v)
    return cells.reshape(a.size**2, u.size)


def two_mode_cell_probabilities(rows: Floats, columns: Floats, u: Floats, v: Floats) -> Floats:
    """(row blocks × column blocks, points), row by row, where each axis has its own Dirichlet."""

    def on_axis(a: Floats, positions: Floats) -> Floats:
        distinct, index = np.unique(positions, return_inverse=True)
        return block_probabilities(a, distinct).T[:, index]

    cells = on_axis(rows, u)[:, None] * on_axis(columns, v)
    return cells.reshape(rows.size * columns.size, u.size)


def _cut_shapes(a: Floats) -> tuple[Floats, Floats]:
    """The two Beta parameters of each of the Q − 1 cuts."""
    return np.cumsum(a)[:-1], np.cumsum(a[::-1])[::-1][1:]


def _cuts_above(left: Floats, right: Floats, positions: Floats) -> Floats:
    """(cuts, positions): the probability that the cut is above the position."""
    above = 1.0 - betainc(left[:, None], right[:, None], positions)
    above[above < _NEGLIGIBLE] = 0.0
    above[above > 1.0 - _NEGLIGIBLE] = 1.0
    return above


@dataclass(frozen=True)
class _Expansion:
    """The event "the cut is above x" in the cut's orthonormal polynomials, where it is in doubt."""

    positions: slice  #: of the sorted distinct positions
    coefficients: Floats  #: (terms, positions)
    remainder: Floats  #: (terms + 1, positions): the norm of what the first k terms leave out


class _Cuts:
    """The joint law of the cuts at some pairs of positions."""

    def __init__(self, a: Floats, u: Floats, v: Floats, tolerance: float) -> None:
        self.a, self.u, self.v, self.tolerance = a, u, v, tolerance
        self.left, self.right = _cut_shapes(a)
        positions, index = np.unique(np.concatenate([u, v]), return_inverse=True)
        self.u_index, self.v_index = index[: u.size], index[u.size :]
        # Monotone despite rounding, so that each cut is in doubt on one run of positions.
        above = np.minimum.accumulate(_cuts_above(self.left, self.right, positions), axis=1)
        with_last = np.vstack([above, np.ones(positions.size)])
        self.above_u, self.above_v = with_last[:, self.u_index], with_last[:, self.v_index]
        # Correlation k between cuts q < l is exp(strength[q, k] − strength[l, k]).
        k = np.arange(MAX_TERMS + 1)
        self.strength = np.cumsum(np.log((self.left[:, None] + k) / (self.right[:, None] + k)), 1)
        self.strength /= 2
        terms = max((self._terms(q, q + 1) for q in range(a.size - 2)), default=0)
        # Where a cut is nearly certain, taking it as independent of the others is near enough.
        in_doubt = np.where(np.minimum(above, 1.0 - above) > tolerance, above, 0.0)
        self.expansions = _expansions(self.left, self.right, positions, in_doubt, terms)

    def both_above(self, q: int) -> Floats:
        """(Q − q, points): P(cut q > u and cut l > v) for l = q … Q − 1. The last cut is 1."""
        joint = self.above_u[q] * self.above_v[q:]
        joint[0] = self.above_v[q]
        if q < self.a.size - 2:
            points = _within(self.u_index, self.expansions[q].positions).nonzero()[0]
            v_index = self.v_index[points]
            for other in range(q + 1, self.a.size - 1):
                in_doubt = points[_within(v_index, self.expansions[other].positions)]
                if in_doubt.size:
                    joint[other - q, in_doubt] = self._correlated(q, other, in_doubt)
        return joint

    def _terms(self, q: int, other: int) -> int:
        """How many terms reach the tolerance everywhere, since a remainder is at most 1/2."""
        decay = self.strength[other, :MAX_TERMS] - self.strength[q, :MAX_TERMS]
        return int(np.searchsorted(decay, -np.log(4 * self.tolerance)))

    def _correlated(self, q: int, other: int, points: Ints) -> Floats:
        first, second, terms = self.expansions[q], self.expansions[other], self._terms(q, other)
        correlations = np.exp(self.strength[q, : terms + 1] - self.strength[other, : terms + 1])
        i = self.u_index[points] - first.positions.start
        j = self.v_index[points] - second.positions.start
        scaled = first.coefficients[:terms] * correlations[:-1, None]
        if scaled.shape[1] * second.coefficients.shape[1] < 50 * points.size:
            covariance = (scaled.T @ second.coefficients[:terms])[i, j]
        else:
            covariance = np.einsum("kp,kp->p", scaled[:, i], second.coefficients[:terms, j])
        above_u, above_v = self.above_u[q, points], self.above_v[other, points]
        # Positively dependent events bound their own joint probability.
        least, most = above_u * above_v, np.minimum(above_u, above_v)
        joint = least + covariance
        error = correlations[-1] * first.remainder[terms, i] * second.remainder[terms, j]
        rough = np.minimum(error, most - least) > self.tolerance
        if rough.any():
            gap, at = self.a[q + 1 : other + 1].sum(), points[rough]
            both_below = _both_below(self.left[q], gap, self.right[other], self.u[at], self.v[at])
            joint[rough] = both_below + above_u[rough] + above_v[rough] - 1.0
        return np.clip(joint, least, most)


def _within(index: Ints, span: slice) -> np.ndarray:
    return (index >= span.start) & (index < span.stop)


def _expansions(
    left: Floats, right: Floats, positions: Floats, above: Floats, terms: int
) -> list[_Expansion]:
    """By the Jacobi differential equation, coefficient k at x is a multiple of the density of
    Beta(left + 1, right + 1) times its orthonormal polynomial k − 1, so it obeys their recurrence.
    Positions at which `above` is 0 are left out.
    """
    cut, position = np.nonzero(above)
    x, total = positions[position], left[0] + right[0]
    n, s = np.arange(terms + 1)[:, None], total + 2.0
    centre = 0.5 + (left - right) * (s - 2) / (2 * (2 * n + s - 2) * (2 * n + s))
    n = n + 1
    step = n * (n + left) * (n + right) * (n + s - 2) / ((2 * n + s - 1) * (2 * n + s - 3))
    step = np.sqrt(step) / (2 * n + s - 2)
    values = np.empty((terms + 1, x.size))
    log_scale = np.log(left * right / (total * (total + 1))) / 2 - betaln(left + 1, right + 1)
    values[0] = np.exp(xlogy(left[cut], x) + xlog1py(right[cut], -x) + log_scale[cut])
    back = np.zeros(x.size)
    for k in range(terms - 1):
        step_here = step[k][cut]
        values[k + 1] = ((x - centre[k][cut]) * values[k] - back) / step_here
        back = step_here * values[k]
    values = values[:terms] / np.sqrt(n * (n + total - 1))[:terms]

    left_out = np.zeros((terms + 1, x.size))
    np.cumsum(values * values, axis=0, out=left_out[1:])
    variance = above[cut, position] * (1.0 - above[cut, position])
    remainder = np.sqrt(np.maximum(variance - left_out, 0.0))
    ends = np.searchsorted(cut, np.arange(left.size + 1))
    expansions = []
    for start, stop in pairwise(ends):
        first = position[start] if stop > start else 0
        span = slice(first, first + stop - start)
        expansions.append(_Expansion(span, values[:, start:stop], remainder[:, start:stop]))
    return expansions


def _both_below(left: float, gap: float, right: float, u: Floats, v: Floats) -> Floats:
    """P(X ≤ u, Y ≤ v) for (X, Y − X, 1 − Y) ~ Dirichlet(left, gap, right) and 0 < u ≤ v < 1.

    X / Y is Beta(left, gap) whatever Y is. The integral over Y runs on the logit scale, where its
    density is bounded, and only where both laws are in doubt, so that a narrow one is not missed.
    """
    tails = np.array([1e-10, 1 - 1e-10])
    ratio_low, ratio_high = np.maximum(betaincinv(left, gap, tails), 1e-300)
    low, high = betaincinv(left + gap, right, tails)
    start = np.minimum(np.maximum(u / ratio_high, low), v)
    stop = np.maximum(np.minimum(np.minimum(u / ratio_low, high), v), start)
    width = logit(stop) - logit(start)
    z = logit(start)[:, None] + width[:, None] * _NODES
    y = expit(z)
    density = np.exp((left + gap + right) * np.log(y) - right * z - betaln(left + gap, right))
    integrand = density * betainc(left, gap, np.minimum(u[:, None] / y, 1.0))
    return betainc(left + gap, right, start) + width * (integrand @ _NODE_WEIGHTS)
