import io

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from formats.spelling import content, graph, unobserved
from scipy import sparse

from wgraph import InputError, UsageError, read_network

NAMED, COUNTED = "a-b b-c d", "0-1 1-2 3"
MATRIX = np.array([[0, 1, 0, 0], [1, 0, 2, 0], [0, 2, 0, 0], [0, 0, 0, 0]])
FRAME = pd.DataFrame(MATRIX, index=list("abcd"), columns=list("abcd"))
ROWS = [("a", "b", 1.0), ("b", "c", 2.0), ("a", "d", 0.0)]
EDGES = pd.DataFrame(ROWS, columns=["source", "target", "weight"])


def weighted(kind):
    made = kind()
    made.add_weighted_edges_from(ROWS)
    return made


OBJECTS = {
    "networkx": (weighted(nx.Graph), NAMED),
    "networkx multigraph": (weighted(nx.MultiDiGraph), NAMED),
    "networkx, 1 and '1'": (nx.Graph([(1, "1")]), "1_(0)-1_(1)"),
    "igraph": (igraph.Graph(4, [(0, 1), (1, 2)]), COUNTED),
    "igraph with names": (igraph.Graph.TupleList(ROWS, weights=True), NAMED),
    "numpy matrix": (MATRIX, COUNTED),
    "numpy booleans": (MATRIX > 0, COUNTED),
    "numpy two nodes": (np.array([[0, 1], [1, 0]]), "0-1"),
    "numpy edges": (np.array([[1, 5], [5, 9], [9, 1]]), "1-5 5-9 9-1"),
    "numpy huge ids": (np.array([[10**15, 5], [5, 9], [9, 5]]), f"{10**15}-5 5-9"),
    "numpy weighted edges": (np.array([[0, 1, 0.5], [1, 2, 1], [0, 3, 0], [1, 0, 1]]), COUNTED),
    "numpy edges in two rows": (np.array([[0, 1, 1, 2], [1, 0, 2, 1]]), "0-1 1-2"),
    "numpy names": (np.array([["a", "b"], ["b", "007"]]), "a-b b-007"),
    "scipy array": (sparse.csr_array(MATRIX), COUNTED),
    "scipy matrix": (sparse.lil_matrix(MATRIX), COUNTED),
    "scipy stored zero": (sparse.coo_array(([1, 1, 0], ([0, 1, 0], [1, 2, 3])), (4, 4)), COUNTED),
    "scipy rectangular": (sparse.csr_array([[1, 0]]), "row:0-column:0 column:1"),
    "pandas edges": (EDGES, NAMED),
    "pandas edges, columns reversed": (EDGES.iloc[::-1, ::-1], NAMED),
    "pandas edges, categories": (EDGES.astype({"source": "category", "weight": "Float64"}), NAMED),
    "pandas edges, no names": (pd.DataFrame(ROWS), NAMED),
    "pandas edges, numbers": (pd.DataFrame([(5, 6), (6, 7)]), "5-6 6-7"),
    "pandas edges, a lone node": (pd.DataFrame({"u": [*"abd"], "v": [*"bc", None]}), NAMED),
    "pandas edges in the index": (EDGES.set_index(["source", "target"]), NAMED),
    "pandas matrix": (FRAME, NAMED),
    "pandas matrix, columns reversed": (FRAME.iloc[:, ::-1], NAMED),
    "pandas matrix, no labels": (pd.DataFrame(MATRIX), COUNTED),
    "pandas matrix, column labels": (FRAME.reset_index(drop=True), NAMED),
    "pandas matrix, labels in a column": (FRAME.reset_index(), NAMED),
    "pandas two-mode": (pd.DataFrame([[1, 0, 1]], index=["a"], columns=[*"xyz"]), "a-x a-z y"),
    "python tuples": (ROWS, NAMED),
    "python two tuples": ([(0, 1), (1, 2)], "0-1 1-2"),
    "python matrix of tuples": (((0, 1, 0), (1, 0, 1), (0, 1, 0)), "0-1 1-2"),
    "python lists": (MATRIX.tolist(), COUNTED),
    "python two lists": ([[1, 2], [2, 3]], "1-2 2-3"),
    "python neighbours": ({"a": ["b"], "b": {"c"}, "d": ()}, NAMED),
}


