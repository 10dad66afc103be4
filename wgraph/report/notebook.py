"""What results look like in Jupyter: findings, a picture or two, and the main table."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, cast

from wgraph.core.runtime.display import Displayed
from wgraph.report.html.rendering import fixed, render
from wgraph.report.plots import (
    plot_bound,
    plot_comparison,
    plot_contrast,
    plot_graphon,
    plot_positions,
    plot_study,
)
from wgraph.report.plots.saving import embedded_picture
from wgraph.report.screens.motif_summary import adjusted_p, marks
from wgraph.report.words.findings import doubts, findings, other_warnings
from wgraph.report.words.motif_tests import ladder, motif_tests
from wgraph.report.words.wording import described
from wgraph.results import Analysis

if TYPE_CHECKING:
    from wgraph.evaluation.comparison import Comparison
    from wgraph.evaluation.contrast import Contrast
    from wgraph.evaluation.study import Study

_MOST_ROWS = 24


def to_html(result: Displayed) -> str:
    if isinstance(result, Analysis):
        return _analysis_html(result)
    from wgraph.evaluation.comparison import Comparison
    from wgraph.evaluation.contrast import Contrast

    if isinstance(result, Comparison):
        return _comparison_html(result)
    if isinstance(result, Contrast):
        pictures = {"A map of the networks": embedded_picture(partial(plot_contrast, result))}
        tables = ".groups, .pairs, .distances and .profiles"
        groups = result.groups.dropna(axis=1, how="all")
        return _summarised(result, groups, "Networks contrasted", pictures, tables)
    return _study_html(cast("Study", result))


def _analysis_html(analysis: Analysis) -> str:
    network, tests = analysis.network, motif_tests(analysis)
    rungs = ladder(tests)
    tests = rungs or [test for test in tests if test.is_induced == tests[0].is_induced]
    header = ["induced motif" if tests and tests[0].is_induced else "motif", "observed"]
    for test in tests:
        header += [f"expected ({test.rung if rungs else test.label})", "z", "adj.p"]
    rows: list[list[Any]] = []
    for results in zip(*((*test.results, *test.indices) for test in tests), strict=False):
        rows.append([tests[0].title(results[0]), results[0].observed])
        for test, result in zip(tests, results, strict=True):
            rows[-1] += [result.expected, fixed(result.z, 1), adjusted_p(test, result)]
    plots: dict[str, Any] = {"The map": plot_positions} if analysis._maps else {}
    if analysis.weighting() in analysis.fit_weights:
        plots |= {"The graphon": plot_graphon, "The weight on each Q": plot_bound}
    return render(
        "notebook.html",
        title=f"{network.name}: {described(network)}",
        findings=[*doubts(analysis), *findings(analysis)],
        warnings=other_warnings(analysis),
        pictures={
            title: embedded_picture(partial(plot, analysis)) for title, plot in plots.items()
        },
        header=header,
        rows=rows,
        footnote=f"Weighting: {analysis.weighting()}. {' '.join(marks(tests))} "
        "More is in .motifs, .weights, .blocks() and .graphon().",
    )


def _comparison_html(comparison: Comparison) -> str:
    return _summarised(
        comparison,
        comparison.summary,
        "Weightings compared",
        {"Held-out log loss by weighting": embedded_picture(partial(plot_comparison, comparison))},
        ".summary, .networks and .motifs",
    )


def _study_html(study: Study) -> str:
    pictures = {
        description: embedded_picture(partial(plot_study, study, kind=kind))
        for kind, description in (("rmse", "RMSE of the graphon"), ("q", "The posterior of Q"))
    }
    return _summarised(
        study,
        study.summary,
        "Simulation study",
        pictures,
        ".summary, .results, .q_posterior and .kl",
    )


def _summarised(
    result: Comparison | Contrast | Study, summary: Any, title: str, pictures: Any, tables: str
) -> str:
    cut = f"The first {_MOST_ROWS} of {len(summary)} rows. " if len(summary) > _MOST_ROWS else ""
    return render(
        "notebook.html",
        title=title,
        findings=result.findings,
        warnings=(),
        pictures=pictures,
        header=list(summary.columns),
        rows=list(summary.head(_MOST_ROWS).itertuples(index=False)),
        footnote=f"{cut}The tables are {tables}.",
    )
