"""Numbers that stand for a pair that was not observed, such as RSiena's 9 and 10."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wgraph.core.runtime.phrases import counted
from wgraph.formats.reading import Reading
from wgraph.formats.ties import Flags, Ties, how_many

_USUAL = (9, 10, 11, 99, 999)
_FEWEST_NODES = 5


def blank_out(ties: Ties, reading: Reading) -> tuple[Ties, Flags]:
    """The ties with NaN for each code that --missing names, and which entries those are."""
    codes, weights = reading.options.missing, ties.weights
    if codes is None:
        _check(ties, reading)
        return ties, np.zeros(len(ties.first), np.bool_)
    if weights is None:
        raise reading.error("--missing needs values, and none were found. --weight names them.")
    coded = np.isin(weights, codes)
    n_coded, named = how_many(coded & (ties.first != ties.second)), _spelt(codes, " or ")
    reading.count("coded", n_coded, f"Took {counted(n_coded, 'value')} of {named} as missing.")
    if not n_coded:
        reading.note(f"No pair has the value {named}, so --missing changed nothing.")
    return replace(ties, weights=np.where(coded, np.nan, weights)), coded


def _check(ties: Ties, reading: Reading) -> None:
    """Stop at a matrix of 0s and 1s with a usual code in it. As counts, it must fill a line."""
    options, weights = reading.options, ties.weights
    if weights is None or not ties.cells or len(ties.names) < _FEWEST_NODES:
        return
    if options.weight is not None or options.threshold is not None or not (weights == 1).any():
        return
    is_odd = (weights != 1) & (weights != 0) & ~np.isnan(weights)
    if not is_odd.any() or not np.isin(weights[is_odd], _USUAL).all():
        return
    spans = [(np.bincount(ends[is_odd]).max(), len(np.unique(ends))) for ends in ties.ends]
    fills = (spans[k][0] >= max(spans[1 - k][1], _FEWEST_NODES) - 1 for k in (0, 1))
    if options.counts and not any(fills):
        return
    codes = np.unique(weights[is_odd]).tolist()
    kept = "--threshold 1" if options.counts else "--weight none"
    raise reading.error(
        f"the matrix holds 0 and 1, and also {_spelt(codes, ' and ')}, which may be codes: in "
        "RSiena, 9 is missing, 10 a structural zero and 11 a structural one. Give --missing "
        f"{_spelt(codes, ' --missing ')} to leave those pairs unobserved, or {kept} to keep them "
        "as ties."
    )


def _spelt(codes: list[float], between: str) -> str:
    return between.join(f"{code:g}" for code in codes)
