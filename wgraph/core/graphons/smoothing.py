"""A smooth correction to the graphon of degree-corrected draws.

Within a pair of blocks, a draw's rates are a product of activities, and the activities follow a
Gamma law. A smooth graphon such as u + v departs from both in ways that are too faint to pay for
more blocks, yet plain once nodes are ranked by degree. So the draws' residuals are regressed on a
few polynomials of the ranks, and each surface takes its own draw from that regression's posterior.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from wgraph.core.fits.draws import Draws
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints, Singles

#: The polynomials have these degrees. Those of degree 0 and 1 in one rank are already fitted.
_DEGREES = np.arange(4)
#: The prior sd of the product of two ranks is one of these, with equal chances. That of the
#: product of the polynomials of degrees a and b is smaller by a · b.
_PAIR_SCALES = np.array([0.0, 0.05, 0.15])
#: The prior sd of the polynomial of degree a in one rank is this over a.
_NODE_SCALE = 0.26
_LEAST_FACTOR = 0.1
#: Residuals are averaged over so many draws, and over fewer where they would be too many numbers.
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_VALUES = 120, 8, 1e7


@dataclass(frozen=True)
class Correction:
    """Each surface multiplies a pair's rate by a factor for the pair, and one for each node."""

    polynomials: Floats  #: (2, n, K) on each axis, at each place in the order by degree
    of_pairs: Floats  #: (surfaces, K, K) coefficients
    of_nodes: Floats  #: (surfaces, K)
    #: (n,) how far the activity at each place rests on its prior, and not on the node's own edges.
    shrinkage: Floats

    def factors(self, first: Ints, second: Ints) -> Floats:
        """At (points, surfaces) places on the two axes."""
        rows, columns = self.polynomials[0, first], self.polynomials[1, second]
        terms = [
            np.einsum("psb,psb->ps", np.einsum("psa,sab->psb", rows, self.of_pairs), columns),
            np.einsum("psa,sa->ps", rows, self.of_nodes) * self.shrinkage[first],
            np.einsum("psa,sa->ps", columns, self.of_nodes) * self.shrinkage[second],
        ]
        return np.maximum(1 + np.array(terms), _LEAST_FACTOR).prod(axis=0)


def fit_correction(
    network: Network,
    draws: Sequence[tuple[Draws, int]],
    order: Ints,
    degrees: Singles,
    n_surfaces: int,
) -> Correction:
    """`draws` are sets with an index each. `order` and `degrees` have a row for each of those."""
    cost = network.n_edges + network.n_nodes * max(each.n_blocks for each, _ in draws)
    size = min(int(np.clip(_MOST_VALUES / cost, _FEWEST_DRAWS, _MOST_DRAWS)), len(draws))
    chosen = np.linspace(0, len(draws) - 1, size).astype(int)
    weights = np.take_along_axis(degrees[chosen], order[chosen], 1).mean(axis=0, dtype=np.float64)
    polynomials = _polynomials(network, weights)
    scores, by_node = np.zeros((len(_DEGREES),) * 2), np.zeros(polynomials.shape[1:])
    total, means = 0.0, np.zeros(polynomials.shape)
    for index in chosen.tolist():
        features = polynomials[:, np.argsort(order[index])]
        own, number = draws[index]
        residuals, count = _residuals(network, own, number, features[1])
        scores += features[0].T @ residuals / size
        by_node += features[0] * residuals[:, :1] / size
        total, means = total + count / size, means + features / size
    # Uncertain ranks blur the residuals, down to the share of each polynomial that draws agree on.
    agreed = np.einsum("n,dna->da", degrees[chosen].mean(axis=0), means**2)
    agreed /= np.einsum("n,dna->da", weights, polynomials**2).clip(1e-12)
    information = total * np.outer(*np.clip(agreed, 1e-3, 1))
    rng, is_undirected = np.random.default_rng(0), network.kind[0] == "undirected"
    return Correction(
        polynomials,
        _of_pairs(scores, information, is_undirected, n_surfaces, rng),
        _of_nodes(by_node, n_surfaces, rng) * is_undirected,
        1 / (1 + weights * weights.var() / weights.mean() ** 2),
    )


