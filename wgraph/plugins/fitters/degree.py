"""Blocks as bins of nodes sorted by degree."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wgraph.core.fit import Partition
from wgraph.core.interfaces import FitRequest


class Degree:
    """Sorts the nodes by degree and cuts them into bins."""

    name = "degree"

    def fit(self, request: FitRequest) -> Iterator[Partition]:
        network = request.network
        n_nodes = network.n_nodes
        seen = network.observed_sums(np.ones((n_nodes, 1)))[:, 0]
        rate = (network.degrees + network.density) / (seen + 1)
        ranks = np.empty(n_nodes)
        ranks[np.lexsort((request.rng.random(n_nodes), rate))] = np.arange(n_nodes) + 0.5
        for q in request.q_values:
            place = 1 - (1 - ranks / n_nodes) ** (1.0 if q % 2 else 0.5)
            yield Partition.from_labels((place * q).astype(np.intp), q)
