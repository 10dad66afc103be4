"""Running the chains side by side until they agree or reach the cap, and keeping their draws."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from wgraph.core.fits.mixing import CONVERGED, THOROUGH, Standard, has_mixed, worst_mixing
from wgraph.core.interfaces import FitRequest
from wgraph.core.networks.covariates import EFFECT
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.runtime.threads import threaded_map
from wgraph.plugins.fitters import schedule
from wgraph.plugins.fitters.distance.chain import Chain, sweep_cost
from wgraph.plugins.fitters.distance.model import LatentSpace
from wgraph.plugins.fitters.distance.problem import Problem
from wgraph.plugins.fitters.distance.starts import rough_map

if TYPE_CHECKING:
    from wgraph.plugins.fitters.distance import Distance


@dataclass(frozen=True)
class Effort:
    """Work is that of each chain, in about nanoseconds."""

    draws: int  #: kept from each chain, at least
    sweeps: int  #: of the first round, unless it would pass the `ceiling`: then it is shorter
    #: Past this work, chains go on only if twice the first round may do. With 0, they never do.
    cap: float
    ceiling: float
    aim: Standard = CONVERGED


_EFFORTS = {
    "quick": Effort(24, 96, 0, 5e9),
    "default": Effort(96, 384, 3.3e9, 5.8e10),
    "thorough": Effort(288, 1536, 2e10, 4e11, THOROUGH),
}
#: Predictions settle long before the distances do.
_PREDICTING = {**_EFFORTS, "default": Effort(36, 144, 0, 1.5e10), "thorough": _EFFORTS["default"]}
_TRACED_PAIRS = 8
_MOST_VALUES = 2e6  # in the draws that are kept


def sample(request: FitRequest, options: Distance) -> LatentSpace:
    problem = Problem(request.network, options.dimensions)
    effort = (_PREDICTING if request.only_predicts else _EFFORTS)[request.effort]
    cost, unit = sweep_cost(problem), effort.draws // 3 * 2
    affordable = max(effort.ceiling / cost // unit, 3) * unit
    first = options.sweeps or int(min(effort.sweeps, affordable))
    draws = effort.draws // 2 if affordable < effort.sweeps else effort.draws
    usual = options.sweeps or max(effort.cap / cost, first)
    hopeful = usual if options.sweeps or not effort.cap else max(usual, min(2 * first, affordable))
    rounds, chains = schedule.rounds(first, draws), list[Chain]()
    stops = next(rounds)
    for k in range(options.chains):
        rng = np.random.default_rng(derive_seed(request.seed, "chain", k))
        chains.append(Chain(problem, stops[0] - 1, rng))
        chains[k].start_at(rough_map(problem, rng))
    pairs = list(_some_pairs(problem, request.rng))
    with threaded_map(min(request.threads, options.chains)) as spread:
        while True:
            for chain in chains:
                chain.aim_for(stops)
            while max(spread(Chain.advance, chains)):
                request.progress(min(chains[0].sweeps / hopeful, 1.0))
            traces, stops = _traces(problem, chains, pairs), next(rounds)
            r_hat, effective = worst_mixing(traces, every=True)
            longest = hopeful if effective >= schedule.HOPEFUL else usual
            if stops[-1] > longest or has_mixed(r_hat, effective / schedule.MARGIN, effort.aim):
                return model_of(problem, chains, traces)


def _some_pairs(problem: Problem, rng: np.random.Generator) -> Iterator[tuple[int, int]]:
    """Of nodes chosen in proportion to their degrees, whose places the data say most about."""
    weights = problem.network.degrees[problem.order] + 0.5
    for _ in range(_TRACED_PAIRS):
        i, j = rng.choice(len(weights), 2, replace=False, p=weights / weights.sum()).tolist()
        yield i, j


def _gathered(chains: Sequence[Chain], name: str) -> Floats:
    return np.array([[getattr(draw, name) for draw in chain.kept] for chain in chains])


def _traces(
    problem: Problem, chains: Sequence[Chain], pairs: Sequence[tuple[int, int]]
) -> dict[str, Floats]:
    network, coefficients = problem.network, _gathered(chains, "coefficients")
    positions = _gathered(chains, "nodes")[:, :, : problem.dimensions]
    traces = {
        "log_likelihood": _gathered(chains, "log_likelihood"),
        "rms_distance": np.sqrt(2 * positions.var(axis=3, ddof=1).sum(axis=2)),
    }
    for i, j in pairs:
        name = "distance:{}-{}".format(*sorted(problem.order[[i, j]]))
        traces[name] = np.linalg.norm(positions[..., i] - positions[..., j], axis=2)
    for k, (each, unit) in enumerate(zip(problem.free, problem.units, strict=True), 1):
        traces[EFFECT + each.name] = coefficients[..., k] / unit
    for each in network.node_covariates:
        traces.setdefault(EFFECT + each.name, np.ones(coefficients.shape[:2]))  # an offset
    if network.values is not None:
        traces["log_shape"] = np.log(_gathered(chains, "shape"))
    elif network.directed:
        traces["mutuality"] = coefficients[..., -2]
    return {name: trace.astype(np.float64) for name, trace in traces.items()}


def model_of(problem: Problem, chains: Sequence[Chain], traces: dict[str, Floats]) -> LatentSpace:
    every = [draw for chain in chains for draw in chain.kept]
    draws = every[:: int(len(every) * every[0].nodes.size / _MOST_VALUES) + 1]
    nodes = np.array([draw.nodes.T for draw in draws])[:, np.argsort(problem.order)]
    coefficients, n_design = np.array([x.coefficients for x in draws]), len(problem.terms.design)
    shapes, tied = np.array([draw.shape for draw in draws]), problem.network.directed
    return LatentSpace(
        problem.network,
        positions=nodes[..., : problem.dimensions].astype(np.float16),
        activities=nodes[..., problem.dimensions :].astype(np.float16),
        effects=coefficients[:, n_design:-2] / problem.units[n_design - 1 :],
        centres=problem.centres,
        ties=shapes if problem.pairs.has_counts else coefficients[:, -2] * tied,
        sweeps=np.array(chains[0].sweeps),
        traces=traces,
    )
