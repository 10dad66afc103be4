"""A fitter that has no blocks. It also works alone: `--plugin low_rank.py --fitter low-rank`."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

import wgraph


@dataclass(frozen=True)
class Eigenmodel(wgraph.Predictive):
    """The log odds of an edge are its ends' activities, plus the product of their positions."""

    name = "eigenmodel"

    activities: np.ndarray  # (n,)
    positions: np.ndarray  # (n, rank)

    def edge_chances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        products = (self.positions[first] * self.positions[second]).sum(axis=1)
        return expit(self.activities[first] + self.activities[second] + products)


@dataclass(frozen=True)
class LowRank:
    """A logistic model with an activity and a position for each node, at its posterior mode.

    It visits every pair, so it suits networks of up to a few thousand nodes.
    """

    name = "low-rank"
    has_blocks = False

    rank: int = field(default=2, metadata={"help": "The number of dimensions."})
    sd: float = field(default=0.7, metadata={"help": "Of the normal prior on each number."})

    def __post_init__(self) -> None:
        if self.rank < 0 or self.sd <= 0:
            raise ValueError("rank cannot be negative, and sd must be above 0")

    def fit(self, request: wgraph.FitRequest) -> Eigenmodel:
        network, nodes = request.network, np.arange(request.network.n_nodes)
        linked = network.adjacency.toarray()
        seen = (nodes[:, None] != nodes) & ~network.is_unobserved(nodes[:, None], nodes)
        level = np.log((network.n_edges + 1) / (network.n_observed - network.n_edges + 1)) / 2

        def loss(numbers: np.ndarray) -> tuple[float, np.ndarray]:
            table = numbers.reshape(len(nodes), -1)
            activities, positions = level + table[:, :1], table[:, 1:]
            odds = activities + activities.T + positions @ positions.T
            misfit = (seen * (np.logaddexp(0, odds) - linked * odds)).sum() / 2
            slope = (seen * (expit(odds) - linked)) @ np.insert(positions, 0, 1, axis=1)
            return misfit + numbers @ numbers / self.sd**2 / 2, slope.ravel() + numbers / self.sd**2

        start = request.rng.normal(0, 0.1, len(nodes) * (1 + self.rank))
        table = minimize(loss, start, jac=True, method="L-BFGS-B").x.reshape(len(nodes), -1)
        return Eigenmodel(level + table[:, 0], table[:, 1:])


@wgraph.hookimpl
def wgraph_fitters() -> list[type]:
    return [LowRank]
