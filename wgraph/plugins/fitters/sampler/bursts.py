"""The step for negative binomial counts: their dispersion, and the bursts that make up each.

The other moves see the numbers of bursts as Poisson counts. Given a count, that number has the law
of the tables in a Chinese restaurant (Zhou and Carin 2015).
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from wgraph.core.compiled.jit import kernel, step
from wgraph.core.compiled.references import by_reference
from wgraph.core.fits.bursts import DISPERSION, burst_size
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.parameters import accepts, cell, draw_omega
from wgraph.plugins.fitters.sampler.priors import DISPERSION_PRIOR, MEAN_SD, log_normal
from wgraph.plugins.fitters.sampler.state import MEAN, SMALLEST, Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up_all, edge_rate

#: Events are seated together while their chances of a new table differ by less than 1 in so many.
_ALIKE = 64
_LEAST_EXCESS = 1e-6  # below this, differences of log Gamma would lose their digits


class Bursts:
    """One chain's dispersion, and a graph whose counts are its numbers of bursts."""

    def __init__(self, graph: Graph, rng: Generator) -> None:
        n_ends = int(graph.starts[0, -1])
        sources = np.repeat(np.arange(len(graph.sides)), np.diff(graph.starts[0]))
        ends = np.flatnonzero((sources < graph.partners[:n_ends]) | (len(graph.starts) == 2))
        self._edges = np.array([sources[ends], ends, graph.counts[ends]], np.int64)
        self._rates, self._log_rate = np.zeros(len(ends)), graph.log_rate
        self.excess = float(graph.counts.sum() / max(len(graph.counts), 1) + 1) ** rng.random()
        self.likelihood = 0.0  #: what turns the log likelihood of bursts into that of the counts
        counts = np.ceil(graph.counts / burst_size(1 + self.excess)).astype(np.int32)
        strength = np.diff(np.append(0.0, np.cumsum(counts, dtype=np.float64))[graph.starts])
        self.graph = graph._replace(counts=counts, strength=strength, log_rate=self.log_rate)

    @staticmethod
    def cost(graph: Graph) -> float:
        """The work of one step, in the units of `budget`."""
        return 60_000 + 100 * len(graph.counts) + 3 * float(np.minimum(graph.counts, 600).sum())

    @property
    def log_rate(self) -> float:
        """The prior's centre, at which the mean count is the network's."""
        return self._log_rate - math.log(burst_size(1 + self.excess))

    @property
    def summaries(self) -> dict[str, float]:
        return {DISPERSION: 1 + self.excess}

    def move(self, graph: Graph, state: State, sums: Sums, work: Scratch, rng: Generator) -> bool:
        """Returns whether the dispersion has changed."""
        before, own = self.excess, (self._edges, self._rates, self._log_rate)
        self.excess, self.likelihood = _move(graph, state, sums, work, *own, before, rng)
        return self.excess != before


@kernel(_nrt=False)
def _move(
    graph: Graph,
    state: State,
    sums: Sums,
    work: Scratch,
    edges: Ints,
    rates: Floats,
    log_rate: float,
    excess: float,
    rng: Generator,
) -> tuple[float, float]:
    """One step keeps the chances of zeros, which sparse counts pin, and one keeps the means."""
    graph, state = by_reference(graph), by_reference(state)
    sums, work = by_reference(sums), by_reference(work)
    add_up_all(graph, state, sums, work)
    draw_omega(state, sums, rng)
    total, last, scale = 0.0, len(state.activity) - 1, 1.0
    for k in range(state.n_blocks[0]):
        for other in range(state.n_blocks[0] if last else k + 1):
            total += state.omega[0, k, other] * cell(state, sums, 0, k, other)[1]
    for edge in range(len(rates)):
        rates[edge] = max(edge_rate(graph, state, edges[0, edge], edges[1, edge]), SMALLEST)
    fit = _log_likelihood(edges[2], rates, 1.0, excess)
    for keeps_means in range(2):
        stride = 5 * (1 + 1 / (excess + 0.05)) ** rng.random() / math.sqrt(len(rates) + 1.0)
        new = excess * math.exp(stride * rng.standard_normal())
        if not _LEAST_EXCESS < new < 1e15:
            continue
        growth = new / math.log1p(new) * math.log1p(excess) / excess
        factor = 1 / growth if keeps_means else 1.0
        new_fit = _log_likelihood(edges[2], rates, scale * factor, new)
        centre, gain = math.log(DISPERSION_PRIOR[0]), new_fit - fit - total * scale * (factor - 1)
        gain += log_normal(math.log(new), centre, DISPERSION_PRIOR[1])
        gain -= log_normal(math.log(excess), centre, DISPERSION_PRIOR[1])
        mean = state.hyper[MEAN] + math.log(excess / math.log1p(excess))
        gain += log_normal(mean + math.log(growth * factor), log_rate, MEAN_SD)
        if accepts(gain - log_normal(mean, log_rate, MEAN_SD), rng):
            excess, scale, fit = new, scale * factor, new_fit
            state.hyper[MEAN] += math.log(factor)
            state.hyper[MEAN + 1] += math.log(factor)
    for edge in range(len(rates)):
        i, end, rate = edges[0, edge], edges[1, edge], scale * rates[edge]
        count = draw_tables(edges[2, edge], rate / math.log1p(excess), rng)
        graph.strength[0, i] += count - graph.counts[end]
        graph.strength[last, graph.partners[end]] += count - graph.counts[end]
        graph.counts[end] = graph.counts[graph.twins[end]] = count
        fit -= count * math.log(rate)
    add_up_all(graph, state, sums, work)
    return excess, fit


@step
def _log_likelihood(counts: Ints, rates: Floats, scale: float, excess: float) -> float:
    """Of the edges' counts, but for their factorials and for exp(−rate)."""
    per_rate, total, events = scale / math.log1p(excess), 0.0, 0
    for edge in range(len(rates)):
        shape, count = per_rate * rates[edge], counts[edge]
        events += count
        if count > 8:
            total += math.lgamma(shape + count) - math.lgamma(shape)
        else:
            product = shape
            for earlier in range(1, count):
                product *= shape + earlier
            total += math.log(product)
    return total - events * math.log1p(1 / excess)


@step
def draw_tables(count: int, shape: float, rng: Generator) -> int:
    """After k events, the next starts a burst with chance shape / (shape + k)."""
    tables, seated = 1, 1
    while seated < count:
        size = min(int(min((shape + seated) / _ALIKE, 1e12)), count - seated)
        if size < 8:
            tables += rng.random() * (shape + seated) < shape
            seated += 1
        else:
            tables += rng.binomial(size, shape / (shape + seated + (size - 1) / 2))
            seated += size
    return tables
