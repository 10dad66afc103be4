"""Averaging over posterior draws."""

from __future__ import annotations

import numpy as np

from wgraph.core.interfaces import WeightRequest
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.arrays import Floats


class Sampled:
    """Average over draws of the partition, the number of blocks, degree correction and the priors.

    It brings the fitter `sampler`. Each of its fits counts as much as its share of the draws, which
    is the posterior probability of that Q.
    """

    name = "sampled"
    brings_fitter = "sampler"
    brings_estimator = "calibrated"
    brings_ladder = (
        "calibrated:blocks=false",
        "calibrated:blocks=false,degrees=true",
        "calibrated:degrees=true",
    )
    uses_covariates = True
    network_kinds = NETWORK_KINDS

    def weigh(self, request: WeightRequest) -> Floats:
        draws = np.array([fit.predictive.n_draws for fit in request.fits])
        return draws / draws.sum()
