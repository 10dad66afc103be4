"""`wgraph report`: a stored run as one HTML file, or as a folder of figures."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wgraph.commands import options
from wgraph.commands.choosing import load_run
from wgraph.commands.graphon import PICTURE_FORMATS
from wgraph.core.runtime.errors import UsageError, WgraphError
from wgraph.report.output.files import check_writable
from wgraph.report.output.terminal import note

if TYPE_CHECKING:
    from wgraph.results import Analysis


def report(
    run: options.Run,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.html",
            help="The report's file. Default: report-ID.html, unless --figures is given.",
        ),
    ] = None,
    figures: Annotated[
        Path | None,
        typer.Option("--figures", metavar="FOLDER", help="Write each picture to its own file."),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="The figures' format: png, svg or pdf. Repeatable. Default: png.",
        ),
    ] = None,
    weighting: Annotated[
        str | None,
        typer.Option(
            "--weighting",
            metavar="NAME",
            help="The figures' weighting. Default: that of the run's summary.",
        ),
    ] = None,
    db: options.Db = None,
) -> None:
    """Write a run's findings, pictures and tables to one HTML file that works offline."""
    from wgraph.report.html import write_report
    from wgraph.storage import Store

    if figures is None and (formats or weighting):
        raise UsageError(
            "--format and --weighting go with --figures FOLDER. The report holds every weighting."
        )
    suffixes = list(dict.fromkeys(name.lower() for name in formats or ["png"]))
    if unknown := [suffix for suffix in suffixes if suffix not in PICTURE_FORMATS]:
        raise UsageError(f"--format is one of {', '.join(PICTURE_FORMATS)}, not {unknown[0]!r}")
    if output is not None:
        if output.suffix.lower()[1:] in PICTURE_FORMATS:
            raise UsageError(
                f"a report is HTML, so it cannot be {output}. For pictures, use --figures FOLDER."
            )
        check_writable(output)
    with Store(db, read_only=True) as store:
        number, analysis = load_run(store, run)
        command = store.command(number)

    if figures is not None:
        _write_figures(analysis, analysis.weighting(weighting), figures, suffixes)
    if output is not None or figures is None:
        output = output or Path(f"report-{number}.html")
        write_report(analysis, output, command=command)
        note(f"Wrote {output}.")


def _write_figures(analysis: Analysis, weighting: str, folder: Path, suffixes: list[str]) -> None:
    from wgraph.report.plots.gallery import gallery
    from wgraph.report.plots.saving import save_picture

    if folder.exists() and not folder.is_dir():
        raise WgraphError(f"cannot write figures to {folder}: it is a file, not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name, drawing in gallery(analysis, weighting).items():
        for suffix in suffixes:
            path = folder / f"{name}.{suffix}"
            save_picture(drawing, path)
            note(f"Wrote {path}.")


def register(app: typer.Typer) -> None:
    app.command()(report)
