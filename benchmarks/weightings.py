"""Every built-in weighting on the reference networks up to polblogs, by `wgraph.compare`."""

from __future__ import annotations

import argparse

from harness import print_table, reference_network

import wgraph
from wgraph.evaluation.comparison.summary import percent

NETWORKS = ("karate", "dolphins", "lesmis", "football", "blog", "celegansneural", "polblogs")
WEIGHTINGS = ("map", "bma", "bma-relabel", "icl", "stacking")
FITTERS = ("vbem", "degree")
PRIORS = ("uniform", "empirical")


def print_summary(comparison) -> None:
    print_table(
        ["Weighting", "Wins", "Mean rank", "Change in log loss", "95% interval", "Verdict"],
        (
            [
                f"`{row.weighting}`",
                f"{row.wins:.1f}",
                f"{row.mean_rank:.2f}",
                percent(row.difference),
                f"{percent(row.low)} to {percent(row.high)}",
                row.verdict,
            ]
            for row in comparison.summary.itertuples()
        ),
    )


def print_by_network(title: str, comparison, cell) -> None:
    print_table(
        [title, *(f"`{weighting}`" for weighting in WEIGHTINGS)],
        (
            [network, *map(cell, rows.itertuples())]
            for network, rows in comparison.networks.groupby("network", sort=False)
        ),
    )


def loss_cell(row) -> str:
    """The baseline's log loss, or another weighting's change from it with its standard error."""
    if row.weighting == WEIGHTINGS[0]:
        return f"{row.log_loss:#.4g}"
    error = row.loss_difference_se / (row.log_loss - row.loss_difference)
    return f"{row.relative_difference:+z.1%} ({100 * error:.1f})"


def print_triangle_z(comparison) -> None:
    z = comparison.motifs.set_index(["network", "weighting"])["z"]
    title = "Conditional z of triangles"
    print_by_network(title, comparison, lambda row: f"{z[row.network, row.weighting]:+z.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the two smallest networks")
    parser.add_argument("--prior", choices=PRIORS, help="only this prior")
    parser.add_argument("--db", help="keep runs and scores in this store, and resume from it")
    parser.add_argument("--jobs", type=int, help="how many cores to use")
    arguments = parser.parse_args()
    networks = [reference_network(name) for name in NETWORKS[: 2 if arguments.quick else None]]
    for prior in [arguments.prior] if arguments.prior else PRIORS:
        comparison = wgraph.compare(
            networks,
            weightings=WEIGHTINGS,
            fitters=FITTERS,
            prior=prior,
            estimators="conditional",
            motifs="triangle",
            store=arguments.db,
            jobs=arguments.jobs,
        )
        if comparison.failures:
            raise SystemExit(1)
        print(f"## The {prior} prior\n")
        print_summary(comparison)
        print_by_network("Log loss, and change from it", comparison, loss_cell)
        print_by_network("AUC", comparison, lambda row: f"{row.auc:.3f}")
        print_by_network(
            "Q (effective models)", comparison, lambda r: f"{r.best_q} ({r.effective_models:.1f})"
        )
        print_by_network("Graphon distance", comparison, lambda r: f"{r.graphon_distance:.3f}")
        print_triangle_z(comparison)
        print(" ".join(comparison.findings), end="\n\n")


if __name__ == "__main__":
    main()
