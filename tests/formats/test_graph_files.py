"""Formats that declare their nodes: Matrix Market, Pajek, DL, GML, XML, JSON and graph6."""

import json

import pytest
from formats.spelling import content, graph, notes, unobserved

MM = "%%MatrixMarket matrix "
NAMED, COUNTED = "a-b b-c d", "1-2 2-3 4"
VERTICES = '*Vertices 4\n1 "a" 0.1 0.2\n2 "b"\n3 c ic Red\n4 "d"\n'
GML_NODES = "".join(f'node [ id {n} label "{x}" ]\n' for n, x in enumerate("abcd"))
GEXF = (
    '<gexf {}><graph><nodes><node id="0" label="a"/><node id="1" label="b"/>'
    '<node id="2" label="c"/>'
    '<node id="3" label="d"/></nodes><edges><edge source="0" target="1"/>'
    '<edge source="1" target="2" weight="2"/><edge source="0" target="3" weight="0"/></edges>'
    "</graph></gexf>"
)


def nodes(key, values="abcd"):
    return [{key: value} for value in values]


def links(*pairs, keys=("source", "target")):
    return [dict(zip(keys, pair, strict=True)) for pair in pairs]


def wrapped(items):
    return [{"data": item} for item in items]


FILES = {
    "mtx pattern": (MM + "coordinate pattern symmetric\n% x\n\n4 4 2\n2 1\n3 2\n", COUNTED),
    "mtx one % and values": (
        "%MatrixMarket matrix coordinate pattern general \n4 4 3\n2 1 5\n3 2 1\n1 4 0\n",
        COUNTED,
    ),
    "mtx array": (MM + "array real general\n3 3\n0\n1\n0\n1\n0\n2\n0\n2\n0\n", "1-2 2-3"),
    "mtx symmetric array": (MM + "array integer symmetric\n3 3\n0\n1\n0\n0\n1\n0\n", "1-2 2-3"),
    "mtx no entries": (MM + "coordinate pattern general\n2 2 0\n", "1 2"),
    "mtx rectangular": (MM + "coordinate pattern general\n1 2 1\n1 1\n", "row:1-column:1 column:2"),
    "pajek named sections": (
        VERTICES + '*Arcs :1 "likes"\n1 2 1\n*Arcs :2 "helps"\n3 2 1 c Blue\n*Edges\n',
        NAMED,
    ),
    "pajek numbered lines": (VERTICES + "*Arcs\n1: 1 2 1\n2: 3 2 1\n", NAMED),
    "pajek no vertex lines": ("*Vertices 4\n*Edges\n1 2\n2 3\n", COUNTED),
    "pajek some vertex lines": ('*vertices 3\n2 "b c"\n*edges\n1 2 c Red\n', "1-b_c 3"),
    "pajek lists": (VERTICES + "*Arcslist\n2 1\n4\n*Edgeslist\n2 -3\n", NAMED),
    "pajek zero weight": (VERTICES + "*Edges\n1 2 0.5\n2 3\n1 4 0.0\n", NAMED),
    "pajek after a title": ("Our class\n*Vertices 2\n*Edges\n1 2\n", "1-2"),
    "pajek from 0": ("*Vertices 2\n0 a\n1 b\n*Edges\n0 1\n", "a-b"),
    "pajek shared labels": ('*Vertices 2\n1 "a"\n2 "a"\n*Edges\n1 2\n', "a_(1)-a_(2)"),
    "pajek project": (
        "*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Network n\n"
        + VERTICES
        + "*Edges\n1 2\n2 3\n*Vector v\n*Vertices 4\n1\n2\n3\n4\n",
        NAMED,
    ),
    "pajek wrapped matrices": (
        VERTICES
        + '*Matrix 1: "x"\n0 1 0 0 1 0\n0 0'
        + " 0" * 8
        + '\n*Matrix 2: "y"\n0 0 0 0 0 0 1 0'
        + " 0" * 8,
        NAMED,
    ),
    "pajek two-mode": ("*Vertices 4 1\n*Edges\n1 2\n1 4\n", "1-2 1-4 3"),
    "pajek two-mode matrix": ("*Vertices 5 2\n*Matrix\n1 0 0\n0 1 1\n", "1-3 2-4 2-5"),
    "dl plain": ("DL N = 3\nData:\n0 1 0\n1 0 1\n0 1 0\n", "1-2 2-3"),
    "dl labels": (
        "dl n=4, format=fullmatrix\nlabels:\na,b,\nc d\ndata:\n0 1 0 0 1 0 1 0\n0 1 0 0 0 0 0 0\n",
        NAMED,
    ),
    "dl labels on lines": ("dl n=2\nlabels:\nAnn Lee\nn 2\ndata:\n0 1\n1 0\n", "Ann_Lee-n_2"),
    "dl embedded": (
        "dl n=3\nlabels embedded\ndata:\nc b a\na 0 1 0\nb 1 0 1\nc 0 1 0\n",
        "a-b b-c",
    ),
    "dl no diagonal": ("dl n=3 diagonal = absent\ndata:\n1 0\n1 1\n0 1\n", "1-2 2-3"),
    "dl lower half": ("dl n=4 format=lowerhalf diagonal absent\ndata:\n1\n0 1\n0 0 0\n", COUNTED),
    "dl upper half": ("dl n=3 format=upperhalf\ndata:\n0 1 0\n0 1\n0\n", "1-2 2-3"),
    "dl two matrices": (
        "DL\nN=3 NM=2\nLEVEL LABELS:\nx\ny\nDATA:\n0 1 0 0 0 0 0 0 0\n0 0 0 0 0 1 0 0 0\n",
        "1-2 2-3",
    ),
    "dl edge list": (
        "dl n=4 format=edgelist1\nlabels:\na,b,c,d\ndata:\n1 2 1.5\n2 3\n1 4 0\n",
        NAMED,
    ),
    "dl embedded edge list": (
        "DL n=4\nformat = edgelist1\nlabels embedded:\ndata:\na b\nB c\nd\n",
        NAMED,
    ),
    "dl node list": ("dl n 4 format = nodelist1\ndata:\n2 1 3\n4\n", COUNTED),
    "dl counted node list": ("dl n=4 format=nodelist1b\ndata:\n1 2\n1 3\n0\n0\n", COUNTED),
    "dl two-mode": (
        "dl nr=2, nc=3\nrow labels:\na b\ncol labels:\nx y z\ndata:\n1 0 0\n0 1 1\n",
        "a-x b-y b-z",
    ),
    "dl square two-mode": (
        "dl nr=2 nc=2 format=edgelist2\ndata:\n1 1\n2 2\n",
        "row:1-column:1 row:2-column:2",
    ),
    "gml repeated edges": (
        'Creator "x"\ngraph [\n'
        + GML_NODES
        + "edge [ source 0 target 1 ]\n" * 2
        + "edge [ source 2 target 1 ] ]",
        NAMED,
    ),
    "gml odd text": (
        '# c\ngraph[node[id 1 label "Zo&#233; & [x]" graphics [ id 9 ]] node[id 2 label "a#b"] '
        "edge[source 1 target 2]]",
        "Zoé_&_[x]-a#b",
    ),
    "gml escaped quotes": ('graph [ node [ id 1 label "a \\"b\\" c" ] ]', 'a_"b"_c'),
    "gml no labels": (
        "graph [ edge [ source 7 target 9 value 2 ] node [ id 7 ] node [ id 9 ] node [ id 3 ] ]",
        "7-9 3",
    ),
    "gml labels as classes": (
        'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 ] ]',
        "1-2",
    ),
    "graphml from igraph": (
        '<graphml><key id="v" for="node" attr.name="name"/>'
        '<key id="w" for="edge" attr.name="weight">'
        '<default>0</default></key><graph><node id="n0"><data key="v">a</data></node><node id="n1">'
        '<data key="v">b</data></node><node id="n2"><data key="v">c</data></node>'
        '<edge source="n0" target="n1"><data key="w">2</data></edge>'
        '<edge source="n1" target="n2"/></graph></graphml>',
        "a-b c",
    ),
    "graphml from yEd": (
        '<graphml xmlns:y="y"><graph><node id="n0"><data key="d"><y:ShapeNode><y:NodeLabel>'
        "a<y:Model/>"
        '</y:NodeLabel></y:ShapeNode></data></node><node id="n1"><data key="d"><y:NodeLabel>'
        "b</y:NodeLabel>"
        '</data></node><edge source="n0" target="n1"/></graph></graphml>',
        "a-b",
    ),
    "graphml in Latin-1": (
        '<?xml version="1.0" encoding="ISO-8859-2"?><graphml><graph><node id="Łoś"/></graph>'
        "</graphml>".encode("iso8859-2"),
        "Łoś",
    ),
    "gexf no namespace": (GEXF.format(""), NAMED),
    "gexf 1.1": (GEXF.format('xmlns="http://www.gephi.org/gexf/1.1draft"'), NAMED),
    "gexf of the future": (GEXF.format('xmlns="https://gexf.net/9.9" version="9.9"'), NAMED),
    "xgmml": (
        '<graph label="g"><node id="1" label="a"/><node id="2" label="b"/>'
        '<edge source="1" target="2"/></graph>',
        "a-b",
    ),
    "json by id": ({"nodes": nodes("id"), "edges": links("ab", "bc")}, NAMED),
    "json by position": ({"nodes": nodes("name"), "links": links((0, 1), (1, 2))}, NAMED),
    "json ids and positions": ({"nodes": nodes("id"), "links": links((0, 1), (1, 2))}, NAMED),
    "json ids from 1": (
        {"nodes": nodes("id", [4, 3, 2, 1]), "links": links((1, 2), (2, 3))},
        COUNTED,
    ),
    "json by name": ({"nodes": nodes("name"), "links": links("ab", "bc")}, NAMED),
    "json from vis.js": (
        {"nodes": nodes("id"), "edges": links("ab", "bc", keys=("from", "to"))},
        NAMED,
    ),
    "json from Cytoscape": (
        {
            "data": {},
            "elements": {
                "nodes": wrapped([{"id": "70", "name": "a"}, {"id": "71", "name": "b"}]),
                "edges": wrapped(links(("70", "71"))),
            },
        },
        "a-b",
    ),
    "json flat elements": ({"elements": wrapped(nodes("id") + links("ab", "bc"))}, NAMED),
    "json matrix": ([[0, 1, 0], [1, 0, 1], [0, 1, 0]], "0-1 1-2"),
    "json pairs": ([[1, 2], [2, 3], [3, 4]], "1-2 2-3 3-4"),
    "json accents apart": ({"nodes": nodes("id", "éb"), "links": links(("e\u0301", "b"))}, "é-b"),
    "json links alone": (links("ab", "bc"), "a-b b-c"),
    "json neighbours": ({"a": ["b"], "b": ["c"], "d": []}, NAMED),
    "json adjacency": (
        {"nodes": nodes("id"), "adjacency": [nodes("id", "b"), nodes("id", "c"), [], []]},
        NAMED,
    ),
    "graph6": ("Cg\n", "0-1 1-2 3"),
    "graph6 with a header": (">>graph6<<Cg", "0-1 1-2 3"),
    "sparse6": (":Cd\n", "0-1 1-2 3"),
}

