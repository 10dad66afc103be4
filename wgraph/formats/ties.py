"""What a reader finds, before it is made simple and undirected."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wgraph.core.arrays import Floats, Ints
from wgraph.formats.reading import Reading, counted, quoted, some


@dataclass(frozen=True)
class Ties:
    """Entries (first[k], second[k]) among named nodes, with loops, repeats and all."""

    names: Sequence[str]
    first: Ints
    second: Ints
    #: NaN where an entry has no value.
    weights: Floats | None = None
    #: Whether the input says that its entries, or each of them, have a direction.
    directed: bool | NDArray[np.bool_] = False
    #: Whether the entries are the cells of a matrix, in which those left out are zero.
    cells: bool = False
    #: With two node sets, how many of `names` are the first set.
    first_set: int | None = None


def numbered(count: int, reading: Reading, start: int = 1) -> list[str]:
    """Names for nodes that have only a position."""
    reading.check_size(nodes=count)
    return list(map(str, range(start, start + count)))


def on_two_sets(
    ties: Ties, others: Sequence[str], sides: tuple[str, str] = ("row", "column")
) -> Ties:
    """The same entries, with `second` taken to count among a second set of nodes, `others`."""
    names = ties.names
    if not set(names).isdisjoint(others):
        names = [f"{sides[0]}:{name}" for name in names]
        others = [f"{sides[1]}:{name}" for name in others]
    second = ties.second + len(names)
    return replace(ties, names=[*names, *others], second=second, first_set=len(names))


def as_half(ties: Ties) -> Ties:
    """Half of a symmetric matrix, on one side of the diagonal, with its NaN cells on both."""
    first, second = np.maximum(ties.first, ties.second), np.minimum(ties.first, ties.second)
    if ties.weights is None:
        return replace(ties, first=first, second=second)
    missing = np.isnan(ties.weights)
    return replace(
        ties,
        first=np.concatenate([first, second[missing]]),
        second=np.concatenate([second, first[missing]]),
        weights=np.concatenate([ties.weights, ties.weights[missing]]),
    )


def from_lists(
    names: Sequence[str],
    first: Sequence[int],
    second: Sequence[int],
    weights: Sequence[float] | None = None,
    directed: bool | Sequence[bool] = False,
) -> Ties:
    values = None if weights is None else np.asarray(weights, dtype=np.float64)
    return Ties(
        names,
        np.asarray(first, dtype=np.int64),
        np.asarray(second, dtype=np.int64),
        None if values is None or np.isnan(values).all() else values,
        directed if isinstance(directed, bool) else np.asarray(directed, dtype=np.bool_),
    )


class Cells:
    """Gathers a matrix a row at a time, keeping only the cells that are not zero."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._columns: list[Ints] = [np.empty(0, np.int32)]
        self._values: list[Floats] = [np.empty(0)]
        self._size = 0

    def add(self, row: Floats, start: int = 0) -> None:
        """Append a row whose first cell is in column `start`."""
        columns = np.flatnonzero(row)
        self._columns.append((columns + start).astype(np.int32))
        self._values.append(row[columns].astype(np.float64))
        self._size += columns.size
        self._reading.check_size(edges=self._size)

    def ties(self, names: Sequence[str]) -> Ties:
        sizes = [columns.size for columns in self._columns[1:]]
        rows = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        columns, values = np.concatenate(self._columns), np.concatenate(self._values)
        return Ties(names, rows, columns, values, cells=True)


def merge_relations(relations: Sequence[tuple[str, Ties]], reading: Reading) -> Ties:
    """Named relations on the same nodes as one: their union, or the one that --weight names."""
    labels = list(dict.fromkeys(label for label, _ in relations))
    wanted = reading.options.weight_name
    if wanted is not None and len(labels) > 1:
        by_name = {str(at): label for at, label in enumerate(labels, 1)}
        by_name |= {label.casefold(): label for label in labels}
        if wanted.casefold() not in by_name:
            raise reading.error(f"no relation is {quoted(wanted)}. It has {some(labels, 12)}.")
        chosen = reading.detected["relation"] = by_name[wanted.casefold()]
        relations = [relation for relation in relations if relation[0] == chosen]
    elif len(labels) > 1:
        reading.note(
            f"Merged {counted(len(labels), 'relation')} ({some(labels)}): a tie in any is an "
            "edge. --weight NAME takes one alone."
        )
    parts = [ties for _, ties in relations]
    weights = [np.ones(len(p.first)) if p.weights is None else p.weights for p in parts]
    return replace(
        parts[0],
        first=np.concatenate([part.first for part in parts]),
        second=np.concatenate([part.second for part in parts]),
        weights=None if all(p.weights is None for p in parts) else np.concatenate(weights),
        directed=np.concatenate([np.broadcast_to(p.directed, len(p.first)) for p in parts]),
        cells=all(part.cells for part in parts),
    )
