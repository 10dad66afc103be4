"""CSV in which users' text stays text when a spreadsheet opens it."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

_FORMULA_STARTS = ("=", "+", "-", "@")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        risky = value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r", "'"))
        return f"'{value}" if risky else value
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_csv(
    stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[Any]], delimiter: str = ","
) -> None:
    """Write a table. An undefined number is an empty cell.

    Text that could be taken for a formula gets a leading apostrophe, as does text that starts
    with one already, so that removing one leading apostrophe always gives the original back.
    """
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    # With this line ending, the csv module leaves a bare carriage return unquoted.
    quoting_writer = csv.writer(
        stream, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC
    )
    for part in ([header], rows):
        for row in part:
            cells = [_cell(value) for value in row]
            has_return = any(isinstance(cell, str) and "\r" in cell for cell in cells)
            (quoting_writer if has_return else writer).writerow(cells)
