"""Refusing a table that can be read in several ways, with the option that picks each.

Every option is tried before it is offered. One that fails is left out, and the others are shown
with the size of the network that they give.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from wgraph.core.runtime.errors import InputError, LimitError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.cleaning.simple_graph import simplify
from wgraph.formats.reading import Reading
from wgraph.formats.ties import Ties


@dataclass(frozen=True)
class Choice:
    #: Keywords of `read_network`.
    options: Mapping[str, Any]
    #: When to take it, such as "if they are neighbours".
    condition: str = ""
    #: What came of trying it.
    outcome: str = ""

    @property
    def flags(self) -> str:
        switches = {True: "--header", False: "--no-header"}
        return " ".join(
            switches[value] if key == "header" else f"--{key} {value}"
            for key, value in self.options.items()
        )


def as_format(name: str, condition: str = "") -> Choice:
    return Choice({"format": name}, condition)


def as_ends(source: int, target: int, names: Sequence[str] = ()) -> Choice:
    return Choice({"source": column_option(source, names), "target": column_option(target, names)})


def column_option(at: int, names: Sequence[str]) -> str | int:
    """A column by its name, if a shell would pass that on as it is, or else by its position."""
    name = names[at] if at < len(names) else ""
    return name if re.fullmatch(r"[^\W\d]\w{0,30}", name) and names.count(name) == 1 else at + 1


class AmbiguousTable(InputError):
    cause: str
    choices: Sequence[Choice]
    line: int | None


def ambiguous(
    reading: Reading, cause: str, *choices: Choice, line: int | None = None
) -> AmbiguousTable:
    error = AmbiguousTable(*reading.error(_message(cause, choices), line).args)
    error.cause, error.choices, error.line = cause, choices, line
    return error


def with_outcomes(
    error: AmbiguousTable, read: Callable[[Reading], Ties], reading: Reading, scope: str = ""
) -> InputError:
    """The error to show, once `read` has been tried with each of its choices."""
    tried = {found.flags: found for c in error.choices for found in _tried(c, read, reading)}
    return reading.error(_message(error.cause, list(tried.values()), scope), error.line)


def _tried(choice: Choice, read: Callable[[Reading], Ties], reading: Reading) -> Iterator[Choice]:
    """The choice with its outcome, or the fuller choices that it leads to; nothing if it fails."""
    options = replace(reading.options, **choice.options)
    trial = Reading(reading.label, options, reading.suffix, is_trial=True)
    try:
        ties = read(trial)
    except AmbiguousTable as further:
        for more in further.choices:
            if all(getattr(options, key) is None for key in more.options):
                both = {**choice.options, **more.options}
                if "source" in more.options and choice.options.get("format") == "edgelist":
                    del both["format"]  # naming the columns says as much
                fuller = Choice(both, more.condition or choice.condition * ("format" in both))
                yield from _tried(fuller, read, reading)
        return
    except (InputError, LimitError):
        return
    try:
        network = simplify(ties, "trial", trial)
        outcome = f"{counted(network.n_nodes, 'node')} and {counted(network.n_edges, 'edge')}"
    except InputError:
        outcome = "weights that need a threshold"
    yield replace(choice, outcome=outcome)


def _message(cause: str, choices: Sequence[Choice], scope: str = "") -> str:
    if not choices:
        return cause
    *others, last = (f"{choice.flags} {choice.condition}".strip() for choice in choices)
    comma = "," * (len(others) > 1 or bool(choices[0].condition))
    offer = f"{', '.join(others)}{comma} or {last}" if others else last
    outcomes = [choice.outcome for choice in choices if choice.outcome]
    shown = f" {'In turn, these give' if others else 'That gives'} {'; '.join(outcomes)}{scope}."
    return f"{cause} Give {offer}.{shown if outcomes else ''}"
