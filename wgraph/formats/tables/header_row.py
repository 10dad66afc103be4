"""Whether a list has a header: in its first row, or in the comment above it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from wgraph.formats.numerals import are_answers, is_number, is_word
from wgraph.formats.reading import SPACE, Reading
from wgraph.formats.tables import headers
from wgraph.formats.tables.cell_kinds import are_times
from wgraph.formats.tables.table import Table, column, filled

#: A column whose values come this often, on average, holds kinds and not names.
_LEAST_REPEATS = 4


def has_header(rows: list[list[str]]) -> bool:
    """Whether the first row names the columns."""
    first, below = rows[0], rows[1:]
    twins = headers.twin_columns(first)
    if len(filled(first)) < 2 or has_attributes([first]):
        return False
    if twins and headers.are_clear_ends(*(first[at] for at in twins)):
        return True
    others = [cells for cells in below if cells != first]
    nodes = {cell for cells in others for at in twins or (0, 1) for cell in cells[at : at + 1]}
    ends = [first[at] for at in twins] if twins else first[:2]
    if first[0] and len(first) > 2 and not twins and any(map(is_number, first[2:])):
        return _is_default_header(first, nodes)
    if not first[0] and len(filled(first)) > 2 and all(cells[0] for cells in below):
        return True
    if twins:  # gene1 and gene2 are nodes in a list that goes on to gene3
        stem = re.compile(re.escape(re.sub(r"(\d+|.)$", "", ends[0])) + r"(\d+|.)")
        if not nodes.intersection(ends) and not any(map(stem.fullmatch, nodes)):
            return True
    for at, name in enumerate(first):
        if headers.is_weight(name) and (at > 1 or _all_numbers(column(others, at))):
            return True
    if nodes.intersection(ends) or not others:
        return False
    numeric = [_all_numbers(column(others, at)) for at in range(len(first))]
    if all(map(is_word, filled(first))):
        if any(numeric[2:]) or all(numeric[:2]) or (any(numeric) and len(others) > 2):
            return True
        if len(first) > 2 and _stands_out(filled(first), others):
            return True
        return all(map(headers.names_a_node_column, ends)) or headers.are_two_modes(*ends)
    return _is_default_header(first, nodes)


def _stands_out(first: list[str], others: list[list[str]]) -> bool:
    """Whether words never come again, and are usual names or unlike the cells below them."""
    if any(not set(first).isdisjoint(cells) for cells in others):
        return False
    if sum(map(headers.is_known, first)) > 1:
        return True
    for at, name in enumerate(first):
        cells = column(others, at)
        for kind in (are_times, _have_digits, are_answers):
            if len(cells) > 1 and kind(cells) and not kind([name, *cells]):
                return True
        counts = Counter(cells)
        if len(cells) >= _LEAST_REPEATS * len(counts) > 0 and min(counts.values()) > 1:
            return True
    return False


def _have_digits(cells: Sequence[str]) -> bool:
    return all(re.search(r"\d", cell) for cell in cells)


def _all_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and not any(map(is_word, cells))


def _is_default_header(first: list[str], nodes: set[str]) -> bool:
    """The 0, 1, 2 that pandas writes above a list of names, or its 0 above a Series' values."""
    if first[2:] == ["0"] and all(map(is_word, first[:2])) and len(nodes) > 2:
        return not nodes.intersection(first[:2])
    counting = first == [str(at) for at in range(len(first))]
    return counting and bool(nodes) and not any(map(is_number, nodes))


def commented_header(table: Table, width: int, reading: Reading) -> list[str] | None:
    """Column names on the last comment line, as SNAP, STRING and Netzschleuder put them."""
    if not table.comments or reading.options.header is False:
        return None
    text = table.comments[-1].lstrip("#% ")
    asked = {reading.options.source, reading.options.target, reading.options.weight_name}
    for mark in dict.fromkeys([table.delimiter, ",", SPACE]):
        names = filled([name.strip(' "') for name in text.split(None if mark == SPACE else mark)])
        twins = headers.twin_columns(names)
        named = any(name in asked and is_word(name) for name in names)
        if mark == SPACE:  # which could as well be a sentence
            weighted = len(names) == 3 and headers.is_weight(names[2])
            named |= twins == (0, 1) or (weighted and ":" not in text)
        else:
            named |= bool(twins) or any(map(headers.is_weight, names[2:]))
        if len(names) == width and named:
            return names
    return None


def has_attributes(rows: list[list[str]]) -> bool:
    return all(len(cells) > 2 and cells[2][:1] == "{" and cells[-1][-1:] == "}" for cells in rows)
