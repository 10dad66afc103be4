"""Networks in JSON: the node-link forms of networkx, d3, Cytoscape, vis.js and their kin.

JSON Lines is read as the list of its records.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from wgraph.formats.graphs.arrays import from_array
from wgraph.formats.graphs.declared import Declared, Fields, all_text, label_in
from wgraph.formats.naming import in_order
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.tables.headers import letter_columns, twin_columns
from wgraph.formats.ties import Ties, by_columns

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("s", "t"),
    ("start", "end"),
    ("a", "b"),
)
_END_KEYS = ("source", "target")
_NEIGHBOUR_KEYS = ("neighbors", "neighbours", "adjacency", "adj", "friends", "targets")
_VALUE = re.compile(r"\S")
_NODE_KEYS = ("id", "key", "@id", "name", "label")
_EXPECTED = 'a JSON network has "nodes", and "links" or "edges" with a source and a target each.'


class _Parts(NamedTuple):
    nodes: Sequence[object]
    links: Sequence[object]
    directed: bool | None = None
    by_node: bool = False


def read(data: bytes, reading: Reading) -> Ties:
    records = _records(data.decode(), reading)
    if len(records) == 1 and reading.format == "json" and not _is_link(records[0], reading):
        return from_document(records[0], reading)
    reading.format = "jsonl"
    if isinstance(records[0], Mapping) and records[0].keys() & {"nodes", "links", "edges"}:
        if len(records) > 1:
            reading.note(f"The file holds {len(records):,} graphs, and only the first was read.")
        return from_document(records[0], reading)
    if all(isinstance(record, list) for record in records):  # always edges, never a matrix's rows
        return from_document({"links": records}, reading)
    return from_document(records, reading)


def _records(text: str, reading: Reading) -> list[object]:
    """The one value of a JSON file, or the many of JSON Lines."""
    decoder, records, at = json.JSONDecoder(), [], 0
    try:
        while (start := _VALUE.search(text, at)) is not None:
            record, at = decoder.raw_decode(text, start.start())
            records.append(record)
    except json.JSONDecodeError as error:
        cause = f"the JSON is cut short or damaged ({error.msg})."
        raise reading.error(cause, error.lineno) from None
    except (RecursionError, ValueError):
        raise reading.error("the JSON is nested too deeply, or has an endless number.") from None
    if not records:
        raise reading.error(_EXPECTED)
    return records


def from_document(document: object, reading: Reading) -> Ties:
    """Read parsed JSON, or Python lists and dicts of the same shape."""
    if _is_array(document):
        if len(set(map(len, document))) > 1:
            raise reading.error("its rows differ in length.")
        array = np.array(document)
        is_exact = array.dtype.kind != "f" or not (np.abs(array[:, :2]) > 2**53).any()
        if array.dtype.kind in "biuf" and is_exact:
            return from_array(array, reading)
    parts = _parts(document, reading)
    nodes = [_unwrapped(n) if isinstance(n, Mapping) else Fields(name=n) for n in parts.nodes]
    edges = [_edge(link, reading) for link in parts.links]
    ids = _ids(nodes, [end for edge in edges for end in edge[:2]], reading)
    graph = Declared(reading)
    for id_, node in zip(ids, nodes, strict=True):
        graph.node(id_, _encodable(label_in(node, ("name", "label", "id"))), None, _data(node))
    for source, target, attributes in edges:
        graph.edge(source, target, attributes, parts.directed)
    ties = graph.ties()
    ties = replace(ties, categories=all_text(ties.attributes))
    if parts.by_node:  # an undirected tie is there both ways already
        ties = replace(ties, by_node=True, mutual=False)
    if nodes:
        return ties
    ties = in_order(ties, reading)
    return by_columns(ties, reading) if reading.options.two_sets else ties


def _data(node: Fields) -> dict[str, object]:
    """A node's attributes: its fields but for its id, and those that hold others."""
    id_key = node.spelling("id")
    own = (key for key in node if key != id_key and not isinstance(node[key], list | Mapping))
    return {key: node[key] for key in own}


def _is_array(document: object) -> TypeGuard[list[Sequence[float]]]:
    """Whether rows of numbers are to be taken as NumPy would. Short tuples are edges."""
    if not isinstance(document, list) or not all(isinstance(r, list | tuple) for r in document):
        return False
    if not document or not all(isinstance(x, int | float) for row in document for x in row):
        return False
    if isinstance(document[0], list) or len(document[0]) > 3:
        return True
    hollow = all(len(row) == 3 and not row[at] for at, row in enumerate(document[:3]))
    return len(document) == 3 and hollow


def _parts(document: Any, reading: Reading) -> _Parts:
    said = document.get("directed") if isinstance(document, Mapping) else None
    for wrapper in ("elements", "graph"):
        inner = document.get(wrapper) if isinstance(document, Mapping) else None
        if inner and not document.keys() & {"nodes", "links", "edges"}:
            document = inner
    if isinstance(document, list):
        parts = _sorted_records(document, reading)
        return parts._replace(directed=said if isinstance(said, bool) else None)
    if not isinstance(document, Mapping):
        raise reading.error(_EXPECTED)
    if not document.keys() & {"nodes", "links", "edges"}:
        return _neighbours(document, reading)
    nodes = document.get("nodes", [])
    if isinstance(nodes, Mapping):
        nodes = [{**(v if isinstance(v, Mapping) else {}), "id": k} for k, v in nodes.items()]
    links = document.get("links") or document.get("edges", document.get("links"))
    by_node = links is None
    if by_node and isinstance(nodes, list):
        links = _adjacency_links(nodes, document.get("adjacency"))
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise reading.error(_EXPECTED)
    directed = document.get("directed", said)
    return _Parts(nodes, links, directed if isinstance(directed, bool) else None, by_node)


