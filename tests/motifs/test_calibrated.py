"""The calibrated test: its nulls have the laws that they claim, as enumeration shows."""

import itertools
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from kind_samples import KINDS, two_groups
from scipy import stats

import wgraph
from wgraph import Network
from wgraph.core.networks.covariates import Covariate
from wgraph.plugins.estimators.calibrated import redraws
from wgraph.plugins.estimators.calibrated.odds import BEND_WIDTH, model_odds, uniform_odds
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.tilts import Tilts
from wgraph.plugins.estimators.calibrated.variates import new_stream
from wgraph.plugins.estimators.calibrated.verdict import judge

RING = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (0, 2)]
CASES = {
    "one block": (Network.from_edges(RING[:4], n_nodes=5), [0] * 5),
    "blocks": (Network.from_edges([(0, 1), (2, 3), (0, 4), (1, 5), (2, 4)]), [0, 0, 0, 0, 1, 1]),
    "unobserved": (Network.from_edges(RING[:5], unobserved=[(0, 3)]), [0, 0, 0, 0, 0, 1]),
    "cycle": (Network.from_edges([(0, 1), (1, 2), (2, 0)], directed=True), [0] * 3),
    "mutual": (
        Network.from_edges([(0, 1), (1, 0), (2, 3), (3, 4), (1, 2)], directed=True),
        [0] * 5,
    ),
    "two-mode": (
        Network.from_edges([(0, 3), (0, 4), (1, 4), (2, 5), (1, 6)], sides=[0, 0, 0, 1, 1, 1, 1]),
        [0, 0, 0, 1, 1, 1, 2],
    ),
}


def kept(network, edges, labels, degrees):
    """What a null holds fixed: ties by pair of blocks and kind, and perhaps each node's ends."""
    arcs = set(edges) if network.directed else {*edges, *((j, i) for i, j in edges)}
    marks = [(labels[i], labels[j], (j, i) in arcs) for i, j in arcs]
    ends = [(k, pair[k], pair[::-1] in arcs) for pair in arcs for k in (0, 1)]
    return Counter(marks), Counter(ends * degrees)


def null_set(network, labels, degrees):
    dyads = [
        pair for pair in map(tuple, network.dyads().tolist()) if not network.is_unobserved(*pair)
    ]
    own = kept(network, list(map(tuple, network.edges.tolist())), labels, degrees)
    graphs = itertools.combinations(dyads, network.n_edges)
    return [edges for edges in graphs if kept(network, edges, labels, degrees) == own]


