"""Merging two blocks or splitting one: a reversible jump, proposed in one of three ways."""

from __future__ import annotations

import math

from numpy.random import Generator

from wgraph.core.compiled.jit import step
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.memory import Memory, recalled_split
from wgraph.plugins.fitters.sampler.proposals import (
    guided_split,
    log_chance_of_random_split,
    random_split,
)
from wgraph.plugins.fitters.sampler.retiming import WHOLE, keep_times, try_times
from wgraph.plugins.fitters.sampler.split_merge import log_chance_of_levels, log_odds_of_parts
from wgraph.plugins.fitters.sampler.state import Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up, add_up_all, total_of

#: Ways to propose. A number from 0 up is that of a pair in the memory.
RANDOM, GUIDED = -2, -1


@step
def try_jump(
    graph: Graph,
    state: State,
    sums: Sums,
    work: Scratch,
    memory: Memory,
    way: int,
    retime: bool,
    rng: Generator,
) -> None:
    q, plan = state.n_blocks[0], work.plan
    if way >= 0:
        a, b = int(state.labels[memory.pairs[way, 0]]), int(state.labels[memory.pairs[way, 1]])
    else:
        a = int(rng.random() * q)
        b = a if rng.random() < 0.5 else _partner(state, sums, a, rng)
    is_split = a == b
    if b < 0 or sums.sides[a] != sums.sides[b]:
        return
    if is_split and (sums.sizes[a] < 2 or q == state.most_blocks):
        return
    members, log_chance = work.members[: _list_members(state, work, a, b)], 0.0
    parts = (q, q + 1, a) if is_split else (a, b, -1)
    if is_split:
        log_chance = _propose(graph, state, work, memory, way, members, not is_split, rng)
        add_up(graph, state, sums, work, members, range(q, q + 2))
    gain, sizes = -math.inf, (sums.sizes[parts[0]], sums.sizes[parts[1]])
    needed = math.log(1 - rng.random())
    if min(sizes):
        gain = log_odds_of_parts(graph, state, sums, work, members, parts, rng)
        if way < 0:
            gain += _log_odds_of_choice(sums, parts[0], parts[1], q + is_split, q + 2 * is_split)
        if way == RANDOM:
            log_chance = log_chance_of_random_split(*sizes)
        gain = gain - log_chance if is_split else log_chance - gain
        if retime:
            gain += try_times(graph, state, work.cells, plan, members, parts)
        if not is_split:
            gain += log_chance_of_levels(state, sums, work, parts)
    # The chance of proposing the way back is at most 1, which settles most merges at once.
    if not is_split and way != RANDOM and gain > needed:
        gain += _propose(graph, state, work, memory, way, members, not is_split, rng)
        for place, i in enumerate(members):
            state.labels[i] = b if work.in_second[place] else a
    work.tried[min(way, 0) - RANDOM] += 1
    if gain > needed:
        work.taken[min(way, 0) - RANDOM] += 1
        if retime:
            keep_times(graph, state, work.cells, plan, members, parts)
        if is_split:
            _finish_split(state, plan, members, a)
        else:
            _finish_merge(state, work, members, a, b)
        add_up_all(graph, state, sums, work)
    elif is_split:
        for i in members:
            state.labels[i] = a


@step
def _propose(
    graph: Graph,
    state: State,
    work: Scratch,
    memory: Memory,
    way: int,
    members: Ints,
    given: bool,
    rng: Generator,
) -> float:
    if way == RANDOM:
        random_split(state, members, rng)
        return 0.0  # its chance follows from the parts' sizes
    if way == GUIDED:
        return guided_split(graph, state, work, members, given, rng)
    return recalled_split(memory, way, state, work, members, given, rng)


@step
def _list_members(state: State, work: Scratch, a: int, b: int) -> int:
    """Count two blocks' nodes, list them in `work.members`, and mark those of `b`."""
    size = 0
    for i, label in enumerate(state.labels):
        if label == a or label == b:  # noqa: SIM109
            work.members[size], work.in_second[size] = i, label == b
            size += 1
    return size


@step
def _finish_split(state: State, plan: Floats, members: Ints, k: int) -> None:
    q = state.n_blocks[0]
    for d in range(len(state.activity)):
        state.level[d, k] = state.level[d, q + 1]
        for i in members:
            state.activity[d, i] *= plan[d, state.labels[i] - q]
    for i in members:
        state.labels[i] = q if state.labels[i] == q else k
    state.n_blocks[0] += 1


@step
def _finish_merge(state: State, work: Scratch, members: Ints, a: int, b: int) -> None:
    plan, kept, freed, last = work.plan, min(a, b), max(a, b), state.n_blocks[0] - 1
    for d in range(len(state.activity)):
        state.level[d, kept], state.level[d, freed] = plan[d, WHOLE], state.level[d, last]
        for place, i in enumerate(members):
            state.activity[d, i] /= plan[d, work.in_second[place]]
    for i in members:
        state.labels[i] = kept
    for i, label in enumerate(state.labels):
        state.labels[i] = freed if label == last else label
    state.n_blocks[0] -= 1


@step
def _partner(state: State, sums: Sums, a: int, rng: Generator) -> int:
    """Another block: half the time any, and half the time by its edges with `a`. −1 if none."""
    q = state.n_blocks[0]
    if rng.random() < 0.5:
        return (a + 1 + int(rng.random() * (q - 1))) % q if q > 1 else -1
    target = rng.random() * _outward(sums, a, q)
    for other in range(q):
        for d in range(len(sums.counts) if other != a else 0):
            target -= sums.counts[d, a, other]
        if target < 0:
            return other
    return -1


@step
def _outward(sums: Sums, k: int, n_slots: int) -> float:
    total = 0.0
    for d in range(len(sums.counts)):
        total += total_of(sums.counts[d, k], n_slots) - sums.counts[d, k, k]
    return total


@step
def _log_odds_of_choice(sums: Sums, a: int, b: int, split_q: int, n_slots: int) -> float:
    """Of choosing these two blocks to merge, against choosing their union to split."""
    paired, between = 1 / (split_q - 1), 0.0
    for d in range(len(sums.counts)):
        between += sums.counts[d, a, b]
    if between > 0:
        paired += between / 2 * (1 / _outward(sums, a, n_slots) + 1 / _outward(sums, b, n_slots))
    return math.log(paired * (split_q - 1) / split_q)
