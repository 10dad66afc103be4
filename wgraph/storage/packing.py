"""Arrays as bytes. These encodings are part of the stored format: add new ones, never edit them."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.runtime.arrays import Floats, Ints

STEPS = 2**24
PAGE_NODES = 250  # four such rows fill a page of SQLite
_LIKELIEST = 2**25  # the bit of a page's word that marks a node's likeliest block


def pack(values: NDArray[Any], dtype: str) -> bytes:
    """Every first byte, then every second and so on, deflated: like bytes compress together."""
    flat = np.ascontiguousarray(values, dtype=dtype).reshape(-1)
    planes = flat.view(np.uint8).reshape(flat.size, flat.itemsize).T
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    return b"".join([*(deflater.compress(plane.tobytes()) for plane in planes), deflater.flush()])


def unpack(data: bytes, dtype: str) -> NDArray[Any]:
    planes = np.frombuffer(zlib.decompress(data), np.uint8)
    width = np.dtype(dtype).itemsize
    return planes.reshape(width, planes.size // width).T.copy().view(dtype).reshape(-1)


def pack_named(arrays: Mapping[str, NDArray[Any]]) -> Iterator[tuple[Any, ...]]:
    """For each array: its position, name, dtype, shape and data."""
    for position, (name, values) in enumerate(arrays.items()):
        dtype = values.dtype.newbyteorder("<").str
        yield position, name, dtype, list(values.shape), pack(values, dtype)


def unpack_named(rows: Iterable[Any]) -> dict[str, NDArray[Any]]:
    arrays = {}
    for row in rows:
        if np.dtype(row.dtype).kind not in "biuf":
            raise ValueError(f"the array {row.name!r} does not hold numbers")
        arrays[row.name] = unpack(row.data, row.dtype).reshape(row.shape)
    return arrays


def pack_pairs(pairs: Ints, n_nodes: int) -> bytes:
    """Sorted (m, 2) pairs, as the gaps between their places in the adjacency matrix."""
    places = pairs[:, 0].astype(np.int64) * n_nodes + pairs[:, 1]
    return pack(np.diff(places, prepend=0), "<i8")


def unpack_pairs(data: bytes, n_nodes: int) -> Ints:
    return np.column_stack(np.divmod(np.cumsum(unpack(data, "<i8")), n_nodes))


def pack_series(values: NDArray[np.float32]) -> bytes:
    """Positive floats whose rows are alike, as each one's change in bits from the row before.

    The first byte is the number of low bits that are zero throughout, and are left out.
    """
    bits = values.reshape(len(values), -1).view(np.int32)
    used = int(np.bitwise_or.reduce(bits, axis=None))
    shift = (used & -used).bit_length() - 1
    words = np.empty(bits.shape, "<i4")
    for index, row in enumerate(bits):  # a row at a time, to hold only one copy
        change = (row >> shift) - (bits[index - 1] >> shift if index else 0)
        words[index] = (change << 1) ^ (change >> 31)  # the sign goes last
    return bytes([shift]) + pack(words, "<i4")


def unpack_series(data: bytes, n_rows: int) -> NDArray[np.float32]:
    words = unpack(data[1:], "<u4").reshape(n_rows, -1)
    changes = (words >> 1) ^ -(words & 1)
    return (np.cumsum(changes, axis=0, dtype=np.uint32) << data[0]).view(np.float32)


def is_in_steps(memberships: Floats) -> bool:
    """Whether all are multiples of 1 / STEPS that sum to exactly 1, as the core makes them."""
    steps = memberships * STEPS
    return bool((steps == np.abs(np.rint(steps))).all() and (steps.sum(axis=1) == STEPS).all())


def pack_memberships(memberships: Floats) -> tuple[str, bytes]:
    """The encoding's name, and the bytes."""
    if not is_in_steps(memberships):
        return "float64", pack(memberships.T, "<f8")
    # Each row's largest entry follows from the rest. Nodes of one block have alike rows.
    labels = memberships.argmax(axis=1)
    steps = (memberships * STEPS).astype(np.uint32)
    steps[np.arange(len(steps)), labels] = 0
    by_block = steps[np.argsort(labels, kind="stable")].T
    return "steps24", pack(np.vstack([labels.astype(np.uint32), by_block]), "<u4")


def unpack_memberships(encoding: str, data: bytes, q: int) -> Floats:
    if encoding == "float64":
        return unpack(data, "<f8").reshape(q, -1).T
    words = unpack(data, "<u4").reshape(q + 1, -1)
    labels = words[0]
    steps = np.empty((len(labels), q))
    steps[np.argsort(labels, kind="stable")] = words[1:].T
    steps[np.arange(len(steps)), labels] = STEPS - steps.sum(axis=1)
    steps /= STEPS
    return steps


def to_pages(memberships: Floats) -> Iterator[tuple[int, int, bytes]]:
    """(page, block, words). A node's word is at a known place, so that a view can look it up."""
    words = np.rint(memberships.T * STEPS).astype("<u4", order="C")
    words[memberships.argmax(axis=1), np.arange(len(memberships))] |= _LIKELIEST
    for page, start in enumerate(range(0, len(memberships), PAGE_NODES)):
        for block, row in enumerate(words[:, start : start + PAGE_NODES]):
            yield page, block, row.tobytes()


def from_pages(pages: list[bytes], q: int) -> Floats:
    """From a fit's pages, in the order of `to_pages`."""
    blocks = [np.frombuffer(b"".join(pages[block::q]), "<u4") for block in range(q)]
    return (np.column_stack(blocks) & (_LIKELIEST - 1)) / STEPS
