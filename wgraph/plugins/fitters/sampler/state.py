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

from wgraph.core.networks.dyads import by_role
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.simd import VECTOR_SIZE, padded

#: Places in `State.hyper`, which holds logarithms. Add 1 to the first two for the cells inside
#: blocks, and the role to the next two.
SHAPE, MEAN, SPREAD, LEVEL_SD, CONCENTRATION = 0, 2, 4, 6, 8
COUNTED = "random_jumps", "guided_jumps", "recalled_jumps", "collapsed_nodes"
#: Rows of `Scratch.scores`: each block's log chance, its size's part of that, and running totals.
SCORE, SIZE_SCORE, CUMULATIVE = range(3)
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
    is_corrected: NDArray[np.bool_]  #: (1,) without degree correction, activities are baselines
    labels: NDArray[np.int32]  #: (n,)
    activity: Floats  #: (R, n)
    baseline: Floats  #: (R, n) an activity's prior mean: 1, unless the nodes have covariates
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
    """Room for the moves, which cannot make arrays. Nothing here outlasts a move but the counts."""

    # The node in hand.
    node_counts: Floats  #: (R, C) its counts with each block
    node_exposures: Floats  #: (R, C) and its exposure at activity 1
    scores: Floats  #: (3, C) with the rows `SCORE`, `SIZE_SCORE` and `CUMULATIVE`
    group_rates: Floats  #: (R, C) the strength that a node of its group expects in each block
    own_rates: Floats  #: (R, C) and that it expects itself
    # The node in hand, with omega integrated out.
    placed_activities: Floats  #: (R, C) its activity in each block
    gaps: Floats  #: (R, C) its exposure to each block's nodes, but for its binary edges
    linked: Floats  #: (R, C) the whole exposure of those edges
    cell_shapes: Floats  #: (C, V) omega's posterior, between each block and V that it may join
    cell_scales: Floats
    chosen_shapes: Floats  #: (R, C) the same for one block
    chosen_scales: Floats
    new_times: Floats  #: (R, n) proposed for its edges
    # A merge or a split.
    members: NDArray[np.int32]  #: (n,) the nodes of both parts
    in_second: NDArray[np.int32]  #: (n,) by place in `members`, 1 for the second part
    launch: NDArray[np.int32]  #: (n,) the labels from which the last scan starts
    part_sizes: Floats  #: (2,)
    part_ends: Floats  #: (2, R, C) each part's ends, by the label at their other end
    pooled_ends: Floats  #: (R, C) made-up ends that both parts get
    part_strengths: Floats  #: (R, 3) the sums of those three
    plan: Floats  #: (R, 3) the factors of each part's activities, then the level of the whole
    cells: Floats  #: (3, R, C, 7) see `retiming`
    # Other moves.
    node_rates: Floats  #: (R, n) the strength that each node expects at activity 1
    new_activities: Floats  #: (R, n)
    block_factors: Floats  #: (R, C)
    stretches: Floats  #: (C, C) the proposed factor of each omega
    stretch_gains: Floats  #: (C, C) and its log acceptance ratio
    seen: Floats  #: (G,) the activity of a block that each group is exposed to
    tried: Floats  #: how often each of `COUNTED` was tried
    taken: Floats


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


def allocate(graph: Graph, labels: Ints, most_blocks: int) -> tuple[State, Sums, Scratch]:
    """A state with these labels, none of whose blocks may be empty, and no degree correction."""
    (roles, n), slots = (len(graph.starts), len(labels)), padded(most_blocks + SPARE)
    state = State(
        np.array([labels.max() + 1], np.int64),
        most_blocks,
        np.array([False]),
        labels.astype(np.int32),
        np.ones((roles, n)),
        np.ones((roles, n)),
        np.ones(len(graph.counts), np.float32),
        np.ones((roles, slots)),
        np.ones((roles, slots, slots)),
        np.zeros((roles, slots, slots)),
        np.zeros(CONCENTRATION + 1),
    )
    sums = Sums(
        np.zeros(slots, np.int64),
        np.zeros(slots, np.int8),
        np.zeros((roles, slots, len(graph.visible))),
        np.zeros((roles, slots, slots)),
        np.zeros((roles, slots, slots)),
    )
    shapes = {
        "scores": (3, slots),
        "part_sizes": (2,),
        "part_ends": (2, roles, slots),
        "cells": (3, roles, slots, 7),
        "seen": (len(graph.visible),),
        **dict.fromkeys(("part_strengths", "plan"), (roles, 3)),
        **dict.fromkeys(("cell_shapes", "cell_scales"), (slots, VECTOR_SIZE)),
        **dict.fromkeys(("new_times", "node_rates", "new_activities"), (roles, n)),
        **dict.fromkeys(("stretches", "stretch_gains"), (slots, slots)),
        **dict.fromkeys(("tried", "taken"), (len(COUNTED),)),
    }
    of_nodes = {name: np.zeros(n, np.int32) for name in ("members", "in_second", "launch")}
    scratch = Scratch._make(
        of_nodes.get(name, np.zeros(shapes.get(name, (roles, slots)))) for name in Scratch._fields
    )
    return state, sums, scratch
