"""The labels that users give to networks: in a table, a mapping or a list, or as runs' tags."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from wgraph.core.runtime.errors import InputError, UsageError
from wgraph.evaluation.sources import Source
from wgraph.formats.companions.side_tables import open_file, tables_in
from wgraph.formats.graphs.objects import as_frame
from wgraph.formats.reading import quoted, some
from wgraph.formats.tables.table import cell_text

_LABEL_HEADINGS = ("label", "group", "treatment", "condition", "class", "set", "family")
_NAME_HEADINGS = ("name", "network", "file", "filename", "id", "")
_MISSING = ("", "NA", "nan", "None", "<NA>")


@dataclass(frozen=True)
class Labels:
    by_name: Mapping[str, str]
    in_order: Sequence[str] = ()
    tags: Sequence[str] = ()
    file: str | None = None

    @classmethod
    def read(cls, given: Any, column: str | None, tags: str | Sequence[str]) -> Labels | None:
        tags = list(dict.fromkeys([tags] if isinstance(tags, str) else tags))
        is_table = isinstance(given, str | os.PathLike) or as_frame(given) is not None
        if column is not None and not is_table:
            raise UsageError("--label-column names a column of the table that --labels gives")
        if tags and given is not None:
            raise UsageError("give either --labels or --label-tag")
        if given is None:
            return cls({}, tags=tags) if tags else None
        if isinstance(given, str | os.PathLike):
            data, reading = open_file(given, None)
            rows = [cells for _, cells in tables_in(data, reading)[0].rows()]
            return cls(_from_rows(rows, column, reading.label), file=os.fspath(given))
        if (frame := as_frame(given)) is not None:
            frame = frame if frame.index.inferred_type == "integer" else frame.reset_index()
            rows = [list(map(cell_text, row)) for row in (frame.columns, *frame.to_numpy(object))]
            return cls(_from_rows(rows, column, "the table of labels"))
        if hasattr(given, "items") and not _is_plain_series(given):
            return cls({cell_text(name): cell_text(label) for name, label in given.items()})
        if not isinstance(given, Iterable):
            raise UsageError("labels is a file, a table, a dict by network's name, or a list")
        return cls({}, in_order=[cell_text(label) for label in given])

    def among(self, sources: Sequence[Source]) -> list[Source]:
        """The sources less the table of labels, which may lie in their folder."""
        own = self.file and os.path.realpath(self.file)
        kept = [x for x in sources if not own or os.path.realpath(x.label) != own]
        if self.in_order and len(self.in_order) != len(kept):
            raise UsageError(f"there are {len(self.in_order):,} labels for {len(kept):,} networks")
        return kept

    def of(self, position: int, source: Source, name: str, tags: Sequence[str]) -> str | None:
        """A single tag parts the runs that have it from the rest."""
        if self.tags:
            held = [tag for tag in self.tags if tag in tags]
            if len(self.tags) == 1 and not held:
                return f"not {self.tags[0]}"
            return held[0] if len(held) == 1 else None
        keys = (source.label, name, PurePath(source.label).name)
        found = self.in_order[position : position + 1] or [
            self.by_name[key] for key in keys if key in self.by_name
        ]
        return found[0] if found and found[0] not in _MISSING else None


def _is_plain_series(given: Any) -> bool:
    return type(getattr(given, "index", None)).__name__ == "RangeIndex"


def _from_rows(rows: list[list[str]], column: str | None, where: str) -> dict[str, str]:
    """A header needs no skipping: it labels only a network that has its first heading's name."""
    width = max(map(len, rows), default=0)
    if width < 2:
        raise InputError(f"{where}: a table of labels has a column of names, and one of labels.")
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    headings = [cell.casefold() for cell in rows[0]]
    names = next((headings.index(x) for x in _NAME_HEADINGS if x in headings), 0)
    others = [at for at in range(width) if at != names]
    if column is not None:
        chosen = [at for at in range(width) if column.casefold() in (headings[at], str(at + 1))]
    else:
        chosen = others if width == 2 else [at for at in others if headings[at] in _LABEL_HEADINGS]
    if len(chosen) != 1:
        problem = f"has no column {quoted(column)}" if column else "has several columns"
        choices = some((rows[0][at] for at in others), 8)
        raise InputError(f"{where} {problem}. Choose the labels with --label-column: {choices}.")
    labels: dict[str, str] = {}
    for row in rows:
        if row[names] and labels.setdefault(row[names], row[chosen[0]]) != row[chosen[0]]:
            raise InputError(f"{where}: {quoted(row[names])} has two different labels.")
    return labels
