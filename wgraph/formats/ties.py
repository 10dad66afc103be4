"""What a reader finds, before it is made a simple graph."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.phrases import counted
from wgraph.formats.reading import Reading, quoted, some

Flags = NDArray[np.bool_]
#: What names get in front when the two sides share some: in a matrix, and in a list.
MATRIX_SIDES, LIST_SIDES = ("row", "column"), ("left", "right")
SIDE_PREFIX = re.compile(f"^({'|'.join(MATRIX_SIDES + LIST_SIDES)}):")
_PER_ENTRY = ("first", "second", "weights", "directed", "mutual", "lines")


@dataclass(frozen=True)
class Ties:
    """Entries (first[k], second[k]) among named nodes, with loops, repeats and all."""

    names: Sequence[str]
    first: Ints
    second: Ints
    #: NaN where an entry has no value.
    weights: Floats | None = None
    #: Whether the input says that its entries, or each of them, have a direction.
    directed: bool | Flags = False
    #: Whether the entries are the cells of a matrix, in which those left out are zero.
    cells: bool = False
    #: With two node sets, how many of `names` are the first set.
    first_set: int | None = None
    #: Whether the input says that its entries, or each of them, run both ways.
    mutual: bool | Flags = False
    #: Whether each node lists its neighbours, so that an undirected tie may come twice.
    by_node: bool = False
    #: The line of each entry, where an error may have to name it.
    lines: Ints | None = None
    #: How many of `names`, at their end, are isolated nodes that belong to neither node set.
    n_added: int = 0
    #: The isolated nodes that a list has in its second column.
    lone_seconds: frozenset[str] = frozenset()
    #: For each node attribute, its values by node name, as the input has them.
    attributes: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    #: Those of them that the input declares to be categories.
    categories: frozenset[str] = frozenset()
    #: And those that it declares to be quantities, however few their values.
    quantities: frozenset[str] = frozenset()
    #: By name, the caller's own objects, for the nodes that are not text.
    objects: Mapping[str, Hashable] = field(default_factory=dict)

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return self.first, self.second

    def only(self, chosen: Flags) -> Ties:
        """Some of the entries, among the same nodes."""
        if chosen.all():
            return self
        arrays = {key: getattr(self, key) for key in _PER_ENTRY}
        return replace(self, **{key: a[chosen] for key, a in arrays.items() if np.ndim(a)})

    def reversed(self) -> Ties:
        return replace(self, first=self.second, second=self.first)


def how_many(flags: NDArray[np.generic]) -> int:
    return int(np.count_nonzero(flags))


def joined(parts: Sequence[Ties]) -> Ties:
    """The entries of all the parts, among the nodes of the first. A missing weight column is 1."""

    def gathered(key: str, absent: float) -> Any:
        found = [getattr(part, key) for part in parts]
        if all(each is None for each in found):
            return None
        sizes = (len(part.first) for part in parts)
        filled = (absent if each is None else each for each in found)
        return np.concatenate(list(map(np.broadcast_to, filled, sizes)))

    return replace(parts[0], **{key: gathered(key, 1) for key in _PER_ENTRY})


def numbered(count: int, reading: Reading, start: int = 1) -> list[str]:
    """Names for nodes that have only a position."""
    reading.check_size(nodes=count)
    return list(map(str, range(start, start + count)))


def on_two_sets(
    ties: Ties, others: Sequence[str], reading: Reading, sides: tuple[str, str] = MATRIX_SIDES
) -> Ties:
    """The same entries, with `second` taken to count among a second set of nodes, `others`."""
    names = ties.names
    if not set(names).isdisjoint(others):
        if reading.options.bipartite:
            shared = set(names).intersection(others)
            reading.note(
                f"The sides have {counted(len(shared), 'name')} in common ({some(sorted(shared))})."
                f" They are different nodes, and every name begins with {sides[0]}: or {sides[1]}:."
            )
        names = [f"{sides[0]}:{name}" for name in names]
        others = [f"{sides[1]}:{name}" for name in others]
    second = ties.second + len(names)
    return replace(ties, names=[*names, *others], second=second, first_set=len(names))


def by_columns(ties: Ties, reading: Reading, sizes: tuple[int, int] | None = None) -> Ties:
    """Give each column of a list nodes of its own.

    A node with no edge goes with the first, unless it stood alone in the second.
    """
    used = [np.bincount(ends, minlength=len(ties.names)) > 0 for ends in ties.ends]
    if ties.lone_seconds:
        used[1] |= [name in ties.lone_seconds for name in ties.names]
    used[0] |= ~used[1]
    sides = []
    for ends, is_used, size in zip(ties.ends, used, sizes or (None, None), strict=True):
        names = [ties.names[at] for at in np.flatnonzero(is_used).tolist()]
        declared = declared_names(names, size, reading)
        sides.append((declared, positions(names, declared)[np.cumsum(is_used)[ends] - 1]))
    (left, first), (right, second) = sides
    ties = replace(ties, names=left, first=first, second=second, directed=False)
    return on_two_sets(ties, right, reading, LIST_SIDES)


def declared_names(names: list[str], size: int | None, reading: Reading) -> list[str]:
    """1 to `size`, or 0 to `size` − 1, if that takes in `names`."""
    if size is None or size <= len(names):
        return names
    declared = numbered(size, reading, start=0 if "0" in names[:1] else 1)
    return declared if set(declared).issuperset(names) else names


def positions(names: Sequence[str], among: Sequence[str]) -> Ints:
    position = {name: at for at, name in enumerate(among)}
    return np.array([position[name] for name in names], dtype=np.int32)


def is_symmetric(cells: Ties) -> bool:
    """Whether each cell with a value has one opposite it."""
    given = slice(None) if cells.weights is None else ~np.isnan(cells.weights)
    arcs = set(zip(cells.first[given].tolist(), cells.second[given].tolist(), strict=True))
    return all((column, row) in arcs for row, column in arcs)


def is_biadjacency(cells: Ties, is_square: bool, reading: Reading) -> bool:
    """Whether the user says that a matrix's rows and its columns are different nodes."""
    told = reading.options.format
    if told == "biadjacency" or not reading.options.bipartite:
        return told == "biadjacency"
    return not (told == "matrix" and is_square and is_symmetric(cells))


