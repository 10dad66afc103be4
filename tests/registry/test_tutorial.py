"""The tutorial's code and the example package, run as they are written."""

import json
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import wgraph

CHECKOUT = Path(__file__).parents[2]


def blocks(language):
    tutorial = (CHECKOUT / "docs" / "plugin-tutorial.md").read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", tutorial, re.DOTALL | re.MULTILINE)


@pytest.mark.slow
def test_the_tutorial_works(cli, install, capsys):
    plugin, script = blocks("python")
    assert len(plugin.splitlines()) < 25
    Path("gnm.py").write_text(plugin)
    project = tomllib.loads(*blocks("toml"))["project"]
    for line in "".join(blocks("sh")).splitlines():
        program, *arguments = shlex.split(line)
        if program == "pip":
            (module,) = project["entry-points"]["wgraph"].values()
            install(project["name"], plugin, project["version"], module)
        else:
            outcome = cli(*arguments)
            assert outcome.status == 0 and "Skipped" not in outcome.err, outcome.err
    sql = """select origin, z from motif_results m join plugins p
             on p.run = m.run and p.label = m.estimator where motif = 'triangle'"""
    rows = json.loads(cli("query", sql, "--json").out)
    assert {row["origin"] for row in rows} == {"gnm.py", "wgraph-gnm"}
    assert all(row["z"] > 5 for row in rows)

    names = {}
    exec(script, names)
    assert "gnm:draws=200" in set(names["analysis"].motifs.estimator)


@pytest.mark.slow
def test_the_example_package_passes_its_own_tests(tmp_path):
    examples = CHECKOUT / "examples"
    path = os.pathsep.join(filter(None, [str(examples), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", examples / "tests"]
    subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": path}, check=True)


def test_the_example_package_uses_public_names_only():
    code = "".join(path.read_text() for path in CHECKOUT.glob("examples/wgraph_example/*.py"))
    used = set(re.findall(r"\bwgraph\.(\w+)", code))
    assert used and used <= set(wgraph.__all__)
    assert "from wgraph " not in code
