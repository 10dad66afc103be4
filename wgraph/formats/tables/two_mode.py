"""Telling a framed matrix from an edge list, where its rows' labels are not its columns'."""

from __future__ import annotations

import numpy as np

from wgraph.formats.numerals import is_word, number
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.ambiguity import ambiguous, as_format
from wgraph.formats.tables.cell_kinds import are_serial
from wgraph.formats.tables.extent import note_titles
from wgraph.formats.tables.frames import Frame, is_text, joined
from wgraph.formats.tables.matrix_layout import MatrixLayout, corner_values
from wgraph.formats.tables.table import Table


def by_species(table: Table, start: int, reading: Reading) -> MatrixLayout | None:
    """A matrix whose columns are named by two rows. Either row alone would name them wrongly."""
    frame = Frame.of(table)
    is_joined = frame is not None and len(frame.names[0]) == 2 and frame.has_species
    return find(table, start, reading) if is_joined else None


def find(table: Table, start: int, reading: Reading) -> MatrixLayout | None:
    """Values under distinct labels, with a label of its own on each row or on none.

    No edge list has each source once, and then three or more columns with zeros all over them.
    """
    frame = None if reading.options.header is False else Frame.of(table) or _dated(table, start)
    if frame is None or not frame.label_rows:
        return None
    above, beside = frame.names
    across = joined([frame.across(at) for at in above])
    across = [label or frame.heading(at) for label, at in zip(across, frame.columns, strict=True)]
    down = joined([frame.down(at) for at in beside]) if beside else []
    labels, is_told = [label for label in across if label], reading.options.format is not None
    is_deep = len(frame.label_rows) > 1
    if len(set(labels)) < max(len(labels), 2 if is_deep else 3) and not (is_deep and is_told):
        return None
    if not is_deep and not _could_be_rows(frame, down, table):
        return None
    if sum(headers.is_weight(label) or headers.is_attribute(label) for label in labels) > 1:
        return None
    is_matrix = _is_matrix(frame, down, len(labels), reading)
    if is_matrix is None and not is_told and _would_be_misread(frame, reading):
        raise ambiguous(
            reading,
            f"the columns {some(labels)} hold numbers, which may be the cells of a matrix or the "
            "nodes of an edge list.",
            as_format("biadjacency", "for a two-mode matrix"),
            as_format("edgelist"),
        )
    if not (is_matrix or (is_matrix is None and is_told and frame.label_columns)):
        return None
    return _layout(frame, across, table, reading)


def _dated(table: Table, start: int) -> Frame | None:
    """Named rows under labels that count up, such as years or visits."""
    first, *rows = table.cells(start)
    if len(first) < 4 or not is_word(first[0]) or not are_serial(list(filter(None, first[1:-1]))):
        return None
    rows = [(cells + [""] * len(first))[: len(first)] for cells in table.cells()[:60]]
    frame = Frame(rows, start + 1, range(1, len(first)))
    return frame if is_text(frame.down(0)) else None


def _could_be_rows(frame: Frame, down: list[str], table: Table) -> bool:
    """Whether what is beside the values names each row once, and holds no second end of an edge."""
    if not down:
        return len(table.sample) - frame.top != len(frame.columns)  # which is a square
    given, beside = [label for label in down if label], frame.names[1]
    if len(set(given)) < max(len(given), len(down) - 1):
        return False
    if len(beside) > 1:  # two columns that only together tell the rows apart
        keys = [headers.key(frame.heading(at)) for at in beside]
        return len(beside) == 2 and (not any(keys) or keys[0].endswith(("genus", "ge", "gen")))
    others = (frame.down(at) for at in frame.label_columns if at not in beside)
    return all(set(given).isdisjoint(cells) for cells in others if is_text(cells))


def _is_matrix(frame: Frame, down: list[str], n_labels: int, reading: Reading) -> bool | None:
    """None if the values could as well be an edge list's."""
    cells = [[row[at] for at in frame.columns] for row in frame.body]
    values = corner_values(cells, len(frame.columns))
    if values is None or (values < 0).any():
        return False
    empty = np.nan_to_num(values) == 0
    if len(frame.label_rows) > 1 and down and not empty.all():
        return True
    if 2 * np.count_nonzero(empty.any(axis=0)) < min(n_labels, 4) or empty.all():
        return None
    if is_text(down):
        return True
    if down:  # numbered rows, so the first two columns may be a pair of nodes
        n_rows, first = len(frame.body), frame.columns.start
        hollow = not any(number("".join(x[first - 1 + k :][:1])) for k, x in enumerate(frame.body))
        if n_rows == n_labels + 1 and hollow:
            return False
        return bool(np.count_nonzero(empty[:, :2]) >= (3 if n_labels < 5 else 1)) or None
    is_sparse = empty.any(axis=0).mean() > 0.6 and 4 * np.count_nonzero(empty[:, :2]) >= len(empty)
    return (reading.options.bipartite and n_labels > 3 and bool(is_sparse)) or None


def _would_be_misread(frame: Frame, reading: Reading) -> bool:
    """Whether an edge list would take its nodes from among the values, with nothing to say so."""
    headings = [frame.heading(at) for at in range(frame.columns.stop)]
    if frame.columns.start > 1 or any(map(headers.is_known, headings[frame.columns.start :])):
        return False
    has_words = any(is_text(frame.down(at)) for at in frame.names[1])
    return has_words or (reading.options.bipartite and len(frame.columns) > 3)


def _layout(frame: Frame, across: list[str], table: Table, reading: Reading) -> MatrixLayout:
    (above, beside), header = frame.names, [""] * len(frame.rows[0])
    header[frame.columns.start : frame.columns.stop] = across
    note_titles(table, above[0], reading)
    if len(above) > 1 or len(beside) > 1:
        example = across[0] if len(above) > 1 else joined([frame.down(at) for at in beside])[0]
        reading.note(f"Joined labels to make names such as {quoted(example)}.")
    if spare := [frame.across(at)[0] for at in range(above[-1] + 1, frame.top)]:
        reading.note(f"Left out further rows of labels above the matrix ({some(spare)}).")
    if unused := [at for at in frame.label_columns if at not in beside]:
        named = some(frame.heading(at) or f"column {at + 1}" for at in unused)
        reading.note(f"Left out columns that hold no ties ({named}).")
    used = [at for at in frame.columns if header[at] or any(frame.down(at))]
    return MatrixLayout(frame.top, header, beside[-1] if beside else None, tuple(beside[:-1]), used)
