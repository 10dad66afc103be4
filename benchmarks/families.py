"""Families of models: whether `ensemble` finds the true one, and what `distance` costs.

    python benchmarks/families.py truth [--graphs 20] [--keep FOLDER]
    python benchmarks/families.py convergence
    python benchmarks/families.py speed

Graphs are made without wgraph, and their sizes and strengths vary.
"""

import argparse
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mechanism_graphs
import numpy as np
from convergence import binary, counts, read
from harness import WGRAPH, kept, print_machine, print_table, reference_network, run_process
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from scipy.special import expit

import wgraph
from wgraph.core.runtime.seeds import derive_seed


def drawn(chances, rng):
    edges = np.argwhere(np.triu(rng.random(chances.shape) < chances, 1))
    return wgraph.Network.from_edges(edges, n_nodes=len(chances))


def groups(rng):
    """Two to five communities, and half the graphs have uneven degrees."""
    n = rng.integers(80, 161)
    labels, activities = (
        np.arange(n) % rng.integers(2, 6),
        rng.lognormal(0, 0.4 * rng.integers(2), n),
    )
    rates = np.outer(activities, activities) * np.where(
        labels[:, None] == labels, rng.uniform(5, 12), 1
    )
    return drawn(-np.expm1(-rates * rng.uniform(8, 14) / rates.sum(axis=1).mean()), rng)


def closure(rng):
    return mechanism_graphs.with_mechanisms(rng, False, {"closure": rng.uniform(0.2, 0.4)})[0]


def space(rng, n=None):
    """Normal positions in two or three dimensions."""
    n = n or rng.integers(80, 161)
    places = rng.normal(0, rng.uniform(2, 3.5), (n, rng.integers(2, 4)))
    activities, degree = rng.normal(0, 0.5 * rng.integers(2), n), rng.uniform(8, 14)
    odds = activities[:, None] + activities - cdist(places, places)
    level = brentq(lambda x: expit(odds + x).sum() / n - degree - expit(x), -20, 20)
    return drawn(expit(odds + level), rng)


TRUTHS = {"groups": groups, "groups with closure": closure, "a space": space}


def weighed(truth, number, seed):
    seed = derive_seed(seed, truth, number)
    network = TRUTHS[truth](np.random.default_rng(seed))
    return wgraph.analyze(network, weightings="ensemble", estimators=(), seed=seed, jobs=1).families


def truth(pool, options):
    def row(name, futures):
        found = [future.result().set_index("family") for future in futures]
        own = np.array([x.loc[name, ["weight", "probability"]] for x in found], float)
        wrong = [(x["probability"].drop(name) >= 0.95).any() for x in found]
        shares = own[:, 0] > 0.5, own[:, 0], own[:, 1] >= 0.95, wrong
        return name, len(found), *(f"{np.mean(share):.0%}" for share in shares)

    cases = {x: [(x, k, options.seed) for k in range(options.graphs)] for x in TRUTHS}
    started = {x: [pool.submit(kept, options.keep, weighed, c) for c in cases[x]] for x in cases}
    header = ["Truth", "Graphs", "Has most weight", "Mean weight", "Is named", "Another is named"]
    print_table(header, (row(*item) for item in started.items()))


def fitted(network):
    started = time.process_time()
    found = wgraph.analyze(network, fitters="distance", estimators=(), jobs=1).sampling
    mixing = f"{found.r_hat:.2f}", f"{found.effective_samples:.0f}", found.converged
    return network.n_nodes, " ".join(network.kind), *mixing, f"{time.process_time() - started:.1f}"


def print_fits(names, rows):
    header = ["Network", "Nodes", "Kind", "R-hat", "Effective samples", "Converged", "CPU seconds"]
    print_table(header, ((name, *row) for name, row in zip(names, rows, strict=True)))


def convergence(pool, options):
    names, networks = zip(*binary().items(), *counts().items(), strict=True)
    print_fits(names, pool.map(fitted, networks))


def speed(pool, options):
    networks = {name: read(name) for name in ("jazz", "frenchblog2007", "fungus_tree")}
    networks |= {f"a space of {n:,}": space(np.random.default_rng(n), n) for n in (200, 2000)}
    print_fits(networks, map(fitted, networks.values()))
    with tempfile.TemporaryDirectory() as folder:
        command = [*WGRAPH, "run", "--weighting", "ensemble", "--db", Path(folder, "runs.db")]
        run_process([*command, "example:karate"])  # compiles
        runs = ((x, run_process([*command, reference_network(x)])) for x in list(networks)[:2])
        rows = ((x, f"{run.seconds:.0f}", f"{run.peak_bytes / 1e9:.2f}") for x, run in runs)
        print_table(["Whole run with ensemble", "Seconds", "GB"], rows)


def main():
    tasks = {"truth": truth, "convergence": convergence, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--graphs", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--keep")
    options = parser.parse_args()
    print_machine()
    wgraph.analyze("example:karate", weightings="ensemble", estimators=(), effort="quick")
    with ProcessPoolExecutor(options.jobs) as pool:
        tasks[options.task](pool, options)


if __name__ == "__main__":
    main()
