"""Checking the file that `--report` names, before the long work."""

from __future__ import annotations

from pathlib import Path

from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.files import check_writable


def check_report_path(path: Path | None) -> None:
    """Insists on an HTML name, or `wgraph run --report a.txt b.txt` would overwrite a network."""
    if path is None:
        return
    if path.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"--report takes the name of an .html file to write, not {path}")
    check_writable(path)
