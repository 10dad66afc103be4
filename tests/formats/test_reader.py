"""Cleaning, lists of nodes and pairs, names, folders, damage, limits, and the command."""

import csv
import gzip
import io
import json
import lzma
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from formats.spelling import content, graph, notes, unobserved

from wgraph import InputError, LimitError, UsageError, read_network
from wgraph.formats import expand, limits, read_pairs


def test_published_files_give_their_known_counts(reference):
    with (reference / "formats" / "expected.tsv").open() as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert rows
    for row in rows:
        network = read_network(reference / "formats" / row["file"])
        a = network.adjacency
        found = (network.n_nodes, network.n_edges, (a @ a).multiply(a).sum() / 6)
        assert found == tuple(int(row[key]) for key in ("nodes", "edges", "triangles")), row["file"]


def test_every_cleaning_step_is_counted_and_told(read):
    text = "# Directed\na b 1\nb a 2\na b 3\nc c 1\nc d 0\nb c -1\nd e NA\n"
    network = read(text)
    assert content(network) == graph("a-b b-c d-e")
    assert network.provenance.cleaning == {
        "zero_weights": 1,
        "missing_weights": 1,
        "loops": 1,
        "directions": 5,
        "reciprocal": 1,
        "repeats": 1,
        "weights": 4,
        "negative_weights": 1,
    }
    assert len(network.provenance.notes) > len(network.provenance.cleaning)

    strong = read(text, threshold=2)
    assert (content(strong), unobserved(strong)) == (graph("a-b c d e"), {frozenset("de")})
    assert strong.provenance.cleaning["below_threshold"] == 2
    assert strong.provenance.options == {"threshold": 2.0}


def test_only_an_asymmetric_matrix_has_directions_to_drop(read):
    assert read("0 1 1\n1 0 0\n1 0 0\n").provenance.cleaning == {}
    assert read("0 1 1\n0 0 0\n0 0 0\n").provenance.cleaning == {}
    assert read("0 1 1\n1 0 0\n0 0 0\n").provenance.cleaning == {"directions": 3, "reciprocal": 1}


def test_a_melted_matrix_keeps_its_missing_cells(read):
    rows = [f"{i},{j},{'NA' if i + j == 1 else i % 2}" for i in range(10) for j in range(i)]
    network = read("Var1,Var2,value\n" + "\n".join(rows))
    assert (network.n_edges, unobserved(network)) == (24, {frozenset("01")})


@pytest.mark.parametrize(
    "listing",
    [
        "c\nb x\na\nLone One\n",
        "name\nc\nb x\na\nLone One\n",
        "Id,Label\n1,c\n2,b x\n3,a\n4,Lone One\n",
        "c\t3\nb x\t4\na\t1\nLone One\t9\n",
        '"","x"\n"1","c"\n"2","b x"\n"3","a"\n"4","Lone One"\n',
    ],
)
def test_a_node_list_keeps_isolates_and_sets_the_order(read, tmp_path, listing):
    (tmp_path / "nodes").write_text(listing)
    network = read("a,b x\nb x,c\n", nodes=tmp_path / "nodes")
    assert network.node_names == ("c", "b x", "a", "Lone One")
    assert content(network) == graph("a-b_x b_x-c Lone_One")
    assert network.provenance.cleaning == {"added_nodes": 1}


def test_a_node_list_may_have_the_isolates_alone(read):
    assert read("1 2\n", nodes=[7, 8]).node_names == ("1", "2", "7", "8")
    assert read("source,target\n", nodes=range(3)).n_nodes == 3


def test_unobserved_pairs(read, tmp_path):
    (tmp_path / "pairs").write_text("source,target\nb,a\na,c\nc,a\n")
    for pairs in (tmp_path / "pairs", [("b", "a"), ("a", "c")]):
        network = read("a b\nb c\n", unobserved=pairs)
        assert content(network) == graph("a b-c")
        assert unobserved(network) == {frozenset("ab"), frozenset("ac")}
        assert network.provenance.cleaning == {"unobserved": 2, "unobserved_edges": 1}


def test_pairs_keep_their_order(read, tmp_path):
    network = read("1 2\n2 007\n")
    (tmp_path / "pairs").write_text("007 1\n1 2\n")
    frame = pd.DataFrame({"p": [0.5, 0.2], "source": ["007", "1"], "target": [1, 2]})
    for pairs in (tmp_path / "pairs", [("007", 1), (1, 2)], frame):
        assert read_pairs(pairs, network).tolist() == [[2, 0], [0, 1]]
    assert read_pairs([], network).shape == (0, 2)
    (tmp_path / "pairs").write_text("1 2\n1 7\n")
    with pytest.raises(InputError, match=r"line 2: network has no node '7'"):
        read_pairs(tmp_path / "pairs", network)
    with pytest.raises(InputError, match="itself"):
        read_pairs([(1, 1)], network)


@pytest.mark.parametrize(
    ("file", "name"),
    [("blog.mtx", "blog"), ("a.v2.CSV.gz", "a.v2"), ("out.karate", "out.karate"), (".csv", ".csv")],
)
def test_default_names(read, file, name):
    assert read("1 2\n", file).name == name


