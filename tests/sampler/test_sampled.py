"""The weighting `sampled`, from the fit to graphons, predictions and the store."""

import itertools

import networkx as nx
import numpy as np
import pytest
from kind_samples import KINDS, from_means, two_groups
from scipy import integrate

import wgraph
from wgraph.core.fits.fit import mixture_of
from wgraph.core.graphons.graphon import midpoints

PLAIN = ("undirected", "binary")
BRIEF = "sampler:sweeps=768"  # the first round of the default


def sampled(network, **options):
    return wgraph.analyze(network, **{"weightings": "sampled", "estimators": (), **options})


@pytest.fixture(scope="module", params=KINDS, ids="-".join)
def analysis(request):
    return sampled(two_groups(request.param, 30, masked=True), effort="quick", estimators=None)


@pytest.mark.slow
def test_jobs_do_not_change_the_result(analysis):
    again = sampled(analysis.network, effort="quick", estimators=None, jobs=1)
    assert again.fits == analysis.fits and again.motif_results == analysis.motif_results
    assert "calibrated" in analysis.settings.estimators


def test_a_reloaded_run_gives_the_same_answers(analysis, tmp_path):
    with wgraph.Store(tmp_path / "s.db") as store:
        loaded = store.load(store.save(analysis))
    assert loaded == analysis and wgraph.predict(loaded).equals(wgraph.predict(analysis))
    assert loaded.graphon().sd(0.2, 0.7) == analysis.graphon().sd(0.2, 0.7)


def test_predictions_equal_a_simulation_from_the_draws(analysis):
    network, rng = analysis.network, np.random.default_rng(0)
    pairs = network.dyads()
    pairs = pairs[network.is_unobserved(*pairs.T[::-1])][::5]  # no reverse arc bears on these
    (i, j), rates = pairs.T, []
    for draws, _ in mixture_of(analysis.fits, analysis.fit_weights["sampled"]).drawn:
        for s, (labels, activities) in enumerate(zip(draws.labels, draws.activities, strict=True)):
            cells = s, labels[i], labels[j]
            omega = rng.gamma(draws.shapes[cells], 1 / draws.rates[cells], (200, len(i)))
            rates.append(activities[0, i] * activities[-1, j] * omega)
    rates = np.concatenate(rates)
    found = wgraph.predict(analysis, np.array(network.node_names)[pairs].tolist())
    chances = -np.expm1(-rates)
    np.testing.assert_allclose(found["probability"], chances.mean(axis=0), atol=0.004)
    for column, level in (("low", 0.025), ("high", 0.975)):
        np.testing.assert_allclose(
            (chances <= found[column].values).mean(axis=0), level, atol=0.008
        )
    if network.values is not None:
        np.testing.assert_allclose(found["expected"], rates.mean(axis=0), rtol=0.03)


def test_the_top_links_are_those_of_scoring_every_pair(analysis):
    every = np.array(analysis.network.node_names)[analysis.network.dyads()].tolist()
    scored = wgraph.predict(analysis, every).query("status != 'edge'")["probability"]
    np.testing.assert_allclose(wgraph.predict(analysis, top=9)["probability"], scored.nlargest(9))


@pytest.mark.slow
def test_the_graphons_law_is_consistent(analysis):
    graphon = analysis.graphon()
    x = np.linspace(*graphon.quantile([1e-5, 1 - 1e-5], 0.3, 0.8), 4001)
    cdf = graphon.cdf(x, 0.3, 0.8)
    mean = x[0] + integrate.trapezoid(1 - cdf, x)
    assert graphon.mean(0.3, 0.8) == pytest.approx(mean, rel=2e-3)
    square = x[0] ** 2 + integrate.trapezoid(2 * x * (1 - cdf), x)
    assert graphon.sd(0.3, 0.8) == pytest.approx((square - mean**2) ** 0.5, rel=0.01)
    density = integrate.trapezoid(graphon.pdf(x[400:], 0.3, 0.8), x[400:])
    assert density == pytest.approx(1 - cdf[400], abs=0.01)


@pytest.mark.slow
def test_every_picture_and_the_report_are_made(analysis, cli, tmp_path):
    with wgraph.Store("wgraph.db") as store:
        store.save(analysis)
    assert cli("report", "1", "-o", "r.html").status == cli("export", "1").status == 0
    assert "consensus" in (tmp_path / "r.html").read_text("utf-8")
    assert "R-hat" in cli("show", "1").out


def test_a_flat_graphon_stays_flat():
    analysis = sampled(wgraph.simulate("product", 200, rho=0.05, lam=1))
    assert analysis.sampling.q_posterior[1] > 0.9 and analysis.sampling.degree_correction < 0.1
    assert np.ptp(analysis.graphon().mean([0.05, 0.95], [0.05, 0.95])) < 0.004


