"""Estimators that ask the fitted models. They differ in what is drawn anew."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.moments.rounding import representative_labels
from wgraph.core.motifs.moments.urn import Replacement, Urn
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import with_note
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.threads import threaded_map
from wgraph.plugins.estimators.notes import has_mechanisms, without_covariates

# A fit with this much weight is always needed, so its size is checked before any work is done.
_SURELY_NEEDED = 1e-10
# Unobserved dyads may hide this many edges per √edges before they can move z by a few tenths.
_HARMLESS_HIDDEN = 0.25
# Threads pay once a motif has this many labellings. Each can hold half a gigabyte.
_WORTH_THREADS, _MOST_THREADS = 20_000, 4
_REPLICATED = (
    "Its graphs are replicates, drawn from all that this weighting has fitted, with blocks or "
    "without. A model that was fitted to these same edges is seldom surprised by them."
)
_PRIMARY = "Its graphs have the primary edges alone, so it is no test."


class PosteriorEstimator:
    """Is the count unusual for a network of new nodes, drawn from the fitted graphon?"""

    name = "posterior"
    network_kinds = NETWORK_KINDS

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        return without_covariates(request, _estimate(request, 1, with_disjoint=False))


class Conditional:
    """Is the count unusual for these same nodes, kept in their blocks, with edges drawn anew?

    Under draws with mechanisms or covariates of pairs, and under a model without blocks, the
    graphs are replicate networks.
    """

    name = "conditional"
    network_kinds = NETWORK_KINDS
    needs_blocks = False

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        if request._beyond_blocks or _has_effects(request) or has_mechanisms(request):
            from wgraph.plugins.estimators.simulation import OfReplicates

            found = OfReplicates(request, -1, with_disjoint=True, is_test=True).estimates()
            return [with_note(each, _REPLICATED) for each in found]
        return without_covariates(request, _estimate(request, -1, with_disjoint=True))


class PredictiveEstimator:
    """Like `posterior`, with all of the posterior's uncertainty in the variance."""

    name = "predictive"
    network_kinds = NETWORK_KINDS

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        return without_covariates(request, _estimate(request, 1, with_disjoint=True))


class Point:
    """The block-model formula, with the parameters held at their posterior means."""

    name = "point"
    network_kinds = NETWORK_KINDS

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        return without_covariates(request, _estimate(request, 0, with_disjoint=False))


def _estimate(
    request: MotifRequest, replacement: Replacement, with_disjoint: bool
) -> list[MotifEstimate]:
    """`replacement` says what is drawn anew, and `with_disjoint` whether all of it is in the sd."""
    from wgraph.core.motifs.moments.mixtures import check_blocks
    from wgraph.plugins.estimators.simulation import OfDraws, OfUrns

    urn = request.cache.setdefault(
        "urns", functools.cache(functools.partial(_urn, request, replacement))
    )
    if isinstance(model := request.predictive, SampledMixture):
        # The same nodes keep their unobserved dyads, so nothing is supposed about those.
        # New nodes are drawn without the covariates, so their counts say nothing of the fit.
        is_whole = not (request.network.pair_covariates or model.has_mechanisms)
        is_test = (replacement < 0 or _hides_little(request)) and is_whole
        found = OfDraws(request, replacement, with_disjoint, is_test, model).estimates()
        return [with_note(each, _PRIMARY) for each in found] if model.has_mechanisms else found
    n_blocks = max(urn(i).n_blocks for i, w in enumerate(request.weights) if w > _SURELY_NEEDED)
    for motif in request.motifs:
        check_blocks(motif, n_blocks)
    if request.network.kind[0] == "undirected":
        return _summed(request, urn, n_blocks, with_disjoint)
    return OfUrns(request, replacement, with_disjoint, _hides_little(request), urn).estimates()


def _has_effects(request: MotifRequest) -> bool:
    model = request.predictive
    return isinstance(model, SampledMixture) and bool(model.parts[0].draws.covariates)


def _urn(request: MotifRequest, replacement: Replacement, index: int) -> Urn:
    fit, network = request.fits[index], request.network
    if replacement < 0:
        return Urn.given_labels(network, representative_labels(fit.memberships), request.prior)
    visible = network.n_observed / network.n_dyads
    return (Urn.of_posterior if replacement else Urn.at_mean)(fit.posterior, visible)


def _summed(
    request: MotifRequest, urn: Callable[[int], Urn], n_blocks: int, with_disjoint: bool
) -> list[MotifEstimate]:
    """For undirected block models, whose variances are sums over super-motifs."""
    from wgraph.core.motifs.moments.mixtures import MotifMoments

    network, cache = request.network, request.cache
    components = [
        (weight, functools.partial(urn, i))
        for i, weight in enumerate(request.weights)
        if weight > 0
    ]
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
    with threaded_map(threads) as spread:
        for estimate in spread(estimate_one, request.motifs):
            estimates.append(estimate)
            request.progress(len(estimates) / len(request.motifs))
    return estimates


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
            ends = (tau.T @ unseen * fit.posterior.edge_chance).sum()
            hidden += weight * ends / (1 if network.directed else 2)
    return bool(hidden <= _HARMLESS_HIDDEN * math.sqrt(network.n_edges))
