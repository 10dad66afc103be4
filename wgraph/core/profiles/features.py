"""The motifs of a profile, and what each adds to the simpler ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Feature(NamedTuple):
    #: Were chances a product of the two nodes' activities, the motif's ratio would be that of
    #: these motifs to these powers. Networks are tested on what is left of it beyond that.
    given: Mapping[str, int]
    weight: float  #: its share of the test's level
    meaning: str  #: what a network has if that is higher than another's
    #: By powers of the share of arcs that are returned: the copies on the same linked pairs.
    clumping: tuple[int, ...] = (1,)


_OUT, _IN, _CHAIN = "out_star", "in_star", "chain"
_ROW, _COLUMN = "row_star2", "column_star2"
#: By the first word of `Network.kind`, and then by the motif's title.
FEATURES = {
    "undirected": {
        "path3": Feature({}, 0.4, "more uneven degrees"),
        "triangle": Feature({"path3": 3}, 0.35, "more triangles for its degrees"),
        "path4": Feature({"path3": 2}, 0.1, "more links between hubs"),
        "cycle4": Feature({"path3": 4}, 0.15, "more 4-cycles for its degrees"),
    },
    "directed": {
        "mutual": Feature({_CHAIN: 2}, 0.1, "more mutual pairs for its degrees"),
        _OUT: Feature({}, 0.2, "more uneven out-degrees"),
        _IN: Feature({}, 0.2, "more uneven in-degrees"),
        _CHAIN: Feature({}, 0.1, "more overlap between senders and receivers", (1, 0, 1)),
        "feedforward": Feature(
            {_OUT: 1, _IN: 1, _CHAIN: 1}, 0.2, "more transitivity for its degrees", (1, 2, 2, 1)
        ),
        "cycle3": Feature({_CHAIN: 3}, 0.1, "more 3-cycles for its degrees", (1, 0, 0, 1)),
        "bifan": Feature(
            {_OUT: 2, _IN: 2}, 0.1, "more shared targets for its degrees", (1, 0, 0, 0, 1)
        ),
    },
    "bipartite": {
        _ROW: Feature({}, 0.3, "more uneven degrees among its rows"),
        _COLUMN: Feature({}, 0.3, "more uneven degrees among its columns"),
        "zigzag": Feature({_ROW: 1, _COLUMN: 1}, 0.1, "more links between hubs"),
        "butterfly": Feature({_ROW: 2, _COLUMN: 2}, 0.3, "more shared partners for its degrees"),
    },
}
