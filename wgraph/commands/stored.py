"""`wgraph runs`, `show`, `tag`, `export` and `delete`: working with stored runs."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from wgraph.commands import options
from wgraph.core.runtime.errors import UsageError, WgraphError
from wgraph.report.output.terminal import note, print_json, printable, say
from wgraph.report.screens.run_list import run_lines


def runs(
    network: Annotated[
        str | None, typer.Option("--network", metavar="NAME", help="Only runs of this network.")
    ] = None,
    tags: Annotated[
        list[str] | None,
        typer.Option("--tag", metavar="TAG", help="Only runs with this tag. Repeat to need all."),
    ] = None,
    plugin: Annotated[
        str | None,
        typer.Option(
            "--using", metavar="PLUGIN", help="Only runs with this fitter, weighting or estimator."
        ),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option("--since", metavar="DATE", help="Only runs from this date or time (UTC) on."),
    ] = None,
    latest: Annotated[
        bool, typer.Option("--latest", help="Only the latest run of each network.")
    ] = False,
    limit: Annotated[
        int | None, typer.Option("--limit", min=0, metavar="N", help="Only the last N runs.")
    ] = None,
    db: options.Db = None,
    as_json: options.Json = False,
) -> None:
    """List the stored runs, earliest first."""
    from wgraph.storage.browser import Browser
    from wgraph.storage.selection import Filter

    chosen = Filter(network, tags or (), plugin, since, latest, limit)
    with Browser(db, read_only=True) as store:
        entries = store.listing(chosen)
    if as_json:
        print_json(entries)
    elif entries:
        say(*run_lines(entries))
    else:
        note(f"{store.name} has no runs{'' if chosen == Filter() else ' that match'}.")


def show(
    run: options.Run,
    weighting: options.ShownWeighting = None,
    db: options.Db = None,
    as_json: options.Json = False,
    all_tests: Annotated[
        bool, typer.Option("--all-tests", help="Also print the motif tests that `run` only names.")
    ] = False,
) -> None:
    """Print a stored run as `run` printed it."""
    from wgraph.report.screens.summary import print_summary
    from wgraph.storage import Store

    with Store(db, read_only=True) as store:
        number = store.resolve(run)
        analysis = store.load(number)
    label = analysis.weighting(weighting)
    if as_json:
        print_json({"run": number, **analysis.to_dict()})
    else:
        print_summary(analysis, number, label, all_tests)


def tag(
    run: options.Run,
    tags: Annotated[list[str], typer.Argument(metavar="TAG", help="Any short text.")],
    remove: Annotated[bool, typer.Option("--remove", help="Take these tags off.")] = False,
    db: options.Db = None,
    as_json: options.Json = False,
) -> None:
    """Tag a stored run, to find it by."""
    from wgraph.storage.browser import Browser

    with Browser(db, create=False) as store:
        number = store.resolve(run)
        store.tag(number, tags, remove=remove)
        now = store.entry(number)["tags"]
    if as_json:
        print_json({"run": number, "tags": now})
    else:
        say(f"Run {number} is tagged {', '.join(now)}." if now else f"Run {number} has no tags.")


def export(
    run: options.Run,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A folder for CSV files, or a .graphml or .gexf file. Default: run-ID.",
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="csv|graphml|gexf", help="Default: by the output's name, else csv."
        ),
    ] = None,
    weighting: options.ShownWeighting = None,
    q: Annotated[
        int | None,
        typer.Option(
            "--q",
            min=1,
            metavar="N",
            help="Give nodes the blocks of this fit. Default: the fit with most weight.",
        ),
    ] = None,
    fitter: Annotated[
        str | None,
        typer.Option("--fitter", metavar="NAME", help="With --q. Default: the highest bound."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    db: options.Db = None,
    as_json: options.Json = False,
) -> None:
    """Write a run as CSV files, or its network as GraphML or GEXF, with each node's block."""
    from wgraph.report.export import write_graph, write_tables
    from wgraph.storage import Store

    kind = _export_format(kind, output)
    if (weighting is not None and q is not None) or (fitter is not None and q is None):
        raise UsageError("give either --weighting, or --q with an optional --fitter")
    with Store(db, read_only=True) as store:
        number = store.resolve(run)
        analysis = store.load(number)
    fit = analysis._shown_fit(weighting) if q is None else analysis.fit(q, fitter)
    if kind == "csv":
        files = write_tables(analysis, fit, output or Path(f"run-{number}"), force=force)
    else:
        files = [output or Path(f"run-{number}.{kind}")]
        write_graph(analysis, fit, files[0], kind, force=force)
    network = analysis.network
    if left_out := network.n_unobserved - (len(network.mask.listed) if kind == "csv" else 0):
        note(f"{left_out:,} unobserved dyads look like non-edges in this export.")
    if as_json:
        print_json(
            {"run": number, "fitter": fit and fit.fitter, "q": fit and fit.q, "files": files}
        )
    else:
        blocks = f", with the blocks of its fit with Q = {fit.q} ({fit.fitter})" if fit else ""
        note(f"Run {number}{blocks}:")
        say(*map(str, files))


def _export_format(asked: str | None, output: Path | None) -> str:
    named = output.suffix.lower().removeprefix(".") if output else ""
    kind = (asked or (named if named in ("graphml", "gexf") else "csv")).lower()
    if kind not in ("csv", "graphml", "gexf"):
        raise UsageError(f"--format is csv, graphml or gexf, not {asked!r}")
    if kind == "csv" and output and named.isalpha() and not output.is_dir():
        raise UsageError(
            f"{output} looks like a file, but a run is several CSV files: give --output a folder, "
            "or a .graphml or .gexf file. `wgraph query --csv` writes a single table."
        )
    return kind


def delete(
    chosen: Annotated[
        list[str],
        typer.Argument(
            metavar="RUN", help="Run ids, 'latest', or a network's name for its latest run."
        ),
    ],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    db: options.Db = None,
    as_json: options.Json = False,
) -> None:
    """Delete stored runs, after asking. Their ids are never used again."""
    from wgraph.storage.browser import Browser

    with Browser(db, create=False) as store:
        store.check_writable()
        entries = {entry["run"]: entry for entry in (store.entry(r, exact=True) for r in chosen)}
        if not yes:
            for number, entry in entries.items():
                note(
                    f"Run {number}: {entry['network']}, {entry['nodes']:,} nodes, "
                    f"{entry['edges']:,} edges, saved {entry['created_at'][:10]}"
                )
            what = "this run" if len(entries) == 1 else f"these {len(entries)} runs"
            _confirm(f"Delete {what} from {store.name} for good?")
        for number in entries:
            store.delete(number)
            if not as_json:
                say(f"Deleted run {number}.")
    if as_json:
        print_json({"deleted": list(entries)})


def _confirm(question: str) -> None:
    print(f"{printable(question)} [y/N] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if answer.strip().lower() not in ("y", "yes"):
        if not answer:
            note("")
        raise WgraphError("nothing was deleted. Answer y, or give --yes.")


def register(app: typer.Typer) -> None:
    for command in (runs, show, tag, export, delete):
        app.command()(command)
