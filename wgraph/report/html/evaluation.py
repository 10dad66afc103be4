"""The reports of a comparison and of a simulation study."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from wgraph.core.runtime.defaults import SAMPLED_WEIGHTING
from wgraph.report.html.rendering import python_call, render
from wgraph.report.plots import plot_comparison, plot_study
from wgraph.report.plots.comparison import MOST_ROWS
from wgraph.report.plots.saving import embedded_picture
from wgraph.report.words.methods import credits, search_facts

if TYPE_CHECKING:
    from wgraph.evaluation.comparison import Comparison
    from wgraph.evaluation.study import Study

_MOST_NETWORKS = 200  # in the table
_METRICS = ("log_loss", "auc", "best_q", "graphon_distance")
_PAPERS_MOTIFS = ("triangle", "cycle4")


def comparison_page(comparison: Comparison, command: str | None) -> str:
    found = comparison.to_dict()
    networks: dict[str, list[dict]] = {}
    for row in found["networks"]:
        networks.setdefault(row["network"], []).append(row)
    largest_z: dict[tuple[str, str], dict] = {}
    for row in sorted(
        (r for r in found["motifs"] if r["z"] is not None), key=lambda r: abs(r["z"])
    ):
        largest_z[row["network"], row["weighting"]] = row
    converged = {row["converged"] for row in found["networks"]}
    # Stored runs with different settings keep their own when the comparison leaves them out.
    shared = asdict(comparison.settings[0]) if len(comparison.settings) == 1 else {}
    arguments = shared | {
        "weightings": [row["weighting"] for row in found["summary"]],
        "baseline": comparison.baseline,
        "folds": comparison.folds,
    }
    return render(
        "comparison.html",
        comparison=comparison,
        summary=found["summary"],
        n_networks=len(networks),
        by_network=len(networks) <= MOST_ROWS,
        networks=list(networks.values())[:_MOST_NETWORKS],
        largest_z=largest_z,
        pictures={
            metric: embedded_picture(partial(plot_comparison, comparison, metric=metric))
            for metric in _METRICS
        },
        search=search_facts(comparison.settings, None in converged, converged != {None}),
        credits=credits(comparison.settings),
        command=command,
        call=python_call("compare", "networks", arguments),
    )


def study_page(study: Study, command: str | None) -> str:
    settings, summary = study.settings, study.to_dict()["summary"]
    densities = sorted({row["rho"] for row in summary})
    motifs = [name for name in settings.motifs if name in _PAPERS_MOTIFS] or settings.motifs[:2]
    is_sampled = {name == SAMPLED_WEIGHTING for name in settings.weightings}

    def pictures(kind: str, choices: list[dict[str, Any]]) -> list[str]:
        return [
            embedded_picture(partial(plot_study, study, kind=kind, rho=rho, **choice))
            for rho in densities
            for choice in choices
        ]

    return render(
        "study.html",
        study=study,
        summary=summary,
        rmse_pictures=pictures("rmse", [{}]),
        q_pictures=pictures("q", [{"weighting": name} for name in settings.weightings]),
        kl_pictures=pictures("kl", [{"motif": name} for name in motifs]),
        search=search_facts([settings], False in is_sampled, True in is_sampled),
        credits=credits([settings]),
        command=command,
        call=python_call("study", None, asdict(settings)),
    )
