"""k-means on the rows of an embedding."""

from __future__ import annotations

import warnings

import numpy as np

from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.kernel_inputs import Singles

_ROUGH_STEPS, _ROUGH_SAMPLE = 8, 5000


def cluster(embedding: Floats, q: int, rng: np.random.Generator, restarts: int) -> Ints:
    """Labels from the best of several k-means runs on the first `q` coordinates."""
    from scipy.cluster.vq import kmeans2

    # The jitter parts identical nodes, among which k-means++ could not choose.
    points = embedding[:, :q] + 1e-9 * rng.standard_normal((len(embedding), q))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        runs = [kmeans2(points, q, iter=20, minit="++", rng=rng) for _ in range(restarts)]
    return min(runs, key=lambda run: np.square(points - run[0][run[1]]).sum())[1]


def rough_cluster(points: Singles, q: int, rng: np.random.Generator, restarts: int) -> Ints:
    """One of `q` labels per point, by direction: the best of several k-means on a sample."""
    points = points / (np.linalg.norm(points, axis=1, keepdims=True) + np.float32(1e-20))
    sample = points[rng.permutation(len(points))[:_ROUGH_SAMPLE]]
    found = [_kmeans(sample, q, rng) for _ in range(restarts)]
    best = max(found, key=lambda centres: _closeness(sample, centres).max(axis=1).sum())
    return _closeness(points, best).argmax(axis=1)


def _kmeans(points: Singles, q: int, rng: np.random.Generator) -> Singles:
    """Centres, begun by k-means++: each is drawn by its squared distance from those before it."""
    chosen, distances = [], np.full(len(points), 4.0)
    for share in rng.random(q):
        running = distances.cumsum()
        chosen.append(points[running.searchsorted(share * running[-1])])
        distances = np.minimum(distances, ((points - chosen[-1]) ** 2).sum(axis=1))
    centres = np.array(chosen)
    for _ in range(_ROUGH_STEPS):
        members = np.eye(q, dtype=np.float32)[_closeness(points, centres).argmax(axis=1)]
        centres = members.T @ points / np.maximum(members.sum(axis=0), 1)[:, None]
    return centres


def _closeness(points: Singles, centres: Singles) -> Singles:
    return points @ centres.T - (centres**2).sum(axis=1) / 2
