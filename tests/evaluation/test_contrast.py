"""`contrast` as users meet it: in Python, on the command line, in the store and in a report."""

import csv
import html
import io
import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from storage_targets import target  # noqa: F401

import wgraph
from wgraph.evaluation.contrast import work

HOSTILE = "=<b>$x^$'; --\x1b[0m"


def grouped(n_nodes, seed):
    sizes = np.random.default_rng(seed).multinomial(n_nodes, [1 / 3] * 3).tolist()
    graph = nx.stochastic_block_model(sizes, 0.02 + 0.28 * np.eye(3), seed=seed)
    order = np.random.default_rng(seed).permutation(n_nodes)
    return nx.Graph([(int(order[a]), int(order[b])) for a, b in graph.edges])


@pytest.fixture(scope="module")
def graphs():
    made = {f"blocks{k}": grouped(90 + 25 * k, k) for k in range(4)}
    return made | {f"flat{k}": nx.gnp_random_graph(100 + 30 * k, 0.1, seed=k) for k in range(4)}


@pytest.fixture(scope="module")
def found(graphs):
    return wgraph.contrast(graphs, labels={name: name[:-1] for name in graphs})


@pytest.fixture
def folder(tmp_path, graphs):
    (tmp_path / "nets").mkdir()
    for name, graph in graphs.items():
        nx.write_edgelist(graph, tmp_path / "nets" / f"{name}.txt", data=False)
    return tmp_path / "nets"


@pytest.fixture
def computed(monkeypatch):
    names, original = [], work.profile_of
    monkeypatch.setattr(work, "profile_of", lambda x: names.append(x.name) or original(x))
    return names


def test_the_tables_agree_with_each_other_and_with_networkx(found, graphs):
    assert found.groups["network"].tolist() == list(graphs) == list(found.distances)
    assert found.groups["group"].tolist() == [1] * 4 + [2] * 4
    for row in found.pairs.itertuples():
        assert found.distances.loc[row.second, row.first] == row.distance
        assert (row.p_adjusted < 0.05) == (row.first[0] != row.second[0])
        assert row.p_value <= row.p_adjusted and not row.same_nodes
    for row in found.profiles.query("motif == 'triangle'").itertuples():
        graph = graphs[row.network]
        assert row.observed == sum(nx.triangles(graph).values()) // 3
        assert (row.nodes, row.density) == (len(graph), pytest.approx(nx.density(graph)))


def test_the_words_name_the_motifs_and_the_network_that_has_more(found):
    assert "16 of the 28 pairs differ" in found.findings[0]
    assert re.search("blocks1 has more .*triangles for its", found.describe("flat0", "blocks1"))
    assert found.describe("flat0", "flat1").startswith("No difference in shape was found")
    assert found.label_test["p_value"] == pytest.approx(2 / 70)
    assert "those of blocks have more" in found.findings[-1]
    with pytest.raises(wgraph.UsageError, match="not two of"):
        found.describe("flat0", "absent")


def test_one_family_is_one_group_and_is_not_said_to_be_the_same(graphs):
    alike = wgraph.contrast([graphs[f"flat{k}"] for k in range(4)], labels=list("aabb"))
    assert set(alike.groups["group"]) == {1}
    assert "could go unseen" in alike.findings[0]
    assert "too few networks for a test" in alike.findings[-1]


def test_the_order_of_networks_and_nodes_does_not_matter(found, graphs):
    turned = {name: list(graph.edges)[::-1] for name, graph in reversed(graphs.items())}
    again = wgraph.contrast(turned).distances.loc[list(graphs), list(graphs)]
    np.testing.assert_allclose(again, found.distances, atol=1e-9)


def test_mixed_kinds_and_too_few_networks_are_refused(graphs):
    graph = graphs["flat0"]
    with pytest.raises(wgraph.InputError, match="a is undirected and b is directed"):
        arcs = wgraph.read_network(graph.to_directed(), directed=True)
        wgraph.contrast({"a": graph, "b": arcs})
    with pytest.raises(wgraph.UsageError, match="at least two networks"):
        wgraph.contrast([graph])
    with pytest.raises(wgraph.InputError, match=r"only one is left\. tiny: it is too small"):
        wgraph.contrast({"a": graph, "tiny": nx.path_graph(5)})


