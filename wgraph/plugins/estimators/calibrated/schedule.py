"""How much is simulated. A unit of work is roughly a nanosecond, reckoned from sizes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wgraph.core.interfaces import Effort

CHAINS = 4
#: For each effort: its share of the usual work, and how often that may double for a close verdict.
_EFFORTS = {"quick": (0.3, 0), "default": (1.0, 2), "thorough": (6.0, 2)}
#: At default effort: the fewest, the most, and the work of one above which there are fewer.
_REDRAWS, _SWEEPS = (40, 640, 1e6), (64, 5000, 1e5)
#: The redraws for one draw of the labels. Their spread shows how much the labels add.
_FEWEST_PER_LABELS, _PER_LABELS = 5, 10
#: A close verdict gets more redraws while all of them together take less work than this.
_MOST_WORK = 8e9


@dataclass(frozen=True)
class Schedule:
    """What each of the `CHAINS` chains does."""

    rounds: int  #: each from a new draw of the labels; an even number
    most_rounds: int  #: if a verdict is close
    redraws: int  #: graphs in each round
    sweeps: int  #: over the labels, in each round


def schedule(effort: Effort, redraw_work: float, sweep_work: float, asked: int | None) -> Schedule:
    """`sweep_work` is 0 if labels are not sampled, and `asked` is the user's number of redraws."""
    scale, doublings = _EFFORTS[effort]
    usual = max(_affordable(redraw_work, *_REDRAWS) * scale, _REDRAWS[0])
    per_chain = (asked or usual) / CHAINS
    per_labels = _PER_LABELS if sweep_work else 10 * _PER_LABELS
    rounds = 2 * math.ceil(per_chain / per_labels / 2)
    redraws = max(math.ceil(per_chain / rounds), _FEWEST_PER_LABELS)
    sweeps = 0
    if sweep_work:
        usual_rounds = max(usual / _PER_LABELS, 2 * CHAINS)
        sweeps = math.ceil(_affordable(sweep_work, *_SWEEPS) * scale / usual_rounds)
    work = CHAINS * rounds * (redraws * redraw_work + sweeps * sweep_work)
    growth = min(2**doublings * usual / (asked or usual), _MOST_WORK * scale / work)
    return Schedule(rounds, rounds * max(int(growth), 1), redraws, sweeps)


def _affordable(work: float, fewest: int, most: int, cheap: float) -> float:
    return float(np.clip(most * math.sqrt(cheap / work), fewest, most))
