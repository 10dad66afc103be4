"""An estimator's answer, and the row of the motif table that comes of it."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any


@dataclass(frozen=True)
class Excess:
    """A node or a pair of blocks that holds much of a motif's excess, or of its shortfall.

    Each copy of the motif is shared equally among its nodes, and likewise among its edges' block
    pairs. So over all nodes, or over all block pairs, the shares add up to the motif's count.
    Blocks are those of the weighting's heaviest fit.
    """

    node: str | None  #: the node's name; None for a pair of blocks
    block: int  #: the node's block, or the first of the pair: the source, if edges are directed
    other_block: int | None  #: the second of the pair; None for a node
    observed: float  #: its share of the copies in the network
    expected: float  #: its mean share under the test's null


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
    #: The Monte Carlo standard error of `p_value`, if it was simulated.
    p_error: float | None = None
    #: True if the null hypothesis fixes the count, which leaves nothing to test.
    fixed: bool = False
    #: A sentence on anything that limits this answer.
    note: str | None = None
    #: Where the count departs most from what is expected.
    excess: tuple[Excess, ...] = ()
    #: The central 95% of the count. Default: that of the law with this `expected` and `sd`.
    expected_low: float | None = None
    expected_high: float | None = None
    #: Under an estimator's option `induced=true`: the induced count, which all the above are of.
    induced: int | None = None


def with_note(estimate: MotifEstimate, note: str) -> MotifEstimate:
    return replace(estimate, note=" ".join(filter(None, [estimate.note, note])))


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
    p_error: float | None = None  #: the Monte Carlo error of `p_value`; None if not simulated
    fixed: bool = False  #: True if the null hypothesis fixes the count, so that nothing is tested
    note: str | None = None  #: anything that limits this result
    induced: int | None = None  #: the copies with no further edge among their nodes
    induced_expected: float | None = None
    excess: tuple[Excess, ...] = ()  #: where the count departs most from what is expected
    expected_low: float | None = None  #: with `expected_high`, the central 95% of the count
    expected_high: float | None = None

    def share_of(self, place: Excess) -> float | None:
        """The part of the motif's whole excess, or shortfall, that lies in this place.

        Other places may err the other way, so that the listed ones hold more than the whole. The
        share is then of what they hold together.
        """
        if self.observed is None or self.expected is None or self.observed == self.expected:
            return None
        alike = (x for x in self.excess if (x.node is None) == (place.node is None))
        listed = sum(x.observed - x.expected for x in alike)
        return (place.observed - place.expected) / max(
            self.observed - self.expected, listed, key=abs
        )


@dataclass(frozen=True)
class IndexResult(MotifResult):
    """The same for an index of the whole network's shape, whose name stands as `motif`."""

    observed: float  # type: ignore[assignment]

    def row(self) -> dict[str, Any]:
        """The values of `INDEX_COLUMNS`."""
        return {"statistic": self.motif} | {name: getattr(self, name) for name in INDEX_COLUMNS[1:]}

    @classmethod
    def of(cls, statistic: str, **values: Any) -> IndexResult:
        """From those."""
        return cls(statistic, probability=None, **values)


#: The fields of a result that hold one value each, and so are the columns of its tables.
RESULT_COLUMNS = tuple(field.name for field in fields(MotifResult) if field.name != "excess")
INDEX_COLUMNS = (
    *("statistic", "weighting", "estimator", "observed", "expected", "sd", "expected_low"),
    *("expected_high", "ratio", "z", "p_value", "p_adjusted", "p_error", "sd_error", "note"),
)
