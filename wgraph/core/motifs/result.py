"""One row of the motif table."""

from __future__ import annotations

from dataclasses import dataclass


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
