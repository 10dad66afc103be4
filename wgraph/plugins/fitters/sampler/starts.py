"""Where chains start: with as many blocks as stand out in the spectrum.

Too few is the safe side. A block that is missing is soon split off, while two blocks that are
alike differ by too little for the data to hurry their merging. The exception is a network whose
edges are nearly certain: their latent counts are large, and hold the blocks that they came from.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.dyads import Dyads
from wgraph.core.network import Network
from wgraph.plugins.fitters.spectral.embedding import embed
from wgraph.plugins.fitters.spectral.kmeans import rough_cluster

_SIZES = (4, 16, 64)  # of the embeddings that are tried in turn
_ITERATIONS = 6


def starting_labels(
    network: Network, most_blocks: int, rng: np.random.Generator, wanted: int | None = None
) -> Iterator[Ints]:
    """Labels from 0 up, with no empty block, as often as they are asked for."""
    flat = _flattened(network)
    if wanted is None:
        points = _outstanding(flat, most_blocks, rng).astype(np.float32)
    else:
        points = embed(flat, min(wanted, most_blocks, _SIZES[-1]), rng, _ITERATIONS).astype(
            np.float32
        )
    # The eigenvalues of a two-mode network come in pairs.
    q = points.shape[1] // network.fewest_blocks
    sides = np.zeros(network.n_nodes, np.intp) if network.sides is None else network.sides
    while True:
        labels = sides.astype(np.intp)
        for side in range(network.fewest_blocks if q > 1 else 0):
            labels[sides == side] += 2 * rough_cluster(points[sides == side], q, rng, 3)
        yield np.unique(labels, return_inverse=True)[1]


def _flattened(network: Network) -> Network:
    """As an undirected binary network."""
    links, listed = network.links, network.mask.listed
    if network.directed:
        links, listed = (Dyads.from_pairs(x.pairs(), network.n_nodes) for x in (links, listed))
    mask = replace(network.mask, listed=listed)
    return replace(network, links=links, mask=mask, sides=None, values=None)


def _outstanding(network: Network, most: int, rng: np.random.Generator) -> Floats:
    """The coordinates whose eigenvalues are larger than noise gives."""
    noise = (1 + network.density * (network.n_nodes - 1)) ** -0.5
    for size in _SIZES:
        points = embed(network, min(size, most), rng, _ITERATIONS)
        points = points[:, np.linalg.norm(points, axis=0) > noise]
        if points.shape[1] < size:
            break
    return points
