"""The three kinds of plugin: what each is given, and what it returns.

A plugin is a class with a `name` and one method. If it is a dataclass, its fields are its options.
Requests are made by wgraph and may gain fields, so plugins read them and never build them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.fit import Fit, Partition, fitters_of, mixture_of, within_fitters
from wgraph.core.fits.predictive import Predictive, replicates
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.result import MotifEstimate as MotifEstimate
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints

if TYPE_CHECKING:
    from wgraph.core.motifs.motif import Motif

Effort = Literal["quick", "default", "thorough"]


def _ignore(fraction: float) -> None:
    """The progress callback when nobody is watching."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """What every plugin is given."""

    network: Network
    prior: Prior
    #: Derived from the run's seed. All of a plugin's randomness must come from it, or from `rng`.
    seed: int = 0
    effort: Effort = "default"
    #: How many threads the plugin may keep busy. Results must not depend on it.
    threads: int = 1
    #: Call with the share of the work done, from 0 to 1.
    progress: Callable[[float], None] = _ignore

    @cached_property
    def rng(self) -> np.random.Generator:
        """A NumPy generator made from `seed`."""
        return np.random.default_rng(self.seed)


@dataclass(frozen=True, eq=False, kw_only=True)
class FitRequest(Request):
    """What a fitter is given."""

    #: The numbers of blocks to fit: 1, 2, … up to at most the number of nodes. For a two-mode
    #: network they start at 2, and count the blocks of both sides.
    q_values: Sequence[int]
    #: This fitter's fits from a shorter range of Q, when the range is being extended.
    previous: Sequence[Fit] = ()
    #: True if the fits will only predict held-out dyads, for which a sampler may stop sooner.
    only_predicts: bool = False


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Cross-validated predictions for a sample of D dyads, each made without seeing that dyad."""

    probabilities: Floats  #: (D, number of fits or fitters), strictly between 0 and 1
    is_edge: NDArray[np.bool_]  #: (D,)
    multiplicity: Floats  #: (D,) how many dyads of the network each sampled one stands for
    fold: Ints  #: (D,)

    def as_events(self) -> HeldOut:
        """Itself, unless it is of counts. Then mixtures of the result score the very counts."""
        return self


def _not_offered() -> HeldOut:
    raise NotImplementedError("this request was not made by wgraph")


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightRequest(Request):
    """What a weighting is given."""

    #: Every fitter's fits, so one Q can appear more than once.
    fits: Sequence[Fit]
    #: Refits everything on each fold when first called; later calls are free.
    held_out: Callable[[], HeldOut]
    #: Only for a weighting that sets `needs_blocks = False`. In its weights and in the columns of
    #: `held_out()`, these come after `fits`.
    blockless_fits: Sequence[BlocklessFit] = ()
    #: Like `held_out`, with a column for each of `fitters`: the average of all its fits. It
    #: makes only as many folds as hold 1,000 edges.
    held_out_by_fitter: Callable[[], HeldOut] = _not_offered

    @property
    def fitters(self) -> list[str]:
        """The labels of the fitters whose fits these are, in their order."""
        return fitters_of([*self.fits, *self.blockless_fits])

    def by_fit(self, shares: ArrayLike) -> Floats:
        """Weights for the fits, from a share for each of `fitters` along the last axis.

        A fitter's fits divide its share by their draws, or else as `bma` does.
        """
        return np.asarray(shares) @ within_fitters([*self.fits, *self.blockless_fits])


@dataclass(frozen=True, eq=False, kw_only=True)
class MotifRequest(Request):
    """What a motif estimator is given."""

    #: The fits that have blocks. Empty if they have no weight, which only an estimator that sets
    #: `needs_blocks = False` meets.
    fits: Sequence[Fit]
    weights: Floats  #: one per fit, summing to 1
    motifs: Sequence[Motif]
    #: Exact counts by motif name; None for a motif too large to count.
    observed: Mapping[str, int | None]
    #: An estimator is asked once per weighting. This is kept between those calls.
    cache: dict[Any, Any] = field(default_factory=dict)
    #: A two-mode network's `nodf` and `modularity`, for an estimator that has `estimate_indices`.
    indices: Mapping[str, float] = field(default_factory=dict)
    #: The whole average, if some of its weight is on models without blocks.
    _beyond_blocks: Predictive | None = None

    @cached_property
    def predictive(self) -> Predictive:
        """This weighting's average of the fitted models."""
        return self._beyond_blocks or mixture_of(self.fits, self.weights)

    def replicates(self, n: int) -> Iterator[Network]:
        """So many networks on the same nodes, drawn from `predictive` one at a time by `seed`."""
        return replicates(self.predictive, self.network, n, self.seed)


class Fitter(Protocol):
    """A plugin that finds memberships, for which wgraph computes the posterior and the bound."""

    name: str

    def fit(self, request: FitRequest) -> Iterable[Partition] | Predictive:
        """One partition for each of `request.q_values`, in that order.

        A fitter that sets `samples_q = True` leaves out those that it did not visit. One that
        sets `has_blocks = False` returns one `Predictive` instead.
        """


class Weighting(Protocol):
    """A plugin that says how much each fit counts."""

    name: str

    def weigh(self, request: WeightRequest) -> ArrayLike:
        """One weight for each of `request.fits`, summing to 1.

        Many such rows are draws of uncertain weights. Their mean is used, and `Analysis.families`
        sums them up by fitter.
        """


class Estimator(Protocol):
    """A plugin that says how many copies of each motif to expect."""

    name: str

    def estimate(self, request: MotifRequest) -> Iterable[MotifEstimate]:
        """One estimate for each of `request.motifs`, in that order.

        It may also have `estimate_indices(request)`, which maps `request.indices` to estimates.
        """
