"""graph6 and sparse6. networkx decodes them, once the size that they claim has been checked."""

from __future__ import annotations

import re

from wgraph.core.runtime.errors import LimitError
from wgraph.formats import limits
from wgraph.formats.files.unpacking import decoding_errors
from wgraph.formats.reading import Reading
from wgraph.formats.ties import Ties, from_lists, numbered

_HEADER = re.compile(rb"\s*(>>(?:graph|sparse)6<<)?")
_BODY = re.compile(rb":?[?-~]+")


def _lines(data: bytes) -> list[bytes]:
    return [_HEADER.sub(b"", line, count=1) for line in data.split()]


def _size(body: bytes) -> tuple[int, int]:
    """The number of nodes, and how many characters say so."""
    start, stop = (2, 8) if body.startswith(b"~~") else (1, 4) if body.startswith(b"~") else (0, 1)
    count = 0
    for byte in body[start:stop]:
        count = count << 6 | byte - 63
    return count, stop


def is_graph6(data: bytes) -> bool:
    """Whether there is a header, or the first line is just as long as its node count needs."""
    if data.startswith(b">>graph6<<"):
        return True
    first = _BODY.match(data)
    if first is None or data[first.end() : first.end() + 1] not in (b"", b"\n"):
        return False
    count, used = _size(first[0])
    fits = len(first[0]) - used == -(-count * (count - 1) // 12)
    return fits and all(map(_BODY.fullmatch, data.split(b"\n")[:-1] or [first[0]]))


def read(data: bytes, reading: Reading) -> Ties:
    import networkx as nx

    lines = [line for line in _lines(data) if line]
    if not lines or not _BODY.fullmatch(lines[0]):
        raise reading.error("this is not graph6 or sparse6, which use the characters ? to ~.")
    sparse = lines[0].startswith(b":")
    reading.format = "sparse6" if sparse else "graph6"
    n_nodes = _size(lines[0][sparse:])[0]
    if n_nodes > limits.MAX_SPARSE6_NODES:
        raise LimitError(
            f"{reading.label}: {n_nodes:,} nodes is past the limit of "
            f"{limits.MAX_SPARSE6_NODES:,} for {reading.format}."
        )
    names = numbered(n_nodes, reading, start=0)
    with decoding_errors(f"{reading.format} text", reading):
        graph = (nx.from_sparse6_bytes if sparse else nx.from_graph6_bytes)(lines[0])
    if len(lines) > 1:
        reading.note(f"The file holds {len(lines):,} graphs, and only the first was read.")
    edges = list(graph.edges())
    return from_lists(
        names, [edge[0] for edge in edges], [edge[1] for edge in edges], directed=False
    )
