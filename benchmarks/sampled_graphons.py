"""Accuracy and coverage of the `sampled` graphon, beside `bma`, on simulated graphs.

    python benchmarks/sampled_graphons.py [--graphs 8] [--seed 0] [--sizes 100,316,1000]

The paper's cells take each size, and the other shapes have 316 nodes. A row has the mean RMSE of
each weighting, and the share of the square where its 95% band holds the truth.
"""

import argparse
import itertools
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from harness import geometric_mean, print_machine, print_table

import wgraph
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.study.graph import coverage, rmse

WEIGHTINGS = ("bma", "sampled")


def product(rho, lam):
    return lambda u, v: rho * lam**2 * (u * v) ** (lam - 1)


def blocks(cuts, chances):
    return lambda u, v: np.array(chances)[np.digitize(u, cuts), np.digitize(v, cuts)]


#: By family and name. Each has degrees that rise with the position.
SHAPES = {
    **{
        ("paper" if lam > 1 else "flat", f"ρ = {rho:.3g}, λ = {lam}"): product(rho, lam)
        for rho, lam in itertools.product((0.01, 10**-1.5, 0.1), (1, 2, 3, 5))
        if rho * lam**2 <= 1
    },
    ("smooth", "0.1 (u + v)"): lambda u, v: 0.1 * (u + v),
    ("smooth", "0.3 min(u, v)"): lambda u, v: 0.3 * np.minimum(u, v),
    ("smooth", "0.2 max(u, v)"): lambda u, v: 0.2 * np.maximum(u, v),
    ("smooth", "logistic(3u + 3v − 5)"): lambda u, v: 1 / (1 + np.exp(5 - 3 * (u + v))),
    ("smooth", "0.2 (u² + v²)"): lambda u, v: 0.2 * (u * u + v * v),
    ("blocks", "two communities"): blocks([0.6], [[0.08, 0.02], [0.02, 0.25]]),
    ("blocks", "core and periphery"): blocks([0.75], [[0.02, 0.1], [0.1, 0.3]]),
    ("blocks", "three blocks"): blocks(
        [0.4, 0.75], [[0.1, 0.01, 0.02], [0.01, 0.2, 0.04], [0.02, 0.04, 0.4]]
    ),
}


def draw(truth, n_nodes, rng):
    u = rng.random(n_nodes)
    drawn = np.triu(rng.random((n_nodes, n_nodes)) < truth(u[:, None], u), 1)
    return wgraph.Network.from_edges(np.argwhere(drawn), n_nodes=n_nodes)


def examine(task):
    """For each weighting, the RMSE, the coverage and the seconds of fitting."""
    shape, n_nodes, seed, number = task
    seed, truth, found = derive_seed(seed, *shape, n_nodes, number), SHAPES[shape], []
    network = draw(truth, n_nodes, np.random.default_rng(seed))
    for weighting in WEIGHTINGS:
        started = time.process_time()
        analysis = wgraph.analyze(network, weightings=weighting, estimators=(), seed=seed, jobs=1)
        seconds, graphon = time.process_time() - started, analysis.graphon()
        found.append([rmse(graphon, truth), coverage(graphon, truth), seconds])
    return found


def rows(pool, options):
    def cells(ratio, plain_cover, cover, time_ratio):
        return f"{ratio:.2f}", f"{plain_cover:.0%}", f"{cover:.0%}", f"{time_ratio:.1f}"

    families = {}
    for shape in SHAPES:
        is_papers = shape[0] in ("paper", "flat")
        for n_nodes in map(int, options.sizes.split(",")) if is_papers else [316]:
            tasks = [(shape, n_nodes, options.seed, number) for number in range(options.graphs)]
            plain, own = np.mean(list(pool.map(examine, tasks)), axis=0)
            found = own[0] / plain[0], plain[1], own[1], own[2] / plain[2]
            families.setdefault(shape[0], []).append(found)
            yield shape[1], n_nodes, f"{own[0]:.4f}", *cells(*found)
    for family, found in families.items():
        ratios, plain, own, times = np.transpose(found)
        means = geometric_mean(ratios), plain.mean(), own.mean(), geometric_mean(times)
        yield f"all {family}", "", "", *cells(*means)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--graphs", type=int, default=8, help="graphs in each row")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sizes", default="100,316,1000", help="nodes in the paper's cells")
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    options = parser.parse_args()
    print_machine()
    wgraph.analyze("example:karate", weightings=WEIGHTINGS, estimators=())
    header = ["Graphon", "Nodes", "RMSE", "/ bma's", "Covered: bma", "sampled", "Time / vbem's"]
    with ProcessPoolExecutor(options.jobs) as pool:
        print_table(header, rows(pool, options))


if __name__ == "__main__":
    main()
