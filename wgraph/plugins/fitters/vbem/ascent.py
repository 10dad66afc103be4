"""Kernels on soft memberships: the variational sweep, its bound, and the price of merging blocks.

They share these arguments, where W is the number of blocks `q` padded to whole lanes:

- `graph`: CSR edges, CSR listed unobserved dyads, each node's group, and the hidden group pairs.
- `prior`: (a, eta, zeta).
- `tau`: (n, W) float32 memberships, exact multiples of 2⁻²⁴.
- `entropy`: (n + 1,) each node's entropy, then their sum.
- `cells`: (W, 2W) expected edges, then expected observed pairs. Two different blocks' count is
  the sum of entries (k, l) and (l, k), so that moving a node changes whole rows only.
- `seen`: (G + 1, W) the block sizes among the groups that each group sees, then among all nodes.

Every change to a node updates the last three at once, so work on a few nodes costs only those.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wgraph.core.fit import MEMBERSHIP_STEPS
from wgraph.core.jit import kernel
from wgraph.plugins.fitters.vbem.lanes import (
    CACHED,
    LANES,
    add,
    exp,
    load,
    prefetch,
    spread,
    store,
    total,
    unit,
)

#: Adding this, and taking it away again, rounds a membership to a whole number of steps.
_ROUNDER = 2.0**52 / MEMBERSHIP_STEPS
#: The weight of a block that no node may join, such as the lanes beyond the last block.
NEVER = -1e30
#: How an ascent can end.
CONVERGED, HOPELESS = -1, -2
#: An ascent gives up when this many more sweeps at its present pace would not reach its target.
_PATIENCE = 8
_HALF_LOG_TAU = 0.5 * math.log(math.tau)
# Rows of a node's scratch space.
_EDGES, _PAIRS, _NEW, _CHANGE = range(4)


@kernel
def gammas(x: float) -> tuple[float, float]:
    """log Γ(x) and ψ(x), by Stirling's series. They share a logarithm."""
    log_gamma, digamma = _HALF_LOG_TAU, 0.0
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
def _cell(edges: float, pairs: float, prior: Any) -> tuple[float, float, float]:
    """One pair of blocks: log B(η, ζ), and the weights of an edge and of an observed pair."""
    eta, zeta = prior[1] + max(edges, 0.0), prior[2] + max(pairs - edges, 0.0)
    log_eta, psi_eta = gammas(eta)
    log_zeta, psi_zeta = gammas(zeta)
    log_both, psi_both = gammas(eta + zeta)
    return log_eta + log_zeta - log_both, psi_eta - psi_zeta, psi_zeta - psi_both


