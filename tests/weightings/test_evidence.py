import itertools
import math

import numpy as np
import pytest
from scipy.special import betaln, gammaln, logsumexp, softmax

import wgraph
from wgraph import Network, Partition, Prior, WeightRequest
from wgraph.core.fits.fit import make_fit
from wgraph.plugins.weightings import Bma, BmaRelabel, Icl, Map
from wgraph.plugins.weightings.relabel import log_relabellings

CLIQUES = Network.from_edges(
    [pair for nodes in (range(4), range(4, 8)) for pair in itertools.combinations(nodes, 2)]
)
HALVES = [0, 0, 0, 0, 1, 1, 1, 1]


def fit_of(memberships, network=CLIQUES):
    return make_fit(network, Partition(np.array(memberships, float)), Prior(), "given")


def hard(labels, q):
    return fit_of(np.eye(q)[labels])


def weigh(weighting, fits, network=CLIQUES):
    return weighting.weigh(WeightRequest(network=network, prior=Prior(), fits=fits, held_out=None))


def log_joint(network, labels, q):
    """log p(network, labels) under uniform priors, for each row of labels."""
    sizes = np.eye(q)[labels].sum(axis=1)
    total = gammaln(q) + gammaln(sizes + 1).sum(axis=1) - gammaln(network.n_nodes + q)
    first, second = np.triu_indices(network.n_nodes, 1)
    linked = network.links.contains(first, second)
    ends = np.sort([labels[:, first], labels[:, second]], axis=0)
    for low, high in itertools.combinations_with_replacement(range(q), 2):
        inside = (ends[0] == low) & (ends[1] == high)
        total += betaln(1 + (inside & linked).sum(axis=1), 1 + (inside & ~linked).sum(axis=1))
    return total


def test_map_and_bma_follow_the_bound():
    fits = [hard([0] * 8, 1), hard(HALVES, 2), hard(HALVES, 3)]
    assert weigh(Map(), fits).tolist() == [0, 1, 0]
    assert weigh(Bma(), fits) == pytest.approx(softmax([fit.elbo for fit in fits]))


@pytest.mark.parametrize("weighting", [Map(), Bma(), BmaRelabel(), Icl()])
def test_a_q_that_two_fitters_reach_counts_once(weighting):
    fits = [hard([0] * 8, 1), hard(HALVES, 2), hard(HALVES, 3)]
    worse = hard([0, 0, 0, 1, 1, 1, 1, 1], 3)
    together = weigh(weighting, [worse, *fits, hard(HALVES, 2)])
    assert together == pytest.approx([0, *weigh(weighting, fits), 0])


def test_relabelling_brings_the_bound_near_the_exact_evidence():
    fits = wgraph.fit(CLIQUES, q_max=4)
    raised = np.array([fit.elbo + log_relabellings(fit) for fit in fits])
    labellings = (np.array(list(itertools.product(range(q), repeat=8))) for q in range(1, 5))
    exact = [logsumexp(log_joint(CLIQUES, labels, q)) for q, labels in enumerate(labellings, 1)]
    assert exact == pytest.approx([-20.5980, -12.4773, -12.7237, -13.0821], abs=1e-4)
    assert raised == pytest.approx([-20.598, -12.478, -12.987, -13.591], abs=2e-3)
    assert weigh(BmaRelabel(), fits) == pytest.approx(softmax(raised))


@pytest.mark.parametrize(
    ("memberships", "modes"),
    [
        (np.eye(1)[[0] * 8], 1),
        (np.eye(6)[[0] * 8], 6),
        (np.eye(5)[HALVES], 5 * 4),
        (np.eye(3)[[0, 0, 0, 0, 1, 1, 1, 2]], 6),
        (np.full((8, 3), 1 / 3), 1),
        ([[1, 0, 0]] * 4 + [[0, 0.51, 0.49], [0, 0.49, 0.51]] * 2, 3),
    ],
)
def test_only_relabellings_that_differ_are_counted(memberships, modes):
    assert log_relabellings(fit_of(memberships)) == pytest.approx(math.log(modes))


def test_icl_picks_the_labels_with_the_highest_exact_probability():
    rng, choices = np.random.default_rng(0), set()
    for seed in range(10):
        network = wgraph.simulate("community", 12, rho=0.3, seed=seed)
        fits = [fit_of(rng.dirichlet([0.3] * q, 12), network) for q in (2, 2, 2, 3, 3)]
        best = np.argmax([log_joint(network, fit.labels[None], fit.q)[0] for fit in fits])
        assert weigh(Icl(), fits, network).tolist() == np.eye(5)[best].tolist()
        choices.add(best == weigh(Map(), fits, network).argmax())
    assert choices == {True, False}
