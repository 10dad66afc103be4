"""Where chains start.

Long chains start far apart, so that their agreement means something. Short ones on a large network
could not meet, so they all start with as many blocks as stand out in the spectrum. Too few is then
the safe side: a missing block is soon split off, while large blocks that are alike merge slowly.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wgraph.core.networks.dyads import Dyads
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.spectral.embedding import embed
from wgraph.plugins.fitters.spectral.kmeans import rough_cluster

_SIZES = (4, 16, 64)  # of the embeddings that are tried in turn
_MANY = 48
_FEWEST_ITERATIONS = 6
#: A few very large counts give eigenvectors that stand out, but lie on a smaller share of nodes.
_LEAST_SPREAD = 0.02


def far_apart(network: Network, most_blocks: int, rng: np.random.Generator) -> Iterator[Ints]:
    """In turn: the spectrum's blocks, many from the spectrum, the fewest, and many at random."""
    spectral, sides = coarse_and_fine(network, most_blocks, rng), _sides(network)
    many = many_blocks(network, most_blocks) // network.fewest_blocks
    while True:
        yield from (next(spectral), next(spectral), sides)
        yield np.unique(sides + 2 * rng.integers(many, size=len(sides)), return_inverse=True)[1]


def coarse_and_fine(network: Network, most_blocks: int, rng: np.random.Generator) -> Iterator[Ints]:
    both = (make(network, most_blocks, rng) for make in (starting_labels, fine_labels))
    return itertools.chain.from_iterable(zip(*both, strict=True))


def fine_labels(network: Network, most_blocks: int, rng: np.random.Generator) -> Iterator[Ints]:
    return starting_labels(network, most_blocks, rng, many_blocks(network, most_blocks))


def many_blocks(network: Network, most_blocks: int) -> int:
    """More than a network of this size usually has."""
    return max(min(int(2 * network.n_nodes**0.5), _MANY, most_blocks), network.fewest_blocks)


def starting_labels(
    network: Network, most_blocks: int, rng: np.random.Generator, wanted: int | None = None
) -> Iterator[Ints]:
    """Labels from 0 up, with no empty block, as often as they are asked for."""
    flat, ends = _flattened(network)
    most = most_blocks // network.fewest_blocks
    # In a larger network, a random vector holds less of each block to start from.
    iterations = max(flat.n_nodes.bit_length() - 5, _FEWEST_ITERATIONS)

    def embedded(size: int) -> Floats:
        return embed(flat, min(size, most), rng, iterations, ends)

    if wanted is None:
        noise = _noise(flat) * (1 if ends is None else 2**0.5)  # each end has a unit vector
        for size in _SIZES:
            points = embedded(size)
            points = points[:, np.linalg.norm(points, axis=0) > noise]
            if network.values is not None:
                points = points[:, _spread(points) > _LEAST_SPREAD]
            if points.shape[1] < size:
                break
    else:
        points = embedded(min(wanted // network.fewest_blocks, _SIZES[-1]))
    q = points.shape[1]
    points = np.hstack(np.split(points, 1 + network.directed)).astype(np.float32)
    sides = _sides(network)
    while True:
        labels = sides.copy()
        for side in range(network.fewest_blocks if q > 1 else 0):
            labels[sides == side] += 2 * rough_cluster(points[sides == side], q, rng, 3)
        yield np.unique(labels, return_inverse=True)[1]


def _sides(network: Network) -> Ints:
    return (
        np.zeros(network.n_nodes, np.intp) if network.sides is None else network.sides.astype(int)
    )


def _flattened(network: Network) -> tuple[Network, Ints | None]:
    """As an undirected network, and which end of an edge each node is, if the ends differ.

    Each node of a directed network becomes a source and a target.
    """
    if not network.directed:
        return replace(network, sides=None), network.sides
    n, mask = network.n_nodes, network.mask
    links, listed = (
        Dyads.from_pairs(x.pairs() + np.array([0, n]), 2 * n) for x in (network.links, mask.listed)
    )
    mask = replace(mask, listed=listed, groups=np.tile(mask.groups, 2))
    flat = replace(network, node_names=network.node_names * 2, links=links, mask=mask)
    return flat, np.repeat([0, 1], n)


def _noise(network: Network) -> float:
    """The largest eigenvalue that noise gives."""
    variance, mean = 1.0, network.density
    if network.values is not None and network.n_edges:  # counts may be overdispersed
        totals, (first, second) = network.value_matrix.sum(axis=1), network.edges.T
        rates = totals[first] * totals[second] / totals.sum()
        pearson = (network.values.astype(float) ** 2 / rates - network.values).sum()
        variance, mean = max(pearson / network.n_observed, 1.0), mean * network.values.mean()
    return (variance / (1 + mean * (network.n_nodes - 1))) ** 0.5


def _spread(points: Floats) -> Floats:
    """The share of the nodes that each coordinate lies on: its participation ratio."""
    return (points**2).sum(axis=0) ** 2 / (points**4).sum(axis=0) / len(points)
