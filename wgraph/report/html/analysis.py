"""The report of one analysis."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from wgraph.core.motifs.significance import LEVEL
from wgraph.report.html.blocks import describe_blocks
from wgraph.report.html.explorer import GRID_SIZE, explorer_data
from wgraph.report.html.rendering import python_call, render
from wgraph.report.plots import (
    plot_adjacency,
    plot_blocks,
    plot_bound,
    plot_graphon,
    plot_motifs,
    plot_positions,
)
from wgraph.report.plots.margins import part_colours
from wgraph.report.plots.saving import embedded_picture
from wgraph.report.screens.motif_summary import shows_induced
from wgraph.report.screens.summary import mixing, swept_fits
from wgraph.report.words.families import families_under, span
from wgraph.report.words.findings import doubts, findings, other_warnings
from wgraph.report.words.make_up import MakeUp, associations_under
from wgraph.report.words.methods import credits, search_facts
from wgraph.report.words.motif_tests import ladder, ladder_rows, motif_tests, names_of
from wgraph.report.words.terms import all_terms, legend
from wgraph.results import Analysis

_SHOWN_FITS = 5
_SHOWN_ATTRIBUTES, _MOST_COLOURS = 3, 12
_SHOWN_WEIGHT = 0.005

T = TypeVar("T")


def analysis_page(analysis: Analysis, command: str | None) -> str:
    labels, sampling = list(analysis.fit_weights), analysis.sampling
    default, has_blocks = analysis.weighting(), bool(labels)
    shown = labels.index(default) if default in labels else 0
    fits = [analysis.best_fit(label) for label in labels]
    graphons = [analysis.graphon(label) for label in labels]
    blocks = [describe_blocks(analysis.network, fit) for fit in fits]
    partitions = _shared(
        [id(fit) for fit in fits],
        lambda index: {"blocks": blocks[index], **_partition(analysis, labels[index])},
    )
    explorer = has_blocks and explorer_data(graphons, fits, blocks, shown)
    terms, swept, labels = all_terms(analysis), swept_fits(analysis), labels or [default]
    used = replace(analysis.settings, fitters=tuple(x.label for x in analysis.plugins))
    return render(
        "analysis.html",
        analysis=analysis,
        network=analysis.network,
        shown=shown,
        swept=swept,
        weightings=[_under(analysis, label) for label in labels],
        partitions=partitions,
        explorer=explorer,
        still=has_blocks
        and embedded_picture(partial(plot_graphon, graphons[shown], size=GRID_SIZE)),
        maps=_maps(analysis, labels[shown]),
        chains={fitter: mixing(each) for fitter, each in analysis._samplings.items()},
        summaries={(plugin.kind, plugin.label): plugin.summary for plugin in analysis.plugins},
        terms=terms,
        terms_legend=legend(terms),
        search=search_facts([analysis.settings], bool(swept), bool(sampling and has_blocks)),
        credits=credits([used]),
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


def _maps(analysis: Analysis, weighting: str) -> dict[str | None, str]:
    """Pictures by the attribute that colours them. Without blocks to do so, any attribute will."""
    if not analysis._maps:
        return {}
    if weighting in analysis.fit_weights:
        rows = associations_under(analysis, weighting)[:1]
        names = [None, *(row.attribute for row in rows if (row.p_value or 0) < LEVEL)]
    else:
        telling = (
            x for x in analysis.network.node_attributes if 1 < len(x.levels or ()) <= _MOST_COLOURS
        )
        names = [next((each.name for each in telling), None)]
    draw = partial(plot_positions, analysis, weighting=weighting)
    return {name: embedded_picture(partial(draw, attribute=name)) for name in names}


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
    of_blocks = {}
    if weighting in analysis.fit_weights:
        weights = analysis._block_weights(weighting)
        order = np.argsort(-weights, kind="stable")[:_SHOWN_FITS]
        heaviest = [(analysis.fits[i], weights[i]) for i in order if weights[i] >= _SHOWN_WEIGHT]
        picture = embedded_picture(partial(plot_bound, analysis, weighting=weighting))
        of_blocks = {"heaviest": heaviest, "bound_picture": picture}
    tests, sampling = motif_tests(analysis, weighting), analysis._sampling_under(weighting)
    return {
        "label": weighting,
        "doubts": doubts(analysis, weighting),
        "findings": findings(analysis, weighting),
        "warnings": other_warnings(analysis, weighting),
        "families": [(row, span(row)) for row in families_under(analysis, weighting)],
        "fit": analysis._shown_fit(weighting),
        **of_blocks,
        "sampling": sampling,
        "mixing": sampling and mixing(sampling),
        "tests": tests,
        "names": names_of(tests),
        "induced": tests and shows_induced(analysis.network, tests[0]),
        "rungs": ladder(tests),
        "ladder": ladder_rows(ladder(tests)),
        "located": tests and [row for row in tests[0].surprising if row.excess],
        "motif_picture": tests
        and embedded_picture(partial(plot_motifs, analysis, weighting=weighting)),
    }
