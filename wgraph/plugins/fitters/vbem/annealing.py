"""Collapsed Gibbs sampling of hard labels, under a falling temperature.

With the parameters integrated out, a node is judged without its own pull on them. That frees the
nodes of small blocks, which the variational update holds in place. This is a way of finding
starts, not an exact sampler: it passes over moves that are very unlikely.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wgraph.core.compiled.jit import kernel, subroutine
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.kernel_inputs import (
    Adjacency,
    AdjacencyArrays,
    Hyperparameters,
    Singles,
)
from wgraph.plugins.fitters.log_beta import log_normaliser
from wgraph.plugins.fitters.simd import VECTOR_SIZE, add, broadcast, load, store, value_at

# A block is scored exactly only if a first-order estimate puts it within _MARGIN temperatures of
# the node's own. That estimate is too low for small blocks, which get _SLACK / size more.
_MARGIN, _SLACK = 5.0, 20.0
#: A node with no block within _MARGIN temperatures of its own is skipped for this many sweeps.
_SKIPPED_SWEEPS = 4
#: The weights of a block larger than this are renewed once a sweep, not after every move.
_SMALL_BLOCK = 12
# Knuth's linear congruential generator.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class _Counts(NamedTuple):
    """The sufficient statistics of the labels. There are q columns for each of D directions."""

    links: Ints  #: (n, Dq) each node's edges with each block
    unseen: Ints  #: (n, Dq) its listed unobserved dyads with each block
    seen: Ints  #: (G + 1, q) block sizes among the groups that each group sees, then among all
    edges: Ints  #: (q, Dq)
    pairs: Ints  #: (q, Dq) observed pairs


class _Terms(NamedTuple):
    """What scores are made of."""

    prior: Hyperparameters
    table: Floats  #: a `log_gamma_table`
    values: Floats  #: (q, Dq) the log normaliser of each pair of blocks
    weights: Floats  #: (2Dq + 1, W) first-order gains per edge, per observed pair, and from size


@kernel
def anneal(
    arrays: AdjacencyArrays, prior: Hyperparameters, table: Floats, labels: Ints, sides: Ints,
    temperatures: Floats, seed: int, tally: Singles, tally_below: float,
) -> int:  # fmt: skip
    """Sweep once at each temperature, changing `labels`. Returns how many blocks it scored.

    `sides` has the side of each of the q blocks, which no node leaves.
    After each sweep at or below `tally_below`, the labels are counted in the (n, W) `tally`.
    """
    graph = Adjacency(*arrays)
    (n, width), q = tally.shape, len(sides)
    columns = (len(graph.indptr) - 1) // n * q
    counts = _Counts(
        np.zeros((n, columns), np.int64), np.zeros((n, columns), np.int64),
        np.zeros((len(graph.hidden) + 1, q), np.int64),
        np.zeros((q, columns), np.int64), np.zeros((q, columns), np.int64),
    )  # fmt: skip
    terms = _Terms(prior, table, np.zeros((q, columns)), np.zeros((2 * columns + 1, width)))
    # Vectors are rows of matrices, since each other form of `np.zeros` takes long to compile.
    observed, estimates = np.zeros((1, columns), np.int64)[0], np.zeros((1, width))
    without, next_sweep = np.zeros((1, columns))[0], np.zeros((1, n), np.int64)[0]
    random, scored = np.uint64(seed), 0

    # Sweep -1 only counts the nodes in, one after another, under the labels that they were given.
    for sweep in range(-1, len(temperatures)):
        for i in range(n):
            last = i == n - 1
            if sweep >= 0 and next_sweep[i] > sweep and not last:
                continue
            old = labels[i] if sweep >= 0 else -1
            _count_observed(graph, counts, i, old, observed)
            if sweep >= 0:
                heat = temperatures[sweep]
                _estimate_scores(counts, terms, i, observed, estimates)
                stay = _score_staying(counts, terms, i, old, observed, without)
                labels[i], runner_up, n_scored, random = _draw_block(
                    counts, terms, sides, i, old, observed, without, estimates, stay, heat, random
                )
                scored += 1 + n_scored
                if runner_up < stay - _MARGIN * heat:
                    next_sweep[i] = sweep + 1 + _SKIPPED_SWEEPS
            if labels[i] != old:
                _move(graph, counts, i, old, labels[i], observed)
            if last or (sweep >= 0 and labels[i] != old):
                scored += _renew_terms(counts, terms, old, labels[i], last)
        if sweep >= 0 and temperatures[sweep] <= tally_below:
            for i in range(n):
                tally[i, labels[i]] += 1
    return scored


@subroutine
def _count_observed(graph: Adjacency, counts: _Counts, i: int, own: int, observed: Ints) -> None:
    """Fill in node i's observed pairs with each block. `own` is its block, or -1 for none yet."""
    group, q = graph.groups[i], len(counts.edges)
    for start in (0, q):
        if start < len(observed):
            for k in range(q):
                observed[start + k] = counts.seen[group, k] - counts.unseen[i, start + k]
            if own >= 0 and not graph.hidden[group, group]:
                observed[start + own] -= 1