FILES |= {
    "dot plain": ("graph G {\n  a -- b;\n  b -- c;\n  d;\n}\n", NAMED),
    "dot chain": ("/* x\ny */ // z\nstrict digraph{a->b->c d rankdir=LR}", NAMED),
    "dot groups": ('graph "my graph" { b -- {a c}; subgraph s { node [shape=box] d } }', NAMED),
    "dot clusters": ("graph { subgraph cluster_0 { label=x; a -- b } b:p:n -- c:s; d }", NAMED),
    "dot lists": ("graph { a, c -- b; d }", NAMED),
    "dot labels": (
        'graph { 0 [label="a"]; 1 [label=b, color=red]; 2 [label=<c>]; 3 [label="d"]; 0--1--2 }',
        NAMED,
    ),
    "dot weights": ("graph { a -- b; edge [weight=0]; a -- d; b -- c [weight=2.5] }", NAMED),
    "dot strings": (r'graph { "x y" -- "no" + "de"; "node" -- "\"#é" }', 'x_y-node node-"#é'),
    "tgf plain": ("1 a\n2 b\n3 c\n4 d\n#\n1 2\n2 3 works with\n", NAMED),
    "tgf with no labels": ("a\nb\nc\nd\n#\na b\nb c\n", NAMED),
    "tgf with ids of text": ("a Ann Lee\nb Bob\nc Cy\nd Di\n\n#\na b 2\nb c 1\na d 0\n", NAMED),
    "jsonl links": ('{"source": "a", "target": "b"}\n\n{"source": "b", "target": "c"}', "a-b b-c"),
    "jsonl with one link": ('{"from": "a", "to": "b"}\n', "a-b"),
    "jsonl with twin keys": ('{"user_a": 1, "user_b": 2}\n{"user_a": 2, "user_b": 3}', "1-2 2-3"),
    "jsonl pairs": ("[0, 1]\n[1, 2]\n", "0-1 1-2"),
    "jsonl nodes and links": (
        "\n".join(map(json.dumps, nodes("id") + links("ab", "bc", keys=("u", "v")))),
        NAMED,
    ),
    "jsonl neighbours": (
        '{"node": "b", "neighbors": ["a", "c"]}\n{"node": "d", "neighbors": []}\n',
        NAMED,
    ),
}


