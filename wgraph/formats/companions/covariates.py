"""Covariates: from node attributes, and from tables with a value for each pair of nodes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wgraph.core.networks.covariates import Covariate
from wgraph.core.networks.design import blaming_covariates, check_covariates, check_pair_limit
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.companions.node_covariates import of_attribute
from wgraph.formats.companions.side_tables import (
    by_column,
    distinct_headings,
    has_order,
    header_and_body,
    open_file,
    tables_in,
)
from wgraph.formats.files.paths import default_name
from wgraph.formats.graphs.objects import as_frame
from wgraph.formats.naming import tidy
from wgraph.formats.numerals import number
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables.table import Table, cell_text, widest


def with_covariates(network: Network, names: Any, dyads: Any, encoding: str | None) -> Network:
    """A copy whose model has these covariates, once they are known to be fit for it."""
    if names is not None and not isinstance(names, Iterable):
        raise UsageError("covariates is a list of the names of node attributes.")
    listed = [names] if isinstance(names, str) else list(() if names is None else names)
    found = [x for name in dict.fromkeys(listed) for x in of_attribute(network, str(name))]
    if dyads is not None:
        check_pair_limit(network, "a table of dyad values")
        found += _of_dyads(network, dyads, None, encoding)
    options = {key: x for key, x in network.provenance.options.items() if key != "covariates"}
    options |= {"covariates": list(dict.fromkeys(x.spelling for x in found))} if found else {}
    provenance = replace(network.provenance, options=options)
    network = replace(network, covariates=tuple(found), provenance=provenance)
    with blaming_covariates(network):
        check_covariates(network)
    return network


def _of_dyads(
    network: Network, given: Any, name: str | None, encoding: str | None
) -> list[Covariate]:
    """From a file, a DataFrame or a matrix, or from a list or a dict of those."""
    if isinstance(given, Mapping):
        return [x for k, v in given.items() for x in _of_dyads(network, v, str(k), encoding)]
    if isinstance(given, list | tuple) and not (name and np.ndim(given[:1]) == 2):
        return [x for each in given for x in _of_dyads(network, each, name, encoding)]
    if isinstance(given, str | os.PathLike):
        data, reading = open_file(given, encoding)
        table, default = tables_in(data, reading)[0], default_name(reading.label)
        if (matrix := _unlabelled(table, network, reading)) is not None:
            return [_of_matrix(network, matrix, name or default, reading)]
    elif (frame := as_frame(given)) is not None:
        reading, default = Reading("the table of dyad values"), "dyad"
        table = _frame_table(frame, network)
    else:
        name = name or "dyad"
        return [_of_matrix(network, given, name, Reading(f"the matrix {quoted(name)}"))]
    pairs, columns = _read_table(table, network, reading, default)
    if name is not None and len(columns) == 1:
        columns = {name: next(iter(columns.values()))}
    return [_checked(network, key, pairs, values, reading) for key, values in columns.items()]


def _unlabelled(table: Table, network: Network, reading: Reading) -> Floats | None:
    """A table's numbers, if it is nothing but a cell for each pair of nodes."""
    shape = [network.n_nodes] * 2 if network.sides is None else np.bincount(network.sides).tolist()
    provenance = network.provenance
    is_turned = provenance.options.get("transpose", False)
    n_rows, width = shape[::-1] if is_turned else shape
    if width < 4 or not table.sample or widest(table.cells()) > width or len(table.heads) != n_rows:
        return None
    rows = [[number(x, table.decimal_comma) for x in row[:width]] for _, row in table.rows()]
    if any(len(row) < width or None in row for row in rows):
        return None
    if not has_order(network.node_names[: shape[0]], provenance.format, provenance.detected):
        raise reading.error(
            "the matrix needs the nodes' names on its margins, since a list of edges does not put "
            "the nodes in an order."
        )
    return np.transpose(rows) if is_turned else np.array(rows)  # type: ignore[arg-type]


def _of_matrix(network: Network, given: Any, name: str, reading: Reading) -> Covariate:
    """Rows and columns are in the order of the nodes, or of each side's nodes."""
    rows = columns = np.arange(network.n_nodes)
    try:
        matrix = np.asarray(given.toarray() if hasattr(given, "toarray") else given, np.float64)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if network.sides is not None and matrix.shape != (len(rows), len(columns)):
        rows, columns = (np.flatnonzero(network.sides == side) for side in (0, 1))
    if matrix.shape != (len(rows), len(columns)):
        raise UsageError(
            "dyad_covariates is a file or a DataFrame with two columns of nodes and a column for "
            f"each covariate, or a dict of {len(rows)} × {len(columns)} matrices."
        )
    pairs = np.column_stack([np.repeat(rows, len(columns)), np.tile(columns, len(rows))])
    return _checked(network, name, pairs, matrix.ravel(), reading)


