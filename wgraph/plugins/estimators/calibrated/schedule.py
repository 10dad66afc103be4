"""How much is simulated. A unit of work is roughly a nanosecond, reckoned from sizes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wgraph.core.interfaces import Effort

CHAINS = 4
_EFFORTS = {"quick": 0.35, "default": 1.0, "thorough": 8.0}
#: At default effort: the fewest, the most, and the work of one above which there are fewer.
_REDRAWS, _SWEEPS = (40, 400, 1e6), (48, 1600, 1.5e5)
#: Without a chain over labels, there is time for more redraws.
_ONE_BLOCK = 2.5
_MOST_PER_LABELS = 50


@dataclass(frozen=True)
class Schedule:
    """What each of the `CHAINS` chains does."""

    rounds: int  #: draws of the labels; an even number
    redraws: int  #: graphs for each of those
    burn_in: int  #: sweeps before the first round
    sweeps: int  #: and in each round


def schedule(effort: Effort, redraw_work: float, sweep_work: float, asked: int | None) -> Schedule:
    """`sweep_work` is 0 if labels are not sampled, and `asked` is the user's number of redraws."""
    scale = _EFFORTS[effort]
    usual = _affordable(redraw_work, *_REDRAWS) * scale
    if not sweep_work and redraw_work < 20 * _REDRAWS[2]:
        usual *= _ONE_BLOCK
    per_chain = (asked or max(usual, _REDRAWS[0])) / CHAINS
    rounds = 2 * max(round(math.sqrt(per_chain) / 2), math.ceil(per_chain / _MOST_PER_LABELS / 2))
    redraws = math.ceil(per_chain / rounds)
    if not sweep_work:
        return Schedule(rounds, redraws, 0, 0)
    sweeps = _affordable(sweep_work, *_SWEEPS) * scale / CHAINS
    return Schedule(rounds, redraws, math.ceil(sweeps / 3), math.ceil(sweeps * 2 / 3 / rounds))


def _affordable(work: float, fewest: int, most: int, cheap: float) -> float:
    return float(np.clip(most * math.sqrt(cheap / work), fewest, most))
