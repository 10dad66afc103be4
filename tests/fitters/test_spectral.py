import networkx as nx
import numpy as np
import pytest

import wgraph
from wgraph.plugins.fitters.spectral import embed


@pytest.mark.parametrize(("within", "between"), [(0.5, 0.04), (0.02, 0.5)])
def test_planted_blocks_are_found_with_a_third_of_the_dyads_hidden(within, between):
    network = wgraph.read_network(nx.planted_partition_graph(3, 60, within, between, seed=2))
    hidden = network.with_hidden_groups(np.arange(180) % 3, np.eye(3, dtype=bool))
    for seen in (network, hidden):
        labels = wgraph.fit(seen, q_max=3, fitters="spectral")[2].labels
        assert sorted(labels.reshape(3, 60).tolist()) == [[block] * 60 for block in range(3)]


def test_the_embedding_is_that_of_the_dense_matrix():
    network = wgraph.read_network("example:karate")
    scale = 1 / np.sqrt(network.degrees + network.degrees.mean())
    values, vectors = np.linalg.eigh(scale[:, None] * network.adjacency.toarray() * scale)
    leading = np.argsort(-np.abs(values))[:4]
    points = embed(network, 4, np.random.default_rng(0), iterations=25)
    assert np.abs(points) == pytest.approx(np.abs(vectors * values)[:, leading], abs=1e-8)


@pytest.mark.parametrize("shape", [(5, 40), (40, 5), (30, 30)])
def test_two_sides_get_the_singular_vectors_of_the_dense_table(shape):
    table = np.random.default_rng(0).random(shape) < 0.4
    network = wgraph.Network.from_edges(
        np.argwhere(table) + np.array([0, shape[0]]), n_nodes=sum(shape)
    )
    sides = np.repeat([0, 1], shape)
    scale = 1 / np.sqrt(network.degrees + network.degrees.mean())
    left, values, right = np.linalg.svd(scale[sides == 0, None] * table * scale[sides == 1])
    expected = np.vstack([left[:, :4], right[:4].T]) * values[:4]
    points = embed(network, 4, np.random.default_rng(0), 40, sides)
    assert points * np.sign((points * expected).sum(axis=0)) == pytest.approx(expected, abs=1e-8)
