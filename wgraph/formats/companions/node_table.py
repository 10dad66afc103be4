"""A table of attributes, with a row for each node."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from wgraph.core.runtime.errors import InputError, UsageError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.companions.node_columns import Column, read_column
from wgraph.formats.companions.side_tables import (
    bare_names,
    distinct_headings,
    has_order,
    header_and_body,
    open_file,
    side_named,
    tables_in,
)
from wgraph.formats.graphs.objects import as_frame
from wgraph.formats.naming import tidy
from wgraph.formats.numerals import is_word
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables.cell_kinds import are_serial
from wgraph.formats.tables.headers import is_attribute, is_serial, names_a_node_column
from wgraph.formats.tables.table import Table, cell_text
from wgraph.formats.ties import SIDE_PREFIX, Ties

_WHOLE_AS_FLOAT = re.compile(r"([0-9]+)\.0+")
_SHOWN_MISSES = 3
_MOST_COMPARED = 2000


@dataclass(frozen=True)
class _NodeTable:
    """Columns by heading, all of one length. Any of them may hold the nodes' names."""

    columns: dict[str, list[Any]]
    #: The columns that are declared to be categories, even if they hold numbers.
    categories: frozenset[str] = frozenset()
    quantities: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    #: Whether the table names no nodes, so that its first column was filled in with them.
    is_in_order: bool = False

    def matches(self, key: str, names: Mapping[str, object]) -> int:
        return len(names.keys() & set(map(_spelling, self.columns[key])))

    def name_column(self, names: Mapping[str, object]) -> str:
        """The first, unless another names more nodes, or as many under a heading such as id."""
        first = next(iter(self.columns))
        if self.is_in_order:
            return first

        def rank(key: str) -> tuple[int, bool]:
            return self.matches(key, names), names_a_node_column(key)

        best = max((x for x in self.columns if x == first or not _is_trait(x)), key=rank)
        names_most = 2 * self.matches(first, names) >= len(self.columns[first])
        return first if names_most and not names_a_node_column(best) else best


def with_table(ties: Ties, given: object, reading: Reading) -> Ties:
    """Add a table's columns to the attributes, and say how its names matched the nodes."""
    nodes = _by_spelling(ties.names)
    label, tables = _tables(given, nodes, _runs(ties, reading), reading.options.encoding)
    tables = [table for table in tables if table.columns]
    if not tables:
        raise InputError(f"{label}: the table of attributes is empty.")
    table = max(tables, key=lambda table: _usefulness(table, nodes))
    key = table.name_column(nodes)
    listed = [_spelling(name) for name in table.columns[key]]
    nodes = _of_one_side(nodes, ties.names, key, listed, label, reading)
    columns = {
        heading: values
        for heading, values in table.columns.items()
        if heading != key and not _is_filler(heading, values)
    }
    rows = _rows_by_node(listed, nodes, columns, label)
    _report(
        ties.names, rows, [name for name in listed if name and name not in nodes], label, reading
    )
    if not columns:
        raise InputError(
            f"{label}: it has the nodes' names and no other column. Give a column for each "
            "attribute, or use --nodes for a plain list of nodes."
        )
    added = {
        heading: {node: values[row] for node, row in rows.items()}
        for heading, values in columns.items()
    }
    categories = ties.categories - added.keys() | table.categories
    for note in table.notes:
        reading.note(note)
    ties = replace(ties, categories=categories, quantities=table.quantities)
    return replace(ties, attributes={**ties.attributes, **added})


def _runs(ties: Ties, reading: Reading) -> list[Sequence[str]]:
    """The runs of nodes that a table without names could stand for, a row for each in turn."""
    names, cut = ties.names, ties.first_set
    # With sides of one size, either could be meant.
    runs = [names] if cut is None or 2 * cut == len(names) else [names, names[:cut], names[cut:]]
    return [run for run in runs if has_order(run, reading.format, reading.detected)]


