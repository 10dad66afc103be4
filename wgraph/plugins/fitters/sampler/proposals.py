"""Ways to propose a split of some nodes in two, and the chance that each proposes a given split.

The two parts are labelled Q and Q + 1. A proposal looks only at the counts and at the other nodes'
labels, so it is the same whether the nodes are now one block or two.
"""

from __future__ import annotations

import math

from numpy.random import Generator

from wgraph.core.compiled.jit import step
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.state import SHAPE, SPREAD, Graph, Scratch, State

_SCANS = 3  # that improve the launch before the scan that counts
_SUREST = 12.0  # log odds; no node's part is ever certain
_DRAW, _SAME, _SWAPPED = 0, 1, 2


@step
def random_split(state: State, members: Ints, rng: Generator) -> None:
    """Any subset of a size k drawn in proportion to 1 / k, so that single nodes often leave."""
    n, size = len(members), 1
    target = rng.random() * _harmonic(n - 1)
    while size < n - 1 and target > 1 / size:
        target -= 1 / size
        size += 1
    for place in range(n):
        taken = rng.random() * (n - place) < size
        state.labels[members[place]] = state.n_blocks[0] + taken
        size -= taken


@step
def log_chance_of_random_split(one: int, other: int) -> float:
    n = one + other
    ways = math.lgamma(n + 1.0) - math.lgamma(one + 1.0) - math.lgamma(other + 1.0)
    return math.log((1 / one + 1 / other) / _harmonic(n - 1)) - ways


@step
def _harmonic(n: int) -> float:
    total = 0.0
    for k in range(1, n + 1):
        total += 1 / k
    return total


@step
def guided_split(
    graph: Graph, state: State, work: Scratch, members: Ints, given: bool, rng: Generator
) -> float:
    """Split by restricted Gibbs scans from a random launch (Jain and Neal 2004).

    Returns the log chance that the last scan ends in the split, with its parts in either order.
    If `given`, that is the split in `work.in_second`, by place in `members`. Otherwise it is drawn,
    and put there.
    """
    q, parts, launch = state.n_blocks[0], work.in_second, work.launch
    _launch(graph, state, members, launch, rng)
    for _ in range(_SCANS):
        _scan(graph, state, work, members, _DRAW, rng)
    for place, i in enumerate(members):
        launch[place] = state.labels[i]
    same = _scan(graph, state, work, members, _SAME if given else _DRAW, rng)
    for place, i in enumerate(members):
        parts[place], state.labels[i] = state.labels[i] - q, launch[place]
    swapped = _scan(graph, state, work, members, _SWAPPED, rng)
    for place, i in enumerate(members):
        state.labels[i] = q + parts[place]
    return max(same, swapped) + math.log1p(math.exp(-abs(same - swapped)))


@step
def _launch(graph: Graph, state: State, members: Ints, queue: Ints, rng: Generator) -> None:
    """Part the nodes by strength, or grow one part outwards from a node.

    It grows along the ends of every role or of just one, and along the higher counts.
    """
    q, labels, last = state.n_blocks[0], state.labels, len(state.activity) - 1
    seed = members[int(rng.random() * len(members))]
    if rng.random() < 0.3:
        d = int(rng.random() * (last + 1))
        for i in members:
            labels[i] = q + (graph.strength[d, i] + rng.random() > graph.strength[d, seed] + 0.5)
        return
    for i in members:
        labels[i] = q
    wanted, size, done = 1 + int(rng.random() * 0.7 * len(members)), 1, 0
    labels[seed], queue[0] = q + 1, seed
    skipped = int(rng.random() * 3) if last else -1
    while done < size < wanted:
        for d in range(last + 1):
            first, stop = graph.starts[d, queue[done]], graph.starts[d, queue[done] + 1]
            least = (
                0.0 if graph.is_binary else graph.strength[d, queue[done]] / max(stop - first, 1)
            )
            for end in range(first, first if d == skipped else stop):
                j = graph.partners[end]
                if labels[j] == q and size < wanted and graph.counts[end] >= least:
                    labels[j], queue[size] = q + 1, j
                    size += 1
        done += 1
    for i in members:  # where the nodes are hardly linked, the rest are taken at random
        if rng.random() * len(members) < wanted - size:
            labels[i] = q + 1


