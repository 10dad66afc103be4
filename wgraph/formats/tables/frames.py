"""A matrix as a rectangle of values, with labels round it however many rows and columns deep."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from wgraph.formats.numerals import are_answers, is_number, is_word, tie_value
from wgraph.formats.tables import headers
from wgraph.formats.tables.cell_kinds import are_serial
from wgraph.formats.tables.extent import MOST_TITLES
from wgraph.formats.tables.table import Table

_ROWS = 60  # the rules look at so many
#: So many numbers that count from 0 or 1 are no ties, whatever their heading.
_SURELY_SERIAL = 6
_GENUS, _EPITHET = re.compile(r"[^\W\d_a-z][^\sA-Z]+"), re.compile(r"[a-z(?].*")
_SPECIES = re.compile(r".*(species|epithet|sp|spp)")


@dataclass(frozen=True)
class Frame:
    #: The first rows of the table, all of one width, without any labels that come again below.
    rows: list[list[str]]
    top: int  #: the first row of values
    columns: range  #: those of the values

    @classmethod
    def of(cls, table: Table) -> Frame | None:
        """None unless the values have at least one row of labels above them."""
        rows = table.cells()[:_ROWS]
        width = max(map(len, rows))
        rows = [cells + [""] * (width - len(cells)) for cells in rows]
        for is_value in (is_number, _is_answer):
            valued = [cells for cells in rows if any(map(is_value, cells))]
            # The first rows with numbers may be titles or labels, and the last are surely not.
            columns = _value_columns(valued[len(valued) // 3 :])
            if len(columns) < 2:
                continue
            kinds = [_kind([cells[at] for at in columns[:_ROWS]]) for cells in rows]
            first = next((at for at in range(1, len(rows)) if kinds[at - 1 : at + 1] in _TOPS), 0)
            while rows and kinds[len(rows) - 1] == "labels":
                rows.pop()
            if 0 < first <= min(MOST_TITLES, len(rows) - 2):
                return cls(rows, first, columns)._inside_serials()
        return None

    def _inside_serials(self) -> Frame:
        """Without a first row or column that only numbers the others."""
        rows, top, columns = self.rows, self.top, self.columns
        if _numbers_others(rows[top][columns.start : columns.stop], rows[top][: columns.start]):
            top += 1
        first = [cells[columns.start] for cells in rows]
        if _numbers_others(first[top:], first[:top]) and len(columns) > 2:
            columns = columns[1:]
        return Frame(rows, top, columns)

    @property
    def body(self) -> list[list[str]]:
        return self.rows[self.top :]

    @cached_property
    def label_rows(self) -> list[int]:
        """Those above the values that have a word over most of them. Titles and bands do not."""
        lines = {at: [self.rows[at][c] for c in self.columns] for at in range(self.top)}
        full = [at for at, cells in lines.items() if 2 * sum(map(bool, cells)) > len(cells)]
        return [at for at in lines if at in full or (at + 1 in full and _are_genera(lines[at]))]

    @cached_property
    def label_columns(self) -> list[int]:
        """Those beside the values that hold anything, the left ones first."""
        beside = (at for at in range(len(self.rows[0])) if at not in self.columns)
        return [at for at in beside if any(cells[at] for cells in self.body)]

    def across(self, at: int) -> list[str]:
        return [self.rows[at][c] for c in self.columns]

    def down(self, at: int) -> list[str]:
        return [cells[at] for cells in self.body]

    def heading(self, at: int) -> str:
        """What stands nearest above a column."""
        return next((x for cells in self.rows[: self.top][::-1] if (x := cells[at])), "")

    @property
    def has_species(self) -> bool:
        """Whether a genus and a species stand above each column."""
        return _binomial(list(map(self.across, self.label_rows))) is not None

    @cached_property
    def names(self) -> tuple[list[int], list[int]]:
        """The rows that together name the columns, and the columns that name the rows."""
        above, beside = self.label_rows, self.label_columns
        rows, columns = list(map(self.across, above)), list(map(self.down, beside))
        is_said = any(_SPECIES.fullmatch(headers.key(self.heading(at))) for at in beside[1:])
        is_said |= self.has_species
        return (
            [above[k] for k in _naming(rows, is_said)],
            [beside[k] for k in _naming(columns, is_said)],
        )


_TOPS = (["labels", "values"], ["labels", "blank"])


def joined(lines: Sequence[Sequence[str]]) -> list[str]:
    """A name from several labels. A blank in any but the last repeats the label before it."""
    spread = [list(itertools.accumulate(line, _or_earlier)) for line in lines[:-1]]
    return [
        " ".join(filter(None, parts)) if any(own) else ""
        for parts, own in zip(
            zip(*spread, lines[-1], strict=True), zip(*lines, strict=True), strict=True
        )
    ]


def _or_earlier(earlier: str, cell: str) -> str:
    return cell or earlier


def _is_answer(cell: str) -> bool:
    return is_word(cell) and tie_value(cell) is not None


def _value_columns(rows: list[list[str]]) -> range:
    """Of the runs of columns that are not text, that with the most values."""
    best, most, start = range(0), 0, 0
    columns = [[cell for cell in cells if cell] for cells in zip(*rows, strict=True)]
    outer = {*range(MOST_TITLES), *range(len(columns) - MOST_TITLES, len(columns))}
    are_labels = [at in outer and is_text(cells) for at, cells in enumerate(columns)]
    for is_label, group in itertools.groupby(range(len(columns)), are_labels.__getitem__):
        run = [columns[at] for at in group]
        if not is_label and (size := sum(map(len, run))) > most:
            best, most = range(start, start + len(run)), size
        start += len(run)
    return best


def is_text(cells: list[str]) -> bool:
    words = list(filter(is_word, cells))
    return 2 * len(words) > len(cells) and not are_answers(words)


def _kind(cells: list[str]) -> str:
    """A row's part over the values: `labels`, a `band` of a few, `values`, or `blank`."""
    given = [cell for cell in cells if cell]
    if is_text(given):
        return "labels" if 2 * len(given) > len(cells) else "band"
    return "values" if given else "blank"


