import itertools

import pytest

from wgraph import Network, Prior, UsageError, simulate
from wgraph.core.models.prior import prior_spelling, resolve_prior

PATH = Network.from_edges([(0, 1), (1, 2)])


def resolved(prior, network=PATH):
    return resolve_prior(prior_spelling(prior), network)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("uniform", Prior(1, 1, 1)),
        (" Jeffreys ", Prior(0.5, 0.5, 0.5)),
        ("a=2, eta=0.1, zeta=3", Prior(2, 0.1, 3)),
        ("zeta=9", Prior(1, 1, 9)),
        ("2,0.1,3", Prior(2, 0.1, 3)),
        (Prior(1 / 3, 1e-6, 1e9), Prior(1 / 3, 1e-6, 1e9)),
    ],
)
def test_spellings(given, expected):
    assert resolved(given) == expected
    assert prior_spelling(prior_spelling(given)) == prior_spelling(given)


def test_equal_values_have_one_spelling():
    assert (
        prior_spelling("1,2,3")
        == prior_spelling("zeta=3.0,eta=2")
        == prior_spelling(Prior(1, 2, 3))
    )


@pytest.mark.parametrize("given", ["", "flat", "1,2", "a=1,a=2", "b=1", "a=x", "a=1=2", "a=1,2,3"])
def test_an_unknown_spelling_lists_the_known_ones(given):
    with pytest.raises(UsageError, match="uniform, jeffreys, empirical"):
        prior_spelling(given)


@pytest.mark.parametrize("given", ["eta=0", "eta=-1", "eta=nan", "eta=inf", "eta=1e12"])
def test_an_impossible_value_is_named(given):
    with pytest.raises(UsageError, match="eta must lie between"):
        prior_spelling(given)


@pytest.mark.parametrize("rho", [0.01, 0.5, 0.97])
def test_the_empirical_prior_is_weak_and_centred_on_the_density(rho):
    network = simulate("product", 300, rho=rho, lam=1)
    prior = resolved("empirical", network)
    assert prior.eta / (prior.eta + prior.zeta) == pytest.approx(network.density, rel=0.005)
    assert min(prior.eta, prior.zeta) <= 1


def test_the_empirical_prior_leaves_out_unobserved_dyads():
    clique = Network.from_edges(list(itertools.combinations(range(20), 2)), n_nodes=30)
    apart = list(itertools.product(range(20), range(20, 30)))
    prior = resolved("empirical", clique.with_unobserved(apart))
    assert prior.eta / (prior.eta + prior.zeta) == pytest.approx(190 / 235, abs=0.005)


def test_the_empirical_prior_is_proper_for_empty_and_complete_graphs():
    empty = resolved("empirical", Network.from_edges([], n_nodes=100_000))
    complete = resolved("empirical", Network.from_edges(list(itertools.combinations(range(9), 2))))
    assert 0 < empty.eta < 1e-8 * empty.zeta
    assert 0 < complete.zeta < 0.05 * complete.eta
