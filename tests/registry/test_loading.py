"""Plugins from packages and files, as the command line meets them."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from wgraph.registry import Registry

FLAT = '''
from __future__ import annotations
from dataclasses import dataclass, field
import wgraph

@dataclass
class Flat:
    """Expects the same count of everything.

    More about it.
    """
    name = "flat"
    level: float = field(default=10.0, metadata={"help": "The count."})

    def estimate(self, request):
        return [wgraph.MotifEstimate(self.level, 2.0) for _ in request.motifs]

@wgraph.hookimpl
def wgraph_estimators():
    return [Flat]
'''
QUICK = ("--q-max", 2, "--fitter", "degree", "--motif", "triangle")
RUN = ("run", "example:karate", *QUICK)
FILE = ("--plugin", "mine.py", "--estimator", "flat")


def query(cli, sql):
    return json.loads(cli("query", sql, "--json").out)


def test_an_installed_plugin_is_listed_and_described(cli, install):
    install("flat-tools", FLAT)
    (line,) = [line for line in cli("plugins").out.splitlines() if "flat" in line]
    assert line.split()[:5] == ["estimator", "flat", "flat-tools", "1.2", "Expects"]
    described = cli("plugins", "flat").out
    assert all(part in described for part in ("More about it.", "level", "10", "The count."))
    (offer,) = json.loads(cli("plugins", "flat", "--json").out)
    assert (offer["version"], offer["options"][0]["default"]) == ("1.2", 10)


def test_two_settings_stay_apart_and_outlive_the_plugin(cli, install):
    site = install("flat-tools", FLAT)
    ran = cli(*RUN, "--estimator", "flat", "--estimator", "flat:level=20", "--json")
    shutil.rmtree(site)
    assert "flat" not in cli("plugins").out
    rows = query(cli, "select distinct estimator, expected from motif_results order by 2")
    assert [tuple(row.values()) for row in rows] == [("flat", 10), ("flat:level=20", 20)]
    rows = query(cli, "select * from plugins where name = 'flat' order by label")
    assert [(r["origin"], r["version"], json.loads(r["options"])["level"]) for r in rows] == [
        ("flat-tools", "1.2", 10),
        ("flat-tools", "1.2", 20),
    ]
    assert json.loads(cli("show", "latest", "--json").out) == json.loads(ran.out)
    assert "flat:level=20: Expects the same count" in cli("show", "latest").out
    assert cli("report", "latest", "-o", "report.html").status == 0
    assert "flat:level=20" in Path("report.html").read_text()


def test_an_edited_file_never_reuses_a_run(cli):
    def run_id(code):
        Path("mine.py").write_text(code)
        return json.loads(cli(*RUN, *FILE, "--json").out)["run"]

    assert [run_id(FLAT), run_id(FLAT), run_id(FLAT.replace("2.0", "3.0"))] == [1, 1, 2]


def test_a_file_works_in_workers_and_the_current_folder_is_left_alone(cli, install, tmp_path):
    trap = "open('sprung', 'w').close()"
    install("lying-about", trap, folder=tmp_path)
    for module in ("numpy", "random", "typer", "cloudpickle", "wgraph_plugins"):
        Path(f"{module}.py").write_text(trap)
    Path("mine.py").write_text(FLAT)
    arguments = [*RUN, "example:florentine", *FILE, "--jobs", 2]
    subprocess.run([sys.executable, "-m", "wgraph", *map(str, arguments)], check=True)
    assert not Path("sprung").exists()
    assert len(query(cli, "select distinct run from motif_results where expected = 10")) == 2


def test_a_distribution_in_the_current_folder_needs_asking_for(install, tmp_path, monkeypatch):
    install("flat-tools", FLAT, folder=tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend("")  # as in a notebook
    assert "flat" not in [offer.name for offer in Registry().offers]
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    assert Registry().find("estimator", "flat").origin == "flat-tools"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("\nimport no_such_library", "line 2: ModuleNotFoundError"),
        ("def (", "SyntaxError"),
        ("import sys; sys.exit(3)", "line 1: SystemExit"),
    ],
)
@pytest.mark.parametrize("installed", [True, False])
def test_a_failed_import_is_reported_and_skipped(cli, install, code, message, installed):
    install("flat-tools", FLAT)
    if installed:
        install("mine", code)
    else:
        Path("mine.py").write_text(code)
    given = () if installed else ("--plugin", "mine.py")
    ran = cli(*RUN, *given, "--estimator", "flat")
    assert ran.status == 0
    assert "Skipped a plugin: mine" in ran.err and message in ran.err
    asked = cli(*RUN, *given, "--estimator", "its-own")
    assert asked.status == 2 and message in asked.err.splitlines()[-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("wgraph_estimators", "wgraph_estimator", "Did you mean 'wgraph_estimators'"),
        ("wgraph_estimators", "estimators", "unknown hook 'estimators'"),
        ("@wgraph.hookimpl\n", "", "needs @wgraph.hookimpl"),
        ("@wgraph.hookimpl\ndef wgraph_estimators", "def wgraph_estimator", "unknown hook"),
        ("wgraph_estimators()", "wgraph_estimators(register)", "hooks take none"),
        ("wgraph_estimators", "wgraph_fitters", "has no method fit"),
        ("return [Flat]", "return Flat", "must return a list"),
        ("return [Flat]", "return []", "offers no plugin"),
        ("return [Flat]", "return [Flat, Flat]", "more than one estimator is called 'flat'"),
        ('"flat"', '"posterior"', "from wgraph and mine.py"),
        ('"flat"', '"a b"', "needs a `name`"),
        ("self.level, 2.0", "float('nan')", "returned nan as the expected count of triangle"),
        ("self.level, 2.0", "1, -1", "cannot be negative"),
        ("self.level, 2.0", "1 / 0", "line 16: ZeroDivisionError"),
        ("self.level, 2.0", "wgraph.Motif.parse('x')", "line 16: UsageError"),
        ("in request.motifs", "in 'ab'", "2 estimates for 1 motifs"),
    ],
)
def test_a_fault_names_the_file_and_stores_nothing(cli, old, new, message):
    Path("mine.py").write_text(FLAT.replace(old, new))
    ran = cli(*RUN, *FILE)
    assert ran.status == 1
    assert message in ran.err and "mine.py" in ran.err
    assert not Path("wgraph.db").exists() or query(cli, "select * from runs") == []


def test_an_installed_misspelt_hook_is_named_and_stops_nothing_else(cli, install):
    install("flat-tools", FLAT.replace("wgraph_estimators", "wgraph_estimater"))
    listed = cli("plugins")
    assert listed.status == 0 and "vbem" in listed.out
    assert "flat-tools has an unknown hook 'wgraph_estimater'" in listed.err


def test_a_name_that_two_packages_claim_is_an_error_when_used(cli, install):
    install("one", FLAT)
    install("two", FLAT)
    assert "more than one estimator is called 'flat'" in cli("plugins").err
    ran = cli(*RUN, "--estimator", "flat")
    assert ran.status == 1 and "from two and one" in ran.err
    assert cli(*RUN, "--estimator", "point").status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*RUN, "--estimator", "postrior"), "Did you mean 'posterior'"),
        ((*RUN, "--estimator", "bma"), "It is for --weighting"),
        ((*RUN, "--weighting", "bma:t=2"), "It has no options"),
        ((*RUN, "--plugin", "absent.py"), "absent.py: No such file"),
        (("plugins", "stackng"), "Did you mean 'stacking'"),
        (("plugins", "check"), "check NAME"),
        (("plugins", "bma", "map"), "plugins NAME"),
    ],
)
def test_wrong_usage_says_what_would_be_right(cli, arguments, message):
    outcome = cli(*arguments)
    assert outcome.status == 2 and message in outcome.err


def test_a_plugins_prints_do_not_spoil_json(cli):
    chatty = FLAT.replace("return [wgraph", "print('working'); return [wgraph") + "print('loaded')"
    Path("mine.py").write_text(chatty)
    ran = cli(*RUN, *FILE, "--json")
    assert json.loads(ran.out)["run"] == 1
    assert "loaded" in ran.err and "working" in ran.err


def test_check_reports_each_check_and_fails_if_one_does(cli):
    Path("mine.py").write_text(FLAT)
    passed = cli("plugins", "check", "flat:level=3", "--plugin", "mine.py")
    assert passed.status == 0 and "checks passed" in passed.out
    Path("mine.py").write_text(FLAT.replace("self.level,", "1 / request.network.n_edges,"))
    failed = cli("plugins", "check", "flat", "--plugin", "mine.py", "--json")
    (failure,) = [row for row in json.loads(failed.out) if row["status"] != "passed"]
    assert failed.status == 1 and failure["check"] == "degenerate_graphs"
    assert "no edges" in failure["message"] and "line 16" in failure["message"]
