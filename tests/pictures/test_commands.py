import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

import wgraph

PLUGIN = '''
import wgraph

class Last:
    """All the weight on the last fit."""
    name = "last"
    def weigh(self, request):
        return [0.0] * (len(request.fits) - 1) + [1.0]

@wgraph.hookimpl
def wgraph_weightings():
    return [Last]
'''


@pytest.fixture(scope="module")
def karate():
    return wgraph.analyze("example:karate", q_max=4, motifs="triangle")


@pytest.fixture
def stored(cli, karate):
    with wgraph.Store("wgraph.db") as store:
        store.save(karate, command="wgraph run example:karate --q-max 4")
    return cli


def table(text):
    header, *rows = csv.reader(io.StringIO(text))
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def test_the_default_is_a_grid_as_csv(stored, karate):
    grid = table(stored("graphon", "latest").out)
    assert list(grid) == ["u", "v", "mean", "sd"] and len(grid["u"]) == 100 * 100
    assert list(grid["u"][:2]) == [0.005, 0.005] and list(grid["v"][:2]) == [0.005, 0.015]
    np.testing.assert_allclose(grid["mean"], karate.graphon().mean(grid["u"], grid["v"]))
    np.testing.assert_allclose(grid["sd"], karate.graphon().sd(grid["u"], grid["v"]))


def test_a_file_json_and_standard_output_agree(stored, karate):
    asked = ("graphon", 1, "--size", 3, "--q", 2, "--fitter", "vbem", "--quantile", 0.975)
    printed = stored(*asked).out
    assert stored(*asked, "-o", "w.csv").out == ""
    assert Path("w.csv").read_text() == printed
    grid, rows = table(printed), json.loads(stored(*asked, "--json").out)
    assert all([row[name] for row in rows] == list(column) for name, column in grid.items())
    np.testing.assert_allclose(karate.graphon(q=2).cdf(grid["q0.975"], grid["u"], grid["v"]), 0.975)


def test_points(stored, karate):
    found = table(
        stored("graphon", "karate", "--weighting", "map", "--at", "0,1", "--at", ".3,.4").out
    )
    np.testing.assert_allclose(found["mean"], karate.graphon("map").mean([0, 0.3], [1, 0.4]))


@pytest.mark.parametrize(
    ("arguments", "label"),
    [
        ((), "Probability of an edge"),
        (("--kind", "contour", "--sd", "--log"), "Posterior sd"),
        (("--kind", "surface", "--zoom-hubs", "--size", 10), "hubs enlarged"),
        (("--at", "0.2,0.9"), "W(0.2, 0.9)"),
    ],
)
def test_pictures(stored, arguments, label):
    outcome = stored("graphon", "latest", "-o", "w.svg", *arguments)
    assert (outcome.status, outcome.out) == (0, "")
    assert label in Path("w.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("graphon 1 -o w.jpg", ".png, .svg or .pdf"),
        ("graphon 1 -o w.csv --json", "leave out -o"),
        ("graphon 1 --log", "add -o FILE.png"),
        ("graphon 1 -o w.png --kind pie", "heatmap"),
        ("graphon 1 -o w.png --quantile 0.5", "cannot be drawn"),
        ("graphon 1 -o w.png --at 0,0 --at 1,1", "--at once"),
        ("graphon 1 -o w.png --at 0,0 --sd", "leave out --at"),
        ("graphon 1 --at 0.5", "two numbers"),
        ("graphon 1 --at nan,0", "two numbers"),
        ("graphon 1 --at 0,0 --size 5", "only one"),
        ("graphon 1 --quantile 95", "such as 0.95"),
        ("graphon 1 --q 9", "1 to 4"),
        ("graphon 1 --q 2 --weighting map", "only one"),
        ("graphon 1 --fitter vbem", "--q"),
        ("graphon 1 --weighting icl", "map, bma"),
        ("report 1 -o r.pdf", "--figures"),
        ("report 1 --format pdf", "--figures"),
        ("report 1 --figures f --format jpg", "png, svg, pdf"),
        ("report 1 --figures f --weighting icl", "map, bma"),
    ],
)
def test_wrong_usage_says_what_mends_it_and_writes_nothing(stored, arguments, hint):
    outcome = stored(*arguments.split())
    assert outcome.status == 2 and hint in outcome.err
    assert all(path.name.startswith("wgraph.db") for path in Path().iterdir())


@pytest.mark.parametrize("command", ["graphon", "report"])
def test_a_missing_store_is_not_created(cli, command):
    assert cli(command, "latest").status == 1
    assert not list(Path().iterdir())


def test_a_report_never_replaces_the_store(stored):
    outcome = stored("report", 1, "-o", "wgraph.db")
    assert outcome.status == 1 and "database" in outcome.err


def test_a_report_has_a_default_name_and_the_stored_command(stored):
    assert "report-1.html" in stored("report", "karate").err
    assert "wgraph run example:karate --q-max 4" in Path("report-1.html").read_text("utf-8")


def test_figures(stored):
    assert stored("report", 1, "--figures", "out/figures", "--format", "pdf").status == 0
    graphons = {"graphon", "graphon-sd", "graphon-contour", "graphon-surface"}
    names = {path.stem for path in Path("out/figures").glob("*.pdf")}
    assert names == graphons | {"bound", "adjacency", "blocks", "motifs"}
    assert not list(Path().glob("*.html"))


def test_a_run_is_reported_after_its_plugin_is_gone(cli):
    Path("last.py").write_text(PLUGIN)
    options = ("--plugin", "last.py", "--weighting", "last", "--q-max", 2, "--motif", "edge")
    assert cli("run", "example:karate", *options, "--report", "first.html").status == 0
    Path("last.py").unlink()
    assert cli("report", "latest", "-o", "second.html").status == 0
    for name in ("first.html", "second.html"):
        assert "All the weight on the last fit." in Path(name).read_text("utf-8")
