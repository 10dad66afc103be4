"""What a run tests by default on its ladder of nulls: density, degrees, blocks and degrees."""

from __future__ import annotations

import numpy as np

from wgraph.core.motifs.motif import Motif, parse_motifs
from wgraph.core.networks.network import Network

#: About the nanoseconds that one redraw may take. A rung has at least 40.
_MOST_WORK = 1e8
_MOST_WEDGES = 1e6


def is_slow(network: Network) -> bool:
    """Whether the ladder would add more than some seconds, reckoned from the degrees alone."""
    ends = network.degrees[network.edges]
    return 300 * len(ends) + 4 * float(ends.min(axis=1).sum()) > _MOST_WORK


def beyond_degrees(network: Network) -> tuple[Motif, ...]:
    """More motifs for a two-mode network, since its degrees fix five of the usual seven."""
    if network.sides is None or np.square(network.degrees, dtype=float).sum() > _MOST_WEDGES:
        return ()
    return parse_motifs("row_path5,column_path5,biclique2x3,biclique3x2")
