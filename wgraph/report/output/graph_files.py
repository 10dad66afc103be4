"""GraphML and GEXF, line by line: a graph library would hold millions of edges as objects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import WgraphError
from wgraph.results.graphs import Annotated, edge_rows, node_columns

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_OWN_KEYS = ("label", "block", "probability", "degree", "x", "y")
_GEXF = "http://www.gexf.net/1.2draft"
_GEPHI_UNIT = 20  # it draws nodes about 10 units wide, so the layout is enlarged to leave them room
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'


def graphml_lines(graph: Annotated) -> Iterator[str]:
    network, origins, about = graph.network, graph.origins, graph.about
    names = _names(network)
    # igraph keeps each node's XML id in an attribute called id.
    columns = {"label": names, **node_columns(graph, ("label", "id"))}
    keys = [name if name in _OWN_KEYS else f"a{at}" for at, name in enumerate(columns)]
    declared: list[tuple[str, str, str, list[Any]]] = [
        *((key, "graph", key, [value]) for key, value in about.items()),
        *((key, "node", *column) for key, column in zip(keys, columns.items(), strict=True)),
        *([] if network.values is None else [("weight", "edge", "weight", [1])]),
        *((key, "edge", key, [0.5]) for key in origins),
    ]
    of_edges = [key for key, owner, _, _ in declared if owner == "edge"]

    def data(key: str, value: Any) -> str:
        return f'<data key="{key}">{escape(_text(value), {chr(13): "&#13;"})}</data>'

    yield _DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for key, owner, name, values in declared:
        described = f'attr.name={_quoted(name)} attr.type="{_type(values)}"'
        yield f'<key id="{key}" for="{owner}" {described}/>'
    yield f'<graph edgedefault="{"directed" if network.directed else "undirected"}">'
    yield "".join(data(*item) for item in about.items())
    ids = list(map(quoteattr, names))
    for node, *row in zip(ids, *columns.values(), strict=True):
        given = (
            data(key, value) for key, value in zip(keys, row, strict=True) if value is not None
        )
        yield f"<node id={node}>{''.join(given)}</node>"
    for first, second, *row in edge_rows(network, origins):
        ending = f">{''.join(map(data, of_edges, row))}</edge>" if row else "/>"
        yield f"<edge source={ids[first]} target={ids[second]}{ending}"
    yield "</graph>"
    yield "</graphml>"


def gexf_lines(graph: Annotated) -> Iterator[str]:
    network, origins = graph.network, graph.origins
    ids, columns = list(map(quoteattr, _names(network))), node_columns(graph, ("label", "id"))
    places = [""] * network.n_nodes
    if graph.map is not None:
        plane = graph.map.means[:, :2]
        plane = plane * _GEPHI_UNIT * network.n_nodes**0.5 / (plane.std() or 1)
        places = [f'<viz:position x="{x:.2f}" y="{y:.2f}" z="0"/>' for x, y in plane.tolist()]
    yield _DECLARATION
    viz = f' xmlns:viz="{_GEXF}/viz"' if graph.map else ""
    yield f'<gexf xmlns="{_GEXF}"{viz} version="1.2">'
    kind = "directed" if network.directed else "undirected"
    yield f'<graph defaultedgetype="{kind}" mode="static" name={_quoted(network.name)}>'
    yield '<attributes class="node" mode="static">'
    for key, (name, values) in enumerate(columns.items()):
        kind = _type(values).replace("int", "integer")
        yield f'<attribute id="{key}" title={_quoted(name)} type="{kind}"/>'
    yield "</attributes>"
    if origins:
        yield '<attributes class="edge" mode="static">'
        yield from (f'<attribute id="{key}" title="{key}" type="double"/>' for key in origins)
        yield "</attributes>"
    yield "<nodes>"
    for node, place, *row in zip(ids, places, *columns.values(), strict=True):
        given = (
            f'<attvalue for="{key}" value={_quoted(value)}/>'
            for key, value in enumerate(row)
            if value is not None
        )
        yield f"<node id={node} label={node}><attvalues>{''.join(given)}</attvalues>{place}</node>"
    yield "</nodes>"
    yield "<edges>"
    for number, (first, second, *row) in enumerate(edge_rows(network, origins)):
        weight = "" if network.values is None else f' weight="{row.pop(0)}"'
        found = "".join(map('<attvalue for="{}" value="{}"/>'.format, origins, row))
        ending = f"><attvalues>{found}</attvalues></edge>" if row else "/>"
        yield f'<edge id="{number}" source={ids[first]} target={ids[second]}{weight}{ending}'
    yield "</edges>"
    yield "</graph>"
    yield "</gexf>"


def _names(network: Network) -> list[str]:
    names = list(map(_text, network.node_names))
    if len(set(names)) < len(names):
        raise WgraphError(
            "some node names differ only in characters that XML cannot hold: use --format csv"
        )
    return names


def _type(values: list[Any]) -> str:
    given = [value for value in values if value is not None]
    kind: Any = type(given[0]) if given else str
    if kind is int:
        return "int" if max(map(abs, given)) < 2**31 else "long"
    return {bool: "boolean", float: "double"}.get(kind, "string")


def _text(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return _NOT_IN_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def _quoted(value: Any) -> str:
    return quoteattr(_text(value))
