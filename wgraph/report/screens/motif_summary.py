"""The motif tables of the terminal's summary."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from wgraph.core.motifs.result import IndexResult, MotifResult
from wgraph.core.motifs.significance import NO_ROOM, cautious_p
from wgraph.core.networks.network import Network
from wgraph.core.runtime.defaults import DEFAULT_ESTIMATORS, TRUSTED_ESTIMATORS
from wgraph.core.runtime.phrases import listed
from wgraph.report.output.terminal import line_width, number, printable, table, wrapped
from wgraph.report.words.motif_findings import ratio_text
from wgraph.report.words.motif_tests import (
    MARKS,
    MotifTest,
    ladder,
    ladder_rows,
    motif_tests,
    names_of,
)
from wgraph.results import Analysis

Columns = dict[str, Callable[[MotifResult], str]]
_LESSER = {*DEFAULT_ESTIMATORS, *TRUSTED_ESTIMATORS}


def motif_lines(analysis: Analysis, weighting: str, run: int | None = None) -> Iterator[str]:
    """The ladder, then the tests from the best, as many side by side as fit, and then a legend.

    Given the number of a stored run, the lesser tests that come with every ladder are only named.
    """
    tests = motif_tests(analysis, weighting)
    rungs, names = ladder(tests), names_of(tests)
    under = f"Under {printable(weighting)}" * (len(analysis.settings.weightings) > 1)
    lesser = [test.label for test in tests[1:] if test.label in _LESSER]
    lesser *= bool(run and rungs and TRUSTED_ESTIMATORS[0] in lesser)
    tests = [test for test in tests if test.label not in lesser]
    induced = bool(tests) and shows_induced(analysis.network, tests[0])
    if rungs:
        yield from ("", *_ladder_table(rungs, under))
    waiting = [test for test in tests if test is tests[0] or not any(test is x for x in rungs)]
    while waiting:
        alike = itertools.takewhile(lambda x: x.is_induced == waiting[0].is_induced, waiting)
        tables = [
            _table(waiting[:size], names, under, induced and waiting[0] is tests[0])
            for size in range(1, len(list(alike)) + 1)
        ]
        size = max(sum(max(map(len, lines)) <= line_width() for lines in tables), 1)
        yield from ("", *tables[size - 1])
        del waiting[:size]
    yield from [""] * bool(rungs)
    for sentence in _legend(tests, names, analysis.network, induced):
        yield from wrapped(sentence, indent=2)
    if lesser:
        yield from wrapped(f"The run also has the tests {listed(lesser)}.", indent=2)
        yield f"  To print them: wgraph show {run} --all-tests"


def shows_induced(network: Network, test: MotifTest) -> bool:
    """Those who study directed and two-mode networks report induced counts."""
    is_plain = not network.directed and network.sides is None
    has_them = any(result.induced is not None for result in test.results)
    return not is_plain and has_them and not test.is_induced


def adjusted_p(test: MotifTest, result: MotifResult) -> str:
    """With its mark, or a space in place of one."""
    text = "fixed" if result.fixed else _bound(result, True) or _p_text(result.p_adjusted)
    return text + (test.mark(result) or " ")


def usual_range(result: MotifResult) -> str:
    """The central 95% of the count under the null, in whole numbers unless it is an index."""
    ends = result.expected_low, result.expected_high
    if ends[0] is None or ends[1] is None:
        return "-"
    is_index = isinstance(result, IndexResult)
    return "-".join(dict.fromkeys(number(x if is_index else round(x or 0)) for x in ends))


def marks(tests: Sequence[MotifTest]) -> Iterator[str]:
    """What the column of adjusted p-values holds."""
    yield "adj.p is the p-value, adjusted for the number of motifs."
    used = {test.mark(row) for test in tests for row in (*test.results, *test.indices)}
    yield from (f"{mark} {meaning}" for mark, meaning in MARKS.items() if mark in used)
    if any(result.fixed for test in tests for result in test.results):
        yield "A fixed count is the same in every redraw."


def _p_text(value: float | None) -> str:
    if value is None:
        return "-"
    return "<.001" if value < 0.001 else f"{value:.{3 if value < 0.095 else 2}f}"


def _bound(result: MotifResult, adjusted: bool) -> str:
    """An upper bound, in place of a small p-value whose error is not small beside it."""
    bound, error = cautious_p(result, adjusted), result.p_error or 0
    if bound is None or not (
        0.001 <= bound < 1 + (not adjusted) and error > (result.p_value or 0) / 2
    ):
        return ""
    return f"<{math.ceil(1000 * bound) / 1000:.3f}"


def _simulated_p(result: MotifResult) -> str:
    if result.p_value is None or not result.p_error or not 0.002 <= result.p_value < 1:
        return _bound(result, False) or _p_text(result.p_value)
    return _bound(result, False) or f"{result.p_value:.3f}+-{result.p_error:.3f}"


def _columns(test: MotifTest, induced: bool) -> Columns:
    columns: Columns = {
        "expected": lambda row: number(row.expected),
        "sd": lambda row: number(row.sd),
        "z": lambda row: "-" if row.z is None else f"{row.z:z.1f}",
    }
    if any(row.p_error is not None for row in test.results):
        columns["p+-error"] = _simulated_p
    columns["adj.p "] = lambda row: adjusted_p(test, row)
    if induced:
        columns["induced"] = lambda row: number(row.induced)
        if any(row.induced_expected is not None for row in test.results):
            columns["expected "] = lambda row: f"{number(row.induced_expected)} "
    return columns


def _table(
    tests: Sequence[MotifTest], names: dict[str, str], under: str, induced: bool
) -> list[str]:
    groups = {names[test.label]: _columns(test, induced and test is tests[0]) for test in tests}
    results = zip(*((*test.results, *test.indices) for test in tests), strict=False)
    return _side_by_side(tests[0], under, groups, list(results))


def _ladder_table(rungs: Sequence[MotifTest], under: str) -> list[str]:
    """With adjusted p-values if they fit, or their marks alone. The lower ranges go last."""

    def columns(rung: MotifTest, with_p: bool, with_range: bool) -> Columns:
        def ratio(row: MotifResult) -> str:
            text = "fixed" if row.fixed else "-" if row.ratio is None else ratio_text(row.ratio)
            return text + ("" if with_p else rung.mark(row) or " ")

        found: Columns = {"95% range": usual_range} if with_range else {}
        found[("ratio" + " " * (not with_p)).rjust(0 if with_range else len(rung.heading))] = ratio
        return found | ({"adj.p ": lambda row: adjusted_p(rung, row)} if with_p else {})

    for with_p, first in [(True, 0), *((False, k) for k in range(len(rungs)))]:
        groups = {x.heading: columns(x, with_p, k >= first) for k, x in enumerate(rungs)}
        lines = _side_by_side(rungs[0], under, groups, ladder_rows(rungs))
        if max(map(len, lines)) <= line_width():
            break
    return lines


def _side_by_side(
    first: MotifTest,
    under: str,
    groups: dict[str, Columns],
    results: Sequence[Sequence[MotifResult]],
) -> list[str]:
    """Each group of columns is named above them. A row of `results` has one for each group."""
    rows = [[first.title(own[0]), number(own[0].observed)] for own in results]
    for cells, own in zip(rows, results, strict=True):
        for columns, result in zip(groups.values(), own, strict=True):
            cells += [cell(result) for cell in columns.values()]
    header = ["induced motif" if first.is_induced else "motif", "observed"]
    heading, rule, *body = table([*header, *itertools.chain(*groups.values())], rows)
    starts = [0, *(i for i in range(1, len(rule)) if rule[i - 1 : i + 1] == " -")]
    above, place = under, 2
    for name, columns in groups.items():
        above = f"{above}  ".ljust(starts[place]) + printable(name)
        place += len(columns)
    return [above, heading, *body]


def _legend(
    tests: Sequence[MotifTest], names: dict[str, str], network: Network, induced: bool
) -> Iterator[str]:
    if any(test.tested for test in tests):
        yield " ".join(marks(tests))
    rungs = ladder(tests)
    if rungs:
        yield "Each null redraws the edges. A ratio is the observed count over the redraws' mean."
    if induced or any(test.is_induced for test in tests):
        yield "An induced copy has no further edge among its nodes. Other counts are of all copies."
    if tests and network.values is not None:
        yield "Motifs are those of the pairs whose count is not 0."
    for test in (*rungs, *(test for test in tests if not any(test is x for x in rungs))):
        is_rung = any(test is x for x in rungs)
        if test.summary:
            yield f"{test.rung if is_rung else names[test.label]}: {test.summary}"
        is_brief = test is not tests[0] and is_rung  # it shows no p-value
        for sentence, motifs in test.notes.items():
            if sentence == NO_ROOM or (is_brief and "p-value" in sentence):
                continue
            is_of_all = len(motifs) >= len(test.tested)
            yield f"  {sentence}" if is_of_all else f"  {listed(motifs)}: {sentence}"
