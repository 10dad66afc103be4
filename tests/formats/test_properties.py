"""Random graphs, written by other libraries, come back. Damaged files fail cleanly."""

import contextlib
import io
import json
import re

import networkx as nx
import numpy as np
import pytest
from formats import test_edge_lists, test_graph_files, test_matrices
from formats.spelling import content
from formats.suggestions import suggested
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite

from wgraph import InputError, WgraphError, read_network
from wgraph.core.networks.network import Dyads
from wgraph.formats import limits
from wgraph.formats.reading import FORMATS

ODD_NAMES = ["NA", "null", "007", "7", "0", "1", "C#", "é", "名", "x%", "a.b", "O'Neil", "nan"]
WORDS = st.sampled_from(ODD_NAMES) | st.text("abcXYZ019", min_size=1, max_size=4)
PHRASES = WORDS | st.sampled_from(["Ann Lee", "Lee, A", "a;b", "<x&y>", "[z]"])


@st.composite
def graphs(draw, names, isolates=True):
    nodes = draw(st.lists(names, min_size=3, max_size=9, unique=True))
    pairs = [(u, v) for at, u in enumerate(nodes) for v in nodes[:at]]
    made = nx.empty_graph(nodes if isolates else [])
    made.add_edges_from(draw(st.lists(st.sampled_from(pairs), min_size=1, unique=True)))
    return made


def written(write, *arguments, **options):
    def text(made):
        stream = io.BytesIO()
        write(made, stream, *arguments, **options)
        return stream.getvalue()

    return text


def edge_table(**options):
    return lambda made: nx.to_pandas_edgelist(made).to_csv(**options).encode()


def matrix(**options):
    return lambda made: nx.to_pandas_adjacency(made, dtype=int).to_csv(**options).encode()


def lines(*parts):
    return "\n".join(map(str, parts)).encode()


def dl(made):
    rows = (" ".join(map(str, row)) for row in nx.to_numpy_array(made, dtype=int))
    return lines(f"dl n={len(made)}", "labels:", *(f'"{node}"' for node in made), "data:", *rows)


def sif(made):
    return lines(*nx.isolates(made), *(f"{u}\tpp\t{v}" for u, v in made.edges))


def market(made):
    stream = io.BytesIO()
    mmwrite(stream, nx.to_scipy_sparse_array(made))
    return stream.getvalue()


#: A writer, the names that its format can hold, and whether it can hold isolated nodes.
NAMED = {
    "edge list": (written(nx.write_edgelist), WORDS, False),
    "csv": (edge_table(index=False), PHRASES, False),
    "tsv with an index": (edge_table(sep="\t"), PHRASES, False),
    "matrix": (matrix(), PHRASES, True),
    "matrix with semicolons": (matrix(sep=";"), PHRASES, True),
    "adjacency list": (written(nx.write_adjlist), WORDS, True),
    "sif": (sif, WORDS, True),
    "pajek": (written(nx.write_pajek), PHRASES, True),
    "dl": (dl, PHRASES, True),
    "gml": (written(nx.write_gml), PHRASES, True),
    "graphml": (written(nx.write_graphml), PHRASES, True),
    "gexf": (written(nx.write_gexf), PHRASES, True),
    "json": (lambda g: json.dumps(nx.node_link_data(g, edges="links")).encode(), PHRASES, True),
}
#: A writer, and the number of the first node.
NUMBERED = {
    "mtx": (market, 1),
    "plain matrix": (matrix(header=False, index=False, sep=" "), 1),
    "graph6": (written(nx.write_graph6, header=False), 0),
    "sparse6": (written(nx.write_sparse6, header=False), 0),
}


def assert_comes_back(made, text):
    expected = set(map(str, made)), {frozenset(map(str, edge)) for edge in made.edges}
    assert content(read_network(io.BytesIO(text))) == expected


@pytest.mark.parametrize("format", NAMED)
@settings(max_examples=25)
@given(data=st.data())
def test_named_graphs_come_back(format, data):
    write, names, isolates = NAMED[format]
    made = data.draw(graphs(names, isolates))
    assert_comes_back(made, write(made))


