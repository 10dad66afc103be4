"""Networks in JSON: the node-link forms of networkx, d3, Cytoscape, vis.js and their kin."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from wgraph.formats.arrays import from_array
from wgraph.formats.declared import Declared, label_in
from wgraph.formats.naming import in_order
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Ties

_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"), ("s", "t"))
_NODE_KEYS = ("id", "key", "@id", "name", "label")
_EXPECTED = 'a JSON network has "nodes", and "links" or "edges" with a source and a target each.'


def read(data: bytes, reading: Reading) -> Ties:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        cause = f"the JSON is cut short or damaged ({error.msg})."
        raise reading.error(cause, error.lineno) from None
    except (RecursionError, ValueError):
        raise reading.error("the JSON is nested too deeply, or has an endless number.") from None
    return from_document(document, reading)


def from_document(document: Any, reading: Reading) -> Ties:
    """Read parsed JSON, or Python lists and dicts of the same shape."""
    if _is_array(document):
        if len(set(map(len, document))) > 1:
            raise reading.error("its rows differ in length.")
        if (array := np.array(document)).dtype.kind in "biuf":
            return from_array(array, reading)
    nodes, links, directed = _parts(document, reading)
    nodes = [_unwrapped(node) if isinstance(node, Mapping) else {"name": node} for node in nodes]
    edges = [_edge(link, reading) for link in links]
    ids = _ids(nodes, [end for edge in edges for end in edge[:2]], reading)
    graph = Declared(reading)
    for id_, node in zip(ids, nodes, strict=True):
        graph.node(id_, _encodable(label_in(node, ("name", "label", "id"))))
    for source, target, attributes in edges:
        graph.edge(source, target, attributes, directed)
    return graph.ties() if nodes else in_order(graph.ties(), reading)


def _is_array(document: Any) -> bool:
    """Whether rows of numbers are to be taken as NumPy would. Short tuples are edges."""
    if not isinstance(document, list) or not all(isinstance(r, list | tuple) for r in document):
        return False
    if not document or not all(isinstance(x, int | float) for row in document for x in row):
        return False
    if isinstance(document[0], list) or len(document[0]) > 3:
        return True
    hollow = all(len(row) == 3 and not row[at] for at, row in enumerate(document[:3]))
    return len(document) == 3 and hollow


def _parts(document: Any, reading: Reading) -> tuple[list[Any], list[Any], bool]:
    """The nodes, the links, and whether those are directed."""
    for wrapper in ("elements", "graph"):
        inner = document.get(wrapper) if isinstance(document, Mapping) else None
        if inner and not document.keys() & {"nodes", "links", "edges"}:
            document = inner
    if isinstance(document, list):  # edges, perhaps with Cytoscape's nodes among them
        wrapped = [x for x in document if isinstance(x, Mapping) and "data" in x]
        nodes = [x for x in wrapped if "source" not in _unwrapped(x)]
        taken = set(map(id, nodes))
        return nodes, [x for x in document if id(x) not in taken], False
    if not isinstance(document, Mapping):
        raise reading.error(_EXPECTED)
    if not document.keys() & {"nodes", "links", "edges"}:
        return _neighbours(document, reading)
    nodes = document.get("nodes", [])
    if isinstance(nodes, Mapping):
        nodes = [{**(v if isinstance(v, Mapping) else {}), "id": k} for k, v in nodes.items()]
    links = document.get("links") or document.get("edges", document.get("links"))
    if links is None and isinstance(nodes, list):
        links = _adjacency_links(nodes, document.get("adjacency"))
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise reading.error(_EXPECTED)
    return nodes, links, document.get("directed") is True


def _neighbours(document: Mapping[Any, Any], reading: Reading) -> tuple[list[Any], list[Any], bool]:
    """A mapping from each node to a list of its neighbours."""
    if not all(isinstance(value, list | tuple | set) for value in document.values()):
        raise reading.error(_EXPECTED)
    links = [(node, other) for node, others in document.items() for other in others]
    ends = sorted({str(other) for _, other in links})
    return [{"id": node} for node in dict.fromkeys([*map(str, document), *ends])], links, False


def _adjacency_links(nodes: list[Any], adjacency: Any) -> list[Any] | None:
    """The links of networkx's `adjacency_data`, or None if this is not that."""
    try:
        return [
            {**other, "source": node["id"], "target": other["id"]}
            for node, others in zip(nodes, adjacency, strict=True)
            for other in others
        ]
    except (TypeError, KeyError, ValueError):
        return None


def _unwrapped(item: Mapping[Any, Any]) -> dict[str, Any]:
    """An item's fields, with those that it keeps in `data` or `attributes`."""
    fields: dict[str, Any] = {}
    for part in (item.get("data"), item.get("attributes"), item):
        if isinstance(part, Mapping):
            fields |= {str(key).lower(): value for key, value in part.items()}
    return fields


def _encodable(value: Any) -> Any:
    """JSON can spell half of a surrogate pair, which no file or database can hold."""
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value


def _plain(id_: Any) -> Any:
    if isinstance(id_, Mapping):  # d3 swaps a link's ends for the nodes themselves
        id_ = next((id_[key] for key in (*_NODE_KEYS, "index") if key in id_), None)
    return int(id_) if isinstance(id_, float) and id_.is_integer() else _encodable(id_)


def _edge(link: Any, reading: Reading) -> tuple[Any, Any, dict[str, Any]]:
    if isinstance(link, list | tuple) and len(link) in (2, 3):
        extra = link[2] if len(link) == 3 else {}
        fields = _unwrapped(extra) if isinstance(extra, Mapping) else {"weight": extra}
        return _plain(link[0]), _plain(link[1]), fields
    options = reading.options
    named = ((str(options.source).lower(), str(options.target).lower()),)
    fields = _unwrapped(link) if isinstance(link, Mapping) else {}
    for source, target in _ENDS if options.source is None else named:
        if source in fields and target in fields:
            return _plain(fields[source]), _plain(fields[target]), fields
    raise reading.error(
        f"the link {quoted(link)} has no source and target. --source and --target name their keys."
    )


def _ids(nodes: list[dict[str, Any]], ends: list[Any], reading: Reading) -> list[Any]:
    """What the links call each node: one of its fields, or its position."""
    wanted = set(map(str, ends))
    keys = [key for key in _NODE_KEYS if all(node.get(key) is not None for node in nodes)]
    by_key = {key: [_plain(node[key]) for node in nodes] for key in keys}
    fitting = [key for key in keys if wanted <= set(map(str, by_key[key]))]
    whole = bool(ends) and all(type(end) is int for end in ends)
    by_position = whole and all(0 <= end < len(nodes) for end in ends)
    if fitting and not (by_position and fitting[0] in ("name", "label")):
        return by_key[fitting[0]]
    if by_position or (not ends and not keys):
        reading.detected["links"] = "by position"
        return list(range(len(nodes)))
    if not nodes:
        return []
    known = set(map(str, by_key[keys[0]] if keys else range(len(nodes))))
    if keys and not whole and wanted & known:
        return by_key[keys[0]]
    stranger = min(wanted - known, default=min(wanted))
    raise reading.error(f"a link names {quoted(stranger)}, which is no node's id or position.")
