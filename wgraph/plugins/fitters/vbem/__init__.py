"""Variational Bayes EM, with a search for good optima across the whole range of Q."""

from __future__ import annotations

from collections.abc import Iterator

from wgraph.core.fits.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.core.networks.network import NETWORK_KINDS


class Vbem:
    """Variational Bayes EM, searching by splits, merges and annealing."""

    name = "vbem"
    network_kinds = NETWORK_KINDS

    def fit(self, request: FitRequest) -> Iterator[Partition]:
        from wgraph.plugins.fitters.vbem.search import Search

        return Search(request).partitions()