@subroutine
def _estimate_scores(
    counts: _Counts, terms: _Terms, i: int, observed: Ints, estimates: Floats
) -> None:
    """Fill the (1, W) `estimates` with node i's score in each block, to first order."""
    q, weights = len(observed), terms.weights
    for c in range(0, weights.shape[1], VECTOR_SIZE):
        by_edges, by_pairs = broadcast(0.0), load(weights, 2 * q, c)
        for k in range(q):
            by_edges = add(by_edges, counts.links[i, k], load(weights, k, c))
            by_pairs = add(by_pairs, observed[k], load(weights, q + k, c))
        store(estimates, 0, c, add(by_edges, 1.0, by_pairs))


@subroutine
def _score_staying(
    counts: _Counts, terms: _Terms, i: int, own: int, observed: Ints, without: Floats
) -> float:
    """Node i's score in its `own` block. Fills `without` with that block's values without it."""
    score = math.log(terms.prior.a + (counts.seen[-1, own] - 1))
    for k in range(len(observed)):
        e, p = counts.edges[own, k] - counts.links[i, k], counts.pairs[own, k] - observed[k]
        without[k] = log_normaliser(e, p, terms.prior, terms.table)
        score += terms.values[own, k] - without[k]
    if len(observed) > len(counts.edges):
        score -= _both_ways(counts, terms, i, own, observed, -1)
    return score


@subroutine
def _both_ways(
    counts: _Counts, terms: _Terms, i: int, block: int, observed: Ints, sign: int
) -> float:
    """A node's arcs to and from its own block lie in one cell. This is what moving both into it
    (`sign` 1) or out of it (-1) does to its value, beyond the sum of moving each alone."""
    back, total = len(counts.edges) + block, 0.0
    for moved in range(4):
        out, into = sign * (moved & 1), sign * (moved >> 1)
        e = counts.edges[block, block] + out * counts.links[i, block] + into * counts.links[i, back]
        p = counts.pairs[block, block] + out * observed[block] + into * observed[back]
        total += (1 if out == into else -1) * log_normaliser(e, p, terms.prior, terms.table)
    return total


