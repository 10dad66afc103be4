"""Keeping the directions of ties, or dropping them."""

from __future__ import annotations

import numpy as np

from wgraph.core.runtime.phrases import counted
from wgraph.formats.reading import Reading
from wgraph.formats.ties import Ties, how_many, joined


def as_arcs(ties: Ties) -> Ties:
    """The same entries, with two arcs for each that the input calls undirected."""
    if not np.any(ties.mutual):
        return ties
    return joined([ties, ties.only(np.broadcast_to(ties.mutual, len(ties.first))).reversed()])


def count_mutual(ties: Ties, reading: Reading) -> None:
    n_mutual = how_many(np.broadcast_to(ties.mutual, len(ties.first)))
    advice = " It has no directions at all, so you may want to leave out --directed."
    reading.count(
        "undirected",
        n_mutual,
        f"Took {counted(n_mutual, 'tie')} that the input calls undirected as an arc each way."
        + advice * (n_mutual == len(ties.first)),
    )


def count_dropped(ties: Ties, n_edges: int, n_arcs: int, reading: Reading) -> None:
    """Tell what was lost in making `n_edges` edges of these ties, `n_arcs` of them distinct."""
    n_mutual = n_arcs - n_edges
    n_directed = how_many(np.broadcast_to(ties.directed, len(ties.first)))
    if ties.cells:
        upper = ties.first < ties.second
        one_sided = upper.all() or not upper.any()
        lopsided = reading.options.counts and not one_sided  # in its counts, if not in its ties
        if (n_mutual == n_edges or one_sided) and not lopsided:  # symmetric, or half of that
            n_mutual = n_directed = 0
        else:
            n_directed = n_arcs
    has_option = not reading.options.bipartite and not np.all(ties.mutual)
    reading.count(
        "directions",
        n_directed,
        f"Dropped the direction of {counted(n_directed, 'tie')}."
        + " --directed keeps it." * has_option,
    )
    reading.count(
        "reciprocal",
        n_mutual,
        f"{'Added up' if reading.options.counts else 'Merged'} {counted(n_mutual, 'pair')} given "
        f"in both directions.{' --directed keeps them apart.' * (has_option and not n_directed)}",
    )
