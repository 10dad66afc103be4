"""Motif results as DataFrames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import pandas as pd

from wgraph.core.motifs.result import RESULT_COLUMNS, MotifResult

_NAMES = {"motif": str, "weighting": str, "estimator": str}
_NOT_FLOATS: dict[str, Any] = {**_NAMES, "fixed": bool, "note": object}
_EXCESS_COLUMNS: dict[str, Any] = {
    **_NAMES,
    "node": object,
    "block": "int64",
    "other_block": "Int64",
    **dict.fromkeys(("observed", "expected", "excess", "share"), float),
}


def motif_table(results: Sequence[MotifResult]) -> pd.DataFrame:
    columns = {}
    for name in RESULT_COLUMNS:
        values, dtype = [getattr(result, name) for result in results], _NOT_FLOATS.get(name, float)
        if name in ("observed", "induced"):  # exact, so past 64 bits they stay Python integers
            dtype = "Int64" if all(value is None or value < 2**63 for value in values) else object
        columns[name] = pd.Series(values, dtype=dtype)
    return pd.DataFrame(columns)


def excess_table(results: Sequence[MotifResult]) -> pd.DataFrame:
    rows = [
        (
            *(getattr(result, name) for name in _NAMES),
            *astuple(place),
            place.observed - place.expected,
            result.share_of(place),
        )
        for result in results
        for place in result.excess
    ]
    return pd.DataFrame(rows, columns=list(_EXCESS_COLUMNS), dtype=object).astype(_EXCESS_COLUMNS)
