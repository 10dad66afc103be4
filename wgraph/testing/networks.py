"""The small networks on which plugins are tried. Each call makes new objects."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from wgraph.core.network import Network


def ordinary() -> Network:
    """Three faint communities: noisy enough that a random search can end in many places."""
    rng = np.random.default_rng(2016)
    blocks = rng.permutation(36) % 3
    chances = np.where(blocks[:, None] == blocks, 0.4, 0.08)
    edges = np.argwhere(np.triu(rng.random(chances.shape) < chances, 1))
    return Network.from_edges(edges, n_nodes=len(blocks), name="an ordinary network")


def degenerate() -> list[Network]:
    def clique(first: int, stop: int) -> list[tuple[int, ...]]:
        return list(itertools.combinations(range(first, stop), 2))

    shapes: dict[str, tuple[list[tuple[int, ...]], int]] = {
        "a network with no edges": ([], 6),
        "a complete network": (clique(0, 6), 6),
        "a star": ([(0, leaf) for leaf in range(1, 9)], 9),
        "two joined nodes": (clique(0, 2), 2),
        "two separate nodes": ([], 2),
        "a network in pieces, with isolated nodes": (clique(0, 4) + clique(4, 7), 9),
    }
    return [Network.from_edges(edges, n_nodes=n, name=name) for name, (edges, n) in shapes.items()]


def partly_unobserved() -> list[Network]:
    network = ordinary()
    nodes = np.arange(network.n_nodes)
    dyads = np.column_stack(np.triu_indices(network.n_nodes, 1))
    masked = {
        "a network with some dyads unobserved": network.with_unobserved(dyads[::7]),
        "a network with nothing observed of one node": network.with_unobserved(
            dyads[dyads[:, 0] == 0]
        ),
        "a fold of cross-validation": network.with_hidden_groups(
            nodes % 5, np.eye(5, dtype=np.bool_)[::-1]
        ),
    }
    return [replace(network, name=name) for name, network in masked.items()]
