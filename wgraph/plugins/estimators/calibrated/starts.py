"""Where a chain starts: labels from the weighting, with room for the blocks that they may lack."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wgraph.core.fits.draws import Draws
from wgraph.core.fits.fit import Fit, mixture_of
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.interfaces import MotifRequest
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.estimators.calibrated.ties import Ties

#: Empty blocks that each side gets.
SPARE_BLOCKS = 3
#: A block is split when its degrees are this many standard errors more spread than Poisson counts.
_OVERDISPERSED = 3.5
_MOST_SPLITS = 12


def first_labels(
    request: MotifRequest, ties: Ties, degrees: bool, size: int
) -> list[tuple[Ints, Ints]]:
    """For each of `size` chains, its labels and where each side's blocks begin and end."""
    drawn = _drawn_labels(request.fits, request.weights, size, request.rng)
    return [
        with_room(ties, labels if degrees else split_by_degree(ties, labels)) for labels in drawn
    ]


def _drawn_labels(
    fits: Sequence[Fit], weights: Floats, size: int, rng: np.random.Generator
) -> list[Ints]:
    """Labels from fits that are spread evenly over the weights: a draw, or one from memberships.

    If all have draws, each of the sampler's chains gives one in turn, so that their differences
    reach the Monte Carlo errors.
    """
    if sets := _draws(fits, weights):
        rows = [labels for draws, _ in sets for labels in draws.labels]
        chains = np.concatenate([draws.chain for draws, _ in sets])
        shares = np.concatenate([np.full(len(draws), weight) for draws, weight in sets])
        turns = (shares * (chains == chain) for chain in np.resize(np.unique(chains), size))
        return [rows[rng.choice(len(rows), p=own / own.sum())].astype(np.int64) for own in turns]
    points = (np.arange(size) + rng.random()) / size * weights.sum()
    chosen = np.minimum(np.searchsorted(np.cumsum(weights), points), len(fits) - 1)
    return [fits[index].predictive.draw_labels(rng) for index in chosen]


def are_sampled(request: MotifRequest) -> bool:
    """Whether the chains start from a sampler's labels."""
    return bool(_draws(request.fits, request.weights))


def _draws(fits: Sequence[Fit], weights: Floats) -> list[tuple[Draws, float]]:
    model = mixture_of(fits, weights)
    return model.drawn if isinstance(model, SampledMixture) else []


def split_by_degree(ties: Ties, labels: Ints) -> Ints:
    """Cut blocks whose degrees differ too much for a model without degrees, worst first."""
    labels, degrees = np.unique(labels, return_inverse=True)[1], ties.degrees
    for _ in range(_MOST_SPLITS):
        sizes = np.bincount(labels)[:, None]
        means = np.column_stack([np.bincount(labels, column) for column in degrees.T]) / sizes
        gaps = degrees - means[labels]
        squares = np.column_stack([np.bincount(labels, column**2) for column in gaps.T])
        spread = (squares / np.maximum(means, 0.1) - (sizes - 1)) / np.sqrt(2 * sizes)
        block, role = np.unravel_index(spread.argmax(), spread.shape)
        if spread[block, role] < _OVERDISPERSED:
            break
        labels[(labels == block) & (gaps[:, role] > 0)] = len(sizes)
    return labels


def with_room(ties: Ties, labels: Ints) -> tuple[Ints, Ints]:
    """The labels renumbered side by side, and where each side's blocks begin and end."""
    numbered, bounds, sides = np.empty(len(labels), np.int32), [0], ties.sides
    for side in range(ties.network.fewest_blocks):
        used, renumbered = np.unique(labels[sides == side], return_inverse=True)
        numbered[sides == side] = bounds[-1] + renumbered
        bounds.append(bounds[-1] + len(used) + SPARE_BLOCKS)
    return numbered, np.array(bounds)
