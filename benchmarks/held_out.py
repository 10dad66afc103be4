"""Held-out prediction by `ensemble`, beside `sampled`, `bma`, graph-tool and resource allocation.

    python benchmarks/held_out.py [--kind undirected] [--splits 5] [--networks karate,jazz]

Each split hides a tenth of the dyads, whatever their values. Losses and AUCs are averaged over the
splits. WGRAPH_RELEASED may name a checkout of an earlier release, whose `sampled` is then the
baseline. graph-tool gets the first `--peer-splits`, and its columns compare `ensemble` with it on
those. `--keep FOLDER` keeps each result, so that a run can be resumed or extended.
"""

import argparse
import csv
import os
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from convergence import corpus, read
from harness import geometric_mean, graph_tool, kept, print_machine, print_table, reference_folder

import wgraph
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.comparison.scoring import auc, log_loss
from wgraph.evaluation.prediction.neighbours import resource_allocation

BINS = 0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 1
#: Runs under an earlier release, so it uses only what that has.
_BASELINE = """
import pickle, sys, numpy as np, wgraph
edges, kind, pairs, seed = pickle.load(sys.stdin.buffer)
network = wgraph.Network.from_edges(edges, unobserved=pairs, **kind)
analysis = wgraph.analyze(network, weightings="sampled", estimators=(), seed=seed, jobs=1)
found = wgraph.predict(analysis, pairs.astype(str).tolist())["probability"].to_numpy()
pickle.dump(found, sys.stdout.buffer)
"""


def hide_a_tenth(network, split):
    """The hidden pairs, and whether each is an edge."""
    first, second = np.indices((network.n_nodes,) * 2).reshape(2, -1)
    kept = network.is_dyad(first, second) & (network.directed | (first < second))
    rng = np.random.default_rng(derive_seed(split, "held out"))
    pairs = np.column_stack([first, second])[kept & (rng.random(kept.size) < 0.1)]
    return pairs, network.links.contains(*pairs.T)


def predicted(training, pairs, **options):
    """A function that gives the pairs' chances, and the analysis behind it."""
    analysis = wgraph.analyze(training, estimators=(), jobs=1, **options)
    named = np.array(training.node_names)[pairs].tolist()
    return lambda **how: wgraph.predict(analysis, named, **how)["probability"].to_numpy(), analysis


def scores(chances, is_edge):
    chances, ones = np.clip(chances, 1e-12, 1 - 1e-12), np.ones(len(chances))
    return log_loss(chances, is_edge, ones), auc(chances, is_edge, ones)


def split_of(name, split):
    pairs, is_edge = hide_a_tenth(network := read(name), split)
    return network.with_unobserved(pairs), pairs, is_edge


def by_release(name, split):
    training, pairs, _ = split_of(name, split)
    kind = {"n_nodes": training.n_nodes, "directed": training.directed, "sides": training.sides}
    given, folder = (
        pickle.dumps((training.edges, kind, pairs, split)),
        os.environ["WGRAPH_RELEASED"],
    )
    command, env = [sys.executable, "-c", _BASELINE], os.environ | {"PYTHONPATH": folder}
    run = subprocess.run(command, input=given, cwd=folder, env=env, capture_output=True, check=True)
    return pickle.loads(run.stdout)


def by_peer(name, split):
    training, pairs, _ = split_of(name, split)
    return graph_tool("predict", n_nodes=training.n_nodes, edges=training.edges, hidden=pairs)


def by_wgraph(name, split):
    training, pairs, _ = split_of(name, split)
    weightings = ["sampled", "ensemble"] + ["bma"] * (training.kind[0] == "undirected")
    chances, analysis = predicted(training, pairs, weightings=weightings, seed=split)
    found = {weighting: chances(weighting=weighting) for weighting in weightings}
    if "bma" in found:
        found["cn"] = chances(weighting="sampled", common_neighbours=True)
        found["RA"] = resource_allocation(training, *pairs.T) / 1e3
    found["distance"] = analysis.blockless_fits[0].predictive.edge_chances(*pairs.T)
    return found, analysis.families.set_index("family")["weight"].to_dict()


