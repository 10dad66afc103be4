"""Graphons of every kind, and graphs drawn from them at any size and density."""

from __future__ import annotations

import numpy as np

from wgraph import Network


def blocks(contrast, sizes=(0.5, 0.5)):
    """Communities within which an edge is so many times as likely as between."""
    cuts, inside = np.cumsum(sizes), np.sum(np.square(sizes))

    def graphon(u, v):
        same = np.searchsorted(cuts, u) == np.searchsorted(cuts, v)
        return np.where(same, contrast, 1) / (1 + (contrast - 1) * inside)

    return graphon


def power(lam):
    """That of Latouche and Robin's simulations."""
    return lambda u, v: lam**2 * (u * v) ** (lam - 1)


GRAPHONS = {
    "flat": lambda u, v: np.ones_like(u * v),
    "three blocks": blocks(5, (1 / 3,) * 3),
    "unequal blocks": blocks(6, (0.6, 0.3, 0.1)),
    "power": power(2),
    "core": lambda u, v: (1 + 3 * (u < 0.2) + 3 * (v < 0.2) + 6 * (u < 0.2) * (v < 0.2)) / 2.44,
    "band": lambda u, v: np.exp(-5 * abs(u - v)) / 0.3205,
}


def draw(graphon, kind, n_nodes, density, rng):
    u = rng.random(n_nodes)
    drawn = rng.random((n_nodes, n_nodes)) < density * graphon(u[:, None], u)
    sides = (np.arange(n_nodes) >= 0.4 * n_nodes).astype(int) if kind == "bipartite" else None
    drawn = drawn if kind == "directed" else np.triu(drawn, 1)
    edges = np.argwhere(drawn if sides is None else drawn & (sides[:, None] < sides))
    return Network.from_edges(edges, n_nodes=n_nodes, directed=kind == "directed", sides=sides)
