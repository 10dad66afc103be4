"""The observed frequency of each motif, with an sd from resampling nodes.

Bhattacharyya and Bickel (2015) get the sd from the counts in random subsets of the nodes. Scaling
up the spread of those counts, like the jackknife, overstates the variance by a factor of up to the
motif's size when the graph is sparse or homogeneous. So the nodes are split into two halves
instead, as Wang and Lindsay (2014) do for U-statistics. In a W-graph the halves are independent,
so the product of their frequencies is unbiased for the squared probability. The squared observed
frequency less that product, which is minus the halves' covariance over splits, is then unbiased
for the variance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.counting.counts import count_links, counting_steps
from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats

#: The fewest and the most splits at each effort. Between them, as many as the steps allow.
_SPLITS = {"quick": (10, 100), "default": (30, 400), "thorough": (120, 1600)}
_STEPS_PER_MOST_SPLITS = 2e7


class Empirical:
    """The observed frequency, with an sd from resampling nodes. It estimates and does not test."""

    name = "empirical"

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        if "estimates" not in request.cache:  # the fits and their weights play no part
            request.cache["estimates"] = list(_estimates(request))
        return request.cache["estimates"]


def _estimates(request: MotifRequest) -> Iterator[MotifEstimate]:
    half = request.network.n_nodes // 2
    seen = [m for m in request.motifs if request.observed[m.name] and m.n_nodes <= half]
    halves = _resample(request, seen) if seen else {}
    for motif in request.motifs:
        observed = request.observed[motif.name]
        if observed is None:
            yield MotifEstimate(None, is_test=False)
        elif motif not in halves:
            # No subset of the nodes says anything about a motif that is absent or does not fit.
            yield MotifEstimate(float(observed), is_test=False)
        else:
            sd, error = _sd(halves[motif] - float(observed), motif.n_nodes)
            yield MotifEstimate(float(observed), sd, sd_error=error, is_test=False)


def _resample(request: MotifRequest, motifs: Sequence[Motif]) -> dict[Motif, Floats]:
    """For each motif, (splits, 2) counts in the two halves, scaled up to the whole network."""
    network = request.network
    fewest, most = _SPLITS[request.effort]
    affordable = most * _STEPS_PER_MOST_SPLITS / counting_steps(network.links, motifs)
    n_splits = int(np.clip(affordable, fewest, most))
    scaled = np.empty((len(motifs), n_splits, 2))
    for split in range(n_splits):
        in_first = request.rng.permutation(network.n_nodes) % 2 == 0
        for side, kept in enumerate((in_first, ~in_first)):
            size = int(kept.sum())
            counts = count_links(_induced(network.links, kept), motifs, request.threads)
            scaled[:, split, side] = [
                (counts[m.name] or 0) * m.placements(network.n_nodes) / m.placements(size)
                for m in motifs
            ]
        request.progress((split + 1) / n_splits)
    return dict(zip(motifs, scaled, strict=True))


def _induced(links: Dyads, kept: NDArray[np.bool_]) -> Dyads:
    """The edges among the kept nodes. The other nodes stay, isolated, which changes no count."""
    inside = np.flatnonzero(np.repeat(kept, np.diff(links.indptr)) & kept[links.indices])
    return Dyads(np.searchsorted(inside, links.indptr), links.indices[inside])


def _sd(deviations: Floats, n_nodes: int) -> tuple[float, float]:
    """The sd and its Monte Carlo error, from the halves' deviations about the observed count."""
    products = -deviations.prod(axis=1)
    # Terms that involve s nodes count once in the variance and 2^s − 1 times in one half's spread.
    # That gives the variance a floor, which keeps the estimate from being negative.
    variance = max(products.mean(), np.mean(deviations**2) / (2**n_nodes - 1))
    if variance == 0:
        return 0.0, 0.0
    sd = math.sqrt(variance)
    return sd, float(products.std(ddof=1)) / math.sqrt(len(products)) / (2 * sd)
