"""Motif moments from simulated graphs: wherever they have no formula.

The sd is that of the counts in graphs drawn as the estimator says. The expected count is exact for
block models. Under draws it is the graphs' mean, or that of sampled placements if more precise.
"""

from __future__ import annotations

import functools
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from wgraph.core.fits.fit import LEAST_WEIGHT
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.counting.counts import count_links, counting_steps
from wgraph.core.motifs.moments.averaging import average
from wgraph.core.motifs.moments.mixtures import check_blocks
from wgraph.core.motifs.moments.placing import sampled_probabilities
from wgraph.core.motifs.moments.population import (
    Draw,
    Population,
    Simulated,
    side_sizes,
    spread_over,
)
from wgraph.core.motifs.moments.probability import probability
from wgraph.core.motifs.moments.urn import Replacement, Urn
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.tails import SMALLEST_P, two_sided_p
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.runtime.threads import threaded_map

_EFFORTS = {"quick": 0.35, "default": 1.0, "thorough": 8.0}
#: Graphs at default effort: the most up to a cost, in counting steps, and then fewer by its root.
_FEWEST_GRAPHS, _MOST_GRAPHS, _CHEAP_GRAPH = 24, 400, 1.5e5
#: A motif that takes more steps to count in one graph gets no sd.
_MOST_STEPS = 4e9
_WORTH_THREADS = 1e6
#: A mean count with less than this relative error is not worth refining.
_PRECISE = 0.004

#: A fit's index, that of its draw, and how often those came before.
Source = tuple[int, int, int]


@dataclass
class Simulation(ABC):
    """One estimator's answers under one weighting."""

    request: MotifRequest
    replacement: Replacement
    #: Whether disjoint copies depend on each other, through the parameters and the choice of fit.
    with_disjoint: bool
    is_test: bool

    def estimates(self) -> list[MotifEstimate]:
        counts = self._simulate() if self._counted else {}
        chances = self._chances(counts)
        return [self._estimate(m, chances.get(m), counts.get(m)) for m in self.request.motifs]

    @abstractmethod
    def _sources(self, size: int, offset: float) -> list[Source]:
        """So many, in proportion to their weight. `offset` is uniform between 0 and 1."""

    @abstractmethod
    def _graphs(self, source: Source) -> Iterator[Simulated]:
        """Graphs that share one draw of the parameters."""

    def _chances(self, counts: dict[Motif, Floats]) -> dict[Motif, float]:
        """For the motifs whose mean count in the simulated graphs can be bettered."""
        return {}

    def _estimate(self, motif: Motif, chance: float | None, counts: Floats | None) -> MotifEstimate:
        placements = motif.placements_in(self.request.network)
        observed = self.request.observed[motif.name]
        if not placements:
            return MotifEstimate(0.0, 0.0, chance if self.replacement >= 0 else None)
        if counts is None:
            if chance is None:
                return MotifEstimate(None, note="It cannot be counted in replicate networks.")
            note = None if observed is None else "It takes too long to count for an sd."
            return MotifEstimate(chance * placements, None, chance, is_test=self.is_test, note=note)
        mean = float(counts.mean()) if chance is None else chance * placements
        variance, error = _variance(counts, mean, self._dependent_share(motif))
        p_value = None
        if observed is not None and variance > 0:
            # The variance is itself an estimate, so normal scores are read as Student's.
            widened = variance * (1 + (chance is None) / len(counts))
            score = special.ndtri(two_sided_p(observed, mean, widened) / 2)
            p_value = max(2 * float(special.stdtr(len(counts) - 1, score)), SMALLEST_P)
        sd, chance = math.sqrt(variance), min(mean / placements, 1.0)
        return MotifEstimate(mean, sd, chance, p_value, sd * error / 2, self.is_test)

    def _dependent_share(self, motif: Motif) -> float:
        """The share of the pairs of copies whose dependence counts: all, or those that overlap."""
        if self.with_disjoint:
            return 1.0
        own = np.bincount(motif.sides or [0] * motif.n_nodes).tolist()
        pairs = zip(side_sizes(self.request.network), own, strict=True)
        return 1 - math.prod(math.perm(n - k, k) / math.perm(n, k) for n, k in pairs)

    @cached_property
    def _counted(self) -> list[Motif]:
        request = self.request
        motifs = [m for m in request.motifs if request.observed[m.name] is not None]
        if self._steps(motifs) <= _MOST_STEPS:
            return motifs
        return [motif for motif in motifs if self._steps([motif]) <= _MOST_STEPS]

    def _steps(self, motifs: Sequence[Motif]) -> float:
        network, cache, key = self.request.network, self.request.cache, ("steps", *motifs)
        if key not in cache:
            cache[key] = counting_steps(network.links, motifs, network.sides)
        return cache[key]

    def _simulate(self) -> dict[Motif, Floats]:
        """Each motif's counts, with a row for each draw of the parameters."""
        request, network = self.request, self.request.network
        q = request.fits[int(np.argmax(request.weights))].q if request.fits else 1
        cost = self._steps(self._counted) + 20 * network.n_edges + network.n_nodes * (20 + q / 2)
        cost += 8 * q * q + 2000 * len(self._counted)
        n_graphs = np.clip(
            _MOST_GRAPHS * math.sqrt(_CHEAP_GRAPH / cost), _FEWEST_GRAPHS, _MOST_GRAPHS
        )
        n_rows = int(_EFFORTS[request.effort] * n_graphs) // (1 if self.with_disjoint else 2)
        sources = self._sources(n_rows, np.random.default_rng(request.seed).random())
        rows = []
        self._row(sources[0])  # compiles in this thread, where it can be interrupted
        with threaded_map(request.threads if cost > _WORTH_THREADS else 1) as spread:
            for row in spread(self._row, sources):
                rows.append(row)
                request.progress(len(rows) / len(sources))
        return dict(zip(self._counted, np.moveaxis(np.array(rows), 2, 0), strict=True))

    def _row(self, source: Source) -> Floats:
        """(1 or 2, motifs) counts. Two graphs with the same parameters show what those add."""
        cache, key = self.request.cache, (type(self), *source)
        if key not in cache:  # weightings that agree share their graphs
            graphs = itertools.islice(self._graphs(source), 2 - self.with_disjoint)
            found = [count_links(links, self._counted, 1, sides) for links, sides in graphs]
            cache[key] = np.array([list(counts.values()) for counts in found], np.float64)
        return cache[key]

    def _from(self, population: Population, source: Source) -> Iterator[Simulated]:
        fit = self.request.fits[source[0]]
        seed = derive_seed(self.request.seed, fit.fitter, fit.q, *source[1:])
        return population.graphs(self.request.network, np.random.default_rng(seed))


