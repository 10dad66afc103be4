"""Reading an edge list's rows."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wgraph.core.runtime.phrases import counted
from wgraph.formats.naming import in_order, tidy
from wgraph.formats.numerals import bad_weight, number
from wgraph.formats.reading import SPACE, Reading, quoted, some
from wgraph.formats.tables import bulk, layout_checks
from wgraph.formats.tables.ambiguity import ambiguous, as_format
from wgraph.formats.tables.edge_columns import JOINED_ENDS
from wgraph.formats.tables.edge_layout import DIRECTIONS, EdgeLayout
from wgraph.formats.tables.headers import is_total
from wgraph.formats.tables.table import Table, filled
from wgraph.formats.ties import Ties, by_columns, declared_names, from_lists, positions


def read(table: Table, layout: EdgeLayout, reading: Reading) -> Ties:
    if layout.weight is not None:
        check_commas(table, reading)
    ties = bulk.read(table, layout, reading) or _row_by_row(table, layout, reading)
    layout_checks.check(table, layout, ties, reading)
    ties = _blanks_as_zeros(layout, ties)
    if layout.direction is None:
        ties = replace(ties, directed=layout.directed is True, mutual=layout.directed is False)
    sizes = _trusted_sizes(layout, ties, reading)
    if layout.two_sets:
        return by_columns(ties, reading, sizes)
    return ties if sizes is None else _with_declared(ties, sizes[0], reading)


def _blanks_as_zeros(layout: EdgeLayout, ties: Ties) -> Ties:
    """Where every pair is listed with 1 or with nothing, nothing is no tie."""
    n_nodes, weights = len(ties.names), ties.weights
    if weights is None or n_nodes < 5 or 2 * len(weights) < n_nodes * (n_nodes - 1):
        return ties
    if layout.attributes or not (np.isnan(weights) | (weights == 1)).all():
        return ties
    return replace(ties, weights=np.nan_to_num(weights))


def check_commas(table: Table, reading: Reading) -> None:
    """Stop if a threshold would turn on whether 1,234 is above a thousand."""
    if reading.options.threshold is None or table.decimal_comma or table.delimiter == ",":
        return
    if table.comma_numbers:
        raise reading.error(
            f"{quoted(table.comma_numbers[0])} may have a decimal comma or a thousands comma, and "
            "--threshold turns on which. Save the weights with a decimal point."
        )


def _row_by_row(table: Table, layout: EdgeLayout, reading: Reading) -> Ties:
    position: dict[str, int] = {}
    first, second, weights = array("q"), array("q"), array("d")
    source, target, weight = layout.source, layout.target, layout.weight
    last, width, header = max(source, target), layout.width or math.inf, layout.header
    attribute = _attribute_pattern(layout, reading)
    lone, skipped, lines, directed = [], [], array("q"), []
    seconds: list[str] = []
    keeps_lines, absent = reading.options.counts, "1" * reading.options.counts
    for line, cells in table.rows(layout.start):
        if len(cells) > width and len(filled(cells)) > width:
            raise ambiguous(
                reading,
                f"this row has {len(filled(cells))} cells, and the table {width} columns. A name "
                "that holds the delimiter needs quotes.",
                as_format("edgelist", "to ignore extra cells"),
                as_format("adjlist", "if they are neighbours"),
                line=line,
            )
        if len(cells) <= last:
            _check_lone_cell(cells, table, line, reading)
            cells = cells + [""] * (last + 1 - len(cells))
        one, other = cells[source], cells[target]
        if source == target and (joined := JOINED_ENDS.fullmatch(one)):
            one, other = joined.groups()
        if header and one == header[source] and filled(cells) == header:
            skipped.append(line)
        elif one and other:
            first.append(position.setdefault(one, len(position)))
            second.append(position.setdefault(other, len(position)))
            if keeps_lines:
                lines.append(line)
            if layout.direction is not None:
                directed.append(DIRECTIONS.get("".join(cells[layout.direction :][:1]).lower()))
            if attribute:
                found = attribute.search((table.delimiter or ",").join(cells[2:]))
                weights.append(
                    _weight(found[1].strip() if found else absent, number, line, reading)
                )
            elif weight is not None:
                text = cells[weight] if weight < len(cells) else ""
                weights.append(_weight(text, layout.parse_weight, line, reading))
        elif _is_no_data(cells, one, other):
            skipped.append(line)
        elif (one or (other and reading.options.bipartite)) and not (
            weight is not None and "".join(cells[weight : weight + 1]).strip("0")
        ):
            position.setdefault(one or other, len(position))
            lone.append(one or other)
            seconds += [] if one else [tidy(other)]
        else:
            raise reading.error("this edge lacks one of its two nodes.", line)
    if lone:
        reading.note(f"Kept the node of {counted(len(lone), 'row')} with one only ({some(lone)}).")
    if skipped:
        reading.note(
            f"Skipped {counted(len(skipped), 'row')} of totals, notes or headings, the first on "
            f"line {skipped[0]}."
        )
    ties = from_lists(list(position), first, second, weights or None, directed or None, lines)
    if attribute and ties.weights is not None:
        reading.detected["weight"] = reading.options.weight_name or "weight"
    elif attribute and reading.options.weight_name:
        raise reading.error(f"the edges have no attribute {quoted(reading.options.weight)}.")
    return in_order(replace(ties, lone_seconds=frozenset(seconds)), reading)


def _check_lone_cell(cells: list[str], table: Table, line: int, reading: Reading) -> None:
    """One cell of several words may be an edge that is written with another delimiter."""
    parted = re.search(r"[ \t,;]", cells[0]) and table.delimiter != SPACE
    if len(cells) == 1 and not _is_footnote(cells[0]) and parted:
        raise reading.error(
            f"{quoted(cells[0])} lacks the delimiter that the other rows have. If it is an "
            "isolated node, put the delimiter after it.",
            line,
        )


def _is_footnote(text: str) -> bool:
    return ": " in text or text.count(" ") > 5


def _is_no_data(cells: list[str], one: str, other: str) -> bool:
    """Whether a row that lacks a node is one of totals, units or notes."""
    if one or other:
        return is_total(one or other) or _is_footnote(one)
    given = [cell for cell in cells if cell]
    return is_total(given[0]) or not any(cell[0].isdecimal() for cell in given)


def _attribute_pattern(layout: EdgeLayout, reading: Reading) -> re.Pattern[str] | None:
    if not layout.attributes or reading.options.unweighted:
        return None
    name = re.escape(reading.options.weight_name or "weight")
    return re.compile(rf"""[{{ ,]['"]?{name}['"]?: ?(?:np\.\w+\()?'?([^,')}}]*)""")


def _weight(text: str, parse: Callable[[str], float | None], line: int, reading: Reading) -> float:
    value = parse(text)
    if value is None:
        raise bad_weight(text, reading, line)
    return value


def _trusted_sizes(layout: EdgeLayout, ties: Ties, reading: Reading) -> tuple[int, int] | None:
    if layout.sizes is None:
        return None
    if layout.sizes[2] == len(ties.first):
        return layout.sizes[:2]
    mismatch = f"declares {counted(layout.sizes[2], 'edge')} and lists {len(ties.first):,}"
    if reading.suffix == ".mtx":
        raise reading.error(f"the size line {mismatch}. The file is cut short, or that is wrong.")
    reading.note(f"The file {mismatch}. It may be cut short.")
    return None


def _with_declared(ties: Ties, size: int, reading: Reading) -> Ties:
    names = list(ties.names)
    declared = declared_names(names, size, reading)
    if declared is names:
        return ties
    moved = positions(names, declared)
    return replace(ties, names=declared, first=moved[ties.first], second=moved[ties.second])
