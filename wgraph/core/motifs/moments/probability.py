"""The exact chance that one placement of a motif is present.

The sum over the Q^k labellings of the motif's nodes is split by which nodes share a block. Within
one such pattern the summand is a product over pairs of distinct blocks, which matrix products sum
quickly. Every term is positive, so no digit is lost.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from wgraph.core.models.posterior import Posterior
from wgraph.core.motifs.moments.urn import Urn
from wgraph.core.motifs.motif import Motif
from wgraph.core.runtime.arrays import Floats, Ints

_CELLS_IN_CACHE = 2**17


def mean_probability(posterior: Posterior, motif: Motif) -> float:
    """The posterior mean of the motif's probability."""
    return probability(Urn.of_posterior(posterior), motif)


def probability(urn: Urn, motif: Motif) -> float:
    """The chance that the motif is present on given nodes, or 0 if the urn lacks that many."""
    node_moments = np.cumprod(urn.node_steps[: motif.n_nodes], axis=0)
    edge_moments = np.ones((len(motif.edges) + 1, urn.n_blocks, urn.n_blocks))
    np.cumprod(urn.edge_steps[: len(motif.edges)], axis=0, out=edge_moments[1:])
    inside = edge_moments.diagonal(axis1=1, axis2=2)
    between = edge_moments * (1 - np.eye(urn.n_blocks))
    total = 0.0
    for sizes, edges, sides in _patterns(motif):
        if len(sizes) <= urn.n_blocks:
            weights = node_moments[sizes - 1] * inside[edges.diagonal()]
            pairs = between[edges]
            if motif.directed:
                pairs = pairs * pairs.transpose(1, 0, 3, 2)
            if urn.sides is not None:
                weights *= sides[:, None] == urn.sides
            total += _sum_labellings(weights[:, None, :], pairs).item()
    return min(total / _total_weight(urn, motif), 1.0) if total else 0.0


def _total_weight(urn: Urn, motif: Motif) -> float:
    if urn.sides is None or motif.sides is None:
        return urn.total_weight(motif.n_nodes)
    balls = np.bincount(urn.sides, urn.sizes)
    earlier = [motif.sides[:node].count(side) for node, side in enumerate(motif.sides)]
    steps = balls[list(motif.sides)] + urn.replacement * np.array(earlier)
    return float(np.prod(steps / balls.sum()))


@functools.cache
def _patterns(motif: Motif) -> list[tuple[Ints, Ints, Ints]]:
    """For each way to group the nodes: the groups' sizes, edges in and between them, and sides."""
    patterns, adjacency = [], motif.adjacency
    for groups in _groupings(motif.n_nodes):
        members = np.eye(max(groups) + 1, dtype=np.int64)[list(groups)]
        edges = members.T @ adjacency @ members
        edges[np.diag_indices_from(edges)] //= 1 if motif.directed else 2
        sizes, columns = members.sum(axis=0), members.T @ (motif.sides or (0,) * motif.n_nodes)
        if not np.any(columns % sizes):  # no block holds nodes of both sides
            patterns.append((sizes, edges, columns // sizes))
    return patterns


def _groupings(n_items: int) -> Iterator[tuple[int, ...]]:
    """Every partition of the items, as group numbers in order of first use."""
    for groups in itertools.product(*(range(item + 1) for item in range(n_items))):
        if all(groups[i] <= max(groups[:i]) + 1 for i in range(1, n_items)):
            yield groups


def _sum_labellings(weights: Floats, pairs: Floats) -> Floats:
    """Sum Π_i weights[i, b, c_i] · Π_{i<j} pairs[i, j, c_i, c_j] over c, for each b of a batch."""
    n_groups, batch, q = weights.shape
    if n_groups == 1:
        return weights[0].sum(axis=1)
    if n_groups == 2:
        return np.vecdot(weights[0] @ pairs[0, 1], weights[1])
    if batch > 1 and weights.size * q > _CELLS_IN_CACHE:
        halves = np.array_split(weights, 2, axis=1)
        return np.concatenate([_sum_labellings(half, pairs) for half in halves])
    given_first = weights[1:, :, None, :] * pairs[0, 1:, None]
    rest = _sum_labellings(given_first.reshape(n_groups - 1, batch * q, q), pairs[1:, 1:])
    return np.vecdot(weights[0], rest.reshape(batch, q))
