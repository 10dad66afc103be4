"""A motif's mean probability under an average of fits, whether they have draws or not."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from wgraph.core.fits.fit import Fit, mixture_of
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.motifs.moments.probability import mean_probability
from wgraph.core.motifs.motif import Motif
from wgraph.core.runtime.arrays import Floats

# A fit is left out of a mean that it cannot move by this share.
_SLACK = 1e-10


def mean_probabilities(
    fits: Sequence[Fit], weights: Floats, motifs: Sequence[Motif], seed: int = 0
) -> Floats:
    """The chance of each motif on new nodes: exact for block models, and sampled under draws."""
    if motifs and isinstance(model := mixture_of(fits, weights), SampledMixture):
        from wgraph.core.motifs.moments.placing import sampled_probabilities

        return sampled_probabilities(model, fits[int(np.argmax(weights))], motifs, seed)[0]

    def chance(index: int, motif: Motif) -> float:
        return mean_probability(fits[index].posterior, motif)

    return np.array([average(weights / weights.sum(), motif, chance) for motif in motifs])


def average(weights: Floats, motif: Motif, chance: Callable[[int, Motif], float]) -> float:
    """The weighted mean of `chance(index of a fit, motif)`, asking only the fits that matter."""
    mean = 0.0
    for index in np.argsort(-weights, kind="stable").tolist():
        if weights[index] <= _SLACK * mean:
            break
        mean += float(weights[index]) * chance(index, motif)
    return min(mean, 1.0)
