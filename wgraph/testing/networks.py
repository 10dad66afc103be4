"""The small networks on which plugins are tried. Each call makes new objects."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from wgraph.core.networks.covariates import Covariate
from wgraph.core.networks.network import PLAIN_KIND, Network


def ordinary() -> Network:
    """Three faint communities: noisy enough that a random search can end in many places."""
    rng = np.random.default_rng(2016)
    blocks = rng.permutation(36) % 3
    chances = np.where(blocks[:, None] == blocks, 0.4, 0.08)
    edges = np.argwhere(np.triu(rng.random(chances.shape) < chances, 1))
    return Network.from_edges(edges, n_nodes=len(blocks), name="an ordinary network")


def with_covariates() -> Network:
    network, nodes = ordinary(), np.arange(36, dtype=np.float64)
    covariates = Covariate("team", "same", nodes % 3), Covariate("age", "difference", nodes / 36)
    return replace(network, name="a network with covariates", covariates=covariates)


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


def of_other_kinds(declared: Collection[str]) -> list[Network]:
    """For each kind that is declared but the plain one: ordinary, partly unobserved, and empty."""
    rng, found = np.random.default_rng(2018), []
    blocks, sides = rng.permutation(30) % 3, np.arange(30) >= 12
    rates = np.array([[1.5, 0.3, 0.05], [0.05, 0.8, 0.3], [0.05, 0.05, 0.5]])[
        np.ix_(blocks, blocks)
    ]
    dyads = {
        "undirected": ~np.tri(30, dtype=np.bool_),
        "directed": ~np.eye(30, dtype=np.bool_),
        "bipartite": sides[:, None] < sides,
    }
    for kind in itertools.product(dyads, ("binary", "counts")):
        if kind == PLAIN_KIND or not set(kind) <= set(declared):
            continue
        counts = rng.poisson(rates) * dyads[kind[0]]
        for name, values in (("an ordinary", counts), ("an empty", 0 * counts)):
            network = Network.from_edges(
                np.argwhere(values),
                n_nodes=30,
                name=f"{name} network ({', '.join(kind)})",
                directed=kind[0] == "directed",
                sides=sides if kind[0] == "bipartite" else None,
                values=values[values > 0] if kind[1] == "counts" else None,
            )
            found.append(network)
        masked = found[-2].with_unobserved(np.argwhere(dyads[kind[0]])[::7])
        found.append(replace(masked, name=f"a partly unobserved network ({', '.join(kind)})"))
    return found
