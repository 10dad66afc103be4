"""The log likelihood of every pair and its gradient, eight pairs at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from wgraph.core.compiled.jit import step, subroutine
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters import simd
from wgraph.plugins.fitters.distance.model import NEAREST
from wgraph.plugins.fitters.kernel_inputs import Singles
from wgraph.plugins.fitters.simd import VECTOR_SIZE, store, total
from wgraph.plugins.fitters.simd_math import log
from wgraph.plugins.fitters.simd_singles import broadcast, by_sign, exp, load, sqrt, widened


class Pairs(NamedTuple):
    """Each pair of nodes once, in the row of the earlier. It has A arcs: two if directed, else one.

    Node i has A × (1 + P) rows of `table`: for each arc its value, which is −1 if it is unobserved
    or no dyad, and then its P covariates.
    """

    table: Singles
    starts: NDArray[np.int64]  #: each row's first column that matters, a multiple of 8
    n_arcs: int
    n_covariates: int
    has_counts: bool


class Room(NamedTuple):
    """Each array has a padded column for each node."""

    nodes: Singles  #: (D + A, ·) positions, and then the activities in each role
    pulls: Singles  #: the gradient of the log likelihood at those
    row: Singles  #: (3, ·) one node's residuals on each arc, and their sum over the distance


@step
def pull(
    pairs: Pairs, room: Room, effects: Floats, tie: float, slopes: Floats, is_scored: bool
) -> float:
    """Set the pulls, and the `slopes` of the P effects and then of the `tie`.

    The tie is the log odds ratio of the two arcs of a binary pair, or the shape of a count. The
    log likelihood, less the counts' binomial coefficients, is returned only if `is_scored`.
    """
    table, nodes, pulls, row = pairs.table, room.nodes, room.pulls, room.row
    n_arcs, width, depth = pairs.n_arcs, nodes.shape[1], 1 + pairs.n_covariates
    n_axes, last = len(nodes) - n_arcs, len(nodes) - 1
    failures, per_count = (tie, 0.0) if pairs.has_counts else (1.0, -1.0)
    ratio = 1.0 if pairs.has_counts else math.exp(min(max(tie, -15.0), 15.0))
    scores, zero = simd.broadcast(0.0), broadcast(0.0)
    for k in range(len(pulls)):
        for j in range(0, width, VECTOR_SIZE):
            store(pulls, k, j, zero)
    for p in range(depth):
        slopes[p] = 0.0
    for i in range(len(pairs.starts)):
        start, forth, back, mutual = pairs.starts[i], i * n_arcs * depth, (2 * i + 1) * depth, zero
        for j in range(start, width, VECTOR_SIZE):
            square = broadcast(NEAREST**2)
            for k in range(n_axes):
                gap = load(nodes, k, j) - nodes[k, i]
                square += gap * gap
            store(row, 2, j, sqrt(square))
        for j in range(start, width, VECTOR_SIZE):
            distance = load(row, 2, j)
            odds = load(nodes, last, j) + nodes[n_axes, i] - distance
            odds, value = _shifted(odds, table, forth, j, effects), load(table, forth, j)
            if n_arcs == 1:
                one, other = _residual(value, odds, failures, per_count), zero
                if is_scored:
                    scores += _score(value, odds, failures, per_count)
            else:
                reverse = load(nodes, n_axes, j) + nodes[last, i] - distance
                reverse, reply = _shifted(reverse, table, back, j, effects), load(table, back, j)
                if pairs.has_counts:
                    one = _residual(value, odds, failures, per_count)
                    other = _residual(reply, reverse, failures, per_count)
                    if is_scored:
                        scores += _score(value, odds, failures, per_count)
                        scores += _score(reply, reverse, failures, per_count)
                else:
                    one, other, both, seen, every = _tied(value, reply, odds, reverse, ratio)
                    mutual += both
                    if is_scored:
                        scores += log(widened(seen) / widened(every))
                store(row, 1, j, other)
            store(row, 0, j, one)
            store(row, 2, j, (one + other) / distance)
        slopes[depth - 1] += total(mutual)
        _hand_out(pairs, room, i, slopes)
    return total(scores)  # type: ignore[no-any-return]


@subroutine
def _hand_out(pairs: Pairs, room: Room, i: int, slopes: Floats) -> None:
    """Add what the residuals of one node's pairs say of it, of its partners and of the effects."""
    nodes, pulls, row, n_arcs = room.nodes, room.pulls, room.row, pairs.n_arcs
    start, width, n_axes = pairs.starts[i], nodes.shape[1], len(nodes) - n_arcs
    for k in range(n_axes):
        own, place = broadcast(0.0), nodes[k, i]
        for j in range(start, width, VECTOR_SIZE):
            force = (load(nodes, k, j) - place) * load(row, 2, j)
            store(pulls, k, j, load(pulls, k, j) - force)
            own += force
        pulls[k, i] += total(own)
    for arc in range(n_arcs):
        own, theirs = broadcast(0.0), len(nodes) - 1 - arc
        for j in range(start, width, VECTOR_SIZE):
            store(pulls, theirs, j, load(pulls, theirs, j) + load(row, arc, j))
            own += load(row, arc, j)
        pulls[n_axes + arc, i] += total(own)
        for p in range(pairs.n_covariates):
            own, at = broadcast(0.0), (i * n_arcs + arc) * (1 + pairs.n_covariates) + 1 + p
            for j in range(start, width, VECTOR_SIZE):
                own += load(pairs.table, at, j) * load(row, arc, j)
            slopes[p] += total(own)


@subroutine
def _shifted(odds: ir.Value, table: Singles, at: int, j: int, effects: Floats) -> ir.Value:
    for p in range(len(effects)):
        odds += load(table, at + 1 + p, j) * effects[p]
    return odds


@subroutine
def _residual(value: ir.Value, odds: ir.Value, failures: float, per_count: float) -> ir.Value:
    """Of `value` successes and `failures + per_count × value` failures, at these log odds."""
    chance = exp(odds)
    found = (value - (value * per_count + failures) * chance) / (1.0 + chance)
    return by_sign(value, found, broadcast(0.0))


@subroutine
def _score(value: ir.Value, odds: ir.Value, failures: float, per_count: float) -> ir.Value:
    zero, lost = broadcast(0.0), value * per_count + failures
    size = by_sign(odds, odds, zero - odds)
    against = by_sign(value, by_sign(odds, lost, value) * size, zero)
    trials = by_sign(value, value + lost, zero)
    return 0.0 - widened(against) - widened(trials) * log(1.0 + widened(exp(zero - size)))


@subroutine
def _tied(
    value: ir.Value, reply: ir.Value, odds: ir.Value, reverse: ir.Value, ratio: float
) -> tuple[ir.Value, ir.Value, ir.Value, ir.Value, ir.Value]:
    """The residuals of each arc and of their being mutual, and then the weight of the pair's
    states that agree with what was seen, and of all four.
    """
    zero, unit, one, other = broadcast(0.0), broadcast(1.0), exp(odds), exp(reverse)
    has, lacks = by_sign(value, value, unit) * one, by_sign(value - 1.0, zero, unit)
    gets, misses = by_sign(reply, reply, unit) * other, by_sign(reply - 1.0, zero, unit)
    both, both_seen = one * other * ratio, has * gets * ratio
    every = 1.0 + one + other + both
    seen = lacks * (misses + gets) + has * misses + both_seen + 1e-37
    given, anyway = 1.0 / seen, 1.0 / every
    mutual = both_seen * given - both * anyway
    first = has * misses * given - one * anyway + mutual
    return first, lacks * gets * given - other * anyway + mutual, mutual, seen, every