@pytest.mark.parametrize("fitter", [BRIEF, f"{BRIEF},degrees=true"])
@pytest.mark.slow
def test_an_additive_graphon_is_not_taken_for_a_product(fitter):
    """Plain blocks draw it as a staircase, and corrected draws need the smooth factor."""

    def truth(u, v):
        return 0.15 * (u + v)

    analysis, u = sampled(wgraph.simulate(truth, 400, seed=3), fitters=fitter), midpoints(12)
    graphon = analysis.graphon()
    (low, across), (_, high) = graphon.mean(u[[1, -2], None], u[[1, -2]])
    assert low * high / across**2 < 0.7  # 1 for a product, and 0.44 in truth
    assert np.mean(np.abs(graphon.cdf(truth(u[:, None], u), u[:, None], u) - 0.5) < 0.475) > 0.85


def test_communities_of_one_degree_are_not_blurred():
    network = wgraph.simulate("community", 240, rho=0.08, communities=4, mixing=0.2)
    u = midpoints(4)
    means = sampled(network).graphon().mean(u[:, None] - 0.02, u + 0.02)
    assert means.diagonal().min() > 3 * means[~np.eye(4, dtype=bool)].max()


@pytest.mark.parametrize("weighting", ["bma", "sampled"])
@pytest.mark.parametrize(
    ("kind", "means"),
    [
        (("directed", "binary"), [[0.15, 0.28], [0.02, 0.15]]),  # they differ only in direction
        (("directed", "binary"), [[0.15, 0.28, 0.02], [0.02, 0.15, 0.28], [0.28, 0.02, 0.15]]),
        (("undirected", "counts"), [[7, 4], [4, 7]]),  # and these only in their counts
        (("directed", "counts"), [[1, 2], [0.5, 1]]),
        (("bipartite", "binary"), [[0.6, 0.05], [0.05, 0.6]]),
        (("bipartite", "counts"), [[7, 3], [3, 7]]),
    ],
)
@pytest.mark.slow
def test_planted_blocks_are_recovered(kind, means, weighting):
    blocks, sides = np.arange(100) % len(means), np.arange(100) // 60
    network = from_means(kind, np.array(means)[np.ix_(blocks, blocks)], sides)
    options = {"fitters": BRIEF} if weighting == "sampled" else {}
    analysis = sampled(network, weightings=weighting, prior="empirical", **options)
    truth, found = blocks + 3 * sides * (kind[0] == "bipartite"), analysis.best_fit().labels
    same = [(truth[i] == truth[j]) == (found[i] == found[j]) for i, j in _pairs(100)]
    assert np.mean(same) > 0.96


def _pairs(n):
    return itertools.combinations(range(n), 2)


@pytest.mark.parametrize("weighting", ["bma", "sampled"])
@pytest.mark.parametrize("shape", [0.4, None])
@pytest.mark.slow
def test_overdispersed_counts_get_a_warning(weighting, shape):
    rng = np.random.default_rng(0)
    means = 4 * (rng.gamma(shape, 1 / shape, (50, 50)) if shape else np.ones((50, 50)))
    network = from_means(("undirected", "counts"), means)
    warnings = wgraph.analyze(network, weightings=weighting, estimators=()).warnings
    assert any("Poisson" in warning for warning in warnings) == bool(shape)


@pytest.mark.slow
def test_common_neighbours_help_where_triangles_are_many():
    network = wgraph.read_network(nx.powerlaw_cluster_graph(150, 4, 0.9, 0))
    hidden = network.dyads()[::7]
    analysis = sampled(network.with_unobserved(hidden), fitters=BRIEF)
    is_edge = network.links.contains(*hidden.T)
    losses = []
    for blended in (False, True):
        chances = wgraph.predict(analysis, hidden.tolist(), common_neighbours=blended)[
            "probability"
        ]
        losses.append(-np.log(np.where(is_edge, chances, 1 - chances)).mean())
    assert losses[1] < 0.95 * losses[0]


@pytest.mark.parametrize("returned", [0.0, 0.8])
@pytest.mark.slow
def test_an_arc_is_predicted_from_its_reverse_if_arcs_are_returned(returned):
    rng = np.random.default_rng(0)
    arcs = rng.random((150, 150)) < 0.06
    copied = np.tril(rng.random(arcs.shape) < returned, -1)
    network = wgraph.Network.from_edges(np.argwhere(np.where(copied, arcs.T, arcs)), directed=True)
    hidden = network.edges[::10, ::-1]
    training = network.with_unobserved(hidden)
    hidden = hidden[training.links.contains(*hidden.T[::-1])]
    chances = wgraph.predict(sampled(training, fitters=BRIEF), hidden.tolist())["probability"]
    assert chances.mean() == pytest.approx(returned + (1 - returned) * 0.06, abs=0.05)
