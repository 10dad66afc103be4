"""Directed, two-mode and count networks of the corpus: prediction, and fits beside sparsebm.

    python benchmarks/kinds.py [prediction] [icl] [--splits 3]

`prediction` hides a tenth of the dyads, and sets `sampled` on the network's own kind beside `bma`
on the flattened network. Both predict whether a dyad is an edge. `icl` needs the package
sparsebm, which fits no counts. Each program chooses its own numbers of blocks, on one core, and its
labels are scored by the formula of Daudin and others (2008).
"""

import argparse
import contextlib
import csv
import importlib.util
import logging
import tempfile
import time

import numpy as np
from harness import (
    geometric_mean,
    print_machine,
    print_table,
    reference_folder,
    reference_network,
)
from held_out import hide_a_tenth, predicted, scores
from scipy.special import xlogy

import wgraph

FITTED = {
    "foodweb_ythan": {"directed": True},
    "UKfaculty": {"directed": True},
    "fungus_tree": {"bipartite": True},
    "memmott1999": {"bipartite": True},
    "frenchblog2007": {},
}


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
    total = (xlogy(values, means) + xlogy(1 - values, 1 - means)).sum()
    sides = np.zeros(len(labels), int) if network.sides is None else network.sides
    blocks = [np.unique(labels[sides == side], return_counts=True)[1] for side in set(sides)]
    for own in blocks:
        total += xlogy(own, own / own.sum()).sum() - (len(own) - 1) / 2 * np.log(own.sum())
    n_cells = {"undirected": q * (q + 1) / 2, "directed": q * q}.get(
        network.kind[0], np.prod(list(map(len, blocks)))
    )
    return total - n_cells / 2 * np.log(len(values))


def peer_fit(network):
    """The seconds that sparsebm takes to choose a model, and that model's labels."""
    values, two_mode = network.value_matrix.tocsr().astype(float), network.sides is not None
    if two_mode:
        values = values[network.sides == 0][:, network.sides == 1]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # it leaves a log
        from sparsebm import ModelSelection

        logging.disable(logging.WARNING)
        np.random.seed(1)  # noqa: NPY002
        search = ModelSelection("LBM" if two_mode else "SBM", use_gpu=False, plot=False)
        started = time.process_time()
        best = search.fit(values, symmetric=not (two_mode or network.directed)).best
        seconds = time.process_time() - started
    if not two_mode:
        return seconds, best.labels
    labels = np.empty(network.n_nodes, int)
    labels[network.sides == 0], labels[network.sides == 1] = best.row_labels, ~best.column_labels
    return seconds, labels


def icl_rows():
    for name, kind in FITTED.items():
        network = wgraph.read_network(reference_network(name), **kind)
        wgraph.fit(network, q_max=3)
        started = time.process_time()
        fits = wgraph.fit(network, jobs=1)
        seconds, (peer_seconds, labels) = time.process_time() - started, peer_fit(network)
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
    if "icl" in options.parts and importlib.util.find_spec("sparsebm"):
        print_table(["Network", "Kind", "ICL", "Its", "Seconds", "Its", "Times faster"], icl_rows())


if __name__ == "__main__":
    main()
