import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def reference():
    """The folder of reference networks and values, which is not part of the project."""
    folder = os.environ.get("WGRAPH_REFERENCE_DATA")
    if not folder:
        pytest.skip("WGRAPH_REFERENCE_DATA is not set")
    return Path(folder)


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, in an empty folder: `cli("run", "example:karate")`."""
    from wgraph.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("WGRAPH_DB", raising=False)

    def invoke(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        assert "This is a fault in wgraph" not in captured.err, captured.err
        return Outcome(ended.value.code or 0, captured.out, captured.err)

    return invoke