def _sorted_records(records: list[object], reading: Reading) -> _Parts:
    """Links, perhaps with nodes among them. A node may list its neighbours."""
    nodes, links, by_node = [], [], False
    for record in records:
        fields = _unwrapped(record) if isinstance(record, Mapping) else Fields()
        id_key = next((key for key in (*_NODE_KEYS, "node") if key in fields), None)
        if id_key is None or _end_keys(fields, reading) or any(key in fields for key in _END_KEYS):
            links.append(record)
            continue
        nodes.append({"id": fields[id_key], **fields} if id_key == "node" else fields)
        listed = (fields[key] for key in _NEIGHBOUR_KEYS if key in fields)
        if isinstance(others := next(listed, None), list):
            links += [(fields[id_key], other) for other in others]
            by_node = True
    return _Parts(nodes, links, None, by_node) if links else _Parts([], records)


def _neighbours(document: Mapping[Any, Any], reading: Reading) -> _Parts:
    """A mapping from each node to a list of its neighbours."""
    if not all(isinstance(value, list | tuple | set) for value in document.values()):
        raise reading.error(_EXPECTED)
    links = [(node, other) for node, others in document.items() for other in others]
    ends = sorted({str(other) for _, other in links})
    nodes = [{"id": node} for node in dict.fromkeys([*map(str, document), *ends])]
    return _Parts(nodes, links, by_node=True)


def _adjacency_links(nodes: list[Any], adjacency: Any) -> list[object] | None:
    """The links of networkx's `adjacency_data`, or None if this is not that."""
    try:
        return [
            {**other, "source": node["id"], "target": other["id"]}
            for node, others in zip(nodes, adjacency, strict=True)
            for other in others
        ]
    except (TypeError, KeyError, ValueError):
        return None


def _unwrapped(item: Mapping[str, object]) -> Fields:
    """An item's fields, with those that it keeps in `data`, `attributes` or `properties`."""
    fields = Fields()
    for part in (item.get("data"), item.get("attributes"), item.get("properties"), item):
        if isinstance(part, Mapping):
            fields.update({str(key): value for key, value in part.items()})
    return fields


def _encodable(value: object) -> object:
    """JSON can spell half of a surrogate pair, which no file or database can hold."""
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value


def _plain(id_: object) -> object:
    if isinstance(id_, Mapping):  # d3 swaps a link's ends for the nodes themselves
        id_ = next((id_[key] for key in (*_NODE_KEYS, "index") if key in id_), None)
    return int(id_) if isinstance(id_, float) and id_.is_integer() else _encodable(id_)


def _edge(link: object, reading: Reading) -> tuple[object, object, dict[str, object]]:
    if isinstance(link, list | tuple) and len(link) in (2, 3):
        extra = link[2] if len(link) == 3 else {}
        fields = _unwrapped(extra) if isinstance(extra, Mapping) else Fields(weight=extra)
        return _plain(link[0]), _plain(link[1]), fields
    fields = _unwrapped(link) if isinstance(link, Mapping) else Fields()
    if keys := _end_keys(fields, reading):
        source, target = (fields[key] for key in keys)
        if not isinstance(source, list) and not isinstance(target, list):
            return _plain(source), _plain(target), fields
        raise reading.error(f"the link {quoted(link)} has several nodes at one end.")
    raise reading.error(
        f"the link {quoted(link)} has no source and target. --source and --target name their keys."
    )


def _is_link(record: object, reading: Reading) -> bool:
    fields = _unwrapped(record) if isinstance(record, Mapping) else Fields()
    keys = _end_keys(fields, reading)
    plain = not any(isinstance(value, list | Mapping) for value in fields.values())
    return keys is not None and plain


def _end_keys(fields: Mapping[str, object], reading: Reading) -> tuple[str, str] | None:
    """The keys of a link's two nodes, if these are a link's fields."""
    options = reading.options
    pairs = _ENDS if options.source is None else ((str(options.source), str(options.target)),)
    for keys in (fields.keys(), fields):  # as they are spelt, and then in any case
        for source, target in pairs:
            if source in keys and target in keys:
                return source, target
    return _twin_keys(tuple(fields)) if options.source is None else None


@lru_cache(maxsize=64)
def _twin_keys(keys: tuple[str, ...]) -> tuple[str, str] | None:
    twins = twin_columns(keys) or letter_columns(keys)
    return twins and (keys[twins[0]], keys[twins[1]])


def _ids(nodes: list[Fields], ends: list[Any], reading: Reading) -> list[object]:
    """What the links call each node: one of its fields, or its position."""
    wanted = set(map(str, ends))
    keys = [key for key in _NODE_KEYS if all(node[key] is not None for node in nodes)]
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
