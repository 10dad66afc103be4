"""Seeded graphs of 200 nodes, for measuring the size and power of motif tests."""

from __future__ import annotations

import networkx as nx
import numpy as np

from wgraph import Network

N_NODES = 200
_BLOCKS = np.arange(N_NODES) * 4 // N_NODES
_SIDES = (np.arange(N_NODES) >= 80).astype(int)


def communities(within, between):
    """The chance of each edge, in four blocks of 50."""
    return np.where(_BLOCKS[:, None] == _BLOCKS, within, between)


def core_and_periphery():
    core = (np.arange(N_NODES) < 60).astype(int)
    return np.array([[0.01, 0.03], [0.03, 0.1]])[np.ix_(core, core)]


def activities(rng):
    """Pareto with index 2.5, cut at 10 times the least, and scaled to a mean of 1."""
    values = (1 - rng.random(N_NODES) * (1 - 10**-2.5)) ** (-1 / 2.5)
    return values / values.mean()


def uneven(chances, rng, directed=False):
    """With each node's activity multiplied in, as in the models of Chung and Lu (2002)."""
    first = activities(rng)
    return np.minimum(chances * np.outer(first, activities(rng) if directed else first), 1)


def undirected(chances, rng):
    drawn = np.triu(rng.random((N_NODES, N_NODES)) < chances, 1)
    return Network.from_edges(np.argwhere(drawn), n_nodes=N_NODES)


def closed_wedges(rng, share=0.15):
    """The dense model with more edges, each between two neighbours of a random node."""
    graph = nx.from_scipy_sparse_array(undirected(communities(0.22, 0.02), rng).adjacency)
    for _ in range(round(share * len(graph.edges))):
        first = second = 0
        while first == second or graph.has_edge(first, second):
            first, second = rng.choice([*graph[rng.integers(N_NODES)]] or [0], 2).tolist()
        graph.add_edge(first, second)
    return Network.from_edges(list(graph.edges), n_nodes=N_NODES)


def power_law_cluster(rng):
    graph = nx.powerlaw_cluster_graph(N_NODES, 4, 0.6, int(rng.integers(2**32)))
    return Network.from_edges(list(graph.edges), n_nodes=N_NODES)


def flows():
    """Arcs are common within a block, and from each block to the next."""
    return np.where(_BLOCKS[:, None] + 1 == _BLOCKS, 0.06, communities(0.12, 0.01))


def directed(chances, rng, mutual=0.0):
    """Each pair is mutual with the chance `mutual`, and otherwise has independent arcs."""
    both = np.triu(rng.random((N_NODES, N_NODES)) < mutual, 1)
    drawn = (rng.random((N_NODES, N_NODES)) < chances) | both | both.T
    return Network.from_edges(np.argwhere(drawn), n_nodes=N_NODES, directed=True)


def two_mode(rng, degrees=False):
    """80 rows and 120 columns, with three blocks of each."""
    blocks = np.arange(N_NODES) % 3
    chances = np.array([[0.3, 0.03, 0.1], [0.03, 0.25, 0.03], [0.03, 0.03, 0.2]])
    chances = chances[np.ix_(blocks, blocks)] * (_SIDES[:, None] < _SIDES)
    drawn = rng.random(chances.shape) < (uneven(chances, rng) if degrees else chances)
    return Network.from_edges(np.argwhere(drawn), sides=_SIDES)


def counts(rates, rng):
    """Negative binomial counts of shape 1, which are more spread than the fitted Poisson ones."""
    values = np.triu(rng.poisson(rates * rng.exponential(size=rates.shape)), 1)
    return Network.from_edges(np.argwhere(values), n_nodes=N_NODES, values=values[values > 0])


def partly_observed(network, rng):
    """Three in five of the dyads among every second node are hidden, and a tenth of the rest."""
    odd = np.arange(N_NODES) % 2
    hidden = rng.random((N_NODES, N_NODES)) < 0.1 + 0.5 * np.outer(odd, odd)
    return network.with_unobserved(np.argwhere(np.triu(hidden, 1)))


#: How each kind of graph is drawn from a NumPy generator.
GRAPHS = {
    "dense": lambda rng: undirected(communities(0.22, 0.02), rng),
    "sparse": lambda rng: undirected(communities(0.12, 0.005), rng),
    "core": lambda rng: undirected(core_and_periphery(), rng),
    "erdos-renyi": lambda rng: undirected(0.05, rng),
    "faint": lambda rng: undirected(communities(0.07, 0.01), rng),
    "corrected": lambda rng: undirected(uneven(communities(0.18, 0.02), rng), rng),
    "chung-lu": lambda rng: undirected(uneven(0.05, rng), rng),
    "wedges": closed_wedges,
    "powerlaw": power_law_cluster,
    "directed": lambda rng: directed(flows(), rng),
    "reciprocal": lambda rng: directed(flows() / 2, rng, communities(0.06, 0.004)),
    "directed-corrected": lambda rng: directed(
        uneven(flows() / 2, rng, directed=True), rng, uneven(communities(0.06, 0.004), rng)
    ),
    "two-mode": two_mode,
    "two-mode-corrected": lambda rng: two_mode(rng, degrees=True),
    "counts": lambda rng: counts(communities(0.3, 0.02), rng),
    "counts-corrected": lambda rng: counts(uneven(communities(0.3, 0.02), rng), rng),
    "unobserved": lambda rng: partly_observed(undirected(communities(0.25, 0.02), rng), rng),
}
