"""One analysis on one screen."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from wgraph.report.findings import LEVEL, findings, is_unexplained, results_by_estimator
from wgraph.report.terminal import network_size, number, printable, say, table

if TYPE_CHECKING:
    from wgraph.core.motifs.result import MotifResult
    from wgraph.results import Analysis

_SHOWN_FITS = 3
_SHOWN_WEIGHT = 0.005
_ESTIMATORS_PER_TABLE = 2


def print_summary(analysis: Analysis, run: int | None = None, weighting: str | None = None) -> None:
    say(*summary_lines(analysis, run, weighting))


def summary_lines(
    analysis: Analysis, run: int | None = None, weighting: str | None = None
) -> list[str]:
    """Findings first, then the numbers behind them."""
    network, label = analysis.network, analysis.weighting(weighting)
    title = f"{network.name}: {network_size(network.n_nodes, network.n_edges)}"
    if network.n_unobserved:
        title += f", {network.n_unobserved:,} unobserved dyads"
    lines = [title if run is None else f"Run {run}, {title}"]
    lines += _wrapped(" ".join(findings(analysis, label)))
    for warning in analysis.warnings:
        lines += _wrapped(f"Warning: {warning}")

    lines += ["", f"Weights on the number of blocks, Q = 1 to {max(f.q for f in analysis.fits)}:"]
    for name in analysis.fit_weights:
        lines += _wrapped(f"  {name}: {_heaviest_fits(analysis, name)}", indent=4)

    grouped = results_by_estimator(analysis, label)
    estimators = list(grouped)
    for start in range(0, len(estimators), _ESTIMATORS_PER_TABLE):
        shown = estimators[start : start + _ESTIMATORS_PER_TABLE]
        lines += ["", *_motif_table({name: grouped[name] for name in shown}, label)]
    if any(is_unexplained(result) for results in grouped.values() for result in results):
        lines.append(f"* Surprising at the {LEVEL:.0%} level, allowing for the number of motifs.")
    for record in analysis.plugins:
        if record.kind == "estimator" and record.label in grouped and record.summary:
            lines += _wrapped(f"{record.label}: {record.summary}", indent=2)
    return lines


def _wrapped(text: str, indent: int = 0) -> list[str]:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 40), 100)
    return textwrap.wrap(
        printable(text),
        width,
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _heaviest_fits(analysis: Analysis, weighting: str) -> str:
    weights, parts = analysis.fit_weights[weighting], list[str]()
    order = np.argsort(-weights, kind="stable")
    shown = [order[0], *(i for i in order[1:_SHOWN_FITS] if weights[i] >= _SHOWN_WEIGHT)]
    for index in shown:
        fit = analysis.fits[index]
        details = [fit.fitter] if len(analysis.settings.fitters) > 1 else []
        details += [] if parts else [f"bound {fit.elbo:,.1f}"]
        part = f"{weights[index]:.2f} on Q = {fit.q}"
        parts.append(f"{part} ({', '.join(details)})" if details else part)
    rest = 1 - weights[shown].sum()
    return ", ".join(parts + ([f"{rest:.2f} on others"] if rest >= _SHOWN_WEIGHT else []))


def _motif_table(grouped: Mapping[str, Sequence[MotifResult]], weighting: str) -> list[str]:
    """Estimators side by side, each named above its three columns."""
    header = ["motif", "observed", *["expected", "sd", "z "] * len(grouped)]
    rows = [
        [same[0].motif, number(same[0].observed), *(c for result in same for c in _cells(result))]
        for same in zip(*grouped.values(), strict=True)
    ]
    heading, rule, *body = table(header, rows)
    starts = [0, *(i for i in range(1, len(rule)) if rule[i - 1 : i + 1] == " -")]
    above = f"Under {printable(weighting)}"
    for start, estimator in zip(starts[2::3], grouped, strict=True):
        above = f"{above}  ".ljust(start) + printable(estimator)
    return [above, heading, *body]


def _cells(result: MotifResult) -> list[str]:
    z = "-" if result.z is None else f"{result.z:z.1f}"
    mark = "*" if is_unexplained(result) else " "
    return [number(result.expected), number(result.sd), z + mark]
