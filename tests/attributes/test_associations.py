import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import wgraph
from wgraph.core.networks.attributes import Attribute
from wgraph.results.associations import associate

NETWORK = wgraph.Network.from_edges([], n_nodes=60)
LABELS = np.arange(60) % 3


def association(values, labels=LABELS, network=NETWORK, categorical=None, seed=0):
    attribute = Attribute.from_values("x", values, categorical)
    return associate(network, attribute, np.array(labels), "bma", seed)


def test_categories_get_adjusted_mutual_information():
    def entropy(*columns):
        return stats.entropy(list(Counter(zip(*columns, strict=True)).values()))

    values, labels = list("aaabbcc"), [0, 0, 0, 0, 1, 1, 1]
    both = entropy(values) + entropy(labels)
    every = [both - entropy(values, order) for order in set(itertools.permutations(labels))]
    seen = both - entropy(values, labels)
    found = association(values, labels, wgraph.Network.from_edges([], n_nodes=7))
    exact = (seen - np.mean(every)) / (both / 2 - np.mean(every))
    assert found.association == pytest.approx(exact, abs=0.03)
    assert found.p_value == pytest.approx(np.mean(np.array(every) >= seen - 1e-9), abs=0.04)


def test_numbers_follow_kruskal_and_wallis():
    values = np.round(np.random.default_rng(0).normal(0.35 * LABELS), 1)
    test, found = stats.kruskal(*(values[k == LABELS] for k in range(3))), association(values)
    assert found.association == pytest.approx((test.statistic - 2) / (60 - 3), abs=0.005)
    assert found.p_value == pytest.approx(test.pvalue, abs=0.03)


def test_the_extremes_and_missing_values():
    assert association([None, *map(str, LABELS[1:])]).association == pytest.approx(1)
    assert association([None, *LABELS[1:]]).nodes == 59
    assert association(["same"] * 60).association is None
    assert association(range(60), [0] * 60).p_value is None


def test_unrelated_attributes_are_rarely_significant():
    rng = np.random.default_rng(1)
    found = [association(rng.choice(list("abcdefgh"), 60), seed=k) for k in range(60)]
    assert abs(np.mean([each.association for each in found])) < 0.015
    assert stats.kstest([each.p_value for each in found], "uniform").pvalue > 0.01


def test_sides_alone_are_no_association():
    sides = np.arange(60) % 2
    network = wgraph.Network.from_edges([], sides=sides)
    found = association(np.array(["plant", "bee"])[sides], np.arange(60) % 4, network)
    assert (found.association, found.p_value) == (pytest.approx(0, abs=1e-9), 1)


def test_the_table_the_summary_and_the_store(cli):
    assert "agree" in cli("run", "example:karate", "--q-max", 5).out
    with wgraph.Store("wgraph.db") as store:
        table = store.load(1).associations
        joined = store.query("select * from attribute_memberships where q = 2 and likeliest")
    assert table[["attribute", "weighting"]].values.tolist() == [["club", "map"], ["club", "bma"]]
    assert joined["category"].value_counts().to_dict() == {"Mr. Hi": 17, "Officer": 17}
