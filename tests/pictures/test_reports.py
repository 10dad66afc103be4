import html
import re
from dataclasses import replace

import matplotlib
import networkx as nx
import numpy as np
import pytest

import wgraph
from wgraph.report.html.blocks import MOST_MEMBERS, describe_blocks
from wgraph.report.html.rendering import number, p_value
from wgraph.report.words.findings import findings


@pytest.fixture
def written(tmp_path):
    def write(result, **options):
        wgraph.write_report(result, tmp_path / "report.html", **options)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return write


def words(page):
    """The text of a page, without its markup, scripts and styles."""
    page = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_an_analysis_is_told_in_order(analysis, written):
    before = matplotlib.rcParams.copy()
    text = words(written(analysis, command="wgraph run 'a<b>.csv' --seed 7"))
    expected = [
        findings(analysis)[0],
        "Mind the <gap>.",
        "The graphon",
        "Who is in which block",
        "Dropped 2 <self> loops.",
        "Delimiter (detected) tab",
        "wgraph run 'a<b>.csv' --seed 7",
        f"Version wgraph {wgraph.__version__} Seed 7",
    ]
    places = [text.index(part) for part in expected]
    assert places == sorted(places)
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_the_page_ignores_the_users_style_and_its_code_repeats_the_run(planted, written):
    found = wgraph.analyze(
        planted, q_max=3, seed=3, prior="jeffreys", weightings="bma", motifs="paw"
    )
    page = written(found)
    with matplotlib.rc_context({"text.color": "white", "font.size": 30}):
        assert written(found) == page
    code = html.unescape(re.search("<pre>(.*?)</pre>", page, re.DOTALL)[1])
    again = eval(code, {"wgraph": wgraph, "network": planted})
    assert replace(again, seconds={}) == replace(found, seconds={})


@pytest.mark.parametrize(
    "network", [nx.empty_graph(4), nx.complete_graph(2), nx.complete_graph(5), nx.star_graph(320)]
)
def test_degenerate_networks_have_no_undefined_number(network, written):
    text = words(written(wgraph.analyze(network, q_max=3, weightings="bma", motifs="triangle")))
    assert "Who is in which block" in text
    assert not re.search(r"\b(nan|inf)\b|None(?!\.)", text)


def test_a_large_run_without_motifs_is_bounded(hub_heavy, written):
    page = written(hub_heavy)
    assert "This run tested no motifs." in page
    assert MOST_MEMBERS - 5 < page.count("<bdi>") <= MOST_MEMBERS
    assert f"{page.count('<bdi>'):,} of the 5,000 nodes" in words(page)


def test_blocks_agree_with_the_table_of_nodes(hub_heavy):
    blocks = describe_blocks(hub_heavy.network, hub_heavy.best_fit())
    for number_, nodes in hub_heavy.blocks().groupby("block"):
        block = blocks[number_]
        by_degree = list(nodes.sort_values("degree", ascending=False, kind="stable")["node"])
        assert (block.size, block.mean_degree) == (len(nodes), nodes["degree"].mean())
        assert [name for name, _ in block.members] == by_degree[: len(block.members)]
        assert len(block.members) == block.size or block.size > 1000


def test_control_characters_and_undecodable_names_are_shown(analysis, written):
    names = ("a\x00b", "\udcff", "\u202eabc", "\uffff", "漢字", *analysis.network.node_names[5:])
    network = replace(analysis.network, node_names=names, name="bad\udce9")
    page = written(replace(analysis, network=network, fit_weights={"bma": np.eye(4)[2]}))
    assert all(text in page for text in (r"a\x00b", r"\udcff", r"\u202eabc", "漢字", r"bad\udce9"))
    assert "\uffff" not in page  # XML has no such character, so it would break a picture


def test_a_comparison_gives_its_verdict_failures_and_seed(comparison, written):
    text = words(written(comparison))
    assert all(sentence in text for sentence in comparison.findings)
    assert "<u>lost was left out: it is <empty>" in text
    assert "Seed 7" in text and "folds=3" in text
    assert all(f"{loss:#.4g}" in text for loss in comparison.networks["log_loss"])


def test_a_study_gives_its_findings_and_code_that_repeats_it(study, written):
    page = written(study)
    assert all(sentence in words(page) for sentence in study.findings)
    assert re.search(rf"fitter vbem .* wgraph {wgraph.__version__}", words(page))
    code = html.unescape(re.search("<pre>(.*?)</pre>", page, re.DOTALL)[1])
    again = eval(code.replace("(\n", "(jobs=1,", 1), {"wgraph": wgraph})
    assert list(again.results["rmse"]) == list(study.results["rmse"])


def test_a_refused_report_leaves_the_old_file(analysis, tmp_path):
    path = tmp_path / "report.html"
    path.write_text("old")
    with pytest.raises(wgraph.UsageError, match="not of a Network"):
        wgraph.write_report(analysis.network, path)
    with pytest.raises(wgraph.WgraphError, match="no folder"):
        wgraph.write_report(analysis, tmp_path / "missing" / "report.html")
    assert path.read_text() == "old"


def test_notebook_summaries(analysis, comparison, study):
    cell = analysis._repr_html_()
    assert "<script" not in cell and "<script>$x$[bold]: 36 nodes" in words(cell)
    assert findings(analysis)[0] in words(cell) and "Mind the <gap>." in words(cell)
    assert f"triangle {analysis.motif_results[1].observed:,}" in words(cell)
    for result in (comparison, study):
        cell = result._repr_html_()
        assert result.findings[0] in words(cell) and "<img" in cell and "nan" not in words(cell)


def test_numbers_in_tables():
    values = (None, float("nan"), 2**70, 0.0, 0.6, -12.0, 99.96, 1234.5678, 3.21e-7, 4.567e15)
    assert [number(value) for value in values] == [
        *("–", "–", "1,180,591,620,717,411,303,424", "0", "0.600", "−12.0", "100", "1,235"),
        *("3.21×10⁻⁷", "4.57×10¹⁵"),
    ]
    assert [p_value(p) for p in (1e-9, 0.0412, 0.0999)] == ["< 0.001", "0.041", "0.10"]


@pytest.mark.parametrize("weightings", [["sampled"], ["bma"], ["bma", "sampled"]])
def test_a_report_describes_and_credits_what_was_run(weightings, tmp_path):
    options = {"weightings": weightings, "effort": "quick", "estimators": ()}
    wgraph.write_report(wgraph.analyze("example:florentine", **options), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    for words in ("Beta(1, 1)", "until the bound peaked", "variational fits", "<dd>uniform"):
        assert (words in page) == ("bma" in weightings), words
    for words in ("sampled, up to 200", "hierarchical", "Karrer and Newman", "Vehtari"):
        assert (words in page) == ("sampled" in weightings), words
