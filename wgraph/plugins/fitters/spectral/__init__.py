"""Spectral clustering: a fast baseline, and the starts of the other fitters.

`embed` and `cluster` are the accurate pair, which `spectral` and `gibbs` use. `rough_embed` and
`rough_cluster` trade accuracy for speed, since `vbem` restarts often and refines what they give.
"""

from __future__ import annotations

from collections.abc import Iterator

from wgraph.core.fits.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.plugins.fitters.spectral.embedding import embed
from wgraph.plugins.fitters.spectral.kmeans import cluster

_ITERATIONS = {"quick": 10, "default": 25, "thorough": 60}
_RESTARTS = {"quick": 1, "default": 4, "thorough": 12}


class Spectral:
    """k-means on the leading eigenvectors of the regularised adjacency matrix: a fast baseline."""

    name = "spectral"

    def fit(self, request: FitRequest) -> Iterator[Partition]:
        q_max, rng = max(request.q_values), request.rng
        points = embed(request.network, q_max, rng, _ITERATIONS[request.effort])
        for q in request.q_values:
            yield Partition.from_labels(cluster(points, q, rng, _RESTARTS[request.effort]), q)
            request.progress(q / q_max)
