"""A simulation study in the terminal, and as CSV."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TextIO

from wgraph.report.output.spreadsheet import write_csv
from wgraph.report.output.terminal import number, say, table

if TYPE_CHECKING:
    from wgraph.evaluation.study import Study

_PAPERS_MOTIFS = ("triangle", "cycle4")
_LEAST_SHOWN = 0.05


def print_study(study: Study) -> None:
    """A line for each cell and weighting, and then the findings."""
    found, motifs = study.to_dict(), study.settings.motifs
    shown = [motif for motif in motifs if motif in _PAPERS_MOTIFS] or motifs[:2]
    divergences, weights = defaultdict(list), defaultdict(list)
    for row in found["results"]:
        divergences[_key(row)].append(row["kl"])
    for row in found["q_posterior"]:
        weights[_key(row)].append((row["q"], row["weight"]))

    header = ["nodes", "rho", "lam", "weighting", "RMSE", "coverage"]
    header += [*(f"KL {motif}" for motif in shown), "seconds", "weight on Q"]
    rows = [
        [
            number(row["nodes"]),
            number(row["rho"]),
            f"{row['lam']:g}",
            row["weighting"],
            f"{row['rmse']:#.3g}",
            f"{row['coverage']:.0%}",
            *(f"{statistics.median(kl[m] for kl in divergences[_key(row)]):.1e}" for m in shown),
            f"{row['seconds']:.2f}",
            " ".join(f"{q}:{w:.0%}" for q, w in weights[_key(row)] if w >= _LEAST_SHOWN),
        ]
        for row in found["summary"]
    ]
    say(*table(header, rows, left=(3, len(header) - 1)), "")
    say("RMSE, KL and seconds are medians over a cell's graphs; the rest are means.", "")
    say(*found["findings"])


def write_study_csv(study: Study, stream: TextIO) -> None:
    """A row for each graph and weighting, with a column for each motif's KL divergence."""
    rows = study.to_dict()["results"]
    names = [name for name in rows[0] if name != "kl"]
    write_csv(
        stream,
        [*names, *(f"kl_{motif}" for motif in study.settings.motifs)],
        ([*(row[name] for name in names), *row["kl"].values()] for row in rows),
    )


def _key(row: Mapping[str, Any]) -> tuple[Any, ...]:
    return row["nodes"], row["rho"], row["lam"], row["weighting"]
