"""The log likelihood of every pair and its gradient, eight pairs at a time."""

from __future__ import annotations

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

#: The first column of a row that matters, and its end.
Span = tuple[int, int]


class Pairs(NamedTuple):
    """Each pair of nodes once, in the row of the earlier. It has A arcs: two if directed, else one.

    Node i has A × (1 + P) rows of `table`: for each arc its value, which is −1 if it is unobserved
    or no dyad, and then its P covariates.
    """

    table: Singles
    starts: NDArray[np.int64]  #: each row's first column that matters, a multiple of 8
    n_axes: int
    n_arcs: int
    n_covariates: int
    has_counts: bool


class Room(NamedTuple):
    """Each array has a padded column for each node."""

    nodes: Singles  #: (D + A + 1, ·) positions, the activities in each role, and zeros
    pulls: Singles  #: the gradient of the log likelihood at those
    row: Singles  #: (3, ·) one node's residuals on each arc, and their sum over the distance


@step
def pull(
    pairs: Pairs, room: Room, effects: Floats, tie: float, slopes: Floats, is_scored: bool
) -> float:
    """Set the pulls, and the `slopes` of the P effects and then of the log of the `tie`.

    The tie is the odds ratio of the two arcs of a binary pair, or the shape of a count. The
    log likelihood, less the counts' binomial coefficients, is returned only if `is_scored`.
    """
    pulls, width, score = room.pulls, room.nodes.shape[1], 0.0
    for k in range(len(pulls)):
        for j in range(0, width, VECTOR_SIZE):
            store(pulls, k, j, broadcast(0.0))
    for p in range(len(slopes)):
        slopes[p] = 0.0
    for i in range(len(pairs.starts)):
        span = pairs.starts[i], width
        _distances(pairs, room, i, span)
        score += _residuals(pairs, room, i, span, effects, tie, slopes, is_scored)
        _hand_out(pairs, room, i, span, slopes)
    return score


@subroutine
def _trio(pairs: Pairs, first: int) -> tuple[int, int, int]:
    """The rows of three axes. Past the last axis, it is the row that holds only zeros."""
    n_axes, zeros = pairs.n_axes, pairs.n_axes + pairs.n_arcs
    return (
        first,
        first + 1 if first + 1 < n_axes else zeros,
        first + 2 if first + 2 < n_axes else zeros,
    )


@subroutine
def _distances(pairs: Pairs, room: Room, i: int, span: Span) -> None:
    nodes, row = room.nodes, room.row
    for first in range(0, pairs.n_axes, 3):
        a, b, c = _trio(pairs, first)
        own_a, own_b, own_c = nodes[a, i], nodes[b, i], nodes[c, i]
        for j in range(span[0], span[1], VECTOR_SIZE):
            x, y, z = (
                load(nodes, a, j) - own_a,
                load(nodes, b, j) - own_b,
                load(nodes, c, j) - own_c,
            )
            before = load(row, 2, j) if first else broadcast(NEAREST**2)
            store(row, 2, j, before + x * x + y * y + z * z)
    for j in range(span[0], span[1], VECTOR_SIZE):
        store(row, 2, j, sqrt(load(row, 2, j)))


