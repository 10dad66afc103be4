"""The two indices by which ecologists describe a two-mode network: nestedness and modularity."""

from __future__ import annotations

import numpy as np

from wgraph.core.networks.network import Dyads, Network
from wgraph.core.runtime.arrays import Ints

#: Their names in tables, and in sentences.
INDICES = {"nodf": "nestedness (NODF)", "modularity": "modularity"}
#: Modularity is the best of so many searches. Their orders are fixed, so no seed changes it.
_SEARCHES = 6
#: They are measured in every redraw, so a network in which that takes more work goes without.
_MOST_WORK = 1e8


def indices_of(network: Network) -> dict[str, float]:
    """Empty unless the network is two-mode, and small enough."""
    if network.sides is None or not network.n_edges or index_work(network) > _MOST_WORK:
        return {}
    return measure_indices(network.links, network.sides)


def index_work(network: Network) -> float:
    """About the nanoseconds that measuring them takes."""
    return float(
        2 * np.square(network.degrees, dtype=float).sum() + 400 * _SEARCHES * network.n_edges
    )


def measure_indices(links: Dyads, sides: Ints) -> dict[str, float]:
    """NODF (Almeida-Neto and others 2008), from 0 to 100, and Barber's (2007) modularity."""
    from wgraph.core.motifs.index_kernels import best_modularity, paired_overlaps

    graph, linked = (links.indptr, links.indices), np.diff(links.indptr) > 0
    sizes = np.bincount(sides, minlength=2)
    pairs = max(int((sizes * (sizes - 1)).sum()) // 2, 1)
    return {
        "nodf": 100 * paired_overlaps(*graph) / pairs,
        "modularity": best_modularity(*graph, sides.astype(np.int64), _SEARCHES)
        if linked.any()
        else 0.0,
    }
