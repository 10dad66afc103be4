"""Graphs drawn from those that share some statistics with the network.

Every null keeps, for every pair of blocks, the number of mutual ties and of lone arcs each way.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.estimators.calibrated import redraw_kernels as kernels
from wgraph.plugins.estimators.calibrated.odds import Odds
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.variates import Stream

#: Successful moves per tie: before the first redraw, and from one redraw to the next.
FIRST_MOVES, LATER_MOVES = 10.0, 2.0
#: However rarely moves succeed, no more than this many are tried for each that is wanted.
_MOST_TRIES = 10.0
#: A small network gets this many tries between redraws, which cost less than counting its motifs.
_FEWEST_TRIES = 2000
#: Kernels return after this many ties or moves, so that Ctrl-C is heard.
_PER_CALL = 1 << 19


def scattered(ties: Ties, labels: Ints, stream: Stream) -> Iterator[Dyads]:
    """Independent and uniform redraws, with the ties placed anew within their pairs of blocks."""
    graph = _Graph(ties)
    blocks, membership = labels[graph.ends].astype(np.int32), _grouped(labels)
    while True:
        graph.clear()
        for start in range(0, len(blocks), 2 * _PER_CALL):
            part = slice(start, start + 2 * _PER_CALL)
            kernels.scatter(graph.ends[part], *graph.taken, blocks[part], *membership, stream)
        yield graph.links()


def moved(
    ties: Ties,
    odds: Odds,
    degrees: bool,
    stream: Stream,
    first: float = FIRST_MOVES,
    later: float = LATER_MOVES,
) -> Iterator[Dyads]:
    """A Markov chain of redraws. With `degrees`, it keeps every node's degree in each role."""
    graph = _Graph(ties)
    graph.clear()
    kernels.take_all(graph.table, graph.ends)
    classes = odds.labels[graph.ends]
    if degrees:
        classes = classes * np.int32(ties.n_roles) + ties.roles.ravel()
    move, pools = (kernels.swap, classes) if degrees else (kernels.shift, odds.labels)
    state = (graph.ends, *graph.taken, classes, *_grouped(pools), odds, stream)

    def attempt(moves: float) -> int:
        total = math.ceil(moves)
        calls = (min(_PER_CALL, total - done) for done in range(0, total, _PER_CALL))
        return sum(move(*state, attempts) for attempts in calls)

    # Stopping after so many successes would favour graphs in which moves succeed. So a trial
    # run sets the number of attempts, which then stays fixed.
    trial = len(ties) and max(len(ties), 256)
    per_tie = len(ties) * min(_MOST_TRIES, trial / max(attempt(trial), 1))
    per_tie *= 1 if degrees else 2  # a swap moves two ties
    per_tie = len(ties) and max(per_tie, _FEWEST_TRIES / LATER_MOVES)
    attempt(first * per_tie)
    while True:
        yield graph.links()
        attempt(later * per_tie)


class _Graph:
    """The arrays that the kernels change."""

    def __init__(self, ties: Ties) -> None:
        self._ties, network = ties, ties.network
        self._all_ends = np.concatenate([ties.ends, ties.kept]).ravel()
        self.ends = self._all_ends[: ties.ends.size]
        pairs = len(ties) + len(ties.closed)
        # A sparse table is quicker to search, as long as it stays in the processor's cache.
        self.table = np.empty(1 << (pairs * (8 if pairs < 8192 else 2) + 8).bit_length(), np.int64)
        self.taken = self.table, network.excluded.groups, network.excluded.hidden
        self._work = np.empty(len(network.links.indices) + 2 * network.n_nodes + 2, np.int32)

    def clear(self) -> None:
        self.table.fill(0)
        kernels.take_all(self.table, self._ties.closed.ravel())

    def links(self) -> Dyads:
        network = self._ties.network
        rows = np.empty_like(network.links.indptr), np.empty_like(network.links.indices)
        kernels.fill_rows(self._all_ends, self._ties.n_mutual, *rows, self._work)
        return Dyads(*rows, network.directed)


def _grouped(classes: Ints) -> tuple[Ints, Ints]:
    """Where each class starts in a list of all items, and that list."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(classes))])
    return starts, np.argsort(classes, kind="stable").astype(np.int32)
