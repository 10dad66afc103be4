"""Where a chain starts: a rough map from path lengths, which differs from chain to chain."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import shortest_path

from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.distance.problem import Problem

_PIVOTS, _NOISE = 30, 0.5
#: A start that is far too small or too large takes long to leave, so the chains' sizes span these.
_EDGE_LENGTHS = 1.5, 4.0


def rough_map(problem: Problem, rng: np.random.Generator) -> Floats:
    """(D, n) by scaling the lengths of paths to a few random nodes (Brandes and Pich 2007)."""
    network, n = problem.network, problem.network.n_nodes
    pivots = rng.permutation(n)[:_PIVOTS]
    lengths = shortest_path(network.adjacency, directed=False, unweighted=True, indices=pivots)
    squares = np.minimum(lengths, lengths[np.isfinite(lengths)].max() + 1) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, sizes, axes = np.linalg.svd(squares, full_matrices=False)
    found = np.zeros((problem.dimensions, n))
    found[: len(sizes)] = (np.sqrt(sizes)[:, None] * axes)[: problem.dimensions]
    first, second = network.edges.T
    typical = np.linalg.norm(found[:, first] - found[:, second], axis=0).sum() / max(len(first), 1)
    found *= rng.uniform(*_EDGE_LENGTHS) / max(typical, 0.1 * found.std(), 1e-9)
    return found[:, problem.order] + _NOISE * rng.standard_normal(found.shape)
