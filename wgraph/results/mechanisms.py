"""Mechanisms and the dispersion of counts, summed up over a sampler's draws."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wgraph.core.fits.bursts import DISPERSION
from wgraph.core.fits.fit import Fit
from wgraph.core.fits.origins import PRESENT, SHARE
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.defaults import MECHANISMS
from wgraph.results.effects import central
from wgraph.results.sampling import Sampling, draws_by_fitter


@dataclass(frozen=True)
class Mechanism:
    """The share of the edges that a mechanism made, with a 95% interval. It is 0 where absent."""

    mechanism: str
    share: float
    low: float
    high: float
    probability: float  #: that the mechanism is present


@dataclass(frozen=True)
class Dispersion:
    """A count's variance over its mean, given its rate, with a 95% interval."""

    dispersion: float
    low: float
    high: float


def mechanisms_of(sampling: Sampling | None) -> list[Mechanism]:
    traces, found = sampling.traces if sampling else {}, []
    for name in MECHANISMS:
        if (shares := traces.get(SHARE + name)) is not None:
            chance = float(traces[PRESENT + name].mean())
            found.append(Mechanism(name, float(shares.mean()), *central(shares), chance))
    return found


def dispersion_of(sampling: Sampling | None) -> Dispersion | None:
    draws = sampling.traces.get(DISPERSION) if sampling else None
    return None if draws is None else Dispersion(float(draws.mean()), *central(draws))


def edge_origins(fits: Sequence[Fit], sampling: Sampling | None) -> dict[str, Floats]:
    """For each mechanism in the model, the probability that it made each of the edges."""
    if sampling is None or not (names := [row.mechanism for row in mechanisms_of(sampling)]):
        return {}
    sets = draws_by_fitter(fits)[sampling.fitter]
    origins = np.concatenate([draws.origins.of_edges for draws in sets if draws.origins])
    return {name: (origins == MECHANISMS.index(name) + 1).mean(axis=0) for name in names}
