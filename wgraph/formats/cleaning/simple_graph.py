"""Making ties a simple graph of the kind that was asked for, and counting what that changes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wgraph.core.networks.network import Dyads, Mask, Network, merge_arcs
from wgraph.core.runtime.phrases import counted
from wgraph.formats.cleaning import codes, counts, directions, sides, weights
from wgraph.formats.cleaning.attributes import kept_attributes
from wgraph.formats.reading import Reading
from wgraph.formats.ties import Ties, how_many


def simplify(ties: Ties, name: str, reading: Reading) -> Network:
    """The network of `ties`, without loops or repeats. Every step is recorded in `reading`."""
    options = reading.options
    reading.check_size(nodes=len(ties.names), edges=len(ties.first))
    if not len(ties.names):
        raise reading.error("it holds no nodes.")
    ties, coded = codes.blank_out(ties, reading)
    ties, side = sides.find(ties, reading) if options.bipartite else (ties, None)
    if options.transpose:
        ties, side = _transposed(ties, side)
    n_nodes, loops = len(ties.names), ties.first == ties.second
    if options.counts:
        counts.check(ties, reading)
    present, missing = weights.weigh(ties, loops, coded, reading)
    n_loops = how_many(present & loops)
    reading.count("loops", n_loops, f"Dropped {counted(n_loops, 'self-loop')}.")

    kept, unknown = ties.only(present & ~loops), ties.only(missing & ~loops)
    if options.directed:
        directions.count_mutual(kept, reading)
        kept, unknown = directions.as_arcs(kept), directions.as_arcs(unknown)
    if options.counts:
        links, values = counts.add_up(kept, ties, reading)
    else:
        (links, n_arcs), values = merge_arcs(*kept.ends, n_nodes, options.directed), None
        _count_merging(kept, len(links), n_arcs, reading)
    pairs = np.column_stack(unknown.ends)[~links.contains(*unknown.ends)]
    if side is not None:
        sides.check(ties.names, side, links, reading)
        pairs = pairs[side[pairs[:, 0]] != side[pairs[:, 1]]]
    unobserved = Dyads.from_pairs(pairs, n_nodes, options.directed)
    mask = Mask(unobserved, np.zeros(n_nodes, np.int32), np.zeros((1, 1), np.bool_))
    network = Network(name, tuple(ties.names), links, mask, sides=side, values=values)
    attributes = tuple(kept_attributes(ties, network.node_names, reading))
    network = replace(network, node_attributes=attributes, node_objects=ties.objects)
    if not options.counts and not options.unweighted:
        weights.count_dropped(kept, network, reading)
    sides.describe(kept, side, reading)
    return network


def _transposed(ties: Ties, side: sides.Sides | None) -> tuple[Ties, sides.Sides | None]:
    """With each entry's ends exchanged, and of two sets of nodes the second first."""
    side = None if side is None else (1 - side).astype(np.int8)
    if ties.first_set is None:
        return ties.reversed(), side
    start, stop = ties.first_set, len(ties.names) - ties.n_added
    order = np.r_[start:stop, :start, stop : len(ties.names)]
    first, second = (np.argsort(order)[ends] for ends in ties.ends)
    names = [ties.names[at] for at in order.tolist()]
    ties = replace(ties, names=names, first=second, second=first, first_set=stop - start)
    return ties, None if side is None else side[order]


def _count_merging(ties: Ties, n_edges: int, n_arcs: int, reading: Reading) -> None:
    n_repeats = len(ties.first) - n_arcs
    if not reading.options.directed:
        directions.count_dropped(ties, n_edges, n_arcs, reading)
    countable = n_repeats > 0 and not ties.cells and counts.can_be_kept(ties)
    advice = " --counts adds them up." * countable
    reading.count("repeats", n_repeats, f"Merged {counted(n_repeats, 'repeated edge')}.{advice}")
