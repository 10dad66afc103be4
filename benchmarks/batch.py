"""A batch of 1,000 networks of 100 to 300 nodes, Q to 10, as `wgraph run FOLDER` does it.

The speed-up is measured on the first quarter of the networks, start-up included, from the medians
of three alternating runs. Saving is timed by writing every run of the batch to a new store.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import WGRAPH, Finished, print_machine, print_table, run_process, verdict

import wgraph

JOBS = 2


def write_networks(folder: Path, count: int) -> list[Path]:
    """Edge lists from four shapes of graphon in turn, with mean degrees from 4 to 20."""
    rng, paths = np.random.default_rng(0), []
    folder.mkdir()
    for index in range(count):
        nodes = int(rng.integers(100, 301))
        parameters = {"rho": rng.uniform(4, 20) / nodes}
        shape = ("product", "community", "scale-free", "small-world")[index % 4]
        if shape == "product":
            parameters["lam"] = 2
        if shape == "scale-free":
            parameters["rho"] = min(parameters["rho"], 0.04)
        network = wgraph.simulate(shape, nodes, seed=index, **parameters)
        paths.append(folder / f"{index:04}-{shape}.txt")
        np.savetxt(paths[-1], network.edges, fmt="%d")
    return paths


def run(sources: list[Path], store: Path, jobs: int) -> Finished:
    return run_process([*WGRAPH, "run", *sources, "--q-max", 10, "--jobs", jobs, "--db", store])


def saving_seconds(store: Path) -> float:
    seconds = 0.0
    with wgraph.Store(store, read_only=True) as old, wgraph.Store(f"{store}.copy") as new:
        for run_id in old.run_ids():
            analysis = old.load(run_id)
            started = time.perf_counter()
            new.save(analysis)
            seconds += time.perf_counter() - started
    return seconds


def megabytes(finished: Finished, start: float, end: float) -> float:
    """The median memory of all the processes together, over this part of the time."""
    samples = finished.memory
    return statistics.median(samples[int(start * len(samples)) : int(end * len(samples))]) / 1e6


def rows(scratch: Path, count: int):
    paths = write_networks(scratch / "networks", count)
    run(paths[:4], scratch / "warm.db", 1)  # compiles the kernels, if they are not cached

    whole, limit = run([scratch / "networks"], scratch / "whole.db", JOBS), 0.3 * count
    what = f"{count:,} networks, {JOBS} jobs"
    yield what, f"{limit:.0f} s", f"{whole.seconds:.0f} s", verdict(whole.seconds <= limit)

    early, late = megabytes(whole, 0.2, 0.3), megabytes(whole, 0.85, 0.95)
    memory = f"{early:.0f} MB, then {late:.0f} MB"
    yield "Memory, early and late", "within 10%", memory, verdict(late <= 1.1 * early)

    share = saving_seconds(scratch / "whole.db") / whole.seconds
    yield "Saving, as a share of the time", "under 10%", f"{share:.1%}", verdict(share < 0.1)

    part = paths[: max(count // 4, 2)]
    turns = [
        [run(part, scratch / f"{jobs}-{turn}.db", jobs).seconds for jobs in (1, JOBS)]
        for turn in range(3)
    ]
    one, two = np.median(turns, axis=0)
    speed = f"{one / two:.2f} ({one:.0f} s, {two:.0f} s)"
    yield f"Speed-up over one job, {len(part)} networks", "1.7", speed, verdict(one / two >= 1.7)

    again = run([scratch / "networks"], scratch / "whole.db", JOBS)
    yield "The whole batch again, all reused", "", f"{again.seconds:.0f} s", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="40 networks, so start-up dominates")
    count = 40 if parser.parse_args().quick else 1000
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Batch", "Target", "Measured", ""], rows(Path(scratch), count))


if __name__ == "__main__":
    main()
