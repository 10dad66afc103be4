"""What the kernels work on: the graph, a chain's state, and its sums by block.

An edge has two ends, and each end has a role. An undirected network has one role. A directed one
has two, source and target, and every array with a leading axis R holds one slice for each. The
other end of an edge then has role R − 1 − d, so one piece of code serves both.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.simd import VECTOR_SIZE, padded

#: Places in `State.hyper`, which holds logarithms. Add 1 to the first two for the cells inside
#: blocks, and the role to the next two.
SHAPE, MEAN, SPREAD, LEVEL_SD, EVENNESS = 0, 2, 4, 6, 8
TALLIED = "random_jumps", "guided_jumps", "recalled_jumps", "collapsed_nodes", "effects"
#: A proposed split keeps its two parts in the slots after the last block.
SPARE = 2
#: A binary edge stays exposed for this long after its first event. The data cannot tell a rate of
#: a hundred from a greater one, and without it rates drift up until rounding swamps the exposures.
LINGERING = 1e-6
SMALLEST = 1e-100  #: the floor of Gamma draws, whose logarithms are taken


class Graph(NamedTuple):
    """A network, with the pairs of each role in CSR form."""

    starts: NDArray[np.int64]  #: (R, n + 1) where each node's ends start, in each role
    partners: NDArray[np.int32]  #: (ends,) the node at the other end
    twins: NDArray[np.int32]  #: (ends,) the place of the other end
    counts: NDArray[np.int32]  #: (ends,) all 1 in a binary network
    strength: Floats  #: (R, n) the sum of a node's counts
    #: Pair (i, j) is exposed by `visible[groups[i], groups[j]]`, plus its extra if it is listed.
    groups: NDArray[np.int32]
    visible: Floats
    listed_starts: NDArray[np.int64]
    listed: NDArray[np.int32]
    extras: Floats
    boosts: Floats  #: (ends,) the exposure of each end's pair, or empty if every one is 1
    by_group: NDArray[np.int32]  #: (n,) the nodes, group after group
    sides: NDArray[np.int8]  #: (n,) all 0 unless the network is two-mode
    fewest_blocks: int
    is_binary: bool
    log_rate: float  #: where the prior of the mean rate is centred
    block_cost: float  #: see `priors.log_prior_of_form`


class State(NamedTuple):
    """One chain. The rate of pair (i, j) is activity × activity × omega[0, block of i, of j]."""

    n_blocks: NDArray[np.int64]  #: (1,)
    most_blocks: int
    is_corrected: NDArray[np.bool_]  #: (1,) without degree correction every activity is 1
    labels: NDArray[np.int32]  #: (n,)
    activity: Floats  #: (R, n)
    #: (ends,) when a binary edge's first event came, which ends its exposure. 1 for a count.
    times: NDArray[np.float32]
    level: Floats  #: (R, C) a block's factor in the prior means of its omegas
    omega: Floats  #: (R, C, C) with the block of role d first
    log_omega: Floats
    hyper: Floats


class Sums(NamedTuple):
    """A state's sums by block. A pair inside an undirected block counts twice, once per end."""

    sizes: NDArray[np.int64]  #: (C,)
    sides: NDArray[np.int8]  #: (C,)
    activity: Floats  #: (R, C, G) by group
    counts: Floats  #: (R, C, C)
    exposure: Floats  #: (R, C, C) the products of activities, over observed pairs


class Scratch(NamedTuple):
    nodes: NDArray[np.int32]  #: (3, n)
    by_node: Floats  #: (2, R, n)
    by_block: Floats  #: (6, R, C)
    by_pair: Floats  #: (2, C, C)
    by_cell: Floats  #: (2, C, 8)
    cells: Floats  #: (3, R, C, 7) those of a merge or a split
    #: (R, C) the node in hand: its counts with each block, and its exposure at activity 1.
    node_counts: Floats
    node_exposures: Floats
    #: (3, C) each block's score for the node in hand, its size's share of that, and running totals.
    scores: Floats
    by_group: Floats  #: (max(G, C),)
    tally: Floats  #: (2, 5) how often each of `TALLIED` was tried, and how often it was taken


def make_graph(network: Network, block_cost: float) -> Graph:
    excluded = network.excluded
    starts, partners, counts = by_role(network.value_matrix, network.directed)
    listed_starts, listed, extras = by_role(-excluded.listed.matrix, network.directed)
    # Sorted by partner, the ends of a role stand in the order of their twins.
    roles = np.split(partners, len(starts))
    twins = [np.argsort(p, kind="stable") + starts[d, 0] for d, p in enumerate(roles)]
    total = network.n_edges if network.values is None else int(network.values.sum())
    return Graph(
        starts,
        partners,
        np.concatenate(twins[::-1]).astype(np.int32),
        counts.astype(np.int32),
        np.diff(np.concatenate([[0.0], np.cumsum(counts, dtype=np.float64)])[starts]),
        excluded.groups.copy(),
        (~excluded.hidden).astype(np.float64),
        listed_starts,
        listed,
        extras,
        np.empty(0),
        np.argsort(excluded.groups, kind="stable").astype(np.int32),
        np.zeros(network.n_nodes, np.int8) if network.sides is None else network.sides.copy(),
        network.fewest_blocks,
        network.values is None,
        math.log((total + 1) / (network.n_observed + 1)),
        float(block_cost),
    )


def by_role(
    matrix: sparse.csr_array, directed: bool
) -> tuple[NDArray[np.int64], NDArray[np.int32], Floats]:
    roles = [matrix, matrix.T.tocsr()] if directed else [matrix]
    return (
        np.array([m.indptr.astype(np.int64) + d * matrix.nnz for d, m in enumerate(roles)]),
        np.concatenate([m.indices for m in roles]).astype(np.int32),
        np.concatenate([m.data for m in roles]),
    )


def allocate(graph: Graph, labels: Ints, most_blocks: int) -> tuple[State, Sums, Scratch]:
    """A state with these labels, none of whose blocks may be empty, and no degree correction."""
    (roles, n), slots = (len(graph.starts), len(labels)), padded(most_blocks + SPARE)
    state = State(
        np.array([labels.max() + 1], np.int64),
        most_blocks,
        np.array([False]),
        labels.astype(np.int32),
        np.ones((roles, n)),
        np.ones(len(graph.counts), np.float32),
        np.ones((roles, slots)),
        np.ones((roles, slots, slots)),
        np.zeros((roles, slots, slots)),
        np.zeros(EVENNESS + 1),
    )
    sums = Sums(
        np.zeros(slots, np.int64),
        np.zeros(slots, np.int8),
        np.zeros((roles, slots, len(graph.visible))),
        np.zeros((roles, slots, slots)),
        np.zeros((roles, slots, slots)),
    )
    scratch = Scratch(
        np.zeros((3, n), np.int32),
        np.zeros((2, roles, n)),
        np.zeros((6, roles, slots)),
        np.zeros((2, slots, slots)),
        np.zeros((2, slots, VECTOR_SIZE)),
        np.zeros((3, roles, slots, 7)),
        np.zeros((roles, slots)),
        np.zeros((roles, slots)),
        np.zeros((3, slots)),
        np.zeros(max(len(graph.visible), slots)),
        np.zeros((2, len(TALLIED))),
    )
    return state, sums, scratch
