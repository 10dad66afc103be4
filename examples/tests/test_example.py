import itertools

import networkx as nx
import numpy as np
import pytest
from wgraph_example import ChungLu, Louvain, LowRank, Tempered

import wgraph
from wgraph.testing import check_plugin


@pytest.mark.parametrize("plugin", [ChungLu(draws=5), Louvain, LowRank, Tempered])
def test_conformance(plugin):
    check_plugin(plugin)


def rewiring_table(network, **options):
    analysis = wgraph.analyze(
        network, q_max=1, fitters=Louvain, weightings="map", estimators=ChungLu(**options)
    )
    return analysis.motifs.set_index("motif")


@pytest.mark.parametrize("unobserved", [[], [(1, 4)]])
def test_chung_lu_has_the_moments_of_all_graphs_with_these_degrees(unobserved):
    edges = [(0, 1), (0, 2), (1, 2), (0, 3), (3, 4), (4, 5), (1, 5)]
    degrees, triangles = np.bincount(np.ravel(edges)).tolist(), []
    dyads = [dyad for dyad in itertools.combinations(range(6), 2) if dyad not in unobserved]
    for other in itertools.combinations(dyads, len(edges)):
        if np.bincount(np.ravel(other)).tolist() == degrees:
            triangles.append(sum(nx.triangles(nx.Graph(other)).values()) / 3)
    table = rewiring_table(wgraph.Network.from_edges(edges, unobserved=unobserved), draws=1000)
    assert table.expected["triangle"] == pytest.approx(np.mean(triangles), abs=0.06)
    assert table.sd["triangle"] == pytest.approx(np.std(triangles), abs=0.06)
    assert table.sd["star4"] == 0


def test_chung_lu_finds_clustering_that_degrees_do_not_explain():
    clustered = nx.powerlaw_cluster_graph(100, 3, 0.8, seed=0)
    assert rewiring_table(clustered, draws=30).p_adjusted["triangle"] < 0.001


def test_louvain_finds_cliques_and_tempering_spreads_the_weight():
    analysis = wgraph.analyze(
        nx.ring_of_cliques(3, 8),
        q_max=5,
        fitters=Louvain,
        weightings=["bma", Tempered(t=1), Tempered(t=8)],
        estimators=[],
    )
    labels = analysis.best_fit("bma").labels.reshape(3, 8)
    assert sorted(labels.tolist()) == [[0] * 8, [1] * 8, [2] * 8]
    weights = analysis.weights
    assert np.allclose(weights["tempered:t=1"], weights["bma"])
    flattened = weights["bma"] ** (1 / 8)
    assert np.allclose(weights["tempered:t=8"], flattened / flattened.sum())
