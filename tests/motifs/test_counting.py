import csv
import itertools
import math
import signal
import threading

import networkx as nx
import numpy as np
import pytest

from wgraph.core.motifs.counting import counting_kernels, ordered_graph
from wgraph.core.motifs.counting import counts as counting
from wgraph.core.motifs.counting.counts import check_countable, count
from wgraph.core.motifs.motif import Motif, parse_motifs
from wgraph.core.networks.network import Dyads, Network
from wgraph.core.runtime.errors import LimitError

NINE = parse_motifs()
THIRTY = parse_motifs(["all4", "all5"])
K23 = Motif.parse(nx.complete_bipartite_graph(2, 3))


def network_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return Network.from_edges(list(graph.edges), n_nodes=len(graph))


def brute_force(graph, motifs):
    """Try every one-to-one map of the motif's nodes into the graph's."""
    matrix, counts = nx.to_numpy_array(graph, dtype=bool, weight=None), {}
    maps = {
        k: np.array(list(itertools.permutations(range(len(graph)), k)), int).reshape(-1, k)
        for k in range(2, 6)
    }
    for motif in motifs:
        nodes = maps[motif.n_nodes]
        present = np.all([matrix[nodes[:, i], nodes[:, j]] for i, j in motif.edges], axis=0)
        counts[motif.name] = int(present.sum()) // motif.automorphisms
    return counts


@pytest.mark.parametrize("seed", range(24))
def test_counts_equal_brute_force(seed):
    graph = nx.gnp_random_graph(7 + seed % 4, [0.25, 0.5, 0.8][seed % 3], seed=seed)
    assert count(network_of(graph), THIRTY) == brute_force(graph, THIRTY)


@pytest.mark.parametrize(
    "graph",
    [
        nx.empty_graph(0),
        nx.empty_graph(6),
        nx.path_graph(2),
        nx.complete_graph(4),
        nx.star_graph(7),
        nx.wheel_graph(8),
        nx.petersen_graph(),
        nx.complete_bipartite_graph(3, 5),
        nx.disjoint_union(nx.complete_graph(5), nx.cycle_graph(5)),
    ],
)
def test_special_graphs_equal_brute_force(graph):
    assert count(network_of(graph), THIRTY) == brute_force(graph, THIRTY)


def test_a_motif_alone_has_the_count_that_it_has_in_company():
    network = network_of(nx.gnp_random_graph(14, 0.6, seed=1))
    together = count(network, THIRTY)
    for motif in THIRTY:
        assert count(network, [motif]) == {motif.name: together[motif.name]}


def test_rows_of_several_words_in_a_complete_multipartite_graph():
    sizes = (1, 20, 30, 41, 50, 64)
    counts = count(network_of(nx.complete_multipartite_graph(*sizes)), THIRTY, threads=2)
    for motif in THIRTY:
        maps = sum(
            math.prod(math.perm(size, parts.count(part)) for part, size in enumerate(sizes))
            for parts in itertools.product(range(len(sizes)), repeat=motif.n_nodes)
            if all(parts[i] != parts[j] for i, j in motif.edges)
        )
        assert counts[motif.name] == maps // motif.automorphisms, motif


def test_counts_depend_on_neither_threads_nor_calls_nor_node_order(monkeypatch):
    network = network_of(nx.powerlaw_cluster_graph(400, 9, 0.7, seed=2))
    whole = count(network, THIRTY)
    monkeypatch.setattr(ordered_graph, "_STEPS_PER_CALL", 3000)
    shuffled = Network.from_edges(np.random.default_rng(0).permutation(400)[network.edges])
    assert count(shuffled, THIRTY, threads=3) == whole


def test_counts_equal_the_reference(reference):
    with (reference / "reference" / "motif_counts.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert rows
    for row in rows:
        edges = np.loadtxt(reference / "networks" / f"{row['network']}.txt", dtype=int)
        expected = {motif.name: int(row[motif.name]) for motif in NINE}
        assert count(Network.from_edges(edges), NINE, threads=2) == expected


@pytest.mark.slow
def test_counts_are_exact_past_64_bits():
    leaves = 5_000_000
    hubs = np.repeat(np.array([leaves, leaves + 1], np.int32), leaves)
    pairs = np.column_stack([np.tile(np.arange(leaves, dtype=np.int32), 2), hubs])
    banner, fork = parse_motifs(["a-b,b-c,c-d,d-a,a-e", "v-a,v-b,v-c,c-d"])
    counts = counting.count_links(
        Dyads.from_pairs(pairs, leaves + 2), [Motif.parse("star4"), K23, banner, fork]
    )
    assert counts == {
        "star4": 2 * math.comb(leaves, 3),
        K23.name: math.comb(leaves, 3),
        banner.name: 2 * math.comb(leaves, 2) * (leaves - 2),
        fork.name: 2 * leaves * math.comb(leaves - 1, 2),
    }
    assert all(type(value) is int and value > 2**64 for value in counts.values())


def test_six_nodes_have_no_count():
    hexagon = Motif.parse(nx.cycle_graph(6))
    assert count(network_of(nx.complete_graph(7)), [hexagon]) == {hexagon.name: None}


def test_an_unobserved_dyad_counts_as_no_edge():
    network = network_of(nx.complete_graph(4)).with_unobserved([(0, 1)])
    assert count(network, parse_motifs("triangle,clique4")) == {"triangle": 2, "clique4": 0}


def test_work_past_the_limit_is_refused_with_a_way_out():
    network = Network.from_edges(np.column_stack(np.triu_indices(2000, 1)))
    check_countable(network, NINE)
    with pytest.raises(LimitError, match=r"limit is 1e\+12.*--motif") as refused:
        check_countable(network, THIRTY)
    check_countable(network, parse_motifs(str(refused.value).split()[-1]))


def test_a_hub_is_not_mistaken_for_hard_work():
    leaves = np.arange(1, 1_200_000)
    check_countable(Network.from_edges(np.column_stack([0 * leaves, leaves])), THIRTY)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupt_stops_the_count_between_calls(monkeypatch, threads):
    network = network_of(nx.gnp_random_graph(300, 0.2, seed=0))
    monkeypatch.setattr(ordered_graph, "_STEPS_PER_CALL", 1)
    calls, ticket = [], itertools.count()

    def interrupted(*arguments):
        calls.append(arguments[-2:])
        if next(ticket) == 20:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        threading.Event().wait(0.01)

    monkeypatch.setattr(counting_kernels, "edge_pass", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            count(network, NINE, threads)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert 20 < len(calls) < 250
