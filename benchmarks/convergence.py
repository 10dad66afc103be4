"""How many real networks the sampler converges on, and at what cost in CPU time.

    python benchmarks/convergence.py [binary] [counts] [covariates] [collections] [--seeds N]

The networks are all those of the reference folder with up to 150 nodes.
"""

import argparse
import csv
import time

import numpy as np
from harness import print_machine, print_table, reference_folder, reference_network

import wgraph

MOST_NODES = 150
#: For each network, the options that name its covariates.
COVARIATES = {
    "frenchblog2007": {"covariates": ["party"]},
    "lazega": {"covariates": ["Gender", "Office", "Practice", "School", "Years", "Age"]},
    "UKfaculty": {"covariates": ["Group"]},
    "tree_tree": {"dyad_covariates": "tree_tree.dyads.tsv"},
}


def corpus():
    with (reference_folder() / "corpus" / "index.tsv").open() as lines:
        return {row["name"]: row for row in csv.DictReader(lines, delimiter="\t")}


def read(name, **options):
    kind = corpus().get(name, {}).get("kind", "undirected")
    options |= {} if kind == "undirected" else {kind: True}
    return wgraph.read_network(reference_network(name), **options)


def small():
    return [name for name, row in corpus().items() if int(row["nodes"]) <= MOST_NODES]


def binary():
    return {name: read(name) for name in ["karate", "dolphins", "lesmis", "football", *small()]}


def counts():
    return {name: read(name, counts=True) for name in small() if corpus()[name]["counts"] == "yes"}


def covariates():
    folder, networks = reference_folder() / "corpus", {}
    for name, options in COVARIATES.items():
        if "covariates" in options:
            networks[name] = read(name, attributes=folder / f"{name}.nodes.tsv", **options)
        else:
            networks[name] = read(name, dyad_covariates=folder / options["dyad_covariates"])
    return networks


def collections():
    """Food webs and pollinator webs that played no part in designing the sampler."""
    networks = {}
    for index in sorted(reference_folder().glob("collections/*/index.tsv")):
        for row in csv.DictReader(index.read_text("utf-8").splitlines(), delimiter="\t"):
            if int(row["nodes"]) <= MOST_NODES and row["name"] not in corpus():
                kind = {"directed" if row["kind"] == "directed" else "bipartite": True}
                networks[row["name"]] = wgraph.read_network(
                    index.with_name(f"{row['name']}.csv"), **kind
                )
    return networks


def rows(networks, options):
    seconds, converged = [], []
    for name, network in networks.items():
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            started = time.process_time()
            settings = {"fitters": options.fitter, "effort": options.effort, "seed": seed}
            found = wgraph.analyze(network, estimators=(), jobs=1, **settings).sampling
            seconds.append(time.process_time() - started)
            converged.append(found.converged)
            yield (
                *(name, seed, "yes" if found.converged else "no", f"{found.r_hat:.3f}"),
                *(f"{found.effective_samples:.0f}", f"{found.summaries['blocks']['mean']:.1f}"),
                *(f"{found.degree_correction:.2f}", f"{found.sweeps:,}", f"{seconds[-1]:.1f}"),
            )
    times = f"median {np.median(seconds):.1f}, most {max(seconds):.1f}"
    yield "all", "", f"{sum(converged)} of {len(converged)}", *[""] * 5, times


def main():
    sets = {each.__name__: each for each in (binary, counts, covariates, collections)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(sets))
    parser.add_argument("--only", nargs="+", help="names of networks")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--effort", default="default")
    parser.add_argument("--fitter", default="sampler", help="with options, as for wgraph run")
    options = parser.parse_args()
    print_machine()
    wgraph.analyze("example:karate", weightings="sampled", estimators=(), effort="quick")
    header = "seed", "converged", "R-hat", "ESS", "mean Q", "corrected", "sweeps", "CPU s"
    for name in options.sets:
        networks = {x: net for x, net in sets[name]().items() if x in (options.only or [x])}
        print_table((name, *header), rows(networks, options))


if __name__ == "__main__":
    main()
