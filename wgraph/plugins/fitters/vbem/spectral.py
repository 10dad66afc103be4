"""A start that sees the whole network at once: k-means on its leading eigenvectors."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from wgraph.core.arrays import Ints
from wgraph.core.network import Network

_POWER_STEPS, _KMEANS_STEPS, _SAMPLE = 16, 6, 10_000


def spectral_labels(
    network: Network, q: int, rng: np.random.Generator, checkpoint: Callable[[], None]
) -> Ints:
    """One of `q` labels per node. `checkpoint` is called between the long steps."""
    points = _embed(network, q, rng, checkpoint)
    sample = points[rng.permutation(len(points))[:_SAMPLE]]
    centres = _spread_centres(sample, q, rng)
    for _ in range(_KMEANS_STEPS):
        members = np.eye(q, dtype=np.float32)[_nearest(sample, centres)]
        centres = members.T @ sample / np.maximum(members.sum(axis=0), 1)[:, None]
    return _nearest(points, centres)


def _embed(
    network: Network, q: int, rng: np.random.Generator, checkpoint: Callable[[], None]
) -> np.ndarray:
    """Subspace iteration. Adding the mean to each degree keeps it off hubs and dangling trees."""
    adjacency, degrees = network.adjacency, network.degrees
    scale = ((degrees + degrees.mean() + 1e-9) ** -0.5).astype(np.float32)
    values = scale[adjacency.indices] * np.repeat(scale, degrees)
    matrix = sparse.csr_array((values, adjacency.indices, adjacency.indptr), adjacency.shape)
    points = rng.standard_normal((network.n_nodes, q), np.float32)
    for step in range(_POWER_STEPS):
        checkpoint()
        if step % 2 == 0 and step < _POWER_STEPS - 3:
            variances, axes = np.linalg.eigh((points.T @ points).astype(np.float64))
            floor = 1e-6 * variances[-1] + 1e-20
            points = points @ (axes / np.sqrt(np.maximum(variances, floor))).astype(np.float32)
        points = matrix @ points
    return points / (np.linalg.norm(points, axis=1, keepdims=True) + np.float32(1e-20))


def _spread_centres(points: np.ndarray, q: int, rng: np.random.Generator) -> np.ndarray:
    """k-means++: each centre is drawn in proportion to the squared distance from the others."""
    centres, distances = [], np.full(len(points), 4.0)
    for share in rng.random(q):
        running = distances.cumsum()
        centres.append(points[running.searchsorted(share * running[-1])])
        distances = np.minimum(distances, ((points - centres[-1]) ** 2).sum(axis=1))
    return np.array(centres)


def _nearest(points: np.ndarray, centres: np.ndarray) -> Ints:
    return (points @ centres.T - (centres**2).sum(axis=1) / 2).argmax(axis=1)
