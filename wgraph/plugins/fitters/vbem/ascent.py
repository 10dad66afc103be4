"""Kernels on soft memberships: the variational sweep, its bound, and the gain from merging blocks.

They share these arguments, where W is the number of blocks `q` padded to whole SIMD vectors, and D
is 2 for a directed network (outgoing, then incoming) and otherwise 1:

- `tau`: (n, W) float32 memberships, exact multiples of 2⁻²⁴.
- `entropy`: (n + 1,) each node's entropy, then their sum plus the model's `log_constant`.
- `cells`: (DW, 2W) expected edges, then expected observed pairs, with W rows for each direction.
  The count from block k to l is the sum of the first direction's entry (k, l) and the last's
  (l, k), so that moving a node changes whole rows only. An edge weighs as much as its count.
- `seen`: (G + 1, W) the block sizes among the groups that each group sees, then among all nodes.
  In a two-mode network, the blocks of side 1 are those with some size in the last row but one.

Every change to a node updates the last three at once, so work on a few nodes costs only those.
"""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.compiled.jit import kernel, subroutine
from wgraph.core.fits.fit import MEMBERSHIP_STEPS
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.kernel_inputs import (
    Adjacency,
    AdjacencyArrays,
    Hyperparameters,
    Singles,
)
from wgraph.plugins.fitters.log_beta import HALF_LOG_TWO_PI
from wgraph.plugins.fitters.simd import (
    FITS_IN_CACHE,
    VECTOR_SIZE,
    add,
    broadcast,
    exp,
    load,
    one_hot,
    prefetch_rows,
    store,
    sum_rows,
    total,
)

#: Adding this, and taking it away again, rounds a membership to a whole number of steps.
_ROUNDER = 2.0**52 / MEMBERSHIP_STEPS
#: The weight of a block that no node may join, such as the padding beyond the last block.
EXCLUDED = -1e30
#: How an ascent can end.
CONVERGED, ABANDONED = -1, -2
#: An ascent gives up when this many more sweeps at its present pace would not reach its target.
_PATIENCE = 8
# Rows of a node's scratch space. _BASE has one for each side, and the last two for each direction.
_NEW, _CHANGE, _BASE, _EDGES, _PAIRS = 0, 1, 2, 4, 6


@kernel
def gammas(x: float) -> tuple[float, float]:
    """log Γ(x) and ψ(x), by Stirling's series. They share a logarithm."""
    log_gamma, digamma = HALF_LOG_TWO_PI, 0.0
    if x < 8.0:
        product, slope = 1.0, 0.0
        for _ in range(8):
            product, slope, x = product * x, slope * x + product, x + 1.0
        log_gamma -= math.log(product)
        digamma -= slope / product
    log, r = math.log(x), 1.0 / x
    s = r * r
    log_gamma += (x - 0.5) * log - x + r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680)))
    digamma += log - 0.5 * r - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)))
    return log_gamma, digamma


@kernel
def _block_pair(edges: float, pairs: float, prior: Hyperparameters) -> tuple[float, float, float]:
    """One pair of blocks: its log normaliser, and the weights of an edge and an observed pair."""
    eta = prior.eta + max(edges, 0.0)
    log_eta, psi_eta = gammas(eta)
    if prior.counts:
        zeta = prior.zeta + max(pairs, 0.0)
        log_rate = math.log(zeta)
        return log_eta - eta * log_rate, psi_eta - log_rate, -eta / zeta
    zeta = prior.zeta + max(pairs - edges, 0.0)
    log_zeta, psi_zeta = gammas(zeta)
    log_both, psi_both = gammas(eta + zeta)
    return log_eta + log_zeta - log_both, psi_eta - psi_zeta, psi_zeta - psi_both


@subroutine
def _between(cells: Floats, k: int, m: int) -> tuple[float, float]:
    """The expected edges and observed pairs from block k to block m."""
    width = cells.shape[1] // 2
    back = len(cells) - width
    half = 0.5 if m == k and not back else 1.0
    edges = half * (cells[k, m] + cells[back + m, k])
    return edges, half * (cells[k, width + m] + cells[back + m, width + k])


