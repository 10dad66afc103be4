"""Trivial Graph Format: lines of `id label`, a line with only #, and lines of `id id label`."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import islice

from wgraph.formats.graphs.declared import Declared
from wgraph.formats.numerals import is_number
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Ties

_EDGES_CHECKED = 1000
_DIVIDER = re.compile(r"#( ?edges:?)?", re.IGNORECASE)
_QUOTES = re.compile(r'^"(.*)"$')


def _lines(data: bytes) -> Iterator[tuple[int, str]]:
    stripped = (line.decode().strip() for line in io.BytesIO(data))
    return ((number, line) for number, line in enumerate(stripped, 1) if line)


def is_tgf(data: bytes, suffix: str) -> bool:
    """Whether the lines above a lone # declare the nodes that those below it join.

    An edge list may have such a line as a comment. Then what would be labels are ids too.
    """
    lines = (line for _, line in _lines(data))
    labels: dict[str, str] = {}
    for line in lines:
        if _DIVIDER.fullmatch(line):
            break
        id_, *label = line.split(None, 2)
        if id_ in labels or id_.startswith(("#", "%")):
            return False
        labels[id_] = label[0] if label else id_
        if len(labels) == _EDGES_CHECKED and b"#" not in data:
            return False
    else:
        return False
    if suffix == ".tgf":
        return True
    edges = [line.split()[:2] for line in islice(lines, _EDGES_CHECKED)]
    declared = sum(len(ends) == 2 and set(ends) <= labels.keys() for ends in edges)
    joining = sum(label != id_ and label in labels for id_, label in labels.items())
    return 2 * declared > len(edges) and 2 * joining < len(labels)


def read(data: bytes, reading: Reading) -> Ties:
    graph, lines = Declared(reading), _lines(data)
    for number, line in lines:
        if line.startswith("#"):
            break
        id_, *label = line.split(None, 1)
        graph.node(id_, _QUOTES.sub(r"\1", label[0]) if label else None, number)
    else:
        raise reading.error("TGF needs a line with only # between its nodes and its edges.")
    for number, line in lines:
        if line.startswith("#"):
            continue
        source, *rest = line.split(None, 2)
        if not rest:
            raise reading.error(f"the edge {quoted(line)} lacks its second node.", number)
        fields = {"weight" if is_number(label) else "label": label for label in rest[1:]}
        graph.edge(source, rest[0], fields, None, number)
    return graph.ties()
