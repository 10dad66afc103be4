"""`wgraph query`: read-only SQL on the store."""

from __future__ import annotations

import re
import sys
from typing import Annotated, Any

import typer

from wgraph.commands import options
from wgraph.core.runtime.errors import UsageError

_NUMBER = re.compile(r"-?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def query(
    sql: Annotated[
        str,
        typer.Argument(metavar="SQL", help="One statement, or - to read it from standard input."),
    ],
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--param",
            "-p",
            metavar="NAME=VALUE",
            help="The value of :NAME in the SQL. One that looks like a number is a number, "
            "unless it is in double quotes. Repeatable.",
        ),
    ] = None,
    db: options.Db = None,
    as_csv: options.Csv = False,
    as_json: options.Json = False,
) -> None:
    """Run read-only SQL on the store.

    The views are runs, run_weightings, tags, plugins, motif_results, motif_excess, index_results,
    fits, fit_weights, fit_diagnostics, fit_draws, draw_summaries, block_proportions,
    block_connectivities, node_blocks, node_memberships, node_attributes, attribute_memberships,
    effects, mechanisms, edge_origins, dispersions, blockless_fits, blockless_weights, positions,
    families, held_out_scores, contrasts, contrast_networks, contrast_profiles, contrast_pairs,
    studies, study_results, study_weights and study_motifs.
    """
    from wgraph.report.output.rows import print_rows
    from wgraph.storage.browser import Browser

    if as_csv and as_json:
        raise UsageError("give either --csv or --json")
    bound = dict(map(_parameter, parameters or ()))
    statement = sys.stdin.read() if sql == "-" else sql
    with Browser(db, read_only=True) as store, store.answer(statement, bound) as (names, found):
        rows = list(found)  # a pager that holds up the output must not keep writers waiting
    print_rows(names, rows, as_csv=as_csv, as_json=as_json)


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    name = name.removeprefix(":")
    if not equals or not name.isidentifier():
        raise UsageError(f"--param takes NAME=VALUE, such as run=1, not {text!r}")
    if _NUMBER.fullmatch(value):
        return name, int(value) if value.lstrip("-").isdecimal() else float(value)
    is_quoted = len(value) > 1 and value[0] == value[-1] == '"'
    return name, value[1:-1] if is_quoted else value


def register(app: typer.Typer) -> None:
    app.command()(query)
