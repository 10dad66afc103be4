"""Small networks of every kind, made without wgraph's own simulators."""

import itertools

import numpy as np

from wgraph.core.networks.network import Network

KINDS = list(itertools.product(("undirected", "directed", "bipartite"), ("binary", "counts")))


def from_means(kind, means, sides=None, seed=0):
    """A network with these (n, n) chances of an edge, or mean counts."""
    rng, n = np.random.default_rng(seed), len(means)
    values = rng.poisson(means) if kind[1] == "counts" else rng.random((n, n)) < means
    values = values * (1 - np.eye(n, dtype=int)) if kind[0] == "directed" else np.triu(values, 1)
    if kind[0] == "bipartite":
        values = values * (sides[:, None] != sides)
    return Network.from_edges(
        np.argwhere(values),
        n_nodes=n,
        directed=kind[0] == "directed",
        sides=sides if kind[0] == "bipartite" else None,
        values=values[values > 0] if kind[1] == "counts" else None,
    )


def two_groups(kind, n, masked=False, seed=0):
    """Odd and even nodes keep to themselves. Every third node is on side 1."""
    odd, sides = np.arange(n) % 2, (np.arange(n) % 3 == 0).astype(int)
    means = np.where(odd[:, None] == odd, 0.5, 0.15) * (3 if kind[1] == "counts" else 1)
    network = from_means(kind, means, sides, seed)
    if not masked:
        return network
    rng = np.random.default_rng(seed + 1)
    hidden = np.array([[True, False, False], [False, False, True], [False, True, False]])
    network = network.with_hidden_groups(rng.integers(3, size=n), hidden)
    return network.with_unobserved(rng.integers(n, size=(n, 2)))