@pytest.mark.parametrize("format", NUMBERED)
@settings(max_examples=25)
@given(made=graphs(st.integers(0, 99)))
def test_numbered_graphs_come_back(format, made):
    write, start = NUMBERED[format]
    made = nx.convert_node_labels_to_integers(made, start)
    assert_comes_back(made, write(made))


@given(graphs(st.integers(0, 30), isolates=False), st.sampled_from(["", " 1", " 2.5"]))
def test_bare_lists_of_numbers_come_back(made, weight):
    assert_comes_back(made, lines(*(f"{u} {v}{weight}" for u, v in made.edges)))


SEEDS = [
    data
    if isinstance(data, bytes)
    else (data if isinstance(data, str) else json.dumps(data)).encode()
    for cases in (
        test_edge_lists.AS_PEOPLE_HAVE_THEM,
        test_edge_lists.NEIGHBOURS,
        test_matrices.MATRICES,
        test_graph_files.FILES,
    )
    for data, *_ in cases.values()
]
PIECES = [
    *(bytes([byte]) for byte in b' \n\t,;"#%*[]{}<>:-.019a\x00\xff'),
    b"NA",
    b"1e999",
    b"9" * 40,
]
OPTIONS = [{"format": format} for format in FORMATS]
OPTIONS += [{"header": True}, {"header": False}, {"threshold": 1}, {"weight": "3"}]
OPTIONS += [{"source": 2, "target": 3}, {"delimiter": ","}, {"weight": "none"}]


def mutated(rng):
    """A file with a few pieces cut, copied or put in, and perhaps an option."""
    data = SEEDS[rng.integers(len(SEEDS))]
    for _ in range(rng.integers(4)):
        start = rng.integers(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 3, 12, 1000])
        piece = [b"", PIECES[rng.integers(len(PIECES))], data[start:stop] * 2][rng.integers(3)]
        data = data[:start] + piece + data[stop:]
    return data, OPTIONS[rng.integers(len(OPTIONS))] if rng.random() < 0.4 else {}


@pytest.mark.slow
def test_mutated_files_load_or_fail_cleanly(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 10_000)
    rng, loaded = np.random.default_rng(0), 0
    for _ in range(3000):
        data, options = mutated(rng)
        with contextlib.suppress(WgraphError):
            a = read_network(io.BytesIO(data), **options).adjacency
            assert (a != a.T).nnz == 0
            assert not a.diagonal().any()
            loaded += 1
    assert 500 < loaded < 2500


@pytest.mark.slow
def test_every_suggested_option_gives_the_network_that_the_error_shows(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 10_000)
    refused = [*test_edge_lists.REFUSED.values(), *test_matrices.REFUSED.values()]
    rng, n_tried = np.random.default_rng(1), 0
    files = [(text.encode(), {}) for text, _ in refused] + [mutated(rng) for _ in range(2000)]
    for data, given_options in files:
        try:
            read_network(io.BytesIO(data), **given_options)
            continue
        except WgraphError as error:
            message = str(error)
        if re.search(r"Give --(format|source|header)", message):
            assert suggested(message) or "array" in message, message
        for options, size in suggested(message):
            if not size:
                with pytest.raises(InputError, match=r"--threshold|--weight"):
                    read_network(io.BytesIO(data), **given_options | options)
                continue
            network = read_network(io.BytesIO(data), **given_options | options)
            assert (network.n_nodes, network.n_edges) == size, message
            n_tried += 1
    assert n_tried > 100


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=40))
def test_cleaning_counts_agree_with_sets(entries):
    network = read_network(nx.MultiDiGraph(entries))
    arcs = [(u, v) for u, v in entries if u != v]
    edges = {frozenset(map(str, arc)) for arc in arcs}
    counts = {
        "loops": len(entries) - len(arcs),
        "directions": len(arcs),
        "repeats": len(arcs) - len(set(arcs)),
        "reciprocal": len(set(arcs)) - len(edges),
    }
    assert content(network)[1] == edges
    assert network.links == Dyads.from_pairs(network.edges, network.n_nodes)
    assert network.provenance.cleaning == {key: count for key, count in counts.items() if count}
