"""Weights as counts: checking them, and adding them up for each pair."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wgraph.core.networks.dyads import entries
from wgraph.core.networks.network import LARGEST_COUNT, Dyads
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.phrases import counted
from wgraph.formats.cleaning.directions import count_dropped
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Flags, Ties, how_many

#: Seconds since 1970 have been above this since 1985.
_A_TIME = 5e8


def not_counts(weights: Floats) -> Flags:
    """Which weights cannot be counts. One that is missing can."""
    return (weights < 0) | (np.floor(weights) < weights) | (weights > LARGEST_COUNT)


def can_be_kept(ties: Ties) -> bool:
    """Whether --counts would take these ties."""
    return ties.weights is None or not not_counts(ties.weights).any()


def check(ties: Ties, reading: Reading) -> None:
    """Stop at the first weight that is no count."""
    weights, options = ties.weights, reading.options
    if weights is None or options.unweighted or not len(weights):
        return
    if options.weight is None and not ties.cells and (weights > _A_TIME).all():
        raise reading.error(
            f"the weights, such as {weights[0]:.0f}, look like times and not like counts. Give "
            "--weight none to count each pair's rows, or name the counts with --weight."
        )
    wrong = not_counts(weights) & (ties.first != ties.second)
    if options.threshold is not None:
        wrong &= weights >= min(options.threshold, 0)
    if not wrong.any():
        return
    at = int(wrong.argmax())
    one, other = (quoted(ties.names[ends[at]]) for ends in ties.ends)
    if weights[at] < 0:
        fault, remedy = "is negative", "Mend it, drop such ties with --threshold 0"
    elif weights[at] > LARGEST_COUNT:
        fault, remedy = f"is above {LARGEST_COUNT:,}", "Count in larger units"
    else:
        fault, remedy = "is not a whole number", "Round the weights"
    others = "" if ties.cells else ", name the counts with --weight"
    raise reading.error(
        f"the count {weights[at]:.15g} of {one} and {other} {fault}. {remedy}{others}, or leave "
        "out --counts to read each tie as an edge.",
        None if ties.lines is None else int(ties.lines[at]),
    )


def add_up(ties: Ties, given: Ties, reading: Reading) -> tuple[Dyads, NDArray[np.int64]]:
    """The edges and their counts. `ties` are those of the entries `given` that are ties."""
    options, n_nodes = reading.options, len(ties.names)
    weighted = ties.weights is not None and not options.unweighted
    values = ties.weights if weighted else np.ones(len(ties.first))
    ends = tuple(each.astype(np.int32, copy=False) for each in ties.ends)
    totals = sparse.csr_array((values, ends), shape=(n_nodes, n_nodes))
    n_repeats = len(ties.first) - totals.nnz
    reading.count("repeats", n_repeats, f"Added up {counted(n_repeats, 'repeated edge')}.")
    if not options.directed:
        totals = _undirected(totals, ties, given, reading)
    if totals.data.max(initial=0) > LARGEST_COUNT:
        raise reading.error(
            f"a pair's counts add up to more than {LARGEST_COUNT:,}. Count in larger units, or "
            "leave out --counts."
        )
    if not weighted and totals.data.max(initial=0) == 1:
        advice = "" if options.unweighted else " --weight names the counts, if there are any."
        reading.note(f"With no weights and no repeats, every count is 1.{advice}")
    elif column := reading.detected.get("weight"):
        reading.note(f"Took the counts from {quoted(column)}.")
    if options.threshold is not None:
        _drop_below(totals, options.threshold, reading)
    totals.sort_indices()
    links = Dyads(totals.indptr, totals.indices, options.directed)
    return links, totals.data[links.ordered | (links.rows < links.indices)].astype(np.int64)


def _undirected(
    arcs: sparse.csr_array, ties: Ties, given: Ties, reading: Reading
) -> sparse.csr_array:
    """Both directions added, unless they are the two mentions that a symmetric matrix makes."""
    if (ties.cells or ties.by_node) and _is_symmetric(arcs, given):
        return arcs.maximum(arcs.T)
    totals = arcs + arcs.T
    count_dropped(ties, totals.nnz // 2, arcs.nnz, reading)
    if totals.nnz == arcs.nnz > 2 and not np.any(ties.directed) and _is_symmetric(arcs, given):
        reading.note(
            "Every pair is listed both ways with the same count, so each count was doubled. If "
            "these are the cells of a symmetric matrix, list each pair once."
        )
    return totals


def _is_symmetric(arcs: sparse.csr_array, given: Ties) -> bool:
    """Whether opposite cells agree wherever both have a value."""
    unequal = (arcs != arcs.T).tocoo()
    if not unequal.nnz or given.weights is None:
        return not unequal.nnz
    blank = np.column_stack(given.ends)[np.isnan(given.weights)]
    return bool(entries(Dyads.from_pairs(blank, arcs.shape[0]).matrix, *unequal.coords).all())


def _drop_below(totals: sparse.csr_array, threshold: float, reading: Reading) -> None:
    weak = totals.data < threshold
    n_weak = how_many(weak) // (1 if reading.options.directed else 2)
    reading.count(
        "below_threshold",
        n_weak,
        f"Left out {counted(n_weak, 'pair')} with a count below {threshold:g}.",
    )
    totals.data[weak] = 0
    totals.eliminate_zeros()
