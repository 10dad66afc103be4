"""Other libraries' objects. None of those libraries is imported here: the object's owner did."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wgraph.formats.graphs import arrays, node_link
from wgraph.formats.graphs.declared import all_text, weight_attribute, weights_from
from wgraph.formats.naming import made_distinct
from wgraph.formats.reading import Reading
from wgraph.formats.tables import read_table
from wgraph.formats.tables.headers import twin_columns
from wgraph.formats.tables.table import LAST_ROWS, Row, Table, cell_text
from wgraph.formats.ties import Ties, from_lists

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame


def _is(data: object, library: str, class_name: str) -> bool:
    return isinstance(data, getattr(sys.modules.get(library), class_name, ()))


def from_object(data: object, reading: Reading) -> Ties:
    reader: Callable[[Any, Reading], Ties]
    if _is(data, "networkx", "Graph"):
        kind, reader = "networkx", _from_networkx
    elif _is(data, "igraph", "Graph"):
        kind, reader = "igraph", _from_igraph
    elif (frame := as_frame(data)) is not None:
        kind, reader, data = type(data).__module__.partition(".")[0], _from_frame, frame
        kind = kind if kind in ("polars", "pyarrow", "numpy") else "pandas"
    elif sparse.issparse(data):
        kind, reader = "scipy", _from_sparse
    elif hasattr(data, "__array__"):
        kind, reader = "numpy", _from_array_like
    elif isinstance(data, Iterable) and not isinstance(data, bytes):
        kind, reader = "python", _from_builtins
    else:
        raise reading.error(
            "it cannot be read as a network. Pass a path, a networkx or igraph graph, a SciPy, "
            "NumPy or pandas matrix, or a list of edges."
        )
    formats = _FORMATS.get(reader)
    if formats is not None:
        reading.refuse("header", *["format"] * (reading.options.format not in formats))
    reading.refuse("delimiter")
    ties = reader(data, reading)
    reading.format = kind
    return ties


def as_frame(data: Any) -> DataFrame | None:
    """Any library's table as pandas', with its columns' names and each column's own type."""
    if _is(data, "pandas", "DataFrame"):
        return data
    if _is(data, "polars", "DataFrame"):
        columns = {x.name: x.to_list() if x.null_count() else x.to_numpy() for x in data}
    elif _is(data, "pyarrow", "Table") or _is(data, "pyarrow", "RecordBatch"):
        named = zip(data.schema.names, data.columns, strict=True)
        columns = {name: x.to_pylist() if x.null_count else np.asarray(x) for name, x in named}
    elif isinstance(data, np.ndarray) and data.dtype.names and data.ndim == 1:
        columns = {name: data[name] for name in data.dtype.names}
    else:
        return None
    import pandas as pd

    # Beside a gap, pandas would make floats of whole numbers, and so merge large ids.
    kinds = {name: object if isinstance(x, list) else None for name, x in columns.items()}
    return pd.DataFrame({name: pd.Series(x, dtype=kinds[name]) for name, x in columns.items()})


def _from_array_like(data: object, reading: Reading) -> Ties:
    ties = arrays.from_array(array := np.asanyarray(data), reading)
    return _with_integers(ties) if array.dtype.kind in "biuf" else ties


def _from_sparse(data: Any, reading: Reading) -> Ties:
    return _with_integers(arrays.from_sparse(data, reading))


def _from_networkx(data: Graph, reading: Reading) -> Ties:
    reading.refuse("source", "target")
    position = {node: at for at, node in enumerate(data)}
    edges = list(data.edges(data=True))
    key = weight_attribute(dict.fromkeys(key for *_, fields in edges for key in fields), reading)
    names = made_distinct(list(map(str, position)), range(len(position)), reading)
    attributes: dict[str, dict[str, object]] = {}
    for name, (_, fields) in zip(names, data.nodes(data=True), strict=True):
        for label, value in fields.items():
            attributes.setdefault(str(label), {})[name] = value
    ties = from_lists(
        names,
        [position[edge[0]] for edge in edges],
        [position[edge[1]] for edge in edges],
        None if key is None else weights_from((edge[2].get(key) for edge in edges), reading),
        data.is_directed(),
    )
    objects = dict(zip(names, position, strict=True))
    return replace(ties, attributes=attributes, categories=all_text(attributes), objects=objects)


def _from_igraph(data: Any, reading: Reading) -> Ties:
    reading.refuse("source", "target")
    ids = range(data.vcount())
    given = data.vs["name"] if "name" in data.vs.attributes() else ids
    names = [str(at if name is None else name) for at, name in enumerate(given)]
    edges = data.get_edgelist()
    key = weight_attribute(data.es.attributes(), reading)
    names = made_distinct(names, ids, reading)
    ties = from_lists(
        names,
        [edge[0] for edge in edges],
        [edge[1] for edge in edges],
        None if key is None else weights_from(data.es[key], reading),
        data.is_directed(),
    )
    attributes = {
        str(label): dict(zip(names, data.vs[label], strict=True)) for label in data.vs.attributes()
    }
    own = [at if name is None else name for at, name in enumerate(given)]
    is_distinct = all(isinstance(node, Hashable) for node in own) and len(set(own)) == len(own)
    objects = dict(zip(names, own, strict=True)) if is_distinct else {}
    return replace(ties, attributes=attributes, categories=all_text(attributes), objects=objects)


def _from_builtins(data: Any, reading: Reading) -> Ties:
    data = data if isinstance(data, Mapping) else list(data)
    if isinstance(data, list) and not any(isinstance(row, Mapping) for row in data):
        reading.refuse("source", "target")
    ties = node_link.from_document(data, reading)
    rows = (
        [(key, *_listed(own)) for key, own in data.items()] if isinstance(data, Mapping) else data
    )
    ends = (end for row in rows for end in _listed(row))
    objects = {str(end): end for end in ends if isinstance(end, int | tuple) and _is_key(end)}
    return _with_integers(ties) if ties.cells else replace(ties, objects=objects)


def _listed(row: object) -> Iterable[object]:
    return row if isinstance(row, list | tuple | set | dict) else ()


def _is_key(node: object) -> bool:
    return all(map(_is_key, node)) if isinstance(node, tuple) else isinstance(node, Hashable)


def _with_integers(ties: Ties) -> Ties:
    """For inputs in which a name that spells an integer was one."""
    whole = (name for name in ties.names if name.isascii() and name.isdigit() and len(name) < 20)
    return replace(ties, objects={name: int(name) for name in whole if name == str(int(name))})


def _from_frame(data: DataFrame, reading: Reading) -> Ties:
    """A frame is read as the table that it would print as, with its index if that names nodes."""
    frame = data.reset_index() if data.index.nlevels > 1 else data
    labels = [cell_text(label) for label in frame.columns]
    options = reading.options
    reading.refuse(*["header"] * (options.header is False))
    if options.source is not None:  # labels come before positions, as they do in pandas
        options = replace(options, source=str(options.source), target=str(options.target))
    indexed = options.source is None and twin_columns(labels) is None
    indexed &= (
        frame.index.dtype.kind not in "iu"
        or frame.columns.name is not None
        or (len(frame) == len(labels) and set(map(cell_text, frame.index)) == set(labels))
    )

    def rows(start: int = 0) -> Iterator[Row]:
        body = enumerate(frame.iloc[start:].itertuples(index=indexed, name=None), start + 2)
        for line, values in chain([(1, [""] * indexed + labels)] * (not start), body):
            if any(cells := [cell_text(value) for value in values]):
                yield line, cells

    def whole_column(at: int) -> NDArray[Any]:
        return (frame.iloc[:, at - indexed] if at >= indexed else frame.index).to_numpy()

    reading.options = replace(options, header=True)
    ending = partial(rows, max(len(frame) - LAST_ROWS, 0))
    ties = read_table(Table(rows, ending=ending, columns=whole_column), reading)
    first_row = next(frame.itertuples(name=None), ())
    as_text = any(isinstance(cell, str) and cell.isdigit() for cell in first_row)
    return ties if as_text else _with_integers(ties)


_MATRICES = (None, "matrix", "biadjacency")
#: The formats that can apply to each kind of object. A frame is a table, and takes a table's.
_FORMATS: dict[Callable[[Any, Reading], Ties], tuple[str | None, ...]] = {
    _from_networkx: (None,),
    _from_igraph: (None,),
    _from_sparse: _MATRICES,
    _from_array_like: (*_MATRICES, "edgelist", "bipartite"),
    _from_builtins: (*_MATRICES, "edgelist", "bipartite", "adjlist", "json"),
}
