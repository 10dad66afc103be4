"""Size and power of the motif tests, and the blog network's table.

    python benchmarks/motif_tests.py [--graphs 200] [--rows dense,powerlaw] [--jobs N] [--quick]

Every graph has 200 nodes and is analysed with the defaults. A test rejects when the motif's own
p-value, under `bma`, is below 0.05. The column `any` is the share of graphs in which any motif is
rejected after Holm's adjustment.
"""

import argparse
import functools
import os
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import numpy as np
from harness import print_machine, print_table, reference_network, verdict

import wgraph
from wgraph.core.motifs.motif import parse_motifs
from wgraph.core.seeds import derive_seed

LEVEL, LARGEST_SIZE, LEAST_POWER = 0.05, 0.07, 0.90
ESTIMATORS = ("conditional", "posterior")
MOTIFS = [motif.name for motif in parse_motifs()]


def block_model(sizes, connectivity, seed):
    return nx.stochastic_block_model(sizes, np.asarray(connectivity).tolist(), seed=seed)


def communities(within, between, seed):
    return block_model([50] * 4, between + (within - between) * np.eye(4), seed)


def closed_wedges(seed):
    """The dense model with a fifth more edges, each between two neighbours of a random node."""
    graph, rng = communities(0.22, 0.02, seed), np.random.default_rng(seed)
    for _ in range(len(graph.edges) // 5):
        first = second = 0
        while first == second or graph.has_edge(first, second):
            first, second = rng.choice([*graph[rng.integers(len(graph))]] or [0], 2).tolist()
        graph.add_edge(first, second)
    return graph


#: For each row: how to draw a graph from a seed, and the target for triangles under `conditional`.
ROWS = {
    "dense": (functools.partial(communities, 0.22, 0.02), "size"),
    "sparse": (functools.partial(communities, 0.12, 0.005), "size"),
    "core": (functools.partial(block_model, [140, 60], [[0.01, 0.03], [0.03, 0.1]]), "size"),
    "erdos-renyi": (lambda seed: nx.gnp_random_graph(200, 0.05, seed), "size"),
    "faint": (functools.partial(communities, 0.07, 0.01), None),
    "wedges": (closed_wedges, None),
    "powerlaw": (lambda seed: nx.powerlaw_cluster_graph(200, 4, 0.6, seed), "power"),
}


def results_of(analysis):
    return {(r.estimator, r.motif): r for r in analysis.motif_results if r.weighting == "bma"}


def examine(row, number):
    """One graph's best Q, and for each estimator whether each motif, and then any, is rejected."""
    seed = derive_seed(0, row, number) % 2**32
    analysis = wgraph.analyze(ROWS[row][0](seed), seed=seed, weightings="bma", jobs=1)
    results, rejected = results_of(analysis), []
    for estimator in ESTIMATORS:
        tests = [results[estimator, motif] for motif in MOTIFS]
        each = [test.p_value is not None and test.p_value < LEVEL for test in tests]
        adjusted = [test.p_adjusted for test in tests if test.p_adjusted is not None]
        rejected.append([*each, min(adjusted, default=1) < LEVEL])
    return max(analysis.fits, key=lambda fit: fit.elbo).q, rejected


def rejection_rows(rows, n_graphs, pool):
    for row in rows:
        blocks, rejected = zip(*pool.map(examine, [row] * n_graphs, range(n_graphs)), strict=True)
        for estimator, rates in zip(ESTIMATORS, np.mean(rejected, axis=0), strict=True):
            target, triangles = "", rates[MOTIFS.index("triangle")]
            if estimator == "conditional" and ROWS[row][1] == "size":
                target = f"at most {100 * LARGEST_SIZE:.0f}: {verdict(triangles <= LARGEST_SIZE)}"
            elif estimator == "conditional" and ROWS[row][1] == "power":
                target = f"at least {100 * LEAST_POWER:.0f}: {verdict(triangles >= LEAST_POWER)}"
            percents = (f"{100 * rate:.3g}" for rate in rates)
            yield row, f"{np.median(blocks):g}", estimator, *percents, target


def print_blog():
    analysis = wgraph.analyze(reference_network("blog"), q_max=20)
    results, rows = results_of(analysis), []
    for motif in MOTIFS:
        cells = [motif, f"{results['posterior', motif].observed:,}"]
        for result in (results[estimator, motif] for estimator in reversed(ESTIMATORS)):
            cells += [f"{result.expected:,.0f}", f"{result.sd:,.0f}", f"{result.z:.2f}"]
        rows.append([*cells, f"{result.p_adjusted:.2g}"])
    best = max(analysis.fits, key=lambda fit: fit.elbo)
    print(f"The blog network (best Q = {best.q}, bound {best.elbo:.1f}):\n")
    header = ["Motif", "Observed", "posterior: expected", "sd", "z"]
    print_table([*header, "conditional: expected", "sd", "z", "Holm p"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--graphs", type=int, default=200, help="graphs in each row")
    parser.add_argument("--rows", default=",".join([*ROWS, "blog"]), help="default: %(default)s")
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    parser.add_argument("--quick", action="store_true", help="5 graphs a row")
    options = parser.parse_args()
    rows, n_graphs = options.rows.split(","), 5 if options.quick else options.graphs
    if unknown := set(rows) - {*ROWS, "blog"}:
        parser.error(f"no such rows: {', '.join(sorted(unknown))}")
    print_machine()
    if simulated := [row for row in rows if row in ROWS]:
        print(f"Per cent of {n_graphs} graphs rejected at the {LEVEL:.0%} level:\n")
        header = ["Graphs", "Median best Q", "Estimator", *MOTIFS, "any", "Target for triangles"]
        with ProcessPoolExecutor(options.jobs) as pool:
            print_table(header, rejection_rows(simulated, n_graphs, pool))
    if "blog" in rows and os.environ.get("WGRAPH_REFERENCE_DATA"):
        print_blog()
    elif "blog" in rows:
        print("The blog table is left out, as WGRAPH_REFERENCE_DATA is not set.")


if __name__ == "__main__":
    main()
