"""What one primary edge does to the pairs around it, through the wedges that it makes.

A directed wedge is a path of two arcs, and the arc that closes it runs from its start to its end.
The innermost loops have no branches, since which edges are primary cannot be foreseen.
"""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.compiled.jit import kernel, step, subroutine
from wgraph.core.compiled.references import by_reference
from wgraph.core.fits.edge_kernels import edge_chance
from wgraph.core.fits.slots import Layer, Slots
from wgraph.core.runtime.arrays import Floats, Ints

#: The log odds for a primary edge without which another edge could not be.
NEEDED = 1e9
#: No node's rate of closure is less. A sum of them that is far less is what rounding left of 0.
LEAST_RATE, _ROUNDING = 1e-10, 1e-13
_LARGE_RATE = 20.0  # past this, dividing by exp(−rate) would lose too much


@subroutine
def is_on(layer: Layer, slot: int) -> bool:
    return slot >= 0 and layer.is_primary[slot]


@subroutine
def closing_rate(layer: Layer, slot: int, less: float) -> float:
    rate = layer.closing[slot] - less
    return rate if rate > _ROUNDING + 1e-12 * less else 0.0


@subroutine
def reply_rate(slots: Slots, layer: Layer, slot: int) -> float:
    return layer.reply[0] if is_on(layer, slots.reverse[slot]) else 0.0


@step
def mark(slots: Slots, layer: Layer, i: int, is_set: bool) -> None:
    """Note the slot that each other node has with node i, or clear those notes."""
    for d in range(len(slots.starts)):
        for end in range(slots.starts[d, i], slots.starts[d, i + 1]):
            layer.marks[d, slots.partners[end]] = slots.of_end[end] if is_set else -1


@step
def add_up_wedges(slots: Slots, layer: Layer) -> None:
    """Fill in the primary degrees, and the rate at which each slot's wedges close."""
    roles, n = layer.degrees.shape
    for d in range(roles):
        for i in range(n):
            degree = 0
            for end in range(slots.starts[d, i], slots.starts[d, i + 1]):
                degree += layer.is_primary[slots.of_end[end]]
            layer.degrees[d, i] = degree
    sums, has_closure = layer.of_nodes[0], layer.closers[0] > 0
    for i in range(n):
        for end in range(slots.starts[0, i], slots.starts[0, i + 1]):
            sums[slots.partners[end]] = 0.0
        for first in range(slots.starts[0, i], slots.starts[0, i + 1] if has_closure else 0):
            middle = slots.partners[first]
            rate, stop = layer.closers[middle], slots.starts[0, middle + 1]
            start = slots.starts[0, middle] if layer.is_primary[slots.of_end[first]] else stop
            for second in range(start, stop):
                leg, j = np.uint32(slots.of_end[second]), np.uint32(slots.partners[second])
                sums[j] += rate * layer.is_primary[leg]
        for end in range(slots.starts[0, i], slots.starts[0, i + 1]):
            slot, j = slots.of_end[end], slots.partners[end]
            if roles == 2 or j > i:
                layer.closing[slot] = sums[j]
                layer.missed[slot] = math.exp(-sums[j]) if sums[j] else 1.0