def measured(name, own, released, peer):
    """By column: losses over the baseline's, AUCs, weights, and the comparison with graph-tool."""
    truths = [split_of(name, split)[2] for split in range(len(own))]

    def mean(chances):
        return np.mean(list(map(scores, chances, truths)), axis=0)

    means = {key: mean([x[0][key] for x in own]) for key in own[0][0]}
    base = (mean(released) if released else means["sampled"])[0]
    row = {f"Loss: {key}": means[key][0] / base for key in means if key != "RA"}
    row |= {f"AUC: {key}": means[key][1] for key in ("sampled", "ensemble", "RA") if key in means}
    row |= {f"Weight: {key}": np.mean([x[1].get(key, 0) for x in own]) for key in own[0][1]}
    if peer and all(peer):
        theirs = mean([x["chances"] for x in peer])
        ours = mean([x[0]["ensemble"] for x in own[: len(peer)]])
        row[f"Loss / graph-tool {peer[0]['version']}'s"] = ours[0] / theirs[0]
        row["AUC − its"] = ours[1] - theirs[1]
    return row


def reliability(chances, is_edge):
    places = np.digitize(chances, BINS) - 1
    for k in np.unique(places):
        own, size = places == k, np.count_nonzero(places == k)
        said, seen = chances[own].mean(), is_edge[own].mean()
        error = np.sqrt(np.mean(chances[own] * (1 - chances[own])) / size)
        yield f"{BINS[k]} to {BINS[k + 1]}", f"{size:,}", f"{said:.3g}", f"{seen:.3g} ± {error:.1g}"


def names_of(kind):
    if kind != "undirected":
        return [name for name, row in corpus().items() if row["kind"] == kind]
    with (reference_folder() / "reference" / "prediction.tsv").open() as lines:
        return [row["network"] for row in csv.DictReader(lines, delimiter="\t")]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kind", choices=["undirected", "directed", "bipartite"])
    parser.add_argument("--networks", type=lambda text: text.split(","))
    parser.add_argument("--splits", type=int, default=5)
    parser.add_argument("--peer-splits", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--keep")
    options = parser.parse_args()
    kind, splits = options.kind or "undirected", options.splits
    names = options.networks or names_of(kind)
    print_machine()
    wgraph.analyze("example:karate", weightings=["bma", "ensemble"], estimators=(), effort="quick")
    work = {by_wgraph: splits, by_release: splits * ("WGRAPH_RELEASED" in os.environ)}
    work[by_peer] = options.peer_splits * (kind == "undirected")
    with ProcessPoolExecutor(options.jobs) as pool:
        started = {
            (name, function, split): pool.submit(kept, options.keep, function, (name, split))
            for split in range(splits)
            for name in names
            for function, count in work.items()
            if split < count
        }
    found = {x: [[started[x, f, k].result() for k in range(work[f])] for f in work] for x in names}
    rows = {name: measured(name, *found[name]) for name in names}
    header = list(dict.fromkeys(key for row in rows.values() for key in row))
    rows["mean"] = {
        key: (geometric_mean if "Loss" in key else np.mean)([x.get(key, 0) for x in rows.values()])
        for key in header
    }
    cells = ([name, *(f"{row.get(key, 0):.3f}" for key in header)] for name, row in rows.items())
    print_table(["Network", *header], cells)
    chances = np.concatenate([x[0]["ensemble"] for name in names for x in found[name][0]])
    is_edge = np.concatenate([split_of(name, k)[2] for name in names for k in range(splits)])
    print_table(["Probability", "Pairs", "Mean", "Edges among them"], reliability(chances, is_edge))


if __name__ == "__main__":
    main()
