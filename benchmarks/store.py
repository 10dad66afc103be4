"""The store: time to save, time to read among 10,000 runs, and the size of a million-edge run.

Nothing is fitted. Memberships are drawn at random, which is harder to compress than any real fit.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import median_seconds, print_machine, print_table, verdict
from sqlalchemy import event

import wgraph
from wgraph.core.fits.fit import Partition, make_fit
from wgraph.storage.browser import Browser
from wgraph.storage.selection import Filter

Row = tuple[str, str, str, str]


def random_network(n_nodes: int, n_edges: int) -> wgraph.Network:
    edges = np.random.default_rng(0).integers(n_nodes, size=(n_edges, 2))
    return wgraph.Network.from_edges(edges, n_nodes=n_nodes)


def softest(template: wgraph.Analysis, network: wgraph.Network, q_max: int) -> wgraph.Analysis:
    """`template` on another network, with uniformly random memberships and equal weights."""
    rng = np.random.default_rng(0)
    partitions = (
        Partition(rng.dirichlet(np.ones(q), network.n_nodes)) for q in range(1, q_max + 1)
    )
    fits = tuple(make_fit(network, partition, template.prior, "vbem") for partition in partitions)
    weights = {"map": np.eye(q_max)[-1], "bma": np.full(q_max, 1 / q_max)}
    return replace(template, network=network, fits=fits, fit_weights=weights)


def many_runs(target: str, template: wgraph.Analysis, count: int) -> Iterator[Row]:
    analysis, saves = softest(template, random_network(200, 2000), 10), []
    with Browser(target) as store:
        if store.run_ids():
            raise SystemExit(f"{store.name} already has runs: give --db an empty database.")
        for number in range(count):
            names = tuple(f"{number}-{node}" for node in analysis.network.node_names)
            network = replace(analysis.network, name=f"network-{number}", node_names=names)
            started = time.perf_counter()
            store.save(replace(analysis, network=network), tags=[f"tag-{number % 100}"])
            saves.append(time.perf_counter() - started)
        size = store.status()["bytes"]
    mean = statistics.mean(saves)
    yield "Saving a run of 200 nodes, Q to 10", f"{mean * 1e3:.1f} ms", "", ""
    yield "Its size", f"{size / count / 1e3:.0f} kB", "", ""

    name = f"network-{count // 2}"

    def per_network(view: str) -> object:
        def ask(store: Browser) -> None:
            with store.answer(f"select * from {view} where network = :n", {"n": name}) as answer:
                assert list(answer[1])

        return ask

    readings = {
        "`runs`": lambda store: store.listing(Filter()),
        "`runs --tag`": lambda store: store.listing(Filter(tags="tag-7")),
        "`show` by name": lambda store: store.load(name),
        "One network's `motif_results`": per_network("motif_results"),
        "One network's `node_memberships`": per_network("node_memberships"),
    }
    for what, read in readings.items():

        def open_and_read(read=read) -> None:
            with Browser(target, read_only=True) as store:
                read(store)

        seconds = median_seconds(open_and_read)
        yield f"{what}, among {count:,} runs", f"{seconds:.3f} s", "0.2 s", verdict(seconds < 0.2)
    seconds = listing_in_the_database(target)
    yield "`runs`: the database's share", f"{seconds:.3f} s", "0.2 s", verdict(seconds < 0.2)


def listing_in_the_database(target: str) -> float:
    """The time to run the listing's statements and fetch their rows, without using them."""
    statements = []

    def record(connection, cursor, statement, parameters, context, many) -> None:
        if statement.startswith("SELECT"):
            statements.append((statement, parameters))

    with Browser(target, read_only=True) as store:
        engine = store._database.engine
        event.listen(engine, "before_cursor_execute", record)
        store.listing(Filter())
        with closing(engine.raw_connection()) as driver:
            cursor = driver.cursor()
            return median_seconds(lambda: [cursor.execute(*s).fetchall() for s in statements])


def large_run(path: Path, template: wgraph.Analysis, n_edges: int) -> Iterator[Row]:
    analysis = softest(template, random_network(n_edges // 10, n_edges), 20)
    with wgraph.Store(path) as store:
        empty, started = path.stat().st_size, time.perf_counter()
        run = store.save(analysis)
        saved = time.perf_counter()
        loaded = store.load(run)
        seconds = f"{saved - started:.1f} s, {time.perf_counter() - saved:.1f} s"
    assert loaded == analysis
    added, allowed = (path.stat().st_size - empty) / 1e6, n_edges / 1e4
    what = f"A run of {n_edges // 10:,} nodes and {n_edges:,} edges, Q to 20, softest memberships"
    yield what, f"{added:.1f} MB", f"{allowed:.0f} MB", verdict(added <= allowed)
    yield "Saving it, and loading it", seconds, "", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="500 runs, and 100,000 edges")
    parser.add_argument("--db", help="an empty database for the many runs, which stay in it")
    arguments = parser.parse_args()
    count, n_edges = (500, 10**5) if arguments.quick else (10_000, 10**6)
    template = wgraph.analyze("example:florentine", q_max=1)
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            *many_runs(arguments.db or f"{folder}/many.db", template, count),
            *large_run(Path(folder, "large.db"), template, n_edges),
        ]
    print_table(("What", "Measured", "Target", ""), rows)


if __name__ == "__main__":
    main()
