"""The speed of `sampled` and `calibrated`, each beside its peer in one run.

    python benchmarks/sampled_speed.py [ROW ...] [--earlier FOLDER]

The peers are graph-tool (see harness.py), igraph, and with --earlier a checkout of another release.
"""

import argparse
import compileall
import itertools
import tempfile
import time
from pathlib import Path

import igraph
import numpy as np
from harness import (
    WGRAPH,
    graph_tool,
    median_seconds,
    print_machine,
    print_table,
    reference_network,
    run_process,
)
from scipy.special import entr, xlogy
from speed_planted import adjusted_rand_index, run_planted

import wgraph
from wgraph.core.fits.mixing import effective_samples
from wgraph.core.motifs.motif import Motif

SAMPLED = ("--weighting", "sampled")


def summaries(network, labels):
    """The effective number of blocks, and Karrer and Newman's profile log likelihood."""
    labels = np.unique(labels, return_inverse=True)[1]
    q, (first, second) = labels.max() + 1, labels[network.edges.T]
    counts = np.bincount(first * q + second, minlength=q * q).reshape(q, q)
    counts = counts + counts.T
    totals = counts.sum(axis=1)
    likelihood = xlogy(counts, counts).sum() / 2 - xlogy(totals, totals).sum()
    return np.exp(entr(np.bincount(labels) / len(labels)).sum()), likelihood


def per_second(network, chains, seconds):
    traces = np.array([[summaries(network, labels) for labels in chain] for chain in chains])
    return np.array([effective_samples(traces[:, :, k]) for k in (0, 1)]) / seconds


def mixing(folder, options):
    """Effective samples a second of one core, in four chains of about 10 s after the burn-in."""
    for name, sweeps in (("football", 8_000), ("blog194", 16_000), ("polblogs", 2_400)):
        network, started = wgraph.read_network(reference_network(name)), time.process_time()
        fitter = f"sampler:sweeps={sweeps}"
        fits = wgraph.fit(network, fitters=fitter, effort="thorough", seed=options.seed)
        seconds = 0.75 * (time.process_time() - started)
        drawn = [
            x
            for fit in fits
            for x in zip(fit.draws.chain, fit.draws.sweep, fit.draws.labels, strict=True)
        ]
        labels = np.array([x[2] for x in sorted(drawn, key=lambda x: x[:2])])
        ours = per_second(network, labels.reshape(4, -1, network.n_nodes), seconds)
        arrays = {"n_nodes": network.n_nodes, "edges": network.edges, "seconds": 10, "chains": 4}
        peer = graph_tool("mix", **arrays)
        theirs = per_second(network, peer["labels"], peer["seconds"]) if peer else [np.nan] * 2
        cells = ("{:.2f} and {:.2f}".format(*rates) for rates in (ours, theirs))
        yield f"Effective samples a second, {name}: blocks and likelihood", *cells


def redraws(folder, options):
    """The configuration-model test with 1,000 redraws, and the largest gap between the means."""
    network = wgraph.read_network(reference_network("blog194"))
    analysis = wgraph.analyze(network, q_max=1, weightings="map", estimators=())
    test = "calibrated:degrees=true,blocks=false,redraws=1000"
    found = wgraph.estimate_motifs(analysis, estimators=test, jobs=1).motif_results
    ours = median_seconds(lambda: wgraph.estimate_motifs(analysis, estimators=test, jobs=1))
    graph, counts = igraph.Graph(network.edges.tolist()), []
    graph.rewire(100 * graph.ecount())
    started = time.perf_counter()
    for _ in range(1000):
        graph.rewire()
        counts.append([*graph.motifs_randesu(3), *graph.motifs_randesu(4)])
    theirs, means, gaps = time.perf_counter() - started, np.mean(counts, axis=0), []
    shapes = [igraph.Graph.Isoclass(n, k) for n, size in ((3, 4), (4, 11)) for k in range(size)]
    for result in found[1:]:
        motif = igraph.Graph(Motif.parse(result.motif).edges)
        copies = [
            shape.count_subisomorphisms_vf2(motif) * (shape.vcount() == motif.vcount())
            for shape in shapes
        ]
        expected = np.nansum(means * copies) / motif.count_isomorphisms_vf2()
        gaps.append(abs(result.expected / expected - 1))
    work = f"1,000 degree-keeping redraws, blog194; means within {max(gaps):.2%}"
    yield work, f"{ours:.2f} s", f"{theirs:.1f} s"


