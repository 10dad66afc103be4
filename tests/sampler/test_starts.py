"""Large networks get short chains, so their start must be close to the blocks."""

import numpy as np
import pytest

from wgraph import Network
from wgraph.plugins.fitters.sampler.starts import starting_labels

KINDS = ["undirected", "directed", "bipartite"]
N = 2000


def sparse_blocks(kind, q, counts=None):
    """Ten edges for each node, of which 70% are put within a block, and each node's block."""
    rng, blocks = np.random.default_rng(3), np.arange(N) % q
    edges = rng.integers(N, size=(10 * N, 2))
    inside = rng.random(len(edges)) < 0.7
    edges[inside, 1] += edges[inside, 0] % q - edges[inside, 1] % q
    if kind != "bipartite":
        return Network.from_edges(edges, directed=kind == "directed", values=counts), blocks
    network = Network.from_edges(
        edges + np.array([0, N]), sides=np.repeat([0, 1], N), values=counts
    )
    return network, np.concatenate([blocks, blocks + q])


def start(network):
    return next(starting_labels(network, 200, np.random.default_rng(0)))


@pytest.mark.parametrize("q", [1, 4, 20])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_start_has_the_planted_blocks(kind, q):
    network, blocks = sparse_blocks(kind, q)
    labels = start(network)
    assert labels.max() == blocks.max()
    agreeing = sum(np.bincount(blocks[labels == label]).max() for label in set(labels))
    assert agreeing > 0.85 * len(labels)


@pytest.mark.parametrize("kind", KINDS)
def test_a_few_large_counts_are_not_taken_for_blocks(kind):
    counts = 1 + np.random.default_rng(4).negative_binomial(0.3, 0.05, 10 * N)
    network, _ = sparse_blocks(kind, 1, counts)
    assert start(network).max() + 1 == network.fewest_blocks
