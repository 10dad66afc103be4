"""How much work a search gets. A unit of work is roughly a nanosecond, reckoned from sizes."""

from __future__ import annotations

from dataclasses import dataclass

from wgraph.plugins.fitters.vbem.state import Problem


@dataclass(frozen=True)
class Effort:
    passes: float  #: sweeps at every Q, per block in use, that a small network gets
    base_share: float  #: the share of the budget that is spent even if no perturbation succeeds
    rounds: int  #: how often the local searches pool their fits
    tries_per_block: int  #: splits tried at each step of the first upward pass
    final_sweeps: int


EFFORTS = {
    "quick": Effort(passes=4, base_share=0.3, rounds=4, tries_per_block=1, final_sweeps=100),
    "default": Effort(passes=32, base_share=0.15, rounds=24, tries_per_block=2, final_sweeps=500),
    "thorough": Effort(passes=400, base_share=0.5, rounds=96, tries_per_block=4, final_sweeps=2000),
}
#: Local optima multiply with nodes × blocks. Past this many, the number of passes grows too,
_MULTIMODAL_SIZE = 3300
#: until the budget reaches this much work per pass.
_GROWTH_CAP = 4e7
#: Where a sweep takes more work than this, the budget grows more slowly than the network.
_SMALL_SWEEP, _DISCOUNT_EXPONENT = 25_000, 0.35
_HUGE_SWEEP = 1e8
#: Up to this much work per pass and pair of blocks, stopping early is not worth the risk.
_MIN_WORK = 30_000


def split_tries(problem: Problem, effort: Effort) -> int:
    """Splits to try per block in the first upward pass: on a huge network, most of the work."""
    huge = problem.sweep_cost(16) > _HUGE_SWEEP
    return max(1, effort.tries_per_block // 2) if huge else effort.tries_per_block


def full_budget(problem: Problem, effort: Effort, q_max: int) -> float:
    """The work for 1 to `q_max` blocks on a network whose optima are hard to find."""
    plain = min(q_max, 20) * sum(problem.sweep_cost(q) + 15_000 for q in range(1, q_max + 1))
    grown = plain * max(1.0, problem.n * q_max / _MULTIMODAL_SIZE) ** 2
    discounted = plain * min(1.0, _SMALL_SWEEP / problem.sweep_cost(16)) ** _DISCOUNT_EXPONENT
    return effort.passes * max(min(grown, _GROWTH_CAP), discounted)


def adaptive_budget(full: float, effort: Effort, q_max: int, successes: int) -> float:
    """The part of the `full` budget to spend, once `successes` perturbations have gained."""
    least = effort.passes * _MIN_WORK * max(q_max, 5) ** 2
    return max(full * effort.base_share * (1 + successes), least)
