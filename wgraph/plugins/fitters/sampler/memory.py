"""Partitions that the chains have visited, kept to propose splits that were seen to be good.

A memory changes only between rounds of sweeps, so within a round every move keeps the posterior.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wgraph.core.compiled.jit import step
from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.fitters.sampler.state import Scratch, State

_PAIRS, _CANDIDATES = 2048, 12_000
_SPELL = 8  # partitions in a row, over which a pair that often parts is averaged out
_DOUBT = 0.02


class Memory(NamedTuple):
    labels: NDArray[np.uint16]  #: (n, M) the partitions
    pairs: NDArray[np.int64]  #: (P, 2) nodes that share a block in some spells and not in others


BLANK = Memory(np.zeros((1, 0), np.uint16), np.zeros((0, 2), np.int64))


def remember(partitions: Sequence[NDArray[np.uint16]], rng: Generator) -> Memory:
    """From partitions in the order that they were drawn, chain after chain."""
    labels = np.column_stack(partitions[len(partitions) % _SPELL :])
    if math.comb(len(labels), 2) > _CANDIDATES:
        first, second = rng.integers(len(labels), size=(2, _CANDIDATES))
    else:
        first, second = np.triu_indices(len(labels), 1)
    shares = (labels[first] == labels[second]).reshape(len(first), -1, _SPELL).mean(axis=2)
    weights = shares.var(axis=1) ** 2
    if not weights.any():
        return BLANK
    chosen = rng.choice(len(first), _PAIRS, p=weights / weights.sum())
    return Memory(labels, np.column_stack([first[chosen], second[chosen]]))


@step
def recalled_split(
    memory: Memory,
    pair: int,
    state: State,
    work: Scratch,
    members: Ints,
    given: bool,
    rng: Generator,
) -> float:
    """Part a pair. Any other node follows each of the two about as often as it did before.

    Returns the log chance of the split. If `given`, that is the split in `work.in_second`.
    Otherwise it is drawn, and its parts are labelled Q and Q + 1.
    """
    i, j = memory.pairs[pair, 0], memory.pairs[pair, 1]
    one, other, total = memory.labels[i], memory.labels[j], 0.0
    for place, node in enumerate(members):
        own, with_one, with_other = memory.labels[node], np.int32(0), np.int32(0)
        for past in range(len(own)):
            with_one = np.int32(with_one + ((own[past] == one[past]) & (own[past] != other[past])))
            with_other = np.int32(
                with_other + ((own[past] == other[past]) & (own[past] != one[past]))
            )
        second = (with_other + 0.1) / (with_one + with_other + 0.2)
        second = _DOUBT / 2 + (1 - _DOUBT) * second
        second = 1.0 * (node == j) if node == i or node == j else second  # noqa: SIM109
        part = work.in_second[place] == 1 if given else rng.random() < second
        total += math.log(second if part else 1 - second)
        if not given:
            state.labels[node] = state.n_blocks[0] + part
    return total
