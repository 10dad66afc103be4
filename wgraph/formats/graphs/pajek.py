"""Pajek networks and projects: arcs, edges, their lists, and matrices, with one mode or two."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from wgraph.core.runtime.phrases import counted
from wgraph.formats.naming import made_distinct, tidy
from wgraph.formats.numerals import is_number, number, whole
from wgraph.formats.reading import Reading, quoted
from wgraph.formats.ties import Cells, Ties, from_lists, merge_relations, numbered

_HEADING = re.compile(r"\*\s?([a-zA-Z]+)(.*)")
_VERTEX = re.compile(r"""(\S+)\s*(?:"((?:\\"(?=.*")|[^"])*)"|'([^']*)'(?!\S)|(\S+))?""")
_RELATION = re.compile(r'\s*(?::\s*(\d+)|(\d+)\s*:)?\s*(?:"([^"]*)")?')
_OWN_RELATION = re.compile(r"(\d+):\s*")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
# Data about vertices. In a project each has a *Vertices line of its own.
_EXTRAS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    kind: str
    rest: str
    line: int
    body: list[tuple[int, str]] = field(default_factory=list)


class _Vertices:
    """The declared vertices, and how the lines of links refer to them."""

    def __init__(self, section: _Section, reading: Reading) -> None:
        self._reading = reading
        sizes = [whole(word) for word in section.rest.partition("%")[0].split()[:2]]
        if not sizes or sizes[0] is None:
            raise reading.error("*Vertices must be followed by their number.", section.line)
        self.count = sizes[0]
        reading.check_size(nodes=self.count)
        first_set = sizes[1] if len(sizes) > 1 else None
        self.first_set = first_set if first_set and first_set < self.count else None
        found = [(line, m) for line, text in section.body if (m := _VERTEX.match(text))]
        self._start = 0 if any(match[1] == "0" for _, match in found) else 1
        ids = numbered(self.count, reading, self._start)
        names = list(ids)
        self._by_label: dict[str, int] = {}
        for line, match in found:
            at = self.index(match[1], line)
            label = (match[2] or match[3] or match[4] or "").replace('\\"', '"')
            names[at] = tidy(label) or names[at]
        self.names = made_distinct(names, ids, reading)
        self._by_label = {name: at for at, name in enumerate(self.names)} if found else {}

    def index(self, word: str, line: int) -> int:
        serial = whole(word)
        at = self._by_label.get(word.strip('"'), -1) if serial is None else serial - self._start
        if not 0 <= at < self.count:
            raise self._reading.error(
                f"{quoted(word)} is not one of the {self.count:,} vertices that *Vertices "
                f"declares, which count from {self._start}.",
                line,
            )
        return at


def read(data: bytes, reading: Reading) -> Ties:
    declaration, sections = _first_network(data.decode(), reading)
    vertices = _Vertices(declaration, reading)
    relations = [
        relation for section in sections for relation in _relations(section, vertices, reading)
    ]
    if not relations:
        relations = [("", from_lists((), (), ()))]
    ties = merge_relations(relations, reading)
    return replace(ties, names=vertices.names, first_set=vertices.first_set)


def _sections(text: str) -> Iterator[_Section]:
    section = _Section("", "", 0)
    for line, raw in enumerate(text.split("\n"), 1):
        content = raw.strip()
        if heading := _HEADING.match(content):
            yield section
            section = _Section(heading[1].lower(), heading[2], line)
        elif content and not content.startswith(("%", "#", "/*")):
            section.body.append((line, content))
    yield section


def _first_network(text: str, reading: Reading) -> tuple[_Section, list[_Section]]:
    """The first network's *Vertices, and its sections of links."""
    networks: list[tuple[_Section, list[_Section]]] = []
    in_extra = False
    for section in _sections(text):
        if section.kind in _EXTRAS or section.kind == "network":
            in_extra = section.kind != "network"
        elif section.kind == "vertices":
            if not in_extra:
                networks.append((section, []))
            in_extra = False
        elif section.kind in _LINKS and networks:
            networks[-1][1].append(section)
        elif section.kind in _LINKS:
            raise reading.error("links come before any *Vertices line.", section.line)
        elif section.body and networks:
            raise reading.error(f"wgraph does not read Pajek's *{section.kind}.", section.line)
    if not networks:
        raise reading.error("a Pajek network needs a *Vertices line.")
    if len(networks) > 1:
        reading.note(f"The file holds {len(networks)} networks, and only the first was read.")
    return networks[0]


def _relations(
    section: _Section, vertices: _Vertices, reading: Reading
) -> Iterator[tuple[str, Ties]]:
    named = _RELATION.match(section.rest)
    label = (named and (named[3] or named[1] or named[2])) or "unnamed"
    if not section.body and section.kind != "matrix":
        return
    if section.kind == "matrix":
        yield label, _matrix(section, vertices, reading)
        return
    groups: dict[str, tuple[list[int], list[int], list[float], list[int]]] = {}
    for line, text in section.body:
        own = _OWN_RELATION.match(text)
        first, second, weights, lines = groups.setdefault(
            own[1] if own else label, ([], [], [], [])
        )
        words = text[own.end() if own else 0 :].partition("%")[0].replace(",", ".").split()
        if section.kind.endswith("list"):
            ends = [vertices.index(word.removeprefix("-"), line) for word in words]
            first += ends[:1] * (len(ends) - 1)
            second += ends[1:]
            weights += [1.0] * (len(ends) - 1)
            lines += [line] * (len(ends) - 1)
            continue
        if len(words) < 2:
            raise reading.error(f"{quoted(text)} does not name two vertices.", line)
        first.append(vertices.index(words[0], line))
        second.append(vertices.index(words[1], line))
        weights.append((number(words[2]) or 0.0) if words[2:] and is_number(words[2]) else 1.0)
        lines.append(line)
    for name, (first, second, weights, lines) in groups.items():
        yield name, from_lists((), first, second, weights, section.kind.startswith("arcs"), lines)


def _matrix(section: _Section, vertices: _Vertices, reading: Reading) -> Ties:
    """A matrix, whose rows may run over several lines."""
    values: list[float] = []
    lines: list[int] = []
    for line, text in section.body:
        for word in text.split():
            value = number(word)
            if value is None:
                raise reading.error(f"the cell {quoted(word)} is not a number.", line)
            values.append(value)
        lines += [line] * (len(values) - len(lines))
    n_rows, start = vertices.count, 0
    if vertices.first_set is not None and len(values) != n_rows**2:
        n_rows = start = vertices.first_set
    width = vertices.count - start
    if len(values) != n_rows * width:
        raise reading.error(
            f"the matrix has {counted(len(values), 'cell')}, not {n_rows:,} by {width:,}.",
            section.line,
        )
    cells = Cells(reading)
    for at, row in enumerate(np.reshape(values, (n_rows, width))):
        cells.add(row, start, lines[at * width])
    return cells.ties(())
