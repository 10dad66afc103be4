import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import wgraph
from wgraph import InputError, Network
from wgraph.core.networks.attributes import Attribute

RING = Network.from_edges([(i, (i + 1) % 6) for i in range(6)], node_names="abcdef")
PARTY = Attribute.from_values("party", ["left", "right", None, " left ", "", "NA"])
AGE = Attribute.from_values("age", [31, "45.5", np.nan, "NA", 60, -0.0])


@pytest.mark.parametrize(
    ("values", "categorical"),
    [
        ([1, 2, 3] * 5, True),
        ([2019.0, 2021.0, 2020.0] * 2, True),
        (list(range(40)) * 5, True),
        (["007", "12", "13", "14"], True),
        ([2**60 + i for i in range(4)], True),
        ([True, False], True),
        ([1, "x", 2.5, datetime.date(2020, 1, 1)], True),
        (list(range(26, 60)) * 9, False),
        (list(range(40)), False),
        ([31, 45, 60, 22], False),
        ([0.5, 1.5] * 9, False),
        (["1e3", "-2", "n/a", "7"], False),
    ],
)
def test_codes_are_told_from_numbers(values, categorical):
    assert Attribute.from_values("x", values).categorical == categorical


def test_the_kind_can_be_chosen():
    assert Attribute.from_values("x", [10, 9, 2.5], True).levels == ("2.5", "9", "10")
    assert Attribute.from_values("x", [1, 2, 1, 2], False).values.tolist() == [1, 2, 1, 2]
    with pytest.raises(InputError, match="cannot be numeric: it holds 'b'"):
        Attribute.from_values("x", [1, "b"], False)
    with pytest.raises(InputError, match="holds a list"):
        Attribute.from_values("x", [1, [2]])


def test_the_table_has_a_row_for_each_node():
    assert PARTY.tolist() == ["left", "right", None, "left", None, "NA"]
    assert AGE.tolist() == [31, 45.5, None, None, 60, 0]
    table = RING.with_attributes([PARTY, AGE]).attributes
    assert table.loc["b"].tolist() == ["right", 45.5]
    assert table.loc["c"].isna().all()
    assert isinstance(table["party"].dtype, pd.CategoricalDtype)
    assert RING.attributes.shape == (6, 0)


def test_attributes_are_content():
    network = RING.with_attributes([PARTY, AGE])
    copy = pickle.loads(pickle.dumps(network))
    assert copy == network != RING
    others = [RING, RING.with_attributes([PARTY]), RING.with_attributes([AGE]), network, copy]
    assert len({each.fingerprint for each in others}) == 4
    assert network.with_attributes([]).fingerprint == RING.fingerprint
    assert network.with_unobserved([(0, 1)]).node_attributes == (PARTY, AGE)


def test_attributes_must_fit_the_network():
    with pytest.raises(InputError, match="same name"):
        RING.with_attributes([AGE, AGE])
    with pytest.raises(InputError, match="2 values for 6 nodes"):
        RING.with_attributes([Attribute("x", [1.0, 2.0])])


def test_attributes_leave_the_fit_as_it_was():
    plain, marked = (wgraph.analyze(n, seed=3) for n in (RING, RING.with_attributes([PARTY])))
    assert plain.blocks().equals(marked.blocks())
    assert plain.motifs.equals(marked.motifs)