@kernel
def update_parameters(
    prior: Hyperparameters, cells: Floats, seen: Floats, q: int, weights: Floats
) -> float:
    """The parameter update. Returns the bound less `entropy[-1]`.

    Fills the (2DW + 1, W) `weights` with what a block gains per edge with each block and per
    observed pair with each block, in each direction, and from its own proportion.
    """
    width, size, second_size, second_q = seen.shape[1], 0.0, 0.0, 0
    back = 2 * (len(cells) - width)
    for k in range(q, width):
        weights[-1, k] = EXCLUDED
    n_cells = q * q if back else q * (q + 1) // 2
    bound = -_block_pair(0.0, 0.0, prior)[0] * n_cells - q * gammas(prior.a)[0]
    for k in range(q):
        a = prior.a + max(seen[-1, k], 0.0)
        log_gamma, weights[-1, k] = gammas(a)
        bound += log_gamma
        if prior.two_mode and seen[-2, k] > 0:
            second_size, second_q = second_size + a, second_q + 1
        else:
            size += a
        for m in range(q if back else k + 1):
            edges, pairs = _between(cells, k, m)
            value, per_edge, per_pair = _block_pair(edges, pairs, prior)
            bound += value
            weights[back + k, m] = weights[m, k] = per_edge
            weights[back + width + k, m] = weights[width + m, k] = per_pair
    if second_q:
        bound += gammas(second_q * prior.a)[0] - gammas(second_size)[0]
    return bound + gammas((q - second_q) * prior.a)[0] - gammas(size)[0]


@kernel
def visit(
    arrays: AdjacencyArrays, two_mode: bool, tau: Singles, entropy: Floats, cells: Floats,
    seen: Floats, q: int, nodes: Ints, weights: Floats, given: Singles,
) -> None:  # fmt: skip
    """Give each of `nodes` in turn its row of `given`, or if that is empty its best memberships."""
    graph, directions = Adjacency(*arrays), len(cells) // tau.shape[1]
    scratch = np.zeros((_PAIRS + 2, tau.shape[1]))
    for k in range(weights.shape[1]):
        scratch[_BASE, k] = scratch[_BASE + 1, k] = weights[-1, k]
        if two_mode:
            scratch[_BASE + (seen[-2, k] == 0), k] = EXCLUDED
    for position in range(len(nodes)):
        i = nodes[position]
        if tau.size > FITS_IN_CACHE and position + 2 < len(nodes):
            row = directions * nodes[position + 2]
            prefetch_rows(tau, graph.indices, graph.indptr[row], graph.indptr[row + directions])
        _count_dyads(graph, tau, seen, i, directions * i, 0, scratch)
        if directions > 1:
            _count_dyads(graph, tau, seen, i, 2 * i + 1, 1, scratch)
        if len(given):
            best, mass, moment = _take_given(given, position, q, scratch)
        else:
            side = two_mode and not graph.hidden[graph.groups[i], -1]
            best, mass, moment = _softmax_scores(weights, q, _BASE + side, scratch)
        if mass == scratch[_NEW, best] and tau[i, best] == 1.0:
            continue  # it was wholly in this block, and stays so
        own_entropy = math.log(mass) - moment / mass
        entropy[-1] += own_entropy - entropy[i]
        entropy[i] = own_entropy
        _set_memberships(tau, i, best, mass, scratch)
        _update_seen(graph, seen, i, scratch)
        _update_cells(cells, q, 0, scratch)
        if directions > 1:
            _update_cells(cells, q, 1, scratch)


@subroutine
def _count_dyads(
    graph: Adjacency, tau: Singles, seen: Floats, i: int, row: int, direction: int, scratch: Floats
) -> None:
    """Fill rows _EDGES and _PAIRS with node i's expected edges and observed pairs, by block."""
    group, first, last = graph.groups[i], graph.indptr[row], graph.indptr[row + 1]
    sees_itself = 0.0 if graph.hidden[group, group] else 1.0
    for c in range(0, tau.shape[1], VECTOR_SIZE):
        edges = sum_rows(tau, c, graph.indices, graph.values, first, last)
        pairs = add(load(seen, group, c), -sees_itself, load(tau, i, c))
        for e in range(graph.listed_indptr[row], graph.listed_indptr[row + 1]):
            pairs = add(pairs, -1.0, load(tau, graph.listed[np.uint64(e)], c))
        store(scratch, _EDGES + direction, c, edges)
        store(scratch, _PAIRS + direction, c, pairs)


