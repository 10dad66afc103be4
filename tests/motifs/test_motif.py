import hashlib
import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from wgraph.core.motifs.motif import Motif, connected_motifs, parse_motifs
from wgraph.core.runtime.errors import UsageError

NINE = {
    "edge": nx.path_graph(2),
    "path3": nx.path_graph(3),
    "triangle": nx.cycle_graph(3),
    "path4": nx.path_graph(4),
    "star4": nx.star_graph(3),
    "cycle4": nx.cycle_graph(4),
    "paw": nx.lollipop_graph(3, 1),
    "diamond": nx.diamond_graph(),
    "clique4": nx.complete_graph(4),
}
ATLAS = [g for g in nx.graph_atlas_g()[:209] if len(g) >= 2 and nx.is_connected(g)]


def test_the_default_is_the_nine_in_order():
    assert [motif.name for motif in parse_motifs()] == list(NINE)
    assert parse_motifs("all4") == parse_motifs(list(NINE.values())) == parse_motifs()


def test_every_connected_graph_has_one_name_of_its_own():
    rng, names = np.random.default_rng(0), set()
    for graph in ATLAS:
        motif = Motif.parse(graph)
        labels = rng.permutation(20)
        edges = rng.permutation(list(graph.edges))
        assert Motif.parse(",".join(f"{labels[i]}-{labels[j]}" for i, j in edges)) == motif
        assert Motif.parse(motif.name) == motif
        assert nx.is_isomorphic(nx.from_numpy_array(motif.adjacency), graph)
        matcher = nx.isomorphism.GraphMatcher(graph, graph)
        assert motif.automorphisms == len(list(matcher.isomorphisms_iter()))
        names.add(motif.name)
    assert len(names) == len(ATLAS) == 1 + 2 + 6 + 21 + 112


def test_names_never_change_because_stores_hold_them():
    assert Motif.parse(nx.cycle_graph(5)).name == "0-1,1-2,2-3,3-4,4-0"
    assert Motif.parse(nx.path_graph(5)).name == "0-1,1-2,2-3,3-4"
    assert Motif.parse(nx.star_graph(4)).name == "0-1,1-2,1-3,1-4"
    assert Motif.parse(nx.house_graph()).name == "0-1,1-2,2-3,3-4,4-0,0-2"
    names = " ".join(motif.name for k in range(2, 7) for motif in connected_motifs(k))
    assert hashlib.sha256(names.encode()).hexdigest()[:16] == "f876efd8b782bec7"


def test_all5_is_the_21_on_five_nodes():
    assert set(parse_motifs("all5")) == {Motif.parse(g) for g in ATLAS if len(g) == 5}


@pytest.mark.parametrize(
    "spec",
    [
        "Triangle",
        " 7-8, 8 - 9,9-7 ",
        "a-b,b-c,c-a,b-a",
        [(0, 1), (1, 2), (2, 0)],
        [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
        1 - np.eye(3),
        ~np.eye(3, dtype=bool),
        sparse.csr_array(1 - np.eye(3)),
        pd.DataFrame(1 - np.eye(3)),
        nx.Graph([("x", (1, 2)), ((1, 2), 3), (3, "x")]),
        ["triangle", "0-1,1-2,0-2"],
    ],
)
def test_spellings_of_a_triangle(spec):
    assert [motif.name for motif in parse_motifs(spec)] == ["triangle"]


def test_several_motifs_keep_their_order():
    motifs = parse_motifs(["paw,edge", 1 - np.eye(3), nx.path_graph(3), "edge"])
    assert list(map(str, motifs)) == ["paw", "edge", "triangle", "path3"]
    assert parse_motifs([]) == ()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("triangel", "did you mean triangle"),
        ("", "no motif called ''"),
        ("0-1,2-3", "connected"),
        ("0-1,1-1", "itself"),
        ("0-1,2", "'2' is not an edge"),
        ("0-1-2", "not an edge"),
        ("0-1,1-2,2-3,3-4,4-5,5-6", "2 to 6 nodes, and this one has 7"),
        (nx.path_graph(500), "has 500"),
        (nx.empty_graph(1), "has 1"),
        (nx.empty_graph(3), "no edge"),
        ([[0, 1, 0], [1, 0, 0], [0, 0, 0]], "no edge"),
        ("0>1,1-2", "mixes - and >"),
        ("0->1", "such as 0>1"),
        ("0>1,2>3", "0>1,2>3 is in several pieces"),
        ("0>0", "itself"),
        ("r0-c0,r0-r1", "r0-r1 lies within one side"),
        ("r0-c0,r1-c1", "r0-c0,r1-c1 is in several pieces"),
        ("030x", "did you mean 030"),
        (np.ones((3, 3)), "itself"),
        (2 - 2 * np.eye(3), "0s and 1s"),
        ([[0, 1], [1]], "square"),
        (3, "not a motif"),
        ([None], "not a motif"),
        ("all5", "21 motifs"),
    ],
)
def test_a_bad_motif_is_refused_clearly(spec, message):
    with pytest.raises(UsageError, match=message):
        Motif.parse(spec)


def test_placements_are_exact():
    assert Motif.parse("cycle4").placements(10**7) == 3 * math.comb(10**7, 4)
    assert Motif.parse("path3").placements(np.int64(10**7)) == 3 * math.comb(10**7, 3)
    assert Motif.parse("cycle4").placements(3) == 0


def test_a_motif_survives_pickling():
    paw = Motif.parse("paw")
    assert {pickle.loads(pickle.dumps(paw)), paw} == {paw}
