"""Scripts on a store, each in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PRELUDE = """
import os, signal, sys
from storage_samples import *
from wgraph import Store, StoreError
target = sys.argv[1]
"""


def python(script, target, *, wrapper=()):
    tests = Path(__file__).parent
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, [tests, tests.parent]))}
    environment["OPENBLAS_NUM_THREADS"] = "1"  # some scripts fork
    command = [*wrapper, sys.executable, "-c", PRELUDE + script, str(target)]
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300)


def unprivileged():
    """Root is bound by permissions only once it gives up the right to override them."""
    wrapper = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if wrapper and subprocess.run(" ".join([*wrapper, "true"]), shell=True).returncode:
        pytest.skip("root cannot give up its privileges here")
    return wrapper
