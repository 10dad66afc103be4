"""Whether `contrast` keeps its level, finds differences and groups, and copes with size.

python benchmarks/contrast.py size [--graphs 30]      false alarms for one graphon
python benchmarks/contrast.py power [--graphs 200]    close pairs; --peer-python has graspologic
python benchmarks/contrast.py groups [--graphs 40]    planted families, and the test of labels
python benchmarks/contrast.py scale                   many networks, and large ones
"""

import argparse
import itertools
import shutil
import tempfile
import time
from pathlib import Path

import igraph
import numpy as np
from contrast_graphs import GRAPHONS, blocks, draw, power
from harness import WGRAPH, print_machine, print_table, reference_network, run_process

import wgraph
from wgraph.core.runtime.seeds import derive_seed

LEVEL = 0.05
KINDS = ("undirected", "directed", "bipartite")
#: The nodes and the density of each network of a pair.
SIZES = [
    ((50, 0.15), (80, 0.1)),
    ((120, 0.12), (180, 0.08)),
    ((50, 0.2), (1000, 0.02)),
    ((300, 0.05), (1000, 0.01)),
]
CLOSE = {
    "Block contrast 5 and 2.5": (blocks(5), blocks(2.5)),
    "λ = 1.6 and 2": (power(1.6), power(2)),
}
FAMILIES = {
    "Three blocks, power and core": [GRAPHONS[x] for x in ("three blocks", "power", "core")],
    "Flat, band and unequal blocks": [GRAPHONS[x] for x in ("flat", "band", "unequal blocks")],
    "Block contrast 5 and 2.5, and λ = 1.6": [blocks(5), blocks(2.5), power(1.6)],
    "All from one graphon, each in turn": None,
}


def generator(options, *purpose):
    return np.random.default_rng(derive_seed(options.seed, *map(str, purpose)))


def crossed(first, second):
    """The share of the pairs, one from each list, whose own p-value is below the level."""
    networks = {
        f"{x}{k}": own
        for x, side in zip("ab", (first, second), strict=True)
        for k, own in enumerate(side)
    }
    pairs = wgraph.contrast(networks, jobs=1).pairs
    return (pairs["p_value"][pairs["first"].str[0] != pairs["second"].str[0]] < LEVEL).mean()


def among_nodes(network, n_nodes, rng):
    """The network among a sample of its nodes. Two such samples come from one graphon."""
    chosen = rng.choice(network.n_nodes, n_nodes)
    return wgraph.read_network(network.adjacency[chosen][:, chosen])


def on_size(options):
    graphs = options.graphs or 30

    def rate(kind, sizes):
        rng = generator(options, kind, sizes)
        return [
            crossed(*([draw(w, kind, *size, rng) for _ in range(graphs)] for size in sizes))
            for w in GRAPHONS.values()
        ]

    def row(sizes):
        rates = [rate(kind, sizes) for kind in KINDS]
        cells = (f"{np.mean(x):.1%} ({min(x):.1%} to {max(x):.1%})" for x in rates)
        return " and ".join(f"{n:,} ({density})" for n, density in sizes), *cells

    print_table(["Nodes (density)", *KINDS], map(row, SIZES))

    def real(name, sizes):
        network, rng = wgraph.read_network(reference_network(name)), generator(options, name)
        samples = ([among_nodes(network, n, rng) for _ in range(3 * graphs)] for n in sizes)
        return name, sizes, f"{crossed(*samples):.1%}"

    cases = {"jazz": (60, 120), "polblogs": (200, 500), "arenas_email": (300, 600)}
    print_table(
        ["Samples of nodes from", "Nodes", "Rejected"], itertools.starmap(real, cases.items())
    )


def by_peer(options, pairs, dimensions):
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "in.npz"), Path(folder, "out.npy")
        np.savez_compressed(given, *(x.adjacency.toarray() > 0 for pair in pairs for x in pair))
        script = Path(__file__).with_name("graspologic_peer.py")
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        run_process([options.peer_python, script, given, found, dimensions], env=threads)
        return np.load(found)


def by_wgraph(pairs):
    rows = []
    for pair in [pairs[0], *pairs]:
        started = time.process_time()
        rows.append((wgraph.contrast(pair).pairs["p_value"][0], time.process_time() - started))
    return np.array(rows[1:])