def test_networks_on_the_same_nodes_are_noticed(graphs):
    def named(graph):
        return nx.relabel_nodes(graph, lambda node: f"Person {node}")

    wave = graphs["flat0"].copy()
    nx.double_edge_swap(wave, 150, 10**4, seed=1)
    other = nx.gnp_random_graph(100, 0.1, seed=9)
    networks = {"a": graphs["flat0"], "wave": wave, "b": other}
    result = wgraph.contrast(networks | {"c": named(wave), "d": named(graphs["blocks1"])})
    same = result.pairs.query("same_nodes")
    assert same[["first", "second"]].to_numpy().tolist() == [["a", "wave"], ["c", "d"]]
    assert "a and wave share most" in result.findings[-1]
    assert "not independent" in result.findings[-1]


def test_a_network_given_twice_is_profiled_once(graphs, computed):
    twice = wgraph.contrast([graphs["flat0"]] * 2)
    assert len(computed) == 1 and twice.groups["network"].is_unique
    assert twice.pairs[["distance", "p_value", "same_nodes"]].values.tolist() == [[0, 1, True]]


@pytest.mark.parametrize("form", ["list", "series", "frame", "indexed", "file", "bare file"])
def test_labels_come_in_many_forms(form, found, graphs, tmp_path):
    table = pd.DataFrame({"site": "x", "network": list(graphs), "treatment": [*"aaaabbbb"]})
    table.to_csv(tmp_path / "file", sep=";", index=False, encoding="utf-8-sig")
    table[["network", "treatment"]][::-1].to_csv(tmp_path / "bare file", header=False, index=False)
    indexed = table.set_index("network")[::-1]
    forms = {"list": table["treatment"], "series": indexed["treatment"], "frame": table}
    labels = (forms | {"indexed": indexed}).get(form, tmp_path / form)
    result = wgraph.contrast(graphs, labels=labels)
    assert result.groups["label"].tolist() == [*"aaaabbbb"]
    assert result.label_test["p_value"] == found.label_test["p_value"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": ["a", "b"]}, "2 labels for 8 networks"),
        ({"labels": {"x": 1, "y": 2}}, "fewer than two different labels"),
        ({"labels": pd.DataFrame({"name": ["a"], "x": 1, "y": 2})}, "--label-column: 'x', 'y'"),
        ({"labels": pd.DataFrame({"name": ["a", "a"], "x": [1, 2]})}, "two different labels"),
        ({"labels": 3}, "labels is a file"),
        ({"label_column": "x"}, "a column of the table"),
        ({"label_tags": "x"}, "tags of their stored runs"),
    ],
)
def test_unusable_labels_are_refused(graphs, options, message):
    with pytest.raises(wgraph.WgraphError, match=message):
        wgraph.contrast(graphs, **options)


def test_the_store_holds_the_tables_and_profiles_are_computed_once(target, graphs, computed):  # noqa: F811
    networks = {HOSTILE: graphs["blocks0"], "b": graphs["flat0"], "c": graphs["flat1"]}
    first = wgraph.contrast(networks, store=target, labels=[HOSTILE, "x", "x"])
    again = wgraph.contrast(networks, store=target, labels=[HOSTILE, "x", "x"])
    assert len(computed) == 3 and again.to_dict() == first.to_dict()
    wgraph.contrast(networks | {"d": graphs["flat2"]}, store=target)
    assert len(computed) == 4
    with wgraph.Store(target) as store:
        stored = store.query("select * from contrasts order by contrast")
        assert len(stored) == 2 and json.loads(stored["findings"][0]) == first.findings
        assert stored["label_p_value"][0] == first.label_test["p_value"]
        tables = {"pairs": first.pairs, "profiles": first.profiles, "networks": first.groups}
        for view, table in tables.items():
            rows = store.query(f"select * from contrast_{view} where contrast = 1")
            rows = rows.rename(columns={"group_number": "group"})[list(table)]
            both = (x.astype(table.dtypes).sort_values(list(table)[:2]) for x in (rows, table))
            pd.testing.assert_frame_equal(*(x.reset_index(drop=True) for x in both))


def test_the_manuals_query_runs(target, graphs):  # noqa: F811
    wgraph.contrast(graphs, store=target)
    page = (Path(__file__).parents[2] / "docs/contrast.md").read_text(encoding="utf-8")
    with wgraph.Store(target) as store:
        rows = store.query(re.search(r"```sql\n(.*?)```", page, re.S)[1])
    assert len(rows) == 16 and rows["distance"].is_monotonic_decreasing


