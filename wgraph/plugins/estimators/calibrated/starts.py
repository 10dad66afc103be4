"""Where a chain starts: labels from the weighting, with room for the blocks that they may lack."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from wgraph.core.fits.draws import Draws
from wgraph.core.fits.fit import mixture_of
from wgraph.core.fits.origins import Origins
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.interfaces import MotifRequest
from wgraph.core.networks.covariates import EFFECT
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.estimators.calibrated.ties import Ties

#: Empty blocks that each side gets.
SPARE_BLOCKS = 3
#: A block is split when its degrees are this many standard errors more spread than Poisson counts.
_OVERDISPERSED = 3.5
_MOST_SPLITS = 12


class Starts:
    """Labels and effects from the weighting's fits: from draws, or else from memberships."""

    def __init__(self, request: MotifRequest, n_chains: int) -> None:
        self._request, model = request, mixture_of(request.fits, request.weights)
        sets = model.drawn if isinstance(model, SampledMixture) else []
        self.are_sampled = bool(sets)
        self.have_effects = bool(sets) and all(draws.covariates for draws, _ in sets)
        every = [
            _Draw(int(draws.chain[k]), int(draws.sweep[k]), weight, draws, k)
            for draws, weight in sets
            for k in range(len(draws))
        ]
        every.sort(key=lambda draw: draw[:2])
        chains = [list(own) for _, own in itertools.groupby(every, lambda draw: draw.chain)]
        # Each of the test's chains has draws of its own, so that the sampler's errors reach its.
        parts = np.array_split(np.arange(len(every)), n_chains)
        is_cut = len(chains) != n_chains
        self._pools = [[every[k] for k in part] or every for part in parts] if is_cut else chains

    def pick(self, chain: int, point: float, rng: np.random.Generator) -> Start:
        """`point` is how far along its chain the draw lies, from 0 to 1."""
        if not self.are_sampled:
            fits, weights = self._request.fits, self._request.weights
            labels = fits[rng.choice(len(fits), p=weights)].predictive.draw_labels(rng)
            return Start(labels, np.empty(0), None)
        pool = self._pools[chain]
        totals = np.cumsum([draw.weight for draw in pool])
        *_, draws, k = pool[int(np.searchsorted(totals, point * totals[-1]))]
        effects = [
            draws.summaries[EFFECT + x.name][k] for x in draws.covariates * self.have_effects
        ]
        origins = draws.origins and draws.origins.only(k)
        return Start(draws.labels[k].astype(np.int64), np.array(effects, np.float64), origins)


class Start(NamedTuple):
    labels: Ints
    effects: Floats
    origins: Origins | None  #: of the one draw


class _Draw(NamedTuple):
    chain: int
    sweep: int
    weight: float
    draws: Draws
    place: int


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
