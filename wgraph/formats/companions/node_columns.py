"""A column of a table of nodes, from cells of text to values."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from wgraph.core.runtime.phrases import counted
from wgraph.formats.numerals import are_answers, is_number, number
from wgraph.formats.reading import quoted, some

#: How R and spreadsheets write a blank.
_BLANKS = {"", "NA", "N/A", "#N/A", "n/a", "NaN", "nan", "<NA>"}
_FAULT = re.compile(r"#[A-Z][A-Z/0 ]{1,12}[!?]|Err:\d{3}|#{3,}")
_UNIT = re.compile(r"^[$€£¥] ?|\s?[%$€£¥]$")
_PLAIN = re.compile(r"[-+.\deE]*|true|false", re.IGNORECASE)


class Column(NamedTuple):
    values: list[Any]
    is_quantity: bool = False
    notes: tuple[str, ...] = ()


def read_column(heading: str, cells: list[str], nodes: Collection[str], comma: bool) -> Column:
    """`comma` says whether the table has decimal commas. A cell that names a node stays."""
    name, notes = quoted(heading), []
    given = set(cells) - _BLANKS
    if faults := [cell for cell in cells if _FAULT.fullmatch(cell)]:
        given -= set(faults)
        found = counted(len(faults), "spreadsheet error")
        notes.append(f"Took {found} in {name} ({some(dict.fromkeys(faults))}) as missing.")
    units = {"".join(_UNIT.findall(cell)).strip() for cell in given} - {""}
    bare = {cell: _UNIT.sub("", cell) for cell in given}
    is_dressed = not all(_PLAIN.fullmatch(cell) or _is_gap(cell) for cell in given)
    if is_dressed and len(units) < 2 and all(number(x) is not None for x in bare.values()):
        comma = comma or any(re.search(r",(\d{1,2}|\d{4,})$", x) for x in bare.values())
        comma = comma and not any(re.search(r",\d{3}[.,]", x) for x in bare.values())
        notes += [f"Read {name} as numbers, without the sign {unit}." for unit in units]
        values = [number(bare.get(cell, ""), comma) for cell in cells]
        return Column(values, bool(units), tuple(notes))
    if "NA" in cells and _are_like_na(given):
        notes.append(f"Took 'NA' in {name} as a category, like {some(sorted(given), 2)}.")
        given.add("NA")
    return Column([x if x in given or x in nodes else "" for x in cells], notes=tuple(notes))


def _is_gap(cell: str) -> bool:
    return number(cell) is not None and not is_number(cell)


def _are_like_na(codes: Collection[str]) -> bool:
    """Whether NA could be one of these codes, as it is beside EU and AS, but not beside F and M."""
    are_codes = all(re.fullmatch("[A-Z]{2,3}", code) for code in codes)
    return are_codes and any(len(code) == 2 for code in codes) and not are_answers(codes)
