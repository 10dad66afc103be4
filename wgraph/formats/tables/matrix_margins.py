"""Rows and columns around a matrix that are no nodes: totals, attributes and row numbers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from wgraph.core.runtime.arrays import Floats
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.matrix_layout import label_key
from wgraph.formats.ties import Ties, is_symmetric

#: How many rows or columns at either end may be margins.
_DEPTH = 4
#: In a shorter row or column, one node may have the largest cells by chance.
_ENOUGH = 6


@dataclass(frozen=True)
class Grid:
    """A matrix's non-zero cells, by the positions of their labels."""

    cells: Ties
    down: list[str]
    across: list[str]

    @property
    def transposed(self) -> Grid:
        return Grid(self.cells.reversed(), self.across, self.down)

    @property
    def values(self) -> Floats:
        assert self.cells.weights is not None
        return self.cells.weights

    def column(self, at: int) -> Floats:
        dense, inside = np.zeros(len(self.down)), self.cells.second == at
        dense[self.cells.first[inside]] = self.values[inside]
        return dense

    def without_columns(self, places: list[int]) -> Grid:
        if not places:
            return self
        stays = ~np.isin(np.arange(len(self.across)), places)
        cells = self.cells.only(stays[self.cells.second])
        cells = replace(cells, second=(np.cumsum(stays) - 1)[cells.second])
        return Grid(cells, self.down, [self.across[at] for at in np.flatnonzero(stays)])


def without_margins(grid: Grid, reading: Reading) -> Grid:
    for find, what in (
        (_totals, "the totals"),
        (_attributes, "what is not a tie"),
        (_measures, "what measures the nodes and is no node"),
    ):
        columns, rows = find(grid), find(grid.transposed)
        if labels := [grid.across[at] for at in columns] + [grid.down[at] for at in rows]:
            shown = some(label or "unlabelled" for label in dict.fromkeys(labels))
            reading.note(f"Left out {what}, {shown}.")
            grid = grid.without_columns(columns).transposed.without_columns(rows).transposed
    for turned in (grid, grid.transposed):
        for at in _ends(turned):
            if _towers(turned, at):
                reading.note(
                    f"Took {quoted(turned.across[at])} as a node, though each of its cells exceeds "
                    "all the others in line with it. If it is a measure of effort, remove it."
                )
    return grid


def _ends(grid: Grid) -> list[int]:
    """The columns at either end of a two-mode matrix."""
    size, rows = len(grid.across), set(grid.down)
    ends = sorted({0, 1, size - 2, size - 1}) if size > 3 and len(grid.down) > 2 else []
    return [at for at in ends if grid.across[at] not in rows]


def _measures(grid: Grid) -> list[int]:
    """Columns at either end such as abundance or effort: by name, or as numbers beside ticks."""
    if sum(map(headers.is_measure, grid.across)) > 2:  # sampling days, say
        return []
    found = [at for at in _ends(grid) if headers.is_measure(grid.across[at])]
    for at in _ends(grid):
        others = grid.values[grid.cells.second != at]
        if np.nanmax(others, initial=0) == 1 and at not in found and _towers(grid, at):
            found.append(at)
    return found


def _towers(grid: Grid, at: int) -> bool:
    """Whether every cell of a long column is above the sum of the rest of its row."""
    others = grid.cells.second != at
    values = np.nan_to_num(grid.values[others], posinf=0, neginf=0).clip(0, 1e290)
    sums = np.bincount(grid.cells.first[others], values, len(grid.down))
    return len(sums) >= _ENOUGH and bool((grid.column(at) > sums.clip(1)).all())


def _totals(grid: Grid) -> list[int]:
    """The columns at either end that sum up or count the others in each row."""
    labels, size = grid.across, len(grid.across)
    nodes = set(map(label_key, grid.down))
    for depth in range(min(_DEPTH, size - 2), 0, -1):
        for places in (range(size - depth, size), range(depth)):
            odd = [at for at in places if not headers.is_margin(labels[at])]
            if len(odd) > 1 or (odd and depth > 1):
                continue
            # A node that is in the middle of the other side is no margin, whatever its name.
            ends = {label_key(label) for label in grid.down[:depth] + grid.down[-depth:]}
            if any(label_key(labels[at]) in nodes - ends for at in places):
                continue
            found = [at for at in places if _sums_up(grid, at, places, named=not odd)]
            if found and not any(
                label_key(labels[at]) in nodes for at in places if at not in found
            ):
                return list(places)
    return []


def _sums_up(grid: Grid, at: int, margin: range, named: bool) -> bool:
    label, totals = grid.across[at], grid.column(at)
    inside = (grid.cells.second < margin.start) | (grid.cells.second >= margin.stop)
    rows = grid.cells.first[inside]
    values = np.nan_to_num(grid.values[inside], posinf=0, neginf=0).clip(-1e290, 1e290)
    sums, counts = (np.bincount(rows, w, len(totals)) for w in (values, values != 0))
    given = np.isfinite(totals)
    if label in grid.down and label:  # a node's diagonal cell is 0, and a corner is not
        corner = grid.down.index(label)
        given[corner] = False
        if totals[corner] == 0 and (not named or np.nanmax(totals) <= 1):
            return False
    if named:  # the margins of the other side need not be summed
        given &= [not headers.is_margin(name) for name in grid.down]
    if 2 * np.count_nonzero(given) < len(totals):
        return False
    if not named and (np.count_nonzero(counts[given] > 1) < 3 or len(set(totals[given])) < 2):
        return False
    if any(
        np.allclose(totals[given], x[given], rtol=1e-3, atol=0.011 * named)
        for x in (sums, counts, sums / (len(grid.across) - len(margin)))
    ):
        return bool(sums.any())
    # Totals that were typed in, and not kept up, are still right in most rows.
    is_stale = np.count_nonzero(totals[given] == sums[given]) >= max(len(totals) / 2, 3)
    return headers.is_total(label) and bool(is_stale and totals[given].max() > 1)


def _attributes(grid: Grid) -> list[int]:
    """Columns that are nobody's row, beside a square whose cells they do not resemble."""
    nodes, keys = set(map(label_key, grid.down)), list(map(label_key, grid.across))
    shared = [at for at, key in enumerate(keys) if key in nodes and key]
    others = [at for at, key in enumerate(keys) if key not in nodes or not key]
    if len(shared) < max(2, len(others)):  # two sets of nodes, so only a name can tell
        return [at for at in others if not keys[at] and _counts_rows(grid.column(at))]
    square = np.isin(grid.cells.second, shared) & ~np.isnan(grid.values)
    square &= np.isin(list(map(label_key, grid.down)), keys)[grid.cells.first]
    top = grid.values[square].max(initial=0)
    found = []
    for at in others:
        label, values = grid.across[at], np.nan_to_num(grid.column(at))
        unlike = values.max() > 1 if top == 1 else np.median(values) > top
        known = headers.is_attribute(label) or headers.is_margin(label) or headers.is_serial(label)
        leading = (
            at < shared[0] and len(shared) > 3 and is_symmetric(grid.without_columns(others).cells)
        )
        lower = label.islower() and all(grid.across[node].istitle() for node in shared)
        if not shared[0] < at < shared[-1] and (unlike or known or leading or lower):
            found.append(at)
    return found


def _counts_rows(values: Floats) -> bool:
    return bool((np.diff(values) == 1).all())
