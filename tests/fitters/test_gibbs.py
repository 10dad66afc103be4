import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import softmax

import wgraph
from wgraph.core.fits.fit import Partition, make_fit
from wgraph.core.fits.mixing import effective_samples, split_r_hat
from wgraph.plugins.fitters.gibbs import Gibbs, chain


@pytest.mark.parametrize("table_size", [2**10, 1], ids=["tables", "log-gamma"])
def test_samples_follow_the_enumerated_posterior(table_size, monkeypatch):
    monkeypatch.setattr(chain, "_TABLE_SIZE", table_size)
    network = wgraph.Network.from_edges(
        [[0, 1], [1, 2], [0, 2], [3, 4], [2, 3]], unobserved=[[1, 4]]
    ).with_hidden_groups(np.array([0, 1, 1, 2, 1]), np.fliplr(np.diag([True, False, True])))
    prior, labellings = wgraph.Prior(0.7, 0.4, 0.6), list(itertools.product(range(2), repeat=5))
    exact = softmax(
        [make_fit(network, Partition.from_labels(z, 2), prior, "").elbo for z in labellings]
    )
    seen = Counter()
    monkeypatch.setattr(chain.GibbsChain, "_record", lambda self: seen.update([tuple(self.labels)]))
    sampler = chain.GibbsChain(
        network, prior, np.zeros(5, int), 2, 60_000, np.random.default_rng(0)
    )
    while sampler.advance() < 1:
        pass
    assert [seen[z] / seen.total() for z in labellings] == pytest.approx(exact, abs=0.012)


def test_label_switching_does_not_blur_the_blocks():
    """Two 4-cliques trade labels now and then, so a plain average would give every node 1/3."""
    graph = nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4))
    fit = wgraph.fit(graph, q_max=3, fitters=Gibbs(sweeps=1500))[2]
    assert fit.diagnostics["relabelled"] > 0.02
    assert fit.memberships.max(axis=1).min() > 0.8
    assert len(set(fit.labels[:4])) == len(set(fit.labels[4:])) == 1 < fit.n_occupied


def test_planted_blocks_are_found_whatever_the_thread_count():
    graph = nx.planted_partition_graph(3, 25, 0.5, 0.03, seed=1)
    fits = wgraph.fit(graph, q_max=4, fitters="gibbs", jobs=2)
    best = max(fits, key=lambda fit: fit.elbo)
    assert best.converged
    assert sorted(best.labels.reshape(3, 25).tolist()) == [[block] * 25 for block in range(3)]
    assert fits == wgraph.fit(graph, q_max=4, fitters="gibbs", jobs=1)


def test_mixing_measures_agree_with_an_autoregression():
    noise = np.random.default_rng(0).standard_normal((2, 20_000))
    traces = lfilter([1], [1, -0.8], noise)
    assert effective_samples(traces[0]) == pytest.approx(20_000 * 0.2 / 1.8, rel=0.15)
    assert split_r_hat(traces) == pytest.approx(1, abs=0.01)
    assert split_r_hat(traces + np.array([[0], [5]])) > 1.5
    assert split_r_hat(np.ones((2, 10))) == 1


def test_too_few_sweeps_are_refused():
    with pytest.raises(wgraph.UsageError, match="sweeps at least 16"):
        wgraph.fit("example:karate", fitters="gibbs:sweeps=3")
