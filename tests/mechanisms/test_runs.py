"""Mechanisms and overdispersion, from the arguments to the store, the exports and the words."""

import functools
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from storage_targets import target  # noqa: F401

import wgraph
from wgraph import Network, Store
from wgraph.core.fits.sampled import Sampled
from wgraph.plugins.fitters.sampler import limits
from wgraph.report.screens.summary import summary_lines

NODES, SHORT = 70, "sampler:sweeps=240"
BOTH = ["closure", "reciprocity"]


def rates(degree):
    labels = np.arange(NODES) % 2
    return np.where(labels[:, None] == labels, 1.8, 0.2) * degree / NODES * (1 - np.eye(NODES))


@functools.cache
def planted():
    """A directed network with some pairs hidden, and the origin of every arc, hidden or not."""
    rng = np.random.default_rng(0)
    primary = (rng.poisson(rates(4)) > 0) * 1
    closing, replying = (rng.poisson(x) > 0 for x in (0.25 * primary @ primary, 0.6 * primary.T))
    origins = np.select([primary > 0, replying, closing], [1, 3, 2]) * (
        1 - np.eye(NODES, dtype=int)
    )
    hidden = np.argwhere(rng.random(origins.shape) < 0.08)
    options = {"n_nodes": NODES, "directed": True, "unobserved": hidden}
    return Network.from_edges(np.argwhere(origins), **options), origins


@functools.cache
def analysis():
    return wgraph.analyze(planted()[0], mechanisms=BOTH, fitters=SHORT, effort="quick")


@functools.cache
def of_counts():
    values = np.triu(np.random.default_rng(0).negative_binomial(rates(60) / 4 + 1e-12, 1 / 5))
    return Network.from_edges(np.argwhere(values), n_nodes=NODES, values=values[values > 0])


@functools.cache
def overdispersed():
    return wgraph.analyze(of_counts(), overdispersed=True, fitters=SHORT, estimators=())


def test_planted_shares_and_blocks_come_back():
    (network, origins), found = planted(), analysis()
    assert found.settings.fitters == ("sampler:closure=true,reciprocity=true,sweeps=240",)
    assert found.settings.weightings == ("sampled",) and found.best_fit().q == 2
    assert list(found.mechanisms) == ["mechanism", "share", "low", "high", "probability"]
    truth, graph = origins[tuple(network.edges.T)], found.to_networkx()
    for code, row in enumerate(found.mechanisms.itertuples(), 2):
        assert row.low < np.mean(truth == code) < row.high and row.probability > 0.95
        chances = np.array([graph[str(i)][str(j)][row.mechanism] for i, j in network.edges])
        assert chances.mean() == pytest.approx(row.share)
        assert chances[truth == code].mean() > 2 * chances[truth != code].mean()


def test_absent_mechanisms_are_not_claimed():
    edges = np.argwhere(np.random.default_rng(1).poisson(rates(6)))
    network = Network.from_edges(edges, directed=True)
    found = wgraph.analyze(network, mechanisms=BOTH, fitters=SHORT, estimators=())
    assert (found.mechanisms["probability"] < 0.8).all() and not found.mechanisms["low"].any()
    assert "Closure is not established" in " ".join(map(str.strip, summary_lines(found)))


def test_predictions_and_replicates_have_the_mechanisms():
    (network, origins), found = planted(), analysis()
    pairs, model = network.mask.pairs(), found.predictive()
    is_edge, rows = origins[tuple(pairs.T)] > 0, wgraph.predict(found, pairs.astype(str).tolist())

    def loss(chances):
        return -np.log(np.where(is_edge, chances, 1 - chances)).mean()

    assert loss(rows["probability"]) < 0.92 * loss(model.primary.edge_chances(*pairs.T))
    assert np.mean(rows["probability"].between(rows["low"], rows["high"])) > 0.9
    free = network.dyads()[~network.links.contains(*network.dyads().T)]
    best = np.sort(model.edge_chances(*free.T))[::-1][:5]
    assert wgraph.predict(found, top=5)["probability"].tolist() == pytest.approx(best)
    counts = [wgraph.count_motifs(x, ["mutual", "030T"]) for x in (network, *found.replicates(20))]
    seen, drawn = pd.DataFrame(counts).iloc[0], pd.DataFrame(counts[1:])
    assert (abs(drawn.mean() - seen) < 2 * drawn.std()).all()


def test_the_graphon_is_that_of_the_primary_edges():
    u = (np.arange(30) + 0.5) / 30
    assert analysis().graphon().mean(u[:, None], u).mean() == pytest.approx(4 / NODES, rel=0.2)


def test_the_ladders_last_rung_explains_the_excess():
    rows = analysis().motifs.query("motif == 'feedforward'").set_index("estimator")
    assert rows.loc["calibrated:blocks=false,degrees=true,induced=true", "z"] > 4
    assert abs(rows.loc["calibrated:degrees=true,induced=true,mechanisms=true", "z"]) < 2
    assert np.isnan(rows.loc["posterior", "p_value"])
    text = " ".join(map(str.strip, summary_lines(analysis())))
    assert "The model with closure and reciprocity accounts for most of" in text
    assert "Reciprocity accounts for" in text and "+ mechanisms" in text


