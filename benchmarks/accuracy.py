"""How near the graphon comes to the truth: the paper's method, stacking, and two baselines.

    python benchmarks/accuracy.py [--quick] [--seed N] [--replicates N] [--jobs N] [PART ...]

The parts are paper, stacking, shapes, blocks and simulate. All of them take about five minutes on
two cores.
"""

from __future__ import annotations

import argparse
import functools
import statistics
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from accuracy_baselines import sort_and_smooth, usvt
from harness import WGRAPH, median_seconds, print_machine, print_table, run_process, verdict
from scipy import stats

import wgraph
from wgraph.core.graphons.graphon import midpoints
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.comparison.scoring import combine_folds, score_fold
from wgraph.evaluation.simulation.graphons import Product, make_graphon
from wgraph.evaluation.study.graph import RMSE_POINTS, StudyGraph, coverage, rmse
from wgraph.executors import Failure, open_executor
from wgraph.pipeline.plan import make_plan

PAPER = {"fitters": "vbem", "prior": "uniform", "weightings": "bma"}
STACKING = {"fitters": ["vbem", "degree"], "prior": "empirical", "weightings": "stacking"}
#: Median RMSE of the paper's method at n = 316 from a separate implementation, to four places,
#: by rho and then for lam = 1, 2, 3 and 5.
REFERENCE = {
    0.01: (0.0001, 0.0044, 0.0078, 0.0087),
    10**-1.5: (0.0005, 0.0099, 0.0148, 0.0187),
    0.1: (0.0009, 0.0224, 0.0244),
}
REFERENCE_GRAPHS = 12
#: Graphons outside the paper's design. Degree rises with position, so each is identifiable.
SHAPES = {
    "product, rho 0.02, lam 2.5": (600, "product", {"rho": 0.02, "lam": 2.5}),
    "scale-free, rho 0.05": (250, "scale-free", {"rho": 0.05}),
    "(u + v) / 6": (250, lambda u, v: (u + v) / 6, {}),
    "min(u, v) / 2": (150, lambda u, v: np.minimum(u, v) / 2, {}),
    "logistic(5 (u + v) − 8)": (150, lambda u, v: 1 / (1 + np.exp(8 - 5 * (u + v))), {}),
    "core and periphery": (
        250,
        "blocks",
        {"connectivity": [[0.02, 0.08], [0.08, 0.4]], "proportions": [0.8, 0.2]},
    ),
}
#: Block models in which every node has the same expected degree.
BLOCK_MODELS = {
    "3 clear communities": {"rho": 0.15, "communities": 3, "mixing": 0.2},
    "4 sparse communities": {"rho": 0.07, "communities": 4, "mixing": 0.21},
    "2 faint communities": {"rho": 0.06, "communities": 2, "mixing": 0.28},
    "3 blocks that avoid themselves": {"rho": 0.1, "communities": 3, "mixing": 0.95},
}
BLOCK_NODES, FOLDS = 150, 5


def paper(options: argparse.Namespace) -> None:
    print("The paper's method at n = 316, against a separate implementation.\n")
    study = wgraph.study(nodes=316, **_design(options, 4), **PAPER)
    rng, rows = np.random.default_rng(0), []
    for (rho, lam), cell in study.results.groupby(["rho", "lam"]):
        # How far a median of as few graphs as the reference had may lie from ours by chance.
        errors = cell["rmse"].to_numpy()
        theirs, ours = (
            np.median(rng.choice(errors, (20_000, size)), axis=1)
            for size in (REFERENCE_GRAPHS, len(errors))
        )
        low, high = np.median(errors) * np.quantile(theirs / ours, [0.0025, 0.9975])
        wanted = REFERENCE[rho][(1, 2, 3, 5).index(lam)]
        measured = [f"{np.median(errors):.4f}", f"{wanted:.4f}", f"{low:.4f} to {high:.4f}"]
        rows.append(
            [f"{rho:.3g}", f"{lam:g}", *measured, verdict(low - 5e-5 <= wanted <= high + 5e-5)]
        )
    print_table(["ρ", "λ", "Median RMSE", "Reference", "Sampling noise (99.5%)", "Agrees"], rows)


