"""What a fitter returns, and the fit that the core makes of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wgraph.core.fits.draws import Draws
from wgraph.core.models.posterior import Posterior, elbo, update_posterior
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints

#: Memberships are whole multiples of 1 / MEMBERSHIP_STEPS, so that they are stored compactly and
#: exactly. The posterior and the bound are computed after the rounding, and so stay valid.
MEMBERSHIP_STEPS = 2**24
#: A fit with less weight changes no digit that anyone reads, and is left out of predictions.
LEAST_WEIGHT = 1e-14


@dataclass(frozen=True, eq=False)
class Partition:
    """A fitter's answer for one number of blocks. Blocks may be empty, and in any order."""

    memberships: Floats  #: (n, Q), rows summing to 1
    converged: bool = True
    iterations: int = 0
    #: Any numbers worth keeping with the fit, such as a sampler's mixing.
    diagnostics: Mapping[str, float] = field(default_factory=dict)
    #: From a fitter that samples the number of blocks: its draws that have Q of them.
    draws: Draws | None = None

    @classmethod
    def from_labels(cls, labels: ArrayLike, q: int, **ending: Any) -> Partition:
        """From one block number in 0 … q − 1 per node. `ending` sets the other fields."""
        blocks = np.asarray(labels)
        if blocks.dtype.kind not in "iu" or np.any((blocks < 0) | (blocks >= q)):
            raise ValueError(f"labels must be integers from 0 to {q - 1}")
        return cls(np.eye(q)[blocks], **ending)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(ArrayValue):
    """A block model with `q` blocks, numbered from 0 by increasing mean degree."""

    fitter: str
    elbo: float
    posterior: Posterior
    memberships: Floats  #: (n, q), rows summing to 1
    converged: bool = True
    iterations: int = 0
    diagnostics: Mapping[str, float] = field(default_factory=dict)
    #: A sampler's draws with `q` blocks. Graphons, predictions and motifs then rest on these, and
    #: `posterior` and `elbo` describe the plain block model with the same memberships.
    draws: Draws | None = None

    def __post_init__(self) -> None:
        self._freeze("memberships")

    def __repr__(self) -> str:
        return f"<Fit {self.fitter}: q={self.q}, elbo={self.elbo:.2f}>"

    @property
    def q(self) -> int:
        """The number of blocks, empty ones included."""
        return self.posterior.n_blocks

    @property
    def labels(self) -> Ints:
        """(n,) each node's likeliest block."""
        return self.memberships.argmax(axis=1)

    @property
    def n_occupied(self) -> int:
        """The number of blocks that are the likeliest block of some node."""
        return int(np.count_nonzero(np.bincount(self.labels)))


def make_fit(network: Network, partition: Partition, prior: Prior, fitter: str) -> Fit:
    """Give a partition its posterior and its bound, the same way for every fitter."""
    memberships = _rounded(partition.memberships)
    posterior = update_posterior(network, memberships, prior)
    order = posterior.degree_order()
    return Fit(
        fitter=fitter,
        elbo=elbo(posterior, memberships, prior) + posterior.model.log_constant(network),
        posterior=posterior.reordered(order),
        memberships=memberships.take(order, axis=1),
        converged=bool(partition.converged),
        iterations=int(partition.iterations),
        diagnostics={str(name): float(value) for name, value in partition.diagnostics.items()},
        draws=partition.draws and partition.draws.reordered(order),
    )


def weighted_draws(fits: Sequence[Fit], weights: Floats) -> list[tuple[Draws, float]]:
    """The draws that an average of fits stands for, each set with the weight of one of its draws.

    The list is empty unless every fit that has weight has draws.
    """
    weighed = [(fit.draws, w) for fit, w in zip(fits, weights, strict=True) if w > LEAST_WEIGHT]
    found = [(draws, float(weight) / len(draws)) for draws, weight in weighed if draws is not None]
    return found if len(found) == len(weighed) else []


def _rounded(memberships: Floats) -> Floats:
    steps = np.multiply(memberships, float(MEMBERSHIP_STEPS), dtype=np.float64, order="C")
    np.rint(steps, out=steps)
    steps[np.arange(len(steps)), steps.argmax(axis=1)] += MEMBERSHIP_STEPS - steps.sum(axis=1)
    steps /= MEMBERSHIP_STEPS
    return steps
