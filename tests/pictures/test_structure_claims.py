"""Communities, a core and one-way flow are claimed only beyond what degrees alone give."""

import numpy as np
import pytest

import wgraph
from wgraph import Network
from wgraph.report.words.block_table import BlockTable
from wgraph.report.words.degree_null import DegreeNull, one_hot
from wgraph.report.words.findings import findings
from wgraph.report.words.structure import Structure

CLAIMS = "communities", "is a core", "more than within", "one-way"
SIDES = (np.arange(90) >= 30).astype(int)


def drawn(chances, kind, seed=0):
    is_edge = np.random.default_rng(seed).random(chances.shape) < chances
    sides = SIDES if kind == "bipartite" else None
    is_edge = is_edge if kind == "directed" else np.triu(is_edge, 1)
    edges = np.argwhere(is_edge if sides is None else is_edge & (sides[:, None] < sides))
    return Network.from_edges(edges, n_nodes=len(chances), directed=kind == "directed", sides=sides)


def claims(network):
    said = " ".join(findings(wgraph.analyze(network, estimators=(), q_max=8, effort="quick")))
    return [claim for claim in CLAIMS if claim in said]


@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
def test_the_null_keeps_every_degree(kind):
    weights = np.random.default_rng(1).gamma(1, 1, 90)
    network = drawn(0.15 * np.outer(weights, weights), kind)
    cells = DegreeNull(network).cells(one_hot(np.arange(90)))
    for axis in (0, 1):
        np.testing.assert_allclose(cells.expected.sum(axis), cells.observed.sum(axis), 0.02, 0.05)
    assert cells.pairs.sum() == pytest.approx(network.n_dyads * (2 - network.directed))


@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
def test_degrees_alone_get_no_claim_and_planted_communities_do(kind):
    for seed in range(3):
        terms = np.random.default_rng(seed).normal(-1.7, 1.5, (2, 90))
        logs = terms[0][:, None] + terms[int(kind == "directed")]
        assert claims(drawn(1 / (1 + np.exp(-logs)), kind, seed)) == []
    groups = np.arange(90) % 3
    assert claims(drawn(np.where(groups[:, None] == groups, 0.4, 0.03), kind)) == ["communities"]


def test_a_core_and_a_flow_that_degrees_do_not_give():
    inner = (np.arange(150) < 30).astype(int)
    assert claims(drawn(np.array([[0.04, 0.1], [0.1, 0.9]])[np.ix_(inner, inner)], "")) == [
        "is a core"
    ]
    stage = np.arange(90) % 3
    assert "one-way" in claims(
        drawn(np.where((stage[:, None] + 1) % 3 == stage, 0.3, 0.01), "directed")
    )


def test_draws_that_disagree_withdraw_a_claim():
    groups = np.arange(90) % 3
    network = drawn(np.where(groups[:, None] == groups, 0.4, 0.03), "undirected")
    table = BlockTable(network, wgraph.fit(network, q_max=3)[-1])
    found = Structure(table).close_groups()
    assert Structure(table, [groups] * 8).are_communities(found)
    assert not Structure(table, [groups] * 6 + [np.arange(90) // 30] * 2).are_communities(found)