def as_half(ties: Ties) -> Ties:
    """Half of a symmetric matrix, on one side of the diagonal, with its NaN cells on both."""
    half = replace(ties, first=np.maximum(*ties.ends), second=np.minimum(*ties.ends), mutual=True)
    if half.weights is None or not (missing := np.isnan(half.weights)).any():
        return half
    return joined([half, half.only(missing).reversed()])


def from_lists(
    names: Sequence[str],
    first: Sequence[int],
    second: Sequence[int],
    weights: Sequence[float] | None = None,
    directed: bool | Sequence[bool | None] | None = None,
    lines: Sequence[int] = (),
) -> Ties:
    """`directed` is None where the input does not say."""
    values = None if weights is None else np.asarray(weights, dtype=np.float64)
    said = np.asarray(directed, dtype=np.float64)
    return Ties(
        names,
        np.asarray(first, dtype=np.int64),
        np.asarray(second, dtype=np.int64),
        None if values is None or np.isnan(values).all() else values,
        directed=said == 1,
        mutual=said == 0,
        lines=np.asarray(lines, dtype=np.int64) if len(lines) else None,
    )


class Cells:
    """Gathers a matrix a row at a time, keeping only the cells that are not zero."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._columns: list[Ints] = [np.empty(0, np.int32)]
        self._values: list[Floats] = [np.empty(0)]
        self._lines: list[int] = []
        self._size = 0

    def add(self, row: Floats, start: int = 0, line: int | None = None) -> None:
        """Append a row whose first cell is in column `start`."""
        columns = np.flatnonzero(row)
        self._columns.append((columns + start).astype(np.int32))
        self._values.append(row[columns].astype(np.float64))
        self._lines += [line] if line and self._reading.options.counts else []
        self._size += columns.size
        self._reading.check_size(edges=self._size)

    def ties(self, names: Sequence[str]) -> Ties:
        sizes = [columns.size for columns in self._columns[1:]]
        rows = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        columns, values = np.concatenate(self._columns), np.concatenate(self._values)
        lines = np.repeat(self._lines, sizes) if self._lines else None
        return Ties(names, rows, columns, values, cells=True, lines=lines)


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
    return replace(joined(parts), cells=all(part.cells for part in parts))
