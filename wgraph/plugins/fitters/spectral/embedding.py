"""Starts that see the whole network at once: k-means on its leading eigenvectors.

The adjacency matrix is scaled by (degree + mean degree)^(−1/2) on each side, which keeps the
eigenvectors off hubs and dangling trees. Noise then has eigenvalues no larger in size than
(mean degree + 1)^(−1/2). Those beyond are the Bethe Hessian's negative ones, and count the blocks.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.arrays import Ints
from wgraph.core.jit import kernel
from wgraph.core.network import Network
from wgraph.plugins.fitters.vbem.lanes import (
    CACHED,
    LANES,
    add,
    load,
    prefetch,
    spread,
    store,
    zero_rows,
)

Points = NDArray[np.float32]

_STEPS, _KMEANS_STEPS, _SAMPLE = 24, 8, 5000
_ENTRIES_AT_ONCE = 2_000_000


def embed(
    network: Network, q: int, rng: np.random.Generator, spend: Callable[[float], None]
) -> tuple[Points, int]:
    """(n, q) coordinates, the weightiest first, and how many of them stand out from noise.

    `spend` is told each share of a pass over the edges, as it is done.
    """
    links, n, mean = network.links, network.n_nodes, network.degrees.mean() + 1e-9
    # In units that put the edge of the noise at 1.
    scale = ((mean + 1) ** 0.25 / np.sqrt(network.degrees + mean)).astype(np.float32)[:, None]
    scaled, sums = zero_rows(n, q), zero_rows(n, q)
    at_once = math.ceil(_ENTRIES_AT_ONCE / (mean + 1))

    def multiply(points: Points) -> Points:
        np.multiply(points, scale, out=scaled[:, :q])
        for first in range(0, n, at_once):
            last = min(first + at_once, n)
            _sum_neighbours(links.indptr, links.indices, scaled, sums, first, last)
            spend((last - first) / n)
        return sums[:, :q] * scale

    # Chebyshev's recurrence grows whatever lies beyond ±1 far faster than plain powers do.
    points = rng.standard_normal((network.n_nodes, q), np.float32)
    earlier = np.zeros_like(points)
    for step in range(_STEPS):
        following = multiply(points)
        following *= 2
        following -= earlier
        points, earlier = following, points
        if step % 2:
            whitening = _whitening(points)
            points, earlier = points @ whitening, earlier @ whitening
    values, axes = np.linalg.eigh(points.T @ multiply(points))
    order = np.argsort(-np.abs(values), kind="stable")
    return points @ (axes * np.abs(values))[:, order], int(np.sum(np.abs(values) > 1))


def cluster(points: Points, q: int, tries: int, rng: np.random.Generator) -> Ints:
    """One of `q` labels per point, by direction: the best of several k-means on a sample."""
    points = points / (np.linalg.norm(points, axis=1, keepdims=True) + np.float32(1e-20))
    sample = points[rng.permutation(len(points))[:_SAMPLE]]
    found = [_kmeans(sample, q, rng) for _ in range(tries)]
    best = max(found, key=lambda centres: _closeness(sample, centres).max(axis=1).sum())
    return _closeness(points, best).argmax(axis=1)


@kernel
def _sum_neighbours(indptr: Any, indices: Any, rows: Any, sums: Any, first: int, last: int) -> None:
    """`sums = adjacency @ rows`, for the nodes from `first` up to `last`."""
    width = rows.shape[1]
    for i in range(first, last):
        if rows.size > CACHED and i + 2 < last:
            for e in range(indptr[i + 2], indptr[i + 3]):
                prefetch(rows, indices[e], 0)
                prefetch(rows, indices[e], width - 1)
        for c in range(0, width, LANES):
            running = spread(0.0)
            for e in range(indptr[i], indptr[i + 1]):
                running = add(running, 1.0, load(rows, indices[e], c))
            store(sums, i, c, running)


def _whitening(points: Points) -> Points:
    """The matrix that makes the columns orthonormal, as far as they are independent."""
    variances, axes = np.linalg.eigh((points.T @ points).astype(np.float64))
    floor = 1e-6 * variances[-1] + 1e-12
    return (axes / np.sqrt(np.maximum(variances, floor))).astype(np.float32)


def _kmeans(points: Points, q: int, rng: np.random.Generator) -> Points:
    """Centres, begun by k-means++: each is drawn by its squared distance from those before it."""
    chosen, distances = [], np.full(len(points), 4.0)
    for share in rng.random(q):
        running = distances.cumsum()
        chosen.append(points[running.searchsorted(share * running[-1])])
        distances = np.minimum(distances, ((points - chosen[-1]) ** 2).sum(axis=1))
    centres = np.array(chosen)
    for _ in range(_KMEANS_STEPS):
        members = np.eye(q, dtype=np.float32)[_closeness(points, centres).argmax(axis=1)]
        centres = members.T @ points / np.maximum(members.sum(axis=0), 1)[:, None]
    return centres


def _closeness(points: Points, centres: Points) -> Points:
    return points @ centres.T - (centres**2).sum(axis=1) / 2