def test_a_lone_hash_in_an_edge_list_is_a_comment(read):
    assert content(read("1 2\n2 3\n3 4\n4 1\n#\n1 3\n")) == graph("1-2 2-3 3-4 1-4 1-3")


def test_arrows_in_dot_are_directions(read):
    assert read("digraph { a -> b -> a }").provenance.cleaning == {"directions": 2, "reciprocal": 1}


@pytest.mark.parametrize("case", FILES)
def test_known_by_content(read, case):
    data, expected = FILES[case]
    network = read(data if isinstance(data, str | bytes) else json.dumps(data))
    assert (network.provenance.format, content(network)) == (case.split()[0], graph(expected))


REFUSED = {
    "mtx no size line": (MM + "coordinate pattern general\n2 1\n3 2\n", "size line"),
    "mtx no size line, values": (
        MM + "coordinate real general\n2 1 1\n3 2 1\n3 1 1\n",
        "size line",
    ),
    "mtx only a banner": (MM + "coordinate pattern general\n", "size line"),
    "mtx too few": (MM + "coordinate pattern general\n3 3 3\n2 1\n", "promises 3 entries"),
    "mtx too many": (MM + "coordinate pattern general\n3 3 1\n2 1\n3 1\n", "promises 1 entry"),
    "mtx index 0": (MM + "coordinate pattern general\n3 3 1\n0 1\n", "count from 1"),
    "mtx a word": (MM + "coordinate pattern general\n3 3 2\n2 1\n3 x\n", "line 4"),
    "mtx signed": (MM + "coordinate real symmetric\n3 3 1\n2 1 -1\n", "--threshold"),
    "mtx skew": (MM + "coordinate real skew-symmetric\n3 3 1\n2 1 1\n", "--threshold"),
    "pajek unknown vertex": ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
    "pajek short matrix": ("*Vertices 2\n*Matrix\n0 1\n1\n", "3 cells"),
    "pajek no vertices": ("*Edges\n1 2\n", "*Vertices"),
    "dl short": ("dl n=3\ndata:\n0 1 0\n", "promises 9 values"),
    "dl unknown node": ("dl n=2 format=edgelist1\ndata:\n1 3\n", "line 3"),
    "dl unknown format": ("dl n=2 format=blockmatrix\ndata:\nrows 1\n", "blockmatrix"),
    "gml cut short": ("graph [ node [ id 1 ]", "cut short"),
    "xml cut short": (GEXF.format("")[:90], "cut short"),
    "json cut short": ('{"nodes": [', "cut short"),
    "json of something else": ('{"a": 1}', '"nodes"'),
    "json past the nodes": (
        json.dumps({"nodes": nodes("name"), "links": links((0, 4))}),
        "no node's id",
    ),
    "json too deep": ("[" * 100_000, "nested"),
    "a web page": ("<!DOCTYPE html>\n<html><body>Not found<br></body></html>", "web page"),
    "a pointer": (
        "version https://git-lfs.github.com/spec/v1\noid sha256:4d\nsize 12\n",
        "Git LFS",
    ),
    "dot cut short": ("digraph G {\na -> b\n", "cut short"),
    "dot with a bare hyphen": ("graph {\na -- b\nb -- Jo-Ann\n}", "line 3"),
    "dot too deep": ("graph " + "{" * 5000, "nested"),
    "jsonl cut short": ('{"from": 1, "to": 2}\n{"from": 2, "to": 3}\n{"from": 3', "line 3"),
    "jsonl with other keys": ('{"p": 1, "q": 2}\n{"p": 2, "q": 3}\n', "--source"),
    "tgf with half an edge": ("1 a\n2 b\n3 c\n#\n1 2\n2 3\n1\n", "line 7"),
    "DIMACS": ("c x\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusal_names_the_cause(refusal, case):
    text, words = REFUSED[case]
    assert words in refusal(text)


def test_xml_entities_are_not_expanded(refusal, tmp_path):
    secret = tmp_path / "other.txt"
    secret.write_text("private")
    for value in ('"text"', f'SYSTEM "{secret.as_uri()}"'):
        body = '<graphml><graph><node id="&e;"/></graph></graphml>'
        text = f"<!DOCTYPE graphml [<!ENTITY e {value}>]>{body}"
        assert "entity" in refusal(text)


def test_relations_are_merged_unless_one_is_named(read, refusal):
    text = FILES["pajek named sections"][0]
    assert "'likes', 'helps'" in notes(read(text))
    assert content(read(text, weight="helps")) == graph("a b-c d")
    assert content(read(FILES["dl two matrices"][0], weight="x")) == graph("1-2 3")
    assert "'likes'" in refusal(text, weight="hates")


def test_an_attribute_can_be_named_as_the_weight(read, refusal):
    text = f"graph [ {GML_NODES} edge [ source 0 target 1 s 5 ] edge [ source 1 target 2 s 1 ] ]"
    assert content(read(text, weight="s", threshold=2)) == graph("a-b c d")
    assert "--weight" in refusal(text, threshold=2)
    assert "'s'" in refusal(text, weight="t")


@pytest.mark.parametrize(
    "text",
    [
        MM + "coordinate real symmetric\n3 3 2\n2 1 1\n3 1 nan\n",
        "dl n=3 format=lowerhalf\ndata:\n0\n1 0\n1E+38 0 0\n",
    ],
)
def test_missing_cells_are_unobserved(read, text):
    network = read(text)
    assert (content(network), unobserved(network)) == (graph("1-2 3"), {frozenset("13")})


@pytest.mark.parametrize(
    "text", ["Cg\nC~\n", "*Vertices 4\n*Edges\n1 2\n2 3\n*Network b\n*Vertices 2\n*Edges\n1 2\n"]
)
def test_of_several_graphs_the_first_is_read_and_that_is_told(read, text):
    network = read(text)
    assert (network.n_nodes, network.n_edges) == (4, 2)
    assert "only the first" in notes(network)