def large(folder, options):
    """Two seeds on each of the large real networks, and the calibrated test on their draws."""
    for name in ("as-22july06", "email-Enron"):
        network, found = wgraph.read_network(reference_network(name)), []
        for weighting in ("sampled", "bma"):
            runs = [
                wgraph.analyze(network, weightings=weighting, estimators=(), seed=k) for k in (0, 1)
            ]
            fits = [run.best_fit() for run in runs]
            agreement = adjusted_rand_index(*(fit.labels for fit in fits))
            blocks = f"Q = {fits[0].q} and {fits[1].q}, ARI {agreement:.2f}"
            found.append(f"{runs[0].seconds['fit']:.0f} s, {blocks}")
            if weighting == "sampled":
                tests = ("calibrated", "calibrated:degrees=true")
                seconds = [
                    wgraph.estimate_motifs(runs[0], estimators=x).seconds["motifs"] for x in tests
                ]
        yield f"Two seeds, {name}: `sampled`, and `bma`", *found
        yield (
            f"`calibrated` on {name}, and with degrees",
            "{:.0f} s and {:.0f} s".format(*seconds),
            "",
        )


def scale(folder, options):
    """Whole runs on ten planted blocks."""
    cases = [(10_000, ()), (100_000, ()), (100_000, ("--directed",)), (100_000, ("--bipartite",))]
    for n_nodes, kind in cases:
        run = run_planted(folder, n_nodes, (*SAMPLED, *kind))
        found = f"{run.seconds:.0f} s, {run.peak_bytes / 1e9:.2f} GB, Q = {run.best_q}"
        found += f", ARI {run.ari:.3f}, {run.stored_bytes / 1e6:.0f} MB stored"
        yield f"Whole run, {10 * n_nodes:,} edges {' '.join(kind)}", found, ""


def _beside_earlier(folder, options, arguments, turns, is_cold):
    """(turns, releases) the seconds of a whole run, and of the same again. Releases alternate."""
    roots = [Path(wgraph.__file__).parents[1], *filter(None, [options.earlier])]
    scratch = Path(tempfile.mkdtemp(dir=folder))
    stores = (scratch / f"{number}.db" for number in itertools.count())
    for root in roots:  # as pip does on installing
        compileall.compile_dir(root / "wgraph", quiet=2)

    def seconds(root, cache):
        env = {"PYTHONPATH": str(root.resolve()), "NUMBA_CACHE_DIR": str(scratch / cache)}
        return run_process([*WGRAPH, "run", *arguments, "--db", next(stores)], folder, env).seconds

    found = [
        [[seconds(root, f"{k}-{turn * is_cold}") for _ in range(2)] for k, root in enumerate(roots)]
        for turn in range(turns)
    ]
    return np.moveaxis(found, 2, 0)


def _row(work, times):
    ours, theirs = np.median(times, axis=0)[[0, -1]]
    peer = f"{theirs:.1f} s, a ratio of {np.median(times[:, 0] / times[:, -1]):.2f}"
    return work, f"{ours:.1f} s", peer * (times.shape[1] > 1)


def warm(folder, options):
    """A default run on blog194, with compiled kernels."""
    times = _beside_earlier(folder, options, [reference_network("blog194").resolve()], 11, False)
    yield _row("Whole default run, blog194", np.concatenate(times[:, 1:]))


def first(folder, options):
    """The demo's run with no compiled kernels, and how much longer that takes than with them."""
    cold, again = _beside_earlier(folder, options, ["example:lesmis", *SAMPLED], 3, True)
    yield _row("First run with `sampled`, lesmis", cold)
    yield _row("Of which compiling", cold - again)


ROWS = {row.__name__: row for row in (mixing, redraws, large, scale, warm, first)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)}; default: all")
    parser.add_argument("--earlier", type=Path, help="a folder that holds another wgraph package")
    parser.add_argument("--seed", type=int, default=0, help="of wgraph's chains, for mixing")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such rows: {', '.join(sorted(unknown))}")
    print_machine()
    wgraph.analyze("example:karate", weightings=["bma", "sampled"])
    with tempfile.TemporaryDirectory() as folder:
        rows = (x for name in options.rows or ROWS for x in ROWS[name](Path(folder), options))
        print_table(["Work", "wgraph", "Peer"], rows)


if __name__ == "__main__":
    main()
