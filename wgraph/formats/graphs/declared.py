"""Graphs whose nodes and edges are declared one by one, with attributes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from wgraph.core.runtime.phrases import counted
from wgraph.formats.naming import display_names, tidy
from wgraph.formats.numerals import is_word, weight_of
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.ties import Ties, from_lists

_WEIGHT_ATTRIBUTES = ("weight", "value")
LABEL_ATTRIBUTES = ("name", "label", "shared name")


class Fields(dict[str, Any]):
    """A record whose keys keep their case. One that is absent is looked for in any other case."""

    def spelling(self, key: str) -> str:
        if key in self.keys():
            return key
        lowered = key.lower()
        return next((own for own in self if own.lower() == lowered), key)

    def __contains__(self, key: object) -> bool:
        return self.spelling(str(key)) in self.keys()

    def __missing__(self, key: str) -> Any:
        return self.get(self.spelling(key))

    def take(self, key: str) -> Any:
        return self.pop(self.spelling(key), None)


def all_text(attributes: Mapping[str, Mapping[str, object]]) -> frozenset[str]:
    """Of an input whose values have types, the attributes that hold nothing but text."""
    return frozenset(
        key
        for key, values in attributes.items()
        if all(value is None or isinstance(value, str) for value in values.values())
    )


def weight_attribute(attributes: Collection[str], reading: Reading) -> str | None:
    """Which of the edges' attributes holds the weights, if any."""
    options = reading.options
    if options.unweighted:
        return None
    wanted = options.weight_name
    exact = [key for key in attributes if key in ((wanted,) if wanted else _WEIGHT_ATTRIBUTES)]
    by_name = {str(key).casefold(): key for key in (*attributes, *exact)}
    if wanted is not None and wanted.casefold() not in by_name:
        known = f"They have {some(attributes, 12)}." if attributes else "They have none."
        raise reading.error(f"the edges have no attribute {quoted(wanted)}. {known}")
    for name in _WEIGHT_ATTRIBUTES if wanted is None else (wanted.casefold(),):
        if name in by_name:
            reading.detected["weight"] = str(by_name[name])
            return by_name[name]
    return None


def weights_from(values: Iterable[object], reading: Reading) -> list[float] | None:
    """The weights in one attribute's values. An attribute that nobody named may hold words."""
    values = list(values)
    given = (value for value in values if value is not None)
    if reading.options.weight is None and all(isinstance(v, str) and is_word(v) for v in given):
        reading.detected.pop("weight", None)
        return None
    if reading.options.counts and (n_absent := sum(value is None for value in values)):
        reading.note(f"Counted 1 for each of {counted(n_absent, 'edge')} with no weight.")
        values = [1 if value is None else value for value in values]
    return [weight_of(value, reading) for value in values]


class Declared:
    """Collects nodes and edges in any order. Nodes keep the order of their declarations."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._labels: dict[str, str | None] = {}
        self._ends: list[str] = []
        self._directed: list[bool | None] = []
        self._lines: list[int] = []
        self._node_values: dict[str, dict[str, object]] = {}
        self._attributes: dict[str, None] = {}
        self._values: dict[str, dict[int, object]] = {}
        wanted = reading.options.weight_name
        self._kept = _WEIGHT_ATTRIBUTES if wanted is None else (wanted.casefold(),)

    def node(
        self,
        id_: object,
        label: object = None,
        line: int | None = None,
        attributes: Mapping[str, object] | None = None,
    ) -> None:
        if id_ is None:
            raise self._reading.error("a node has no id.", line)
        if str(id_) in self._labels:
            self._reading.note("Nodes declared more than once with the same id were taken as one.")
        self._labels.setdefault(str(id_), None if label is None else str(label))
        for key, value in (attributes or {}).items():
            self._node_values.setdefault(key, {}).setdefault(str(id_), value)

    def edge(
        self,
        source: object,
        target: object,
        attributes: Mapping[str, object],
        directed: bool | None,
        line: int | None = None,
    ) -> None:
        if source is None or target is None:
            raise self._reading.error("an edge lacks its source or its target.", line)
        for key, value in attributes.items():
            self._attributes[key] = None
            if key.casefold() in self._kept:
                self._values.setdefault(key, {})[len(self._directed)] = value
        self._ends += (str(source), str(target))
        self._directed.append(directed)
        if line is not None:
            self._lines.append(line)

    def ties(self, default_weight: float | None = None) -> Ties:
        reading, labels = self._reading, self._labels
        by_spelling = {tidy(id_): id_ for id_ in labels}
        self._ends = [e if e in labels else by_spelling.setdefault(tidy(e), e) for e in self._ends]
        strangers = [end for end in dict.fromkeys(self._ends) if end not in labels]
        if strangers and labels:
            reading.note(
                f"Added {counted(len(strangers), 'node')} that edges name but the file does not "
                f"declare ({some(strangers)})."
            )
        labels |= dict.fromkeys(strangers)
        position = {id_: at for at, id_ in enumerate(labels)}
        ends = [position[end] for end in self._ends]
        weights = None
        if (key := weight_attribute(self._attributes, reading)) is not None:
            values = self._values[key]
            found = (values.get(at, default_weight) for at in range(len(self._directed)))
            weights = weights_from(found, reading)
        names = display_names(list(labels), list(labels.values()), reading)
        ties = from_lists(names, ends[::2], ends[1::2], weights, self._directed, self._lines)
        attributes = {
            key: {names[position[id_]]: value for id_, value in by_id.items()}
            for key, by_id in self._node_values.items()
        }
        return replace(ties, attributes=attributes)


def label_in(attributes: Mapping[str, object], order: Iterable[str] = LABEL_ATTRIBUTES) -> object:
    """The attribute that names a node for people."""
    fields = Fields(attributes)
    found = (fields[key] for key in order)
    return next((v for v in found if isinstance(v, str | int | float) and v != ""), None)
