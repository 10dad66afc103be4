"""Reports: one self-contained HTML file that works offline."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.files import check_writable, replacing
from wgraph.results import Analysis

if TYPE_CHECKING:
    from wgraph.evaluation.comparison import Comparison
    from wgraph.evaluation.contrast import Contrast
    from wgraph.evaluation.study import Study


def write_report(
    result: Analysis | Comparison | Contrast | Study,
    path: str | os.PathLike[str],
    *,
    command: str | None = None,
) -> None:
    """Write a report: findings, pictures, tables, and how to reproduce them.

    Args:
        result: What `analyze`, `compare`, `contrast` or `study` returned.
        path: The file to write, such as `report.html`. It needs no other file, and no network.
        command: The command or code that gave the result, to be quoted in the report.
    """
    check_writable(path)
    page = _page(result, command)
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def _page(result: object, command: str | None) -> str:
    if isinstance(result, Analysis):
        from wgraph.report.html.analysis import analysis_page

        return analysis_page(result, command)

    from wgraph.evaluation.comparison import Comparison
    from wgraph.evaluation.contrast import Contrast
    from wgraph.evaluation.study import Study
    from wgraph.report.html.contrast import contrast_page
    from wgraph.report.html.evaluation import comparison_page, study_page

    if isinstance(result, Comparison):
        return comparison_page(result, command)
    if isinstance(result, Contrast):
        return contrast_page(result, command)
    if isinstance(result, Study):
        return study_page(result, command)
    raise UsageError(
        "a report is of an Analysis, a Comparison, a Contrast or a Study, "
        f"not of a {type(result).__name__}"
    )
