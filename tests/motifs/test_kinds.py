"""Directed and two-mode motifs: their names and their counts."""

import hashlib
import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import wgraph
from wgraph.core.motifs.counting import counts as counting
from wgraph.core.motifs.counting import induced, ordered_graph
from wgraph.core.motifs.counting.counts import check_countable, count, count_links
from wgraph.core.motifs.motif import Motif, connected_motifs, parse_motifs
from wgraph.core.networks.network import Dyads, Network
from wgraph.core.runtime.errors import InputError, LimitError, UsageError

SIZES = {"undirected": (2, 3, 4, 5), "directed": (2, 3, 4), "bipartite": (2, 3, 4, 5)}


def every_motif(kind):
    return [motif for size in SIZES[kind] for motif in connected_motifs(size, kind)]


def random_network(kind, n, density, seed, counts=False):
    rng = np.random.default_rng(seed)
    sides = rng.permutation(n) % 2 if kind == "bipartite" else None
    present = rng.random((n, n)) < density
    if kind != "directed":
        present = np.triu(present if sides is None else present & (sides[:, None] != sides))
    edges = np.argwhere(present)
    values = rng.integers(1, 5, len(edges)) if counts else None
    return Network.from_edges(
        edges, n_nodes=n, directed=kind == "directed", sides=sides, values=values
    )


