"""The options that say how to read a network file."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.terminal import note

if TYPE_CHECKING:
    from wgraph.core.networks.network import Network


def _option(flag: str, metavar: str, explanation: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=explanation)


@dataclass(frozen=True)
class ReaderOptions:
    format: Annotated[
        str | None,
        _option(
            "--format",
            "NAME",
            "edgelist, bipartite, matrix, biadjacency, adjlist, sif, mtx, pajek, dl, gml, "
            "graphml, gexf, json, jsonl, dot, tgf, graph6 or sparse6. Default: go by the content.",
        ),
    ] = None
    delimiter: Annotated[
        str | None,
        _option("--delimiter", "CHAR", "What parts the columns: one character, tab or space."),
    ] = None
    header: Annotated[
        bool | None,
        typer.Option("--header/--no-header", help="Whether the first row names the columns."),
    ] = None
    source: Annotated[
        str | None,
        _option("--source", "COLUMN", "The column of an edge's first node: a name, or 1, 2, ..."),
    ] = None
    target: Annotated[
        str | None, _option("--target", "COLUMN", "The column of an edge's second node.")
    ] = None
    weight: Annotated[
        str | None,
        _option("--weight", "COLUMN", "The column, attribute or relation of the weights, or none."),
    ] = None
    threshold: Annotated[
        float | None, _option("--threshold", "X", "Keep only ties whose weight is at least X.")
    ] = None
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "The text's encoding, such as cp1252.")
    ] = None
    sheet: Annotated[
        str | None,
        _option(
            "--sheet",
            "NAME",
            "A workbook's sheet: a name, or 1, 2, ... Default: the one that holds a network.",
        ),
    ] = None
    directed: Annotated[
        bool,
        typer.Option("--directed", help="Keep directions: first column to second, row to column."),
    ] = False
    bipartite: Annotated[
        bool,
        typer.Option(
            "--bipartite", help="Two kinds of node: first and second column, or rows and columns."
        ),
    ] = False
    counts: Annotated[
        bool, typer.Option("--counts", help="Keep the weights as counts. Repeated rows add up.")
    ] = False
    transpose: Annotated[
        bool,
        typer.Option("--transpose", help="Senders, or the first side, are the columns."),
    ] = False
    missing: Annotated[
        list[str] | None,
        _option("--missing", "CODE", "A number that marks an unobserved pair. Repeatable."),
    ] = None
    nodes: Annotated[
        str | None,
        _option("--nodes", "FILE", "A list of all the nodes, so that isolated ones are kept."),
    ] = None
    unobserved: Annotated[
        str | None,
        _option("--unobserved", "FILE", "A list of the pairs of nodes that were not observed."),
    ] = None
    attributes: Annotated[
        str | None,
        _option("--attributes", "FILE", "A table with a row for each node, names first."),
    ] = None
    covariates: Annotated[
        list[str] | None,
        _option(
            "--covariate",
            "NAME",
            "Put an attribute in the model: being in the same category, or the difference of a "
            "number. NAME:same or NAME:difference chooses. NAME:sender, :receiver, :activity and "
            ":offset act on a node's own activity. Repeatable. Implies sampled.",
        ),
    ] = None
    dyad_covariates: Annotated[
        list[str] | None,
        _option(
            "--dyad-covariates",
            "FILE",
            "Put values of pairs in the model: two columns of nodes and one for each covariate, "
            "or a matrix. Repeatable. Implies sampled.",
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The options that were given, as keywords of `read_network`."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        return {each.name: value for each, value in values if value is not each.default}

    def check_needed(self, has_files: bool) -> None:
        if not has_files and (given := self.keywords()):
            raise UsageError(
                f"--{next(iter(given))} says how to read a file, and no file was given"
            )

    def read_aloud(self, source: str) -> Network:
        """Read one of several networks, and print the reader's notes under its name."""
        from wgraph.formats import read_network

        network = read_network(source, **self.keywords())
        for line in network.provenance.notes:
            note(f"{source}: {line}")
        return network
