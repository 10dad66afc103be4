"""Edge lists as whole columns: arrays, DataFrames, and large regular files through pandas.

A file is taken this way only if it would mean the same row by row. Anything irregular sends it
back to that reader, which also knows the line to name in an error.
"""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.errors import InputError
from wgraph.formats.cleaning.counts import can_be_kept
from wgraph.formats.naming import in_order
from wgraph.formats.numerals import bad_weight, number
from wgraph.formats.reading import SPACE, Reading
from wgraph.formats.tables.edge_layout import EdgeLayout
from wgraph.formats.tables.table import Table, cell_text
from wgraph.formats.ties import Ties

if TYPE_CHECKING:
    from pandas import DataFrame

#: Below this size, importing pandas takes longer than it saves.
LEAST_BYTES = 3_000_000
_CHUNK = 1 << 18
_ODD_SIGNS = {b"+": re.compile(rb"\+(?<!\w\+)"), b"-": re.compile(rb"-0(?<!\w-0)(?!\.\d)")}


def from_columns(
    source: NDArray[Any],
    target: NDArray[Any],
    weights: NDArray[Any] | None,
    reading: Reading,
    parse: Callable[[str], float | None] = number,
) -> Ties:
    """Ties from a column of values for each end, in the order of `naming.in_order`."""
    reading.check_size(edges=len(source))
    values = None if weights is None else _weights(weights, parse, reading)
    counting = all(e.dtype.kind in "iu" and e.size and e.min() >= 0 for e in (source, target))
    if counting and (top := int(max(source.max(), target.max()))) < 16 * len(source) + 10**6:
        seen = np.zeros(top + 1, np.bool_)
        seen[source] = seen[target] = True
        names = list(map(str, np.flatnonzero(seen).tolist()))
        if len(names) <= top:
            position = np.cumsum(seen) - 1
            source, target = position[source], position[target]
        return Ties(names, source.astype(int, copy=False), target.astype(int, copy=False), values)

    import pandas as pd

    alike = source.dtype == target.dtype
    both = np.concatenate([source, target], dtype=None if alike else object)
    codes, distinct = pd.factorize(both, sort=counting)
    names = [cell_text(value) for value in distinct.tolist()]
    if "" in names or (codes < 0).any():
        raise reading.error("an edge lacks one of its two nodes.")
    ties = Ties(names, codes[: len(source)], codes[len(source) :], values)
    return ties if counting else in_order(ties, reading)


def _weights(
    column: NDArray[Any], parse: Callable[[str], float | None], reading: Reading
) -> Floats | None:
    if column.dtype.kind in "biuf":
        values = column.astype(np.float64, copy=False)
    else:
        import pandas as pd

        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        parsed = [parse(cell_text(value)) for value in distinct.tolist()]
        if None in parsed:
            raise bad_weight(distinct[parsed.index(None)], reading, None)
        values = np.array(parsed, dtype=np.float64)[codes]
    return None if np.isnan(values).all() else values


def read(table: Table, layout: EdgeLayout, reading: Reading) -> Ties | None:
    """The edges of a DataFrame without gaps, or of a large, regular file; None for any other."""
    ties = _whole_columns(table, layout, reading) if layout.direction is None else None
    if ties is not None and reading.options.counts and not can_be_kept(ties):
        return None
    return ties


