"""Weightings across networks: wins, ranks, paired differences, and what they amount to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.defaults import DEFAULT_WEIGHTINGS, SAMPLED_WEIGHTING
from wgraph.evaluation.comparison.rows import NetworkRow, ScoredNetwork, by_counts, measured_from
from wgraph.evaluation.comparison.scoring import standard_error

#: Log losses within this share of each other are a tie.
TIE = 1e-4
_CONFIDENCE = 0.95

Verdict = Literal["baseline", "better", "worse", "noise", "same"]


@dataclass(frozen=True)
class SummaryRow:
    """One weighting over all networks."""

    weighting: str
    wins: float  #: networks where its log loss is the lowest; a tie shares the win
    mean_rank: float  #: 1 is best; a tie shares its ranks
    #: The change in log loss from the baseline, as a share of it: −0.02 is 2% lower. It is a
    #: geometric mean, so dense and sparse networks count alike.
    difference: float
    low: float | None  #: the 95% interval of `difference`
    high: float | None
    verdict: Verdict


def summarize(networks: Sequence[ScoredNetwork], baseline: str) -> list[SummaryRow]:
    """A row per weighting. Every network has the same weightings, in the same order."""
    ranks = np.array([_ranks([row.log_loss for row in network.rows]) for network in networks])
    winners = ranks == ranks.min(axis=1, keepdims=True)
    wins = (winners / winners.sum(axis=1, keepdims=True)).sum(axis=0)
    summary = []
    for index, rows in enumerate(zip(*(network.rows for network in networks), strict=True)):
        difference, low, high = _paired(rows, networks[0].scored_folds)
        weighting = rows[0].weighting
        verdict = "baseline" if weighting == baseline else _verdict(rows, difference, low, high)
        mean_rank = float(ranks[:, index].mean())
        summary.append(
            SummaryRow(weighting, float(wins[index]), mean_rank, difference, low, high, verdict)
        )
    return summary


def _ranks(losses: Sequence[float]) -> Floats:
    order, ranks = np.argsort(losses), np.empty(len(losses))
    ordered, start = np.take(losses, order), 0
    while start < len(ordered):
        end = int(np.searchsorted(ordered, ordered[start] * (1 + TIE), side="right"))
        ranks[order[start:end]] = (start + 1 + end) / 2
        start = end
    return ranks


def _paired(rows: Sequence[NetworkRow], folds: int) -> tuple[float, float | None, float | None]:
    """The mean relative difference and its t interval: over networks, or over one's folds."""
    logs = [math.log1p(row.relative_difference) for row in rows]
    mean = math.fsum(logs) / len(logs)
    within = math.hypot(*((row.loss_difference_se or 0) / row.log_loss for row in rows)) / len(rows)
    if len(rows) > 1:
        # A few networks can agree by luck more closely than each is known.
        error, freedom = max(standard_error(sorted(logs)) or 0, within), len(rows) - 1
    elif rows[0].loss_difference_se is not None:
        error, freedom = within, folds - 1
    else:
        return math.expm1(mean), None, None
    margin = float(stdtrit(freedom, (1 + _CONFIDENCE) / 2)) * error
    return math.expm1(mean), math.expm1(mean - margin), math.expm1(mean + margin)


def _verdict(
    rows: Sequence[NetworkRow], difference: float, low: float | None, high: float | None
) -> Verdict:
    if all(abs(row.relative_difference) <= TIE for row in rows):
        return "same"
    if low is None or high is None or low <= 0 <= high:
        return "noise"
    if abs(difference) <= TIE:
        return "same"
    return "better" if difference < 0 else "worse"


def percent(share: float | None) -> str:
    """A relative difference for reading, with its sign."""
    return "-" if share is None else f"{share:+z.2%}"


def findings(summary: Sequence[SummaryRow], baseline: str, names: Sequence[str]) -> list[str]:
    """Which weighting to use, then each one's difference from the baseline, in plain words."""
    others = sorted((r for r in summary if r.weighting != baseline), key=lambda r: r.difference)
    if not others:
        return [f"Only {baseline} was scored, so there is nothing to compare. Add a --weighting."]
    where = f"On {names[0]}" if len(names) == 1 else f"Across {len(names):,} networks"
    better = [row.weighting for row in others if row.verdict == "better"]
    if not better:
        headline = f"no weighting predicts held-out dyads better than {baseline} beyond noise"
    elif len(better) == 1:
        headline = f"{better[0]} predicts held-out dyads better than {baseline}"
    else:
        listed = f"{', '.join(better[:-1])} and {better[-1]}"
        headline = f"{listed} predict held-out dyads better than {baseline}"
    sentences = [f"{where}, {headline}.", *(_sentence(row, baseline) for row in others)]
    if len(names) == 1:
        sentences.append("The intervals rest on the folds of one network, and speak for it alone.")
    return sentences


def on_counts(networks: Sequence[ScoredNetwork], baseline: str) -> list[str]:
    """The same differences for the very counts, over the networks that have them."""
    counted = [found for network in networks if (found := by_counts(network, baseline))]
    rows = [x for x in summarize(counted, baseline) if x.weighting != baseline] if counted else []
    where = f", in {len(counted):,} of the networks" * (len(counted) < len(networks))
    sentences = [_sentence(row, baseline) for row in sorted(rows, key=lambda row: row.difference)]
    opening = f"These losses are for whether a count is above 0. For the counts themselves{where}:"
    return [" ".join([opening, *sentences])] if rows else []


def _sentence(row: SummaryRow, baseline: str) -> str:
    if row.verdict == "same":
        return f"The log loss of {row.weighting} is that of {baseline}, to within {TIE:.2%}."
    interval = (
        "too few dyads for an interval"
        if row.low is None
        else f"{_CONFIDENCE:.0%} interval {percent(row.low)} to {percent(row.high)}"
    )
    if row.verdict == "noise":
        return (
            f"The difference between {row.weighting} and {baseline} cannot be told from noise "
            f"({percent(row.difference)}, {interval})."
        )
    direction = "lower" if row.verdict == "better" else "higher"
    return (
        f"The log loss of {row.weighting} is {abs(row.difference):.2%} {direction} than that of "
        f"{baseline} ({interval})."
    )


def advice(networks: Sequence[ScoredNetwork], summary: Sequence[SummaryRow]) -> str | None:
    """One sentence on what to use, and what it gains over the default weighting."""
    if len(summary) < 2:
        return None
    labels = [row.weighting for row in summary]
    usual = DEFAULT_WEIGHTINGS[-1]
    usual = (
        usual if usual in labels else next(r.weighting for r in summary if r.verdict == "baseline")
    )
    rebased = [replace(network, rows=measured_from(network, usual)) for network in networks]
    best = min(summarize(rebased, usual), key=lambda row: (row.verdict != "better", row.difference))
    named = usual + ", the default" * (usual == DEFAULT_WEIGHTINGS[-1])
    if best.verdict == "better":
        gain = f"{-best.difference:.1%}" if best.difference < -0.001 else "under 0.1%"
        return f"Use {best.weighting}: its log loss is {gain} lower than that of {named}."
    offer = f", and try {SAMPLED_WEIGHTING} next" * (SAMPLED_WEIGHTING not in labels)
    return f"Keep {named}, since none of these gains on it beyond noise{offer}."
