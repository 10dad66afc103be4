"""What several estimators have to say of their own limits."""

from __future__ import annotations

from wgraph.core.fits.fit import LEAST_WEIGHT
from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.result import with_note

_NOTE = "The test does not allow for the covariates, which alone can make a count surprising."


def without_covariates(request: MotifRequest, found: list[MotifEstimate]) -> list[MotifEstimate]:
    return [with_note(each, _NOTE) for each in found] if request.network.pair_covariates else found


def has_mechanisms(request: MotifRequest) -> bool:
    weighed = zip(request.fits, request.weights, strict=True)
    return any(fit.draws and fit.draws.origins for fit, weight in weighed if weight >= LEAST_WEIGHT)
