"""From an estimator's moments to the rows of the motif table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import IndexResult, MotifEstimate, MotifResult
from wgraph.core.motifs.tails import central_range, two_sided_p
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats

#: A count is significant when its Holm-adjusted p-value is below this.
LEVEL = 0.05
#: And it is called surprising if that would hold were p larger by so many Monte Carlo errors.
_ERRORS = 2
#: A null leaves no room if the count's sd is under this share of a Poisson count's.
_LEAST_ROOM = 0.15
_Row = TypeVar("_Row", bound=MotifResult)
NO_ROOM = "The null leaves almost no room to vary, so the test cannot tell."


def is_significant(result: MotifResult) -> bool:
    return result.p_adjusted is not None and result.p_adjusted < LEVEL


def cautious_p(result: MotifResult, adjusted: bool = True) -> float | None:
    """The p-value, raised by as much as another seed might raise it."""
    if result.p_value is None or result.p_adjusted is None:
        return None
    raised = result.p_value + _ERRORS * (result.p_error or 0.0)
    factor = result.p_adjusted / result.p_value if adjusted and result.p_value else 1.0
    return min(raised * factor, 1.0)


def survives_error(result: MotifResult) -> bool:
    """Whether it is significant, and by a margin that another seed would not undo."""
    return is_significant(result) and (cautious_p(result) or 0.0) < LEVEL


def has_no_room(observed: float, expected: float, sd: float) -> bool:
    """Whether a count agrees with a null in which it could hardly do otherwise."""
    least = _LEAST_ROOM * math.sqrt(max(expected, 1.0))
    return sd < least and abs(observed - expected) <= 2 * sd + 0.5 * (observed > 0) + 1e-9


def tabulate(
    network: Network,
    motifs: Sequence[Motif],
    observed: Mapping[str, int | None],
    estimates: Sequence[MotifEstimate],
    weighting: str,
    estimator: str,
) -> list[MotifResult]:
    """One row per motif, with p-values adjusted across the motifs that could be tested."""
    rows = [
        _row(
            motif.name,
            motif.placements_in(network),
            observed[motif.name] if estimate.induced is None else int(estimate.induced),
            estimate,
            weighting,
            estimator,
        )
        for motif, estimate in zip(motifs, estimates, strict=True)
    ]
    return _adjusted(rows)


def tabulate_indices(
    observed: Mapping[str, float],
    estimates: Mapping[str, MotifEstimate],
    weighting: str,
    estimator: str,
) -> list[IndexResult]:
    """Likewise for indices. They are no counts, so they have only the p-values that are given."""
    rows = []
    for name, given in estimates.items():
        seen, expected, sd = observed[name], _finite(given.expected), _finite(given.sd)
        z = (seen - expected) / sd if sd and expected is not None else None
        named = "p_value", "p_error", "sd_error", "expected_low", "expected_high"
        values = {each: _finite(getattr(given, each)) for each in named}
        values |= {"expected": expected, "sd": sd, "z": z, "p_adjusted": None}
        values |= {"observed": seen, "ratio": seen / expected if expected else None}
        rows.append(
            IndexResult.of(
                name, weighting=weighting, estimator=estimator, note=given.note, **values
            )
        )
    return _adjusted(rows)


def _adjusted(rows: Sequence[_Row]) -> list[_Row]:
    adjusted = holm([row.p_value for row in rows])
    return [replace(row, p_adjusted=p) for row, p in zip(rows, adjusted, strict=True)]


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down adjustment. None is not a test, and stays None."""
    adjusted = iter(step_down(np.array([p for p in p_values if p is not None], float)).tolist())
    return [None if p is None else next(adjusted) for p in p_values]


def step_down(p_values: Floats) -> Floats:
    """The same, for an array."""
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def _row(
    name: str,
    placements: int,
    observed: int | None,
    estimate: MotifEstimate,
    weighting: str,
    estimator: str,
) -> MotifResult:
    expected, sd = _finite(estimate.expected), _finite(estimate.sd)
    probability = _finite(estimate.probability)
    if probability is None and expected is not None and placements:
        probability = min(1.0, expected / placements)
    z = p_value = ratio = None
    if observed is not None and placements and expected:
        ratio = _finite(observed / expected)
    if observed is not None and placements and estimate.is_test and not estimate.fixed:
        p_value = _finite(estimate.p_value)
        if expected is not None and sd and 0 < sd * sd < math.inf:
            z = _finite((observed - expected) / sd)
            if p_value is None:
                p_value = two_sided_p(observed, expected, sd * sd)
    low, high = _finite(estimate.expected_low), _finite(estimate.expected_high)
    if None in (low, high) and expected is not None and sd is not None and sd * sd < math.inf:
        low, high = central_range(expected, sd * sd)
    return MotifResult(
        expected_low=low,
        expected_high=high,
        induced=None if estimate.induced is None else observed,
        induced_expected=None if estimate.induced is None else expected,
        motif=name,
        weighting=weighting,
        estimator=estimator,
        observed=observed,
        probability=probability,
        expected=expected,
        sd=sd,
        z=z,
        p_value=p_value,
        p_adjusted=None,
        ratio=ratio,
        sd_error=_finite(estimate.sd_error),
        p_error=None if p_value is None else _finite(estimate.p_error),
        fixed=bool(estimate.fixed),
        note=estimate.note,
        excess=tuple(
            replace(place, observed=float(place.observed), expected=float(place.expected))
            for place in estimate.excess
        ),
    )


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