def _frame_table(frame: Any, network: Network) -> Table:
    names = {name for own in by_column(network) for name in own}
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    is_matrix = 2 * len(names.intersection(map(cell_text, frame.columns))) > frame.shape[1] > 3
    is_matrix |= names >= set(map(cell_text, [*frame.columns, *frame.index]))
    rows = [[""] * is_matrix + list(frame.columns), *frame.itertuples(index=is_matrix, name=None)]
    cells = [(line, list(map(cell_text, row))) for line, row in enumerate(rows, 1)]
    return Table(lambda: iter(cells))


def _read_table(
    table: Table, network: Network, reading: Reading, default: str
) -> tuple[Ints, dict[str, Floats]]:
    """A row for each pair, or a matrix with names on both margins. Other nodes are passed over."""
    positions = by_column(network)
    headings, start = header_and_body(table, positions[0])
    across = [positions[1].get(tidy(name), -1) for name in headings[1:]]
    is_matrix = 2 * sum(at >= 0 for at in across) > len(across)
    width = max(map(len, table.cells(start)), default=0)
    # Row numbers, as pandas and R write them, come under no heading.
    first = int(not is_matrix and width > 3 and headings[:1] == [""])
    positions = by_column(network, () if is_matrix else headings[first : first + 2])
    keys = [default] if is_matrix else distinct_headings(headings, width)[first + 2 :]
    keys = [default] if len(keys) == 1 and not headings else keys
    if not keys:
        raise reading.error("it needs two columns of nodes, and then a column for each covariate.")

    def values(cells: list[str], size: int, line: int) -> Iterator[float]:
        for cell in (cells + [""] * size)[:size]:
            if (value := number(cell, table.decimal_comma)) is None:
                raise reading.error(
                    f"{quoted(cell)} is no number. Write categories as 0 or 1.", line
                )
            yield value

    way = -1 if network.provenance.options.get("transpose") else 1
    pairs, found = list[tuple[int, ...]](), list[float]()
    for line, cells in table.rows(start):
        named = zip([*cells, "", ""][first : first + 2], positions, strict=True)
        ends = [position.get(tidy(cell), -1) for cell, position in named]
        if is_matrix and ends[0] >= 0:
            pairs += [(ends[0], other)[::way] for other in across]
            found += values(cells[1:], len(across), line)
        elif not is_matrix and min(ends) >= 0:
            pairs.append((ends[0], ends[1]))
            found += values(cells[first + 2 :], len(keys), line)
    if not pairs:
        raise reading.error(
            f"its first columns name no pair of nodes. The nodes have names such as "
            f"{some(network.node_names)}."
        )
    columns = np.reshape(found, (len(pairs), len(keys))).T
    return np.array(pairs), dict(zip(keys, columns, strict=True))


def _checked(
    network: Network, name: str, pairs: Ints, values: Floats, reading: Reading
) -> Covariate:
    """One value for each dyad. In a directed network, a value given one way holds both ways."""
    kept = (pairs >= 0).all(axis=1) & network.is_dyad(*pairs.T) & np.isfinite(values)
    pairs, values = pairs[kept] if network.directed else np.sort(pairs[kept]), values[kept]
    places = pairs[:, 0] * network.n_nodes + pairs[:, 1]
    _, first, twin = np.unique(places, return_index=True, return_inverse=True)

    def named(pair: Ints) -> str:
        return " and ".join(quoted(network.node_names[node]) for node in pair)

    if (differs := ~np.isclose(values, values[first][twin], rtol=1e-6, atol=0)).any():
        at = int(differs.argmax())
        raise reading.error(
            f"{quoted(name)} is both {values[first][twin][at]:g} and {values[at]:g} for "
            f"{named(pairs[at])}. Give each pair one value."
        )
    covariate, dyads = (
        Covariate(name, "dyad", values[first], pairs[first].astype(np.int32)),
        network.dyads(),
    )
    if (lacking := np.isnan(covariate.at(*dyads.T))).any():
        raise reading.error(
            f"{quoted(name)} is missing for {counted(int(lacking.sum()), 'pair')}, such as "
            f"{named(dyads[lacking.argmax()])}. Every pair needs a value, linked or not."
        )
    return covariate