def _numbers_others(cells: list[str], headings: list[str]) -> bool:
    """Whether a line counts up, and is headed as no node is or else is too long to be chance."""
    numbers = [cell for cell in cells if cell and not headers.is_serial(cell)]
    if len(numbers) < len(cells) - 2 or not are_serial(numbers):
        return False
    given = [cell for cell in headings if cell]
    is_long = len(numbers) >= _SURELY_SERIAL and numbers[0] in ("0", "1")
    return is_long or not given or headers.is_known(given[-1]) or headers.is_serial(given[-1])


def _are_genera(cells: Sequence[str]) -> bool:
    fitting = [bool(_GENUS.fullmatch(cell)) for cell in cells if cell]
    return any(cells[:2]) and 3 * sum(fitting) > 2 * len(fitting)


def _binomial(lines: Sequence[Sequence[str]]) -> int | None:
    """The first of two lines that hold a genus and then a species."""
    for at, (first, second) in enumerate(itertools.pairwise(lines)):
        if _are_genera(first) and 2 * sum(bool(_EPITHET.fullmatch(x)) for x in second) > len(
            second
        ):
            return at
    return None


def _naming(lines: Sequence[Sequence[str]], has_species: bool) -> list[int]:
    """Genus and species; else the first line of distinct words, or of anything; else all."""

    def is_distinct(line: Sequence[str]) -> bool:
        given = [cell for cell in line if cell]
        return len(set(given)) == len(given) >= len(line) - 1

    distinct = [at for at, line in enumerate(lines) if is_distinct(line)]
    worded = [at for at in distinct if is_text(list(lines[at]))]
    at = _binomial(lines)
    if at is not None and (has_species or at not in worded) and min(worded, default=at) >= at:
        return [at, at + 1]
    return (worded or distinct)[:1] or list(range(len(lines)))