@step
def wedge_gain(slots: Slots, layer: Layer, i: int, j: int, forth: bool, change: float) -> float:
    """What a primary edge from i to j, or back, adds to the log likelihood of the other pairs.

    Node i is marked. With a `change` of 1 or −1, its wedges are put in or taken out instead.
    """
    last, total, product = len(slots.starts) - 1, 0.0, 1.0
    was_on = is_on(layer, layer.marks[0 if forth else last, j])
    is_returned = is_on(layer, layer.marks[last if forth else 0, j])
    unreturned = math.exp(-layer.reply[0]) if last else 1.0
    for leg in range(2 if layer.closers[0] else 0):
        d, is_at_i = leg * last, forth == (leg == 1)
        middle = i if is_at_i else j
        n_closed, n_found = _find_closed(slots, layer, j, d, is_at_i, change != 0)
        rate = layer.closers[middle]
        total -= rate * (layer.degrees[d, middle] - is_returned - n_closed)
        less, factor = rate * was_on, math.exp(-rate) if n_found else 1.0
        undoing = 1 / factor if was_on else 1.0
        for slot in layer.found[:n_found]:
            without, missed = closing_rate(layer, slot, less), layer.missed[slot] * undoing
            missed = math.exp(-without) if less > _LARGE_RATE or without < 1e-4 else missed
            if change:
                layer.closing[slot] += change * rate
                layer.missed[slot] = missed if was_on else missed * factor
                continue
            missed *= unreturned if last and is_on(layer, slots.reverse[slot]) else 1.0
            if missed >= 1:
                return NEEDED
            product *= (1 - missed * factor) / (1 - missed)
            if product > 1e100:
                total, product = total + math.log(product), 1.0
    return total + math.log(product)


@subroutine
def _find_closed(
    slots: Slots, layer: Layer, j: int, d: int, is_at_i: bool, lists_all: bool
) -> tuple[int, int]:
    """Count the edge's wedges that end on a slot, and list those whose edge is not primary."""
    n_closed, n_found, marks = 0, np.uint64(0), layer.marks[d]
    for end in range(np.uint64(slots.starts[d, j]), np.uint64(slots.starts[d, j + 1])):
        marked, own = marks[np.uint32(slots.partners[end])], slots.of_end[end]
        other, closed = (max(marked, 0), own) if is_at_i else (own, max(marked, 0))
        is_wedge = (marked >= 0) & layer.is_primary[np.uint32(other)]
        is_made = (closed < slots.n_edges) & ~layer.is_primary[np.uint32(closed)]
        layer.found[n_found] = closed
        n_closed += is_wedge
        n_found += np.uint64(is_wedge & (is_made | lists_all))
    return n_closed, int(np.int64(n_found))


@subroutine
def log_chance_unless_primary(slots: Slots, layer: Layer, slot: int, reply: float) -> float:
    """Of what was seen at a pair that is not primary, up to a term that `reply` leaves alone."""
    if slot < 0:
        return -reply
    if slot >= slots.n_edges:
        return 0.0
    rate = closing_rate(layer, slot, 0.0) + reply
    return math.log(edge_chance(rate)) if rate else -4 * NEEDED


@kernel(_nrt=False)
def fill_terms(slots: Slots, layer: Layer, ends: Ints, terms: Floats) -> None:
    """For (2, m) pairs in order of their first nodes, given all the other pairs: the log of what
    multiplies the odds that each is primary, and the rate at which it is an edge otherwise.
    """
    slots, layer = by_reference(slots), by_reference(layer)
    add_up_wedges(slots, layer)
    last = len(slots.starts) - 1
    for pair in range(ends.shape[1]):
        i, j = ends[0, pair], ends[1, pair]
        if pair == 0 or ends[0, pair - 1] != i:
            mark(slots, layer, i, True)
        back = layer.marks[last, j]
        gain, rate = wedge_gain(slots, layer, i, j, i >= 0, 0.0), 0.0
        if is_on(layer, back):
            rate += layer.reply[0]
        elif layer.reply[0]:
            gain += log_chance_unless_primary(slots, layer, back, layer.reply[0])
            gain -= log_chance_unless_primary(slots, layer, back, 0.0)
        for end in range(slots.starts[last, j], slots.starts[last, j + 1]):
            middle = slots.partners[end]
            if is_on(layer, layer.marks[0, middle]) and layer.is_primary[slots.of_end[end]]:
                rate += layer.closers[middle]
        terms[0, pair], terms[1, pair] = gain, rate
        if pair + 1 == ends.shape[1] or ends[0, pair + 1] != i:
            mark(slots, layer, i, False)
