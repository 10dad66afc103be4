"""Reading directions, sides and counts."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from kind_samples import KINDS
from scipy import sparse

import wgraph
from wgraph import InputError, UsageError

ARCS = {("a", "b"): 3, ("b", "a"): 1, ("b", "c"): 2}
MATRIX = np.array([[0, 3, 0], [1, 0, 2], [0, 0, 0]])


def ties(network):
    values = [1] * network.n_edges if network.values is None else network.values.tolist()
    names = np.array(network.node_names)[network.edges].tolist()
    return dict(zip(map(tuple, names), values, strict=True))


def read(text, **options):
    return wgraph.read_network(io.StringIO(text), **options)


def digraph():
    return nx.DiGraph([(*pair, {"weight": count}) for pair, count in ARCS.items()])


@pytest.mark.parametrize(
    "data",
    [
        "from,to,count\na,b,2\nb,a,1\nb,c,2\na,b,1\n",
        "a b\na b\na b\nb a\nb c\nb c\n",
        ",a,b,c\na,0,3,0\nb,1,0,2\nc,0,0,0\n",
        '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Arcs\n1 2 3\n2 1 1\n2 3 2\n',
        "digraph { a -> b [weight=3]; b -> a [weight=1]; b -> c [weight=2] }",
        "\n".join(nx.generate_graphml(digraph())),
        "\n".join(nx.generate_gml(digraph())),
        "\n".join(nx.generate_gexf(digraph())),
        digraph(),
        [(*pair, count) for pair, count in ARCS.items()],
        pd.DataFrame(MATRIX, list("abc"), list("abc")),
    ],
)
def test_directed_counts_from_every_kind_of_input(data):
    reader = read if isinstance(data, str) else wgraph.read_network
    assert ties(reader(data, directed=True, counts=True)) == ARCS
    assert ties(reader(data, directed=True)) == dict.fromkeys(ARCS, 1)
    plain = reader(data)
    assert plain.kind == ("undirected", "binary") and plain.n_edges == 2
    assert "--counts" in " ".join(plain.provenance.notes)
    assert "--directed" in " ".join(plain.provenance.notes)


@pytest.mark.parametrize("data", [MATRIX, sparse.coo_array(MATRIX)])
def test_matrices(data):
    network = wgraph.read_network(data, directed=True, counts=True)
    assert (network.value_matrix.toarray() == MATRIX).all()
    two_mode = wgraph.read_network(data, bipartite=True, counts=True)
    assert (two_mode.value_matrix.toarray()[:3, 3:] == MATRIX).all() and two_mode.n_dyads == 9


def test_two_mode_lists_and_graphs():
    network = read("plant,bee,visits\n1,1,4\n1,2,1\n2,2,2\n2,2,1\n", bipartite=True, counts=True)
    assert network.sides.tolist() == [0, 0, 1, 1] and network.values.tolist() == [4, 1, 3]
    davis = wgraph.read_network(nx.davis_southern_women_graph(), bipartite=True)
    assert np.bincount(davis.sides).tolist() == [18, 14]
    with pytest.raises(InputError, match="odd length"):
        wgraph.read_network(nx.complete_graph(3), bipartite=True)
    with pytest.raises(UsageError, match="not both"):
        read("a b\n", bipartite=True, directed=True)


@pytest.mark.parametrize("value", ["-2", "1.5"])
def test_what_is_no_count_is_refused_with_its_line(value):
    with pytest.raises(InputError, match=f"line 3: .*{value}"):
        read(f"from,to,count\na,b,2\nb,c,{value}\n", counts=True)


@pytest.mark.parametrize("suffix", ["mtx", "csv", "txt"])
@pytest.mark.parametrize("kind", KINDS)
def test_simulated_networks_have_their_means_and_are_read_back(cli, kind, suffix):
    flags = {word: True for word in kind if word not in ("undirected", "binary")}
    means = np.array([[0.5, 0.1], [0.1 if kind[0] == "undirected" else 0.3, 0.02]])
    means *= 4 if kind[1] == "counts" else 1
    network, u = wgraph.simulate("blocks", 200, connectivity=means, return_positions=True, **flags)
    (i, j), blocks = network.dyads().T, (u > 0.5).astype(int)
    values = network.value_matrix.toarray()[i, j]
    for cell in np.ndindex(2, 2):
        own = values[(blocks[i] == cell[0]) & (blocks[j] == cell[1])]
        assert own.mean() == pytest.approx(means[cell], abs=4 * (means[cell] / len(own)) ** 0.5)
    spelled = ";".join(",".join(map(str, row)) for row in means)
    given = "--connectivity", spelled, *(f"--{flag}" for flag in flags)
    assert cli("simulate", "blocks", "-n", 200, *given, "-o", f"x.{suffix}").status == 0
    back = wgraph.read_network(f"x.{suffix}", **flags)
    assert (back.kind, back.n_dyads) == (kind, network.n_dyads)
    assert sorted(back.value_matrix.sum(axis=1)) == sorted(network.value_matrix.sum(axis=1))