def test_open_files(tmp_path):
    assert read_network(io.StringIO("é b\n")).node_names == ("b", "é")
    (tmp_path / "g.txt").write_text("a b\n")
    with (tmp_path / "g.txt").open("rb") as stream:
        assert read_network(stream).name == "g"


def test_folders(tmp_path):
    for name in ("b.gml", "a.txt", ".hidden", "README", "wgraph.db", "wgraph.db-wal", "r.html"):
        (tmp_path / name).touch()
    (tmp_path / "store").write_bytes(b"SQLite format 3\x00")
    (tmp_path / "empty").mkdir()
    files = [str(tmp_path / "a.txt"), str(tmp_path / "b.gml")]
    assert expand(["-", tmp_path, "missing"]) == ["-", *files, "missing"]
    with pytest.raises(InputError, match="no network files"):
        expand([tmp_path / "empty"])
    for path, words in ((tmp_path, "folder"), (tmp_path / "missing", "no such file")):
        with pytest.raises(InputError, match=words):
            read_network(path)


LIST = "".join(f"{n} {n * 7 % 1000}\n" for n in range(1000)).encode()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(LIST, mtime=0)[:-200], "gzip file is cut short"),
        (lzma.compress(LIST)[:-20], "xz file is cut short"),
        (b"PK\x03\x04" + LIST, "cut short or damaged"),
        (b"\xd0\xcf\x11\xe0" + LIST, "workbook is cut short"),
        (np.random.default_rng(0).bytes(2000), "binary"),
        (bytes(64), "binary"),
        (b"\x28\xb5\x2f\xfd\x04", "unzstd"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_and_binary_files(refusal, data, words):
    assert words in refusal(data)


@pytest.mark.parametrize(
    "text",
    [
        f"%%MatrixMarket matrix coordinate pattern symmetric\n{10**12} {10**12} 1\n2 1\n",
        f"%%MatrixMarket matrix coordinate pattern symmetric\n9 9 {10**12}\n2 1\n",
        f"*Vertices {10**12}\n*Edges\n1 2\n",
        f"dl n={10**12} format=edgelist1\ndata:\n1 2\n",
        f"% sym unweighted\n% 1 {10**12} {10**12}\n1 2\n",
        ":~~~~~~~~\n",
        ">>graph6<<~~~~~~~~\n",
    ],
)
def test_a_header_past_the_limits_is_refused_at_once(refusal, text):
    assert "past the limit" in refusal(text, error=LimitError)


def test_limits(refusal, monkeypatch):
    assert limits.MAX_EDGES > 10**7
    assert limits.MAX_NODES > 2 * 10**7
    monkeypatch.setattr(limits, "MAX_EDGES", 999)
    assert "1,000 edges" in refusal(LIST, error=LimitError)
    monkeypatch.setattr(limits, "MAX_BYTES", len(LIST) - 1)
    for data in (LIST, gzip.compress(LIST)):
        assert "unpacked" in refusal(data, error=LimitError)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "dimacs"},
        {"delimiter": "::"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"threshold": float("nan")},
        {"threshold": 1, "weight": "none"},
        {"source": "a"},
        {"name": " "},
    ],
)
def test_options_that_are_wrong_for_any_file(read, options):
    with pytest.raises(UsageError):
        read("a b\n", **options)


def test_a_nearly_complete_weighted_list_suggests_a_threshold(read):
    text = "".join(f"{i} {j} 0.{i}{j}\n" for i in range(1, 13) for j in range(1, i))
    assert "probably want a --threshold" in notes(read(text))


def test_inspect(cli, tmp_path):
    (tmp_path / "g.csv").write_text("From;To;Weight\na;b;1\nb;a;2\nc;c;1\n\x1b[2J;a;0,5\n")
    facts = json.loads(cli("inspect", "g.csv", "--json", "--threshold", 1).out)
    assert (facts["nodes"], facts["edges"], facts["isolated"], facts["components"]) == (4, 1, 2, 3)
    assert facts["detected"]["delimiter"] == "semicolon"
    assert facts["cleaning"] == {"below_threshold": 1, "loops": 1, "reciprocal": 1, "weights": 2}
    shown = cli("inspect", "g.csv").out
    assert "Dropped 1 self-loop." in shown
    assert "\x1b" not in shown
    assert cli("inspect", "g.csv", "--format", "dimacs").status == 2
    missing = cli("inspect", "h.csv")
    assert (missing.status, missing.err) == (1, "Error: h.csv: there is no such file.\n")


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"a b\nb c\n"))))
    facts = json.loads(cli("inspect", "-", "--json").out)
    assert (facts["name"], facts["edges"]) == ("stdin", 2)


def test_small_files_need_no_heavy_library(tmp_path):
    (tmp_path / "a").write_text("source,target\n" + "a,b\n" * 2000)
    (tmp_path / "b").write_text("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n")
    script = (
        "import sys, wgraph; wgraph.read_network('a'); wgraph.read_network('b');"
        "print(sys.modules.keys() & {'pandas', 'networkx', 'numba'})"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).strip() == b"set()"
