"""Two graphon estimators from the literature, for comparison only. They use dense matrices."""

from __future__ import annotations

import math

import numpy as np

from wgraph import Network
from wgraph.core.runtime.arrays import Floats


def usvt(network: Network) -> Floats:
    """Universal singular value thresholding (Chatterjee 2015), with the threshold scaled to the
    density, as sparse graphs need. Returns a step function with nodes in order of degree.
    """
    values, vectors = np.linalg.eigh(_sorted_by_degree(network))
    noise = math.sqrt(network.n_nodes * network.density * (1 - network.density))
    kept = np.abs(values) >= 2.01 * noise
    return np.clip(vectors[:, kept] * values[kept] @ vectors[:, kept].T, 0, 1)


def sort_and_smooth(network: Network) -> Floats:
    """Sort and smooth (Chan and Airoldi 2014): a histogram with bins of about log n nodes in order
    of degree, denoised by total variation with a weight of one standard error of a bin.
    """
    n_bins = int(network.n_nodes / math.log(network.n_nodes))
    bins = np.eye(n_bins)[np.arange(network.n_nodes) * n_bins // network.n_nodes]
    sizes = bins.sum(axis=0)
    histogram = bins.T @ _sorted_by_degree(network) @ bins
    histogram /= np.outer(sizes, sizes) - np.diag(sizes)
    noise = math.sqrt(network.density * (1 - network.density)) / sizes.mean()
    return np.clip(_total_variation(histogram, noise), 0, 1) if noise else histogram


def _sorted_by_degree(network: Network) -> Floats:
    order = np.argsort(network.degrees, kind="stable")
    return network.adjacency.toarray()[np.ix_(order, order)]


def _total_variation(image: Floats, weight: float) -> Floats:
    """Minimise ‖x − image‖² / 2 + weight · TV(x), by projected gradient steps on the dual."""
    dual, smooth = np.zeros((2, *image.shape)), image
    for _ in range(300):
        dual[0, :-1] += np.diff(smooth, axis=0) / (8 * weight)
        dual[1, :, :-1] += np.diff(smooth, axis=1) / (8 * weight)
        dual /= np.maximum(np.hypot(*dual), 1)
        divergence = np.diff(dual[0], axis=0, prepend=0) + np.diff(dual[1], axis=1, prepend=0)
        smooth = image + weight * divergence
    return smooth
