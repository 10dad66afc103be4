"""`read_network`: from a path or an object, through a reader and the cleaning, to a Network."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeGuard

import numpy as np

from wgraph.core.networks.network import Network, Provenance
from wgraph.core.runtime.errors import LimitError, UsageError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.cleaning.attributes import kept_attributes
from wgraph.formats.cleaning.simple_graph import simplify
from wgraph.formats.companions.lists import names_in_file, node_list, read_pairs, with_nodes
from wgraph.formats.companions.node_table import with_table
from wgraph.formats.detection import read_content
from wgraph.formats.files import examples
from wgraph.formats.files.paths import default_name, format_suffix
from wgraph.formats.files.unpacking import read_path, read_stream, unpack
from wgraph.formats.graphs.objects import from_object
from wgraph.formats.reading import Options, Reading
from wgraph.formats.ties import Ties


def read_network(
    data: Any,
    *,
    name: str | None = None,
    format: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    threshold: float | None = None,
    encoding: str | None = None,
    nodes: Any = None,
    unobserved: Any = None,
    sheet: str | int | None = None,
    directed: bool = False,
    bipartite: bool = False,
    counts: bool = False,
    attributes: Any = None,
    covariates: Any = None,
    dyad_covariates: Any = None,
    transpose: bool = False,
    missing: Any = None,
) -> Network:
    """Read a file or another library's object as a simple graph, by default undirected.

    What was detected, and what was done to directions, repeats, loops and weights, is in the
    result's `provenance`.

    Args:
        data: A path, an open file, `-` for standard input, `example:karate`, a networkx or igraph
            graph, a SciPy or NumPy matrix or edge list, a pandas, polars or Arrow table, a list of
            pairs, or a Network.
        name: What results call the network. Default: the file's name without its suffixes.
        format: `edgelist`, `bipartite`, `matrix`, `biadjacency`, `adjlist`, `sif`, `mtx`, `pajek`,
            `dl`, `gml`, `graphml`, `gexf`, `json`, `jsonl`, `dot`, `tgf`, `graph6` or `sparse6`.
            Default: by the content.
        delimiter: One character, `tab`, or `space` for any run of spaces and tabs.
        header: Whether a table's first row names its columns.
        source: The column of an edge's first node: its name, or its position counted from 1.
        target: Likewise, of its second node.
        weight: The column, edge attribute or relation that has the weights; `"none"` ignores them.
        threshold: Keep only ties whose weight is at least this.
        encoding: The text's encoding, such as `cp1252`.
        nodes: Names of nodes, or a file of them, so that isolated ones are kept.
        unobserved: Pairs of names, or a file of them: dyads that are neither edge nor non-edge.
        sheet: A workbook's sheet: its name, or its position counted from 1. Default: the one
            that holds a network.
        directed: Keep directions: from the first column to the second, or from row to column.
        bipartite: There are two kinds of node: the first column or the rows, and the second
            column or the columns. A graph's sides come from a node attribute, else its edges.
        counts: Keep the weights as counts. Repeated rows add up.
        attributes: A table with a row for each node, names first: a file, a DataFrame, or a dict
            of dicts. Its columns join the attributes that the input has itself.
        covariates: Names of attributes to put in the model. See `analyze`.
        dyad_covariates: Values of pairs to put in the model. See `analyze`.
        transpose: Senders, or the first side, are the columns. In a list they are the second node.
        missing: A number or several, such as `[9, 10]`, that mark a pair as unobserved.

    Raises:
        InputError: The input is damaged, or is ambiguous and needs one of these options.
        UsageError: An option cannot apply to this input.
        LimitError: It is past the limits on nodes, edges or unpacked size, or does not fit in
            memory.
    """
    layout = (format, delimiter, header, source, target, weight, threshold, encoding, sheet)
    options = Options(*layout, directed, bipartite, counts, transpose, missing)
    if name is not None and not str(name).strip():
        raise UsageError("A network's name cannot be empty.")
    if isinstance(data, Network):
        if options.given.keys() - set(data.kind) or nodes is not None:
            raise UsageError(
                "A Network is already read: only name, unobserved, attributes and covariates "
                "apply to it."
            )
        network = data if name in (None, data.name) else replace(data, name=str(name))
        network = network if attributes is None else _with_attributes(network, attributes)
    else:
        inputs = (data, nodes, attributes, unobserved)
        is_text = any(isinstance(x, str | os.PathLike) or _is_stream(x) for x in inputs)
        if not is_text and dyad_covariates is None:
            Reading(f"the {type(data).__name__}", options).refuse("encoding")
        network = _from_input(data, name, options, nodes, attributes)
    if unobserved is not None:
        network = _hide(network, unobserved, encoding)
    if covariates is None and dyad_covariates is None:
        return network
    from wgraph.formats.companions.covariates import with_covariates

    return with_covariates(network, covariates, dyad_covariates, encoding)


def _from_input(
    data: object, name: str | None, options: Options, nodes: object, attributes: object
) -> Network:
    origin, found_name = _origin(data)
    reading = Reading(origin or f"the {type(data).__name__}", options)
    name = found_name if name is None else str(name)
    network = _simple_graph(data, nodes, attributes, name, reading)
    tables = {"nodes": nodes, "attributes": attributes}
    given = options.given | {key: _described(x) for key, x in tables.items() if x is not None}
    n_unobserved = len(network.mask.listed)
    reading.count("unobserved", n_unobserved, f"Left {counted(n_unobserved, 'pair')} unobserved.")
    provenance = Provenance(
        origin, reading.format, given, reading.detected, reading.cleaning, tuple(reading.notes)
    )
    return replace(network, provenance=provenance)


def _with_attributes(network: Network, table: object) -> Network:
    before, no_ends = network.provenance, np.empty(0, np.int32)
    reading = Reading(network.name, detected=dict(before.detected), notes=list(before.notes))
    reading.format = before.format
    ties = with_table(Ties(network.node_names, no_ends, no_ends), table, reading)
    added = kept_attributes(ties, network.node_names, reading)
    by_name = {each.name: each for each in (*network.node_attributes, *added)}
    options = {**before.options, "attributes": _described(table)}
    after = replace(before, options=options, detected=reading.detected, notes=tuple(reading.notes))
    return replace(network.with_attributes(by_name.values()), provenance=after)


def _simple_graph(
    data: object, nodes: object, attributes: object, name: str, reading: Reading
) -> Network:
    with suppress(MemoryError):  # leaving the block frees what was read, before the error is made
        return simplify(
            _with_tables(_read(data, reading), nodes, attributes, reading), name, reading
        )
    raise LimitError(
        f"{reading.label}: it is too large for the memory that this process may use. Allow it "
        "more, or read a smaller network."
    )


def _with_tables(ties: Ties, nodes: object, attributes: object, reading: Reading) -> Ties:
    if nodes is not None:
        ties = with_nodes(ties, node_list(nodes, ties.names, reading.options.encoding), reading)
    return ties if attributes is None else with_table(ties, attributes, reading)


def _origin(data: object) -> tuple[str | None, str]:
    """Where the input comes from, and the name that this suggests."""
    if isinstance(data, str) and data.startswith(examples.PREFIX):
        return data, data.removeprefix(examples.PREFIX).lower()
    if isinstance(data, str) and data == "-":
        return "standard input", "stdin"
    own = getattr(data, "name", None)
    path = data if isinstance(data, str | os.PathLike) else own if _is_stream(data) else None
    if isinstance(path, str | os.PathLike):
        return _described(path), default_name(os.fspath(path)) or "network"
    return None, own if isinstance(own, str) and own.strip() else "network"


def _is_stream(data: object) -> TypeGuard[IO[bytes] | IO[str]]:
    return hasattr(type(data), "read")


def _described(listing: object) -> str:
    if isinstance(listing, str | os.PathLike):
        return os.fspath(listing).encode(errors="backslashreplace").decode()
    return f"<{type(listing).__name__}>"


def _read(data: object, reading: Reading) -> Ties:
    if isinstance(data, str) and data.startswith(examples.PREFIX):
        data = examples.example_graph(data)
    if isinstance(data, str) and data == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise UsageError("- reads standard input, and nothing is piped to it.")
        raw = read_stream(getattr(sys.stdin, "buffer", sys.stdin), reading)
    elif isinstance(data, str | os.PathLike):
        raw = read_path(Path(data), reading)
    elif _is_stream(data):
        raw = read_stream(data, reading)
    else:
        reading.refuse_sheet()
        return from_object(data, reading)
    reading.suffix = format_suffix(reading.label)
    content = unpack(raw, reading)
    ties = read_content(content.data, reading)
    if content.node_table is None:
        return ties
    listed = names_in_file(content.node_table, Reading(reading.label), ties.names)
    return with_nodes(ties, listed, reading)


def _hide(network: Network, unobserved: object, encoding: str | None) -> Network:
    hidden = network.with_unobserved(read_pairs(unobserved, network, encoding=encoding))
    before = network.provenance
    n_pairs = len(hidden.mask.listed) - len(network.mask.listed)
    n_edges = network.n_edges - hidden.n_edges
    tally = Reading("", cleaning=dict(before.cleaning), notes=list(before.notes))
    tally.count(
        "unobserved",
        len(hidden.mask.listed),
        f"Marked {counted(n_pairs, 'listed pair')} as unobserved.",
    )
    tally.count(
        "unobserved_edges", n_edges, f"Set aside {counted(n_edges, 'edge')} among those pairs."
    )
    provenance = replace(
        before,
        options={**before.options, "unobserved": _described(unobserved)},
        cleaning=tally.cleaning,
        notes=tuple(tally.notes),
    )
    return replace(hidden, provenance=provenance)