def test_a_store_that_cannot_be_written_costs_nothing(tmp_path, graphs, found, caplog):
    wgraph.Store(tmp_path / "s.db").close()
    with wgraph.Store(tmp_path / "s.db", read_only=True) as store:
        assert wgraph.contrast(graphs, store=store).pairs.equals(found.pairs)
    assert caplog.text.count("shown but not stored") == 1


def test_workers_give_the_same(monkeypatch, graphs, found):
    monkeypatch.setattr("wgraph.evaluation.contrast.contrasting._FEWEST_FOR_WORKERS", 2)
    assert wgraph.contrast(graphs, jobs=2).pairs.equals(found.pairs)


def test_the_command_leaves_out_what_it_cannot_judge(cli, folder):
    (folder / "tiny.txt").write_text("a b\nb c\n")
    (folder / "labels.csv").write_text("file,group\nblocks0.txt,a\nflat0.txt,b\nflat1,b\n")
    outcome = cli("contrast", "nets", "--labels", "nets/labels.csv")
    assert outcome.status == 0 and "Left out nets/tiny.txt: it is too small" in outcome.err
    assert "labels.csv" not in outcome.err and "a (1) and b (2)" in outcome.out
    (folder / "broken.graphml").write_text("<graphml><graph")
    outcome = cli("contrast", "nets", "--json")
    assert outcome.status == 1 and "Error: nets/broken.graphml" in outcome.err
    printed = json.loads(outcome.out)
    assert len(printed["pairs"]) == 28 and "nets/broken.graphml" in printed["failures"]
    assert "Reused 8 stored profiles" in outcome.err


def test_stored_runs_are_labelled_by_their_tags_and_show_their_graphons(cli, folder):
    for tag in ("blocks", "flat"):
        files = [f"nets/{tag}{k}.txt" for k in (0, 1)]
        assert cli("run", *files, "--q-max", 3, "--tag", tag, "--jobs", 1).status == 0
    outcome = cli("contrast", "--label-tag", "blocks", "--label-tag", "flat", "--json")
    assert json.loads(outcome.out)["label_test"]["sizes"] == {"blocks": 2, "flat": 2}
    assert (
        len(list(csv.DictReader(io.StringIO(cli("contrast", "--tag", "flat", "--csv").out)))) == 1
    )
    outcome = cli("contrast", "nets", "--label-tag", "flat", "--report", "r.html")
    assert "not flat (6)" in outcome.out
    assert Path("r.html").read_text(encoding="utf-8").count('alt="The graphon of') == 4


def test_names_stay_text(cli, graphs, tmp_path):
    networks = {HOSTILE: graphs["blocks0"], "b": graphs["flat0"]}
    result = wgraph.contrast(networks, labels=[HOSTILE, "x"])
    wgraph.write_report(result, tmp_path / "r.html")
    for page in ((tmp_path / "r.html").read_text(encoding="utf-8"), result._repr_html_()):
        assert HOSTILE[:8] in html.unescape(page) and "<b>$x" not in page and "\x1b" not in page
    for name, graph in networks.items():
        nx.write_edgelist(graph, tmp_path / f"{name}.txt", data=False)
    files = [f"./{name}.txt" for name in networks]
    assert "\x1b" not in cli("contrast", *files).out
    assert cli("contrast", *files, "--csv").out.splitlines()[1].lstrip('"').startswith("'=")


def test_the_map_keeps_the_distances(found):
    ax = wgraph.plot_contrast(found, Figure())
    places = np.concatenate([line.get_xydata() for line in ax.lines])
    drawn = np.linalg.norm(places[:, None] - places, axis=2)
    assert np.abs(drawn - found.distances.to_numpy()).max() < 0.2 * drawn.max()


def test_three_stream_webs_that_share_a_structure_are_not_told_apart(reference):
    names = ("M_Martins", "NC_Cooper", "NC_Herlzier")
    files = [reference / "collections" / "foodwebs" / f"{name}.csv" for name in names]
    result = wgraph.contrast(files, directed=True)
    assert result.pairs["p_value"].min() > 0.05 and set(result.groups["group"]) == {1}
