"""One graph of a simulation study: sample it, analyse it, and measure the distance to the truth."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import xlog1py, xlogy

from wgraph.core.fits.fit import by_kind
from wgraph.core.graphons.graphon import Graphon, midpoints
from wgraph.core.graphons.sampled_graphon import graphon_of
from wgraph.core.motifs.moments.averaging import mean_probabilities
from wgraph.core.networks.network import Network
from wgraph.core.runtime.blas import one_blas_thread
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.simulation import simulate
from wgraph.evaluation.simulation.graphons import Product, TrueGraphon
from wgraph.pipeline.plan import Plan
from wgraph.pipeline.steps import Steps
from wgraph.results import StudyResult

#: Points along each side of the square, for the RMSE and for the coverage.
RMSE_POINTS, COVERAGE_POINTS = 100, 25
BAND = 0.95
# A fit with less weight than this changes no digit that is shown, and is left out to save time.
_LEAST_WEIGHT = 1e-6


class StudyGraph(NamedTuple):
    """A graph's place in the design. With the study's seed, it decides the graph."""

    nodes: int
    rho: float
    lam: float
    replicate: int

    def __str__(self) -> str:
        return (
            f"graph {self.replicate} of n = {self.nodes}, rho = {self.rho:.3g}, lam = {self.lam:g}"
        )

    def seed(self, study_seed: int) -> int:
        return derive_seed(study_seed, "study", *map(repr, self))

    def sample(self, study_seed: int) -> Network:
        seed = self.seed(study_seed)
        return simulate("product", self.nodes, rho=self.rho, lam=self.lam, seed=seed)


def study_graph(plan: Plan, graph: StudyGraph, threads: int = 1) -> list[StudyResult]:
    """A result for each of the plan's weightings."""
    seed, truth = plan.settings.seed, Product(graph.rho, graph.lam)
    steps = Steps(
        graph.sample(seed),
        replace(plan, settings=replace(plan.settings, seed=graph.seed(seed))),
        threads,
    )
    started = time.perf_counter()
    fits = by_kind(steps.fit())[0]
    weightings = steps.weigh(fits)
    seconds = time.perf_counter() - started

    true_chances = [truth.motif_probability(motif.adjacency.sum(axis=0)) for motif in plan.motifs]
    results = []
    with one_blas_thread():
        for weighting, weights in weightings.items():
            kept = np.where(weights >= _LEAST_WEIGHT, weights, 0.0)
            estimate = graphon_of(steps.network, fits, kept)
            chances = mean_probabilities(fits, kept, plan.motifs, graph.seed(seed)).tolist()
            pairs = zip(plan.motifs, true_chances, chances, strict=True)
            results.append(
                StudyResult(
                    *graph,
                    weighting,
                    q_weights=tuple(np.bincount([fit.q - 1 for fit in fits], weights).tolist()),
                    rmse=rmse(estimate, truth),
                    coverage=coverage(estimate, truth),
                    kl={motif.name: bernoulli_kl(true, found) for motif, true, found in pairs},
                    seconds=seconds,
                )
            )
    return results


def rmse(estimate: Graphon, truth: TrueGraphon) -> float:
    """The root of the mean squared error of the posterior mean, over the unit square."""
    u = midpoints(RMSE_POINTS)
    return math.sqrt(np.mean((estimate.mean(u[:, None], u) - truth(u[:, None], u)) ** 2))


def coverage(estimate: Graphon, truth: TrueGraphon) -> float:
    """The share of the unit square where the central 95% band holds the truth."""
    u = midpoints(COVERAGE_POINTS)
    level = estimate.cdf(truth(u[:, None], u), u[:, None], u)
    return float(np.mean(np.abs(level - 0.5) <= BAND / 2))


def bernoulli_kl(true: float, found: float) -> float:
    """KL(Bernoulli(true) ‖ Bernoulli(found)), accurate for tiny probabilities too."""
    present = xlogy(true, true) - xlogy(true, found)
    absent = xlog1py(1 - true, -true) - xlog1py(1 - true, -found)
    return max(float(present + absent), 0.0)
