"""The `example:` networks, which come with networkx."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wgraph.core.runtime.errors import InputError

if TYPE_CHECKING:
    from networkx import Graph

PREFIX = "example:"
_MAKERS = {
    "karate": "karate_club_graph",
    "lesmis": "les_miserables_graph",
    "florentine": "florentine_families_graph",
}


def example_graph(argument: str) -> Graph:
    maker = _MAKERS.get(argument.removeprefix(PREFIX).lower())
    if maker is None:
        known = ", ".join(PREFIX + name for name in _MAKERS)
        raise InputError(f"{argument}: there is no such example. The examples are {known}.")
    import networkx as nx

    return getattr(nx, maker)()
