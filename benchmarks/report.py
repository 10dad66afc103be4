"""The blog network's report as a whole process, and the plots of a network of 100,000 nodes.

python benchmarks/report.py [blog] [large]
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from harness import (
    WGRAPH,
    median_seconds,
    print_machine,
    print_table,
    reference_network,
    run_process,
    verdict,
)

import wgraph
from wgraph.report.plots.gallery import gallery
from wgraph.report.plots.saving import save_picture

NODES, BLOCKS = 100_000, 20


def blog_rows(folder: Path, repeats: int) -> Iterator[list[str]]:
    store = ("--db", folder / "blog.db")
    run_process([*WGRAPH, "run", reference_network("blog"), "--q-max", 20, *store])
    command = [*WGRAPH, "report", "latest", "-o", folder / "blog.html", *store]
    run_process(command)  # Matplotlib lists the machine's fonts once
    seconds = statistics.median(run_process(command).seconds for _ in range(repeats))
    megabytes = (folder / "blog.html").stat().st_size / 1e6
    yield ["`wgraph report`, blog", f"{seconds:.1f} s", "5 s", verdict(seconds <= 5)]
    yield ["its file", f"{megabytes:.2f} MB", "3 MB", verdict(megabytes <= 3)]


class ByDegree:
    """Blocks that shrink towards the hubs. It spares this benchmark the time of a real fit."""

    name = "by-degree"

    def fit(self, request: wgraph.FitRequest) -> list[wgraph.Partition]:
        ranks = np.argsort(np.argsort(-request.network.degrees, kind="stable"))
        depth = np.log1p(ranks / 5) / np.log1p(NODES / 5)
        return [wgraph.Partition.from_labels((q * depth).astype(int), q) for q in request.q_values]


def large_rows(folder: Path, repeats: int) -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    ends = (NODES * rng.random((10 * NODES, 2)) ** 2.5).astype(int)  # power-law degrees
    network = wgraph.Network.from_edges(ends, n_nodes=NODES)
    analysis = wgraph.analyze(
        network, q_max=BLOCKS, fitters=ByDegree(), estimators="posterior", motifs="triangle"
    )

    def draw(name: str) -> None:  # from a new graphon each time, as one remembers its last grid
        save_picture(gallery(analysis, None)[name], folder / "picture.png")

    density = partial(wgraph.plot_density, analysis, 0.9, 0.999)
    jobs = {name: partial(draw, name) for name in gallery(analysis, None)}
    jobs["density"] = partial(save_picture, density, folder / "picture.png")
    jobs["HTML report"] = partial(wgraph.write_report, analysis, folder / "large.html")
    for name, job in jobs.items():
        tracemalloc.start()
        job()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [name, f"{median_seconds(job, repeats):.1f} s", f"{peak / 1e6:.0f} MB"]
    yield ["size of the HTML report", "", f"{(folder / 'large.html').stat().st_size / 1e6:.2f} MB"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="blog, large, or by default both")
    parser.add_argument("--quick", action="store_true", help="time each thing once, not thrice")
    arguments = parser.parse_args()
    parts, repeats = set(arguments.parts or ["blog", "large"]), 1 if arguments.quick else 3
    if parts - {"blog", "large"}:
        parser.error("the parts are blog and large")
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        if "blog" in parts:
            print_table(["What", "Measured", "Target", ""], blog_rows(Path(folder), repeats))
        if "large" in parts:
            title = f"{NODES:,} nodes, a million edges, Q = {BLOCKS}"
            print_table([title, "Time to a file", "Memory"], large_rows(Path(folder), repeats))


if __name__ == "__main__":
    main()
