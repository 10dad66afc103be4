"""Matrix Market, with the liberties that Network Repository's files take."""

from __future__ import annotations

import io
import warnings
from dataclasses import replace

import numpy as np

from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.phrases import counted
from wgraph.formats.cleaning.counts import can_be_kept
from wgraph.formats.numerals import number, whole
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Cells, Ties, as_half, joined, numbered, on_two_sets


def read(data: bytes, reading: Reading) -> Ties:
    stream = io.BytesIO(data)
    banner, sizes, line = _preamble(stream)
    if "complex" in banner or "vector" in banner:
        raise reading.error("a Matrix Market vector or complex matrix is not a network.")
    dense = "array" in banner
    if len(sizes) != (2 if dense else 3) or None in sizes:
        expected = "rows and columns" if dense else "rows, columns and entries"
        raise reading.error(
            f"the Matrix Market size line ({expected}) is missing. If the rest is a list of "
            "edges, give --format edgelist.",
            line,
        )
    n_rows, n_columns, *rest = (size or 0 for size in sizes)
    square = n_rows == n_columns
    reading.check_size(nodes=n_rows if square else n_rows + n_columns, edges=sum(rest))
    skew = "skew-symmetric" in banner
    half = skew or "symmetric" in banner or "hermitian" in banner
    if half and not square:
        raise reading.error(
            f"a symmetric matrix cannot be {n_rows:,} by {n_columns:,}. Is the size line missing?",
            line,
        )
    entries = _entries(stream, line, reading)
    if dense:
        ties = _dense(entries.ravel(), n_rows, n_columns, half, skew, reading)
    else:
        ties = _coordinates(entries, n_rows, n_columns, rest[0], reading)
        if reading.options.counts and not can_be_kept(ties):
            ties = replace(ties, lines=_entry_lines(data)[-len(entries) :])
    if skew and ties.weights is not None:
        ties = joined([ties, replace(ties.reversed(), weights=-ties.weights)])
    elif half:
        ties = as_half(ties)
    ties = replace(ties, names=numbered(n_rows, reading))
    if half or (square and not reading.options.bipartite):
        return ties
    return on_two_sets(ties, numbered(n_columns, reading), reading)


def _entry_lines(data: bytes) -> Ints:
    lines = enumerate(io.BytesIO(data), 1)
    return np.array([line for line, raw in lines if raw.partition(b"%")[0].strip()])


def _preamble(stream: io.BytesIO) -> tuple[list[str], list[int | None], int | None]:
    """The banner's words, the numbers on the first line that is no comment, and that line."""
    banner: list[str] = []
    for line, raw in enumerate(stream, 1):
        words = raw.decode().lower().split()
        if words and not words[0].startswith(("%", "#")):
            return banner, [whole(word) for word in words], line
        banner = banner or words
    return banner, [], None


def _entries(stream: io.BytesIO, size_line: int | None, reading: Reading) -> Floats:
    start = stream.tell()
    try:
        with warnings.catch_warnings(action="ignore"):  # of a matrix with no entries
            return np.loadtxt(stream, comments="%", ndmin=2, encoding="utf-8")
    except ValueError:
        stream.seek(start)
    width = None
    for line, raw in enumerate(stream, (size_line or 0) + 1):
        words = raw.decode().partition("%")[0].split()
        width = width or len(words)
        if words and (len(words) != width or None in map(number, words)):
            raise reading.error(f"{quoted(' '.join(words))} is not a Matrix Market entry.", line)
    raise reading.error("the entries are not plain numbers, as Matrix Market requires.")


def _coordinates(
    entries: Floats, n_rows: int, n_columns: int, promised: int, reading: Reading
) -> Ties:
    if len(entries) != promised:
        cause = "The file is cut short" if len(entries) < promised else "That line is wrong"
        raise reading.error(
            f"the size line promises {counted(promised, 'entry', 'entries')}, and there are "
            f"{len(entries):,}. {cause}, or the size line is missing."
        )
    if not promised:
        entries = np.empty((0, 2))
    if entries.shape[1] < 2:
        raise reading.error("each Matrix Market entry needs a row and a column.")
    ends = entries[:, :2]
    inside = (ends >= 1) & (ends <= [n_rows, n_columns]) & (ends == np.floor(ends))
    if not inside.all():
        row, column = ends[np.argmin(inside.all(axis=1))]
        raise reading.error(
            f"the entry ({row:g}, {column:g}) lies outside the {n_rows:,} by {n_columns:,} "
            "matrix, whose rows and columns count from 1."
        )
    first, second = (ends[:, side].astype(np.int32) - 1 for side in (0, 1))
    weights = entries[:, 2] if entries.shape[1] > 2 else None
    return Ties((), first, second, weights, cells=True)


def _dense(
    values: Floats, n_rows: int, n_columns: int, half: bool, skew: bool, reading: Reading
) -> Ties:
    """An array, which runs down each column in turn, from the diagonal if it is a half."""
    promised = n_rows * (n_rows + 1) // 2 - skew * n_rows if half else n_rows * n_columns
    if len(values) != promised:
        raise reading.error(
            f"the size line promises {counted(promised, 'entry', 'entries')}, and there are "
            f"{len(values):,}."
        )
    cells, at = Cells(reading), 0
    for column in range(n_columns if promised else 0):
        start = column + skew if half else 0
        cells.add(values[at : at + n_rows - start], start)
        at += n_rows - start
    return cells.ties(()).reversed()