@kernel
def weigh(prior: Any, cells: Any, seen: Any, q: int, weights: Any) -> float:
    """The parameter update. Returns the bound less the entropy.

    Fills the (2W + 1, W) `weights` with what a block gains per edge to each block, per observed
    pair with each block, and from its own proportion.
    """
    width, size = len(cells), 0.0
    for k in range(q, width):
        weights[2 * width, k] = NEVER
    bound = -_cell(0.0, 0.0, prior)[0] * (q * (q + 1) // 2) - q * gammas(prior[0])[0]
    for k in range(q):
        a = prior[0] + max(seen[-1, k], 0.0)
        log_gamma, weights[2 * width, k] = gammas(a)
        bound += log_gamma
        size += a
        for m in range(k + 1):
            half = 0.5 if m == k else 1.0
            edges = half * (cells[k, m] + cells[m, k])
            pairs = half * (cells[k, width + m] + cells[m, width + k])
            log_beta, per_edge, per_pair = _cell(edges, pairs, prior)
            bound += log_beta
            weights[k, m] = weights[m, k] = per_edge
            weights[width + k, m] = weights[width + m, k] = per_pair
    return bound + gammas(q * prior[0])[0] - gammas(size)[0]


@kernel
def visit(
    graph: Any, tau: Any, entropy: Any, cells: Any, seen: Any, q: int, nodes: Any,
    weights: Any, given: Any,
) -> None:  # fmt: skip
    """Give each of `nodes` in turn its row of `given`, or if that is empty its best memberships."""
    indptr, indices, listed_indptr, listed, groups, hidden = graph
    width = tau.shape[1]
    node, zero = np.zeros((4, width)), spread(0.0)
    for position in range(len(nodes)):
        i = nodes[position]
        if tau.size > CACHED and position + 2 < len(nodes):
            soon = nodes[position + 2]
            for e in range(indptr[soon], indptr[soon + 1]):
                prefetch(tau, indices[np.uint64(e)], 0)
                prefetch(tau, indices[np.uint64(e)], width - 1)
        group = groups[i]
        sees_itself = 0.0 if hidden[group, group] else 1.0
        for c in range(0, width, LANES):
            edges = zero
            for e in range(indptr[i], indptr[i + 1]):
                edges = add(edges, 1.0, load(tau, indices[np.uint64(e)], c))
            pairs = add(load(seen, group, c), -sees_itself, load(tau, i, c))
            for e in range(listed_indptr[i], listed_indptr[i + 1]):
                pairs = add(pairs, -1.0, load(tau, listed[np.uint64(e)], c))
            store(node, _EDGES, c, edges)
            store(node, _PAIRS, c, pairs)

        # The new memberships, up to a factor: given, or the exponentials of the scores.
        for c in range(0, width, LANES):
            if len(given):
                store(node, _NEW, c, load(given, position, c))
                continue
            by_edges, by_pairs = zero, load(weights, 2 * width, c)
            for k in range(q):
                by_edges = add(by_edges, node[_EDGES, k], load(weights, k, c))
                by_pairs = add(by_pairs, node[_PAIRS, k], load(weights, width + k, c))
            store(node, _NEW, c, add(by_edges, 1.0, by_pairs))
        best, top = 0, node[_NEW, 0]
        for k in range(q):
            score = node[_NEW, k]
            best, top = (k if score > top else best), max(top, score)
        if len(given):
            mass, moment = 0.0, 0.0
            for k in range(q):
                share = node[_NEW, k]
                mass += share
                if share > 0.0:
                    moment += share * math.log(share)
        else:
            masses, moments = zero, zero
            for c in range(0, width, LANES):
                odds = add(spread(-top), 1.0, load(node, _NEW, c))
                shares = exp(odds)
                store(node, _NEW, c, shares)
                masses, moments = add(masses, 1.0, shares), add(moments, shares, odds)
            mass, moment = total(masses), total(moments)
        if mass == node[_NEW, best] and tau[i, best] == 1.0:
            continue

        own_entropy = math.log(mass) - moment / mass
        entropy[-1] += own_entropy - entropy[i]
        entropy[i] = own_entropy
        masses = zero
        for c in range(0, width, LANES):
            shares = add(spread(_ROUNDER), 1.0 / mass, load(node, _NEW, c))
            shares = add(spread(-_ROUNDER), 1.0, shares)
            store(node, _NEW, c, shares)
            masses = add(masses, 1.0, shares)
        shortfall = 1.0 - total(masses)
        for c in range(0, width, LANES):
            shares = add(load(node, _NEW, c), shortfall, unit(best - c))
            change = add(shares, -1.0, load(tau, i, c))
            store(tau, i, c, shares)
            store(node, _CHANGE, c, change)
            for g in range(len(seen)):
                if g == len(hidden) or not hidden[group, g]:
                    store(seen, g, c, add(load(seen, g, c), 1.0, change))
        for c in range(0, width, LANES):
            edges, pairs = load(node, _EDGES, c), load(node, _PAIRS, c)
            for k in range(q):
                moved = node[_CHANGE, k]
                store(cells, k, c, add(load(cells, k, c), moved, edges))
                store(cells, k, width + c, add(load(cells, k, width + c), moved, pairs))


@kernel
def ascend(
    graph: Any, prior: Any, tau: Any, entropy: Any, cells: Any, seen: Any, q: int, nodes: Any,
    max_sweeps: int, tolerance: float, target: float, previous: Any, streak: int,
) -> tuple[float, int, int]:  # fmt: skip
    """Sweep `nodes` until the bound gains less than `tolerance`, or `target` is out of reach.

    EM creeps where blocks overlap, so the weights are pushed on in the direction they are moving.
    A push that does not pay is followed by plain sweeps, which cannot lower the bound.

    Returns the bound, the number of sweeps, and either CONVERGED, HOPELESS or the streak of sweeps
    that have paid. A later call goes on from that streak and the same `previous` weights.
    """
    weights, used = np.zeros(previous.shape), np.zeros(previous.shape)
    nothing_given = np.zeros((0, 0), np.float32)
    bound, sweeps = weigh(prior, cells, seen, q, weights) + entropy[-1], 0
    while sweeps < max_sweeps and streak >= 0:
        push = max(streak - 1, 0) / (streak + 1)
        for row in range(len(weights)):
            for c in range(0, weights.shape[1], LANES):
                now = load(weights, row, c)
                store(used, row, c, add(now, push, add(now, -1.0, load(previous, row, c))))
                store(previous, row, c, now)
        visit(graph, tau, entropy, cells, seen, q, nodes, used, nothing_given)
        gain = weigh(prior, cells, seen, q, weights) + entropy[-1] - bound
        bound, sweeps = bound + gain, sweeps + 1
        if gain < tolerance:
            streak = 0 if push else CONVERGED
        else:
            streak = HOPELESS if bound + _PATIENCE * gain < target else streak + 1
    return bound, sweeps, streak


@kernel
def merge_gains(prior: Any, tau: Any, cells: Any, seen: Any, q: int) -> Any:
    """(q, q): above the diagonal, about what a merge adds to the bound, up to a constant."""
    width = len(cells)
    edges, pairs, value = np.zeros((q, q)), np.zeros((q, q)), np.zeros((q, q))
    for k in range(q):
        for m in range(q):
            half = 0.5 if m == k else 1.0
            edges[k, m] = half * (cells[k, m] + cells[m, k])
            pairs[k, m] = half * (cells[k, width + m] + cells[m, width + k])
            value[k, m] = _cell(edges[k, m], pairs[k, m], prior)[0]
    gains = np.zeros((q, q))
    for k in range(q):
        for m in range(k + 1, q):
            first, second = prior[0] + max(seen[-1, k], 0.0), max(seen[-1, m], 0.0)
            gain = gammas(first + second)[0] - gammas(first)[0] - gammas(prior[0] + second)[0]
            inner_edges = edges[k, k] + edges[m, m] + edges[k, m]
            gain += _cell(inner_edges, pairs[k, k] + pairs[m, m] + pairs[k, m], prior)[0]
            gain += value[k, m]
            for r in range(q):
                gain -= value[k, r] + value[m, r]
                if r != k and r != m:
                    gain += _cell(edges[k, r] + edges[m, r], pairs[k, r] + pairs[m, r], prior)[0]
            gains[k, m] = gain
    for i in range(len(tau)):
        for k in range(q):
            if tau[i, k] > 0.01:
                for m in range(k + 1, q):
                    if tau[i, m] > 0.01:
                        x, y = float(tau[i, k]), float(tau[i, m])
                        gains[k, m] += x * math.log(x / (x + y)) + y * math.log(y / (x + y))
    return gains
