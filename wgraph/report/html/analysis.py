"""The report of one analysis."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, TypeVar

import numpy as np

from wgraph.core.motifs.significance import LEVEL
from wgraph.report.html.blocks import describe_blocks
from wgraph.report.html.explorer import GRID_SIZE, explorer_data
from wgraph.report.html.rendering import python_call, render
from wgraph.report.plots import plot_adjacency, plot_blocks, plot_bound, plot_graphon, plot_motifs
from wgraph.report.plots.margins import part_colours
from wgraph.report.plots.saving import embedded_picture
from wgraph.report.screens.motif_summary import shows_induced
from wgraph.report.screens.summary import mixing, swept_fits
from wgraph.report.words.findings import doubts, findings
from wgraph.report.words.make_up import MakeUp, associations_under
from wgraph.report.words.methods import credits, search_facts
from wgraph.report.words.motif_tests import ladder, ladder_rows, motif_tests
from wgraph.report.words.terms import legend, terms_of
from wgraph.results import Analysis

_SHOWN_FITS = 5
_SHOWN_ATTRIBUTES = 3
_SHOWN_WEIGHT = 0.005

T = TypeVar("T")


def analysis_page(analysis: Analysis, command: str | None) -> str:
    labels, sampling = list(analysis.fit_weights), analysis.sampling
    default = analysis.weighting()
    if not labels:
        analysis.best_fit()  # says that a report needs blocks
    shown = labels.index(default) if default in labels else 0
    fits = [analysis.best_fit(label) for label in labels]
    graphons = [analysis.graphon(label) for label in labels]
    blocks = [describe_blocks(analysis.network, fit) for fit in fits]
    partitions = _shared(
        [id(fit) for fit in fits],
        lambda index: {"blocks": blocks[index], **_partition(analysis, labels[index])},
    )
    explorer, swept = explorer_data(graphons, fits, blocks, shown), swept_fits(analysis)
    terms = terms_of(analysis.network, sampling)
    return render(
        "analysis.html",
        analysis=analysis,
        network=analysis.network,
        shown=shown,
        swept=swept,
        weightings=[_under(analysis, label) for label in labels],
        partitions=partitions,
        explorer=explorer,
        still=embedded_picture(partial(plot_graphon, graphons[shown], size=GRID_SIZE)),
        summaries={(plugin.kind, plugin.label): plugin.summary for plugin in analysis.plugins},
        terms=terms,
        terms_legend=legend(terms),
        search=search_facts([analysis.settings], bool(swept), bool(sampling)),
        credits=credits([analysis.settings]),
        command=command,
        call=python_call("analyze", "network", asdict(analysis.settings) | _covariates(analysis)),
    )


def _shared(keys: Sequence[Hashable], make: Callable[[int], T]) -> list[tuple[list[int], T]]:
    """One value for each distinct key, with the numbers of the weightings that have that key."""
    groups = [[i for i, key in enumerate(keys) if key == own] for own in dict.fromkeys(keys)]
    return [(group, make(group[0])) for group in groups]


def _covariates(analysis: Analysis) -> dict[str, list[str]]:
    names = [each.spelling for each in analysis.network.covariates if each.kind != "dyad"]
    return {"covariates": list(dict.fromkeys(names))} if names else {}


def _partition(analysis: Analysis, weighting: str) -> dict[str, Any]:
    """Whatever the page shows of the blocks of this weighting's heaviest fit."""

    def picture(plot: Callable[..., Any], **options: Any) -> str:
        return embedded_picture(partial(plot, analysis, weighting=weighting, **options))

    fit, rows = analysis.best_fit(weighting), associations_under(analysis, weighting)
    shown = [
        row for row in rows[:_SHOWN_ATTRIBUTES] if row is rows[0] or (row.p_value or 0) < LEVEL
    ]
    make_ups = [MakeUp.of(analysis.network, row.attribute, fit) for row in shown]
    return {
        "fit": fit,
        "picture": picture(plot_adjacency),
        "network": picture(plot_blocks),
        "associations": rows,
        "make_ups": [
            (each, part_colours(each), picture(plot_graphon, attribute=each.name, size=100))
            for each in make_ups
        ],
    }


def _under(analysis: Analysis, weighting: str) -> dict[str, Any]:
    """Whatever the page shows of one weighting alone."""
    weights = analysis.fit_weights[weighting]
    order = np.argsort(-weights, kind="stable")[:_SHOWN_FITS]
    tests, sampling = motif_tests(analysis, weighting), analysis._sampling_under(weighting)
    return {
        "label": weighting,
        "doubts": doubts(analysis, weighting),
        "findings": findings(analysis, weighting),
        "fit": analysis.best_fit(weighting),
        "heaviest": [(analysis.fits[i], weights[i]) for i in order if weights[i] >= _SHOWN_WEIGHT],
        "sampling": sampling,
        "mixing": sampling and mixing(sampling),
        "tests": tests,
        "induced": tests and shows_induced(analysis.network, tests[0]),
        "rungs": ladder(tests),
        "ladder": ladder_rows(ladder(tests)),
        "located": tests and [row for row in tests[0].surprising if row.excess],
        "bound_picture": embedded_picture(partial(plot_bound, analysis, weighting=weighting)),
        "motif_picture": tests
        and embedded_picture(partial(plot_motifs, analysis, weighting=weighting)),
    }
