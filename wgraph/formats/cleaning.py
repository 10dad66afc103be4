"""Making ties simple and undirected, and counting what that changes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from wgraph.core.arrays import Floats, Ints
from wgraph.core.network import Dyads, Mask, Network, merge_arcs
from wgraph.formats.reading import Reading, counted, quoted
from wgraph.formats.ties import Ties

Flags = NDArray[np.bool_]
# A weighted network this full, and not tiny, is probably a table of similarities.
_NEARLY_COMPLETE = 0.9
_TINY = 10


def simplify(ties: Ties, name: str, reading: Reading) -> Network:
    """The simple undirected graph of `ties`. Every step is recorded in `reading`."""
    n_nodes = len(ties.names)
    reading.check_size(nodes=n_nodes, edges=len(ties.first))
    if not n_nodes:
        raise reading.error("it holds no nodes.")
    loops = ties.first == ties.second
    present, unknown = _weigh(ties, loops, reading)
    n_loops = _how_many(present & loops)
    reading.count("loops", n_loops, f"Dropped {counted(n_loops, 'self-loop')}.")

    kept = present & ~loops
    first, second = (ties.first, ties.second)
    if not kept.all():
        first, second = first[kept], second[kept]
    links, n_arcs = merge_arcs(first, second, n_nodes)
    _count_merging(ties, kept, len(links), n_arcs, reading)

    unknown = unknown[~links.contains(unknown[:, 0], unknown[:, 1])]
    unobserved = Dyads.from_pairs(unknown, n_nodes)
    if ties.weights is not None and not reading.options.unweighted:
        _count_weights(ties, ties.weights[kept], len(links), len(unobserved), reading)
    if ties.first_set is not None:
        sizes = reading.detected["node_sets"] = [ties.first_set, n_nodes - ties.first_set]
        reading.note(
            f"This is a two-mode (bipartite) network, read as one network on both node sets "
            f"({sizes[0]:,} and {sizes[1]:,} nodes). Pairs within a set count as non-edges."
        )
    mask = Mask(unobserved, np.zeros(n_nodes, np.int32), np.zeros((1, 1), np.bool_))
    return Network(name, tuple(ties.names), links, mask)


def _how_many(flags: Flags) -> int:
    return int(np.count_nonzero(flags))


def _n_dyads(ties: Ties) -> int:
    n_nodes = len(ties.names)
    if ties.first_set is None:
        return n_nodes * (n_nodes - 1) // 2
    return ties.first_set * (n_nodes - ties.first_set)


def _weigh(ties: Ties, loops: Flags, reading: Reading) -> tuple[Flags, Ints]:
    """Which entries are ties, and the (m, 2) pairs that have no value to go by."""
    weights, threshold = ties.weights, reading.options.threshold
    if weights is None and threshold is not None and len(ties.first):
        raise reading.error("--threshold needs weights, and none were found. --weight names them.")
    if weights is None or (reading.options.unweighted and not ties.cells):
        return np.ones(len(loops), np.bool_), np.empty((0, 2), np.int64)

    missing, zero = np.isnan(weights), weights == 0
    n_zero = _how_many(zero)
    column = reading.detected.get("weight")
    where = f" (by {quoted(column)}; --weight none keeps them)" if column else ""
    reading.count(
        "zero_weights",
        n_zero,
        f"Left out {counted(n_zero, 'entry', 'entries')} of weight 0{where}.",
    )
    present = ~missing & ~zero
    if ties.cells:
        _check_cells(ties, weights, loops, reading)
    if threshold is not None:
        weak = present & (weights < threshold)
        n_weak = _how_many(weak & ~loops)
        reading.count(
            "below_threshold",
            n_weak,
            f"Left out {counted(n_weak, 'entry', 'entries')} of weight below {threshold:g}.",
        )
        present &= ~weak
    if ties.cells:
        return present, _unknown_cells(ties, weights, missing & ~loops, reading)

    # A list that spells out non-edges, or every pair, does not make a pair a tie by naming it.
    every_pair = len(ties.names) >= _TINY and len(weights) >= _n_dyads(ties) > 0
    unobserved = threshold is not None or (n_zero > 0 and every_pair)
    n_missing = _how_many(missing & ~loops)
    fate = "as unobserved" if unobserved else "as an edge"
    reading.count(
        "missing_weights",
        n_missing,
        f"Found {counted(n_missing, 'entry', 'entries')} with no weight, and took each {fate}.",
    )
    unknown = missing & unobserved
    pairs = np.column_stack([ties.first[unknown], ties.second[unknown]])
    return present | (missing & ~unknown), pairs


def _check_cells(ties: Ties, weights: Floats, loops: Flags, reading: Reading) -> None:
    if reading.options.unweighted:
        return
    infinite = np.flatnonzero(np.isinf(weights) & ~loops)
    if infinite.size:
        row, column = (ties.names[ends[infinite[0]]] for ends in (ties.first, ties.second))
        raise reading.error(
            f"the cell of {quoted(row)} and {quoted(column)} is infinite. Write 0 for no tie, "
            "or give --weight none to take every cell but 0 as a tie."
        )
    if reading.options.threshold is None and ((weights < 0) & ~loops).any():
        values = weights[~loops]
        raise reading.error(
            f"the matrix is signed (its values run from {np.nanmin(values):g} to "
            f"{np.nanmax(values):g}), so it does not say which pairs are edges. Give "
            "--threshold X to keep values of at least X, or --weight none to keep all but 0."
        )


def _unknown_cells(ties: Ties, weights: Floats, missing: Flags, reading: Reading) -> Ints:
    """The dyads that a matrix leaves unobserved."""
    n_missing = _how_many(missing)
    pairs = np.column_stack([ties.first[missing], ties.second[missing]]).astype(np.int64)
    if not n_missing:
        return pairs
    n_nodes, n_dyads = len(ties.names), _n_dyads(ties)
    found = f"Found {counted(n_missing, 'empty or NA cell')}"
    values = weights[~np.isnan(weights)]
    n_cells = n_nodes**2 if ties.first_set is None else n_dyads
    has_zero = len(weights) < n_cells or not values.all()
    if not has_zero and ((values == values.round()).all() or 2 * n_missing > n_cells):
        sentence = f"{found}. The matrix has no 0 at all, so each was taken as no tie."
        reading.count("missing_cells", n_missing, sentence)
        return pairs[:0]
    if ties.first_set is None:
        pairs = pairs[np.isin(pairs @ [n_nodes, 1], pairs @ [1, n_nodes])]
    reading.count(
        "missing_cells",
        n_missing,
        f"{found}. None is a tie: a pair goes by its other cell, or is unobserved if it has none.",
    )
    return pairs


def _count_merging(ties: Ties, kept: Flags, n_edges: int, n_arcs: int, reading: Reading) -> None:
    n_repeats, n_mutual = _how_many(kept) - n_arcs, n_arcs - n_edges
    n_directed = _how_many(kept & ties.directed) if np.any(ties.directed) else 0
    if ties.cells:
        upper = (ties.first < ties.second)[kept]
        one_sided = upper.all() or not upper.any()
        if n_mutual == n_edges or one_sided:  # symmetric, or half of a symmetric matrix
            n_mutual = n_directed = 0
        else:
            n_directed = n_arcs
    reading.count(
        "directions", n_directed, f"Dropped the direction of {counted(n_directed, 'tie')}."
    )
    reading.count(
        "reciprocal", n_mutual, f"Merged {counted(n_mutual, 'pair')} given in both directions."
    )
    reading.count("repeats", n_repeats, f"Merged {counted(n_repeats, 'repeated edge')}.")


def _count_weights(
    ties: Ties, weights: Floats, n_edges: int, n_unobserved: int, reading: Reading
) -> None:
    weights = weights[~np.isnan(weights)]
    if (weights == 1).all():
        return
    low, high = weights.min(), weights.max()
    chosen = reading.options.threshold is not None
    n_observed = _n_dyads(ties) - n_unobserved
    undecided = not chosen and low < high
    if undecided and ties.cells and n_edges == n_observed and len(ties.names) > 2:
        raise reading.error(
            f"the matrix is weighted and fully dense (every pair has a value, from {low:g} to "
            f"{high:g}), so it would give a complete graph. Give --threshold X to keep values "
            "of at least X."
        )
    reading.count(
        "weights",
        len(weights),
        f"Dropped the weights ({low:g} to {high:g}) of {counted(len(weights), 'tie')}: "
        f"each is an edge.{'' if chosen else ' --threshold X keeps those of at least X.'}",
    )
    n_negative = _how_many(weights < 0)
    reading.count(
        "negative_weights",
        n_negative,
        f"Took {counted(n_negative, 'tie')} of negative weight as edges like any other. "
        "--threshold 0 leaves them out.",
    )
    if undecided and len(ties.names) >= _TINY and n_edges >= _NEARLY_COMPLETE * n_observed:
        reading.note("Nearly every pair has a weight, so you probably want a --threshold.")
