"""The ladder of nulls, induced counts and indices: their numbers, and what is said of them."""

import itertools
import random
import re
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest
from kind_samples import two_groups
from scipy import stats

import wgraph
from wgraph import Motif, Network
from wgraph.core.motifs import spelling
from wgraph.core.motifs.indices import indices_of
from wgraph.core.motifs.result import Excess, MotifResult
from wgraph.core.motifs.tails import central_range
from wgraph.pipeline.plan import make_plan
from wgraph.report.screens.summary import summary_lines
from wgraph.report.words.findings import findings

RUNGS = ["blocks=false", "blocks=false,degrees=true", "degrees=true"]
CONFIGURATION = "calibrated:blocks=false,degrees=true"
CODE = re.compile(r"\b(021[DUC]|111[DU]|030[TC]|120[DUC])\b")


def sampled(network, **options):
    return wgraph.analyze(network, weightings="sampled", effort="quick", **options)


def plain(network, estimator, **options):
    return wgraph.analyze(network, weightings="map", q_max=2, estimators=estimator, **options)


def said(analysis):
    return " ".join(findings(analysis))


@pytest.fixture(scope="module")
def communities():
    graph = nx.planted_partition_graph(3, 25, 0.4, 0.03, seed=1)
    return sampled(graph)


@pytest.fixture(scope="module")
def nested():
    rows, columns = np.indices((25, 50))
    is_edge = ((rows + 1) * (columns + 1) <= 125) | (rows == 0) | (columns == 0)
    return Network.from_edges(np.add(np.argwhere(is_edge), [0, 25]), sides=[0] * 25 + [1] * 50)


def test_a_sampled_run_gains_the_ladder_and_leads_with_it(communities):
    labels = ["posterior", "conditional", "calibrated", *(f"calibrated:{x}" for x in RUNGS)]
    assert list(communities.settings.estimators) == labels
    triangles = communities.motifs.query("motif == 'triangle'").set_index("estimator").loc[labels]
    network, (density, degrees, both) = communities.network, triangles["ratio"][3:]
    assert triangles["expected"].iloc[3] == pytest.approx(
        75 * 74 * 73 / 6 * network.density**3, 0.05
    )
    assert density > 2 and degrees > 2 and both == pytest.approx(1, abs=0.1)
    assert (triangles["expected_low"] < triangles["expected"]).all()
    assert (triangles["expected"] < triangles["expected_high"]).all()
    text = said(communities)
    assert f"{density:.1f} times what density explains, {degrees:.1f} times what degrees" in text
    assert "Blocks account for most of" in text and "no motif count is surprising" in text
    legend = wgraph.plot_motifs(communities).get_legend()
    assert [x.get_text() for x in legend.get_texts()][:2] == ["given density", "given degrees"]


def test_named_estimators_get_no_ladder_and_a_large_network_says_how_to_ask(monkeypatch):
    network = wgraph.read_network("example:karate")
    named = make_plan(weightings="sampled", estimators="point").suited_to(network)
    assert named.settings.estimators == ("point",)
    monkeypatch.setattr("wgraph.core.motifs.ladder._MOST_WORK", 1)
    analysis = sampled(network)
    assert analysis.settings.estimators == ("posterior", "conditional", "calibrated")
    assert re.findall(r"--estimator calibrated:(\S+)", said(analysis).split("RUN")[1]) == RUNGS


def test_a_count_is_surprising_only_if_that_survives_its_error(communities):
    def with_triangles(p_error):
        rows = [
            replace(row, p_value=0.004, p_adjusted=0.024, p_error=p_error, z=3.0)
            if (row.motif, row.estimator) == ("triangle", "calibrated:degrees=true")
            else row
            for row in communities.motif_results
        ]
        return replace(communities, motif_results=tuple(rows))

    assert "Given blocks and degrees, these counts are surprising" in said(with_triangles(0.001))
    doubtful = with_triangles(0.005)
    assert re.search(r"Given blocks and degrees, triangles \(.*?\) are too close", said(doubtful))
    printed = "\n".join(summary_lines(doubtful))
    assert "<0.014" in printed
    assert all(float(e) <= float(p) for p, e in re.findall(r"([\d.]+)\+-([\d.]+)", printed))


def test_a_null_with_no_room_cannot_tell(nested):
    text = said(analysis := plain(nested, CONFIGURATION))
    assert "cannot tell" in text and "is surprising" not in text
    assert "communities" not in text and "is a core" not in text
    assert (~analysis.motifs["fixed"]).sum() == 6
    assert analysis.indices.set_index("statistic").loc["nodf", "sd"] == 0


def test_induced_counts_and_their_null_agree_with_igraph():
    rng = np.random.default_rng(0)
    drawn = np.triu(rng.random((150, 150)) < 0.035 * np.outer(*rng.gamma(4, 0.25, (2, 150))), 1)
    network = Network.from_edges(np.argwhere(drawn), n_nodes=150, directed=True)
    found = plain(network, f"{CONFIGURATION},induced=true,redraws=600").motifs.set_index("motif")
    graph, names = igraph.Graph(150, network.edges.tolist(), True), ["021D", "021C", "030T", "030C"]
    rows = found.loc[[Motif.parse(name).name for name in names]]
    assert rows["observed"].tolist() == [graph.triad_census()[name] for name in names]
    assert (found["induced"] == found["observed"]).all() and found.loc["300", "fixed"]
    random.seed(0)
    counts = []
    while len(counts) < 250:  # the null keeps the mutual pairs, of which there are none
        graph.rewire(3 * network.n_edges)
        counts += [[graph.triad_census()[name] for name in names]] * (not any(graph.is_mutual()))
    assert (abs(rows["expected"] - np.mean(counts, axis=0)) < 0.3 * rows["sd"]).all()
    np.testing.assert_allclose(rows["sd"], np.std(counts, axis=0), rtol=0.2)