@subroutine
def _take_given(given: Singles, row: int, q: int, scratch: Floats) -> tuple[int, float, float]:
    """Fill row _NEW with shares s from `given`. Returns their argmax, Σ s and Σ s log s."""
    for c in range(0, scratch.shape[1], VECTOR_SIZE):
        store(scratch, _NEW, c, load(given, row, c))
    best, mass, moment = 0, 0.0, 0.0
    for k in range(q):
        share = scratch[_NEW, k]
        best = k if share > scratch[_NEW, best] else best
        mass += share
        if share > 0.0:
            moment += share * math.log(share)
    return best, mass, moment


@subroutine
def _softmax_scores(
    weights: Floats, q: int, base: int, scratch: Floats
) -> tuple[int, float, float]:
    """Fill row _NEW with shares s = exp(score − best score). Returns as `_take_given` does."""
    width, zero = scratch.shape[1], broadcast(0.0)
    for c in range(0, width, VECTOR_SIZE):
        by_edges, by_pairs = zero, load(scratch, base, c)
        for k in range(q):
            by_edges = add(by_edges, scratch[_EDGES, k], load(weights, k, c))
            by_pairs = add(by_pairs, scratch[_PAIRS, k], load(weights, width + k, c))
        for k in range(q if len(weights) > 4 * width else 0):
            by_edges = add(by_edges, scratch[_EDGES + 1, k], load(weights, 2 * width + k, c))
            by_pairs = add(by_pairs, scratch[_PAIRS + 1, k], load(weights, 3 * width + k, c))
        store(scratch, _NEW, c, add(by_edges, 1.0, by_pairs))
    best, top = 0, scratch[_NEW, 0]
    for k in range(q):
        score = scratch[_NEW, k]
        best, top = (k if score > top else best), max(top, score)
    masses, moments = zero, zero
    for c in range(0, width, VECTOR_SIZE):
        log_odds = add(broadcast(-top), 1.0, load(scratch, _NEW, c))
        shares = exp(log_odds)
        store(scratch, _NEW, c, shares)
        masses, moments = add(masses, 1.0, shares), add(moments, shares, log_odds)
    return best, total(masses), total(moments)


@subroutine
def _set_memberships(tau: Singles, i: int, best: int, mass: float, scratch: Floats) -> None:
    """Give node i row _NEW over its `mass`, rounded so as to sum to 1. Fills row _CHANGE."""
    masses = broadcast(0.0)
    for c in range(0, tau.shape[1], VECTOR_SIZE):
        shares = add(broadcast(_ROUNDER), 1.0 / mass, load(scratch, _NEW, c))
        shares = add(broadcast(-_ROUNDER), 1.0, shares)
        store(scratch, _NEW, c, shares)
        masses = add(masses, 1.0, shares)
    shortfall = 1.0 - total(masses)
    for c in range(0, tau.shape[1], VECTOR_SIZE):
        shares = add(load(scratch, _NEW, c), shortfall, one_hot(best - c))
        store(scratch, _CHANGE, c, add(shares, -1.0, load(tau, i, c)))
        store(tau, i, c, shares)


@subroutine
def _update_seen(graph: Adjacency, seen: Floats, i: int, scratch: Floats) -> None:
    """Carry row _CHANGE of node i's memberships into `seen`."""
    group = graph.groups[i]
    for g in range(len(seen)):
        if g == len(graph.hidden) or not graph.hidden[group, g]:
            for c in range(0, seen.shape[1], VECTOR_SIZE):
                store(seen, g, c, add(load(seen, g, c), 1.0, load(scratch, _CHANGE, c)))


@subroutine
def _update_cells(cells: Floats, q: int, direction: int, scratch: Floats) -> None:
    """Carry row _CHANGE into one direction's rows of `cells`."""
    width = scratch.shape[1]
    for c in range(0, width, VECTOR_SIZE):
        edges, pairs = load(scratch, _EDGES + direction, c), load(scratch, _PAIRS + direction, c)
        for k in range(q):
            moved, row = scratch[_CHANGE, k], direction * width + k
            store(cells, row, c, add(load(cells, row, c), moved, edges))
            store(cells, row, width + c, add(load(cells, row, width + c), moved, pairs))