@dataclass
class OfUrns(Simulation):
    """For block models, whose mean counts are exact."""

    urn: Callable[[int], Urn]  #: of the fit with this index

    def _sources(self, size: int, offset: float) -> list[Source]:
        return spread_over(self.request.weights, [1] * len(self.request.fits), size, offset)

    def _graphs(self, source: Source) -> Iterator[Simulated]:
        return self._from(Population.of_urn(self.urn(source[0])), source)

    def _chances(self, counts: dict[Motif, Floats]) -> dict[Motif, float]:
        def chance(index: int, motif: Motif) -> float:
            check_blocks(motif, self.urn(index).n_blocks)
            return probability(self.urn(index), motif)

        known = self.request.cache.setdefault("chances", functools.cache(chance))
        return {m: average(self.request.weights, m, known) for m in self.request.motifs}


@dataclass
class OfDraws(Simulation):
    model: SampledMixture

    def _sources(self, size: int, offset: float) -> list[Source]:
        sizes = [fit.predictive.n_draws for fit in self.request.fits]
        return spread_over(self.request.weights, sizes, size, offset)

    def _graphs(self, source: Source) -> Iterator[Simulated]:
        (index, draw, _), network = source, self.request.network
        part = self.model.parts[np.count_nonzero(self.request.weights[:index] >= LEAST_WEIGHT)]
        sides = np.zeros(network.n_nodes, np.int8) if network.sides is None else network.sides
        visible = network.n_observed / network.n_dyads
        population = Draw(part.draws, draw, self.replacement).population(sides, visible)
        return self._from(population, source)

    def _chances(self, counts: dict[Motif, Floats]) -> dict[Motif, float]:
        request = self.request
        means = {m: x.mean() for m, x in counts.items() if x.any()}
        errors = {m: counts[m].mean(axis=1).std() / math.sqrt(len(counts[m])) for m in means}
        vague = [m for m in request.motifs if m not in means or errors[m] > _PRECISE * means[m]]
        if not vague:
            return {}
        setting = self.replacement, request.network, _EFFORTS[request.effort]
        best = request.fits[int(np.argmax(request.weights))]
        found = sampled_probabilities(self.model, best, vague, request.seed, *setting)
        chances = {}
        for motif, chance, error in zip(vague, *found, strict=True):
            # Placements can err without showing it only by missing where the copies are.
            if motif not in means or (
                error * means[motif] < errors[motif] * chance
                and chance * motif.placements_in(request.network) > means[motif] - 4 * errors[motif]
            ):
                chances[motif] = float(chance)
        return chances


class OfReplicates(Simulation):
    """For any model. Its graphs depend on all the weights, so no other weighting shares them."""

    def _sources(self, size: int, offset: float) -> list[Source]:
        number = next(self.request.cache.setdefault("weightings", itertools.count()))
        return [(number, 0, again) for again in range(size)]

    def _graphs(self, source: Source) -> Iterator[Simulated]:
        rng = np.random.default_rng(derive_seed(self.request.seed, "replicate", source[2]))
        drawn = self.request.predictive.replicate(self.request.network, rng)
        yield drawn.links, drawn.sides


def _variance(counts: Floats, mean: float, dependent: float) -> tuple[float, float]:
    """The variance given the parameters, plus a share of theirs; and its relative error.

    The graphs give its ratio to the mean. They are taken to hold one more lone copy than they do,
    so that a motif too rare to be seen has a Poisson variance.
    """
    n_rows, centres = len(counts), counts.mean(axis=1)
    terms = dependent * (centres - centres.mean()) ** 2 * n_rows / (n_rows - 1)
    if counts.shape[1] == 2:
        terms += (1 - dependent / 2) * (counts[:, 0] - counts[:, 1]) ** 2 / 2
    total = terms.sum() + 1 / counts.shape[1]
    variance = mean * total / (centres.sum() + 1 / counts.shape[1])
    noise = n_rows * terms.var(ddof=1) + 1 / counts.shape[1] ** 2
    return float(variance), float(math.sqrt(noise) / total)
