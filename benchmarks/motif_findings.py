"""Whether the motif findings on real networks are true, repeatable and no more than was shown.

    python benchmarks/motif_findings.py twins [--graphs 25]     size and power of the top rung
    python benchmarks/motif_findings.py seeds [--graphs 10]     how p-values move with the seed
    python benchmarks/motif_findings.py shuffles [--graphs 10]  patterns claimed where none is

`--fits FOLDER` keeps the sampler's fits there, so that a change to the tests can be measured
without sampling again. Empty it when the sampler changes.
"""

import argparse
import functools
import itertools
import random
from concurrent.futures import ProcessPoolExecutor

import igraph
import numpy as np
import pandas as pd
import twins
from convergence import read, small
from harness import print_machine, print_table, remembered
from scipy import stats

import wgraph
from wgraph.core.runtime.seeds import derive_seed
from wgraph.pipeline.plan import make_plan
from wgraph.report.words.findings import findings

LEVEL = 0.05
FAMILIAR = {"undirected": "triangle", "directed": "feedforward", "bipartite": "butterfly"}
CLAIMS = {
    "communities": "communities",
    "core": "is a core",
    "opposed": "more than within",
    "flow": "one-way",
}


def usual_tests(analysis, only_top=False):
    """The simulated tests of a default `sampled` run, on fits that were made without them."""
    settings = make_plan(weightings="sampled").suited_to(analysis.network).settings
    labels = [label for label in settings.estimators if label.startswith("calibrated")]
    options = {"estimators": labels[-1:] if only_top else labels, "motifs": settings.motifs}
    return wgraph.estimate_motifs(analysis, jobs=1, **options).motifs.dropna(subset="p_value")


def test_twin(options, name, number, closed):
    analysis = twins.fitted_twin(name, number, closed, options.seed, options.fits)
    found = usual_tests(analysis, only_top=True)
    found = found[~found["note"].fillna("").str.contains("cannot tell") | closed]
    familiar = found["motif"] == FAMILIAR[twins.KINDS[name]]
    return found.assign(network=name, number=number, closed=closed, familiar=familiar)


def on_twins(pool, options):
    jobs = [
        (name, number, closed)
        for number, (name, kind) in itertools.product(range(options.graphs), twins.KINDS.items())
        for closed in (False, True)[: 1 + (kind == "undirected")]
    ]
    list(pool.map(functools.partial(twins.original, folder=options.fits), twins.KINDS))
    found = pd.concat(pool.map(functools.partial(test_twin, options), *zip(*jobs, strict=True)))
    found = found.assign(rejected=found["p_value"] < LEVEL, kind=found["network"].map(twins.KINDS))

    def row(title, own):
        true, closed = own[~own["closed"]], own[own["closed"] & own["familiar"]]
        by_graph = true.groupby(["network", "number"])
        rates, any_surprise = by_graph["rejected"].mean(), by_graph["p_adjusted"].min() < LEVEL
        power = f"{closed['rejected'].mean():.0%}" if len(closed) else ""
        familiar = true[true["familiar"]]["rejected"].mean()
        every = f"{rates.mean():.1%} ± {stats.sem(rates):.1%}"
        return title, len(rates), every, f"{familiar:.1%}", f"{any_surprise.mean():.1%}", power

    groups = [*found.groupby("network", sort=False), *found.groupby("kind"), ("all", found)]
    header = ["Twins of", "Graphs", "False alarms", "Familiar motif", "Any, adjusted", "Power"]
    print_table(header, itertools.starmap(row, groups))


def test_seed(options, name, seed):
    sample = functools.partial(twins.sample, read(name), seed)
    analysis = remembered(options.fits, f"{name}-seed-{seed}", sample)
    return usual_tests(analysis).assign(network=name, converged=analysis.sampling.converged)


