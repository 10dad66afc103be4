"""Blocks as bins of nodes sorted by degree."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from wgraph.core.fits.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats

_ANSCOMBE = 3 / 8  # added to a count, it steadies the variance of its root even near zero
# The grid on which cuts are placed, in standard errors of a degree.
_STEP, _REACH = 0.02, 6


class Degree:
    """Sorts the nodes by degree and cuts them into bins. Fast, and blind to communities.

    Bins are equal when Q is even, and narrow towards the hubs when Q is odd. A degree is noisy, so
    each node is shared among the bins within about a standard error of it, and nodes of equal
    degree are treated alike. It is meant to be used beside `vbem`, with `stacking`.
    """

    name = "degree"

    def fit(self, request: FitRequest) -> Iterator[Partition]:
        scores = degree_scores(request.network)
        grid, share_below = _blurred_distribution(scores)
        distinct, index = np.unique(scores, return_inverse=True)
        for q in request.q_values:
            above = 1 - np.arange(1, q) / q
            cuts = np.interp(1 - above ** (2 if q % 2 else 1), share_below, grid)
            below = ndtr(cuts - distinct[:, None])
            yield Partition(np.maximum(np.diff(below, prepend=0.0, append=1.0), 0.0)[index])


def degree_scores(network: Network) -> Floats:
    """Each node's share of its observed dyads that are edges, on a scale where its noise is 1.

    A node with no observed dyad gets the network's density.
    """
    seen = network.observed_sums(np.ones((network.n_nodes, 1)))[:, 0]
    trials = seen + _ANSCOMBE * (network.n_observed + 2) / (network.n_edges + 1)
    return 2 * np.sqrt(trials.mean()) * np.arcsin(np.sqrt((network.degrees + _ANSCOMBE) / trials))


def _blurred_distribution(scores: Floats) -> tuple[Floats, Floats]:
    """A grid, and on it the cdf of a random node's score plus standard normal noise."""
    offsets = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
    counts = np.bincount(np.rint((scores - scores.min()) / _STEP).astype(np.intp))
    cumulative = np.cumsum(np.convolve(counts, np.exp(-(offsets**2) / 2)))
    grid = scores.min() - _REACH + _STEP * (np.arange(len(cumulative)) + 0.5)
    return grid, cumulative / cumulative[-1]
