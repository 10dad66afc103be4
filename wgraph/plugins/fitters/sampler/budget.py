"""How long chains run. A unit of work is roughly a nanosecond, reckoned from sizes alone."""

from __future__ import annotations

from dataclasses import dataclass

from wgraph.core.fits.mixing import CONVERGED, THOROUGH, Standard
from wgraph.plugins.fitters.sampler.model import Model
from wgraph.plugins.fitters.sampler.state import Graph
from wgraph.plugins.fitters.sampler.sweep import Moves


@dataclass(frozen=True)
class Effort:
    draws: int  #: kept from each chain, at least; up to 1.6 times as many are kept
    cap: float  #: on the work of each chain
    #: For one block. However large the network, a chain is a set share of this long.
    sweeps: float
    aim: Standard = CONVERGED


EFFORTS = {
    "quick": Effort(draws=36, cap=2e7, sweeps=40),
    "default": Effort(draws=96, cap=5e9, sweeps=110),
    "thorough": Effort(draws=288, cap=3e10, sweeps=1200, aim=THOROUGH),
}
#: Predictions settle long before the number of blocks does.
PREDICTING = {
    "quick": EFFORTS["quick"],
    "default": Effort(draws=60, cap=3e8, sweeps=110),
    "thorough": Effort(draws=240, cap=3e9, sweeps=1200),
}
#: With mechanisms or overdispersion a sweep costs more, and the cap is this many times as high.
EXTENDED = 2
#: Past this much work a sweep, the shortest chains get shorter, down to a sixth.
_LONG_SWEEP = 1e6
#: The draws of a run hold about this many numbers at most, at default effort.
_MOST_VALUES = 2e7


def moves_for(
    n_blocks: float, in_full: bool, is_saturated: bool = True, moving: float = 1.0
) -> Moves:
    """Jumps are tried in proportion to the blocks. The full set costs about three times as much.

    Times need freeing only if edges are nearly certain. A collapsed step costs Q² for each node,
    so it is taken less often if blocks are many, or if the share of nodes `moving` is small.
    """
    if not in_full:
        jumps = 1 + int(n_blocks / 6)
        return Moves(collapsed_nodes=0.0, free_times=False, guided_jumps=jumps, random_jumps=jumps)
    return Moves(
        collapsed_nodes=float(min((16 / n_blocks) ** 2, max(30 * moving, 0.15), 1.0)),
        free_times=is_saturated,
        guided_jumps=1 + int(n_blocks / 10),
        recalled_jumps=min(round(0.7 * n_blocks), 12),
    )


def sweep_cost(graph: Graph, n_blocks: float, moves: Moves | None = None) -> float:
    """Of a sweep with these moves, or else of a plain one."""
    roles, n_ends, n_listed = len(graph.starts), int(graph.starts[-1, -1]), len(graph.listed)
    n_roles = roles * len(graph.sides)
    plain = 10_000 + n_roles * (200 + 10 * n_blocks) + roles * 120 * n_blocks**2
    plain += 70 * n_ends + n_blocks * n_listed
    if moves is None or not (moves.collapsed_nodes or moves.free_times):
        return plain
    collapsed = n_roles * (450 + 3 * n_blocks**2) + n_ends * (15 + n_blocks) + 4 * n_listed
    jumps = moves.guided_jumps + moves.random_jumps + moves.recalled_jumps
    per_jump = (n_ends * (5 + 25 * moves.free_times) + 4 * n_listed + 60 * n_roles) * 1.5 / n_blocks
    total = 0.8 * plain + moves.collapsed_nodes * collapsed + 20 * n_ends * moves.free_times
    return total + jumps * (3000 + per_jump)


def least_length(graph: Graph, effort: Effort, n_blocks: float) -> int:
    """In plain sweeps, with the burn-in. More blocks mix more slowly."""
    discount = min(max((_LONG_SWEEP / sweep_cost(graph, n_blocks)) ** 0.4, 1 / 6), 1.0)
    return int(effort.sweeps * min(1 + n_blocks / 3, 8) * discount)


def draws_per_chain(model: Model, effort: Effort, n_blocks: float, n_chains: int) -> int:
    values = model.graph.strength.size + 2 * n_blocks**2
    if model.candidates:
        values += len(model.graph.sides) + model.candidates.slots.n_edges / 4
    values *= n_chains
    affordable = _MOST_VALUES / values * max(effort.draws / EFFORTS["default"].draws, 1) ** 0.5
    return max(int(min(effort.draws, affordable)), 9)
