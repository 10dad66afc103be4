"""The calibrated test: its nulls are uniform, and its answers are those of enumeration."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from kind_samples import KINDS, two_groups
from scipy import stats

import wgraph
from wgraph import Network
from wgraph.plugins.estimators.calibrated import redraws
from wgraph.plugins.estimators.calibrated.tiers import in_tiers
from wgraph.plugins.estimators.calibrated.ties import Ties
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
    ends = [(k, pair[k], labels[pair[1 - k]], pair[::-1] in arcs) for pair in arcs for k in (0, 1)]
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
    redraw = redraws.swapped if degrees else redraws.scattered
    graphs = redraw(Ties.of(network), np.array(labels, np.int32), new_stream(1))
    step = 4 if degrees else 1
    drawn = itertools.islice(graphs, 0, step * max(12 * len(every), 1000), step)
    seen = Counter(tuple(map(tuple, links.pairs().tolist())) for links in drawn)
    assert len(every) > 1 and set(seen) <= set(every)
    assert stats.chisquare([seen[edges] for edges in every]).pvalue > 0.001


def test_tiers_cut_blocks_by_degree_and_only_where_edges_are_likely():
    for scale, is_cut in ((2.0, True), (0.002, False)):
        weights = np.linspace(0.1, 0.7, n := 100 if is_cut else 3000)
        drawn = np.random.default_rng(0).random((n, n)) < scale * np.outer(weights, weights)
        network, blocks = (
            Network.from_edges(np.argwhere(np.triu(drawn, 1)), n_nodes=n),
            np.arange(n) % 2,
        )
        tiers = in_tiers(Ties.of(network), blocks)
        assert (
            len(set(zip(tiers, blocks, strict=True))) == len(set(tiers))
            and (tiers.max() > 3) == is_cut
        )
        assert len(set(zip(tiers, blocks, network.degrees, strict=True))) == len(
            set(zip(blocks, network.degrees, strict=True))
        )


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