def on_power(options):
    """graspologic tests for one graphon at one density, so it is also given equal densities."""
    tests = {"wgraph": by_wgraph}
    if options.peer_python:
        tests["graspologic"] = lambda pairs: by_peer(options, pairs, 0)
        tests["graspologic, true dimension"] = lambda pairs: by_peer(options, pairs, rank)
    rows, graphs = [], options.graphs or 200
    for (title, (one, other)), densities in itertools.product(
        CLOSE.items(), ((0.12, 0.08), (0.1, 0.1))
    ):
        rng, rank = generator(options, title, densities), 1 if "λ" in title else 2
        sizes = list(zip((120, 180), densities, strict=True))
        nulls = [(one, one), (other, other)] * (graphs // 2)
        pairs = [
            [draw(w, "undirected", *size, rng) for w, size in zip(both, sizes, strict=True)]
            for both in [*nulls, *[(one, other), (other, one)] * (graphs // 2)]
        ]
        for name, test in tests.items():
            found = test(pairs)
            true, false = np.split(found[:, 0], 2)
            # The level at which 5% of the true nulls are rejected, with ties broken at random.
            jitter = rng.random((2, len(true))) * 1e-9
            exact = np.mean(false + jitter[0] < np.quantile(true + jitter[1], LEVEL))
            shares = (f"{x:.0%}" for x in (np.mean(true < LEVEL), np.mean(false < LEVEL), exact))
            rows.append((title, densities, name, *shares, f"{1000 * found[:, 1].mean():.0f}"))
    header = ["Pair", "Densities", "Test", "False alarms", "Power", "At a true 5%", "CPU ms"]
    print_table(header, rows)


def on_groups(options):
    """The first ten networks are the smallest, so that size could be mistaken for shape."""
    spans, sets = ((100, 200), (100, 300), (200, 300)), np.arange(30) // 10

    def row(title, kind):
        rng, found = generator(options, title, kind), []
        truth = sets * (FAMILIES[title] is not None)
        for k in range(options.graphs or (40 if truth.any() else 180)):
            graphons = FAMILIES[title] or [list(GRAPHONS.values())[k % len(GRAPHONS)]] * 3
            sizes = [(rng.integers(*spans[x]), rng.uniform(0.06, 0.14)) for x in sets]
            networks = [draw(graphons[x], kind, *sizes[at], rng) for at, x in enumerate(sets)]
            result = wgraph.contrast(networks, labels=sets, jobs=1)
            groups = result.groups["group"]
            rand = igraph.compare_communities(truth.tolist(), groups.tolist(), "adjusted_rand")
            p_values = result.pairs["p_adjusted"].min(), result.label_test["p_value"]
            found.append((rand, groups.max() == truth.max() + 1, *np.less(p_values, LEVEL)))
        rand, *shares = np.mean(found, axis=0)
        return title, kind, f"{rand:.3f}" if truth.any() else "", *(f"{x:.1%}" for x in shares)

    header = ["Families", "Kind", "Mean ARI", "Right number", "A pair differs", "Labels differ"]
    print_table(header, itertools.starmap(row, itertools.product(FAMILIES, KINDS)))


def on_scale(options):
    rng, graphons = generator(options, "scale"), list(GRAPHONS.values())
    with tempfile.TemporaryDirectory() as folder:

        def write(name, edges):
            Path(folder, name).parent.mkdir(exist_ok=True)
            np.savetxt(Path(folder, name), edges, "%d")

        def row(title, *arguments):
            done = run_process([*WGRAPH, "contrast", *arguments], cwd=folder)
            stored = Path(folder, "wgraph.db").stat().st_size
            figures = done.seconds, done.peak_bytes / 1e9, stored / 1e6
            return title, *(f"{x:.2f}" for x in figures), done.out.splitlines()[0]

        for k in range(1001):
            edges = draw(graphons[k % len(graphons)], "undirected", 200, 0.1, rng).edges
            write(f"many/{k}.txt" if k else "another.txt", edges)
        for name, exponent in (("even", 0.8), ("uneven", 2.0)):
            write(f"large/{name}.txt", (1e5 * rng.random((10**6, 2)) ** exponent).astype(int))
        run_process([*WGRAPH, "contrast", "example:karate", "example:lesmis"], cwd=folder)
        cases = [
            ("1,000 networks of 200 nodes", "many"),
            ("With one more", "many", "another.txt"),
            ("The same, with a report", "many", "another.txt", "--report", "many.html"),
            ("Two of a million edges", "large"),
        ]
        print_table(["Work", "Seconds", "GB", "MB stored", "Says"], itertools.starmap(row, cases))
        if options.keep:
            shutil.copy(Path(folder, "many.html"), options.keep)


def main():
    tasks = {"size": on_size, "power": on_power, "groups": on_groups, "scale": on_scale}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--graphs", type=int, help="graphs, pairs or collections in each cell")
    parser.add_argument("--peer-python", help="a Python that has graspologic")
    parser.add_argument("--keep", help="for scale: where to put the report")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print_machine()
    tasks[options.task](options)


if __name__ == "__main__":
    main()