@subroutine
def _residuals(
    pairs: Pairs,
    room: Room,
    i: int,
    span: Span,
    effects: Floats,
    tie: float,
    slopes: Floats,
    is_scored: bool,
) -> float:
    table, nodes, row, depth = pairs.table, room.nodes, room.row, 1 + pairs.n_covariates
    out, into = pairs.n_axes, pairs.n_axes + pairs.n_arcs - 1
    failures, per_count = (tie, 0.0) if pairs.has_counts else (1.0, -1.0)
    forth, scores, mutual = i * pairs.n_arcs * depth, simd.broadcast(0.0), broadcast(0.0)
    sending, receiving, back = nodes[out, i], nodes[into, i], forth + depth
    if pairs.n_arcs == 1 and depth == 1 and not is_scored:  # the commonest case, with no branch
        for j in range(span[0], span[1], VECTOR_SIZE):
            store(row, 1, j, exp(load(nodes, into, j) + sending - load(row, 2, j)))
        for j in range(span[0], span[1], VECTOR_SIZE):
            one = _residual(load(table, forth, j), load(row, 1, j), failures, per_count)
            store(row, 0, j, one)
            store(row, 2, j, one / load(row, 2, j))
        return 0.0
    for j in range(span[0], span[1], VECTOR_SIZE):
        distance, value = load(row, 2, j), load(table, forth, j)
        odds = _shifted(load(nodes, into, j) + sending - distance, table, forth, j, effects)
        if pairs.n_arcs == 1:
            one, other = _residual(value, exp(odds), failures, per_count), broadcast(0.0)
            if is_scored:
                scores += _score(value, odds, failures, per_count)
        else:
            reverse, reply = load(nodes, out, j) + receiving - distance, load(table, back, j)
            reverse = _shifted(reverse, table, back, j, effects)
            if pairs.has_counts:
                one = _residual(value, exp(odds), failures, per_count)
                other = _residual(reply, exp(reverse), failures, per_count)
                if is_scored:
                    scores += _score(value, odds, failures, per_count)
                    scores += _score(reply, reverse, failures, per_count)
            else:
                one, other, both, seen, every = _tied(value, reply, odds, reverse, tie)
                mutual += both
                if is_scored:
                    scores += log(widened(seen) / widened(every))
            store(row, 1, j, other)
        store(row, 0, j, one)
        store(row, 2, j, (one + other) / distance)
    slopes[depth - 1] += total(mutual)
    return total(scores)  # type: ignore[no-any-return]


@subroutine
def _hand_out(pairs: Pairs, room: Room, i: int, span: Span, slopes: Floats) -> None:
    """Add what the residuals of one node's pairs say of it, of its partners and of the effects."""
    nodes, pulls, row, n_arcs = room.nodes, room.pulls, room.row, pairs.n_arcs
    for first in range(0, pairs.n_axes, 3):
        a, b, c = _trio(pairs, first)
        own_a, own_b, own_c = nodes[a, i], nodes[b, i], nodes[c, i]
        sum_a = sum_b = sum_c = broadcast(0.0)
        for j in range(span[0], span[1], VECTOR_SIZE):
            x, y, z = (
                load(nodes, a, j) - own_a,
                load(nodes, b, j) - own_b,
                load(nodes, c, j) - own_c,
            )
            force = load(row, 2, j)
            store(pulls, a, j, load(pulls, a, j) - x * force)
            store(pulls, b, j, load(pulls, b, j) - y * force)
            store(pulls, c, j, load(pulls, c, j) - z * force)
            sum_a, sum_b, sum_c = sum_a + x * force, sum_b + y * force, sum_c + z * force
        pulls[a, i] += total(sum_a)
        pulls[b, i] += total(sum_b)
        pulls[c, i] += total(sum_c)
    for arc in range(n_arcs):
        own, theirs = broadcast(0.0), pairs.n_axes + n_arcs - 1 - arc
        for j in range(span[0], span[1], VECTOR_SIZE):
            residual = load(row, arc, j)
            store(pulls, theirs, j, load(pulls, theirs, j) + residual)
            own += residual
        pulls[pairs.n_axes + arc, i] += total(own)
        for p in range(pairs.n_covariates):
            own, at = broadcast(0.0), (i * n_arcs + arc) * (1 + pairs.n_covariates) + 1 + p
            for j in range(span[0], span[1], VECTOR_SIZE):
                own += load(pairs.table, at, j) * load(row, arc, j)
            slopes[p] += total(own)


@subroutine
def _shifted(odds: ir.Value, table: Singles, at: int, j: int, effects: Floats) -> ir.Value:
    for p in range(len(effects)):
        odds += load(table, at + 1 + p, j) * effects[p]
    return odds


@subroutine
def _residual(value: ir.Value, odds: ir.Value, failures: float, per_count: float) -> ir.Value:
    """Of `value` successes and `failures + per_count × value` failures, at these odds."""
    found = (value - (value * per_count + failures) * odds) / (1.0 + odds)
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