@pytest.mark.parametrize("kind", ["undirected", "bipartite"])
def test_induced_counts_of_other_kinds_are_those_of_enumeration(kind):
    network = two_groups((kind, "binary"), 16)
    graph = nx.from_scipy_sparse_array(network.adjacency)
    motif = "path4" if kind == "undirected" else "zigzag"
    subsets = itertools.combinations(graph, 4)
    count = sum(nx.is_isomorphic(graph.subgraph(nodes), nx.path_graph(4)) for nodes in subsets)
    (row,) = plain(network, "calibrated:blocks=false,induced=true", motifs=motif).motif_results
    assert row.observed == row.induced == count > 0 and row.expected == row.induced_expected


def test_an_induced_excess_is_shared_among_induced_copies_only():
    graph = nx.gnp_random_graph(120, 0.02, 1)
    graph.add_edges_from(itertools.product(range(4), range(4, 8)))
    graph.add_edges_from(itertools.combinations(range(20, 28), 2))  # more 4-cycles, none induced
    analysis = plain(graph, "calibrated:blocks=false,induced=true", motifs="cycle4")
    assert set(analysis.motif_excess["node"].dropna()[:8]) == set("01234567")


def test_no_census_code_names_a_count_that_is_not_induced():
    graph = nx.watts_strogatz_graph(60, 6, 0.1, seed=0).to_directed()
    analysis = plain(wgraph.read_network(graph, directed=True), "calibrated:blocks=false")
    assert "cycle3" in (text := "\n".join(summary_lines(analysis))) and not CODE.search(text)
    analysis = sampled(analysis.network)
    assert " induced mutual triangles (300):" in said(analysis)
    assert "030C" not in said(analysis)


def test_titles_can_be_typed_and_leave_names_as_they_were():
    for title, edges in spelling.TITLES.items():
        assert Motif.parse(title) == Motif.parse(edges) and Motif.parse(edges).title == title
    assert Motif.parse("cycle3").name == "030C"
    every = wgraph.count_motifs(two_groups(("bipartite", "binary"), 12), "bipartite4,bipartite5")
    assert all(Motif.parse(name).title.isidentifier() for name in every)


@pytest.mark.parametrize("seed", range(4))
def test_indices_are_those_of_their_definitions(seed):
    matrix = (np.random.default_rng(seed).random((3, 4)) < 0.5).astype(int)
    found = indices_of(
        Network.from_edges(np.add(np.argwhere(matrix), [0, 3]), sides=[0] * 3 + [1] * 4)
    )
    shares = [
        100 * (a @ b) / min(a.sum(), b.sum()) if a.sum() != b.sum() and a.any() and b.any() else 0
        for lines in (matrix, matrix.T)
        for a, b in itertools.combinations(lines, 2)
    ]
    surplus = matrix - np.outer(matrix.sum(axis=1), matrix.sum(axis=0)) / matrix.sum()
    labellings = np.array(list(itertools.product(range(3), repeat=7)))
    best = ((labellings[:, :3, None] == labellings[:, None, 3:]) * surplus).sum(axis=(1, 2)).max()
    assert found == pytest.approx({"nodf": np.mean(shares), "modularity": best / matrix.sum()})


def test_planted_modules_are_found_and_stored(tmp_path):
    analysis = sampled(two_groups(("bipartite", "binary"), 60))
    assert "more modular than its degrees explain" in said(analysis)
    with wgraph.Store(tmp_path / "store.db") as store:
        loaded = store.load(store.save(analysis))
        stored = store.query("select statistic, expected_high from index_results")
        ranges = store.query("select expected_low from motif_results")
    assert loaded.index_results == analysis.index_results
    assert loaded.motif_results == analysis.motif_results
    assert sorted(stored["expected_high"]) == sorted(analysis.indices["expected_high"])
    assert ranges["expected_low"].notna().all() and len(stored) == 8


@pytest.mark.parametrize("mean", [0.01, 0.7, 6.0, 90.0, 5000.0])
def test_the_range_of_a_poisson_count(mean):
    assert central_range(mean, mean) == pytest.approx(stats.poisson.ppf([0.025, 0.975], mean), 1e-3)


def test_shares_of_a_gap_never_pass_the_whole():
    places = tuple(Excess(name, 0, None, 30.0, 22.0) for name in "ab")
    row = MotifResult("triangle", "w", "e", 110, *[None] * 8, excess=places)
    assert [replace(row, expected=100.0).share_of(place) for place in places] == [0.5, 0.5]
    assert [replace(row, expected=78.0).share_of(place) for place in places] == [0.25, 0.25]


def test_a_stored_run_names_its_lesser_tests_and_shows_them_on_request(communities, cli):
    with wgraph.Store("wgraph.db") as store:
        store.save(communities)
    brief, whole = cli("show", "1").out, cli("show", "1", "--all-tests").out
    assert "calibrated, conditional and posterior.\n" in brief
    assert "wgraph show 1 --all-tests" in brief
    assert "conditional:" not in brief and "conditional:" in whole and "given blocks:" in whole
    assert "degrees=true" not in brief + whole
