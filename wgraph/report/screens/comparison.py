"""A comparison of weightings, as terminal tables and as CSV."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TextIO

from wgraph.evaluation.comparison.summary import percent
from wgraph.report.output.spreadsheet import write_csv
from wgraph.report.output.terminal import number, printable, say, table
from wgraph.report.words.motif_tests import motif_title

if TYPE_CHECKING:
    from wgraph.evaluation.comparison import Comparison

Row = Mapping[str, Any]
_WIDTH = 100


def print_comparison(comparison: Comparison, summary_only: bool = False) -> None:
    """Any doubt about chains, then the networks. The conclusion is what stays on the screen."""
    found, baseline, doubts = comparison.to_dict(), comparison.baseline, comparison._doubts
    if doubts:
        warning = printable(f"Warning: {' '.join(doubts)}")
        say(*textwrap.wrap(warning, _WIDTH, break_on_hyphens=False), "")
    if not summary_only:
        say(*_network_table(found, comparison._names_fitters))
        legend = (
            f"Log loss is in nats per held-out dyad, over {comparison.folds} folds; lower is "
            f"better. Brackets hold standard errors. Change and distance are from {baseline}, "
            "which --baseline chooses. Models is how many fits share the weight, in effect. "
            "Largest z is each weighting's z on the motif that the baseline explains worst."
        )
        say(*textwrap.wrap(printable(legend), _WIDTH), "")
    say(*_summary_table(found["summary"]), "")
    for sentence in found["findings"][len(doubts) :]:
        say(*textwrap.wrap(printable(sentence), _WIDTH, break_on_hyphens=False))


def write_comparison_csv(stream: TextIO, comparison: Comparison, summary_only: bool) -> None:
    """The summary, or a row per network and weighting with a column for each motif's z."""
    found = comparison.to_dict()
    rows = found["summary" if summary_only else "networks"]
    if not summary_only:
        row_of = {(row["network"], row["weighting"]): row for row in rows}
        for motif in found["motifs"]:
            column = f"z {motif['estimator']} {motif['motif']}"
            row_of[motif["network"], motif["weighting"]][column] = motif["z"]
    header = list(dict.fromkeys(column for row in rows for column in row))
    write_csv(stream, header, ([row.get(column) for column in header] for row in rows))


def _network_table(found: Mapping[str, Any], with_fitters: bool) -> list[str]:
    z_cells = _z_cells(found["motifs"], found["baseline"])
    header = ["network", "weighting", "Q", "models", "log loss", "change", "AUC", "distance"]
    rows, has_counts = [], any(row["count_log_loss"] is not None for row in found["networks"])
    header += ["count loss"] * has_counts
    for row in found["networks"]:
        is_baseline = row["weighting"] == found["baseline"]
        error, base = row["loss_difference_se"], row["log_loss"] - row["loss_difference"]
        change = percent(row["relative_difference"])
        rows.append(
            [
                row["network"],
                row["weighting"] + f" ({row['fitters']})" * with_fitters,
                str(row["best_q"] or "-"),
                f"{row['effective_models']:.1f}",
                f"{row['log_loss']:#.4g} ({_written(row['log_loss_se'], '#.2g')})",
                "" if is_baseline else change + ("" if error is None else f" ({error / base:.2%})"),
                "-" if row["auc"] is None else f"{row['auc']:.3f} ({_written(row['auc_se'])})",
                "" if is_baseline else number(row["graphon_distance"], 2),
                *[_written(row["count_log_loss"], "#.4g")] * has_counts,
                z_cells.get((row["network"], row["weighting"]), "-"),
            ]
        )
    return table([*header, "largest z"], rows, left=(0, 1, len(header)))


def _z_cells(motifs: Iterable[Row], baseline: str) -> dict[tuple[str, str], str]:
    """For each network, every weighting's z on the motif that the baseline explains worst."""
    cells = {}
    for network, group in itertools.groupby(motifs, key=lambda row: row["network"]):
        rows = [row for row in group if row["z"] is not None]
        own = [row for row in rows if row["weighting"] == baseline]
        worst = max(own, key=lambda row: abs(row["z"]), default=None)
        for row in rows:
            if worst and (row["motif"], row["estimator"]) == (worst["motif"], worst["estimator"]):
                cells[network, row["weighting"]] = f"{row['z']:+z.1f} {motif_title(row['motif'])}"
    return cells


def _summary_table(summary: Iterable[Row]) -> list[str]:
    header = ["weighting", "wins", "mean rank", "change in log loss", "95% interval", "verdict"]
    rows = []
    for row in summary:
        change = [percent(row["difference"]), f"{percent(row['low'])} to {percent(row['high'])}"]
        rows.append(
            [
                row["weighting"],
                f"{row['wins']:.1f}",
                f"{row['mean_rank']:.2f}",
                *(["", ""] if row["verdict"] == "baseline" else change),
                row["verdict"],
            ]
        )
    return table(header, rows, left=(0, 5))


def _written(value: float | None, style: str = ".3f") -> str:
    return "-" if value is None else format(value, style)
