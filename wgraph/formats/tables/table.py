"""Rows of text cells, whatever they came from."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, takewhile
from typing import Any

from numpy.typing import NDArray

from wgraph.formats.numerals import could_be_thousands, has_comma

#: A line number, and the cells on that line without their outer spaces. No row is all empty.
Row = tuple[int, list[str]]
#: How far from its end a table's footer may begin.
LAST_ROWS = 60
_SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 200_000
_LEAST_ROWS = 60


class Table:
    """Rows that can be walked more than once. Only the first, `sample`, are held in memory.

    Args:
        ending: A quick way to the last rows. Their line numbers may count back from the end.
        columns: A quick way to all of a column below the header.
    """

    def __init__(
        self,
        rows: Callable[[], Iterator[Row]],
        *,
        text: bytes | None = None,
        delimiter: str | None = None,
        comments: Sequence[str] = (),
        ending: Callable[[], Iterable[Row]] | None = None,
        columns: Callable[[int], NDArray[Any]] | None = None,
        lists_neighbours: bool = False,
    ) -> None:
        self._rows, self._ending, self.columns = rows, ending or rows, columns
        self.text, self.delimiter = text, delimiter
        #: The comment lines above the first row.
        self.comments = comments
        #: Whether the rows were written as `node: neighbours` or `node -> neighbours`.
        self.lists_neighbours = lists_neighbours
        self.sample: list[Row] = []
        #: Whether `sample` is the whole table.
        self.complete = True
        n_cells = 0
        for row in rows():
            n_cells += len(row[1])
            full = len(self.sample) >= (_LEAST_ROWS if n_cells > _SAMPLE_CELLS else _SAMPLE_ROWS)
            if full:
                self.complete = False
                break
            self.sample.append(row)

    def last_rows(self) -> list[Row]:
        return list(deque(self.sample if self.complete else self._ending(), LAST_ROWS))

    def line_number(self, line: int) -> int:
        """The place of one of `last_rows`, counted from the top."""
        return line if line > 0 else line + self.last_line

    @cached_property
    def last_line(self) -> int:
        return self.last_rows()[-1][0] if self.text is None else self.text.count(b"\n") + 1

    def above(self, line: int) -> Table:
        """The table without the rows from this line on."""
        text = self.text
        if text is not None:
            n_below = self.last_line + 1 - line
            rest = text.split(b"\n", line - 1)[-1] if line < n_below else None
            text = text.rsplit(b"\n", n_below)[0] if rest is None else text[: -len(rest) or None]
        return self._with_rows(lambda: takewhile(lambda row: row[0] < line, self._rows()), text)

    def left_of(self, at: int) -> Table:
        """The table without the columns from this one on."""
        return self._with_rows(
            lambda: ((line, cells[:at]) for line, cells in self._rows() if any(cells[:at])), None
        )

    def _with_rows(self, rows: Callable[[], Iterator[Row]], text: bytes | None) -> Table:
        return Table(
            rows,
            text=text,
            delimiter=self.delimiter,
            comments=self.comments,
            lists_neighbours=self.lists_neighbours,
        )

    def rows(self, start: int = 0) -> Iterator[Row]:
        return islice(self.sample if self.complete else self._rows(), start, None)

    def cells(self, start: int = 0) -> list[list[str]]:
        """The sample from row `start` on, without line numbers."""
        return [cells for _, cells in self.sample[start:]]

    @cached_property
    def heads(self) -> list[str]:
        """The first cell of every row, sampled or not."""
        return [cells[0] for _, cells in self.rows()]

    @cached_property
    def comma_numbers(self) -> list[str]:
        """The sampled cells that are numbers with one comma."""
        cells = (cell for _, row in self.sample for cell in row if "," in cell)
        return [cell for cell in cells if has_comma(cell)]

    @cached_property
    def decimal_comma(self) -> bool:
        """Whether 1,234 is a little over one, and 1.234 over a thousand."""
        if self.delimiter == ";":
            return bool(self.comma_numbers)
        return not all(map(could_be_thousands, self.comma_numbers))


def filled(cells: list[str]) -> list[str]:
    """A row without the empty cells at its end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells if end == len(cells) else cells[:end]


def widest(rows: Sequence[list[str]]) -> int:
    return max(len(filled(cells)) for cells in rows)


def column(rows: Sequence[list[str]], at: int) -> list[str]:
    """The cells of one column that are there and not empty."""
    return [cells[at] for cells in rows if at < len(cells) and cells[at]]


def cell_text(value: object) -> str:
    """A value from a sheet, a frame or an array, as a cell of text."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bytes):
        return value.decode(errors="replace").strip()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    text = str(value)
    return "" if text in ("None", "nan", "<NA>", "NaT") else text