def brute_force(network, motif):
    """The non-induced and the induced count."""
    nodes = np.array(list(itertools.permutations(range(network.n_nodes), motif.n_nodes)))
    if motif.sides is not None:
        nodes = nodes[(network.sides[nodes] == motif.sides).all(axis=1)]
    among = network.adjacency.toarray()[nodes[:, :, None], nodes[:, None, :]]
    found = (among >= motif.adjacency, among == motif.adjacency)
    return tuple(int(x.all(axis=(1, 2)).sum()) // motif.automorphisms for x in found)


def test_the_numbers_of_motifs_are_the_known_ones():
    assert [len(connected_motifs(k, "directed")) for k in (2, 3, 4)] == [2, 13, 199]
    assert [len(connected_motifs(k, "bipartite")) for k in (2, 3, 4, 5, 6)] == [1, 2, 4, 10, 27]
    assert set(parse_motifs("triads")) == set(connected_motifs(3, "directed"))
    assert parse_motifs("bipartite4,bipartite5") == tuple(every_motif("bipartite"))


def test_names_are_read_back_and_never_change():
    motifs = every_motif("directed") + every_motif("bipartite")
    assert [Motif.parse(motif.name) for motif in motifs] == motifs
    assert [Motif(motif.edges, motif.kind) for motif in motifs] == motifs
    names = " ".join(motif.name for motif in motifs)
    assert hashlib.sha256(names.encode()).hexdigest()[:16] == "cc136cb4fd3a4a1b"


def test_triads_have_the_codes_of_the_census():
    for motif in parse_motifs("triads"):
        assert nx.triad_type(nx.DiGraph(motif.edges)) == motif.code
        assert Motif.parse(motif.code.lower()) == motif
    assert Motif.parse("triangle").code is None


@pytest.mark.parametrize(
    ("spec", "name"),
    [
        ("0>1,1>2,0>2", "feedforward"),
        ("030T", "feedforward"),
        (" z > y, z>x,x>y", "feedforward"),
        ([[0, 1, 1], [0, 0, 1], [0, 0, 0]], "feedforward"),
        (nx.DiGraph([(0, 1), (1, 2), (2, 0)]), "030C"),
        (nx.complete_graph(3, nx.DiGraph), "300"),
        ("0>2,0>3,1>2,1>3", "bifan"),
        ("c7-r3,r3-c0,r1-c0,r1-c7", "butterfly"),
        ("r5-c1,r2-c1", "r0-c0,r1-c0"),
        ("c0-r0,c1-r0", "r0-c0,r0-c1"),
        ("c0-c1,c1-c2", "path3"),
    ],
)
def test_spellings(spec, name):
    assert Motif.parse(spec).name == name


@pytest.mark.parametrize("counts", [False, True])
@pytest.mark.parametrize("density", [0, 0.25, 0.5, 0.8, 1])
@pytest.mark.parametrize("kind", SIZES)
def test_counts_equal_brute_force(kind, density, counts):
    network = random_network(kind, 10 if kind == "bipartite" else 8, density, 1 + counts, counts)
    found = count(network, every_motif(kind))
    for motif in every_motif(kind):
        both = found[motif.name], induced.induced(motif, found)
        assert both == brute_force(network, motif), motif
        assert count(network, [motif]) == {motif.name: both[0]}
        assert density < 1 or both[0] == motif.placements_in(network)


@pytest.mark.parametrize("kind", ["directed", "bipartite"])
def test_counts_do_not_depend_on_how_the_work_is_split(kind, monkeypatch):
    network = random_network(kind, 60, 0.2, 0)
    whole = count(network, every_motif(kind))
    monkeypatch.setattr(ordered_graph, "_STEPS_PER_CALL", 100)
    assert count(network, every_motif(kind), threads=2) == whole


def test_counts_outgrow_64_bits():
    n = 2_200_000
    edges = np.column_stack([np.zeros(n, int), np.arange(1, n + 1)])
    star = Motif.parse("0>1,0>2,0>3")
    links = Dyads.from_pairs(edges, n + 1, True)
    assert count_links(links, [star]) == {star.name: math.comb(n, 3)}


def test_triads_equal_igraphs_census(reference):
    igraph = pytest.importorskip("igraph")
    index = pd.read_csv(reference / "corpus" / "index.tsv", sep="\t")
    names, triads = index.name[index.kind == "directed"], parse_motifs("triads")
    assert len(names)
    for name in names:
        table = pd.read_csv(reference / "corpus" / f"{name}.tsv", sep="\t", keep_default_na=False)
        ends = pd.factorize(table[["source", "target"]].to_numpy().ravel())[0].reshape(-1, 2)
        network = Network.from_edges(ends, directed=True)
        census = igraph.Graph(ends.tolist(), directed=True).simplify().triad_census()
        found = count(network, triads)
        assert [induced.induced(m, found) for m in triads] == [census[m.code] for m in triads]


def test_larger_motifs_have_no_count():
    assert wgraph.count_motifs(random_network("directed", 8, 0.5, 0), "0>1,1>2,2>3,3>4") == {
        "0>1,1>2,2>3,3>4": None
    }
    six = connected_motifs(6, "bipartite")[0]
    assert wgraph.count_motifs(random_network("bipartite", 8, 0.5, 0), six) == {six.name: None}


@pytest.mark.parametrize(
    ("kind", "cheap", "dear"),
    [("directed", "triads,bifan", "directed4"), ("bipartite", "bipartite4", "bipartite5")],
)
def test_long_counts_are_refused_and_are_not_made_for_induced_ones(kind, cheap, dear, monkeypatch):
    network = random_network(kind, 300, 0.9, 0)
    cheap, dear = parse_motifs(cheap), parse_motifs(dear)
    steps = counting.counting_steps(network.links, cheap, network.sides)
    monkeypatch.setattr(counting, "MAX_STEPS", 1.1 * steps)
    check_countable(network, cheap)
    with pytest.raises(LimitError, match="--motif"):
        check_countable(network, dear)
    if kind == "directed":
        monkeypatch.setattr(induced, "_FREE_STEPS", 0)
        asked = parse_motifs("021C,bifan")
        found = induced.count_with_supergraphs(network, asked)
        assert [induced.induced(motif, found) is None for motif in asked] == [False, True]


@pytest.mark.parametrize(
    ("kind", "motif", "message"),
    [
        ("undirected", "feedforward", "add --directed"),
        ("undirected", "butterfly", "add --bipartite"),
        ("directed", "triangle", "drop --directed.*feedforward"),
        ("bipartite", "cycle4", "drop --bipartite.*butterfly"),
    ],
)
def test_a_motif_of_another_kind_is_refused(kind, motif, message):
    network = random_network(kind, 8, 0.5, 0)
    for call in (wgraph.count_motifs, wgraph.analyze):
        with pytest.raises(InputError, match=message):
            call(network, motifs=motif)
    with pytest.raises(UsageError, match=kind):
        count(network, parse_motifs(motif))
