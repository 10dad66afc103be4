"""How long chains run. A unit of work is roughly a nanosecond, reckoned from sizes."""

from __future__ import annotations

from dataclasses import dataclass

from wgraph.plugins.fitters.sampler.state import Graph


@dataclass(frozen=True)
class Effort:
    draws: int  #: kept from each chain
    sweeps: float  #: of each chain, for one block; more blocks take more
    #: Chains that disagree are doubled in length while each has done less work than this.
    patience: float


EFFORTS = {
    "quick": Effort(draws=24, sweeps=40, patience=0),
    "default": Effort(draws=60, sweeps=110, patience=2e7),
    "thorough": Effort(draws=240, sweeps=1200, patience=1e10),
}
#: Past this much work a sweep, chains get shorter, down to a third.
_LONG_SWEEP = 1e6
#: The draws of a run hold about this many numbers at most, at default effort.
_MOST_VALUES = 2e7


def sweep_cost(graph: Graph, n_blocks: float) -> float:
    roles, n_nodes = len(graph.starts), len(graph.sides)
    per_role = n_nodes * (200 + 10 * n_blocks) + 120 * n_blocks**2
    return 10_000 + roles * per_role + 70 * len(graph.partners) + n_blocks * len(graph.listed)


def chain_length(graph: Graph, effort: Effort, n_blocks: float) -> int:
    """In sweeps, with the burn-in. More blocks mix more slowly."""
    discount = min(max((_LONG_SWEEP / sweep_cost(graph, n_blocks)) ** 0.4, 1 / 6), 1.0)
    return int(effort.sweeps * min(1 + n_blocks / 3, 8) * discount)


def draws_per_chain(graph: Graph, effort: Effort, n_blocks: float, n_chains: int) -> int:
    """A multiple of 3, so that a chain can be doubled in length and keep evenly spaced draws."""
    values = n_chains * (len(graph.starts) * len(graph.sides) + 2 * n_blocks**2)
    affordable = _MOST_VALUES / values * max(effort.draws / EFFORTS["default"].draws, 1) ** 0.5
    return max(int(min(effort.draws, affordable)) // 3 * 3, 9)