@pytest.mark.slow
def test_dispersion_and_blocks_come_back_and_the_warning_names_the_option():
    found = overdispersed()
    spread = found.to_dict()["dispersion"]
    assert spread["low"] < 5 < spread["high"] and found.best_fit().q == 2
    assert not any("Poisson" in warning for warning in found.warnings)
    plain = wgraph.analyze(of_counts(), q_max=2, estimators=())
    assert any("--overdispersed" in warning for warning in plain.warnings)
    u, mean = (np.arange(30) + 0.5) / 30, of_counts().values.sum() / of_counts().n_dyads
    means = found.predictive().mean_counts(*of_counts().dyads().T)
    drawn = [x.values.sum() / x.n_dyads for x in found.replicates(20)]
    every = [found.graphon().mean(u[:, None], u).mean(), means.mean(), np.mean(drawn)]
    assert every == pytest.approx([mean] * 3, rel=0.08)


def test_compare_scores_the_counts_too(tmp_path):
    given = {"effort": "quick", "estimators": (), "q_max": 3, "folds": 4, "jobs": 1}
    found = wgraph.compare(of_counts(), overdispersed=True, store=tmp_path / "s.db", **given)
    losses = found.networks.set_index("weighting")["count_log_loss"]
    assert losses["sampled"] < 0.9 * losses["map"]
    assert any("counts themselves: The log loss of sampled is" in x for x in found.findings)
    again = wgraph.compare(of_counts(), overdispersed=True, store=tmp_path / "s.db", **given)
    assert again.networks.equals(found.networks)


def test_it_is_stored_whole_and_has_views(target):  # noqa: F811
    found, draws = analysis(), analysis().best_fit().draws
    with Store(target) as store:
        assert [store.load(store.save(x)) for x in (found, overdispersed())] == [
            found,
            overdispersed(),
        ]
        rows = store.query("select * from mechanisms order by mechanism")
        assert rows[list(found.mechanisms)].equals(found.mechanisms)
        edges = store.query("select * from edge_origins")
        assert edges[BOTH].mean().tolist() == pytest.approx(found.mechanisms["share"].tolist())
        named = {(int(x.source), int(x.target)) for x in edges.itertuples()}
        assert named == set(map(tuple, found.network.edges.tolist()))
        assert store.query("select run from dispersions")["run"].tolist() == [2]
    assert pickle.loads(pickle.dumps(draws)) == draws
    assert Sampled.from_arrays(Sampled(draws).arrays(), found.network).draws == draws


def test_exports_and_the_report_have_them(cli, tmp_path):
    with Store(tmp_path / "wgraph.db") as store:
        store.save(analysis())
    wanted = nx.get_edge_attributes(analysis().to_networkx(), "closure")
    for name, read in (("x.graphml", nx.read_graphml), ("x.gexf", nx.read_gexf)):
        assert cli("export", 1, "-o", name).status == 0
        assert nx.get_edge_attributes(read(tmp_path / name), "closure") == wanted
    assert cli("export", 1, "-o", "csv", "--format", "csv").status == 0
    assert list(pd.read_csv(tmp_path / "csv/edges.csv")) == ["source", "target", *BOTH]
    assert len(pd.read_csv(tmp_path / "csv/mechanisms.csv")) == 2
    assert cli("report", 1, "-o", "x.html").status == 0
    assert (tmp_path / "x.html").read_text("utf-8").count("Closure accounts for") == 2


def test_the_command_takes_a_mechanism_beside_other_weightings(cli):
    given = "--mechanism closure --weighting bma --effort quick --q-max 3 --motif triangle --json"
    found = json.loads(cli("run", "example:karate", *given.split()).out)
    assert found["settings"]["weightings"] == ["bma", "sampled"]
    assert [row["mechanism"] for row in found["mechanisms"]] == ["closure"]
    assert "+ closure" in cli("show", 1).out
    assert "mechanisms=true" not in cli("show", 1, "--weighting", "bma").out


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ({}, {"mechanisms": "reciprocity"}, "reciprocity does not apply to an undirected"),
        ({"sides": [0, 1, 0]}, {"mechanisms": BOTH}, "closure does not apply to a two-mode"),
        ({"values": [2, 3]}, {"mechanisms": "closure"}, "closure does not apply to counts"),
        ({}, {"overdispersed": True}, "Add --counts"),
        ({}, {"mechanisms": "closur"}, "Did you mean 'closure'"),
        ({}, {"mechanisms": 3}, "unknown mechanism 3"),
        ({}, {"overdispersed": "no"}, "True or False"),
        ({}, {"mechanisms": "closure"}, "sum of the squared degrees, and 6 is past"),
    ],
)
def test_what_does_not_apply_is_refused_before_any_work(kind, options, words, monkeypatch):
    monkeypatch.setattr(limits, "MOST_WEDGE_STEPS", 5)
    network, steps = Network.from_edges([(0, 1), (1, 2)], **kind), []
    with pytest.raises(wgraph.WgraphError, match=words):
        wgraph.analyze(network, progress=lambda *step: steps.append(step), **options)
    assert not steps


@pytest.mark.parametrize("edges", [[], [(0, 1)], [(0, 1), (1, 0), (1, 2), (2, 1), (0, 2), (2, 0)]])
def test_tiny_networks_are_no_trouble(edges):
    kinds = {"mechanisms": BOTH}, {"overdispersed": True}
    for values, options in zip((None, [7] * len(edges)), kinds, strict=True):
        network = Network.from_edges(edges, n_nodes=3, directed=True, values=values)
        found = wgraph.analyze(network, effort="quick", motifs="030T", **options)
        assert np.isfinite(wgraph.predict(found, [("0", "1")])["probability"]).all()
        assert summary_lines(found) and next(found.replicates(1)).n_nodes == 3
