"""Averaging over families of models, by how well each predicts held-out dyads."""

from __future__ import annotations

import numpy as np

from wgraph.core.interfaces import WeightRequest
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.arrays import Floats
from wgraph.core.stacking import FAMILY_COST, weight_draws
from wgraph.plugins.weightings.sampled import Sampled


class Ensemble:
    """Stack families of models: blocks, blocks with mechanisms, and the latent distance model.

    It brings those that suit the network, and takes in any other fitter that has no blocks. Each
    is fitted again on five folds, and the weights maximise the held-out log score (Yao and others
    2018). Blocks, graphons and block-based tests come from the plain blocks alone.
    """

    name = "ensemble"
    brings_families = (
        ("sampler:overdispersed=true", "sampler"),
        ("sampler:closure=true,reciprocity=true", "sampler:closure=true"),
        ("distance",),
    )
    brings_ladder = Sampled.brings_ladder
    needs_blocks = False
    uses_covariates = True
    network_kinds = NETWORK_KINDS

    def weigh(self, request: WeightRequest) -> Floats:
        if len(request.fitters) == 1:
            return request.by_fit([1.0])
        plain = {fit.fitter for fit in request.fits if not (fit.draws and fit.draws.origins)}
        cost = FAMILY_COST * np.array([fitter not in plain for fitter in request.fitters])
        return request.by_fit(weight_draws(request.held_out_by_fitter(), cost, request.rng))
