import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from kind_samples import KINDS, from_means
from scipy.io import mmread

import wgraph

PRODUCT = ("simulate", "product", "--nodes", 60, "--rho", 0.03, "--lam", 3)


def numbered_edges(network):
    """Edges by the numbers in the nodes' names."""
    return {frozenset(int(network.node_names[end]) for end in edge) for edge in network.edges}


@pytest.mark.parametrize("suffix", [".mtx", ".csv", ".tsv", ".txt", ".edges", ""])
@pytest.mark.parametrize(("nodes", "rho"), [(60, 0.03), (60, 0.001), (2, 0.25), (3, 0.25), (5, 0)])
def test_the_file_reads_back_whole_with_its_positions(cli, suffix, nodes, rho):
    flags = ("--nodes", nodes, "--rho", rho, "--seed", 3, "--positions", "u.csv", "--json")
    outcome = cli("simulate", "product", *flags, "-o", f"g{suffix}")
    network, positions = wgraph.simulate("product", nodes, rho=rho, seed=3, return_positions=True)
    assert json.loads(outcome.out)["edges"] == network.n_edges
    read = wgraph.read_network(f"g{suffix}")
    assert numbered_edges(read) == {frozenset(edge) for edge in (network.edges + 1).tolist()}
    rows = list(csv.DictReader(Path("u.csv").read_text().splitlines()))
    assert sorted(read.node_names, key=int) == [row["node"] for row in rows]
    assert [float(row["position"]) for row in rows] == positions.tolist()


def test_standard_output_is_matrix_market_that_others_read(cli):
    matrix = mmread(io.StringIO(cli(*PRODUCT).out), spmatrix=False)
    assert (matrix != wgraph.simulate("product", 60, rho=0.03, lam=3).adjacency).nnz == 0


def test_run_takes_the_file(cli):
    assert "isolated" in cli(*PRODUCT, "-o", "g.mtx").err
    outcome = cli("run", "g.mtx", "--q-max", 2, "--motif", "edge", "--json")
    assert json.loads(outcome.out)["network"]["nodes"] == 60


def test_block_models_and_functions(cli):
    Path("mine.py").write_text(
        "print('hello')\ndef w(u, v):\n    return (u < 0.25) == (v < 0.25)\n"
    )
    blocks = ("blocks", "--connectivity", "1,0;0,1", "--proportions", "0.25,0.75")
    assert (
        cli("simulate", "mine.py:w", "-n", 30).out == cli("simulate", *blocks, "-n", 30).out != ""
    )


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("product", "--rho", 0.1, "--lam", 5), 2, "not a graphon"),
        (("product",), 2, "--rho"),
        (("community", "--rho", 0.1, "--lam", 2), 2, "has no lam"),
        (("blocks", "--connectivity", "0.1,x"), 2, "takes numbers"),
        (("product", "--rho", 0.1, "--positions", "g.mtx"), 2, "same file"),
        (("product", "--rho", 0.1, "--positions", "nowhere/u.csv"), 1, "no folder"),
        (("product", "--rho", 0.1, "-o", "g.png"), 2, "cannot write .png"),
        (("mine.py",), 2, "mine.py:graphon"),
        (("mine.py:other",), 2, "no function called 'other'"),
        (("mine.py:w",), 2, "outside 0 to 1"),
        (("absent.py:w",), 1, "no such file"),
    ],
)
def test_a_mistake_is_explained_and_the_old_file_survives(cli, arguments, status, message):
    Path("mine.py").write_text("def w(u, v):\n    return u + v\n")
    Path("g.mtx").write_text("old")
    outcome = cli("simulate", "-n", 20, "-o", "g.mtx", *arguments)
    assert outcome.status == status
    assert message in outcome.err
    assert Path("g.mtx").read_text() == "old"


@pytest.mark.parametrize("suffix", ["csv", "tsv", "mtx"])
@pytest.mark.parametrize("kind", KINDS)
def test_replicates_of_a_stored_run_read_back_as_they_were_drawn(cli, kind, suffix):
    means = np.full((14, 14), 0.12)
    network = from_means(kind, means, np.arange(14) % 3 // 2, seed=4)
    network = replace(network, node_names=tuple(f'é, "{k}"' for k in range(14)))
    analysis = wgraph.analyze(network, q_max=2, estimators=(), effort="quick")
    with wgraph.Store("wgraph.db") as store:
        store.save(analysis)
    outcome = cli("simulate", "--from", 1, "--replicates", 2, "--seed", 3, "-o", f"copy.{suffix}")
    assert f"2 replicates of run 1 (network, under bma): copy-1.{suffix} to" in outcome.err
    options = {word: True for word in kind if word not in ("undirected", "binary")}

    def ties(of):
        names = of.node_names if suffix != "mtx" else by_side(of)
        values = np.ones(of.n_edges) if of.values is None else of.values
        pairs = ((names[i], names[j]) for i, j in of.edges)
        return sorted(zip(map(tuple if of.directed else sorted, pairs), values, strict=True))

    def by_side(of):
        sides = np.zeros(of.n_nodes) if of.sides is None else of.sides
        return np.argsort(np.argsort(sides, kind="stable"))

    for number, drawn in enumerate(analysis.replicates(2, seed=3), 1):
        read = wgraph.read_network(f"copy-{number}.{suffix}", **options)
        assert (read.kind, read.n_dyads, ties(read)) == (kind, network.n_dyads, ties(drawn))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "or else --from"),
        ("product --from 1", "give no others"),
        ("product -n 9 --replicates 2", "go with --from"),
        ("--from 1 --replicates 2", "give --output"),
        ("--from 1 -o copy.txt", ".csv, .tsv or .mtx"),
    ],
)
def test_options_that_do_not_go_with_replicates(cli, arguments, complaint):
    outcome = cli("simulate", *arguments.split())
    assert outcome.status == 2 and complaint in outcome.err
