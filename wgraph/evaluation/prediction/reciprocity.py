"""What an arc's reverse says of it. In a block model the two are independent; in life, seldom.

The two arcs of a pair keep the model's chances, and are tied by one odds ratio (Plackett 1965).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from wgraph.core.fits.origins import with_mechanisms
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints

#: The log odds ratio has a Laplace prior of this scale, so that weak evidence leaves it at 0.
_PRIOR_SCALE = 1.0
_MOST_ARCS = 20_000
_MARGIN = 1e-12

Chances = Callable[[Ints, Ints], Floats]


@dataclass(frozen=True)
class Reciprocity:
    network: Network
    model: Chances
    log_ratio: float

    @classmethod
    def fitted(cls, network: Network, model: SampledMixture) -> Reciprocity:
        """From whether each arc is returned, where that was observed."""

        def unseen(first: Ints, second: Ints) -> Floats:
            chances = model.edge_chances(first, second)
            is_edge = network.links.contains(first, second)
            chances[is_edge] = _had_it_been_hidden(model, first[is_edge], second[is_edge])
            return chances

        arcs = network.edges[:: network.n_edges // _MOST_ARCS + 1]
        source, target = arcs[~network.is_unobserved(arcs[:, 1], arcs[:, 0])].T
        forth, back = unseen(source, target), unseen(target, source)
        is_returned = network.links.contains(target, source)

        def loss(log_ratio: float) -> float:
            chances = _given(back, forth, np.ones(len(forth), np.bool_), log_ratio)
            fit = np.log(np.where(is_returned, chances, 1 - chances)).sum()
            return float(abs(log_ratio) / _PRIOR_SCALE - fit)

        return cls(network, unseen, minimize_scalar(loss, bounds=(-12, 16), method="bounded").x)

    def __call__(self, first: Ints, second: Ints, chances: Floats) -> Floats:
        """The chances of these arcs, given their reverses wherever those were observed."""
        is_edge = self.network.links.contains(second, first)
        given = _given(chances, self.model(second, first), is_edge, self.log_ratio)
        return np.where(self.network.is_unobserved(second, first), chances, given)


def _had_it_been_hidden(model: SampledMixture, first: Ints, second: Ints) -> Floats:
    """Arcs' leave-one-out chances: the harmonic mean over draws, each arc taken out of its cell.

    An arc that was seen has raised its own chance. Set beside the lower chance of a reverse that
    was not seen, that would cap how likely the reverse can be.
    """
    total = np.zeros(len(first))
    for draws, weight in model.drawn:
        shapes, scales = draws.rate_laws(first, second)
        chances = -np.expm1(-np.maximum(shapes - 1, shapes / 20) * np.log1p(scales))
        if draws.origins is not None:
            chances = with_mechanisms(chances, draws.origins.terms(first, second))
        total += weight * (1 / np.maximum(chances, _MARGIN)).sum(axis=0)
    return np.minimum(1 / total, 1 - _MARGIN)


def _given(own: Floats, other: Floats, is_edge: np.ndarray, log_ratio: float) -> Floats:
    ratio = np.exp(log_ratio)
    middle = 1 + (ratio - 1) * (own + other)
    root = np.sqrt(np.maximum(middle**2 - 4 * ratio * (ratio - 1) * own * other, 0))
    both = 2 * ratio * own * other / np.maximum(middle + root, _MARGIN)
    return np.clip(
        np.where(is_edge, both / other, (own - both) / (1 - other)), _MARGIN, 1 - _MARGIN
    )
