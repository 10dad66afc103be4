"""What one primary edge does to the pairs around it, through the wedges that it makes.

A directed wedge is a path of two arcs, and the arc that closes it runs from its start to its end.
"""

from __future__ import annotations

import math

from wgraph.core.compiled.jit import kernel, step, subroutine
from wgraph.core.compiled.references import by_reference
from wgraph.core.fits.edge_kernels import edge_chance
from wgraph.core.fits.slots import Layer, Slots
from wgraph.core.runtime.arrays import Floats, Ints

#: The log odds for a primary edge without which another edge could not be.
NEEDED = 1e9
#: No node's rate of closure is less. A sum of them that is far less is what rounding left of 0.
LEAST_RATE, _ROUNDING = 1e-10, 1e-13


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
    for slot in range(len(layer.closing)):
        layer.closing[slot] = 0.0
    for d in range(roles):
        for i in range(n):
            layer.degrees[d, i] = 0
            for end in range(slots.starts[d, i], slots.starts[d, i + 1]):
                layer.degrees[d, i] += layer.is_primary[slots.of_end[end]]
    for i in range(n if layer.closers[0] else 0):
        mark(slots, layer, i, True)
        for first in range(slots.starts[0, i], slots.starts[0, i + 1]):
            middle = slots.partners[first]
            if layer.is_primary[slots.of_end[first]]:
                for second in range(
                    slots.starts[0, middle + 1] - 1, slots.starts[0, middle] - 1, -1
                ):
                    j = slots.partners[second]
                    if roles == 1 and j <= i:
                        break
                    if (layer.marks[0, j] >= 0) & layer.is_primary[slots.of_end[second]]:
                        layer.closing[layer.marks[0, j]] += layer.closers[middle]
        mark(slots, layer, i, False)


@step
def wedge_gain(slots: Slots, layer: Layer, i: int, j: int, forth: bool, change: float) -> float:
    """What a primary edge from i to j, or back, adds to the log likelihood of the other pairs.

    Node i is marked. With a `change` of 1 or −1, its wedges are put in or taken out instead.
    """
    last, total, product = len(slots.starts) - 1, 0.0, 1.0
    own, back = layer.marks[0 if forth else last, j], layer.marks[last if forth else 0, j]
    for leg in range(2 if layer.closers[0] else 0):
        d, is_at_i = leg * last, forth == (leg == 1)
        middle = i if is_at_i else j
        rate, n_open = layer.closers[middle], layer.degrees[d, middle] - is_on(layer, back)
        less = rate * is_on(layer, own)
        for end in range(slots.starts[d, j], slots.starts[d, j + 1]):
            marked = layer.marks[d, slots.partners[end]]
            if marked < 0:
                continue
            other, closed = (marked, slots.of_end[end]) if is_at_i else (slots.of_end[end], marked)
            if not layer.is_primary[other]:
                continue
            n_open -= 1
            if change:
                layer.closing[closed] += change * rate
            elif closed < slots.n_edges and not layer.is_primary[closed]:
                without = closing_rate(layer, closed, less) + reply_rate(slots, layer, closed)
                if not without:
                    return NEEDED
                product *= edge_chance(without + rate) / edge_chance(without)
                if product > 1e100:
                    total, product = total + math.log(product), 1.0
        total -= rate * n_open
    return total + math.log(product)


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