@pytest.mark.parametrize("case", OBJECTS)
def test_objects(case):
    data, expected = OBJECTS[case]
    network = read_network(data)
    assert content(network) == graph(expected)
    assert network.provenance.format == case.split()[0].rstrip(",")


def test_the_object_is_left_as_it_was():
    matrix = sparse.coo_array(([1, 1, 0], ([0, 0, 1], [1, 1, 1])), (2, 2))
    read_network(matrix)
    assert matrix.nnz == 3


def test_options_apply_to_objects():
    for data in (EDGES, FRAME, weighted(nx.Graph), ROWS):
        assert content(read_network(data, threshold=2)) == graph("a b-c d")
    renamed = EDGES.set_axis(["p", "q", "r"], axis=1)[["r", "q", "p"]]
    assert content(read_network(renamed, source="p", target="q", weight="r")) == graph(NAMED)


def test_nan_and_masked_cells_are_unobserved():
    gaps = np.zeros((4, 4), bool)
    gaps[0, 1] = gaps[1, 0] = True
    with_nan = np.where(gaps, np.nan, MATRIX)
    for data in (with_nan, np.ma.array(MATRIX, mask=gaps), pd.DataFrame(with_nan)):
        network = read_network(data)
        assert (content(network), unobserved(network)) == (graph("0 1-2 3"), {frozenset("01")})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (np.corrcoef(np.random.default_rng(0).random((5, 9))), "--threshold"),
        (np.array([[0, 1], [1, 1], [1, 0]]), "--format biadjacency"),
        (np.zeros((2, 2, 2)), "shape"),
        (np.zeros((0, 0)), "no nodes"),
        (np.eye(3) * 1j, "real numbers"),
        (nx.Graph(), "no nodes"),
        (pd.DataFrame(), "no rows"),
        (pd.DataFrame({"source": [None], "target": ["a"]}), "lacks"),
        ([[0, 1, 0], [1, 0]], "differ in length"),
        ([1, 2], "no source and target"),
        (None, "cannot be read"),
    ],
)
def test_refusals(data, words):
    with pytest.raises(InputError, match=words):
        read_network(data)


def saved(save, *values, **named):
    stream = io.BytesIO()
    save(stream, *values, **named)
    return stream.getvalue()


def test_numpy_files(read, refusal):
    for data in (
        saved(np.save, MATRIX),
        saved(np.savez_compressed, MATRIX),
        saved(np.savez, labels=np.arange(4), adjacency=MATRIX),
        saved(sparse.save_npz, sparse.csc_array(MATRIX)),
    ):
        assert content(read(data)) == graph(COUNTED)
    assert "several arrays" in refusal(saved(np.savez, x=MATRIX, y=MATRIX))
    assert "cut short" in refusal(saved(np.save, MATRIX)[:-9])
    wild = {"data": [1], "indices": [10**6], "indptr": [0, 1, 1], "shape": [2, 2]}
    assert "damaged" in refusal(saved(np.savez, format="csr", **wild))


def test_pickles_are_never_loaded(refusal, tmp_path):
    import pickle

    class Marker:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    payload = np.array([[Marker()]], dtype=object)
    for data in (pickle.dumps(Marker()), saved(np.save, payload), saved(np.savez, payload)):
        assert "pickle" in refusal(data)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "size"), [("karate", (34, 78)), ("lesmis", (77, 254)), ("florentine", (15, 20))]
)
def test_examples(name, size):
    network = read_network(f"example:{name}")
    assert (network.name, network.n_nodes, network.n_edges) == (name, *size)


def test_an_unknown_example_lists_the_known():
    with pytest.raises(InputError, match="example:karate"):
        read_network("example:judo")


def test_a_network_passes_through():
    network = read_network(FRAME)
    assert read_network(network) is network
    assert read_network(network, name="x").name == "x"
    assert read_network(network, unobserved=[("a", "b")]).n_edges == 1
    with pytest.raises(UsageError):
        read_network(network, threshold=1)
