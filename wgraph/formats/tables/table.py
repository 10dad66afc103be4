"""Rows of text cells, whatever they came from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from wgraph.formats.numerals import could_be_thousands, has_comma

#: A line number, and the cells on that line without their outer spaces. No row is all empty.
Row = tuple[int, list[str]]
_SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 200_000
_LEAST_ROWS = 60


class Table:
    """Rows that can be walked more than once. Only the first, `sample`, are held in memory."""

    def __init__(
        self,
        rows: Callable[[], Iterator[Row]],
        *,
        text: bytes | None = None,
        delimiter: str | None = None,
        comments: Sequence[str] = (),
    ) -> None:
        self._rows = rows
        self.text, self.delimiter = text, delimiter
        #: The comment lines above the first row.
        self.comments = comments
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
