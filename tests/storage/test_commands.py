import csv
import io
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from storage_samples import sample_analysis, sample_network

from wgraph.storage import Store

NAMES = ["=1+1", "a,b", 'say "<&>"', "two\r\nlines", "\x1b[31mred", "é😀", "007", "1.50"]
ANALYSIS = sample_analysis(sample_network(0, 8, "odd", NAMES).with_unobserved([(1, 5)]))


@pytest.fixture
def wgraph(cli):
    """The command line, on a SQLite store of two runs."""
    with Store() as store:
        store.save(ANALYSIS, tags="first")
        store.save(sample_analysis())
    return cli


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def listed(wgraph, *filters):
    return [entry["run"] for entry in json.loads(wgraph("runs", "--json", *filters).out)]


def test_a_real_run_is_shown_as_it_was_printed(cli, target, monkeypatch):
    monkeypatch.setenv("WGRAPH_DB", target)
    Path("ring.txt").write_text("".join(f"{i} {(i + 1) % 9}\n" for i in range(9)))
    arguments = ("run", "ring.txt", "--q-max", 2, "--estimator", "posterior", "--motif", "triangle")
    as_json, as_text = cli(*arguments, "--json").out, cli(*arguments).out
    Path("ring.txt").unlink()
    assert json.loads(as_json)["run"] == 1
    assert cli("show", "ring", "--json").out == as_json
    assert cli("show", "latest").out == as_text
    assert "Under map" in cli("show", 1, "--weighting", "map").out
    assert cli("show", 1, "--weighting", "absent").status == 2
    rows = json.loads(cli("query", "select * from motif_results", "--json").out)
    for row, printed in zip(
        sorted(rows, key=lambda row: row["weighting"], reverse=True),
        json.loads(as_json)["motifs"],
        strict=True,
    ):
        released = list(printed)[: list(printed).index("sd_error") + 1]
        assert [row[key] for key in released] == [printed[key] for key in released]
    assert cli("delete", 1, "--yes").status == 0 and listed(cli) == []


def test_runs_lists_and_filters(wgraph):
    header, _, first, second = wgraph("runs").out.splitlines()
    assert header.split()[:4] == ["run", "network", "nodes", "edges"]
    assert first.split()[:3] == ["1", "odd", "8"] and first.endswith("first")
    assert second.split()[:3] == ["2", "sample", "12"]
    assert listed(wgraph, "--tag", "first") == listed(wgraph, "--network", "odd") == [1]
    assert listed(wgraph, "--limit", 1) == [2]
    assert listed(wgraph, "--using", "map", "--latest", "--since", "2020-01-01") == [1, 2]
    nothing = wgraph("runs", "--tag", "absent")
    assert (nothing.status, nothing.out) == (0, "") and "no runs that match" in nothing.err
    assert wgraph("runs", "--since", "soon").status == 2


def test_tag(wgraph):
    assert wgraph("tag", "odd", "b", "a").out == "Run 1 is tagged a, b, first.\n"
    removed = wgraph("tag", 1, "first", "b", "--remove", "--json")
    assert json.loads(removed.out) == {"run": 1, "tags": ["a"]}


@pytest.mark.parametrize(("answer", "left"), [("y\n", [2]), ("n\n", [1, 2]), ("", [1, 2])])
def test_delete_asks_first(wgraph, monkeypatch, answer, left):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    outcome = wgraph("delete", "odd")
    assert "Run 1: odd" in outcome.err and outcome.status == len(left) - 1
    assert listed(wgraph) == left


def test_delete_takes_several_runs_and_checks_them_all_first(wgraph):
    assert wgraph("delete", 1, 3, "--yes").status == 1
    assert json.loads(wgraph("delete", 1, "latest", 2, "-y", "--json").out) == {"deleted": [1, 2]}
    assert listed(wgraph) == []


def test_query_prints_a_table_csv_or_json(wgraph):
    sql = "select node, 0.5 as half, null as void from node_blocks where run = 1 and q = 1"
    assert {row["node"] for row in json.loads(wgraph("query", sql, "--json").out)} == set(NAMES)
    header, *lines = wgraph("query", sql, "--csv").out.splitlines()
    assert header == "node,half,void" and {"'=1+1,0.5,", '"a,b",0.5,'} < set(lines)
    table = wgraph("query", sql).out
    assert len(table.splitlines()) == 2 + len(NAMES) and "\x1b" not in table
    assert ["=1+1", "0.5", "-"] in map(str.split, table.splitlines())
    assert wgraph("query", sql, "--csv", "--json").status == 2


