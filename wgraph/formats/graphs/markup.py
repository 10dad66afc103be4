"""Networks in XML: GraphML, GEXF and Cytoscape's XGMML, in any version or namespace.

All three have <node id> and <edge source target>, and differ in where attributes go. They are
streamed through expat, and a document that declares an entity is refused.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from xml.parsers import expat

from wgraph.formats.graphs.declared import Declared, Fields, label_in
from wgraph.formats.numerals import number
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Ties

_ROOTS = {"graphml": "graphml", "gexf": "gexf", "graph": "xgmml"}
_DIRECTED: dict[str | None, bool] = {
    **dict.fromkeys(("true", "1", "directed"), True),
    **dict.fromkeys(("false", "0", "undirected", "mutual"), False),
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclass
class _Element:
    """A node or an edge, with its XML attributes and then its data."""

    line: int
    own: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)


class _Handler:
    def __init__(self, parser: expat.XMLParserType, reading: Reading) -> None:
        self.graph = Declared(reading)
        self.n_graphs = 0
        self._parser, self._reading = parser, reading
        self._tags: list[str] = []
        self._open: list[_Element] = []
        self._directed: list[bool | None] = [None]  # for each graph that is open
        #: The declared type of each node attribute.
        self.types: dict[str, str] = {}
        self._key_names: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._key = ("", "")  # the declaration being read: what it is for, and its name
        self._datum = ""
        self._text: list[str] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2].lower(), self._parser.CurrentLineNumber
        if not self._tags:
            self._begin(tag)
        elif self._tags[-1] == "nodelabel":  # yEd puts a label's text before its children
            self._store("label", "".join(self._text))
        self._tags.append(tag)
        self._text.clear()
        if tag == "graph":
            self.n_graphs += self._tags.count("graph") == 1
            default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
            usual = False if self._reading.format == "gexf" else self._directed[-1]
            self._directed.append(_DIRECTED.get(default or attributes.get("directed"), usual))
        elif tag in ("node", "edge"):
            self._open.append(_Element(line, attributes))
        elif tag == "hyperedge":
            raise self._reading.error("a hyperedge cannot be part of a simple graph.", line)
        elif tag == "attributes":
            self._key = (attributes.get("class", ""), "")
        elif tag in ("key", "attribute"):
            owner = attributes.get("for", "all") if tag == "key" else self._key[0]
            title = attributes.get("attr.name") or attributes.get("title")
            self._key = (owner, title or attributes.get("id", ""))
            if owner in ("node", "all"):
                self.types[self._key[1]] = attributes.get("attr.type") or attributes.get("type", "")
            for kind in ("node", "edge") if owner == "all" else (owner,):
                self._key_names[kind, attributes.get("id", "")] = self._key[1]
        elif tag == "data":
            self._datum = attributes.get("key", "")
        elif tag in ("attvalue", "att"):
            key = attributes.get("for") or attributes.get("id") or attributes.get("name", "")
            if tag == "att" and self._tags[-2:-1] == ["node"]:
                self.types[key] = attributes.get("type", "")
            self._store(key, attributes.get("value", ""))

    def _begin(self, root: str) -> None:
        if root == "html":
            raise self._reading.error("this is a web page, not a network. Download the raw file.")
        if root not in _ROOTS:
            raise self._reading.error(
                f"XML that begins with {quoted(root)} is not GraphML or GEXF."
            )
        self._reading.format = _ROOTS[root]

    def characters(self, text: str) -> None:
        self._text.append(text)

    def _store(self, key: str, value: str) -> None:
        if self._open and value.strip():
            kind = next(tag for tag in reversed(self._tags) if tag in ("node", "edge"))
            name, data = self._key_names.get((kind, key), key), self._open[-1].data
            if kind == "edge" and self._reading.format == "gexf" and name in data:
                self._reading.note("Where an edge's value changes in time, took the largest.")
                data[name] = max(data[name], value, key=lambda text: number(text) or 0)
            data.setdefault(name, value)

    def end(self, _name: str) -> None:
        tag, text = self._tags[-1], "".join(self._text)
        self._text.clear()
        if tag == "data":
            self._store(self._datum, text)
        elif tag == "nodelabel":
            self._store("label", text)
        elif tag == "graph":
            self._directed.pop()
        elif tag == "default" and text.strip():
            for kind, defaults in self._defaults.items():
                if self._key[0] in (kind, "all"):
                    defaults[self._key[1]] = text
        elif tag in ("node", "edge"):
            element = self._open.pop()
            if self.n_graphs == 1:
                (self._node if tag == "node" else self._edge)(element)
        self._tags.pop()

    def _node(self, node: _Element) -> None:
        label = node.own.get("label") or label_in(node.data)
        if "xlink:href" not in node.own:  # XGMML refers to a node again in each group
            data: dict[str, object] = {**self._defaults["node"], **node.data}
            for key in data:
                if self.types.get(key, "").lower() == "boolean":
                    data[key] = _TRUTH.get(str(data[key]).strip().lower(), data[key])
            self.graph.node(node.own.get("id"), label, node.line, data)

    def _edge(self, edge: _Element) -> None:
        own = edge.own
        said = own.get("directed") or own.get("cy:directed") or own.get("type")
        directed = _DIRECTED.get(said, self._directed[-1])
        data = self._defaults["edge"] | edge.data
        if self._reading.format == "gexf" or "weight" in own:
            # An edge's own weight stands above a default, and a dynamic one above both.
            dynamic = Fields(edge.data)["weight"] if self._reading.format == "gexf" else None
            if weight := dynamic or own.get("weight") or Fields(data)["weight"]:
                data = {k: v for k, v in data.items() if k.lower() != "weight"} | {"weight": weight}
        self.graph.edge(own.get("source"), own.get("target"), data, directed, edge.line)


def read(data: bytes, reading: Reading) -> Ties:
    parser = expat.ParserCreate("utf-8")
    handler = _Handler(parser, reading)

    def refuse_entity(*_: object) -> None:
        raise reading.error(
            "the XML declares an entity, and wgraph never expands those. Remove the DOCTYPE.",
            parser.CurrentLineNumber,
        )

    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entity
    parser.StartElementHandler = handler.start
    parser.EndElementHandler = handler.end
    parser.CharacterDataHandler = handler.characters
    content = data.lstrip()
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        line = error.lineno + data.count(b"\n", 0, len(data) - len(content))
        cause = expat.ErrorString(error.code)
        raise reading.error(f"the XML is cut short or damaged ({cause}).", line) from None
    if handler.n_graphs > 1:
        reading.note(f"The file holds {handler.n_graphs} graphs, and only the first was read.")
    ties = handler.graph.ties(default_weight=1.0 if reading.format == "gexf" else None)
    texts = (key for key, kind in handler.types.items() if kind.lower() == "string")
    return replace(ties, categories=frozenset(texts))
