"""Adding up a state by block, at a cost that grows with the edges and not with the pairs."""

from __future__ import annotations

from wgraph.core.compiled.jit import step, subroutine
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.state import LINGERING, Graph, Scratch, State, Sums


@step
def add_up(graph: Graph, state: State, sums: Sums, work: Scratch, nodes: Ints, span: range) -> None:
    """Fill the rows of the blocks in `span`, which hold exactly these nodes."""
    labels, activity, roles = state.labels, state.activity, len(state.activity)
    for k in span:
        sums.sizes[k] = 0
        for d in range(roles):
            for g in range(len(graph.visible)):
                sums.activity[d, k, g] = 0.0
            for other in range(span.stop):
                sums.counts[d, k, other] = sums.exposure[d, k, other] = 0.0
    for i in nodes:
        k, g = labels[i], graph.groups[i]
        sums.sizes[k] += 1
        sums.sides[k] = graph.sides[i]
        for d in range(roles):
            own, opposite = activity[d, i], roles - 1 - d
            sums.activity[d, k, g] += own
            sums.exposure[d, k, k] -= graph.visible[g, g] * own * activity[opposite, i]
            for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
                j = graph.partners[end]
                sums.counts[d, k, labels[j]] += graph.counts[end]
                extra = edge_extra(graph, state, end)
                sums.exposure[d, k, labels[j]] += extra * own * activity[opposite, j]
            for pair in range(graph.listed_starts[d, i], graph.listed_starts[d, i + 1]):
                j = graph.listed[pair]
                sums.exposure[d, k, labels[j]] += graph.extras[pair] * own * activity[opposite, j]
    seen = work.seen
    for k in span:
        for d in range(roles):
            for g in range(len(graph.visible)):
                seen[g] = dot(graph.visible[g], sums.activity[d, k])
            for other in range(span.stop):
                by_groups = dot(sums.activity[roles - 1 - d, other], seen)
                sums.exposure[d, k, other] = max(sums.exposure[d, k, other] + by_groups, 0.0)


@step
def add_up_all(graph: Graph, state: State, sums: Sums, work: Scratch) -> None:
    add_up(graph, state, sums, work, graph.by_group, range(state.n_blocks[0]))


@step
def add_up_node(graph: Graph, state: State, work: Scratch, i: int) -> None:
    """Fill in a node's counts by block, and the extras of its edges and listed pairs."""
    labels, roles = state.labels, len(state.activity)
    for d in range(roles):
        counts, extras = work.node_counts[d], work.node_exposures[d]
        activity = state.activity[roles - 1 - d]
        for k in range(state.n_blocks[0] + 1):
            counts[k] = extras[k] = 0.0
        for end in range(graph.starts[d, i], graph.starts[d, i + 1]):
            j = graph.partners[end]
            counts[labels[j]] += graph.counts[end]
            extras[labels[j]] += edge_extra(graph, state, end) * activity[j]
        for pair in range(graph.listed_starts[d, i], graph.listed_starts[d, i + 1]):
            j = graph.listed[pair]
            extras[labels[j]] += graph.extras[pair] * activity[j]


@subroutine
def boost(graph: Graph, end: int) -> float:
    return graph.boosts[end] if len(graph.boosts) else 1.0


@subroutine
def edge_rate(graph: Graph, state: State, i: int, end: int) -> float:
    """Of the edge at this end of node i, in the first role."""
    j = graph.partners[end]
    rate = state.omega[0, state.labels[i], state.labels[j]] * boost(graph, end)
    return rate * (state.activity[0, i] * state.activity[-1, j])


@subroutine
def edge_extra(graph: Graph, state: State, end: int) -> float:
    """What an edge's exposure lacks, because it stops at the first event."""
    return boost(graph, end) * (state.times[end] - (1.0 - LINGERING * graph.is_binary))


@step
def dot(first: Floats, second: Floats) -> float:
    """Over the length of `first`."""
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total


@step
def total_of(values: Floats, length: int) -> float:
    total = 0.0
    for k in range(length):
        total += values[k]
    return total


@step
def add_up_activity(graph: Graph, labels: Ints, activity: Floats, sums: Sums, q: int) -> None:
    """Fill `sums.activity` alone."""
    for d in range(len(activity)):
        for k in range(q):
            for g in range(len(graph.visible)):
                sums.activity[d, k, g] = 0.0
        for i in range(len(labels)):
            sums.activity[d, labels[i], graph.groups[i]] += activity[d, i]


@step
def group_rates(graph: Graph, state: State, sums: Sums, group: int, rates: Floats) -> None:
    """(R, Q) the strength that a node of this group would expect in each block, at activity 1.

    It counts the node's pair with itself, and leaves out all extras.
    """
    roles, q = len(state.activity), state.n_blocks[0]
    for d in range(roles):
        for k in range(q):
            rates[d, k] = 0.0
        for other in range(q):
            seen = dot(graph.visible[group], sums.activity[roles - 1 - d, other])
            for k in range(q):
                rates[d, k] += seen * state.omega[roles - 1 - d, other, k]
