"""What draws of the distance model predict.

A pair's predictor is activity + activity − distance + effects · covariates. It is the log odds of
an edge, or the log mean of a negative binomial count.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, gammaln, logsumexp

from wgraph.core.fits.blockless import TRACE
from wgraph.core.fits.predictive import Arrays, Predictive
from wgraph.core.networks.network import LARGEST_COUNT, Network
from wgraph.core.runtime.arrays import Floats, Ints

#: A distance is the root of its square plus this squared, so that it has a gradient at 0.
NEAREST = 0.1
_VALUES_AT_ONCE = 2**17
_LARGEST_LOG = 40.0


@dataclass(frozen=True, eq=False)
class LatentSpace(Predictive):
    """S draws of n nodes."""

    name = "wgraph.distance"

    network: Network
    positions: NDArray[Any]  #: (S, n, D)
    activities: NDArray[Any]  #: (S, n, 1), or (S, n, 2) as a source and as a target
    effects: Floats  #: (S, P) of the covariates of pairs
    centres: Floats  #: (P,) taken off those covariates
    ties: Floats  #: (S,) the shape of the counts, or else the log odds ratio of a pair's two arcs
    sweeps: NDArray[Any]
    traces: Mapping[str, Floats]

    def edge_chances(self, first: Ints, second: Ints) -> Floats:
        return self._in_parts(lambda *ends: self._chances(*ends).mean(axis=1), first, second)

    def chance_interval(self, first: Ints, second: Ints) -> Floats:
        def central(*ends: Ints) -> Floats:
            return np.quantile(self._chances(*ends), [0.025, 0.975], axis=1, method="weibull")

        return self._in_parts(central, first, second)

    def mean_counts(self, first: Ints, second: Ints) -> Floats:
        if self.network.values is None:
            return super().mean_counts(first, second)
        return self._in_parts(lambda *ends: np.exp(self._logs(*ends)).mean(axis=1), first, second)

    def log_count_chances(self, first: Ints, second: Ints, counts: Floats) -> Floats:
        def averaged(first: Ints, second: Ints, counts: Floats) -> Floats:
            odds, shapes, y = (
                self._logs(first, second) - np.log(self.ties),
                self.ties,
                counts[:, None],
            )
            logs = gammaln(y + shapes) - gammaln(shapes) - gammaln(y + 1)
            logs -= y * np.logaddexp(0, -odds) + shapes * np.logaddexp(0, odds)
            return np.minimum(logsumexp(logs, axis=1) - np.log(len(shapes)), 0.0)

        if self.network.values is None:
            return super().log_count_chances(first, second, counts)
        return self._in_parts(averaged, first, second, counts)

    def replicate(self, network: Network, rng: np.random.Generator) -> Network:
        index, edges, counts = int(rng.integers(len(self.ties))), [], []
        for rows, columns in _strips(network):
            logs = self._table(index, rows, columns)
            back = self._table(index, columns, rows).T if network.directed else None
            is_pair = (rows[:, None] < columns) | (network.sides is not None)
            for arc, values in enumerate(self._drawn(logs, back, self.ties[index], rng)):
                i, j = np.nonzero(is_pair & (values > 0))
                edges.append(np.column_stack([rows[i], columns[j]])[:, :: 1 - 2 * arc])
                counts.append(values[i, j])
        totals = None if network.values is None else np.concatenate(counts)
        return network.with_edges(np.concatenate(edges), totals)

    def arrays(self) -> Arrays:
        own = {each.name: getattr(self, each.name) for each in fields(self)[1:-1]}
        return own | {TRACE + name: trace for name, trace in self.traces.items()}

    @classmethod
    def from_arrays(cls, arrays: Arrays, network: Network) -> Self:
        traces = {k.removeprefix(TRACE): v for k, v in arrays.items() if k.startswith(TRACE)}
        return cls(network, **{x.name: arrays[x.name] for x in fields(cls)[1:-1]}, traces=traces)

    @cached_property
    def _by_node(self) -> tuple[NDArray[np.float32], ...]:
        """(n, D, S) positions, and (n, S) activities as a source and as a target."""
        parts = self.positions, self.activities[..., 0], self.activities[..., -1]
        return tuple(np.ascontiguousarray(np.moveaxis(x, 0, -1), np.float32) for x in parts)

    def _logs(self, first: Ints, second: Ints) -> Floats:
        """(pairs, S) predictors."""
        positions, out, into = self._by_node
        gaps = positions.take(first, axis=0) - positions.take(second, axis=0)
        distances = np.sqrt(np.einsum("pds,pds->ps", gaps, gaps) + NEAREST**2)
        logs = (out[first] + into[second] - distances).astype(np.float64)
        if len(self.centres):
            logs += self._covariates(first, second) @ self.effects.T
        return np.minimum(logs, _LARGEST_LOG)

    def _table(self, index: int, rows: Ints, columns: Ints) -> Floats:
        """(rows, columns) predictors in one draw."""
        places, activities = (
            x[index].astype(np.float64) for x in (self.positions, self.activities)
        )
        sizes = np.square(places).sum(axis=1) + NEAREST**2 / 2
        squares = sizes[rows, None] + sizes[columns] - 2 * places[rows] @ places[columns].T
        logs = activities[rows, :1] + activities[columns, -1] - np.sqrt(squares)
        if len(self.centres):
            ends = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
            logs += (self._covariates(*ends) @ self.effects[index]).reshape(logs.shape)
        return np.minimum(logs, _LARGEST_LOG)

    def _covariates(self, first: Ints, second: Ints) -> Floats:
        values = [each.at(first, second) for each in self.network.pair_covariates]
        return np.nan_to_num(np.transpose(values) - self.centres)

    def _drawn(
        self, logs: Floats, back: Floats | None, tie: float, rng: np.random.Generator
    ) -> list[NDArray[Any]]:
        """The values of the pairs, and of their reverses if those have predictors too."""
        if self.network.values is not None:
            means = (
                np.exp(x) * rng.gamma(tie, 1 / tie, x.shape) for x in (logs, back) if x is not None
            )
            return [rng.poisson(x.clip(max=LARGEST_COUNT)).clip(max=LARGEST_COUNT) for x in means]
        if back is None:
            return [rng.random(logs.shape) < expit(logs)]
        drawn = rng.random(logs.shape) < expit(logs + _lift(back, tie))
        return [drawn, rng.random(logs.shape) < expit(back + tie * drawn)]

    def _chances(self, first: Ints, second: Ints) -> Floats:
        """(pairs, S) that of an arc is given its reverse, if that was observed."""
        logs, network = self._logs(first, second), self.network
        if network.values is not None:
            return -np.expm1(-self.ties * np.log1p(np.exp(logs) / self.ties))
        if network.directed:
            logs += np.outer(network.links.contains(second, first), self.ties)
            unseen = network.is_unobserved(second, first)
            logs[unseen] += _lift(self._logs(second[unseen], first[unseen]), self.ties)
        return expit(logs)

    def _in_parts(self, function: Callable[..., Floats], *columns: NDArray[Any]) -> Floats:
        step = _VALUES_AT_ONCE // len(self.ties) + 1
        starts = range(0, max(len(columns[0]), 1), step)
        return np.hstack([function(*(x[k : k + step] for x in columns)) for k in starts])


def _strips(network: Network) -> Iterator[tuple[Ints, Ints]]:
    """A few rows at a time, with the columns that hold their pairs."""
    rows = columns = np.arange(network.n_nodes)
    if network.sides is not None:
        rows, columns = (np.flatnonzero(network.sides == side) for side in (0, 1))
    step = _VALUES_AT_ONCE // len(columns) + 1
    for start in range(0, len(rows), step):
        yield rows[start : start + step], columns[start if network.sides is None else 0 :]


def _lift(reverse: Floats, tie: Floats | float) -> Floats:
    """What an arc's log odds gain from a reverse that may or may not be there."""
    return np.logaddexp(0, reverse + tie) - np.logaddexp(0, reverse)
