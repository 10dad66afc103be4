"""Choosing one fit by the integrated classification likelihood."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.interfaces import WeightRequest
from wgraph.core.models.posterior import complete_log_evidence, update_posterior
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.weightings.evidence import only_best


class Icl:
    """All the weight on the fit with the highest integrated classification likelihood.

    That is the exact log p(network, labels), with each node in its likeliest block. It prefers
    blocks that are clearly apart, so it tends to choose fewer than `map`.
    """

    name = "icl"
    network_kinds = NETWORK_KINDS

    def weigh(self, request: WeightRequest) -> Floats:
        def score(fit: Fit) -> float:
            hard = update_posterior(request.network, np.eye(fit.q)[fit.labels], request.prior)
            # A block that is no node's likeliest stays on its side.
            return complete_log_evidence(replace(hard, sides=fit.posterior.sides), request.prior)

        return only_best([score(fit) for fit in request.fits])