@subroutine
def _draw_block(
    counts: _Counts, terms: _Terms, sides: Ints, i: int, own: int, observed: Ints, without: Floats,
    estimates: Floats, stay: float, heat: float, random: np.uint64,
) -> tuple[int, float, int, np.uint64]:  # fmt: skip
    """Draw node i's block in one pass: each replaces the choice so far by its share of the mass.

    Returns the block, the best score of any but its `own`, how many others were scored, and the
    next state of `random`.
    """
    q, drawn, scored = len(sides), own, 0
    mass, top, runner_up = 1.0, stay, -math.inf
    for block in range(q):
        size = counts.seen[-1, block]
        if block == own or (stay - estimates[0, block] - _MARGIN * heat) * size > _SLACK:
            continue
        if sides[block] != sides[own]:
            continue
        scored += 1
        score = math.log(terms.prior.a + size)
        for k in range(len(observed)):
            e, p = counts.edges[block, k] + counts.links[i, k], counts.pairs[block, k] + observed[k]
            before = terms.values[block, k]
            if k == own or k == own + q:
                back = block + (len(observed) - q if k == own else 0)
                e, p, before = e - counts.links[i, back], p - observed[back], without[back]
            score += log_normaliser(e, p, terms.prior, terms.table) - before
        if len(observed) > q:
            score += _both_ways(counts, terms, i, block, observed, 1)
        runner_up = score if score > runner_up else runner_up
        if score < top - 2 * _MARGIN * heat:
            continue
        share = math.exp(-abs(score - top) / heat)
        if score > top:
            mass, top, share = mass * share, score, 1.0
        mass += share
        random = random * _MULTIPLIER + _INCREMENT
        if random * 2.0**-64 * mass < share:
            drawn = block
    return drawn, runner_up, scored, random


@subroutine
def _move(graph: Adjacency, counts: _Counts, i: int, old: int, new: int, observed: Ints) -> None:
    """Count node i out of block `old`, unless that is -1, and into block `new`."""
    links, unseen, seen, edges, pairs = counts
    q, directions = len(edges), 1 + (len(observed) > len(edges))
    for sign in range(-1 if old >= 0 else 1, 2, 2):
        block = old if sign < 0 else new
        for g in range(len(seen)):
            if g == len(graph.hidden) or not graph.hidden[graph.groups[i], g]:
                seen[g, block] += sign
        for direction in range(directions):
            row, back = directions * i + direction, (directions - 1 - direction) * q + block
            for k in range(q):
                column = direction * q + k
                edges[block, column] += sign * links[i, column]
                pairs[block, column] += sign * observed[column]
                edges[k, back], pairs[k, back] = edges[block, column], pairs[block, column]
            for e in range(graph.indptr[row], graph.indptr[row + 1]):
                links[graph.indices[e], back] += sign * value_at(graph.values, e)
            for e in range(graph.listed_indptr[row], graph.listed_indptr[row + 1]):
                unseen[graph.listed[e], back] += sign


@subroutine
def _renew_terms(counts: _Counts, terms: _Terms, old: int, new: int, all_blocks: bool) -> int:
    """Bring the terms of two blocks, or of all, up to date. Returns the work in blocks scored."""
    q, columns = terms.values.shape
    work = 0
    for block in range(q):
        if all_blocks or block in (old, new):
            with_weights = all_blocks or counts.seen[-1, block] <= _SMALL_BLOCK
            work += 3 if with_weights else 1
            terms.weights[-1, block] = math.log(terms.prior.a + counts.seen[-1, block])
            for start in range(0, columns, q):
                for k in range(block + 1 if all_blocks else q):
                    _renew_cell(counts, terms, block, k, start, with_weights)
    return work


@subroutine
def _renew_cell(
    counts: _Counts, terms: _Terms, block: int, k: int, start: int, with_weights: bool
) -> None:
    """The terms between two blocks, in the direction whose columns begin at `start`."""
    prior, table, values, weights = terms
    q, columns = values.shape
    column, back = start + k, columns - q - start + block
    e, p = counts.edges[block, column], counts.pairs[block, column]
    values[block, column] = values[k, back] = log_normaliser(e, p, prior, table)
    if with_weights:
        eta, zeta = prior.eta + e, prior.zeta + (p if prior.counts else p - e)
        per_pair = -eta / zeta if prior.counts else math.log(zeta / (eta + zeta))
        weights[back, k] = weights[column, block] = math.log(eta / zeta)
        weights[columns + back, k] = weights[columns + column, block] = per_pair
