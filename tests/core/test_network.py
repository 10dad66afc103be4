import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wgraph import InputError, Network, Posterior, Prior, UsageError
from wgraph.core.fits.fit import Partition, make_fit
from wgraph.core.models.posterior import block_counts


def masked_network(seed, n=12):
    """A network with listed and grouped unobserved dyads, and the same as dense matrices."""
    rng = np.random.default_rng(seed)
    edges, listed = rng.integers(n, size=(30, 2)), rng.integers(n, size=(8, 2))
    network = Network.from_edges(edges, n_nodes=n, unobserved=listed)
    linked, observed = np.zeros((n, n), bool), ~np.eye(n, dtype=bool)
    linked[tuple(edges.T)] = linked[tuple(edges.T[::-1])] = True
    observed[tuple(listed.T)] = observed[tuple(listed.T[::-1])] = False
    for _ in range(2):
        groups, hidden = rng.integers(3, size=n), np.triu(rng.random((3, 3)) < 0.25)
        network = network.with_hidden_groups(groups, hidden | hidden.T)
        observed &= ~(hidden | hidden.T)[np.ix_(groups, groups)]
    return network, linked & observed, observed


def test_repeats_are_merged_loops_dropped_and_isolated_nodes_kept():
    network = Network.from_edges([[1, 0], [0, 1], [2, 2], [3, 1]], n_nodes=5)
    assert network.edges.tolist() == [[0, 1], [1, 3]]
    assert network.degrees.tolist() == [1, 2, 0, 1, 0]
    assert network.density == 0.2


@given(st.integers(0, 1000))
def test_unobserved_dyads_are_neither_edges_nor_non_edges(seed):
    network, linked, observed = masked_network(seed)
    assert np.array_equal(network.adjacency.toarray(), linked)
    assert network.n_observed == observed.sum() // 2
    nodes = np.arange(network.n_nodes)
    unobserved = ~observed & (nodes[:, None] != nodes)
    assert np.array_equal(network.is_unobserved(nodes[:, None], nodes), unobserved)
    memberships = np.random.default_rng(seed).dirichlet(np.ones(3), size=network.n_nodes)
    expected = np.zeros((2, 3, 3))
    for i, j in itertools.combinations(range(network.n_nodes), 2):
        both = np.outer(memberships[i], memberships[j])
        expected[int(not linked[i, j])] += observed[i, j] * (both + both.T - np.diag(np.diag(both)))
    assert np.array(block_counts(network, memberships)) == pytest.approx(expected, abs=1e-12)


def test_a_network_survives_pickling_and_stays_read_only():
    network = masked_network(0)[0]
    copy = pickle.loads(pickle.dumps(network))
    assert copy == network
    assert copy.fingerprint == network.fingerprint
    with pytest.raises(ValueError, match="read-only"):
        copy.adjacency.data[0] = 2
    copy.adjacency.data = 2 * copy.adjacency.data
    assert copy.adjacency.max() == 1


def test_the_fingerprint_follows_the_content_and_not_the_name():
    path = Network.from_edges([[0, 1], [1, 2]], name="first")
    assert path.fingerprint == Network.from_edges([[2, 1], [1, 0]], name="second").fingerprint
    others = [
        Network.from_edges([[0, 1], [0, 2]]),
        Network.from_edges([[0, 1], [1, 2]], n_nodes=4),
        Network.from_edges([[0, 1], [1, 2]], node_names="abc"),
        path.with_unobserved([[0, 2]]),
    ]
    assert len({network.fingerprint for network in (path, *others)}) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": [[0, 3]], "n_nodes": 3}, "between 0 and 2"),
        ({"edges": [[0.5, 1]]}, "integer indices"),
        ({"edges": [[0, 1]], "node_names": ["a", "a"]}, "same name"),
        ({"edges": [[0, 1]], "node_names": ["a", "b"], "n_nodes": 3}, "2 node names for 3"),
    ],
)
def test_bad_edges_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Network.from_edges(**arguments)


def test_a_fit_numbers_its_blocks_by_degree_and_keeps_rows_summing_to_one():
    star = Network.from_edges([[0, leaf] for leaf in range(1, 9)])
    memberships = np.array([[2 / 3, 1 / 3]] + [[0.01, 0.99]] * 8)
    fit = make_fit(star, Partition(memberships), Prior(), "mine")
    assert fit.labels.tolist() == [1] + [0] * 8
    assert fit.memberships.sum(axis=1).tolist() == [1] * 9
    assert fit.posterior.a == pytest.approx(1 + fit.memberships.sum(axis=0))


@pytest.mark.parametrize("eta", [[[1, 1]], [[1, 1], [1, -1]], [[1, 2], [3, 1]]])
def test_an_invalid_posterior_is_refused(eta):
    with pytest.raises(UsageError, match="posterior"):
        Posterior([1, 1], eta, np.ones((2, 2)))
