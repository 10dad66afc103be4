"""What a column holds, going by its cells: dates, serial numbers, or lists of names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from wgraph.formats.tables.headers import names_a_node_column
from wgraph.formats.tables.table import column

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_YEAR, _DAY = r"(?:19|20)\d\d", r"[0-3]?\d"
_DATES = (
    rf"{_YEAR}(?:[-/.][01]?\d[-/.]{_DAY}|[-/][01]\d|-?[qw]\d\d?|(?:0\d|1[0-2])[0-3]\d)",
    rf"{_DAY}(?:[-/.]{_DAY}[-/.]{_YEAR}|/{_DAY}/\d\d|[-.][0-3]\d[-.]\d\d)",
    rf"(?:{_DAY}[-./ ]*)?{_MONTH}[-/ ]*(?:{_DAY},? {_YEAR}|{_YEAR}|(?<=[-/ ])\d\d?)",
    rf"{_DAY}[-/ ]{_MONTH}",
)
_CLOCK = r"[0-2]?\d:[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)? ?(?:[ap]m|z|utc|[-+]\d\d:?\d\d)?"
_TIME = re.compile(rf"(?:[a-z]{{3}},? )?(?:{'|'.join(_DATES)})(?:[t_ ]{_CLOCK})?|{_CLOCK}", re.I)
_SERIAL = re.compile(r"(\D*)(\d{1,18})")

#: What parts the names in a cell. The first that a column has is taken, as in "Lee, A; Wu, C".
_SEPARATORS = tuple(map(re.compile, (r"[;|\n]", r",(?: and )?| and | & ", r"[/+]", r"(?<![.,]) +")))
_BRACKETED = re.compile(r"(?:c?\((.*)\)|\[(.*)\]|\{(.*)\}|set\(\))", re.DOTALL)
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,;][^,;]*)""")


def are_times(cells: Sequence[str]) -> bool:
    """Whether the cells are dates or times of day."""
    return bool(cells) and all(map(_TIME.fullmatch, cells))


def are_serial(cells: Sequence[str]) -> bool:
    """Whether the cells count up by one, as 1, 2, 3 or E007, E008, E009 do."""
    parts = [found.groups() for cell in cells if (found := _SERIAL.fullmatch(cell))]
    if len(parts) < max(len(cells), 2):
        return False
    prefix, start = parts[0][0], int(parts[0][1])
    return all((text, int(n)) == (prefix, start + at) for at, (text, n) in enumerate(parts))


def names_in(cell: str, separator: re.Pattern[str]) -> list[str]:
    """The names that a cell lists, plainly or as Python, R or JSON would print them."""
    if not (inside := _BRACKETED.fullmatch(cell)):
        parts = separator.split(cell)
    elif re.fullmatch(r"[\d\s]*", items := "".join(inside.groups(""))):
        parts = items.split()
    else:
        parts = ["".join(item) for item in _ITEM.findall(items)]
    return [name for part in parts if (name := part.strip())]


def are_bracketed(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(_BRACKETED.fullmatch(cell)) for cell in cells) > len(cells)


class Listing(NamedTuple):
    """A column whose cells list the neighbours of the nodes in another."""

    head: int
    column: int
    separator: re.Pattern[str]


def listing_column(
    names: Sequence[str], rows: list[list[str]], ends: tuple[int, int], everywhere: bool
) -> Listing | None:
    """One of `ends` that lists several nodes in a cell, or with `everywhere` a later column."""
    later = range(max(ends) + 1, len(names)) if everywhere else ()
    for head, at in (ends, ends[::-1], *((ends[0], at) for at in later)):
        nodes, cells = set(column(rows, head)), column(rows, at)
        is_aside = at not in ends and not nodes.isdisjoint(column(rows, ends[1]))
        if is_aside or all(map(str.isalnum, cells)) or are_times(cells):
            continue
        if separator := _list_separator(cells, nodes, "".join(names[at : at + 1])):
            listed = {name for cell in cells for name in names_in(cell, separator)}
            if at in ends or nodes & listed or names_a_node_column(names[at]):
                return Listing(head, at, separator)
    return None


def _list_separator(cells: Sequence[str], nodes: set[str], heading: str) -> re.Pattern[str] | None:
    """What parts the names, if the cells list several. `nodes` are names from another column.

    "Lee, A" and "Paris, France" are single names: their parts are no nodes, and keep their places.
    """
    unknown = [cell for cell in dict.fromkeys(cells) if cell not in nodes]
    for separator in _SEPARATORS:
        lists = [names_in(cell, separator) for cell in unknown]
        several = [names for names in lists if len(names) > 1]
        if not several or (
            are_bracketed(unknown)
            and len(set(map(len, lists))) == 1
            and nodes.isdisjoint(several[0])
        ):
            continue
        of_nodes = sum(sum(name in nodes for name in names) > 1 for names in several)
        if are_bracketed(unknown) and len(set(map(len, lists))) > 1:  # not (3, 4), a point
            return separator
        if separator is not _SEPARATORS[-1] and 5 * of_nodes > len(several):
            return separator
        if separator is _SEPARATORS[-1]:
            parts = [name for names in several for name in names]
            if 2 * of_nodes > len(several) > 1:
                return separator
            if not all(map(str.isdecimal, parts)):
                return None
        leading = {names[0] for names in lists if names}
        later = Counter(name for names in several for name in names[1:])
        moving = len(leading & later.keys())
        plural = heading.lower().endswith("s") and len(set(map(len, lists))) > 1
        if 10 * len(several) >= len(lists) and (
            (moving > 1 and 4 * moving >= min(len(leading), len(later)))
            or (plural and separator is _SEPARATORS[0])
            or (plural and len(set(map(len, lists))) > 2 and max(later.values()) < 3)
        ):
            return separator
    return None
