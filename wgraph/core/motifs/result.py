"""An estimator's answer, and the row of the motif table that comes of it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class MotifEstimate:
    """An estimator's answer for one motif. wgraph derives z, the p-value and the ratio."""

    #: The expected count, or None if the estimator has no answer for this motif.
    expected: float | None
    #: The sd of the count, or None if it is not known.
    sd: float | None = None
    #: The chance that one placement of the motif is present. Default: expected / placements.
    probability: float | None = None
    #: A two-sided p-value, if the estimator has a better one than its moments give.
    p_value: float | None = None
    #: The standard error of `sd`, if it was approximated.
    sd_error: float | None = None
    #: False if this describes the observed count, so that no z or p-value should be derived.
    is_test: bool = True


@dataclass(frozen=True)
class MotifResult:
    """A motif's count beside what one estimator expects under one weighting.

    An undefined number is None, never NaN.
    """

    motif: str
    weighting: str
    estimator: str
    observed: int | None  #: exact, and possibly past 64 bits; None if too large a motif to count
    probability: float | None
    expected: float | None
    sd: float | None
    z: float | None
    p_value: float | None  #: two-sided
    p_adjusted: float | None  #: Holm, across the motifs of this weighting and estimator
    ratio: float | None  #: observed / expected
    sd_error: float | None  #: the standard error of `sd`; None if `sd` is exact
