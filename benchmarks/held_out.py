"""Held-out prediction by `sampled`, beside `bma`, graph-tool and resource allocation.

    python benchmarks/held_out.py [--splits 3] [--no-peer] [--networks karate,jazz]

Each split hides a tenth of the dyads, whatever their values. Losses are pooled over the splits, and
AUCs averaged. `+ cn` is `predict(common_neighbours=True)`. graph-tool gets the first split alone,
and its columns compare it with `sampled` on that one. Times are of one core, for fitting.
"""

import argparse
import csv
import time

import numpy as np
from harness import (
    geometric_mean,
    graph_tool,
    print_machine,
    print_table,
    reference_folder,
    reference_network,
)

import wgraph
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.comparison.scoring import auc, log_loss
from wgraph.evaluation.prediction.neighbours import resource_allocation


def hide_a_tenth(network, split):
    """The hidden pairs, and whether each is an edge."""
    first, second = np.indices((network.n_nodes,) * 2).reshape(2, -1)
    kept = network.is_dyad(first, second) & (network.directed | (first < second))
    rng = np.random.default_rng(derive_seed(split, "held out"))
    pairs = np.column_stack([first, second])[kept & (rng.random(kept.size) < 0.1)]
    return pairs, network.links.contains(*pairs.T)


def predicted(training, pairs, **options):
    """A function that gives the pairs' chances, and the seconds that fitting took."""
    started = time.process_time()
    analysis = wgraph.analyze(training, estimators=(), jobs=1, **options)
    seconds, named = time.process_time() - started, np.array(training.node_names)[pairs].tolist()
    return lambda **how: wgraph.predict(analysis, named, **how)["probability"].to_numpy(), seconds


def scores(chances, is_edge):
    chances, ones = np.clip(chances, 1e-12, 1 - 1e-12), np.ones(len(chances))
    return log_loss(chances, is_edge, ones), auc(chances, is_edge, ones)


def measure(name, n_splits, with_peer):
    network, found, peer = wgraph.read_network(reference_network(name)), [], [np.nan] * 3
    for split in range(n_splits):
        pairs, is_edge = hide_a_tenth(network, split)
        training = network.with_unobserved(pairs)
        bma, bma_seconds = predicted(training, pairs, weightings="bma", seed=split)
        sampled, seconds = predicted(training, pairs, weightings="sampled", seed=split)
        heuristic = resource_allocation(training, *pairs.T)
        every = bma(), sampled(), sampled(common_neighbours=True), heuristic / 1e3
        found.append([*(scores(chances, is_edge) for chances in every), (bma_seconds, seconds)])
        arrays = {"n_nodes": network.n_nodes, "edges": training.edges, "hidden": pairs}
        if with_peer and split == 0 and (other := graph_tool("predict", **arrays)):
            (loss, area), own = scores(other["chances"], is_edge), found[0][1]
            peer = own[0] / loss, own[1] - area, other["seconds"] / seconds
    means = np.mean(found, axis=0)
    return [*means[1:3, 0] / means[0, 0], *means[:4, 1], means[4, 1] / means[4, 0], *peer]


def rows(names, n_splits, with_peer):
    def cells(values):
        styles = [*[".3f"] * 6, ".1f", ".3f", "+.3f", ".0f"]
        return [format(value, style) for value, style in zip(values, styles, strict=True)]

    found = []
    for name in names:
        found.append(measure(name, n_splits, with_peer))
        yield name, *cells(found[-1])
    means = [np.mean if at in (2, 3, 4, 5, 8) else geometric_mean for at in range(10)]
    yield "mean", *cells([mean(x) for mean, x in zip(means, np.transpose(found), strict=True)])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--splits", type=int, default=3)
    parser.add_argument("--networks", help="default: those of reference/prediction.tsv")
    parser.add_argument("--no-peer", action="store_true", help="leave graph-tool out")
    options = parser.parse_args()
    with (reference_folder() / "reference" / "prediction.tsv").open() as lines:
        names = [row["network"] for row in csv.DictReader(lines, delimiter="\t")]
    print_machine()
    wgraph.analyze("example:karate", weightings=["bma", "sampled"], estimators=())
    header = ["Network", "Loss / bma's", "+ cn", "AUC bma", "sampled", "+ cn", "Resource alloc."]
    header += ["Time / vbem's", "Loss / graph-tool's", "AUC − its", "Its time / ours"]
    names = options.networks.split(",") if options.networks else names
    print_table(header, rows(names, options.splits, not options.no_peer))


if __name__ == "__main__":
    main()