@step
def _scan(
    graph: Graph, state: State, work: Scratch, members: Ints, mode: int, rng: Generator
) -> float:
    """Give each node a part in turn, and return the log chance of those choices."""
    q, labels, roles = state.n_blocks[0], state.labels, len(state.activity)
    ends, pooled = work.part_ends, work.pooled_ends
    totals, sizes = work.part_strengths, work.part_sizes
    for d in range(roles):
        totals[d, 0] = totals[d, 1] = sizes[0] = sizes[1] = 0.0
        for other in range(q + 2):
            ends[0, d, other] = ends[1, d, other] = 0.0
    for i in members:
        _count_ends(graph, state, work, i, 1.0, False)
    shape = min(max(math.exp(state.hyper[SHAPE]), 0.5), 50.0)
    for d in range(roles):
        _pool(ends[0, d], ends[1, d], q, shape, pooled[d], totals[d])
    total = 0.0
    for place, i in enumerate(members):
        _count_ends(graph, state, work, i, -1.0, True)
        odds = min(max(_log_odds(graph, state, work, i), -_SUREST), _SUREST)
        second = 1 / (1 + math.exp(-odds))
        part = (
            rng.random() < second if mode == _DRAW else work.in_second[place] != (mode == _SWAPPED)
        )
        total += math.log(second if part else 1 - second)
        labels[i] = q + part
        _count_ends(graph, state, work, i, 1.0, True)
    return total


@step
def _pool(one: Floats, other: Floats, q: int, shape: float, pooled: Floats, totals: Floats) -> None:
    """Made-up ends that draw both parts towards their common pattern. Their sum is `totals[2]`."""
    inside = one[q] + one[q + 1] + other[q] + other[q + 1]
    weight = min(inside, shape) + 0.5
    for k in range(q):
        weight += min(one[k] + other[k], shape)
    share = weight / max(totals[0] + totals[1], 1.0)
    for k in range(q):
        pooled[k] = share * (one[k] + other[k])
    pooled[q], totals[2] = share * inside, weight


@step
def _count_ends(
    graph: Graph, state: State, work: Scratch, i: int, sign: float, both_ends: bool
) -> None:
    q, roles, ends = state.n_blocks[0], len(state.activity), work.part_ends
    part = state.labels[i] - q
    work.part_sizes[part] += sign
    for d in range(roles):
        work.part_strengths[d, part] += sign * graph.strength[d, i]
        for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
            other, count = state.labels[graph.partners[end]], sign * graph.counts[end]
            ends[part, d, other] += count
            if both_ends and other >= q:
                ends[other - q, roles - 1 - d, q + part] += count


@step
def _log_odds(graph: Graph, state: State, work: Scratch, i: int) -> float:
    """Roughly, of the second part against the first, by where its edges go and by its strength."""
    q, ends, sizes = state.n_blocks[0], work.part_ends, work.part_sizes
    odds = math.log((sizes[1] + 1) / (sizes[0] + 1))
    for d in range(len(state.activity)):
        totals, strength, ratio = work.part_strengths[d], graph.strength[d, i], 1.0
        for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
            other = state.labels[graph.partners[end]]
            made_up = work.pooled_ends[d, min(other, q)]
            if other >= q:
                made_up *= (sizes[other - q] + 0.5) / (sizes[0] + sizes[1] + 1)
            factor = (ends[1, d, other] + made_up) / (ends[0, d, other] + made_up)
            if graph.counts[end] == 1 and 1e-100 < ratio < 1e100:
                ratio *= factor
            else:
                odds += graph.counts[end] * math.log(factor)
        mean = (totals[0] + totals[1] + strength + 1) / (sizes[0] + sizes[1] + 1)
        exposures = sizes[0] + totals[2] / mean, sizes[1] + totals[2] / mean
        rates = (totals[0] + totals[2]) / exposures[0], (totals[1] + totals[2]) / exposures[1]
        odds += math.log(ratio) + strength * math.log(exposures[0] / exposures[1])
        if state.is_corrected[0]:
            kappa = math.exp(-2 * state.hyper[SPREAD + d])
            odds -= (kappa + strength) * math.log((kappa + rates[1]) / (kappa + rates[0]))
        else:
            odds -= rates[1] - rates[0]
    return odds