def _whole_columns(table: Table, layout: EdgeLayout, reading: Reading) -> Ties | None:
    if table.columns is not None and layout.start == 1 and layout.source != layout.target:
        source, target = table.columns(layout.source), table.columns(layout.target)
        weights = None if layout.weight is None else table.columns(layout.weight)
        try:
            return from_columns(source, target, weights, reading, layout.parse_weight)
        except InputError:
            return None
    text, delimiter = table.text, table.delimiter
    if text is None or delimiter is None or len(text) < LEAST_BYTES or not delimiter.isascii():
        return None
    if layout.source == layout.target or layout.start >= len(table.sample):
        return None
    start = 0
    for _ in range(table.sample[layout.start][0] - 1):
        start = text.index(b"\n", start) + 1
    if layout.attributes and (b"{'" in text or b'{"' in text or reading.options.weight_name):
        return None
    if _has_comments(text, start) or not _has_plain_quotes(text, start, delimiter):
        return None
    ends = (layout.source, layout.target)
    rows = table.cells(layout.start)
    as_integers = all(
        cell.isdecimal() for cells in rows for at in ends for cell in cells[at : at + 1]
    )
    as_integers = as_integers and _integers_are_plain(text, start, delimiter)
    frame = _parse(table, start, layout, as_integers, reading)
    if as_integers and frame is not None and any(frame[at].dtype != np.int64 for at in ends):
        frame = _parse(table, start, layout, False, reading)
    if frame is None or (text.find(b'"', start) >= 0 and len(frame) != _n_lines(text, start)):
        return None
    if any((frame[at] != "").any() for at in frame.columns[layout.width or frame.shape[1] :]):
        return None
    source, target = (frame[at].to_numpy() for at in ends)
    if layout.header and source.dtype == object and (source == layout.header[ends[0]]).any():
        return None
    weights = None if layout.weight is None else frame[layout.weight].to_numpy()
    try:
        return from_columns(source, target, weights, reading, layout.parse_weight)
    except InputError:
        return None


def _parse(
    table: Table, start: int, layout: EdgeLayout, as_integers: bool, reading: Reading
) -> DataFrame | None:
    """The rows as a DataFrame, or None if they are not all as wide as the layout needs."""
    import pandas as pd

    as_text = [] if as_integers else [layout.source, layout.target]
    if layout.weight is not None and table.decimal_comma:
        as_text.append(layout.weight)
    stream = io.BytesIO(table.text or b"")
    stream.seek(start)
    try:
        with warnings.catch_warnings(action="ignore"):  # of columns of mixed types
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if table.delimiter == SPACE else table.delimiter,
                header=None,
                dtype=dict.fromkeys(as_text, object),
                na_filter=False,
                skipinitialspace=True,
                engine="c",
                # The quick parser can be off in the last bit, which only a threshold can notice.
                float_precision=None if reading.options.threshold is None else "round_trip",
            )
    except (ValueError, OverflowError):
        return None
    needed = max(layout.source, layout.target, layout.weight or 0)
    return frame if needed < frame.shape[1] else None


def _n_lines(text: bytes, start: int) -> int:
    ending = text[-100:]
    return text.count(b"\n", start) - (len(ending) - len(ending.rstrip(b"\n"))) + 1


def _has_comments(text: bytes, start: int) -> bool:
    marks = [mark for mark in (b"#", b"%") if text.find(mark, start) >= 0]
    gaps = (b"\n", b" ", b"\t")
    return any(text.find(gap + mark, max(start - 1, 0)) >= 0 for mark in marks for gap in gaps)


def _has_plain_quotes(text: bytes, start: int, delimiter: str) -> bool:
    """Whether every quote opens or closes a cell."""
    if text.find(b'"', start) < 0:
        return True
    gaps = (b"\n", delimiter.encode())
    opening = sum(text.count(gap + b'"', start) for gap in gaps) + text.startswith(b'"', start)
    closing = sum(text.count(b'"' + gap, start) for gap in gaps) + text.endswith(b'"')
    return 2 * opening == 2 * closing == text.count(b'"', start) and b'\\"' not in text


def _integers_are_plain(text: bytes, start: int, delimiter: str) -> bool:
    """Whether no cell is spelt like 007, +7 or -0, which would not survive as a number."""
    for sign, pattern in _ODD_SIGNS.items():
        if text.find(sign, start) >= 0 and pattern.search(text, start):
            return False
    if re.match(rb"0\d", text[start : start + 2]):
        return False
    data = np.frombuffer(text, np.uint8)
    for at in range(start, len(data), _CHUNK):
        chunk = data[at : at + _CHUNK + 2]
        before, zero, after = chunk[:-2], chunk[1:-1] == ord("0"), chunk[2:]
        zero &= (before <= ord('"')) | (before == ord(delimiter))
        zero &= after - np.uint8(ord("0")) < 10
        if zero.any():
            return False
    return True