def stacking(options: argparse.Namespace) -> None:
    print("Median RMSE and mean coverage of the 95% bands, all methods on the same graphs.\n")
    # At λ = 1 the errors vary most from graph to graph, so those cells get more graphs.
    cells = pd.concat([_cells(options, [1], 2), _cells(options, [2, 3, 5], 1)])

    def row(label: Sequence[str], group: Any) -> list[str]:
        errors = stats.gmean(group[["paper", "stacking", "usvt", "smooth"]])
        covered = group[["paper_covers", "stacking_covers"]].mean()
        ratio = f"{errors[1] / errors[0]:.2f}"
        return [*label, *(f"{e:.4f}" for e in errors), ratio, *(f"{c:.0%}" for c in covered)]

    uneven, flat = cells[cells["lam"] > 1], cells[cells["lam"] == 1]
    rows = [
        row([str(n), f"{rho:.3g}", f"{lam:g}"], group)
        for (n, rho, lam), group in cells.groupby(["nodes", "rho", "lam"])
    ]
    rows += [row([str(n), "all", "> 1"], group) for n, group in uneven.groupby("nodes")]
    rows += [row(["all", "all", "> 1"], uneven), row(["all", "all", "1"], flat)]
    header = ["n", "ρ", "λ", "Paper", "Stacking", "USVT", "Sort and smooth", "Stacking / paper"]
    print_table([*header, "Paper covers", "Stacking covers"], rows)

    ratio = stats.gmean(uneven["stacking"] / uneven["paper"])
    worst = max(flat["stacking"] / np.maximum(1.5 * flat["paper"], flat["rho"] / 10))
    targets = [
        ("λ > 1: stacking / paper, geometric mean", ratio, 0.70),
        ("λ = 1: stacking / max(1.5 × paper, ρ / 10), worst cell", worst, 1.0),
    ]
    print_table(
        ["Measure", "Measured", "At most", "Result"],
        (
            [what, f"{value:.2f}", f"{most:.2f}", verdict(value <= most)]
            for what, value, most in targets
        ),
    )


def shapes(options: argparse.Namespace) -> None:
    print("Other graphons: median RMSE and mean coverage.\n")
    rows = []
    for name, found in _on_graphs(_shape_errors, SHAPES, options).items():
        errors, covered = np.median(found, axis=0)[:4], np.mean(found, axis=0)[4:]
        ratio = f"{errors[1] / errors[0]:.2f}"
        measured = [*(f"{e:.4f}" for e in errors), ratio, *(f"{c:.0%}" for c in covered)]
        rows.append([name, SHAPES[name][0], *measured])
    header = ["Graphon", "n", "Paper", "Stacking", "USVT", "Sort and smooth", "Stacking / paper"]
    print_table([*header, "Paper covers", "Stacking covers"], rows)


def blocks(options: argparse.Namespace) -> None:
    print(f"Held-out log loss on block models with equal degrees, n = {BLOCK_NODES}.\n")
    rows = []
    for name, found in _on_graphs(_block_losses, BLOCK_MODELS, options, 4).items():
        losses = np.array(found)  # graph, method, fold
        means = losses.mean(axis=(0, 2))
        for method, label in ((1, "bma, same fits"), (2, "bma, the paper's method")):
            differences = (losses[:, 0] - losses[:, method]).mean(axis=1)
            excess = differences.mean()
            noise = stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences)
            measured = [f"{means[0]:.5f}", f"{means[method]:.5f}", f"{excess:+.5f} ± {noise:.5f}"]
            rows.append([name, label, *measured, verdict(excess <= noise)])
    header = ["Model", "Against", "Stacking", "bma", "Paired difference (95%)", "No worse"]
    print_table(header, rows)


def simulate(options: argparse.Namespace) -> None:
    print("Sampling about a million edges on 100,000 nodes.\n")
    cases = {
        name: (name, {"rho": 2e-4})
        for name in ("product", "scale-free", "community", "small-world")
    }
    cases["blocks"] = ("blocks", {"connectivity": [[3e-4, 1e-4], [1e-4, 3e-4]]})
    cases["a Python function"] = (lambda u, v: 2e-4 * (1 + np.sin(6 * (u + v))), {})
    rows = []
    for name, (graphon, parameters) in cases.items():
        work = functools.partial(wgraph.simulate, graphon, 100_000, **parameters)
        rows.append((name, median_seconds(work, 1 if options.quick else 3)))
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--nodes", 100_000, "--rho", 2e-4, "--output", Path(folder, "product.mtx")]
        finished = run_process([*WGRAPH, "simulate", "product", *flags])
        rows.append(("the whole command, with its file", finished.seconds))
    print_table(
        ["Graphon", "Seconds", "At most", "Result"],
        ([name, f"{seconds:.2f}", 5, verdict(seconds <= 5)] for name, seconds in rows),
    )