@pytest.mark.parametrize("degrees", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_redraws_are_uniform_over_their_set(case, degrees):
    network, labels = CASES[case]
    every = null_set(network, labels, degrees)
    ties, labels = Ties.of(network), np.array(labels, np.int32)
    graphs = redraws.scattered(ties, labels, new_stream(1))
    if degrees:
        graphs = redraws.moved(
            ties, uniform_odds(Tilts.of(ties, False), labels), True, new_stream(1)
        )
    assert_drawn(graphs, every, np.ones(len(every)))


def assert_drawn(graphs, every, weights):
    drawn = itertools.islice(graphs, max(12 * len(every), 1500))
    seen = Counter(tuple(map(tuple, links.pairs().tolist())) for links in drawn)
    assert len(every) > 1 and set(seen) <= set(every)
    counts, expected = np.array([seen[x] for x in every]), weights / weights.sum() * seen.total()
    pools = np.minimum(np.cumsum(np.sort(expected)) // 20, seen.total() // 20 - 1)
    pools, order = np.unique(pools, return_inverse=True)[1], np.argsort(expected)
    pooled = (np.bincount(pools, values[order]) for values in (counts, expected))
    assert stats.chisquare(*pooled).pvalue > 0.001


@pytest.mark.parametrize("case", CASES)
def test_weighted_swaps_draw_from_the_model_given_degrees_and_totals(case):
    (network, labels), rng = CASES[case], np.random.default_rng(0)
    ties, q, every = Ties.of(network), max(labels) + 1, null_set(network, labels, True)
    activities, rates = (
        rng.uniform(0.2, 2.2, (len(labels), ties.n_roles)),
        rng.uniform(0.5, 1, (3, q, q)),
    )
    rates = np.array([rates[0] + rates[0].T, rates[1], rates[1].T])[: ties.n_roles].copy()

    def chance(edges):
        """Of the whole graph, over every pair, as the model's own definition has it."""
        arcs, total = set(edges) if network.directed else {*edges, *(x[::-1] for x in edges)}, 1.0
        bend = 0.0
        for i, j in itertools.combinations(range(len(labels)), 2):
            own = [
                activities[i, r] * activities[j, -r % 3] * rates[r, labels[i], labels[j]]
                for r in range(ties.n_roles)
            ]
            role = {(1, 1): 0, (1, 0): 1, (0, 1): 2}.get(((i, j) in arcs, (j, i) in arcs))
            rate = sum(own)
            total *= np.exp(-rate) if role is None else own[role] / rate * -np.expm1(-rate)
            bend += 0 if role is None else np.log(np.expm1(rate) / rate)
        return total, bend

    odds = model_odds(Tilts.of(ties, False), np.array(labels), activities, rates, np.empty(0), rng)
    weights, bends = np.transpose(list(map(chance, every)))
    centre = chance(list(map(tuple, network.edges.tolist())))[1] - odds.bend[0]
    weights *= stats.norm.pdf(bends, centre, BEND_WIDTH)
    assert_drawn(redraws.moved(ties, odds, True, new_stream(2)), every, weights)


@pytest.mark.parametrize("degrees", [False, True])
@pytest.mark.parametrize("kind", ["same", "difference", "dyad"])
def test_covariates_tilt_the_redraws_and_their_totals_are_held(kind, degrees):
    network, rng = (
        Network.from_edges([(0, 1), (2, 3), (3, 4), (1, 4)], n_nodes=5),
        np.random.default_rng(0),
    )
    covariate = Covariate("x", kind, np.array([0.0, 0, 1, 1, 2]))
    if kind == "dyad":
        covariate = Covariate("x", kind, rng.normal(size=10), network.dyads())
    network, labels = replace(network, covariates=(covariate,)), np.zeros(5, np.int32)
    ties, every = Ties.of(network), null_set(network, labels, degrees)
    tilts, effect = Tilts.of(ties, True), np.array([0.9])
    odds = model_odds(tilts, labels, np.ones((5, 1)), np.full((1, 1, 1), 0.7), effect, rng)
    centre = covariate.at(*network.edges.T).sum() - odds.strays[0, 0, 0]
    mean_boost = np.exp(effect * covariate.at(*network.dyads().T)).mean()
    values = np.array([covariate.at(*np.transpose(edges)) for edges in every])
    rates = 0.7 * np.exp(effect * np.array([covariate.at(*network.edges.T), *values])) / mean_boost
    own, *bends = np.log(np.expm1(rates) / rates).sum(axis=1)
    weights = np.expm1(rates[1:]).prod(axis=1)
    weights *= stats.norm.pdf(bends, own - odds.bend[0], BEND_WIDTH)
    weights *= stats.norm.pdf(values.sum(axis=1), centre, tilts.widths)
    assert_drawn(redraws.moved(ties, odds, degrees, new_stream(3)), every, weights)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.slow
def test_triangles_that_a_covariate_causes_are_no_surprise(directed):
    rng, teams = np.random.default_rng(3), np.arange(120) // 4
    drawn = np.triu(rng.random((120, 120)) < np.where(teams[:, None] == teams, 0.7, 0.04), 1)
    both = np.argwhere(drawn | (drawn & (rng.random(drawn.shape) < 0.6)).T * directed)
    network = Network.from_edges(both, n_nodes=120, directed=directed)
    network = replace(network, covariates=(Covariate("team", "same", teams),))
    motif = "feedforward" if directed else "triangle"
    every = ["calibrated", "calibrated:degrees=true", "calibrated:blocks=false,degrees=true"]
    found = results(network, every, motifs=motif).set_index("estimator").loc[every]
    assert (found["z"][:2].abs() < 2.5).all() and found["z"].iloc[2] > 5
    assert ["covariates" in (note or "") for note in found["note"]] == [False, False, True]


def results(network, estimator, **options):
    options = {"weightings": "sampled", "effort": "quick", **options}
    return wgraph.analyze(network, estimators=estimator, **options).motifs.set_index("motif")


def test_the_configuration_model_matches_enumeration():
    network = Network.from_edges([*RING, (3, 5), (1, 3)])
    counts = np.array(
        [
            sum(nx.triangles(nx.Graph(edges)).values()) / 3
            for edges in null_set(network, [0] * 6, True)
        ]
    )
    found = results(network, "calibrated:degrees=true,blocks=false,redraws=8000").loc["triangle"]
    assert found["expected"] == pytest.approx(counts.mean(), abs=0.04)
    assert found["sd"] == pytest.approx(counts.std(), rel=0.06)
    assert found["p_value"] == pytest.approx(min(2 * np.mean(counts >= 3), 1), abs=0.05)


@pytest.mark.parametrize("degrees", [False, True])
def test_fixed_motifs_have_no_z(degrees):
    found = results("example:karate", f"calibrated:degrees={degrees}")
    fixed = found[found["fixed"]]
    assert set(fixed.index) == ({"edge", "path3", "star4"} if degrees else {"edge"})
    assert fixed["z"].isna().all() and (fixed["expected"] == fixed["observed"]).all()
    tested = found[~found["fixed"]]
    assert (tested["p_adjusted"] >= tested["p_value"]).all() and tested["p_error"].notna().all()


def test_a_rare_motif_gets_a_rank_and_no_normal_tail():
    counts = np.random.default_rng(0).poisson(0.02, (16, 25))
    verdict = judge(1, counts - 1.0)
    assert verdict.p_value == pytest.approx(2 * (np.count_nonzero(counts) + 1) / 401)
    assert judge(3, counts - 3.0).p_value == pytest.approx(2 / 401)


def test_p_values_are_uniform_when_labels_add_variance():
    rng, found = np.random.default_rng(0), []
    for _ in range(400):  # the count's mean given the labels is normal, and seen with noise
        observed = round(1000 + rng.normal(0, 20) + rng.normal(0, 30))
        means = 1000 + (observed - 1000) * 4 / 13 + rng.normal(0, (400 * 9 / 13) ** 0.5, (20, 1))
        found.append(judge(observed, np.rint(rng.normal(means, 30, (20, 20))) - observed).p_value)
    assert 0.025 < np.mean(np.array(found) < 0.05) < 0.085


def test_the_excess_is_found_where_it_was_planted():
    graph = nx.gnp_random_graph(150, 0.04, 1)
    graph.add_edges_from(itertools.combinations(range(7), 2))
    analysis = wgraph.analyze(
        graph, estimators="calibrated:blocks=false", motifs="triangle", q_max=1
    )
    places = analysis.motif_excess.query("weighting == 'bma'").dropna(subset="node")
    assert analysis.motif_results[0].p_adjusted < 0.01
    assert set(places["node"][:7]) == set("0123456")


def test_it_says_where_labels_were_not_sampled():
    for weighting, says in (("bma", True), ("sampled", False)):
        note = results("example:karate", "calibrated", weightings=weighting).loc["paw", "note"]
        assert ("not sampled" in (note or "")) == says


@pytest.mark.parametrize("weighting", ["bma", "sampled"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_estimators_agree_on_a_true_model_of_every_kind(kind, weighting):
    options = {"weightings": weighting, "prior": "empirical", "q_max": 4}
    every = ["calibrated", "conditional", "posterior"]
    found = results(two_groups(kind, 60), every, **options).reset_index()
    common = found[found["observed"] > 2000]
    np.testing.assert_allclose(common["expected"], common["observed"].astype(float), rtol=0.3)
    assert (found["p_adjusted"].dropna() > 0.005).all()
    assert (found["probability"].dropna() <= 1).all()


def test_the_feed_forward_loop_and_the_bifan_stand_out_in_e_coli(reference):
    network = wgraph.read_network(reference / "corpus" / "ecoli_transcription.tsv", directed=True)
    options = {"motifs": ["feedforward", "bifan"], "weightings": "map", "q_max": 1}
    assert (results(network, "calibrated:degrees=true,blocks=false", **options)["z"] > 5).all()


def test_the_stated_error_covers_the_scatter_of_p():
    for shift, of_labels in ((1.0, 0.0), (2.9, 0.0), (1.5, 0.6), (3.0, 0.5), (4.0, 0.0)):
        rng, found = np.random.default_rng(0), []
        for _ in range(60):
            means = rng.normal(-shift, of_labels, (64, 1))
            found.append(judge(5000, np.rint(50 * rng.normal(means, 1, (64, 10)))))
        stated = np.sqrt(np.mean([verdict.p_error**2 for verdict in found]))
        assert np.std([verdict.p_value for verdict in found]) < 1.3 * stated
        assert stated < 0.06


def test_chains_that_disagree_widen_the_error():
    rng = np.random.default_rng(0)
    gaps = np.rint(rng.normal(-100, 50, (64, 10)))
    apart = gaps + np.repeat([-40, 30, 0, 10], 16)[:, None]
    assert judge(5000, apart).p_error > 3 * judge(5000, gaps).p_error


@pytest.mark.slow
def test_hubs_that_meet_as_chung_and_lu_have_them_are_no_surprise():
    """Their link is not the model's. Weights alone leave a mean z near 2."""
    blocks, scores = np.arange(200) % 4, []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        activities = np.minimum(rng.pareto(2.5, 200) + 1, 10)
        chances = np.where(blocks[:, None] == blocks, 0.18, 0.02) * np.outer(activities, activities)
        drawn = np.triu(rng.random((200, 200)) < chances / activities.mean() ** 2, 1)
        analysis = wgraph.analyze(
            Network.from_edges(np.argwhere(drawn), n_nodes=200),
            weightings="sampled",
            fitters="sampler:sweeps=128",
            estimators="calibrated:degrees=true,redraws=80",
            motifs="triangle",
            seed=seed,
        )
        scores.append(analysis.motif_results[0].z)
    assert abs(np.mean(scores)) < 1.1
