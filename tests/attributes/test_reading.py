"""Node attributes: from graphs, from tables as people save them, and back out."""

import io

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import wgraph
from wgraph import InputError

EDGES = [("ann", "bob"), ("bob", "Çem"), ("Çem", "dee"), ("dee", "ann")]
PARTY, AGE = ["green", "red", None, "red"], [31.5, 40.25, 22.0, None]
QUICK = {"q_max": 2, "effort": "quick", "estimators": ()}


def columns(network):
    table = network.attributes.loc[["ann", "bob", "Çem", "dee"]].astype(object)
    return table.where(table.notna(), None).to_dict("list")


def graph():
    made = nx.Graph(EDGES)
    for node, party, age in zip(made, PARTY, AGE, strict=True):
        made.nodes[node].update({k: v for k, v in (("party", party), ("age", age)) if v})
    return made


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, None])
def test_graphs_keep_their_attributes(write):
    data = io.BytesIO() if write else graph()
    if write:
        write(graph(), data)
        data.seek(0)
    assert columns(wgraph.read_network(data)) == {"party": PARTY, "age": AGE}


def test_an_odd_attribute_is_passed_over():
    made = graph()
    nx.set_node_attributes(made, {"ann": [1, 2], "bob": {"a": object()}}, "odd")
    nx.set_node_attributes(made, {"ann": 10**400, "bob": float("inf"), "dee": "\ud800"}, 7)
    assert list(wgraph.read_network(made).attributes) == ["party", "age", "7"]


@pytest.mark.parametrize(
    "text",
    [
        "name,party,age\nann,green,31.5\nbob,red,40.25\nÇem,,22\ndee,red,\n",
        "\ufeffid;party;age\r\ndee;red;NA\r\nÇem;NA;22\r\nbob;red;40,25\r\nann;green;31,5\r\n",
        ",party,who,age\n0,green,ann,31.5\n1,red,bob,40.25\n2,,Çem,22\n3,red,dee,\n4,red,eve,1\n",
        "party\tage\nann\tgreen\t31.5\nbob\tred\t40.25\nC\u0327em\t\t22\ndee\tred\tNA\n",
        "Members, 2019\n\nname\tparty\tage\nann\tgreen\t31.5\n bob \tred\t40.25\nÇem\t\t22\n"
        "dee\tred\t\ndee\tred\t\n",
    ],
)
def test_tables_as_people_save_them(text, tmp_path):
    (tmp_path / "nodes.csv").write_text(text, "utf-8")
    network = wgraph.read_network(EDGES, attributes=tmp_path / "nodes.csv")
    assert columns(network) == {"party": PARTY, "age": AGE}
    assert "matched 4 of 4 nodes" in network.provenance.notes[-1]


def test_a_workbook_gives_its_sheet_of_nodes(tmp_path):
    book, nodes = openpyxl.Workbook(), zip(graph(), PARTY, AGE, strict=True)
    for sheet, rows in (
        (book.active, [("from", "to"), *EDGES, ("ann", "Çem")]),
        (book.create_sheet("People"), [("name", "party", "age"), *nodes]),
    ):
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "both.xlsx")
    assert columns(wgraph.read_network(path, attributes=path)) == {"party": PARTY, "age": AGE}


def test_frames_and_dicts():
    frame = pd.DataFrame({"name": list(graph()), "party": PARTY, "age": AGE})
    indexed = frame.set_index("name")
    for table in (frame, indexed, indexed.to_dict()):
        for data in (EDGES, wgraph.read_network(EDGES)):
            network = wgraph.read_network(data, attributes=table)
            assert columns(network) == {"party": PARTY, "age": AGE}
    codes = pd.DataFrame({"group": [2, 1, 0]})
    network = wgraph.read_network(nx.path_graph(3), attributes=codes.rename_axis("node"))
    assert network.attributes["group"].tolist() == [2, 1, 0]


def test_near_misses_are_shown():
    table = {"party": {"ann": "a", "Bob": "b", "deee": "a", "zed": "b"}}
    note = wgraph.read_network(EDGES, attributes=table).provenance.notes[-1]
    assert "matched 1 of 4" in note and "'Bob' for 'bob', 'deee' for 'dee'" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,party\nx,a\ny,b\n", "none of its names"),
        ("name,party\nann,a\nann,b\n", "'ann' has two rows"),
        ("name\nann\nbob\n", "no other column"),
        ("", "empty"),
    ],
)
def test_bad_tables(text, message, tmp_path):
    (tmp_path / "nodes.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        wgraph.read_network(EDGES, attributes=tmp_path / "nodes.csv")


@pytest.mark.parametrize(
    "data",
    [
        nx.karate_club_graph(),
        nx.grid_2d_graph(3, 3),
        nx.Graph([(1, "1"), ("1", (2, 3)), ((2, 3), 2.5)]),
        [(5, 7), (7, 9), (9, 5), (9, 11)],
        [(1, "a"), ("a", 2)],
        np.array([[5, 7], [7, 9], [9, 11]]),
        pd.DataFrame({"source": [5, 7, 9], "target": [7, 9, 11]}),
        pd.DataFrame({"source": ["5", "7", "9"], "target": ["7", "9", "11"]}),
    ],
)
def test_results_are_keyed_by_the_users_own_nodes(data):
    own = data if isinstance(data, nx.Graph) else nx.Graph(list(map(tuple, np.array(data, object))))
    analysis = wgraph.analyze(data, **QUICK)
    assert set(analysis.node_blocks()) == set(own)
    assert list(analysis.node_blocks().values()) == analysis.blocks()["block"].tolist()
    back = analysis.to_networkx()
    assert set(map(frozenset, back.edges)) == set(map(frozenset, own.edges))
    assert dict(back.nodes(data="block")) == analysis.node_blocks()


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_exports_are_read_back_whole(cli, tmp_path, suffix):
    made = nx.DiGraph()
    made.add_weighted_edges_from([("<a>", 'b&"', 3), ('b&"', "<a>", 1), ("<a>", "c", 2)])
    made.add_node("alone", **{"block": "mine", "is <new>": True, "size": 0.5})
    made.nodes["c"].update({"block": "yours", "is <new>": False})
    network = wgraph.read_network(made, directed=True, counts=True)
    analysis = wgraph.analyze(network, **QUICK)
    with wgraph.Store(tmp_path / "wgraph.db") as store:
        store.save(analysis)
    assert cli("export", "1", "-o", f"out.{suffix}").status == 0
    back, wanted = getattr(nx, f"read_{suffix}")(f"out.{suffix}"), analysis.to_networkx()
    assert back.is_directed() and set(back.edges(data="weight")) == set(made.edges(data="weight"))
    for node, values in wanted.nodes(data=True):
        assert back.nodes[node] == {**values, "label": node}
    assert back.nodes["alone"]["input_block"] == "mine"
    again = wgraph.read_network(f"out.{suffix}", directed=True, counts=True)
    assert again.links == network.links and again.values.tolist() == network.values.tolist()
    if suffix == "graphml":
        other = igraph.Graph.Read_GraphML("out.graphml")
        assert other.vs["block"] == analysis.blocks()["block"].tolist()
        assert other.vs["label"] == list(made) and sorted(other.es["weight"]) == [1, 2, 3]