def _of_one_side(
    nodes: dict[str, list[str]],
    names: Sequence[str],
    heading: str,
    listed: Sequence[str],
    label: str,
    reading: Reading,
) -> dict[str, list[str]]:
    """Where both sides are numbered alike, a bare number stands for a node of one side only."""
    sides, given = bare_names(names), {name for name in listed if len(nodes.get(name, ())) > 1}
    if sides is None or not given or not all(map(str.isdecimal, given)):
        return nodes
    if (side := side_named(heading, reading.detected)) is None:
        bare = set(filter(str.isdecimal, listed))
        fitting = [k for k in (0, 1) if bare == sides[k].keys()]
        if len(fitting) != 1:
            ways = " or ".join(quoted(names[own[min(given)]]) for own in sides)
            raise InputError(
                f"{label}: both sides of the network have a node {quoted(min(given))}, and nothing "
                f"says which is meant. Write {ways}, or head the column as the network's is."
            )
        side = fitting[0]
    own = {name: [names[at]] for name, at in sides[side].items()}
    reading.note(f"Took the attributes as those of one side ({some(x[0] for x in own.values())}).")
    return {name: [name] for name in names} | own


def _is_trait(heading: str) -> bool:
    """Whether a column is headed like age or class, whose numbers match ids only by chance."""
    return is_attribute(heading) and not is_serial(heading)


def _spelling(name: object) -> str:
    text = tidy(cell_text(name))
    return whole[1] if (whole := _WHOLE_AS_FLOAT.fullmatch(text)) else text


def _by_spelling(names: Sequence[str]) -> dict[str, list[str]]:
    """The nodes that a table's name stands for. `x` is also `row:x` and `column:x`."""
    nodes: dict[str, list[str]] = {}
    is_prefixed = all(map(SIDE_PREFIX.match, names))
    for name in names:
        nodes.setdefault(_spelling(name), []).append(name)
        if is_prefixed:
            nodes.setdefault(_spelling(SIDE_PREFIX.sub("", name, count=1)), []).append(name)
    return nodes


def _tables(
    given: Any, nodes: Mapping[str, object], runs: list[Sequence[str]], encoding: str | None
) -> tuple[str, list[_NodeTable]]:
    if isinstance(given, str | os.PathLike):
        data, reading = open_file(given, encoding)
        return reading.label, [
            _from_cells(table, nodes, runs) for table in tables_in(data, reading)
        ]
    import pandas as pd

    given = given if (converted := as_frame(given)) is None else converted
    if not isinstance(given, pd.DataFrame | pd.Series | Mapping):
        raise UsageError(
            "attributes is a file, a DataFrame with a row for each node, or a dict such as "
            "{'party': {'ann': 'green'}}."
        )
    try:
        frame = given.to_frame(given.name or "value") if isinstance(given, pd.Series) else given
        frame = pd.DataFrame(frame)
    except ValueError as error:
        raise UsageError(f"attributes is not a table: {error}") from None
    headings = distinct_headings(list(map(cell_text, frame.columns)), frame.shape[1])
    columns = {key: frame.iloc[:, at].tolist() for at, key in enumerate(headings)}
    kinds = zip(headings, frame.dtypes, strict=True)
    categories = frozenset(key for key, kind in kinds if isinstance(kind, pd.CategoricalDtype))
    # An index that only numbers the rows stands for the nodes when no column does.
    is_plain = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    index = {"": frame.index.tolist()}
    plain = _NodeTable(columns, categories)
    if is_plain and columns and 2 * plain.matches(plain.name_column(nodes), nodes) > len(frame):
        return "the table of attributes", [plain]
    return "the table of attributes", [_NodeTable(index | columns, categories)]


def _from_cells(table: Table, nodes: Mapping[str, object], runs: list[Sequence[str]]) -> _NodeTable:
    headings, start = header_and_body(table, nodes)
    rows = [cells for _, cells in table.rows(start)]
    texts = {
        key: [row[at] if at < len(row) else "" for row in rows]
        for at, key in enumerate(distinct_headings(headings, max(map(len, rows), default=0)))
    }
    read = {key: read_column(key, x, nodes, table.decimal_comma) for key, x in texts.items()}
    run = next((run for run in runs if len(run) == len(rows)), None)
    is_in_order = run is not None and not any(_has_ids(*each, nodes) for each in texts.items())
    if run is not None and is_in_order:
        note = f"The attributes name no nodes, so their rows were taken in order ({some(run)})."
        read = {"": Column(list(run), notes=(note,))} | read
    elif texts:
        first = next(iter(texts))
        read[first] = Column(texts[first]) if _has_ids(first, texts[first], nodes) else read[first]
    return _NodeTable(
        {key: column.values for key, column in read.items()},
        quantities=frozenset(key for key, column in read.items() if column.is_quantity),
        notes=tuple(note for column in read.values() for note in column.notes),
        is_in_order=is_in_order,
    )


