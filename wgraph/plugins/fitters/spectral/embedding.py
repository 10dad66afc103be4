"""The leading eigenvectors of the regularised adjacency matrix.

The matrix is scaled by (degree + mean degree)^(−1/2) on each side, which keeps the eigenvectors
off hubs and dangling trees. Noise then has eigenvalues no larger in size than
(mean degree + 1)^(−1/2). Those beyond are the Bethe Hessian's negative ones, and count the blocks.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.kernel_inputs import Singles, link_values

_Matrix = TypeVar("_Matrix", Floats, Singles)

_SPARE_VECTORS = 10
_CHEBYSHEV_STEPS = 24
_ENTRIES_AT_ONCE = 2_000_000


def embed(
    network: Network,
    size: int,
    rng: np.random.Generator,
    iterations: int,
    sides: Ints | None = None,
) -> Floats:
    """(n, size) eigenvectors, each scaled by its eigenvalue, the largest in magnitude first.

    An unobserved dyad is filled in from the edge rates of its two nodes. Subspace iteration, unlike
    ARPACK, is repeatable and never breaks down on graphs of low rank.

    If all edges run between two `sides`, eigenvalues come in pairs ±λ that the iteration cannot
    part. It then gives singular vectors, the left on side 0 and the right on side 1.
    """
    n_nodes = network.n_nodes
    matrix = network.value_matrix
    density = matrix.sum() / 2 / max(network.n_observed, 1)
    rates = matrix.sum(axis=1)[:, None] / np.maximum(
        network.observed_sums(np.ones((n_nodes, 1))), 1
    )
    degrees = rates * (n_nodes - 1)
    scale = 1 / np.sqrt(degrees + max(degrees.mean(), 1.0))

    def multiply(vectors: Floats) -> Floats:
        scaled = scale * vectors
        product = matrix @ scaled
        if network.n_unobserved and network.n_edges:
            rated = rates * scaled
            unobserved = rated.sum(axis=0) - rated - network.observed_sums(rated)
            product += rates * unobserved / density
        return scale * product

    basis = rng.standard_normal((n_nodes, min(size + _SPARE_VECTORS, n_nodes)))
    if sides is None:
        for _ in range(iterations):
            basis = np.linalg.qr(multiply(multiply(basis))).Q
        return _rayleigh_ritz(basis, multiply(basis), size)[0]
    left, right = sides == 0, (sides == 1)[:, None]
    basis = basis[:, : left.sum()] * ~right
    for _ in range(iterations):
        basis[left] = np.linalg.qr(multiply(right * multiply(basis))[left]).Q
    return _singular_vectors(basis, right * multiply(basis))[0][:, :size]


def rough_embed(
    network: Network, q: int, rng: np.random.Generator, spend: Callable[[float], None]
) -> tuple[Singles, int]:
    """(n, q) coordinates as from `embed`, and how many of them stand out from noise.

    It works in single precision, with no spare vectors, and takes unobserved dyads for non-edges.
    A two-mode network gets its singular vectors, the left on side 0 and the right on side 1.
    `spend` is told each share of a pass over the edges, as it is done.
    """
    # These load Numba, which `embed` does without.
    from wgraph.plugins.fitters.simd import zero_rows
    from wgraph.plugins.fitters.spectral.kernels import sum_neighbours

    links, n, values = network.links, network.n_nodes, link_values(network)
    scale = _noise_scale(network).astype(np.float32)[:, None]
    scaled, sums = zero_rows(n, q), zero_rows(n, q)
    at_once = math.ceil(_ENTRIES_AT_ONCE / (network.degrees.mean() + 1e-9 + 1))

    def multiply(points: Singles) -> Singles:
        np.multiply(points, scale, out=scaled[:, :q])
        for first in range(0, n, at_once):
            last = min(first + at_once, n)
            sum_neighbours(links.indptr, links.indices, values, scaled, sums, first, last)
            spend((last - first) / n)
        return sums[:, :q] * scale

    # Chebyshev's recurrence grows whatever lies beyond ±1 far faster than plain powers do.
    points = rng.standard_normal((network.n_nodes, q), np.float32)
    earlier = np.zeros_like(points)
    if network.sides is not None:  # the points then pass from side to side, and end on side 0
        points[network.sides == 1] = 0
    for step in range(_CHEBYSHEV_STEPS):
        following = multiply(points)
        following *= 2
        following -= earlier
        points, earlier = following, points
        if step % 2:
            whitening = _whitening(points)
            points, earlier = points @ whitening, earlier @ whitening
    product = multiply(points)
    if network.sides is None:
        points, sizes = _rayleigh_ritz(points, product, q)
    else:
        points, sizes = _singular_vectors(points, product)
    return points, int(np.sum(sizes > 1))


def _noise_scale(network: Network) -> Floats:
    """(n,) the scale of each row and column, in units that put the edge of the noise at 1."""
    totals = network.degrees if network.values is None else network.value_matrix.sum(axis=1)
    # The cap keeps very large counts from spreading the spectrum beyond single precision.
    if network.sides is None:
        mean = totals.mean() + 1e-9
        return (min(mean, network.n_nodes) + 1) ** 0.25 / np.sqrt(totals + mean)
    means = np.bincount(network.sides, totals) / np.bincount(network.sides) + 1e-9
    noise = np.mean((np.minimum(means, network.n_nodes) + 1) ** -0.5)
    return 1 / np.sqrt(noise * (totals + means[network.sides]))


def _rayleigh_ritz(basis: _Matrix, product: _Matrix, size: int) -> tuple[_Matrix, _Matrix]:
    """The leading eigenvectors within an orthonormal `basis`, given the matrix times that basis.

    Returns them scaled by the magnitudes of their eigenvalues, and those magnitudes.
    """
    values, vectors = np.linalg.eigh(basis.T @ product)
    leading = np.argsort(-np.abs(values), kind="stable")[:size]
    sizes = np.abs(values[leading])
    return basis @ (vectors[:, leading] * sizes), sizes


def _singular_vectors(basis: _Matrix, product: _Matrix) -> tuple[_Matrix, _Matrix]:
    """As `_rayleigh_ritz`, for a `basis` on one side and its `product` on the other."""
    squares, axes = np.linalg.eigh(product.T @ product)
    sizes, axes = np.sqrt(np.abs(squares[::-1])), axes[:, ::-1]
    return basis @ (axes * sizes) + product @ axes, sizes


def _whitening(points: Singles) -> Singles:
    """The matrix that makes the columns orthonormal, as far as they are independent."""
    variances, axes = np.linalg.eigh((points.T @ points).astype(np.float64))
    floor = 1e-6 * variances[-1] + 1e-12
    return (axes / np.sqrt(np.maximum(variances, floor))).astype(np.float32)
