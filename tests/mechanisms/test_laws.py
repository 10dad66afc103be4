"""The laws of mechanisms and of bursts, against dense formulas, quadrature and simulation."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

from wgraph import Network
from wgraph.core.fits import bursts
from wgraph.core.fits.origins import Origins, unmasked, with_mechanisms
from wgraph.core.fits.slots import slot_pairs
from wgraph.plugins.fitters.sampler.bursts import draw_tables

NODES = 9
OTHERS = ~np.eye(NODES, dtype=bool)


def one_draw(directed, seed=0):
    """Origins, and the same as dense matrices: the primary edges, and the rates of the rest."""
    rng = np.random.default_rng(seed)

    def drawn(chances):
        found = (rng.random((NODES, NODES)) < chances) * OTHERS
        return found if directed else np.triu(found) | np.triu(found).T

    def rates(primary):
        return primary @ np.diag(closers) @ primary + reply * primary.T

    closers, reply = rng.gamma(2, 0.2, NODES).astype(np.float32).astype(float), 0.6 * directed
    primary = drawn(0.3) * 1
    edges = np.argwhere(primary | drawn(-np.expm1(-rates(primary))))
    hidden = np.argwhere(drawn(0.2))
    network = Network.from_edges(edges, n_nodes=NODES, directed=directed, unobserved=hidden)
    seen, unseen = np.split(primary[tuple(slot_pairs(network).T)], [network.n_edges])
    places = np.flatnonzero(unseen)[:, None] * [0, 1]
    return Origins([1 - seen], places, [closers], [reply], network), primary, rates


@pytest.mark.parametrize(("directed", "seed"), list(itertools.product([False, True], range(3))))
def test_a_pairs_chance_is_the_models_given_all_other_pairs(directed, seed):
    origins, primary, rates = one_draw(directed, seed)
    network, chance = origins.network, 0.2
    linked, dyads = network.adjacency.toarray() > 0, network.dyads()
    observed = dyads[~network.is_unobserved(*dyads.T)]

    def likelihood(pair, is_primary):
        own = primary.copy()
        own[pair] = is_primary
        own[pair[::-1]] = own[pair[::-1]] if directed else is_primary
        missed = np.exp(-rates(own)) * (1 - own)
        others = observed[(observed != pair).any(axis=1)]
        return np.where(linked, 1 - missed, missed)[tuple(others.T)].prod()

    wanted = []
    for pair in map(tuple, dyads):
        on, off = chance * likelihood(pair, 1), (1 - chance) * likelihood(pair, 0)
        wanted.append((on - off * np.expm1(-rates(primary)[pair])) / (on + off))
    for ends in (dyads.T, *[dyads.T[::-1]] * (not directed)):
        found = with_mechanisms(chance, origins.terms(*ends))[0]
        assert found == pytest.approx(wanted, abs=1e-7)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.slow
def test_replicates_add_edges_at_the_mechanisms_rates(directed):
    (origins, primary, rates), rng = one_draw(directed), np.random.default_rng(1)
    network, start, size = origins.network, unmasked(origins.network, np.argwhere(primary)), 500
    chances = np.where(primary, 1, -np.expm1(-rates(primary))) * OTHERS
    chances *= ~network.is_unobserved(*np.indices(primary.shape))
    free = [origins.completed(0, start, rng).adjacency.toarray() for _ in range(size)]
    assert np.abs(np.mean(free, axis=0) - chances).max() < 0.09

    # Stopping at the number of edges is nearly the same as being given it.
    held = [origins.filled(0, origins.primary(0), rng) for _ in range(size)]
    assert {each.n_edges for each in held} == {network.n_edges}
    listed = chances[tuple(network.dyads().T)]
    many = rng.random((200_000, len(listed))) < listed
    wanted = many[many.sum(axis=1) == network.n_edges].mean(axis=0)
    found = np.mean([each.links.contains(*network.dyads().T) for each in held], axis=0)
    assert np.abs(found - wanted).max() < 0.1


@pytest.mark.parametrize(("shape", "scale"), [(0.4, 0.3), (3.0, 1.0), (200.0, 0.1)])
def test_a_counts_chance_is_negative_binomial_over_omega(shape, scale):
    counts, dispersion, law = np.array([0.0, 1, 4, 20]), 3.0, stats.gamma(shape, scale=scale)

    def exact(count):
        def given(level):
            return stats.nbinom.pmf(count, law.ppf(level) / np.log(dispersion), 1 / dispersion)

        levels = (np.arange(200_000) + 0.5) / 200_000
        return integrate.trapezoid(given(levels), levels)

    tables = np.full((2, 300, len(counts)), [[[shape]], [[scale]]])
    found = np.exp(bursts.log_chances(*tables, np.full(300, dispersion), counts)).mean(axis=0)
    assert found == pytest.approx(list(map(exact, counts)), rel=0.05)


@pytest.mark.parametrize("rate", [0.7, 3000.0])
def test_bursts_add_up_to_counts_of_the_stated_dispersion(rate):
    rng = np.random.default_rng(0)
    counts = bursts.summed(rng.poisson(rate, 40_000), 5.0, rng)
    assert counts.mean() == pytest.approx(rate * bursts.burst_size(5.0), rel=0.03)
    assert counts.var() / counts.mean() == pytest.approx(5.0, rel=0.06)


@pytest.mark.parametrize(("count", "shape"), [(1, 2.0), (30, 1.5), (50_000, 4000.0)])
def test_the_bursts_in_a_count_are_the_tables_of_a_chinese_restaurant(count, shape):
    rng, chances = np.random.default_rng(0), shape / (shape + np.arange(count))
    tables = np.array([draw_tables(count, shape, rng) for _ in range(1500)])
    variance = chances @ (1 - chances)
    assert tables.mean() == pytest.approx(chances.sum(), abs=4 * np.sqrt(variance / len(tables)))
    assert tables.var() == pytest.approx(variance, rel=0.15)
