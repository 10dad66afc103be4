"""`python .ci/compile.py sampler` or `others` compiles that half of the kernels.

Left to the tests, each of their two workers would compile nearly all of them.
"""

import sys

import wgraph

QUICK = {"effort": "quick", "jobs": 1}
network = wgraph.read_network("example:karate")
if sys.argv[1] == "sampler":
    wgraph.analyze(network, mechanisms="closure", estimators=(), **QUICK)
else:
    tests = ["posterior", "conditional", "calibrated", "calibrated:degrees=true"]
    wgraph.analyze(network, estimators=tests, **QUICK)
    wgraph.analyze(network, fitters="distance", estimators=(), **QUICK)