def _design(options: argparse.Namespace, times: int = 1) -> dict[str, Any]:
    replicates = options.replicates * times
    return {"replicates": replicates, "seed": options.seed, "jobs": options.jobs, "motifs": "edge"}


def _cells(options: argparse.Namespace, lam: list[int], times: int) -> pd.DataFrame:
    design = {"nodes": 100 if options.quick else None, "lam": lam, **_design(options, times)}
    old, new = (wgraph.study(**design, **method).summary for method in (PAPER, STACKING))
    cells = old[["nodes", "rho", "lam", "graphs"]].assign(
        paper=old["rmse"],
        stacking=new["rmse"],
        paper_covers=old["coverage"],
        stacking_covers=new["coverage"],
    )
    for name, estimator in (("usvt", usvt), ("smooth", sort_and_smooth)):
        cells[name] = [_baseline(estimator, cell, options.seed) for cell in cells.itertuples()]
    return cells


def _step_rmse(steps: np.ndarray, truth: Any) -> float:
    u = midpoints(RMSE_POINTS)
    at = (u * len(steps)).astype(int)
    return float(np.sqrt(np.mean((steps[np.ix_(at, at)] - truth(u[:, None], u)) ** 2)))


def _baseline(estimator: Callable[..., Any], cell: Any, seed: int) -> float:
    graphs = (StudyGraph(cell.nodes, cell.rho, cell.lam, r + 1) for r in range(cell.graphs))
    truth = Product(cell.rho, cell.lam)
    return statistics.median(_step_rmse(estimator(g.sample(seed)), truth) for g in graphs)


def _on_graphs(
    work: Callable[[tuple[str, int], int], Any],
    names: Any,
    options: argparse.Namespace,
    times: int = 1,
) -> dict[str, list[Any]]:
    """`work` on `times` as many graphs of each name as a study cell has, and at least two."""
    replicates = range(max(options.replicates * times, 2))
    items = [(name, derive_seed(options.seed, name, r)) for name in names for r in replicates]
    found: dict[str, list[Any]] = {name: [] for name in names}
    with open_executor(options.jobs) as executor:
        for (name, _), result in executor.map(work, items):
            if isinstance(result, Failure):
                raise result.error
            found[name].append(result)
    return found


def _shape_errors(item: tuple[str, int], threads: int) -> list[float]:
    (nodes, graphon, parameters), seed = SHAPES[item[0]], item[1]
    network = wgraph.simulate(graphon, nodes, seed=seed, **parameters)
    truth = make_graphon(graphon, parameters)
    estimates = [
        wgraph.analyze(
            network, q_max=10, seed=seed, estimators=(), jobs=threads, **method
        ).graphon()
        for method in (PAPER, STACKING)
    ]
    return [
        *(rmse(estimate, truth) for estimate in estimates),
        *(_step_rmse(estimator(network), truth) for estimator in (usvt, sort_and_smooth)),
        *(coverage(estimate, truth) for estimate in estimates),
    ]


def _block_losses(item: tuple[str, int], threads: int) -> list[Any]:
    """Each fold's log loss: for stacking, for bma on the same fits, and for the paper's method."""
    name, seed = item
    network = wgraph.simulate("community", BLOCK_NODES, seed=seed, **BLOCK_MODELS[name])
    losses = []
    for method in ({**STACKING, "weightings": ["stacking", "bma"]}, PAPER):
        plan = make_plan(q_max=8, seed=seed, **method)
        folds = [score_fold(network, plan, FOLDS, index, threads) for index in range(FOLDS)]
        losses += [score.fold_log_losses for score in combine_folds(folds)]
    return losses


def main() -> None:
    parts = {part.__name__: part for part in (paper, stacking, shapes, blocks, simulate)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--quick", action="store_true", help="too few graphs to judge by")
    parser.add_argument("--replicates", type=int, help="graphs a cell (default 8)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}: use {', '.join(parts)}")
    options.replicates = options.replicates or (1 if options.quick else 8)
    print_machine()
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
