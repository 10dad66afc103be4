"""Estimators that ask the fitted block models. They differ in what is drawn anew."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from wgraph.core.fit import Fit
from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.rounding import representative_labels
from wgraph.core.motifs.urn import Urn
from wgraph.core.network import Network

# A fit with this much weight is always needed, so its size is checked before any work is done.
_SURELY_NEEDED = 1e-10
# Unobserved dyads may hide this many edges per √edges before they can move z by a few tenths.
_HARMLESS_HIDDEN = 0.25
# Threads pay once a motif has this many labellings. Each can hold half a gigabyte.
_WORTH_THREADS, _MOST_THREADS = 500_000, 4


class PosteriorEstimator:
    """Is the count unusual for a network of new nodes, drawn from the fitted graphon?"""

    name = "posterior"

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        visible = _visible(request.network)
        return _estimate(request, lambda fit: Urn.of_posterior(fit.posterior, visible), False)


class Conditional:
    """Is the count unusual for these same nodes, kept in their blocks, with edges drawn anew?"""

    name = "conditional"

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        def urn_of(fit: Fit) -> Urn:
            labels = representative_labels(fit.memberships)
            return Urn.given_labels(request.network, labels, request.prior)

        return _estimate(request, urn_of, True)


class Predictive:
    """Like `posterior`, with all of the posterior's uncertainty in the variance."""

    name = "predictive"

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        visible = _visible(request.network)
        return _estimate(request, lambda fit: Urn.of_posterior(fit.posterior, visible), True)


class Point:
    """The block-model formula, with the parameters held at their posterior means."""

    name = "point"

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        visible = _visible(request.network)
        return _estimate(request, lambda fit: Urn.at_mean(fit.posterior, visible), False)


def _estimate(
    request: MotifRequest, urn_of: Callable[[Fit], Urn], with_disjoint: bool
) -> list[MotifEstimate]:
    from wgraph.core.motifs.moments import MotifMoments, check_blocks

    network, cache = request.network, request.cache
    if "urns" not in cache:
        cache["urns"] = [functools.cache(functools.partial(urn_of, fit)) for fit in request.fits]
    components = [(w, urn) for w, urn in zip(request.weights, cache["urns"], strict=True) if w > 0]
    n_blocks = max(urn().n_blocks for weight, urn in components if weight > _SURELY_NEEDED)
    for motif in request.motifs:
        check_blocks(motif, n_blocks)
    is_test = _hides_little(request)

    def estimate_one(motif: Motif) -> MotifEstimate:
        if motif.n_nodes > network.n_nodes and components[0][1]().keeps_blocks:
            return MotifEstimate(0.0, 0.0)  # these nodes give it no probability
        if motif not in cache:
            cache[motif] = MotifMoments(motif, network.n_nodes, with_disjoint, request.seed)
        moments = cache[motif].mixture(components, request.observed[motif.name])
        return MotifEstimate(**moments._asdict(), is_test=is_test)

    labellings = max((n_blocks**motif.n_nodes for motif in request.motifs), default=0)
    threads = min(request.threads, _MOST_THREADS) if labellings > _WORTH_THREADS else 1
    estimates = []
    with ThreadPoolExecutor(threads) as pool:
        for estimate in (pool.map if threads > 1 else map)(estimate_one, request.motifs):
            estimates.append(estimate)
            request.progress(len(estimates) / len(request.motifs))
    return estimates


def _visible(network: Network) -> float:
    """The share of the dyads that are observed."""
    return network.n_observed / (network.n_observed + network.n_unobserved)


def _hides_little(request: MotifRequest) -> bool:
    """Whether unobserved dyads are too few to sway a test, however they are placed."""
    network = request.network
    if not network.n_unobserved:
        return True
    hidden = 0.0
    for fit, weight in zip(request.fits, request.weights, strict=True):
        if weight > _SURELY_NEEDED:
            tau = fit.memberships
            unseen = tau.sum(axis=0) - tau - network.observed_sums(tau)
            hidden += weight * (tau.T @ unseen * fit.posterior.connectivity).sum() / 2
    return bool(hidden <= _HARMLESS_HIDDEN * math.sqrt(network.n_edges))
