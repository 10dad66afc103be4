"""NumPy arrays and SciPy sparse matrices, in memory or in .npy and .npz files. Never pickles."""

from __future__ import annotations

import io
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wgraph.formats.files.unpacking import decoding_errors, open_zip
from wgraph.formats.reading import Reading, some
from wgraph.formats.tables.bulk import from_columns
from wgraph.formats.tables.edge_columns import named_ends, weight_column
from wgraph.formats.ties import (
    Cells,
    Ties,
    by_columns,
    from_lists,
    is_biadjacency,
    numbered,
    on_two_sets,
)

_USUAL_NAMES = ("adjacency", "adj", "a", "matrix", "edges", "edge_index", "edgelist")
_COMPRESSED = ("data", "indices", "indptr", "shape")


def read(data: bytes, reading: Reading) -> Ties:
    reading.format = "npy" if data.startswith(b"\x93NUMPY") else "npz"
    with decoding_errors(f"{reading.format} file", reading):
        _check_headers(data, reading)
        try:
            loaded = np.load(io.BytesIO(data), allow_pickle=False)
            if isinstance(loaded, Mapping):
                loaded = _from_archive(loaded, data, reading)
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise
            raise reading.error(
                "it holds pickled Python objects, which are never loaded: they can run code. "
                "Save a numeric array, or use scipy.sparse.save_npz."
            ) from None
    return from_sparse(loaded, reading) if sparse.issparse(loaded) else from_array(loaded, reading)


def _check_headers(data: bytes, reading: Reading) -> None:
    """NumPy allocates what an array's header claims before it reads any value."""
    if reading.format == "npy":
        _check_header(io.BytesIO(data), len(data), reading)
        return
    archive = open_zip(data, reading)
    for entry in archive.infolist():
        _check_header(archive.open(entry), entry.file_size, reading)


def _check_header(stream: IO[bytes], size: int, reading: Reading) -> None:
    npy = np.lib.format
    is_first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)
    claimed = math.prod(shape) * max(dtype.itemsize, 1)
    reading.check_size(size=claimed)
    if claimed > size and not dtype.hasobject:
        raise reading.error(
            f"the {reading.format} file is cut short: an array of shape {shape} takes "
            f"{claimed:,} bytes, and it has {size:,}."
        )


def _from_archive(
    arrays: Mapping[str, NDArray[Any]], data: bytes, reading: Reading
) -> NDArray[Any] | sparse.sparray:
    if "format" in arrays and "shape" in arrays:
        matrix = sparse.load_npz(io.BytesIO(data))
    elif all(f"adj_{part}" in arrays for part in _COMPRESSED):
        *parts, shape = (arrays[f"adj_{part}"] for part in _COMPRESSED)
        matrix = sparse.csr_array(tuple(parts), shape=tuple(shape))
    else:
        names = [name for name in arrays if name.lower() in _USUAL_NAMES] or list(arrays)
        if len(names) != 1:
            raise reading.error(
                f"it holds several arrays ({some(names)}). Name the network's one adjacency or "
                "edges."
            )
        reading.detected["member"] = names[0]
        return arrays[names[0]]
    reading.check_size(nodes=max(matrix.shape))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _named(ties: Ties, shape: tuple[int, ...], reading: Reading) -> Ties:
    """A matrix's cells among nodes counted from 0: on two sets, unless it is square."""
    reading.refuse("source", "target", *["weight"] * (not reading.options.unweighted))
    square = shape[0] == shape[1]
    two_sets = is_biadjacency(ties, square, reading)
    if not square and not two_sets and reading.options.format == "matrix":
        raise reading.error(
            f"the matrix is {shape[0]:,} by {shape[1]:,}, not square. If rows and columns are two "
            "sets of nodes, give --format biadjacency."
        )
    ties = replace(ties, names=numbered(shape[0], reading, start=0))
    if square and not two_sets:
        return ties
    return on_two_sets(ties, numbered(shape[1], reading, start=0), reading)


def _check_numeric(array: NDArray[np.generic] | sparse.sparray, reading: Reading) -> None:
    if array.dtype.kind not in "biuf":
        raise reading.error(f"a matrix must hold real numbers, not {array.dtype}.")


def from_sparse(matrix: sparse.sparray, reading: Reading) -> Ties:
    if matrix.ndim != 2:
        raise reading.error("a sparse array must have two dimensions.")
    _check_numeric(matrix, reading)
    reading.check_size(nodes=max(matrix.shape), edges=matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    ties = Ties((), entries.row, entries.col, entries.data.astype(np.float64), cells=True)
    return _named(ties, matrix.shape, reading)


def from_array(array: NDArray[Any], reading: Reading) -> Ties:
    """A square array is a matrix. One with two or three columns, or two rows, lists edges."""
    if isinstance(array, np.ma.MaskedArray):
        _check_numeric(array, reading)
        array = np.ma.filled(array.astype(np.float64), np.nan)
    array = np.asarray(array)
    if array.ndim != 2:
        raise reading.error(
            f"an array of shape {array.shape} is neither a matrix nor a list of edges."
        )
    if not array.size:
        return from_lists((), (), ())
    if _lists_edges(array, reading):
        columns = array if len(array) == 2 and array.shape[1] > 3 else array.T
        if len(columns) < 2:
            raise reading.error("a list of edges needs two columns.")
        reading.detected["layout"] = "edgelist"
        options, size = reading.options, len(columns)
        ends = named_ends([], [], size, reading) or (0, 1)
        weight = next((at for at in range(size) if at not in ends), None)
        if options.weight is not None:
            weight = weight_column([], [], ends, size, reading)
        weights = None if weight is None else columns[weight]
        ties = from_columns(columns[ends[0]], columns[ends[1]], weights, reading)
        return by_columns(ties, reading) if options.two_sets else ties
    _check_numeric(array, reading)
    cells = Cells(reading)
    for row in array:
        cells.add(row)
    return _named(cells.ties(()), array.shape, reading)


def _lists_edges(array: NDArray[Any], reading: Reading) -> bool:
    if reading.options.format is not None:
        return reading.options.format in ("edgelist", "bipartite")
    if reading.options.source is not None and array.shape[0] != array.shape[1]:
        return True
    n_rows, n_columns = array.shape
    if array.dtype.kind not in "biuf":
        return array.dtype.kind in "OUS" and n_columns in (2, 3)
    if n_rows == n_columns:
        ends = array[:, :2]
        if n_rows > 3 or len(set(array.diagonal())) < 2 or ends.max() <= 1:
            return False
        if (ends != np.floor(ends)).any() or (ends[:, 0] == ends[:, 1]).any():
            return False
        if n_rows == 3:
            raise reading.error(
                "this array of 3 by 3 could be three weighted edges or a matrix. Give --format "
                "edgelist or --format matrix."
            )
    if n_columns not in (2, 3) and n_rows != 2:
        return False
    ends = array[:, :2] if n_columns in (2, 3) else array
    if (ends == np.floor(ends)).all() and (n_rows == 1 or ends.max(initial=0) > 1):
        if n_columns != 2 or n_rows == 2:
            reading.note(
                "Read the array as a list of edges. If it is a matrix, give --format matrix, or "
                "--format biadjacency for two node sets."
            )
        return True
    raise reading.error(
        f"an array of {n_rows:,} by {n_columns:,} with these values could be a list of edges or a "
        "rectangular, two-mode matrix. Give --format edgelist or --format biadjacency."
    )
