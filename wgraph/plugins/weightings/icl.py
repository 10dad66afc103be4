"""Choosing one fit by the integrated classification likelihood."""

from __future__ import annotations

import numpy as np

from wgraph.core.arrays import Floats
from wgraph.core.interfaces import WeightRequest
from wgraph.core.posterior import complete_log_evidence, update_posterior
from wgraph.plugins.weightings.evidence import only_best


class Icl:
    """All the weight on the fit with the highest integrated classification likelihood.

    That is the exact log p(network, labels), with each node in its likeliest block. It prefers
    blocks that are clearly apart, so it tends to choose fewer than `map`.
    """

    name = "icl"

    def weigh(self, request: WeightRequest) -> Floats:
        network, prior = request.network, request.prior
        posteriors = (
            update_posterior(network, np.eye(fit.q)[fit.labels], prior) for fit in request.fits
        )
        return only_best([complete_log_evidence(posterior, prior) for posterior in posteriors])
