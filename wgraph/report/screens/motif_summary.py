"""The motif tables of the terminal's summary."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from wgraph.core.motifs.result import MotifResult
from wgraph.core.networks.network import Network
from wgraph.report.output.terminal import line_width, number, printable, table, wrapped
from wgraph.report.words.motif_tests import LEVEL, MotifTest, Step, motif_tests, motif_title, steps
from wgraph.report.words.wording import listed
from wgraph.results import Analysis

Columns = dict[str, Callable[[MotifResult], str]]


def motif_lines(analysis: Analysis, weighting: str) -> Iterator[str]:
    """The best test first, as many side by side as fit, and then what the marks mean."""
    tests = motif_tests(analysis, weighting)
    induced = bool(tests) and shows_induced(analysis.network, tests[0])
    waiting = list(tests)
    while waiting:
        tables = [
            _table(waiting[:size], weighting, induced and waiting[0] is tests[0])
            for size in range(1, len(waiting) + 1)
        ]
        size = max(sum(max(map(len, lines)) <= line_width() for lines in tables), 1)
        yield from ("", *tables[size - 1])
        del waiting[:size]
    if parts := steps(tests):
        yield from ("", *_step_table(parts, tests))
    for sentence in _legend(tests, analysis.network, induced):
        yield from wrapped(sentence, indent=2)


def shows_induced(network: Network, test: MotifTest) -> bool:
    """Those who study directed and two-mode networks report induced counts."""
    is_plain = not network.directed and network.sides is None
    return not is_plain and any(result.induced is not None for result in test.results)


def adjusted_p(test: MotifTest, result: MotifResult) -> str:
    """With its mark, or a space in place of one."""
    return ("fixed" if result.fixed else _p_text(result.p_adjusted)) + (test.mark(result) or " ")


def marks(tests: Sequence[MotifTest]) -> Iterator[str]:
    """What the column of adjusted p-values holds."""
    yield "adj.p allows for the number of motifs."
    if any(test.surprising for test in tests):
        yield f"* Surprising at the {LEVEL:.0%} level."
    if any(test.by_prior for test in tests):
        yield "~ Largely the prior's doing."
    if any(result.fixed for test in tests for result in test.results):
        yield "A fixed count is the same in every redraw."


def _p_text(value: float | None) -> str:
    if value is None:
        return "-"
    return "<.001" if value < 0.001 else f"{value:.{3 if value < 0.095 else 2}f}"


def _simulated_p(result: MotifResult) -> str:
    if result.p_value is None or result.p_error is None or result.p_value < 0.001:
        return _p_text(result.p_value)
    return f"{result.p_value:.3f}+-{result.p_error:.3f}"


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


def _table(tests: Sequence[MotifTest], weighting: str, induced: bool) -> list[str]:
    """Tests side by side, each named above its columns."""
    groups = [_columns(test, induced and test is tests[0]) for test in tests]
    rows = [[motif_title(row.motif), number(row.observed)] for row in tests[0].results]
    for test, columns in zip(tests, groups, strict=True):
        for cells, result in zip(rows, test.results, strict=True):
            cells += [cell(result) for cell in columns.values()]
    heading, rule, *body = table(["motif", "observed", *(x for own in groups for x in own)], rows)
    starts = [0, *(i for i in range(1, len(rule)) if rule[i - 1 : i + 1] == " -")]
    above, first = f"Under {printable(weighting)}", 2
    for test, columns in zip(tests, groups, strict=True):
        above = f"{above}  ".ljust(starts[first]) + printable(test.label)
        first += len(columns)
    return [above, heading, *body]


def _step_table(parts: Sequence[Step], tests: Sequence[MotifTest]) -> list[str]:
    test = next(test for test in tests if test.keeps_degrees and test.keeps_blocks)
    rows = [
        [
            motif_title(step.result.motif),
            *map(number, (step.result.observed, step.by_degrees, step.by_blocks, step.left)),
            adjusted_p(test, step.result),
        ]
        for step in parts
    ]
    header = ["motif", "observed", "degrees explain", "blocks add", "left", "adj.p "]
    heading, _, *body = table(header, rows)
    return [heading, *body]


def _legend(tests: Sequence[MotifTest], network: Network, induced: bool) -> Iterator[str]:
    if any(test.tested for test in tests):
        yield " ".join(marks(tests))
    if induced:
        yield "An induced copy has no further edge among its nodes. The test is of all copies."
    if tests and network.values is not None:
        yield "Motifs are those of the pairs whose count is not 0."
    for test in tests:
        if test.summary:
            yield f"{test.label}: {test.summary}"
        for sentence, motifs in test.notes.items():
            yield (
                f"  {listed(motifs)}: {sentence}"
                if len(motifs) < len(test.tested)
                else f"  {sentence}"
            )
