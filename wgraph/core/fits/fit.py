"""What a fitter returns, and the fit that the core makes of it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.draws import Draws
from wgraph.core.fits.mixture import Mixture
from wgraph.core.fits.sampled import Sampled, SampledMixture
from wgraph.core.fits.variational import Variational
from wgraph.core.models.posterior import Posterior, elbo, update_posterior
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints, frozen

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
    def predictive(self) -> Sampled | Variational:
        """What it predicts, as a `Predictive`."""
        if self.draws is None:
            return Variational(self.memberships, self.posterior)
        return Sampled(self.draws)

    @property
    def labels(self) -> Ints:
        """(n,) each node's likeliest block."""
        return self.memberships.argmax(axis=1)

    @property
    def n_occupied(self) -> int:
        """The number of blocks that are the likeliest block of some node."""
        return int(np.count_nonzero(np.bincount(self.labels)))


AnyFit = Fit | BlocklessFit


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


def has_fitting_draws(partition: Partition, network: Network, q: int) -> bool:
    """Whether its draws, if it has any, are of this network and this number of blocks."""
    draws, fitting = partition.draws, ((1 + network.directed, network.n_nodes), q)
    is_draws = isinstance(draws, Draws) and (draws.activities.shape[1:], draws.n_blocks) == fitting
    return draws is None or is_draws


def mixture_of(fits: Sequence[AnyFit], weights: Floats) -> Mixture:
    """The average of the fits that have weight. Draws under one law stay together as a part."""
    if len(laws := by_law(fits, weights)) > 1:
        totals = np.array([own.sum() for own in laws])
        return Mixture(tuple(mixture_of(fits, own / own.sum()) for own in laws), totals)
    kept = np.flatnonzero(weights >= LEAST_WEIGHT)
    parts = tuple(fits[index].predictive for index in kept.tolist())
    sampled = tuple(part for part in parts if isinstance(part, Sampled))
    return SampledMixture(sampled, weights[kept]) if sampled else Mixture(parts, weights[kept])


def by_law(fits: Sequence[AnyFit], weights: Floats) -> list[Floats]:
    """The weights as a sum: of plain draws, of draws with mechanisms, and of other fits."""
    draws = [fit.draws if isinstance(fit, Fit) else None for fit in fits]
    laws = np.array([2 if each is None else each.origins is not None for each in draws])
    return [weights * (laws == law) for law in np.unique(laws[weights >= LEAST_WEIGHT])]


def without_mechanisms(fits: Sequence[Fit], weights: Floats) -> Floats:
    """The weights on which blocks, graphons and block-based tests rest.

    Blocks that are fitted with mechanisms describe only some of the edges, so they cannot be
    averaged with others. They are left out unless they have all the weight.
    """
    plain = weights * [fit.draws is None or fit.draws.origins is None for fit in fits]
    return frozen(plain / plain.sum()) if plain.any() and (plain < weights).any() else weights


def fitters_of(fits: Sequence[AnyFit]) -> list[str]:
    return list(dict.fromkeys(fit.fitter for fit in fits))


def within_fitters(fits: Sequence[AnyFit]) -> Floats:
    """(fitters, fits) how each fitter's fits divide its weight: by draws, or else by evidence."""

    def log_size(fit: AnyFit) -> float:
        if isinstance(fit, BlocklessFit):
            return 0.0
        return fit.elbo if fit.draws is None else math.log(len(fit.draws))

    own = np.array([[fit.fitter == fitter for fit in fits] for fitter in fitters_of(fits)])
    return softmax(np.where(own, list(map(log_size, fits)), -np.inf), axis=1)


def by_kind(fits: Sequence[AnyFit]) -> tuple[tuple[Fit, ...], tuple[BlocklessFit, ...]]:
    """The fits that have blocks, and the others. Wherever both are listed, it is in this order."""
    with_blocks = tuple(fit for fit in fits if isinstance(fit, Fit))
    return with_blocks, tuple(fit for fit in fits if isinstance(fit, BlocklessFit))


def among_blocks(fits: Sequence[AnyFit], weights: Floats) -> Floats | None:
    """The weights of the fits that have blocks, scaled to sum to 1. None if they have none."""
    own, others = np.split(weights, [len(by_kind(fits)[0])])
    if own.sum() < LEAST_WEIGHT:
        return None
    return frozen(own / own.sum() if others.any() else own)


def _rounded(memberships: Floats) -> Floats:
    steps = np.multiply(memberships, float(MEMBERSHIP_STEPS), dtype=np.float64, order="C")
    np.rint(steps, out=steps)
    steps[np.arange(len(steps)), steps.argmax(axis=1)] += MEMBERSHIP_STEPS - steps.sum(axis=1)
    steps /= MEMBERSHIP_STEPS
    return steps
