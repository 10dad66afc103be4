import json
import shutil

import pytest

from wgraph.core.runtime.errors import StoreError
from wgraph.executors import InProcess
from wgraph.pipeline.batch import Batch
from wgraph.pipeline.plan import make_plan
from wgraph.storage import Store

QUICK = ("--q-max", 3, "--effort", "quick", "--motif", "triangle")


def lines_of(outcome):
    return [json.loads(line) for line in outcome.out.splitlines()]


def by_name(outcome):
    """The JSON of each network, without what may differ between equal results."""
    return {o["network"]["name"]: {**o, "run": 0, "seconds": 0} for o in lines_of(outcome)}


def stored_runs(**filters):
    with Store("wgraph.db", read_only=True) as store:
        return store.run_ids(**filters)


@pytest.fixture
def no_workers(monkeypatch):
    """Runs batches in this process, which is quicker."""
    monkeypatch.setattr("wgraph.executors.local.LocalWorkers.map", InProcess().map)


def refuse(*arguments, **keywords):
    raise AssertionError("this must not be reached")


def test_one_network_is_summarised_and_stored_with_no_worker(cli, monkeypatch):
    monkeypatch.setattr("wgraph.executors.local._Worker", refuse)
    outcome = cli("run", "example:karate", *QUICK, "--name", "my club", "--tag", "a", "--jobs", 2)
    assert outcome.status == 0
    assert "Run 1, my club: 34 nodes, 78 edges" in outcome.out
    with Store("wgraph.db") as store:
        assert store.run_ids(tags="a") == [1]
        assert store.command(1) == (
            "wgraph run example:karate --q-max 3 --effort quick --motif triangle "
            "--name 'my club' --tag a"
        )


def test_json_is_what_show_prints(cli):
    ran = cli("run", "example:karate", *QUICK, "--json")
    assert lines_of(ran) == lines_of(cli("show", "latest", "--json"))
    assert lines_of(ran)[0]["run"] == 1


def test_the_readers_notes_are_told(cli, tmp_path):
    (tmp_path / "loops.txt").write_text("a b\nb c\nc c\nc d\n")
    assert "loop" in cli("run", "loops.txt", *QUICK).err


def test_a_renamed_copy_reuses_the_run_unless_forced(cli, folder_of):
    first = folder_of(1) / "g0.txt"
    shutil.copy(first, "copy.txt")
    cli("run", first, *QUICK)
    again = cli("run", "copy.txt", *QUICK, "--tag", "later")
    assert "Reused run 1" in again.err
    assert "'g0'" in again.err
    assert stored_runs() == stored_runs(tags="later") == [1]
    assert "Reused" not in cli("run", "copy.txt", *QUICK, "--force").err
    assert "Reused" not in cli("run", "copy.txt", *QUICK, "--seed", 1).err
    assert stored_runs() == [1, 2, 3]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["missing.txt"], 1, "missing.txt"),
        (["example:karate", "--weighting", "bmx"], 2, "bma"),
        (["example:karate", "--tag", " "], 2, "tag"),
        (["example:karate", "--report", "nowhere/r.html"], 1, "no folder"),
        (["--report", "network.txt", "example:karate"], 2, ".html"),
        (["example:karate", "--db", "nowhere/x.db"], 1, "nowhere"),
        (["example:karate", "example:lesmis", "--name", "x"], 2, "one network"),
        (["example:karate", "example:lesmis", "--report", "r.html"], 2, "one network"),
        (["example:karate", "example:lesmis", "--format", "nonsense"], 2, "nonsense"),
    ],
)
def test_mistakes_fail_before_the_work_and_leave_nothing(
    cli, tmp_path, monkeypatch, arguments, status, message
):
    monkeypatch.setattr("wgraph.pipeline.batch.execute", refuse)
    outcome = cli("run", *arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.fixture
def full_disk(monkeypatch):
    def save(self, analysis, *details):
        raise StoreError("the disk is full")

    monkeypatch.setattr(Store, "_save", save)


def test_a_result_that_cannot_be_saved_is_still_printed(cli, full_disk):
    outcome = cli("run", "example:karate", *QUICK, "--json")
    (printed,) = lines_of(outcome)
    assert (outcome.status, printed["run"], len(printed["fits"])) == (1, None, 3)
    assert "not saved: the disk is full" in outcome.err


def test_a_batch_stops_when_saving_keeps_failing(cli, folder_of, full_disk, no_workers):
    outcome = cli("run", folder_of(6), *QUICK)
    assert outcome.status == 1
    assert outcome.out.count("not saved") == 3
    assert "the disk is full" in outcome.err


def test_a_batch_goes_on_past_a_bad_file_and_resumes(cli, folder_of, no_workers):
    folder = folder_of(3)
    good = (folder / "g1.txt").read_text()
    (folder / "g1.txt").write_text("")
    first = cli("run", folder, *QUICK)
    assert (first.status, len(first.out.splitlines())) == (1, 2)
    assert "2 fitted, 0 reused, 1 failed" in first.err
    assert "g1.txt" in first.err.splitlines()[-1]

    (folder / "g1.txt").write_text(good)
    second = cli("run", folder, *QUICK)
    assert (second.status, second.out.count("reused")) == (0, 2)
    assert stored_runs() == [1, 2, 3]


def test_a_folder_may_hold_the_store_and_reports(cli, folder_of, monkeypatch, no_workers):
    monkeypatch.chdir(folder_of(2))
    assert cli("run", "g0.txt", *QUICK, "--report", "report.html").status == 0
    outcome = cli("run", ".", *QUICK)
    assert outcome.status == 0
    assert "2 networks: 1 fitted, 1 reused, 0 failed" in outcome.err


def test_each_network_is_saved_before_the_next_is_read(folder_of, tmp_path):
    path, held = tmp_path / "s.db", []

    def sources():
        for source in sorted(folder_of(3).iterdir()):
            yield str(source)
            with Store(path, read_only=True) as store:
                held.append(len(store.run_ids()))

    plan = make_plan(q_max=2, estimators=())
    Batch(plan, lambda: Store(path)).run(sources(), InProcess(), lambda outcome: None)
    assert held == [1, 2, 3]


def test_workers_give_the_same_results_and_survive_a_deadly_network(cli, folder_of, weighting_file):
    folder = folder_of(4)
    shutil.copy(folder / "g0.txt", folder / "g0copy.txt")
    plugin = weighting_file("print('chatter'); request.network.n_nodes == 22 and os._exit(9)")
    options = (*QUICK, "--plugin", plugin, "--weighting", "even", "--weighting", "bma", "--json")

    together = cli("run", folder, *options, "--jobs", 2, "--force")
    assert together.status == 1
    assert "3 fitted, 1 reused, 1 failed" in together.err
    assert "the same network as" in together.err
    assert "g2.txt: the worker died" in together.err.splitlines()[-1]
    assert stored_runs() == [1, 2, 3]

    weighting_file()
    alone = {}
    for name in ("g3", "g1", "g0"):
        alone |= by_name(cli("run", folder / f"{name}.txt", *options, "--db", "other.db"))
    assert by_name(together) == alone
