"""Compiles the kernels that most tests need, half in each of two processes.

Left to the tests, each of their workers would compile nearly all of them.
"""

import contextlib
import subprocess
import sys

import wgraph

QUICK = {"effort": "quick", "jobs": 1, "q_max": 4}


def sampler():
    wgraph.analyze("example:karate", mechanisms="closure", estimators=(), **QUICK)


def others():
    tests = ["posterior", "conditional", "calibrated", "calibrated:degrees=true"]
    wgraph.analyze("example:karate", estimators=tests, **QUICK)
    wgraph.analyze("example:karate", fitters="distance", estimators=(), **QUICK)


if __name__ == "__main__":
    if sys.argv[1:]:
        sampler()
    else:
        # A fault is left for the tests to report.
        with (
            subprocess.Popen([sys.executable, __file__, "sampler"]),
            contextlib.suppress(Exception),
        ):
            others()
