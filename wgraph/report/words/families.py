"""Which family of models describes a network best, and what its map shows, in sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.runtime.phrases import counted, listed
from wgraph.report.output.terminal import number
from wgraph.report.words.wording import percentage
from wgraph.results import Analysis
from wgraph.results.families import Family

#: A family is said to be best if it has the most weight with this probability.
_CLEAR = 0.95
_MOST_SPREAD = 0.9
#: A map is a blur if a typical node's uncertainty is this share of the map's own spread.
_BLURRED = 1.0


def families_under(analysis: Analysis, weighting: str) -> list[Family]:
    """The heaviest first."""
    own = (row for row in analysis.family_results if row.weighting == weighting)
    return sorted(own, key=lambda row: -row.weight)


def model_names(analysis: Analysis, weighting: str | None = None) -> dict[str, str]:
    """What to call each sampler's model, by its fitter: its family, if that tells it apart."""
    rows = families_under(analysis, analysis.weighting(weighting))
    families = [row.family for row in rows]
    named = {row.fitter: row.family for row in rows if families.count(row.family) == 1}
    return {fitter: named.get(fitter, f"the fitter {fitter}") for fitter in analysis._samplings}


def span(row: Family) -> str:
    return f"{row.low:.0%} to {row.high:.0%}"


def on_families(analysis: Analysis, weighting: str) -> Iterator[str]:
    if rows := families_under(analysis, weighting):
        fit = analysis.best_fit(weighting) if weighting in analysis.fit_weights else None
        yield from _on_stacked(rows, fit, analysis.network.fewest_blocks)
        if fit is not None:
            family = next(row.family for row in rows if row.fitter == fit.fitter)
            yield f"The blocks, the graphon and the tests given blocks come from {family} alone."
        return
    if (weights := analysis.blockless_weights.get(weighting)) is None:
        return
    fitters = [fit.fitter for fit in analysis.blockless_fits]
    if len(fitters) == 1 and not analysis.fits:
        yield f"The model is that of {fitters[0]}, which has no blocks and so no graphon."
        return
    shares = [f"{percentage(weight)} to {x}" for x, weight in zip(fitters, weights, strict=True)]
    shares += [f"{percentage(max(1 - weights.sum(), 0))} to block models"] * bool(analysis.fits)
    yield f"Of its weight, {weighting} gives {listed(shares, len(shares))}."
    if weighting in analysis.fit_weights:
        yield "Blocks, the graphon and the weights on Q describe the block models alone."


def _on_stacked(rows: list[Family], fit: Fit | None, fewest_blocks: int) -> Iterator[str]:
    """Plain blocks, whose best fit this is, win ties. So they are not said to be better."""
    is_distinct = len({row.family for row in rows}) == len(rows)
    best, *others = (row.family if is_distinct else row.fitter for row in rows)
    rivals = " or by ".join(others)
    if rows[0].probability < _CLEAR:
        yield "No one family of models clearly describes this network best."
    elif fit is None or fit.fitter != rows[0].fitter:
        yield f"This network is better described by {best} than by {rivals}."
    elif fit.q > fewest_blocks:
        yield f"This network is described by {best} at least as well as by {rivals}."
    else:
        yield f"This network shows no groups, and is described no better by {rivals}."
    named = zip(rows, (best, *others), strict=True)
    shares = [f"{row.weight:.0%} ({span(row)}) on {name}" for row, name in named]
    yield f"The mixture that best predicts held-out pairs puts {listed(shares, len(shares))}."


def on_space(analysis: Analysis, weighting: str) -> Iterator[str]:
    for found in analysis._maps.values():
        if found.fitter not in analysis._fitters_under(weighting):
            continue
        spread = float(np.sqrt(found.means[:, :2].var(axis=0).sum()))
        typical = float(np.median(found.columns["sd"]))
        if typical >= _BLURRED * spread:
            yield "The map shows no clear layout: a typical node could be almost anywhere on it."
            continue
        axes = int(np.searchsorted(np.cumsum(found.shares), _MOST_SPREAD)) + 1
        yield (
            f"In the space, {counted(axes, 'dimension')} {'hold' if axes > 1 else 'holds'} at "
            f"least {_MOST_SPREAD:.0%} of the variance of the nodes' positions, and the map shows "
            f"{percentage(float(found.shares[:2].sum().round(6)))}."
        )
        if typical:
            yield (
                f"A typical node's place on it is uncertain by {number(typical, 2)}, against a "
                f"spread of {number(spread, 2)} between nodes."
            )
