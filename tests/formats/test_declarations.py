"""What a file or an object declares is honoured, as its specification or its own library does."""

import io
import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from wgraph import UsageError, read_network

BIG = 2**60


def read(text, **options):
    return read_network(io.StringIO(text), **options)


def arcs(network):
    return sorted(map(tuple, np.array(network.node_names)[network.edges].tolist()))


def written(graph):
    yield "\n".join(nx.generate_gml(graph))
    yield "\n".join(nx.generate_graphml(graph))
    yield "\n".join(nx.generate_gexf(graph))
    yield json.dumps(nx.node_link_data(graph, edges="links"))
    yield json.dumps(nx.cytoscape_data(graph))


def test_keys_that_differ_in_case_are_different_keys():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 1, 1: 0, 2: 2}, "ID")
    nx.set_edge_attributes(graph, 2, "Source")
    nx.set_edge_attributes(graph, 5, "weight")
    for text in written(graph):
        network = read(text, counts=True)
        assert arcs(network) == [("0", "1"), ("1", "2")] and network.values.tolist() == [5, 5]
        assert network.attributes["ID"].tolist() == [1, 0, 2]
    shouted = "graph [ NODE [ ID 1 ] NODE [ ID 2 ] EDGE [ SOURCE 1 TARGET 2 ] ]"
    assert arcs(read(shouted)) == arcs(read('[{"Source": 1, "Target": 2}]')) == [("1", "2")]


def test_declared_types_are_kept(tmp_path):
    graph = nx.path_graph(4)
    for node, version in enumerate(["1.10", "1.1", "2.0", "1.1"]):
        graph.add_node(
            node, version=version, type=node % 2 == 1, mass=[0.5, 1.5, np.inf, 2.5][node]
        )
    for source in (*map(io.StringIO, written(graph)), graph):
        found = {each.name: each.tolist() for each in read_network(source).node_attributes}
        assert found["version"] == ["1.10", "1.1", "2.0", "1.1"]
        assert found["mass"] == [0.5, 1.5, None, 2.5] and found["type"] == [False, True] * 2
    nodes = "".join(
        f'<node id="n{k}"><data key="t">{text}</data></node>'
        for k, text in enumerate(["True", "0", "1", "false", "true"])
    )
    key = '<key id="t" for="node" attr.name="type" attr.type="boolean"/>'
    network = read(f'<graphml>{key}<graph>{nodes}<edge source="n0" target="n1"/></graph></graphml>')
    assert network.node_attributes[0].tolist() == [True, False, True, False, True]
    assert all(isinstance(value, bool) for value in network.node_attributes[0].tolist())


def test_declared_directions():
    edges = (
        '<edges><edge source="a" target="b"/><edge source="b" target="c" type="directed"/></edges>'
    )
    both = [("a", "b"), ("b", "a"), ("b", "c")]
    assert arcs(read(f"<gexf><graph>{edges}</graph></gexf>", directed=True)) == both
    for kind, n_arcs in ((nx.Graph, 4), (nx.DiGraph, 2)):
        assert (
            read_network(nx.cytoscape_data(nx.path_graph(3, kind)), directed=True).n_edges == n_arcs
        )
    inner = '<graph edgedefault="undirected"><edge source="a" target="b"/></graph>'
    outer = f'<node id="g">{inner}</node><edge source="b" target="c"/>'
    nested = f'<graphml><graph edgedefault="directed">{outer}</graph></graphml>'
    assert arcs(read(nested, directed=True)) == both


def test_a_strict_graph_has_each_edge_once():
    body = "graph { a -- b [weight=2]; b -- a [weight=5]; b -- c [weight=3]; b -- c }"
    assert read(f"strict {body}", counts=True).values.tolist() == [5, 3]
    assert read(body, counts=True).values.tolist() == [7, 4]
    assert (
        read("strict digraph { a -> b; b -> a; a -> b }", directed=True, counts=True).n_edges == 2
    )


def test_a_dynamic_weight_overrides_the_static_one():
    declared = '<attributes class="edge"><attribute id="weight" title="Weight"/></attributes>'
    values = "".join(f'<attvalue for="weight" value="{x}" start="{x}"/>' for x in (0, 4, 3))
    first = f'<edge source="a" target="b" weight="9"><attvalues>{values}</attvalues></edge>'
    edges = f'<edges>{first}<edge source="b" target="c" weight="2"/></edges>'
    network = read(f"<gexf><graph>{declared}{edges}</graph></gexf>", counts=True)
    assert network.values.tolist() == [4, 2]


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch])
def test_tables_keep_their_names_and_their_types(table):
    ends = {"target": [BIG + 1, BIG + 2], "source": [BIG, BIG + 1]}
    expected = [(str(BIG), str(BIG + 1)), (str(BIG + 1), str(BIG + 2))]
    for weights in ([0.5, 1.5], [0.5, None]):
        assert arcs(read_network(table({**ends, "weight": weights}), directed=True)) == expected
    renamed = table({"y": ends["target"], "x": ends["source"]})
    assert arcs(read_network(renamed, directed=True, source="x", target="y")) == expected
    extra = {
        "attributes": table({"name": ["a", "b", "c"], "age": [3.5, None, 5.0]}),
        "unobserved": table({"target": ["a"], "source": ["c"]}),
    }
    network = read_network([("a", "b"), ("b", "c")], directed=True, **extra)
    assert network.node_attributes[0].tolist() == [3.5, None, 5] and network.is_unobserved(2, 0)


def test_large_ids_in_lists_and_columns_by_position():
    assert read_network([[BIG, BIG + 1, 0.5], [BIG + 1, BIG + 2, 1.5]]).n_nodes == 3
    array = np.array([[7, 1, 2], [5, 2, 3], [6, 3, 4], [9, 4, 1]])
    network = read_network(array, source=3, target=2, directed=True, counts=True)
    assert arcs(network)[0] == ("1", "4") and network.values.sum() == 27


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (nx.path_graph(3), {"source": "a", "target": "b"}),
        (nx.path_graph(3), {"format": "gml"}),
        (igraph.Graph([(0, 1)]), {"header": True}),
        (np.eye(4, k=1), {"weight": "w"}),
        (np.eye(4, k=1), {"encoding": "cp1252"}),
        (sparse.eye_array(4, k=1), {"format": "edgelist"}),
        ([("a", "b")], {"source": 2, "target": 1}),
        (pd.DataFrame({"a": ["x"], "b": ["y"]}), {"delimiter": ","}),
        (pd.DataFrame({"a": ["x"], "b": ["y"]}), {"header": False}),
    ],
)
def test_an_option_that_cannot_apply_is_refused(data, options):
    with pytest.raises(UsageError, match=f"{next(iter(options))}=.* cannot apply"):
        read_network(data, **options)
