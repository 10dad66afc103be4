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
    # The eigenvalues of a directed or a two-mode network come in pairs.
    each = 1 if network.kind[0] == "undirected" else 2
    most = most_blocks * each // network.fewest_blocks
    if wanted is None:
        points = _outstanding(flat, most, rng)
    else:
        points = embed(
            flat, min(wanted * each // network.fewest_blocks, most, _SIZES[-1]), rng, _ITERATIONS
        )
    q = points.shape[1] // each
    points = np.hstack(np.split(points, 1 + network.directed)).astype(np.float32)
    sides = np.zeros(network.n_nodes, np.intp) if network.sides is None else network.sides
    while True:
        labels = sides.astype(np.intp)
        for side in range(network.fewest_blocks if q > 1 else 0):
            labels[sides == side] += 2 * rough_cluster(points[sides == side], q, rng, 3)
        yield np.unique(labels, return_inverse=True)[1]


def _flattened(network: Network) -> Network:
    """As an undirected network, in which each node of a directed one is a source and a target."""
    if not network.directed:
        return replace(network, sides=None)
    n, mask = network.n_nodes, network.mask
    links, listed = (
        Dyads.from_pairs(x.pairs() + np.array([0, n]), 2 * n) for x in (network.links, mask.listed)
    )
    mask = replace(mask, listed=listed, groups=np.tile(mask.groups, 2))
    return replace(network, node_names=network.node_names * 2, links=links, mask=mask)


def _outstanding(network: Network, most: int, rng: np.random.Generator) -> Floats:
    """The coordinates whose eigenvalues are larger than noise gives."""
    variance, mean = 1.0, network.density
    if network.values is not None and network.n_edges:  # counts may be overdispersed
        totals, (first, second) = network.value_matrix.sum(axis=1), network.edges.T
        rates = totals[first] * totals[second] / totals.sum()
        pearson = (network.values.astype(float) ** 2 / rates - network.values).sum()
        variance, mean = max(pearson / network.n_observed, 1.0), mean * network.values.mean()
    noise = (variance / (1 + mean * (network.n_nodes - 1))) ** 0.5
    for size in _SIZES:
        points = embed(network, min(size, most), rng, _ITERATIONS)
        points = points[:, np.linalg.norm(points, axis=0) > noise]
        if points.shape[1] < size:
            break
    return points
