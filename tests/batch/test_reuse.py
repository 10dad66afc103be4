"""What is reused, and what must never be."""

import json
import pickle
import subprocess
import sys

import cloudpickle
import pytest

import wgraph
from wgraph.pipeline import memory, steps
from wgraph.pipeline.plan import make_plan
from wgraph.registry import plugin

QUICK = ("--q-max", 3, "--effort", "quick", "--motif", "triangle")


def printed(outcome, *keys):
    assert outcome.status == 0, outcome.err
    return [json.loads(outcome.out)[key] for key in keys]


def refuse(*_):
    raise AssertionError("it was computed again")


@pytest.mark.parametrize(
    "later",
    [
        ("--weighting", "stacking", "--weighting", "sampled"),
        ("--weighting", "icl", "--estimator", "point"),
        ("--weighting", "sampled", "--motif", "cycle4"),
    ],
)
@pytest.mark.slow
def test_fits_are_reused_when_only_later_steps_differ(cli, monkeypatch, later):
    fresh = cli("run", "example:karate", *QUICK, *later, "--json", "--db", "other.db")
    cli("run", "example:karate", *QUICK, "--weighting", "sampled", "--weighting", "stacking")
    monkeypatch.setattr(steps, "call_fitter", refuse)
    reused = cli("run", "example:karate", *QUICK, *later, "--json")
    assert "Reused the fits of run 1" in reused.err
    assert printed(reused, "fits", "motifs") == printed(fresh, "fits", "motifs")
    assert "differs in" in cli("runs").out


@pytest.mark.parametrize(
    "other",
    [
        ("--seed", 1),
        ("--prior", "jeffreys"),
        ("--force",),
        ("--fitter", "vbem", "--fitter", "degree"),
    ],
)
def test_fits_are_not_reused_when_they_could_differ(cli, other):
    cli("run", "example:karate", *QUICK)
    assert "Reused" not in cli("run", "example:karate", *QUICK, *other).err


def test_a_new_name_is_kept(cli, monkeypatch):
    cli("run", "example:karate", *QUICK)
    monkeypatch.setattr(steps, "call_fitter", refuse)
    for _ in range(2):
        assert printed(cli("run", "example:karate", *QUICK, "--name", "club", "--json"), "run") == [
            2
        ]
    assert cli("show", "club").out.startswith("Run 2, club")
    assert cli("show", "karate").out.startswith("Run 1, karate")


def test_another_estimator_keeps_the_runs_tags_and_results(cli):
    cli("run", "example:karate", *QUICK, "--tag", "paper")
    (shown,) = printed(cli("motifs", "karate", "--estimator", "point", "--json"), "motifs")
    assert {row["estimator"] for row in shown} == {"point"}
    with wgraph.Store("wgraph.db") as store:
        assert store.run_ids(tags="paper", latest_per_network=True) == [2]
        assert store.load(2).settings.estimators == ("posterior", "conditional", "point")
        assert set(store.load(1).motif_results) < set(store.load(2).motif_results)
    for run in (1, 2):
        assert "Reused run 2" in cli("motifs", run, "--estimator", "point").err


def test_a_search_that_memory_cut_short_says_so_and_is_not_reused(cli, monkeypatch):
    given = "run", "example:lesmis", "--prior", "empirical", "--effort", "quick", "--json"
    with monkeypatch.context() as capped:
        network = wgraph.read_network("example:lesmis")
        capped.setattr(memory, "memory_limit", lambda: memory.memory_needed(network, 12, 1))
        fits, warnings = printed(cli(*given), "fits", "warnings")
    assert len(fits) == 10 and "Lack of memory stopped the search at Q = 10" in warnings[0]
    assert "1" in cli("query", "select run from runs where short_of_memory").out
    run, fits = printed(cli(*given), "run", "fits")
    assert run == 2 and len(fits) > 10


