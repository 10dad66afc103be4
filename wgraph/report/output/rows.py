"""Rows of any kind, such as a query's answer, as a table, CSV or JSON."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from wgraph.report.output.spreadsheet import write_csv
from wgraph.report.output.terminal import note, print_json, say, table


def print_rows(
    names: Sequence[str], rows: Sequence[Sequence[Any]], *, as_csv: bool, as_json: bool
) -> None:
    if as_json:
        keys = _distinct(names)
        print_json([dict(zip(keys, row, strict=True)) for row in rows])
    elif as_csv:
        write_csv(sys.stdout, names, rows)
    else:
        texts = [i for i in range(len(names)) if any(isinstance(row[i], str) for row in rows)]
        if names:
            say(*table(names, ([_cell(value) for value in row] for row in rows), left=texts))
        if not rows:
            note("No rows.")


def _distinct(names: Sequence[str]) -> list[str]:
    """A join can give two columns one name, and an object would keep only the last."""
    keys: list[str] = []
    for name in names:
        key, copy = name, 1
        while key in keys or (copy > 1 and key in names):
            copy += 1
            key = f"{name}_{copy}"
        keys.append(key)
    return keys


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.1f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, bytes):
        return f"({len(value):,} bytes)"
    return str(value)
