"""Motif results as rows, and back. Each field has a column of its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields

from sqlalchemy import Table

from wgraph.core.motifs.result import (
    INDEX_COLUMNS,
    RESULT_COLUMNS,
    Excess,
    IndexResult,
    MotifResult,
)
from wgraph.storage import models
from wgraph.storage.database import Row
from wgraph.storage.rows import Reader

_EXACT = ("observed", "induced")  # held as text, because they can pass 64 bits
_PLACE = tuple(field.name for field in fields(Excess))


def motif_parts(results: Sequence[MotifResult]) -> Iterator[tuple[Table, list[Row]]]:
    for position, result in enumerate(results):
        values = {name: getattr(result, name) for name in RESULT_COLUMNS}
        values |= {name: str(values[name]) for name in _EXACT if values[name] is not None}
        yield models.motif_results, [(position, *values.values())]
        for number, place in enumerate(result.excess):
            yield models.motif_excess, [(position, number, *(getattr(place, n) for n in _PLACE))]


def load_motif_results(reader: Reader, run_id: int) -> Iterator[MotifResult]:
    places = defaultdict(list)
    for row in reader.rows(models.motif_excess, run_id):
        places[row.position].append(Excess(*(getattr(row, name) for name in _PLACE)))
    for row in reader.rows(models.motif_results, run_id):
        values = {name: getattr(row, name) for name in RESULT_COLUMNS}
        values |= {name: int(values[name]) for name in _EXACT if values[name] is not None}
        yield MotifResult(**values, excess=tuple(places[row.position]))


def index_rows(results: Sequence[IndexResult]) -> list[Row]:
    return [(position, *result.row().values()) for position, result in enumerate(results)]


def load_index_results(reader: Reader, run_id: int) -> Iterator[IndexResult]:
    for row in reader.rows(models.index_results, run_id):
        yield IndexResult.of(**{name: getattr(row, name) for name in INDEX_COLUMNS})
