"""`wgraph graphon`: the graphon of a stored run, as numbers or as a picture."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wgraph.commands import options
from wgraph.commands.choosing import load_run
from wgraph.commands.groups import with_groups
from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.files import check_writable, replacing
from wgraph.report.output.spreadsheet import write_csv
from wgraph.report.output.terminal import note, print_json

if TYPE_CHECKING:
    from wgraph.core.graphons.graphon import Graphon

PICTURE_FORMATS = ("png", "svg", "pdf")
_GRID_SIZE = 100
_LARGEST_SIZE = 1000

Point = tuple[float, float]


@dataclass(frozen=True)
class PictureOptions:
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind", metavar="KIND", help="Draw a heatmap (default), contour or surface."
        ),
    ] = None
    sd: Annotated[
        bool, typer.Option("--sd", help="Draw the standard deviation in place of the mean.")
    ] = False
    log: Annotated[
        bool | None,
        typer.Option(
            "--log/--no-log",
            help="Draw values on a log scale. Default: if the network is sparse and uneven.",
        ),
    ] = None
    zoom_hubs: Annotated[
        bool | None,
        typer.Option(
            "--zoom-hubs/--no-zoom-hubs",
            help="Enlarge the best-connected nodes. Default: if their blocks would be slivers.",
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The options that were given, as keywords of `plot_graphon`."""
        given = {"kind": self.kind, "log": self.log, "zoom_hubs": self.zoom_hubs}
        given["statistic"] = "sd" if self.sd else None
        return {name: value for name, value in given.items() if value is not None}


def graphon(
    run: options.Run,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write to a .csv, .png, .svg or .pdf file."
        ),
    ] = None,
    weighting: options.ShownWeighting = None,
    q: Annotated[
        int | None,
        typer.Option("--q", min=1, metavar="N", help="Use the fit with N blocks, not a weighting."),
    ] = None,
    fitter: Annotated[
        str | None,
        typer.Option(
            "--fitter", metavar="NAME", help="With --q: whose fit. Default: the highest bound."
        ),
    ] = None,
    size: Annotated[
        int | None,
        typer.Option(
            "--size",
            min=2,
            max=_LARGEST_SIZE,
            metavar="N",
            help=f"Grid points along each side. Default: {_GRID_SIZE}, or what suits the picture.",
        ),
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            "--at",
            metavar="U,V",
            help="This point in place of a grid. Repeatable. Its picture is the posterior density.",
        ),
    ] = None,
    quantiles: Annotated[
        list[float] | None,
        typer.Option(
            "--quantile", metavar="P", help="Add a column, such as q0.95 for 0.95. Repeatable."
        ),
    ] = None,
    *,
    picture: PictureOptions,
    db: options.Db = None,
    as_json: options.Json = False,
) -> None:
    """Print a run's graphon on a grid as CSV (u, v, mean, sd), or draw it with -o FILE.png."""
    from wgraph.storage import Store

    points, levels = [_point(text) for text in at or ()], list(dict.fromkeys(quantiles or ()))
    drawn = _is_picture(output, as_json)
    _check_model(weighting, q, fitter)
    _check_use(drawn, points, size, levels, bool(picture.keywords()))
    if output is not None:
        check_writable(output)
    with Store(db, read_only=True) as store:
        analysis = load_run(store, run)[1]
    chosen = analysis.graphon(weighting, q=q, fitter=fitter)
    label = analysis.weighting(weighting)
    if q is None and any(row.weighting == label for row in analysis.family_results):
        note(f"Of the families that {label} weighs, this is the graphon of plain groups alone.")

    if output is not None and drawn:
        _draw(chosen, points, size, picture, output)
    else:
        header, rows = _table(chosen, points, size or _GRID_SIZE, levels)
        if as_json:
            print_json([dict(zip(header, row, strict=True)) for row in rows])
        elif output is None:
            write_csv(sys.stdout, header, rows)
        else:
            with replacing(output) as temporary, temporary.open("w", newline="") as stream:
                write_csv(stream, header, rows)
    if output is not None:
        note(f"Wrote {output}.")


def _point(text: str) -> Point:
    try:
        u, v = map(float, text.split(","))
        if 0 <= u <= 1 and 0 <= v <= 1:
            return u, v
    except ValueError:
        pass
    raise UsageError(f"--at takes two numbers from 0 to 1, such as 0.2,0.9, not {text!r}")


def _is_picture(output: Path | None, as_json: bool) -> bool:
    if output is None:
        return False
    if as_json:
        raise UsageError("--json prints to standard output: leave out -o, and redirect it")
    suffix = output.suffix.lower()[1:]
    if suffix not in ("csv", *PICTURE_FORMATS):
        raise UsageError(f"cannot tell what to write to {output}: use .csv, .png, .svg or .pdf")
    return suffix != "csv"


def _check_model(weighting: str | None, q: int | None, fitter: str | None) -> None:
    if weighting is not None and q is not None:
        raise UsageError("--weighting averages the fits and --q picks one: give only one of them")
    if fitter is not None and q is None:
        raise UsageError("--fitter goes with --q")


def _check_use(
    drawn: bool, points: list[Point], size: int | None, levels: list[float], styled: bool
) -> None:
    """Refuse an option that would have no effect."""
    if not all(0 <= level <= 1 for level in levels):
        raise UsageError("--quantile takes a probability from 0 to 1, such as 0.95")
    if points and size is not None:
        raise UsageError("--size is for a grid and --at for points: give only one of them")
    if styled and (points or not drawn):
        raise UsageError(
            "--kind, --sd, --log and --zoom-hubs are for a picture of the whole graphon: "
            + ("leave out --at" if points else "add -o FILE.png")
        )
    if drawn and levels:
        raise UsageError("--quantile adds a column to a table, and cannot be drawn")
    if drawn and len(points) > 1:
        raise UsageError("a picture shows the density at one point: give --at once")


def _table(
    chosen: Graphon, points: list[Point], size: int, levels: list[float]
) -> tuple[list[str], list[list[float]]]:
    import numpy as np

    from wgraph.core.graphons.graphon import midpoints

    u, v = np.transpose(points) if points else (midpoints(size)[:, None], midpoints(size))
    columns = [*np.broadcast_arrays(u, v), chosen.mean(u, v), chosen.sd(u, v)]
    if levels:
        columns += list(chosen.quantile(np.reshape(levels, (-1, 1, 1)), u, v))
    header = ["u", "v", "mean", "sd", *(f"q{level!r}" for level in levels)]
    return header, np.column_stack([column.ravel() for column in columns]).tolist()


def _draw(
    chosen: Graphon, points: list[Point], size: int | None, picture: PictureOptions, output: Path
) -> None:
    from wgraph.report.plots import plot_density, plot_graphon
    from wgraph.report.plots.saving import save_picture

    if points:
        save_picture(partial(plot_density, chosen, *points[0]), output)
    else:
        save_picture(partial(plot_graphon, chosen, size=size, **picture.keywords()), output)


def register(app: typer.Typer) -> None:
    app.command()(with_groups(graphon))
