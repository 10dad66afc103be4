import json
from pathlib import Path

import pytest

import wgraph
from wgraph.plugins.fitters.degree import Degree

RUN = ("run", "example:karate", "--q-max", 3, "--fitter", "degree", "--estimator", "point")
PENTAGON = "0-1,1-2,2-3,3-4,4-0"
PLUGIN = """
import wgraph

class Seven:
    name = "seven"

    def estimate(self, request):
        return [wgraph.MotifEstimate(7, 1) for _ in request.motifs]

@wgraph.hookimpl
def wgraph_estimators():
    return [Seven]
"""


def result(cli, *arguments):
    outcome = cli(*arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_new_motifs_need_no_refit_and_equal_a_fresh_run(cli, monkeypatch):
    first = result(cli, *RUN)
    fresh = result(cli, *RUN, "--motif", PENTAGON, "--estimator", "empirical", "--db", "other.db")
    monkeypatch.setattr(Degree, "fit", lambda *_: pytest.fail("it refitted"))
    estimators = ("--estimator", "point", "--estimator", "empirical")
    second = result(cli, "motifs", "karate", "--motif", "a-c,c-e,e-b,b-d,d-a", *estimators)
    assert (second["run"], second["fits"], second["motifs"]) == (2, first["fits"], fresh["motifs"])
    assert {(row["motif"], row["observed"]) for row in second["motifs"]} == {(PENTAGON, 374)}
    assert result(cli, "show", 1) == first
    with wgraph.Store() as store:
        assert store.command(2).startswith(f"{store.command(1)} && wgraph motifs 1 --motif")


def test_the_same_request_reuses_its_run_unless_forced(cli):
    cli(*RUN)
    asked = ("motifs", 1, "--motif", "paw")
    assert [result(cli, *asked)["run"] for _ in range(2)] == [2, 2]
    assert result(cli, *RUN, "--motif", "paw")["run"] == 2
    assert result(cli, *asked, "--force")["run"] == 3
    assert result(cli, "motifs", 1)["run"] == 1


def test_an_estimator_from_a_file_has_to_be_loaded_again(cli):
    Path("seven.py").write_text(PLUGIN)
    cli(*RUN)
    assert "seven" in cli("motifs", 1, "--estimator", "seven", "--plugin", "seven.py").out
    missing = cli("motifs", 2, "--motif", "all5")
    assert missing.status == 2 and "--plugin" in missing.err
    rows = result(cli, "motifs", 2, "--motif", "all5", "--plugin", "seven.py")["motifs"]
    assert len({row["motif"] for row in rows}) == 21


def test_mistakes_leave_nothing_behind(cli):
    assert cli("motifs", "latest", "--motif", "paw").status == 1
    assert not Path("wgraph.db").exists()
    cli(*RUN)
    assert cli("motifs", 1, "--motif", "0-1,2-3").status == 2
    assert result(cli, "show", "latest")["run"] == 1
