"""Observed against expected motif counts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnnotationBbox, DrawingArea
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from wgraph.core.motifs.indices import INDICES
from wgraph.core.motifs.result import MotifResult
from wgraph.core.runtime.errors import UsageError
from wgraph.report.plots import style
from wgraph.report.plots.glyphs import glyph
from wgraph.report.words.motif_tests import MotifTest, ladder, motif_tests, motif_title
from wgraph.results import Analysis

_BAND_SDS = 2
_LINEAR_UP_TO = 4.0
_GLYPH_POINTS = 19


def plot_motifs(
    analysis: Analysis,
    ax: style.Target = None,
    *,
    weighting: str | None = None,
    estimator: str | None = None,
) -> Axes:
    """Draw each motif's observed count as a multiple of the expected count.

    A band spans the central 95% of the count under that null. A marker is filled where the count
    is surprising: the Holm-adjusted p-value is below 0.05 by more than its error, and not through
    the prior. The z-score is on the right.

    Args:
        analysis: The result of `analyze`.
        ax: Where to draw. It needs about 0.2 inches of height per motif and estimator.
        weighting: Whose results to show. Default: as for `Analysis.weighting`.
        estimator: Show only this estimator. Default: the ladder of nulls if the run has one, and
            else all of them.
    """
    tests = motif_tests(analysis, weighting)
    every = [test.label for test in tests]
    if estimator is not None and estimator not in every:
        raise UsageError(f"no estimator is called {estimator!r}: this run has {', '.join(every)}")
    rungs = ladder(tests) if estimator is None else []
    every = [test.label for test in rungs] or every
    tests = rungs or [test for test in tests if estimator in (None, test.label)]
    estimators, names = (
        [test.label for test in tests],
        [_name(x, tests, bool(rungs)) for x in tests],
    )
    of_test = [(test, row) for test in tests for row in (*test.results, *test.indices)]
    surprising = {id(row) for test, row in of_test if test.is_surprising(row)}
    shown = {row.motif for _, row in of_test if not (rungs and row.fixed)}
    results = [row for _, row in of_test if row.motif in shown]
    motifs = list(dict.fromkeys(row.motif for row in results))
    is_induced = all(test.is_induced for test in tests)

    row_height = max(0.3, 0.17 * len(estimators))
    ax = style.axes_for(
        ax,
        (
            5.4 if is_induced or rungs else 4.8,
            1.0
            + 0.17 * len(estimators) * any(":" in x for x in names)
            + row_height * max(len(motifs), 3),
        ),
    )
    if not results:
        style.say_nothing_to_draw(ax, "This run tested no motifs.")
        return ax
    low, high = _ratio_axis(ax, results)
    step = 0.8 / len(estimators)
    for row in results:
        slot = estimators.index(row.estimator) - (len(estimators) - 1) / 2
        y = motifs.index(row.motif) + slot * step
        height, series = min(0.8 * step, 0.45), every.index(row.estimator)
        _draw_result(ax, row, id(row) in surprising, (y, height), series, (low, high))
    for y, motif in enumerate(motifs):
        if all(row.ratio is None for row in results if row.motif == motif):
            across = ax.get_yaxis_transform()
            ax.text(0.98, y, "no ratio", transform=across, ha="right", va="center", size="small")
    ax.axvline(1, color=style.GREY, linewidth=0.8, zorder=1.5)
    _beside(ax, "z", -0.5, va="bottom", style="italic")
    _motif_axis(ax, motifs, is_induced)
    ax.set_xlabel(f"Observed {'induced ' * is_induced}count / expected count")

    keys: list[Line2D | Patch] = [_key(every.index(name)) for name in estimators]
    keys += [
        Patch(color=style.GREY, alpha=0.25, linewidth=0),
        Line2D([], [], color=style.GREY, marker="o", markersize=5, linestyle=""),
    ]
    style.legend_above(ax, keys, [*names, "95% of the null", "filled: surprising"])
    return ax


def _name(test: MotifTest, tests: Sequence[MotifTest], is_ladder: bool) -> str:
    if is_ladder:
        return f"given {test.heading.replace('+', 'those and')}"
    is_odd = test.is_induced and not all(other.is_induced for other in tests)
    return f"{test.rung or 'blocks'}, induced" if is_odd else test.label


def _key(series: int) -> Line2D:
    colour, marker = style.colour(series), style.marker(series)
    return Line2D([], [], color=colour, marker=marker, markersize=5, mfc="white", linestyle="")


def _band(row: MotifResult) -> tuple[float, float]:
    """As multiples of the expected count. A run from before ranges were kept has its sd."""
    if not (row.sd and row.expected):
        return 1.0, 1.0
    if row.expected_low is None or row.expected_high is None:
        return max(1 - _BAND_SDS * row.sd / row.expected, 0), 1 + _BAND_SDS * row.sd / row.expected
    return row.expected_low / row.expected, row.expected_high / row.expected


def _ratio_axis(ax: Axes, results: Sequence[MotifResult]) -> tuple[float, float]:
    """Scale the axis to the markers, and to the bands so far as they do not dwarf the markers."""
    ratios = np.array([1.0, *(row.ratio for row in results if row.ratio is not None)])
    bands = np.clip([_band(row) for row in results], 0, 2)
    if ratios.max() > _LINEAR_UP_TO:
        low, high = min(ratios[ratios > 0].min(), 0.5), ratios.max()
        margin = (high / low) ** 0.06
        low, high = low / margin, high * margin
        ax.set_xscale("log")
        style.number_log_axis(ax.xaxis, low, high)
    else:
        low, high = min(ratios.min(), bands.min(), 0.99), max(ratios.max(), bands.max(), 1.01)
        low, high = low - 0.04 * (high - low), high + 0.04 * (high - low)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        ax.xaxis.set_major_formatter(FuncFormatter(style.tick_text))
    ax.set_xlim(low, high)
    return low, high


def _draw_result(
    ax: Axes,
    row: MotifResult,
    is_surprising: bool,
    band: tuple[float, float],
    series: int,
    limits: tuple[float, float],
) -> None:
    (y, height), (low, high) = band, limits
    colour = style.colour(series)
    start, end = np.clip(_band(row), low, high)
    if start < end:
        ax.barh(y, end - start, height, start, color=colour, alpha=0.25, linewidth=0)
    if row.ratio is not None:
        ax.plot(
            max(row.ratio, low),
            y,
            marker=style.marker(series) if row.ratio >= low else "<",  # zero, on a log scale
            color=colour,
            markerfacecolor=colour if is_surprising else "white",
            markersize=5,
            clip_on=False,
            zorder=3,
        )
    weight = "bold" if is_surprising else "normal"
    _beside(
        ax, "fixed" if row.fixed else _z_text(row.z), y, va="center", color=colour, weight=weight
    )


def _z_text(z: float | None) -> str:
    if z is None:
        return "–"
    if abs(z) >= 1e5:
        return style.tick_text(float(f"{z:.0e}"))
    return f"{z:z.{1 if abs(z) < 100 else 0}f}".replace("-", "−")


def _beside(ax: Axes, text: str, y: float, **looks: str) -> None:
    """Write in the column to the right of the Axes."""
    ax.annotate(
        text,
        (1, y),
        (34, 0),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        annotation_clip=False,
        ha="right",
        fontsize="small",
        **looks,  # type: ignore[arg-type]
    )


def _motif_axis(ax: Axes, motifs: Sequence[str], is_induced: bool) -> None:
    # A motif with no name is spelt as its edges, which the drawing says better.
    titles = [motif_title(motif, is_induced) for motif in motifs]
    names = ["" if "-" in title or ">" in title else title for title in titles]
    ax.set_yticks(range(len(motifs)), names)
    ax.set_ylim(len(motifs) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0, pad=_GLYPH_POINTS + 14)
    style.open_frame(ax)
    ax.spines["left"].set_visible(False)
    ink, radius = ax.xaxis.label.get_color(), _GLYPH_POINTS / 2
    for y, motif in enumerate(motifs):
        if y % 2 == 0:
            ax.axhspan(y - 0.5, y + 0.5, color=style.GREY, alpha=0.06, linewidth=0, zorder=0)
        if motif in INDICES:
            continue
        nodes, edges = glyph(motif)
        area = DrawingArea(_GLYPH_POINTS, _GLYPH_POINTS, radius, radius)
        strokes = [point for edge in edges for point in (*edge, (np.nan, np.nan))]
        area.add_artist(Line2D(*radius * np.transpose(strokes), color=ink, linewidth=0.8))
        area.add_artist(Line2D(*radius * np.transpose(nodes), color=ink, marker="o", ms=2.2, ls=""))
        ax.add_artist(
            AnnotationBbox(
                area,
                (0, y),
                (-radius - 6, 0),
                xycoords=("axes fraction", "data"),
                boxcoords="offset points",
                frameon=False,
                pad=0,
                annotation_clip=False,
            )
        )
