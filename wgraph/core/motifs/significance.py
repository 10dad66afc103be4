"""From an estimator's moments to the rows of the motif table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import MotifEstimate, MotifResult
from wgraph.core.motifs.tails import two_sided_p
from wgraph.core.networks.network import Network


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
            observed[motif.name],
            estimate,
            weighting,
            estimator,
        )
        for motif, estimate in zip(motifs, estimates, strict=True)
    ]
    adjusted = holm([row.p_value for row in rows])
    return [replace(row, p_adjusted=p) for row, p in zip(rows, adjusted, strict=True)]


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down adjustment. None is not a test, and stays None."""
    ranked = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    largest = 0.0
    for rank, (p, index) in enumerate(ranked):
        adjusted[index] = largest = min(1.0, max(largest, (len(ranked) - rank) * p))
    return adjusted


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
    return MotifResult(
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
