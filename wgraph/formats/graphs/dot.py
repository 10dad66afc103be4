"""Graphviz's DOT language.

pydot is not used: through networkx it loses the edges inside subgraphs and takes ports for parts
of names, and its time doubles with each level of nesting.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from wgraph.formats.graphs.declared import Declared
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Ties

_TOKEN = re.compile(
    r"(?:\s++|(?://|#)[^\n]*+|/\*.*?\*/)*+"
    r'(?:"(?P<string>(?:\\.|[^"\\])*+)"'
    r"|(?P<word>-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?!\w)|[\w\x80-\U0010ffff]++)"
    r"|(?P<mark>--|->|.|\Z))",
    re.DOTALL,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_DEEPEST = 100
_NAME, _END = "name", ""


class _Token(NamedTuple):
    #: _NAME, _END, a keyword, or a punctuation mark.
    kind: str
    text: str
    line: int


def _tokens(text: str) -> Iterator[_Token]:
    at, line = 0, 1
    while found := _TOKEN.match(text, at):
        group = str(found.lastgroup)
        value, end, kind = found[group], found.end(), _NAME
        if group == "string":
            value = value.replace("\\\n", "").replace('\\"', '"')
        elif value == "<":  # an HTML string, which ends where its brackets balance
            end = _html_end(text, found.start(group))
            value = text[found.end() : end - 1]
        elif group == "mark" or value.lower() in _KEYWORDS:
            kind = value.lower()
        at, line = end, line + text.count("\n", at, end)
        yield _Token(kind, value, line)


def _html_end(text: str, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    return len(text)


class _Parser:
    """Recursive descent, with a method for each rule of the grammar."""

    def __init__(self, text: str, reading: Reading) -> None:
        self._reading, self._tokens = reading, _tokens(text)
        self._next = next(self._tokens)
        self._graph, self._n_edges = Declared(reading), 0
        self._labels: dict[str, str | None] = {}
        self._subgraphs: dict[str, dict[str, None]] = {}
        #: In a strict graph, each pair's one edge. Naming it again only changes its attributes.
        self._strict: dict[object, tuple[str, str, dict[str, str], bool, int]] | None = None

    def _accept(self, *kinds: str) -> _Token | None:
        token = self._next
        if token.kind not in kinds:
            return None
        self._next = next(self._tokens)
        return token

    def _expect(self, *kinds: str) -> _Token:
        if token := self._accept(*kinds):
            return token
        if self._next.kind == _END:
            raise self._reading.error("the DOT graph is cut short.", self._next.line)
        raise self._reading.error(
            f"{quoted(self._next.text)} is out of place in DOT. A name that is not a plain word "
            "or number needs double quotes.",
            self._next.line,
        )

    def graph(self) -> Ties:
        self._strict = {} if self._accept("strict") else None
        self._expect("graph", "digraph")
        self._accept(_NAME)
        self._block({}, 0)
        self._accept(";")
        if self._accept("strict", "graph", "digraph"):
            self._reading.note("The file holds several graphs, and only the first was read.")
        else:
            self._expect(_END)
        for name, label in self._labels.items():
            self._graph.node(name, None if label == r"\N" else label)
        for edge in (self._strict or {}).values():
            self._graph.edge(*edge)
        return self._graph.ties()

    def _block(self, defaults: dict[str, str], depth: int) -> dict[str, None]:
        """The statements between braces. Returns the nodes that they name."""
        line = self._expect("{").line
        if depth > _DEEPEST:
            raise self._reading.error("the DOT subgraphs are nested too deeply.", line)
        members: dict[str, None] = {}
        while not self._accept("}"):
            if keyword := self._accept("graph", "node", "edge"):
                attributes = self._attributes()
                defaults = defaults | attributes if keyword.kind == "edge" else defaults
            elif not self._accept(";"):
                members |= dict.fromkeys(self._statement(defaults, depth))
        return members

    def _statement(self, defaults: dict[str, str], depth: int) -> list[str]:
        """Nodes, or groups of them with an edge from each of one group to each of the next."""
        groups, arrows = [self._group(defaults, depth)], []
        while arrow := self._accept("--", "->"):
            arrows.append(arrow)
            groups.append(self._group(defaults, depth))
        attributes = self._attributes()
        if not arrows and "label" in attributes:
            self._labels |= dict.fromkeys(groups[0], attributes["label"])
        for (tails, heads), arrow in zip(pairwise(groups), arrows, strict=True):
            self._n_edges += len(tails) * len(heads)
            self._reading.check_size(edges=self._n_edges)
            for tail, head in product(tails, heads):
                edge = tail, head, defaults | attributes, arrow.kind == "->", arrow.line
                if self._strict is None:
                    self._graph.edge(*edge)
                else:
                    pair = edge[:2] if edge[3] else frozenset(edge[:2])
                    self._strict.setdefault(pair, edge)[2].update(attributes)
        return [name for group in groups for name in group]

    def _group(self, defaults: dict[str, str], depth: int) -> list[str]:
        """A subgraph's nodes, or nodes with commas between them; none for `setting = value`."""
        if self._accept("subgraph") or self._next.kind == "{":
            title = self._accept(_NAME)
            members = self._subgraphs.setdefault(title.text, {}) if title else {}
            if self._next.kind == "{":
                members |= self._block(defaults, depth + 1)
            return list(members)
        names: list[str] = []
        while not names or self._accept(","):
            names.append(self._name())
            if self._accept("="):
                self._name()
                return []
            while self._accept(":"):  # a port, which is a place on the node
                self._name()
            self._labels.setdefault(names[-1])
        return names

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                attributes[key] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return attributes

    def _name(self) -> str:
        parts = [self._expect(_NAME).text]
        while self._accept("+"):
            parts.append(self._expect(_NAME).text)
        return "".join(parts)


def read(data: bytes, reading: Reading) -> Ties:
    return _Parser(data.decode(), reading).graph()
