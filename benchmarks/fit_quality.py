"""The bounds that `vbem` finds for Q = 1 to 20, against mixer's and the best known.

Each figure is the worst over the seeds. Positive means that wgraph's bound is the higher.
"""

from __future__ import annotations

import argparse
import csv
import time
from collections.abc import Iterator

import numpy as np
from harness import print_machine, print_table, reference_folder, reference_network, verdict

import wgraph

Q_MAX = 20
ALLOWED = 0.5
#: At default effort, these networks' best bound may fall this far short of the best known.
ALLOWED_BY_DEFAULT = {"blog194": 5.0, "celegansneural": 5.0}


def reference_bounds() -> dict[str, np.ndarray]:
    """By network, mixer's bounds and the best known, as two rows over Q."""
    bounds: dict[str, list[tuple[float, float]]] = {}
    with (reference_folder() / "reference" / "bounds.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            pair = float(row["mixer"]), float(row["best_known"])
            bounds.setdefault(row["network"], []).append(pair)
    return {name: np.array(pairs).T for name, pairs in bounds.items()}


def rows(names: list[str], efforts: list[str], seeds: int) -> Iterator[list[str]]:
    for name, (mixer, best_known) in reference_bounds().items():
        if names and name not in names:
            continue
        network = wgraph.read_network(reference_network(name))
        for effort in efforts:
            started = time.perf_counter()
            runs = [wgraph.fit(network, q_max=Q_MAX, seed=s, effort=effort) for s in range(seeds)]
            seconds = (time.perf_counter() - started) / seeds
            bounds = np.array([[fit.elbo for fit in fits] for fits in runs])
            over_mixer = (bounds - mixer).min()
            over_best = bounds.max(axis=1).min() - best_known.max()
            allowed = ALLOWED_BY_DEFAULT.get(name, ALLOWED) if effort == "default" else ALLOWED
            met = over_mixer >= -ALLOWED and over_best >= -allowed
            yield [
                name,
                effort,
                ", ".join(map(str, np.unique(bounds.argmax(axis=1) + 1))),
                f"{over_mixer:+z.2f}",
                f"{bounds.max(axis=1).min() - mixer.max():+z.2f}",
                f"{over_best:+z.2f}",
                f"{seconds:.2f}",
                "none" if effort == "quick" else f"−{ALLOWED}, −{allowed}: {verdict(met)}",
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help="Default: all that have reference bounds.")
    parser.add_argument("--effort", action="append", choices=["quick", "default", "thorough"])
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    print_machine()
    wgraph.fit("example:karate")  # loads the kernels
    print_table(
        [
            "Network",
            "Effort",
            "Best Q",
            "Worst Q, against mixer",
            "Best bound, against mixer's",
            "Best bound, against the best known",
            "Seconds",
            "Targets (worst Q, best known)",
        ],
        rows(arguments.networks, arguments.effort or ["default", "thorough"], arguments.seeds),
    )


if __name__ == "__main__":
    main()
