from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import wgraph
from wgraph.core.networks.network import Provenance

AWKWARD = (
    "<script>window.obeyed=1</script>",
    "</script><b>",
    "<!--",
    "$x$",
    r"$\frac$",
    "[bold]",
    "_hidden",
    '"&amp;',
    "{{7*7}}",
)


@pytest.fixture(scope="session")
def awkward_names():
    return AWKWARD


@pytest.fixture(scope="session")
def planted():
    """Three clear blocks of 8, 12 and 16 nodes. The last, the densest, holds awkward names."""
    chances = [[0.5, 0.02, 0.02], [0.02, 0.7, 0.02], [0.02, 0.02, 0.9]]
    edges = list(nx.stochastic_block_model([8, 12, 16], chances, seed=1).edges)
    names = [*(f"n{i}" for i in range(36 - len(AWKWARD))), *AWKWARD]
    provenance = Provenance("<i>in.csv", "edgelist", {}, {"delimiter": "\t"}, {"loops": 2})
    provenance = replace(provenance, notes=("Dropped 2 <self> loops.",))
    return wgraph.Network.from_edges(
        edges, node_names=names, name="<script>$x$[bold]", provenance=provenance
    )


@pytest.fixture(scope="session")
def analysis(planted):
    """Has `bma`, and a weighting `_$flat$` of no installed plugin, which trusts only Q = 1."""
    found = wgraph.analyze(
        planted, q_max=4, seed=7, weightings=["map", "bma"], motifs=["edge", "triangle", "paw"]
    )
    renamed = {"map": "_$flat$", "posterior": r"_$\frac$"}
    return replace(
        found,
        fit_weights={"_$flat$": np.eye(4)[0], "bma": found.fit_weights["bma"]},
        motif_results=tuple(
            replace(
                row,
                weighting=renamed.get(row.weighting, row.weighting),
                estimator=renamed.get(row.estimator, row.estimator),
            )
            for row in found.motif_results
        ),
        warnings=("Mind the <gap>.",),
    )


@pytest.fixture(scope="session")
def hub_heavy():
    network = nx.barabasi_albert_graph(5000, 2, seed=0)
    labels = np.digitize([degree for _, degree in network.degree], [4, 10, 30, 80])

    class ByDegree:
        name = "by-degree"

        def fit(self, request):
            return [
                wgraph.Partition.from_labels(np.minimum(labels, q - 1), q) for q in request.q_values
            ]

    return wgraph.analyze(network, q_max=5, fitters=ByDegree(), weightings="bma", estimators=())


@pytest.fixture(scope="session")
def comparison(planted):
    networks = {r"<b>$\frac$": planted, "karate": nx.karate_club_graph()}
    found = wgraph.compare(networks, q_max=4, folds=3, seed=7, motifs="triangle", jobs=1)
    return replace(found, failures={"<u>lost": "it is <empty>"})


@pytest.fixture(scope="session")
def study():
    return wgraph.study(
        nodes=[30, 40], rho=0.1, lam=[1, 2], replicates=3, q_max=3, motifs="triangle", jobs=1
    )
