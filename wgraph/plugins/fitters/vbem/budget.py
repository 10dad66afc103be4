"""How much work a search gets. A unit of work is roughly a nanosecond, reckoned from sizes."""

from __future__ import annotations

from dataclasses import dataclass

from wgraph.plugins.fitters.vbem.state import Problem


@dataclass(frozen=True)
class Effort:
    passes: float  #: sweeps at every Q, per block in use, that a small network gets
    unearned: float  #: the share of the budget that is spent even if no detour sets a record
    rounds: int  #: how often the walkers pool their fits
    tries_per_block: int  #: splits tried at each step of the first climb
    final_sweeps: int


EFFORTS = {
    "quick": Effort(passes=4, unearned=0.3, rounds=4, tries_per_block=1, final_sweeps=100),
    "default": Effort(passes=32, unearned=0.15, rounds=24, tries_per_block=2, final_sweeps=500),
    "thorough": Effort(passes=400, unearned=0.5, rounds=96, tries_per_block=4, final_sweeps=2000),
}
#: Local optima multiply with nodes × blocks. Past this many, the number of passes grows too,
_RUGGED = 3300
#: until the budget reaches this much work per pass.
_PLATEAU = 4e7
#: Where a sweep takes more work than this, the budget grows more slowly than the network.
_SMALL_SWEEP, _DISCOUNT = 25_000, 0.35
_HUGE_SWEEP = 1e8
#: Up to this much work per pass and pair of blocks, stopping early is not worth the risk.
_TRIFLE = 30_000


def climbing_tries(problem: Problem, effort: Effort) -> int:
    """Splits to try per block in the first climb, which on a huge network is most of the work."""
    huge = problem.sweep_cost(16) > _HUGE_SWEEP
    return max(1, effort.tries_per_block // 2) if huge else effort.tries_per_block


def full_budget(problem: Problem, effort: Effort, q_max: int) -> float:
    """The work for 1 to `q_max` blocks on a network whose optima are hard to find."""
    plain = min(q_max, 20) * sum(problem.sweep_cost(q) + 15_000 for q in range(1, q_max + 1))
    grown = plain * max(1.0, problem.n * q_max / _RUGGED) ** 2
    discounted = plain * min(1.0, _SMALL_SWEEP / problem.sweep_cost(16)) ** _DISCOUNT
    return effort.passes * max(min(grown, _PLATEAU), discounted)


def earned_budget(full: float, effort: Effort, q_max: int, successes: int) -> float:
    """The part of the `full` budget that is worth spending, once `successes` detours have paid."""
    trifle = effort.passes * _TRIFLE * max(q_max, 5) ** 2
    return max(full * effort.unearned * (1 + successes), trifle)