@pytest.mark.parametrize(
    ("line", "folder", "name"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7", "memory.max"),
        ("4:cpu,memory:/slurm/job_7/step_0", "memory/slurm/job_7", "memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_any_cgroup_above_counts(tmp_path, monkeypatch, line, folder, name):
    (tmp_path / folder / "step_0").mkdir(parents=True)
    (tmp_path / folder / "step_0" / name).write_text("max\n")
    (tmp_path / folder / name).write_text("123456789\n")
    (tmp_path / "own").write_text(f"1:name=systemd:/\n{line}\n")
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_CGROUP_ROOT", tmp_path)
    assert memory.memory_limit() == 123456789


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_address_space_in_use_is_not_counted_as_free():
    script = """
import psutil, resource
from wgraph.pipeline.memory import memory_limit
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**9,) * 2)
print(memory_limit())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert 4e8 < int(done.stdout) < 1e9


class Versioned:
    name, version = "versioned", "2.0"

    def weigh(self, request):
        return [1 / len(request.fits)] * len(request.fits)


def test_a_worker_with_another_version_of_a_plugin_refuses_the_work(monkeypatch):
    plan = make_plan(weightings=[Versioned])
    assert pickle.loads(cloudpickle.dumps(plan)).records == plan.records
    monkeypatch.setattr(plugin, "_release", lambda distribution: "2.0")
    sent = cloudpickle.dumps(plan)
    monkeypatch.setattr(plugin, "_release", lambda distribution: "1.0")
    with pytest.raises(wgraph.PluginError, match=r"has version 1\.0 of weighting 'versioned'"):
        pickle.loads(sent)


def test_the_latest_run_is_the_one_last_asked_for(cli):
    wide, narrow = (("run", "example:karate", "--q-max", q, "--effort", "quick") for q in (4, 1))
    for command in (wide, narrow, ("run", "example:florentine", *narrow[2:]), wide):
        assert cli(*command).status == 0
    for run in ("latest", "karate"):
        assert cli("show", run).out.startswith("Run 1, karate")
        for command in (["predict"], ["graphon", "--size", 2], ["report"], ["simulate", "--from"]):
            arguments = (
                [*command, run] if command[0] == "simulate" else [command[0], run, *command[1:]]
            )
            assert "run 1 (karate" in cli(*arguments).err
    assert cli("predict", "karate").out == cli("predict", 1).out != cli("predict", 2).out
    assert [row["run"] for row in json.loads(cli("runs", "--latest", "--json").out)] == [1, 3]
    cli("run", "example:florentine", *narrow[1:], "-j", 1)
    assert cli("show", "latest").out.startswith("Run 2, karate")


def test_a_batch_does_not_read_an_unchanged_file_again(cli, folder_of, monkeypatch):
    from wgraph.pipeline import batch

    folder, read = folder_of(4), []
    with (folder / "g2.txt").open("a") as more:
        more.write("n1 n1\n")
    command = "run", folder, "--q-max", 2, "--motif", "triangle", "--jobs", 1
    first = cli(*command)
    reader = batch.read_network
    monkeypatch.setattr(batch, "read_network", lambda x, **y: read.append(x[-6:]) or reader(x, **y))

    again = cli(*command, "--tag", "again")
    assert read == ["g0.txt"] and "0 fitted, 4 reused" in again.err
    assert all("g2.txt: Dropped 1 self-loop" in each.err for each in (first, again))
    for old, new in zip(first.out.splitlines(), again.out.splitlines(), strict=True):
        assert new.startswith(old)
    assert len(cli("runs", "--tag", "again", "--json").out.split('"run"')) == 5

    with (folder / "g1.txt").open("a") as more:
        more.write("n1 other\n")
    assert "1 fitted, 3 reused" in cli(*command).err
    assert "4 fitted, 0 reused" in cli(*command, "--seed", 1).err
    read.clear()
    assert "0 fitted, 4 reused" in cli(*command, "--delimiter", "space").err and len(read) == 4
    latest = cli("run", folder / "g3.txt", *command[2:], "--force").out.split(",")[0].lower()
    assert f"{latest}  {folder / 'g3.txt'}" in cli(*command).out
    cli("delete", latest.split()[1], "4", "--yes")
    assert "1 fitted, 3 reused" in cli(*command).err


def test_a_file_is_read_again_when_another_file_has_a_say(cli, folder_of, tmp_path):
    command = "run", folder_of(3), "--q-max", 2, "--motif", "edge", "--nodes", "nodes.txt"
    for extra in ("a", "b"):
        (tmp_path / "nodes.txt").write_text("".join(f"n{i}\n" for i in range(22)) + extra)
        assert "3 fitted, 0 reused" in cli(*command, "--jobs", 1).err
