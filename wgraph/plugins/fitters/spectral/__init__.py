"""Spectral clustering, as a fast baseline and as a starting point for samplers."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.core.network import Network

_ITERATIONS = {"quick": 10, "default": 25, "thorough": 60}
_RESTARTS = {"quick": 1, "default": 4, "thorough": 12}
_SPARE_VECTORS = 10


class Spectral:
    """k-means on the leading eigenvectors of the regularised adjacency matrix: a fast baseline."""

    name = "spectral"

    def fit(self, request: FitRequest) -> Iterator[Partition]:
        q_max, rng = max(request.q_values), request.rng
        points = embed(request.network, q_max, rng, _ITERATIONS[request.effort])
        for q in request.q_values:
            yield Partition.from_labels(cluster(points, q, rng, _RESTARTS[request.effort]), q)
            request.progress(q / q_max)


def embed(network: Network, size: int, rng: np.random.Generator, iterations: int) -> Floats:
    """(n, size) eigenvectors, each scaled by its eigenvalue, the largest in magnitude first.

    An unobserved dyad is filled in from the edge rates of its two nodes. Subspace iteration, unlike
    ARPACK, is repeatable and never breaks down on graphs of low rank.
    """
    n_nodes = network.n_nodes
    rates = network.degrees[:, None] / np.maximum(network.observed_sums(np.ones((n_nodes, 1))), 1)
    degrees = rates * (n_nodes - 1)
    scale = 1 / np.sqrt(degrees + max(degrees.mean(), 1.0))

    def multiply(vectors: Floats) -> Floats:
        scaled = scale * vectors
        product = network.adjacency @ scaled
        if network.n_unobserved and network.n_edges:
            rated = rates * scaled
            unobserved = rated.sum(axis=0) - rated - network.observed_sums(rated)
            product += rates * unobserved / network.density
        return scale * product

    basis = rng.standard_normal((n_nodes, min(size + _SPARE_VECTORS, n_nodes)))
    for _ in range(iterations):
        basis = np.linalg.qr(multiply(multiply(basis))).Q
    values, vectors = np.linalg.eigh(basis.T @ multiply(basis))
    leading = np.argsort(-np.abs(values), kind="stable")[:size]
    return basis @ (vectors[:, leading] * np.abs(values[leading]))


def cluster(embedding: Floats, q: int, rng: np.random.Generator, restarts: int) -> Ints:
    """Labels from the best of several k-means runs on the first `q` coordinates."""
    from scipy.cluster.vq import kmeans2

    # The jitter parts identical nodes, among which k-means++ could not choose.
    points = embedding[:, :q] + 1e-9 * rng.standard_normal((len(embedding), q))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        runs = [kmeans2(points, q, iter=20, minit="++", rng=rng) for _ in range(restarts)]
    return min(runs, key=lambda run: np.square(points - run[0][run[1]]).sum())[1]
