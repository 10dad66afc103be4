"""Draws from the posterior of a block model in which nodes may differ in their activity."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wgraph.core.fits.bursts import DISPERSION, burst_size
from wgraph.core.fits.origins import Origins
from wgraph.core.networks.covariates import EFFECT, OFFSET, Covariate
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints, frozen
from wgraph.core.runtime.errors import UsageError

#: Activities and rates keep this many bits after the leading one: they are off by at most 0.05%,
#: and compress to two bytes. Every result is computed after the rounding.
KEPT_BITS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Draws(ArrayValue):
    """S posterior draws that all have Q blocks.

    In draw s, the pair (i, j) has the rate `activities[s, 0, i] * activities[s, -1, j] * omega`.
    Here omega is Gamma with shape `shapes[s, k, l]` and rate `rates[s, k, l]`, for the blocks k of
    i and l of j. A count is Poisson with that rate, and an edge is a count above 0. With
    covariates of pairs, the rate is also multiplied by `boosts`. Those of nodes are part of the
    activities.

    Two options change that law. Under `overdispersed` the Poisson count is one of bursts, of mean
    size `burst_sizes`. Under `mechanisms` it gives the primary edges, and `origins` has the rest.
    """

    labels: NDArray[np.uint16]  #: (S, n) each node's block, numbered to match the fit's blocks
    activities: NDArray[np.float32]  #: (S, 1, n), or (S, 2, n) outgoing and incoming if directed
    shapes: NDArray[np.float32]  #: (S, Q, Q)
    rates: NDArray[np.float32]  #: (S, Q, Q)
    chain: NDArray[np.int32]  #: (S,) the chain that made each draw
    sweep: NDArray[np.int32]  #: (S,) and after how many sweeps
    #: (S,) numbers that do not depend on how blocks are numbered, such as `degree_corrected`.
    summaries: Mapping[str, Floats]
    #: The network's covariates of pairs, if the model has them. Effects are among the summaries.
    covariates: tuple[Covariate, ...] = ()
    origins: Origins | None = None  #: None unless the model has closure or reciprocity

    def __post_init__(self) -> None:
        self._freeze("labels", np.uint16)
        for name in ("activities", "shapes", "rates"):
            self._freeze(name, np.float32)
        for name in ("chain", "sweep"):
            self._freeze(name, np.int32)
        summaries = {str(name): frozen(values) for name, values in self.summaries.items()}
        object.__setattr__(self, "summaries", summaries)
        self._check()

    def _check(self) -> None:
        positive = (self.activities, self.shapes, self.rates)
        if self.labels.ndim != 2 or not self.labels.size or any(x.ndim != 3 for x in positive):
            raise UsageError("draws need labels of shape (S, n), and other arrays of three axes")
        (size, n_nodes), q = self.labels.shape, self.n_blocks
        per_draw: tuple[np.ndarray, ...] = (self.chain, self.sweep, *self.summaries.values())
        if not (
            self.activities.shape in ((size, 1, n_nodes), (size, 2, n_nodes))
            and self.shapes.shape == self.rates.shape == (size, q, q)
            and all(values.shape == (size,) for values in per_draw)
            and (self.origins is None or self.origins.closers.shape == self.labels.shape)
            and self.labels.max() < q
        ):
            raise UsageError("the arrays of draws disagree on the number of draws, nodes or blocks")
        if not all(x.min() > 0 and np.isfinite(x.max()) for x in positive):
            raise UsageError("draws' activities, shapes and rates must be positive and finite")
        if not all(np.isfinite(values).all() for values in self.summaries.values()):
            raise UsageError("the summaries of draws must be finite")
        needed = {OFFSET, *(EFFECT + each.name for each in self.covariates)}
        if self.covariates and not needed <= set(self.summaries):
            raise UsageError(f"draws with covariates need the summaries {sorted(needed)}")

    def __repr__(self) -> str:
        return f"<Draws: {len(self)} with {self.n_blocks} blocks>"

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def n_blocks(self) -> int:
        return self.shapes.shape[-1]

    @property
    def burst_sizes(self) -> Floats:
        """(S,) a pair's mean count over its rate, which is 1 for Poisson counts."""
        dispersions = self.summaries.get(DISPERSION)
        return np.ones(len(self)) if dispersions is None else burst_size(dispersions)

    def boosts(self, first: Ints, second: Ints) -> Floats:
        """(S, m) the factor by which the covariates multiply the rate of each pair."""
        if not self.covariates:
            return np.ones((len(self), len(first)))
        effects = np.column_stack([self.summaries[EFFECT + x.name] for x in self.covariates])
        design = np.array([x.at(first, second) for x in self.covariates])
        return np.exp(np.clip(effects @ design - self.summaries[OFFSET][:, None], -200, 200))

    def largest_boosts(self) -> Floats:
        """(S,) a factor that no pair's boost exceeds."""
        logs = -self.summaries[OFFSET] if self.covariates else np.zeros(len(self))
        for each in self.covariates:
            logs = logs + np.outer(self.summaries[EFFECT + each.name], each.bounds).max(axis=1)
        return np.exp(np.clip(logs, -200, 200))

    def rate_laws(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        """(S, m) the shape and the scale of the Gamma law of each pair's rate."""
        cells = np.arange(len(self))[:, None], self.labels[:, first], self.labels[:, second]
        scales = self.boosts(first, second) * self.activities[:, 0, first]
        scales *= self.activities[:, -1, second]
        return self.shapes[cells].astype(np.float64), scales / self.rates[cells]

    def only(self, index: int) -> Draws:
        """One of the draws."""
        names = "labels", "activities", "shapes", "rates", "chain", "sweep"
        summaries = {name: values[[index]] for name, values in self.summaries.items()}
        arrays = {name: getattr(self, name)[[index]] for name in names}
        origins = self.origins and self.origins.only(index)
        return replace(self, summaries=summaries, origins=origins, **arrays)

    def reordered(self, order: Ints) -> Draws:
        """With block `order[k]` numbered k."""
        shapes, rates = (x.take(order, 1).take(order, 2) for x in (self.shapes, self.rates))
        labels = np.argsort(order).astype(np.uint16)[self.labels]
        return replace(self, labels=labels, shapes=shapes, rates=rates)


def overlaps(first: Ints, second: Ints, n_first: int, n_second: int) -> Ints:
    """(n_first, n_second) how many nodes each pair of blocks of two labellings shares."""
    cells = first.astype(np.intp) * n_second + second
    return np.bincount(cells, minlength=n_first * n_second).reshape(n_first, n_second)


def rounded(values: Floats) -> NDArray[np.float32]:
    """Positive values, rounded to `KEPT_BITS` and kept clear of overflow in products."""
    bits = np.clip(values, 1e-12, 1e18).astype(np.float32).view(np.uint32)
    step = 1 << (23 - KEPT_BITS)
    return ((bits + step // 2) // step * step).astype(np.uint32).view(np.float32)
