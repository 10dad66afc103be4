"""How a weighting whose weights are uncertain shares them among the fitters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wgraph.core.fits.fit import AnyFit, fitters_of
from wgraph.core.heldout import HeldOutCounts
from wgraph.core.interfaces import HeldOut
from wgraph.core.runtime.arrays import Floats
from wgraph.results.effects import central


@dataclass(frozen=True)
class Family:
    """One fitter's share of the weight, with a 95% interval."""

    weighting: str
    family: str  #: by what it describes a network, such as groups or a space
    fitter: str
    weight: float
    low: float
    high: float
    probability: float  #: that it has more weight than any other
    log_loss: float  #: of it alone, in nats per held-out dyad, and of the very counts if any


def families_of(
    weighting: str, fits: Sequence[AnyFit], draws: Floats, words: Mapping[str, str], held: HeldOut
) -> list[Family]:
    """From (draws, fits) weights, and the held-out predictions of each fitter."""
    fitters = fitters_of(fits)
    shares = draws @ np.array([[fit.fitter == fitter for fitter in fitters] for fit in fits])
    if isinstance(held, HeldOutCounts):
        logs = held.log_chances
    else:
        logs = np.log(np.where(held.is_edge[:, None], held.probabilities, 1 - held.probabilities))
    losses = -held.multiplicity @ logs / max(held.multiplicity.sum(), 1)
    leads = np.bincount(shares.argmax(axis=1), minlength=len(fitters)) / len(shares)
    return [
        Family(weighting, words[x], x, float(own.mean()), *central(own), lead, loss)
        for x, own, lead, loss in zip(
            fitters, shares.T, leads.tolist(), losses.tolist(), strict=True
        )
    ]
