"""GML, as Newman's collection, networkx, igraph, Gephi, yEd and graph-tool write it."""

from __future__ import annotations

import html
import re
from dataclasses import replace

from wgraph.formats.graphs.declared import Declared, Fields, label_in
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Ties

# A string ends at a quote that is followed by a space or a bracket; some writers escape none.
_TOKEN = re.compile(r'"((?:\\"(?=[^\n"]*")|[^"]|"(?![\s\]]))*+)"|(#[^\n]*)|([\[\]]|[^\s\[\]"]+|")')
_ENTITY = re.compile(r"&(#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w+);")


def _unescaped(string: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), string.replace('\\"', '"'))


def read(data: bytes, reading: Reading) -> Ties:
    text = data.decode()
    graph, n_graphs, directed = Declared(reading), 0, False
    edges: list[tuple[Fields, int]] = []
    path: list[str] = []
    lists, numeric = [Fields()], set[str]()
    key, line, counted_to = None, 1, 0
    for token in _TOKEN.finditer(text):
        string, comment, bare = token.groups()
        if comment:
            continue
        line, counted_to = line + text.count("\n", counted_to, token.start()), token.start()
        if key is None and bare == "]" and path:
            closed = lists.pop()
            if not n_graphs and path == ["graph", "node"]:
                label = label_in(closed, ("label", "name"))
                id_ = closed.take("id")
                graph.node(label if id_ is None else id_, label, line, closed)
            elif not n_graphs and path == ["graph", "edge"]:
                edges.append((closed, line))
            elif path == ["graph"]:
                directed |= not n_graphs and closed["directed"] == "1"
                n_graphs += 1
            path.pop()
        elif bare in ("]", '"') or (key is None and bare in (None, "[")):
            raise reading.error(f"{quoted(token[0])} is out of place in GML.", line)
        elif key is None:
            key = bare
        elif bare == "[":
            path.append(key.lower())
            lists.append(Fields())
            key = None
        else:
            if bare and path[-1:] == ["node"]:
                numeric.add(key)
            lists[-1][key], key = bare or _unescaped(string), None
    if path or key:
        raise reading.error("the GML is cut short: a bracket is never closed.", line)
    if not n_graphs:
        raise reading.error("a GML file needs a graph [ ... ].")
    if n_graphs > 1:
        reading.note(f"The file holds {n_graphs} graphs, and only the first was read.")
    for edge, line in edges:
        source, target = edge.take("source"), edge.take("target")
        own = edge.pop("directed", None)
        graph.edge(source, target, edge, directed if own is None else own == "1", line)
    ties = graph.ties()
    return replace(ties, categories=frozenset(ties.attributes.keys() - numeric))
