"""What is kept of a chain's state."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wgraph.core.compiled.jit import kernel
from wgraph.core.compiled.references import by_reference
from wgraph.core.fits.draws import rounded
from wgraph.core.fits.origins import Origins
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.model import Parts
from wgraph.plugins.fitters.sampler.parameters import cell, cell_priors
from wgraph.plugins.fitters.sampler.state import LINGERING, SPREAD, Graph, State, Sums
from wgraph.plugins.fitters.sampler.sums import boost

#: The numbers that describe a draw whatever its blocks are called.
SUMMARIES = ("log_likelihood", "effective_blocks", "degree_corrected", "degree_spread")


class Snapshot(NamedTuple):
    sweep: int
    labels: NDArray[np.uint16]
    activities: NDArray[np.float32]
    omega: NDArray[np.float32]  #: (2, Q, Q) the shapes and the rates of its posterior
    summaries: dict[str, float]
    origins: Origins | None

    @property
    def n_blocks(self) -> int:
        return self.omega.shape[-1]


def take_snapshot(parts: Parts, state: State, sums: Sums, sweep: int) -> Snapshot:
    omega = np.empty((2, state.n_blocks[0], state.n_blocks[0]))
    likelihood, *others = _describe(parts.graph, state, sums, omega)
    summaries = dict(zip(SUMMARIES, (likelihood + parts.likelihood, *others), strict=True))
    omega[1] = rounded(omega[1])
    arrays = state.labels.astype(np.uint16), rounded(state.activity), omega.astype(np.float32)
    origins = parts.mechanisms.origins if parts.mechanisms else None
    return Snapshot(sweep, *arrays, summaries | parts.summaries, origins)


@kernel(_nrt=False)
def _describe(graph: Graph, state: State, sums: Sums, omega: Floats) -> tuple[float, ...]:
    """Fill in omega's posterior, and give the summaries.

    The log likelihood is at omega's posterior mean, and leaves out the factorials of counts.
    """
    graph, state, sums = by_reference(graph), by_reference(state), by_reference(sums)
    labels, activity, last = state.labels, state.activity, len(state.activity) - 1
    (shapes, means), likelihood, entropy = cell_priors(state), 0.0, 0.0
    for k in range(state.n_blocks[0]):
        entropy -= sums.sizes[k] / len(labels) * math.log(sums.sizes[k] / len(labels))
        for other in range(state.n_blocks[0] if last else k + 1):
            (count, exposure), inside = cell(state, sums, 0, k, other), int(k == other)
            mean = means[inside] * state.level[0, k] * state.level[last, other]
            omega[0, k, other] = shapes[inside] + count
            omega[1, k, other] = shapes[inside] / mean + exposure
            likelihood -= exposure * omega[0, k, other] / omega[1, k, other]
            if not last:
                omega[0, other, k], omega[1, other, k] = omega[0, k, other], omega[1, k, other]
    for i in range(len(labels)):
        for end in range(graph.starts[0, i], graph.starts[0, i + 1]):
            j = graph.partners[end]
            if last or j > i:
                rate = omega[0, labels[i], labels[j]] / omega[1, labels[i], labels[j]]
                rate *= activity[0, i] * activity[last, j] * boost(graph, end)
                if graph.is_binary:
                    likelihood += rate * (state.times[end] + LINGERING)
                    likelihood += math.log(-math.expm1(-rate))
                else:
                    likelihood += graph.counts[end] * math.log(rate)
    corrected = 1.0 if state.is_corrected[0] else 0.0
    spread = math.exp((state.hyper[SPREAD] + state.hyper[SPREAD + last]) / 2)
    return likelihood, round(math.exp(entropy) * 1e6) / 1e6, corrected, corrected * spread
