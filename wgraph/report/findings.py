"""What an analysis found, in plain sentences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from wgraph.report.terminal import number

if TYPE_CHECKING:
    from wgraph.core.motifs.result import MotifResult
    from wgraph.results import Analysis

#: A motif is called unexplained when its Holm-adjusted p-value is below this.
LEVEL = 0.05
_NAMED_MOTIFS = 4  # in one sentence


def findings(analysis: Analysis, weighting: str | None = None) -> list[str]:
    """The blocks first, then the verdict of each estimator that tests."""
    return [block_finding(analysis, weighting), *motif_findings(analysis, weighting)]


def is_unexplained(result: MotifResult) -> bool:
    return result.p_adjusted is not None and result.p_adjusted < LEVEL


def block_finding(analysis: Analysis, weighting: str | None = None) -> str:
    fit = analysis.best_fit(weighting)
    if fit.q == 1:
        return "The best model has 1 block: no grouping that was tried does better than none."
    sizes = np.bincount(fit.labels, minlength=fit.q)
    smallest, largest, empty = sizes[sizes > 0].min(), sizes.max(), fit.q - fit.n_occupied
    span = f"{smallest:,} to {largest:,}" if smallest < largest else f"{largest:,}"
    blocks = f"{fit.q} blocks" + (f" ({empty} of them empty)" if empty else "")
    occupied = np.ix_(sizes > 0, sizes > 0)
    chances = fit.posterior.connectivity[occupied]
    return (
        f"The best model has {blocks}, of {span} {'node' if largest == 1 else 'nodes'}. "
        f"Depending on their blocks, two nodes are linked with probability "
        f"{_decimal(chances.min())} to {_decimal(chances.max())}."
    )


def motif_findings(analysis: Analysis, weighting: str | None = None) -> list[str]:
    sentences = []
    for estimator, results in results_by_estimator(analysis, weighting).items():
        tested = [result for result in results if result.p_adjusted is not None]
        missed = sorted(filter(is_unexplained, tested), key=lambda result: -abs(result.z or 0))
        if missed:
            sentences.append(
                f"By the {estimator} test, these counts are surprising: {_listed(missed)}."
            )
        elif tested:
            nearest = min(tested, key=lambda result: result.p_value or 0)
            sentence = f"By the {estimator} test, no motif count is surprising"
            if (nearest.p_value or 0) < LEVEL:  # it would be, had it been the only one tested
                sentence += f", though {_listed([nearest])} comes close"
            sentences.append(f"{sentence}.")
    return sentences


def results_by_estimator(
    analysis: Analysis, weighting: str | None = None
) -> dict[str, list[MotifResult]]:
    """The motif results under one weighting."""
    label = analysis.weighting(weighting)
    grouped: dict[str, list[MotifResult]] = {}
    for result in analysis.motif_results:
        if result.weighting == label:
            grouped.setdefault(result.estimator, []).append(result)
    return grouped


def _decimal(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")


def _listed(missed: Sequence[MotifResult]) -> str:
    items = [f"{result.motif}{_effect(result.ratio)}" for result in missed[:_NAMED_MOTIFS]]
    if len(missed) > _NAMED_MOTIFS:
        items.append(f"{len(missed) - _NAMED_MOTIFS} more")
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _effect(ratio: float | None) -> str:
    if ratio is None:
        return ""
    if ratio >= 2:
        return f" ({number(ratio, 2)} times as many as expected)"
    return f" ({number(abs(ratio - 1) * 100, 2)}% {'more' if ratio > 1 else 'fewer'} than expected)"