@kernel
def ascend(
    graph: AdjacencyArrays, prior: Hyperparameters, tau: Singles, entropy: Floats, cells: Floats,
    seen: Floats, q: int, nodes: Ints, max_sweeps: int, tolerance: float, target: float,
    previous: Floats, streak: int,
) -> tuple[float, int, int]:  # fmt: skip
    """Sweep `nodes` until the bound gains less than `tolerance`, or `target` is out of reach.

    EM creeps where blocks overlap, so the weights are extrapolated, with Nesterov's momentum.
    A step that gains too little is followed by plain sweeps, which cannot lower the bound.

    Returns the bound, the number of sweeps, and either CONVERGED, ABANDONED or the streak of sweeps
    that gained. A later call goes on from that streak and the same `previous` weights.
    """
    weights, used = np.zeros(previous.shape), np.zeros(previous.shape)
    nothing_given = tau[:0]
    bound, sweeps = update_parameters(prior, cells, seen, q, weights) + entropy[-1], 0
    while sweeps < max_sweeps and streak >= 0:
        momentum = max(streak - 1, 0) / (streak + 1)
        for row in range(len(weights)):
            for c in range(0, tau.shape[1], VECTOR_SIZE):
                now = load(weights, row, c)
                store(used, row, c, add(now, momentum, add(now, -1.0, load(previous, row, c))))
                store(previous, row, c, now)
        visit(graph, prior.two_mode, tau, entropy, cells, seen, q, nodes, used, nothing_given)
        gain = update_parameters(prior, cells, seen, q, weights) + entropy[-1] - bound
        bound, sweeps = bound + gain, sweeps + 1
        if gain < tolerance:
            streak = 0 if momentum else CONVERGED
        else:
            streak = ABANDONED if bound + _PATIENCE * gain < target else streak + 1
    return bound, sweeps, streak


@kernel
def merge_gains(
    prior: Hyperparameters, tau: Singles, cells: Floats, seen: Floats, q: int
) -> Floats:
    """(q, q): above the diagonal, about what a merge adds to the bound.

    That is up to a constant, which in a two-mode network is one for each side.
    """
    directed = len(cells) > tau.shape[1]
    edges, pairs, value = np.zeros((q, q)), np.zeros((q, q)), np.zeros((q, q))
    for k in range(q):
        for m in range(q):
            edges[k, m], pairs[k, m] = _between(cells, k, m)
            value[k, m] = _block_pair(edges[k, m], pairs[k, m], prior)[0]
    gains = np.zeros((q, q))
    for k in range(q):
        for m in range(k + 1, q):
            first, second = prior.a + max(seen[-1, k], 0.0), max(seen[-1, m], 0.0)
            gain = gammas(first + second)[0] - gammas(first)[0] - gammas(prior.a + second)[0]
            inner_edges = edges[k, k] + edges[m, m] + edges[k, m] + directed * edges[m, k]
            inner_pairs = pairs[k, k] + pairs[m, m] + pairs[k, m] + directed * pairs[m, k]
            gain += _block_pair(inner_edges, inner_pairs, prior)[0]
            gain += 0.0 if directed else value[k, m]
            for r in range(q):
                gain -= value[k, r] + value[m, r]
                if r in (k, m):
                    continue
                gain += _block_pair(edges[k, r] + edges[m, r], pairs[k, r] + pairs[m, r], prior)[0]
                if directed:
                    into = _block_pair(edges[r, k] + edges[r, m], pairs[r, k] + pairs[r, m], prior)
                    gain += into[0] - value[r, k] - value[r, m]
            gains[k, m] = gain
    for i in range(len(tau)):
        for k in range(q):
            if tau[i, k] > 0.01:
                for m in range(k + 1, q):
                    if tau[i, m] > 0.01:
                        x, y = float(tau[i, k]), float(tau[i, m])
                        gains[k, m] += x * math.log(x / (x + y)) + y * math.log(y / (x + y))
    return gains