def test_query_with_no_rows_repeated_names_or_infinity(wgraph):
    assert wgraph("query", "select run from runs where false", "--json").out == "[]\n"
    assert wgraph("query", "select run from runs where false", "--csv").out == "run\n"
    row = wgraph("query", "select 1 as a, 2 as a, 3 as a_2, 1e999 as b, x'ff' as c", "--json").out
    assert json.loads(row) == [{"a": 1, "a_3": 2, "a_2": 3, "b": None, "c": "ff"}]


def test_query_takes_parameters_and_standard_input(wgraph, monkeypatch):
    given = {"7": 7, "-1e-3": -0.001, ".5": 0.5, "007": "007", '"1.50"': "1.50", "a=b": "a=b"}
    for text, value in given.items():
        monkeypatch.setattr("sys.stdin", io.StringIO("select :x as x;\n"))
        assert json.loads(wgraph("query", "-", "-p", f"x={text}", "--json").out) == [{"x": value}]
    assert wgraph("query", "select :x", "--param", "x").status == 2


def test_export_writes_csv_in_which_names_stay_text(wgraph):
    files = json.loads(wgraph("export", "odd", "--weighting", "map", "--json").out)["files"]
    assert sorted(map(Path, files)) == sorted(Path("run-1").iterdir())
    fit, names = ANALYSIS.fits[2], ["'=1+1", *NAMES[1:]]
    nodes = read_csv("run-1/nodes.csv")
    assert [(row["node"], int(row["block"])) for row in nodes] == list(
        zip(names, fit.labels, strict=True)
    )
    edges = [[names.index(name) for name in row.values()] for row in read_csv("run-1/edges.csv")]
    assert edges == ANALYSIS.network.edges.tolist()
    assert read_csv("run-1/unobserved.csv") == [{"source": "a,b", "target": "é😀"}]
    shares = [list(row.values())[1:] for row in read_csv("run-1/memberships.csv")]
    assert np.array_equal(np.array(shares, dtype=float), fit.memberships)
    assert [float(row["map"]) for row in read_csv("run-1/fits.csv")] == [0, 0, 1]
    assert float(read_csv("run-1/block_proportions.csv")[-1]["a"]) == fit.posterior.a[2]
    assert float(read_csv("run-1/block_connectivities.csv")[-2]["eta"]) == fit.posterior.eta[1, 2]
    assert read_csv("run-1/motif_results.csv")[2]["observed"] == str(2**70 + 1)


def test_export_writes_graphml_with_blocks(wgraph):
    assert "1 unobserved" in wgraph("export", 1, "-o", "odd.graphml", "--q", 2).err
    graph = nx.read_graphml("odd.graphml")
    names = [name.replace("\x1b", r"\x1b") for name in NAMES]
    assert list(graph) == names and not graph.is_directed() and graph.graph["q"] == 2
    assert [graph.nodes[name]["label"] for name in names] == names
    assert [graph.nodes[name]["block"] for name in names] == ANALYSIS.fits[1].labels.tolist()
    assert np.array_equal(nx.to_numpy_array(graph), ANALYSIS.network.adjacency.toarray())
    assert wgraph("export", 2, "--format", "graphml").out == "run-2.graphml\n"


def test_export_does_not_replace_the_users_files_or_the_store(wgraph):
    Path("edges.csv").write_text("mine")
    refused = wgraph("export", 1, "-o", ".")
    assert refused.status == 1 and "--force" in refused.err
    assert Path("edges.csv").read_text() == "mine" and not Path("nodes.csv").exists()
    assert wgraph("export", 1, "-o", ".", "--force").status == 0
    assert wgraph("export", 1, "-o", "wgraph.db", "--format", "graphml", "--force").status == 1
    assert listed(wgraph) == [1, 2]


@pytest.mark.parametrize(
    "wrong", ["-o one.csv", "--format xlsx", "--q 9", "--fitter vbem", "--q 2 --weighting map"]
)
def test_export_refuses_wrong_usage(wgraph, wrong):
    assert wgraph("export", 1, *wrong.split()).status == 2
    assert list(Path().iterdir()) == [Path("wgraph.db")]


def test_db_status(wgraph):
    status = json.loads(wgraph("db", "status", "--json").out)
    assert (status["runs"], status["networks"], status["database"]) == (2, 2, "sqlite")
    assert status["bytes"] == Path("wgraph.db").stat().st_size
    assert "Integrity: ok" in wgraph("db", "status").out
