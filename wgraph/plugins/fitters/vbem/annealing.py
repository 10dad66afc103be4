"""Collapsed Gibbs sampling of hard labels, under a falling temperature.

With the parameters integrated out, a node is judged without its own pull on them. That frees the
nodes of small blocks, which the variational update holds in place. This is a way of finding
starts, not an exact sampler: it passes over moves that are very unlikely.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wgraph.core.jit import kernel
from wgraph.plugins.fitters.vbem.lanes import LANES, add, load, spread, store

# A block is priced exactly only if a first-order estimate puts it within _MARGIN temperatures of
# the node's own. That estimate is too low for small blocks, which get _SLACK / size more.
_MARGIN, _SLACK = 5.0, 20.0
#: A node with no block within _MARGIN temperatures of its own sits out this many sweeps.
_REST = 4
#: The estimates for a block larger than this are renewed once a sweep, not after every move.
_STEADY = 12
_HALF_LOG_TAU = 0.5 * math.log(math.tau)


@kernel
def _stirling(x: float) -> float:
    return (x - 0.5) * math.log(x) - x + _HALF_LOG_TAU + 1 / (12 * x)


@kernel(forceinline=True)
def log_beta(edges: int, pairs: int, prior: Any, table: Any) -> float:
    """log B(η, ζ) for a pair of blocks. `table` holds log Γ for the smaller counts."""
    gaps, rows = pairs - edges, len(table)
    if pairs < rows:
        return table[np.uint64(edges), 0] + table[np.uint64(gaps), 1] - table[np.uint64(pairs), 2]
    value = table[edges, 0] if edges < rows else _stirling(prior[1] + edges)
    value += table[gaps, 1] if gaps < rows else _stirling(prior[2] + gaps)
    return value - _stirling(prior[1] + prior[2] + pairs)


@kernel
def anneal(
    graph: Any, prior: Any, table: Any, labels: Any, q: int, temperatures: Any, seed: int,
    tally: Any, tally_below: float,
) -> int:  # fmt: skip
    """Sweep once at each temperature, changing `labels`. Returns how many blocks it priced.

    After each sweep at or below `tally_below`, the labels are counted in the (n, W) `tally`.
    """
    indptr, indices, listed_indptr, listed, groups, hidden = graph
    n, width = tally.shape
    # By node and block: edges, and listed unobserved dyads. By group and block: visible nodes.
    links, unseen = np.zeros((n, q), np.int64), np.zeros((n, q), np.int64)
    seen = np.zeros((len(hidden) + 1, q), np.int64)
    # By pair of blocks: edges, observed pairs, their log B, and the first-order weights.
    edges, pairs = np.zeros((q, q), np.int64), np.zeros((q, q), np.int64)
    value, weights = np.zeros((q, q)), np.zeros((2 * q + 1, width))
    # For the node in hand: its observed pairs, its estimates, and its block's log B without it.
    observed, estimate = np.zeros((1, q), np.int64)[0], np.zeros((1, width))
    without = np.zeros((1, q))[0]
    wakes = np.zeros((1, n), np.int64)[0]
    random, priced = np.uint64(seed), 0

    # Sweep -1 only places the nodes, one after another, in the blocks that they were given.
    for sweep in range(-1, len(temperatures)):
        for i in range(n):
            if sweep >= 0 and wakes[i] > sweep and i < n - 1:
                continue
            old, new, group = labels[i], labels[i], groups[i]
            for k in range(q):
                observed[k] = seen[group, k] - unseen[i, k]

            if sweep >= 0:
                heat = temperatures[sweep]
                observed[old] -= 0 if hidden[group, group] else 1
                for c in range(0, width, LANES):
                    by_edges, by_pairs = spread(0.0), load(weights, 2 * q, c)
                    for k in range(q):
                        by_edges = add(by_edges, links[i, k], load(weights, k, c))
                        by_pairs = add(by_pairs, observed[k], load(weights, q + k, c))
                    store(estimate, 0, c, add(by_edges, 1.0, by_pairs))
                stay = math.log(prior[0] + (seen[-1, old] - 1))
                for k in range(q):
                    e, p = edges[old, k] - links[i, k], pairs[old, k] - observed[k]
                    without[k] = log_beta(e, p, prior, table)
                    stay += value[old, k] - without[k]
                priced += 1

                # Draw a block in one pass: each replaces the choice so far by its share of `mass`.
                mass, top, rival = 1.0, stay, -math.inf
                for block in range(q):
                    size = seen[-1, block]
                    if block == old or (stay - estimate[0, block] - _MARGIN * heat) * size > _SLACK:
                        continue
                    priced += 1
                    score = math.log(prior[0] + size)
                    for k in range(q):
                        e, p = edges[block, k] + links[i, k], pairs[block, k] + observed[k]
                        before = value[block, k]
                        if k == old:
                            e, p, before = e - links[i, block], p - observed[block], without[block]
                        score += log_beta(e, p, prior, table) - before
                    rival = max(rival, score)
                    if score < top - 2 * _MARGIN * heat:
                        continue
                    share = math.exp(-abs(score - top) / heat)
                    if score > top:
                        mass, top, share = mass * share, score, 1.0
                    mass += share
                    random *= np.uint64(6364136223846793005)
                    random += np.uint64(1442695040888963407)
                    if random * 2.0**-64 * mass < share:
                        new = block
                if rival < stay - _MARGIN * heat:
                    wakes[i] = sweep + 1 + _REST

            if sweep < 0 or new != old:
                labels[i] = new
                for step in range(1 if sweep < 0 else 0, 2):
                    block, sign = (new, 1) if step else (old, -1)
                    for k in range(q):
                        edges[block, k] += sign * links[i, k]
                        pairs[block, k] += sign * observed[k]
                        edges[k, block], pairs[k, block] = edges[block, k], pairs[block, k]
                    for g in range(len(seen)):
                        if g == len(hidden) or not hidden[group, g]:
                            seen[g, block] += sign
                    for e in range(indptr[i], indptr[i + 1]):
                        links[indices[e], block] += sign
                    for e in range(listed_indptr[i], listed_indptr[i + 1]):
                        unseen[listed[e], block] += sign

            last = i == n - 1
            for block in range(q if last or new != old else 0):
                if last or block in (old, new):
                    renew = last or seen[-1, block] <= _STEADY
                    priced += 3 if renew else 1
                    weights[2 * q, block] = math.log(prior[0] + seen[-1, block])
                    for k in range(block + 1 if last else q):
                        e, p = edges[block, k], pairs[block, k]
                        value[block, k] = value[k, block] = log_beta(e, p, prior, table)
                        if renew:
                            eta, zeta = prior[1] + e, prior[2] + (p - e)
                            weights[block, k] = weights[k, block] = math.log(eta / zeta)
                            per_pair = math.log(zeta / (eta + zeta))
                            weights[q + block, k] = weights[q + k, block] = per_pair

        if sweep >= 0 and temperatures[sweep] <= tally_below:
            for i in range(n):
                tally[i, labels[i]] += 1
    return priced
