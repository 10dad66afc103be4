"""Which entries are ties, by their weights and the threshold, and which are not known."""

from __future__ import annotations

import numpy as np

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.phrases import counted
from wgraph.formats.cleaning.counts import can_be_kept
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Flags, Ties, how_many

# A weighted network this full, and not tiny, is probably a table of similarities.
_NEARLY_COMPLETE = 0.9
_TINY = 10


def _n_dyads(ties: Ties) -> int:
    n_nodes = len(ties.names)
    if ties.first_set is None:
        return n_nodes * (n_nodes - 1) // 2
    return ties.first_set * (n_nodes - ties.first_set)


def weigh(ties: Ties, loops: Flags, coded: Flags, reading: Reading) -> tuple[Flags, Flags]:
    """Which entries are ties, and which have no value to go by. The `coded` ones have none."""
    weights, as_counts = ties.weights, reading.options.counts
    threshold = reading.options.threshold
    if as_counts:  # the threshold waits for each pair's total, but for negative weights
        threshold = None if threshold is None or weights is None else 0.0
    if weights is None and threshold is not None and len(ties.first):
        raise reading.error("--threshold needs weights, and none were found. --weight names them.")
    if weights is None or (reading.options.unweighted and not ties.cells):
        return ~coded, coded

    missing, zero = np.isnan(weights), weights == 0
    n_zero = how_many(zero)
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
        n_weak = how_many(weak & ~loops)
        reading.count(
            "below_threshold",
            n_weak,
            f"Left out {counted(n_weak, 'entry', 'entries')} of weight below {threshold:g}.",
        )
        present &= ~weak
    if ties.cells:
        unknown = _unknown_cells(ties, weights, missing & ~loops & ~coded, reading) | coded
        is_one_way = reading.options.directed or ties.first_set is not None
        return present, unknown if is_one_way or not unknown.any() else _both_ways(ties, unknown)

    # A list that spells out non-edges, or every pair, does not make a pair a tie by naming it.
    every_pair = len(ties.names) >= _TINY and len(weights) >= _n_dyads(ties) > 0
    unobserved = as_counts or threshold is not None or (n_zero > 0 and every_pair)
    n_missing = how_many(missing & ~loops & ~coded)
    fate = "as unobserved" if unobserved else "as an edge"
    reading.count(
        "missing_weights",
        n_missing,
        f"Found {counted(n_missing, 'entry', 'entries')} with no weight, and took each {fate}.",
    )
    unknown = (missing & unobserved) | coded
    return present | (missing & ~unknown), unknown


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
            "--threshold X to keep values of at least X, --weight none to keep all but 0, or "
            "--missing X if a value marks pairs that were not observed."
        )


def _unknown_cells(ties: Ties, weights: Floats, missing: Flags, reading: Reading) -> Flags:
    """The cells that leave a dyad unobserved."""
    n_missing = how_many(missing)
    if not n_missing:
        return missing
    n_nodes, n_dyads = len(ties.names), _n_dyads(ties)
    found = f"Found {counted(n_missing, 'empty or NA cell')}"
    values = weights[~np.isnan(weights)]
    n_cells = n_nodes**2 if ties.first_set is None else n_dyads
    has_zero = len(weights) < n_cells or not values.all()
    if not has_zero and ((values == values.round()).all() or 2 * n_missing > n_cells):
        sentence = f"{found}. The matrix has no 0 at all, so each was taken as no tie."
        reading.count("missing_cells", n_missing, sentence)
        return np.zeros_like(missing)
    if reading.options.directed or ties.first_set is not None:
        reading.count("missing_cells", n_missing, f"{found}. Each is an unobserved pair.")
        return missing
    reading.count(
        "missing_cells",
        n_missing,
        f"{found}. None is a tie: a pair goes by its other cell, or is unobserved if it has none.",
    )
    return missing


def _both_ways(ties: Ties, missing: Flags) -> Flags:
    """Those of the missing cells whose opposite is missing too."""
    n_nodes = len(ties.names)
    pairs, unknown = np.column_stack(ties.only(missing).ends).astype(np.int64), missing.copy()
    unknown[missing] = np.isin(pairs @ [n_nodes, 1], pairs @ [1, n_nodes])
    return unknown


def count_dropped(ties: Ties, network: Network, reading: Reading) -> None:
    """Tell of the weights of `ties`, which `network` does not keep."""
    if ties.weights is None:
        return
    weights, n_edges = ties.weights[~np.isnan(ties.weights)], network.n_edges
    if (weights == 1).all():
        return
    low, high = weights.min(), weights.max()
    chosen = reading.options.threshold is not None
    is_flattened = ties.first_set is not None and network.sides is None
    n_observed = (_n_dyads(ties) if is_flattened else network.n_dyads) - len(network.mask.listed)
    countable = can_be_kept(ties)
    undecided = not chosen and low < high
    if undecided and ties.cells and n_edges == n_observed and len(ties.names) > 2:
        raise reading.error(
            f"the matrix is weighted and fully dense (every pair has a value, from {low:g} to "
            f"{high:g}), so it would give a complete graph. Give --threshold X to keep values "
            f"of at least X{', or --counts to keep them as counts' * countable}."
        )
    reading.count(
        "weights",
        len(weights),
        f"Dropped the weights ({low:g} to {high:g}) of {counted(len(weights), 'tie')}: "
        f"each is an edge.{' --counts keeps them as counts.' * countable}"
        + " --threshold X keeps those of at least X."
        * (not chosen),
    )
    n_negative = how_many(weights < 0)
    reading.count(
        "negative_weights",
        n_negative,
        f"Took {counted(n_negative, 'tie')} of negative weight as edges like any other. "
        "--threshold 0 leaves them out.",
    )
    if undecided and len(ties.names) >= _TINY and n_edges >= _NEARLY_COMPLETE * n_observed:
        wanted = "--counts or a --threshold" if countable else "a --threshold"
        reading.note(f"Nearly every pair has a weight, so you probably want {wanted}.")
