"""Size and power of the motif tests, on the graphs of motif_graphs.py.

    python benchmarks/motif_tests.py [--graphs 200] [--rows dense,powerlaw] [--seed 0] [--jobs N]

Every graph has 200 nodes and is analysed under `sampled` with the defaults. A test rejects when the
motif's own p-value is below 0.05. `--weighting bma --estimator conditional` measures another test.
"""

import argparse
import functools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from harness import print_machine, print_table
from motif_graphs import GRAPHS

import wgraph
from wgraph.core.runtime.seeds import derive_seed

LEVEL = 0.05
MOTIFS = {
    "undirected": ("triangle", "cycle4"),
    "directed": ("feedforward", "bifan"),
    "bipartite": ("r0-c0,r0-c1,r1-c0", "butterfly"),
}


def estimator_for(row):
    """The form of `calibrated` whose null the row's graphs are meant for."""
    return "calibrated" + ":degrees=true" * ("corrected" in row or row == "chung-lu")


def examine(options, row, number):
    seed = derive_seed(options.seed, row, number)
    network = GRAPHS[row](np.random.default_rng(seed))
    analysis = wgraph.analyze(
        network,
        seed=seed,
        weightings=options.weighting,
        estimators=options.estimator or estimator_for(row),
        motifs=MOTIFS[network.kind[0]],
        jobs=1,
    )
    return {r.motif: r.p_value is not None and r.p_value < LEVEL for r in analysis.motif_results}


def rows(pool, options):
    for row in options.rows.split(","):
        found = list(pool.map(functools.partial(examine, options, row), range(options.graphs)))
        rates = (f"{motif} {np.mean([x[motif] for x in found]):.1%}" for motif in found[0])
        yield row, options.estimator or estimator_for(row), *rates


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--graphs", type=int, default=200, help="graphs in each row")
    parser.add_argument("--rows", default=",".join(GRAPHS), help="default: %(default)s")
    parser.add_argument("--weighting", default="sampled")
    parser.add_argument("--estimator", help="default: the form of calibrated that suits the row")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    options = parser.parse_args()
    if unknown := set(options.rows.split(",")) - set(GRAPHS):
        parser.error(f"no such rows: {', '.join(sorted(unknown))}")
    print_machine()
    with ProcessPoolExecutor(options.jobs) as pool:
        print_table(["Graphs", "Test", "Rejected", ""], rows(pool, options))


if __name__ == "__main__":
    main()
