"""The posterior of the graphon from posterior draws.

A draw lays its nodes along the unit interval and gives them Dirichlet(1, …, 1) widths, which makes
it a surface with a Gamma law for the rate at each point. The posterior is the mixture of these.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wgraph.core.fits.bursts import DISPERSION
from wgraph.core.fits.draws import Draws, overlaps
from wgraph.core.fits.fit import Fit, mixture_of
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.graphons.graphon import Graphon, midpoints
from wgraph.core.graphons.rate_mixture import RateMixture
from wgraph.core.graphons.smoothing import Correction, fit_correction
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints, Singles
from wgraph.core.runtime.blas import one_blas_thread

_SURFACES = 480  # at least so many: each draw is given as many sets of widths as that takes
_MOST_WIDTHS = 2**22  # surfaces of a large network share their sets of widths
_CHUNK_VALUES = 2**17
_TRIAL_POINTS = 24
#: Nodes are laid out by block if that leaves at most the first share of the posterior variance,
#: or if the order by degree blurs away more variation than it shows.
_SHARPER = 0.75


def graphon_of(network: Network, fits: Sequence[Fit], weights: ArrayLike) -> Graphon:
    """The graphon of an average of fits: that of their draws, if they have draws."""
    shares = np.asarray(weights, dtype=np.float64)
    if isinstance(model := mixture_of(fits, shares), SampledMixture):
        return SampledGraphon(network, model, fits[int(np.argmax(shares))])
    return Graphon([fit.posterior for fit in fits], shares)


class SampledGraphon(Graphon):
    """Nodes lie by increasing expected degree, as the paper has them.

    Where blocks have much the same degrees, that order shuffles them, and the average blurs. Then
    the consensus blocks lie by increasing mean degree, and the nodes within each by their own.
    """

    def __init__(self, network: Network, model: SampledMixture, best: Fit) -> None:
        super().__init__([best.posterior])
        self._consensus = best.labels
        sides = np.zeros(network.n_nodes, np.int8) if network.sides is None else network.sides
        self._surfaces = _Surfaces(model.drawn, sides, network.values is None)
        self._surfaces.lay_out(None)
        if best.n_occupied > network.fewest_blocks:
            by_degree, (spread, shown) = self._surfaces.order, self._variances()
            self._surfaces.lay_out(best.labels)
            if spread > shown or self._variances()[0] <= _SHARPER * spread:
                return
            self._surfaces.order = by_degree
        is_plain = not model.has_mechanisms and DISPERSION not in model.parts[0].draws.summaries
        if is_plain and not network.pair_covariates:  # the residuals are those of the plain law
            self._surfaces.correct(network)

    def __repr__(self) -> str:
        return f"<Graphon of {len(self._surfaces.order)} draws>"

    def block_chances(self, positions: Floats, axis: int) -> Floats:
        """Here the chance that the node at a position belongs to each block of the consensus."""
        blocks = self._consensus[self._surfaces.nodes_at(positions, -axis)]
        weights, q = self._surfaces.weights, self.leading.n_blocks
        return np.array([np.bincount(row, weights, q) for row in blocks])

    def _variances(self) -> tuple[float, float]:
        """The mean posterior variance, and the variance of the mean over the square."""
        u = midpoints(_TRIAL_POINTS)
        points, index = self._distinct_points(u[:, None], u)
        mean, sd = self._moments_at(points)[:, index[u[:, None] != u]]
        return float(np.mean(sd**2)), float(mean.var())

    @one_blas_thread()
    def _moments_at(self, points: Floats) -> Floats:
        parts = [np.array(mixture.mean_and_sd()) for _, mixture in self._surfaces.at(points)]
        return np.hstack([np.empty((2, 0)), *parts])

    @one_blas_thread()
    def _evaluate(self, what: str, points: Floats, point_of: Ints, values: Floats) -> Floats:
        answers = np.empty(len(values))
        for rows, mixture in self._surfaces.at(points[point_of]):
            function: Callable[[Floats], Any] = getattr(mixture, what)
            answers[rows] = function(values[rows])
        return answers


class _Surfaces:
    """The draws of every Q side by side, with a place on the unit interval for each node."""

    def __init__(self, drawn: Sequence[tuple[Draws, float]], sides: Ints, is_binary: bool) -> None:
        sets = [draws for draws, _ in drawn]
        self._sets, self._sides, self._is_binary = sets, sides, is_binary
        self._labels = np.concatenate([draws.labels for draws in sets])
        self._activities = np.concatenate([draws.activities for draws in sets])
        self._shapes = np.concatenate([draws.shapes.ravel() for draws in sets])
        rates = (x.rates / x.burst_sizes.astype(np.float32)[:, None, None] for x in sets)
        self._rates = np.concatenate([each.ravel() for each in rates])
        lengths = [len(draws) for draws in sets]
        self._q = np.repeat([draws.n_blocks for draws in sets], lengths)
        self._starts = np.cumsum(self._q**2) - self._q**2
        self._degrees = np.concatenate([self._expected_degrees(draws) for draws in sets])

        copies = math.ceil(_SURFACES / len(self._q))
        self._draw = np.tile(np.arange(len(self._q)), copies)
        weights = np.repeat([weight for _, weight in drawn], lengths)[self._draw]
        self.weights = weights / weights.sum()
        rng, n_sets = np.random.default_rng(0), min(len(self._draw), _MOST_WIDTHS // len(sides) + 1)
        self._cuts = [np.sort(rng.random((n_sets, size - 1))) for size in np.bincount(sides)]
        #: (draws, n) the nodes from left to right, side after side.
        self.order: Ints = np.empty((0, 0), np.int32)
        self._correction: Correction | None = None

    def _expected_degrees(self, draws: Draws) -> Singles:
        """(S, n) each node's activity, times what its block's average node expects per activity."""
        size, q = len(draws), draws.n_blocks
        cells = (draws.labels + q * np.arange(size)[:, None]).ravel()
        sizes = np.bincount(cells, minlength=size * q).reshape(size, q)
        roles = draws.activities.transpose(1, 0, 2)
        totals = [np.bincount(cells, role.ravel(), size * q).reshape(size, q) for role in roles]
        means = [np.maximum(total, 1e-12) / np.maximum(sizes, 1) for total in totals]
        linked = means[0][:, :, None] * means[-1][:, None, :] * (draws.shapes / draws.rates)
        linked = -np.expm1(-linked) if self._is_binary else linked
        if self._sides.any():
            side = np.bincount(cells, np.tile(self._sides, size), size * q).reshape(size, q) > 0
            linked *= side[:, :, None] != side[:, None, :]
        degrees = np.zeros(draws.labels.shape, np.float32)
        for role, mean, towards in zip(roles, means, ("skl,sl->sk", "slk,sl->sk"), strict=False):
            per_activity = np.einsum(towards, linked, sizes) / mean
            degrees += role * per_activity.ravel()[cells].reshape(size, -1)
        return degrees

    def lay_out(self, consensus: Ints | None) -> None:
        """By degree, within the blocks of `consensus` if it is given."""
        self.order = np.empty(self._labels.shape, np.int32)
        for s, (labels, degrees) in enumerate(zip(self._labels, self._degrees, strict=True)):
            blocks = self._sides
            if consensus is not None:
                # A node goes with its block in this draw, unless that block holds the most of the
                # node's consensus block too: so a draw that merges two blocks still parts them.
                table = overlaps(labels, consensus, self._q[s], int(consensus.max()) + 1)
                stays = table.argmax(axis=0)[consensus] == labels
                blocks = np.where(stays, consensus, table.argmax(axis=1)[labels])
            self.order[s] = np.lexsort((degrees, blocks))

    @one_blas_thread()
    def correct(self, network: Network) -> None:
        """For surfaces that lie by degree. Draws without degree correction stay as they are."""
        corrected = np.ptp(self._activities, axis=(1, 2)) > 0
        if corrected.any() and network.n_edges:
            every = [(draws, index) for draws in self._sets for index in range(len(draws))]
            own = list(compress(every, corrected)), self.order[corrected], self._degrees[corrected]
            self._correction = fit_correction(network, *own, len(self._draw))
            plain = ~corrected[self._draw]
            self._correction.of_pairs[plain] = self._correction.of_nodes[plain] = 0.0

    def at(self, points: Floats) -> Iterator[tuple[slice, RateMixture]]:
        """The mixture at each of the (P, 2) points, a few at a time."""
        step = _CHUNK_VALUES // len(self._draw) + 1
        for first in range(0, len(points), 64 * step):
            part = points[first : first + 64 * step]
            (k, one, left, u), (other, two, right, v) = (
                self._nodes(part[:, end], -end) for end in (0, 1)
            )
            row_starts = self._starts[self._draw] + k * self._q[self._draw]
            for start in range(0, len(part), step):
                i, j = u[start : start + step], v[start : start + step]
                cells = row_starts[i] + other[j]
                shapes, scales = self._shapes[cells], one[i] * two[j] / self._rates[cells]
                if self._correction is not None:
                    scales *= self._correction.factors(left[i], right[j])
                mixture = RateMixture(self.weights, shapes.astype(float), scales, self._is_binary)
                yield slice(first + start, first + start + len(i)), mixture

    def nodes_at(self, positions: Floats, axis: int) -> Ints:
        """(positions, surfaces) the node that lies at each position of axis 0 or −1."""
        return self.order[self._draw, self._places(positions, axis)]

    def _places(self, positions: Floats, axis: int) -> Ints:
        cuts = self._cuts[axis]
        ranks = np.column_stack([np.searchsorted(row, positions) for row in cuts])
        ranks += len(self._sides) - cuts.shape[1] - 1 if axis else 0
        return ranks[:, np.arange(len(self._draw)) % len(cuts)]

    def _nodes(self, positions: Floats, axis: int) -> tuple[Ints, Floats, Ints, Ints]:
        """On axis 0 or −1: the (distinct positions, surfaces) blocks, activities and places in the
        order that lie there, and where each position is among the distinct ones.
        """
        distinct, index = np.unique(positions, return_inverse=True)
        places = self._places(distinct, axis)
        nodes = self.order[self._draw, places]
        activities = self._activities[self._draw, axis, nodes].astype(float)
        return self._labels[self._draw, nodes].astype(np.intp), activities, places, index