def _has_ids(heading: str, cells: Sequence[str], nodes: Mapping[str, object]) -> bool:
    """Whether a column seems meant to name the nodes, rightly or not."""
    distinct = set(map(_spelling, cells))
    if names_a_node_column(heading) and 2 * len(distinct) > len(cells):
        return True
    is_distinct = len(distinct) >= 0.9 * len(cells)
    are_names = all(map(is_word, distinct)) or are_serial(cells)
    return is_distinct and (are_names or 2 * len(distinct & nodes.keys()) > len(distinct))


def _usefulness(table: _NodeTable, nodes: Mapping[str, object]) -> float:
    """Of a workbook's sheets, that of the nodes names most of them, and each only once."""
    key = table.name_column(nodes)
    matches = table.matches(key, nodes)
    return matches * matches / max(len(table.columns[key]), 1) * (len(table.columns) > 1)


def _is_filler(heading: str, values: Sequence[object]) -> bool:
    """With no heading, and empty or with the row numbers that pandas and R write."""
    cells = list(map(cell_text, values))
    is_unnamed = not heading or heading == "column 1" or heading.startswith("Unnamed: ")
    numbers = list(map(str, range(len(cells) + 1)))
    is_spare = not any(cells) and (is_unnamed or re.fullmatch(r"column \d+", heading) is not None)
    return is_spare or (is_unnamed and cells in (numbers[:-1], numbers[1:]))


def _rows_by_node(
    listed: Sequence[str],
    nodes: Mapping[str, list[str]],
    columns: Mapping[str, list[Any]],
    label: str,
) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, name in enumerate(listed):
        for node in nodes.get(name, ()):
            earlier = rows.setdefault(node, row)
            for heading, values in columns.items() if earlier != row else ():
                one, other = cell_text(values[earlier]), cell_text(values[row])
                if one != other:
                    raise InputError(
                        f"{label}: {quoted(name)} has two rows, and {quoted(heading)} is "
                        f"{quoted(one)} in one and {quoted(other)} in the other. Keep one row "
                        "for each node."
                    )
    return rows


def _report(
    names: Sequence[str], rows: Mapping[str, int], extra: list[str], label: str, reading: Reading
) -> None:
    missing = [name for name in names if name not in rows]
    misses = ", ".join(f"{quoted(a)} for {quoted(b)}" for a, b in _near_misses(extra, missing))
    near = f" Near misses: the table has {misses}." if misses else ""
    if not rows:
        raise InputError(
            f"{label}: none of its names ({some(extra)}) is a node's. The nodes have names such "
            f"as {some(names)}, which the first column must hold.{near}"
        )
    sentence = f"The attributes matched {len(rows):,} of {counted(len(names), 'node')}."
    if missing:
        sentence += f" There is no row for {some(missing)}."
    if extra:
        sentence += f" Left out {counted(len(extra), 'row')} for no node ({some(extra)})."
    reading.detected["attributes_matched"] = len(rows)
    reading.note(sentence + near)


def _near_misses(extra: Sequence[str], missing: Sequence[str]) -> list[tuple[str, str]]:
    """Names of the table that look like those of nodes without a row."""

    def bare(name: str) -> str:
        return re.sub(r"[\W_]+", "", name.casefold()).lstrip("0")

    nodes, found = {bare(name): name for name in missing}, []
    for at, name in enumerate(extra):
        close = [bare(name)] if bare(name) in nodes else []
        if not close and at < 50 and len(nodes) <= _MOST_COMPARED and not name.isdigit():
            close = difflib.get_close_matches(bare(name), nodes, 1, 0.8)
        found += [(name, nodes[key]) for key in close]
        if len(found) == _SHOWN_MISSES:
            break
    return found
