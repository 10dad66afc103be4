"""Grow the number of blocks by splitting, polishing each candidate."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import digamma

from wgraph.core.arrays import Floats
from wgraph.core.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.core.posterior import elbo, update_posterior
from wgraph.plugins.fitters.vbem.kernels import sweep


def search(request: FitRequest) -> Iterator[Partition]:
    network, rng = request.network, request.rng
    best = np.ones((network.n_nodes, 1))
    for q in range(1, max(request.q_values) + 1):
        if q > 1:
            padded = np.column_stack([best, np.zeros(len(best))])
            starts = [padded]
            for block in np.argsort(-best.sum(axis=0))[:3]:
                inside = padded[:, block] > 0.5
                seeds = network.adjacency @ (inside & (rng.random(len(best)) < 0.1))
                for key in (network.degrees, seeds):
                    moved = key > np.average(key, weights=inside + 1e-9)
                    start = padded.copy()
                    start[moved, -1], start[moved, block] = start[moved, block], 0
                    starts.append(start)
            best = max(starts, key=lambda start: _polish(request, start))
        request.progress(q / max(request.q_values))
        if q in request.q_values:
            yield Partition(best)


def _polish(request: FitRequest, tau: Floats) -> float:
    network, prior, bound = request.network, request.prior, -np.inf
    links, mask = network.links, network.mask
    for _ in range(12):
        post = update_posterior(network, tau, prior)
        last, bound = bound, elbo(post, tau, prior)
        if bound - last < 1e-2:
            return bound
        per_edge = digamma(post.eta) - digamma(post.zeta)
        per_pair = digamma(post.zeta) - digamma(post.eta + post.zeta)
        graph = (links.indptr, links.indices, mask.listed.indptr, mask.listed.indices)
        sweep(*graph, mask.groups, mask.hidden, tau, digamma(post.a), per_edge, per_pair)
    return elbo(update_posterior(network, tau, prior), tau, prior)