def on_seeds(pool, options):
    names = options.networks.split(",") if options.networks else small()
    jobs = itertools.product(names, range(options.seed, options.seed + options.graphs))
    found = pd.concat(pool.map(functools.partial(test_seed, options), *zip(*jobs, strict=True)))

    def row(title, own):
        tests = own.groupby(["network", "estimator", "motif"])
        least, most = tests["p_value"].min(), tests["p_value"].max()
        stated = tests["p_error"].apply(lambda errors: np.sqrt(np.mean(errors**2)))
        ratios = (tests["p_value"].std() / stated)[(most > 0.001) & (least < most)]
        swings = int(((least < 0.005) & (most > 0.1)).sum())
        figures = f"{ratios.median():.2f}", f"{ratios.max():.2f}", int((ratios > 1.5).sum())
        return title, f"{own['converged'].mean():.0%}", len(least), swings, len(ratios), *figures

    header = ["Network", "Converged", "Tests", "Swings", "With p > 0.001"]
    header += ["Scatter / error, median", "Largest", "Above 1.5"]
    groups = [*found.groupby("network", sort=False), *found.groupby("estimator"), ("all", found)]
    print_table(header, itertools.starmap(row, groups))


def shuffled(network, seed):
    """With the same degrees, by igraph's rewiring. Two-mode edges run from rows to columns."""
    random.seed(seed)
    edges, sides = network.edges, network.sides
    if sides is not None:
        edges = np.where(sides[edges[:, :1]] == 0, edges, edges[:, ::-1])
    graph = igraph.Graph(network.n_nodes, edges.tolist(), network.directed or sides is not None)
    graph.rewire(100 * network.n_edges)
    return network.with_edges(np.array(graph.get_edgelist()))


def planted(kind, rng):
    """Three communities of 30 nodes: 0.3 within and 0.03 between, with uneven degrees."""
    groups, weights = np.arange(90) % 3, rng.gamma(4, 1 / 4, 90)
    sides = (np.arange(90) >= 36).astype(int) if kind == "bipartite" else None
    chances = np.where(groups[:, None] == groups, 0.3, 0.03) * np.outer(weights, weights)
    drawn = rng.random((90, 90)) < chances * (
        1 if sides is None else 1.5 * (sides[:, None] < sides)
    )
    edges = np.argwhere(drawn if kind == "directed" else np.triu(drawn, 1))
    return wgraph.Network.from_edges(edges, n_nodes=90, directed=kind == "directed", sides=sides)


def claims(options, name, number):
    seed = derive_seed(options.seed, "shuffle", name, number)
    rng = np.random.default_rng(seed)
    network = planted(name, rng) if name in twins.NETWORKS else shuffled(twins.real(name), seed)
    weightings = ["bma", "sampled"] if number < options.sampled else ["bma"]
    analysis = wgraph.analyze(network, weightings=weightings, estimators=(), seed=seed, jobs=1)
    graphs = f"planted, {name}" if name in twins.NETWORKS else f"shuffled, {twins.KINDS[name]}"
    rows = []
    for weighting in weightings:
        said = " ".join(findings(analysis, weighting))
        made = {claim: words in said for claim, words in CLAIMS.items()}
        rows.append({"graphs": graphs, "weighting": weighting, **made})
    return rows


def on_shuffles(pool, options):
    jobs = itertools.product([*twins.KINDS, *twins.NETWORKS], range(options.graphs))
    done = pool.map(functools.partial(claims, options), *zip(*jobs, strict=True))
    found = pd.DataFrame(itertools.chain(*done)).groupby(["graphs", "weighting"])
    rows = ((*key, len(own), *own[list(CLAIMS)].sum()) for key, own in found)
    print_table(["Graphs", "Weighting", "Number", *map(str.capitalize, CLAIMS)], rows)


def main():
    tasks = {"twins": on_twins, "seeds": on_seeds, "shuffles": on_shuffles}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--graphs", type=int, help="twins, seeds or shuffles of each network")
    parser.add_argument("--sampled", type=int, default=3, help="shuffles that are sampled too")
    parser.add_argument("--networks", help="for seeds; default: the corpus's, up to 150 nodes")
    parser.add_argument("--fits", help="a folder in which to keep fits")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    options = parser.parse_args()
    options.graphs = options.graphs or (25 if options.task == "twins" else 10)
    print_machine()
    with ProcessPoolExecutor(options.jobs) as pool:
        tasks[options.task](pool, options)


if __name__ == "__main__":
    main()
