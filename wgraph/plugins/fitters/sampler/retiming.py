"""Carrying the times of binary edges through a merge or a split.

Times that suit one block's rates tell against two, and the other way round. So each time keeps its
quantile: it goes from its law under a guess of the old cell's rate to that under the new cell's.
The guesses do not depend on the times, which makes the way back the inverse.
"""

from __future__ import annotations

import math

from wgraph.core.compiled.jit import step, subroutine
from wgraph.core.fits.edge_kernels import edge_chance
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.state import Graph, State
from wgraph.plugins.fitters.sampler.sums import boost

#: The slots of two parts, and that of the block that they were cut from, or −1 if they are blocks.
Parts = tuple[int, int, int]
#: `work.cells[row, role, block]` describes a cell of the first part, the second or the whole.
#: It has omega's posterior, then the cell's edges, their exposure in all and up to their times,
#: the guess, and what the new times add to the exposure.
WHOLE = 2
SHAPE_AFTER, RATE_AFTER, _EDGES, _LINKED, _TIMED, _GUESS, _ADDED = range(7)
_ADD_UP, _TRY, _KEEP = range(3)
_ALIKE = 0.25  # between rates so close, a time stays as it is


@step
def forget_times(cells: Floats, n_slots: int) -> None:
    for row in range(3):
        for d in range(cells.shape[1]):
            for other in range(n_slots):
                for field in range(_EDGES, _ADDED + 1):
                    cells[row, d, other, field] = 0.0


@subroutine
def added_to(cells: Floats, parts: Parts, part: int, d: int, other: int) -> float:
    """What the times that were tried would add to a part's entry of `sums.exposure[d]`."""
    if other != parts[0] and other != parts[1]:
        return cells[part, d, other, _ADDED]
    second, is_directed = int(other == parts[1]), cells.shape[1] == 2
    if d or (not is_directed and second > part):
        part, second = second, part
    return cells[part, 0, parts[second], _ADDED] * (2 if part == second and not is_directed else 1)


@step
def try_times(
    graph: Graph, state: State, cells: Floats, plan: Floats, members: Ints, parts: Parts
) -> float:
    """What carrying the times adds to the log acceptance ratio of the split, or of the merge."""
    is_split = parts[2] >= 0
    n_slots = state.n_blocks[0] + 2 * is_split
    _visit_edges(graph, state, cells, plan, members, parts, _ADD_UP)
    for row in range(3):
        for d in range(len(plan)):
            for other in range(n_slots):
                if cells[row, d, other, _EDGES]:
                    cells[row, d, other, _GUESS] = _guess(cells[row, d, other])
    total = _visit_edges(graph, state, cells, plan, members, parts, _TRY)
    for row in range(0 if is_split else WHOLE, WHOLE + (not is_split)):
        for d in range(len(plan)):
            for other in range(n_slots):
                cell = cells[row, d, other]
                if cell[_ADDED]:
                    total -= cell[SHAPE_AFTER] * math.log1p(cell[_ADDED] / cell[RATE_AFTER])
    return total


@step
def keep_times(
    graph: Graph, state: State, cells: Floats, plan: Floats, members: Ints, parts: Parts
) -> None:
    """Call it after `try_times`, before labels and activities change."""
    _visit_edges(graph, state, cells, plan, members, parts, _KEEP)


@subroutine
def _guess(cell: Floats) -> float:
    """Omega's mode with the times summed out, were all the cell's edges exposed alike."""
    edges, usual = cell[_EDGES], cell[_LINKED] / cell[_EDGES]
    rate = max(cell[RATE_AFTER] - cell[_TIMED], 1e-6 * cell[_LINKED])
    omega = cell[SHAPE_AFTER] / (rate + cell[_LINKED] / 2)
    for _ in range(3 if omega * usual > _ALIKE else 0):  # Newton's steps
        x = min(omega * usual, 50.0)
        share = x / math.expm1(x)
        slope = rate - cell[_LINKED] * share * (1 - share - x) / x
        omega += (cell[SHAPE_AFTER] - edges * (1 - share) - omega * rate) / slope
    return omega


@step
def _visit_edges(
    graph: Graph, state: State, cells: Floats, plan: Floats, members: Ints, parts: Parts, mode: int
) -> float:
    """Each edge of the members, once. Gives the log Jacobian of the new times."""
    (a, b, whole), labels, last = parts, state.labels, len(plan) - 1
    total, product = 0.0, 1.0
    for i in members:
        part = int(labels[i] == b)
        for d in range(last + 1):
            for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
                j = graph.partners[end]
                other, factor = labels[j], plan[d, part]
                in_part, in_whole = cells[part, d, other], cells[WHOLE, d, other]
                if other == a or other == b:  # noqa: SIM109
                    second = int(other == b)
                    if d or (not last and (second, j) > (part, i)):
                        continue
                    in_whole, factor = cells[WHOLE, 0, a], factor * plan[last, second]
                weight = boost(graph, end) * state.activity[d, i] * state.activity[last - d, j]
                old, new = (in_whole, in_part) if whole >= 0 else (in_part, in_whole)
                new_weight = weight * factor if whole >= 0 else weight / factor
                time = state.times[end]
                if mode == _ADD_UP:
                    _add_edge(old, weight, time)
                    _add_edge(new, new_weight, time)
                    continue
                before, after = old[_GUESS] * weight + 1e-9, new[_GUESS] * new_weight + 1e-9
                if abs(after - before) > _ALIKE:
                    moved, slope = _carried(time, before, after)
                    product *= slope
                    if not 1e-100 < product < 1e100:
                        total, product = total + math.log(product), 1.0
                    new[_ADDED] += new_weight * (moved - time)
                    old[_ADDED] += weight * (moved - time)
                    if mode == _KEEP:
                        state.times[end] = state.times[graph.twins[end]] = moved
    return total + math.log(product)


@subroutine
def _carried(time: float, before: float, after: float) -> tuple[float, float]:
    """The time of the same quantile under another rate, and its derivative."""
    ratio, passed = edge_chance(after) / edge_chance(before), edge_chance(before * time)
    share = min(ratio * passed, 1 - 1e-15)
    moved = -math.log(1 - share) if share > 1e-4 else share * (1 + share * (1 / 2 + share / 3))
    return moved / after, max(ratio * before / after * (1 - passed) / (1 - share), 1e-100)


@subroutine
def _add_edge(cell: Floats, weight: float, time: float) -> None:
    cell[_EDGES] += 1
    cell[_LINKED] += weight
    cell[_TIMED] += weight * time
