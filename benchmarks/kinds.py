"""Directed, two-mode and count networks of the corpus: prediction, and fits beside R's blockmodels.

    python benchmarks/kinds.py [prediction] [icl] [--splits 3]

`prediction` hides a tenth of the dyads, and sets `sampled` on the network's own kind beside `bma`
on the flattened network. Both predict whether a dyad is an edge. `icl` needs Rscript with the
package blockmodels, and scores both programs' labels by the formula of Daudin and others (2008).
"""

import argparse
import csv
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import (
    geometric_mean,
    print_machine,
    print_table,
    reference_folder,
    reference_network,
    run_process,
)
from held_out import hide_a_tenth, predicted, scores
from scipy.special import gammaln, xlogy

import wgraph

FITTED = {
    "foodweb_ythan": {"directed": True},
    "UKfaculty": {"directed": True, "counts": True},
    "fungus_tree": {"bipartite": True},
    "small1976": {"bipartite": True, "counts": True},
    "tree_tree": {"counts": True},
}
R_SCRIPT = """
given <- commandArgs(TRUE); suppressMessages(library(blockmodels)); set.seed(1)
values <- as.matrix(read.table(given[1]))
model <- get(given[2])(given[3], values, verbosity = 0, plotting = "", ncores = 1)
seconds <- system.time(model$estimate())[["elapsed"]]
best <- model$memberships[[which.max(model$ICL)]]
labels <- if (given[3] == "LBM") c(max.col(best$Z1), 1000 + max.col(best$Z2)) else max.col(best$Z)
write(c(seconds, labels), given[4], 1)
"""


def loss_ratio(network, split):
    pairs, is_edge = hide_a_tenth(network, split)
    training = network.with_unobserved(pairs)
    flat = wgraph.Network.from_edges(training.edges, node_names=network.node_names)
    # An arc that is seen makes the flattened pair an edge, whether or not its reverse is hidden.
    flat = flat.with_unobserved(pairs[~flat.links.contains(*pairs.T)])
    chances = (
        predicted(data, pairs, weightings=weighting, seed=split)[0]()
        for data, weighting in ((training, "sampled"), (flat, "bma"))
    )
    return [scores(each, is_edge)[0] for each in chances]


def prediction_rows(n_splits):
    with (reference_folder() / "corpus" / "index.tsv").open() as lines:
        index = list(csv.DictReader(lines, delimiter="\t"))
    for kind in ("directed", "bipartite"):
        ratios = []
        for name in (row["name"] for row in index if row["kind"] == kind):
            network = wgraph.read_network(reference_network(name), **{kind: True})
            own, flat = np.mean([loss_ratio(network, split) for split in range(n_splits)], axis=0)
            ratios.append(own / flat)
            yield name, kind, f"{ratios[-1]:.3f}"
        yield "geometric mean", kind, f"{geometric_mean(ratios):.3f}"


def icl(network, labels):
    labels = np.unique(labels, return_inverse=True)[1]
    (i, j), q = network.dyads().T, labels.max() + 1
    ends = labels[[i, j]] if network.directed else np.sort(labels[[i, j]], axis=0)
    cells, values = ends[0] * q + ends[1], network.value_matrix.toarray()[i, j]
    sizes = np.bincount(cells)
    means = np.bincount(cells, values)[cells] / sizes[cells]
    rest = xlogy(1 - values, 1 - means) if network.values is None else -means - gammaln(values + 1)
    total = (xlogy(values, means) + rest).sum()
    sides = np.zeros(len(labels), int) if network.sides is None else network.sides
    blocks = [np.unique(labels[sides == side], return_counts=True)[1] for side in set(sides)]
    for own in blocks:
        total += xlogy(own, own / own.sum()).sum() - (len(own) - 1) / 2 * np.log(own.sum())
    n_cells = {"undirected": q * (q + 1) / 2, "directed": q * q}.get(
        network.kind[0], np.prod(list(map(len, blocks)))
    )
    return total - n_cells / 2 * np.log(len(values))


def blockmodels(network):
    values = network.value_matrix.toarray()
    if network.sides is not None:
        values = values[np.ix_(network.sides == 0, network.sides == 1)]
    model = "BM_bernoulli" if network.values is None else "BM_poisson"
    shape = {"undirected": "SBM_sym", "directed": "SBM", "bipartite": "LBM"}[network.kind[0]]
    with tempfile.TemporaryDirectory() as folder:
        script, given, found = (Path(folder, name) for name in ("fit.R", "in.txt", "out.txt"))
        script.write_text(R_SCRIPT)
        np.savetxt(given, values, "%d")
        run_process(["Rscript", script, given, model, shape, found], folder)
        seconds, *labels = np.loadtxt(found)
    return seconds, np.array(labels)


def icl_rows():
    for name, kind in FITTED.items():
        network = wgraph.read_network(reference_network(name), **kind)
        wgraph.fit(network, q_max=3)
        started = time.perf_counter()
        fits = wgraph.fit(network, jobs=1)
        seconds, (peer_seconds, labels) = time.perf_counter() - started, blockmodels(network)
        best = max(icl(network, fit.labels) for fit in fits)
        times = f"{seconds:.2f}", f"{peer_seconds:.1f}", f"{peer_seconds / seconds:.0f}"
        yield name, " ".join(network.kind), f"{best:.1f}", f"{icl(network, labels):.1f}", *times


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=["prediction", "icl"])
    parser.add_argument("--splits", type=int, default=3)
    options = parser.parse_args()
    print_machine()
    if "prediction" in options.parts:
        print_table(["Network", "Kind", "Loss / flattened bma's"], prediction_rows(options.splits))
    if "icl" in options.parts and shutil.which("Rscript"):
        print_table(["Network", "Kind", "ICL", "R's", "Seconds", "R's", "Times faster"], icl_rows())


if __name__ == "__main__":
    main()
