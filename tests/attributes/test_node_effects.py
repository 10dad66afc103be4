"""Covariates that act on a node's own activity, and traits of one side."""

import numpy as np
import pandas as pd
import pytest
from storage_targets import target  # noqa: F401

import wgraph
from wgraph import InputError, Network, Store, read_network
from wgraph.report.screens.summary import summary_lines

NODES, SHORT = 90, {"fitters": "sampler:sweeps=300", "estimators": ()}
RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "node": np.arange(NODES),
        "age": RNG.normal(40, 10, NODES),
        "rank": RNG.choice(["=a", "b", "c"], NODES),
        "grade": RNG.integers(1, 5, NODES),
        "hours": RNG.lognormal(1, 0.5, NODES),
    }
)
ROWS = np.arange(NODES) < 40


def two_mode(**options):
    depth, length = TABLE["age"].where(ROWS), TABLE["age"].where(~ROWS)
    gaps = np.abs(depth.to_numpy()[:, None] - length.to_numpy())
    rates = np.nan_to_num(np.exp(0.04 * (depth.to_numpy()[:, None] - 40) - 0.1 * gaps))
    values = np.random.default_rng(1).poisson(rates)
    network = Network.from_edges(np.argwhere(values), sides=~ROWS, values=values[values > 0])
    return read_network(network, attributes=TABLE.assign(depth=depth, length=length), **options)


def one_mode(directed=True, **options):
    hours, is_c = TABLE["hours"].to_numpy(), TABLE["rank"] == "c"
    rates = np.outer(hours * np.exp(0.05 * (TABLE["age"] - 40)), hours * np.exp(-0.8 * is_c))
    edges = np.argwhere(np.random.default_rng(1).poisson(0.15 * rates / rates.mean()))
    return read_network(Network.from_edges(edges, directed=directed), attributes=TABLE, **options)


@pytest.mark.slow
def test_effects_on_sending_and_receiving_come_back_and_are_stored(target):  # noqa: F811
    names = ["age:sender", "rank:receiver=b", "hours:offset"]
    found = wgraph.analyze(one_mode(), covariates=names, **SHORT)
    effects = found.effects.set_index("covariate")
    truth = {"age:sender": 0.05, "rank==a:receiver": 0, "rank=c:receiver": -0.8, "hours:offset": 1}
    assert list(effects.index) == list(truth)
    assert effects["kind"].tolist() == ["sender", "receiver", "receiver", "offset"]
    assert (abs(effects["mean"] - pd.Series(truth)) <= 3 * effects["sd"]).all()
    assert effects["sd"]["age:sender"] < 0.007 and found.sampling.degree_correction < 0.5
    text = " ".join(map(str.strip, summary_lines(found)))
    assert "Having rank c rather than b multiplies a node's rate of receiving by 0." in text
    assert "Having rank =a rather than b has no clear effect" in text
    with Store(target) as store:
        assert store.load(store.save(found)) == found
        rows = store.query("select level, reference from effects where level is not null")
    assert sorted(map(tuple, rows.to_numpy())) == [("=a", "b"), ("c", "b")]
    again = read_network(one_mode(), covariates=found.network.provenance.options["covariates"])
    assert again.covariates == found.network.covariates


def test_a_trait_of_one_side_applies_to_it_and_two_traits_are_matched():
    effects = wgraph.analyze(two_mode(), covariates=["depth", "length-depth"], **SHORT).effects
    assert effects["kind"].tolist() == ["activity", "difference"]
    assert (abs(effects["mean"] - [0.04, -0.1]) < 3 * effects["sd"]).all()
    assert effects["sd"].max() < 0.01


def test_sender_and_receiver_are_the_two_sides_and_codes_can_be_numbers():
    rows, columns = two_mode(covariates=["age:sender", "grade:receiver=number"]).covariates
    assert np.array_equal(np.isnan(rows.values), ~ROWS)
    assert np.array_equal(columns.values[~ROWS], TABLE["grade"][~ROWS])
    assert columns.at(np.array([0, 50]), np.array([50, 0])).tolist() == [TABLE["grade"][50]] * 2
    sending, both = one_mode(covariates=["age:sender", "hours:activity"]).covariates
    assert sending.at(np.array([1]), np.array([2])) == TABLE["age"][1]
    assert both.at(np.array([1]), np.array([2])) == TABLE["hours"][[1, 2]].sum()
    by_level = one_mode(covariates="grade:activity").covariates
    assert [(x.level, x.reference) for x in by_level] == [("2", "1"), ("3", "1"), ("4", "1")]


@pytest.mark.parametrize(
    ("make", "names", "words"),
    [
        (lambda **x: one_mode(False, **x), "age:sender", "undirected, so it has no senders"),
        (one_mode, "rank:offset", "cannot be an offset"),
        (one_mode, "rank:sender=z", "has no level 'z'"),
        (one_mode, "age:sender=3", "no reference level"),
        (one_mode, "age:same=3", "take a reference"),
        (one_mode, "age:sendr", "write one of same, difference, sender"),
        (one_mode, "age-hours", "needs a two-mode network"),
        (one_mode, ["age:sender", "age:receiver", "age:activity"], "'age:activity' is collinear"),
        (two_mode, "depth:difference", "only one side has 'depth'"),
        (two_mode, "depth:receiver", "missing for 50 nodes"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(make, names, words):
    with pytest.raises(InputError, match=words):
        make(covariates=names)


@pytest.mark.parametrize(("value", "words"), [(0.0, "must be above 0"), (2.5, "is constant")])
def test_an_offset_is_positive_and_a_number_varies(value, words):
    table, network = TABLE.assign(flat=value), one_mode()
    with pytest.raises(InputError, match=words):
        read_network(network, attributes=table, covariates=["flat:offset", "flat:sender=number"])