def _polynomials(network: Network, weights: Floats) -> Floats:
    """Orthonormal over the ends of edges. A two-mode network has its first side's places first."""
    found, n_first = np.zeros((2, network.n_nodes, len(_DEGREES))), network.n_nodes
    n_first -= 0 if network.sides is None else int(network.sides.sum())
    for axis, part in enumerate([slice(n_first), slice(n_first % network.n_nodes, None)]):
        shares = weights[part] / weights[part].sum()
        ranks, roots = np.cumsum(shares) - shares / 2, np.sqrt(shares.clip(1e-12))[:, None]
        basis, triangle = np.linalg.qr((ranks[:, None] - 0.5) ** _DEGREES * roots)
        found[axis, part, : basis.shape[1]] = basis * np.sign(triangle.diagonal()) / roots
    return found


def _residuals(
    network: Network, draws: Draws, index: int, features: Floats
) -> tuple[Floats, float]:
    """(n, K) each node's Σ (count − rate) · its partners' features, and the sum of the counts."""
    labels, (out, into) = draws.labels[index], draws.activities[index, [0, -1]].astype(np.float64)
    omega = draws.shapes[index].astype(np.float64) / draws.rates[index]
    first, second = network.links.rows, network.links.indices
    counts = network.value_matrix.data
    if network.values is None:  # an edge stands for a count of at least 1
        rates = out[first] * into[second] * omega[labels[first], labels[second]]
        counts = rates / -np.expm1(-rates)
    seen = sparse.csr_array((counts, second, network.links.indptr), (network.n_nodes,) * 2)
    members, residuals = np.eye(len(omega))[labels], seen @ features
    for degree, column in enumerate(features.T):
        partners = network.observed_sums(members * (into * column)[:, None])
        residuals[:, degree] -= out * np.einsum("nq,nq->n", partners, omega[labels])
    return residuals, float(counts.sum()) / network.fewest_blocks


def _of_pairs(
    scores: Floats, information: Floats, is_symmetric: bool, size: int, rng: np.random.Generator
) -> Floats:
    """(size, K, K) draws of the coefficients, in twos that mirror each other about their mean."""
    scales = np.outer(*[np.append(0, 1 / _DEGREES[1:])] * 2)
    if is_symmetric:  # each pair was counted both ways
        scales, once = np.triu(scales), 1 - np.eye(len(scales)) / 2
        scores, information = scores * once, information * once
    priors = (_PAIR_SCALES[:, None, None] * scales) ** 2
    variances = priors / (1 + priors * information)
    evidence = (scores**2 * variances - np.log1p(priors * information)).sum(axis=(1, 2)) / 2
    chances, half = np.cumsum(np.exp(evidence - evidence.max())), (size + 1) // 2
    variances = variances[
        np.searchsorted(chances / chances[-1], (rng.permutation(half) + 0.5) / half)
    ]
    noise = rng.standard_normal(variances.shape) * np.sqrt(variances)
    drawn = np.concatenate([scores * variances + noise, scores * variances - noise])[:size]
    return drawn + np.triu(drawn, 1).swapaxes(1, 2) if is_symmetric else drawn


def _of_nodes(scores: Floats, size: int, rng: np.random.Generator) -> Floats:
    """(size, K) draws, from the nodes' (n, K) scores. Their outer product is the information.

    The sampler learns the activities' mean and spread, so those follow the other coefficients.
    """
    information, free = scores.T @ scores, _DEGREES[2:]
    following = np.linalg.lstsq(information[:2, :2], information[:2, 2:], rcond=None)[0]
    ways = np.vstack([-following, np.eye(len(free))])
    covariance = np.linalg.inv(ways.T @ information @ ways + np.diag((free / _NODE_SCALE) ** 2))
    noise = rng.standard_normal((size, len(free))) @ np.linalg.cholesky(covariance).T
    return (covariance @ ways.T @ scores.sum(axis=0) + noise - noise.mean(axis=0)) @ ways.T
