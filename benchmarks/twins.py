"""Twins: graphs drawn from the fit of a real network, so that the model is true of them."""

from __future__ import annotations

import functools

import networkx as nx
import numpy as np
from convergence import read
from harness import reference_folder, remembered

import wgraph
from wgraph.core.runtime.seeds import derive_seed

NETWORKS = {
    "undirected": "karate dolphins lesmis football lazega windsurfers usa_borders blog194",
    "directed": "UKfaculty aidsblog eies_messages foodweb_ythan foodweb_tuesday_lake "
    "foodweb_benguela foodweb_chesapeake NC_Herlzier",
    "bipartite": "fungus_tree plant_ant memmott1999 small1976 motten1982 barrett1987 dupont2003 "
    "vazquez2002",
}
KINDS = {name: kind for kind, names in NETWORKS.items() for name in names.split()}
CLOSED_SHARE = 0.15


def real(name):
    if path := next((reference_folder() / "collections").glob(f"*/{name}.*"), None):
        return wgraph.read_network(path, **{KINDS[name]: True})
    return read(name)


def sample(network, seed, **options):
    return wgraph.analyze(
        network, weightings="sampled", estimators=(), seed=seed, jobs=1, **options
    )


@functools.cache
def original(name, folder=None):
    return remembered(folder, name, lambda: sample(real(name), 0))


def with_closed_wedges(network, rng, share=CLOSED_SHARE):
    """More edges, each between two neighbours of a random node: from one in, to one out."""
    kind = nx.DiGraph if network.directed else nx.Graph
    graph = nx.from_scipy_sparse_array(network.adjacency, create_using=kind)
    ways = (graph.pred, graph.succ) if network.directed else (graph.adj, graph.adj)
    for _ in range(round(share * network.n_edges)):
        first = second = 0
        while first == second or graph.has_edge(first, second):
            middle = rng.integers(len(graph))
            ends = [[*way[middle]] for way in ways]
            first, second = (int(rng.choice(x)) for x in ends) if all(ends) else (0, 0)
        graph.add_edge(first, second)
    return network.with_edges(np.array(graph.edges))


def twin(name, number, closed, seed, folder=None):
    """A twin, and a seed for its analysis."""
    seed = derive_seed(seed, name, number, closed)
    network = next(original(name, folder).replicates(1, seed=seed))
    return with_closed_wedges(network, np.random.default_rng(seed)) if closed else network, seed


def fitted_twin(name, number, closed, seed, folder=None):
    key = f"{name}-{number}-{closed}-{seed}"
    return remembered(folder, key, lambda: sample(*twin(name, number, closed, seed, folder)))
