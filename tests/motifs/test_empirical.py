import numpy as np
import pytest

from wgraph.core.interfaces import MotifRequest
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.counting.counts import count
from wgraph.core.motifs.motif import parse_motifs
from wgraph.core.motifs.significance import tabulate
from wgraph.core.networks.network import Network
from wgraph.plugins.estimators.empirical import Empirical

MOTIFS = parse_motifs("edge,path3,triangle,cycle4")


def sample(graphon, n_nodes, rng):
    u = rng.random(n_nodes)
    present = rng.random((n_nodes, n_nodes)) < graphon(u[:, None], u)
    return Network.from_edges(np.argwhere(np.triu(present, 1)), n_nodes=n_nodes)


def request_for(network, motifs=MOTIFS, **fields):
    return MotifRequest(
        network=network,
        prior=Prior(),
        fits=(),
        weights=np.ones(0),
        motifs=motifs,
        observed=count(network, motifs),
        **{"effort": "quick", **fields},
    )


@pytest.mark.parametrize(
    "graphon",
    [lambda u, v: 0.06, lambda u, v: 0.5 * u * v],
    ids=["sparse and flat, where the jackknife is 1.4 times too wide", "uneven degrees"],
)
def test_the_sd_is_that_of_the_count_over_new_graphs(graphon):
    rng = np.random.default_rng(0)
    counts = [list(count(sample(graphon, 120, rng), MOTIFS).values()) for _ in range(500)]
    sds = [
        [e.sd for e in Empirical().estimate(request_for(sample(graphon, 120, rng), seed=seed))]
        for seed in range(16)
    ]
    assert np.sqrt(np.mean(np.square(sds), axis=0)) == pytest.approx(np.std(counts, 0), rel=0.2)


def test_the_stated_error_is_the_spread_over_seeds():
    network = sample(lambda u, v: 0.5 * u * v, 80, np.random.default_rng(1))
    runs = [Empirical().estimate(request_for(network, MOTIFS[:1], seed=s))[0] for s in range(24)]
    spread = np.std([estimate.sd for estimate in runs], ddof=1)
    assert np.mean([estimate.sd_error for estimate in runs]) == pytest.approx(spread, rel=0.4)


def test_it_gives_the_observed_frequency_and_no_test():
    network = sample(lambda u, v: 0.3, 30, np.random.default_rng(2))
    request = request_for(network)
    estimates = Empirical().estimate(request)
    edge, *_ = rows = tabulate(network, MOTIFS, request.observed, estimates, "w", "empirical")
    assert edge.probability == pytest.approx(network.density)
    assert all(r.expected == r.observed and r.z is None and r.p_value is None for r in rows)


def test_a_second_weighting_costs_nothing():
    network, cache, steps = sample(lambda u, v: 0.3, 30, np.random.default_rng(3)), {}, []
    first = Empirical().estimate(request_for(network, cache=cache))
    assert Empirical().estimate(request_for(network, cache=cache, progress=steps.append)) == first
    assert not steps


def test_no_sd_is_claimed_where_resampling_cannot_tell():
    path = Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)])
    motifs = parse_motifs(["triangle", "path4", "0-1,1-2,2-3,3-4,4-5"])
    absent, too_large, uncounted = Empirical().estimate(request_for(path, motifs))
    assert (absent.expected, absent.sd) == (0, None)
    assert (too_large.expected, too_large.sd) == (3, None)
    assert uncounted.expected is None
