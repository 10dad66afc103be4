"""Compiled sums over, and draws of, the blocks of a small graph's nodes.

A labelling's weight is the product of an urn's node steps and edge steps. A node without a block
yet has the label −1. `used` counts the labelled nodes in each block, and `pulls` the edges between
them in each cell. `table` holds, for each proper subset of the nodes (a bit mask) and each
labelling of it, the weight summed over the other nodes. That entry lies at
`offsets[mask] + Σ strides[mask, node] · label[node]`.
"""

from __future__ import annotations

import numpy as np

from wgraph.core.compiled.jit import kernel
from wgraph.core.runtime.arrays import Floats, Ints

# The extra chance, in all, that a draw gives to the favoured blocks.
_FAVOUR = 0.4
# NumPy integers, because Numba compiles a function anew for each Python literal that it is given.
_IN, _OUT, _ZERO = np.int64(1), np.int64(-1), np.int64(0)

_inlined = kernel(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


@_inlined
def _mark(node: int, change: np.int64, links: Ints, labels: Ints, used: Ints, pulls: Ints) -> None:
    """Count a node, and its edges to earlier labelled nodes, in (+1) or out (−1)."""
    block = labels[node]
    used[block] += change
    for earlier in range(node):
        other = labels[earlier]
        if links[node, earlier] and other >= 0:
            pulls[block, other] += change
            pulls[other, block] = pulls[block, other]


@_inlined
def _steps_of(
    node: int,
    links: Ints,
    labels: Ints,
    used: Ints,
    pulls: Ints,
    node_steps: Floats,
    edge_steps: Floats,
    steps: Floats,
) -> None:
    """Set steps[node, q] to what giving block q to the node multiplies the weight by."""
    for block in range(used.size):
        steps[node, block] = node_steps[used[block], block]
    for neighbour in range(labels.size):
        other = labels[neighbour]
        if links[node, neighbour] and other >= 0:
            repeats = 0
            for earlier in range(neighbour):
                repeats += links[node, earlier] * (labels[earlier] == other)
            for block in range(used.size):
                steps[node, block] *= edge_steps[pulls[other, block] + repeats, other, block]


@_inlined
def _position(mask: int, labels: Ints, offsets: Ints, strides: Ints) -> int:
    """Where a subset's labelling lies in the table, with 0 for a label that is missing."""
    position = offsets[mask]
    for node in range(labels.size):
        if labels[node] > 0:
            position += strides[mask, node] * labels[node]
    return position


@kernel
def sum_labellings(
    links: Ints,
    node_steps: Floats,
    edge_steps: Floats,
    table: Floats,
    offsets: Ints,
    strides: Ints,
    labels: Ints,
    used: Ints,
    pulls: Ints,
    steps: Floats,
    weights: Floats,
) -> float:
    """The total weight of all labellings. Fills `table` too, unless it has no room at all.

    The last five arguments are scratch: labels of −1, counts of 0, and two that are overwritten.
    """
    last, q = labels.size - 1, used.size
    full = (1 << labels.size) - 1
    total = 0.0
    node = int(_ZERO)
    weights[0] = 1.0
    while node >= 0:
        if labels[node] < 0:
            _steps_of(node, links, labels, used, pulls, node_steps, edge_steps, steps)
        else:
            _mark(node, _OUT, links, labels, used, pulls)
        if node == last:
            weight, subtotal = weights[last], 0.0
            for block in range(q):
                subtotal += steps[last, block]
            total += weight * subtotal
            if table.size:
                table[_position(full >> 1, labels, offsets, strides)] = weight * subtotal
                for omitted in range(last):
                    start = _position(full ^ (1 << omitted), labels, offsets, strides)
                    for block in range(q):
                        table[np.uint64(start + block)] += weight * steps[last, block]
            node -= 1
        elif labels[node] == q - 1:
            labels[node] = -1
            node -= 1
        else:
            labels[node] += 1
            _mark(node, _IN, links, labels, used, pulls)
            weights[node + 1] = weights[node] * steps[node, labels[node]]
            if weights[node + 1] > 0:
                node += 1
    # Smaller subsets are sums over the first node that they lack.
    for mask in range(full - 1 if table.size else -1, -1, -1):
        node = 0
        while mask >> node & 1:
            node += 1
        parent = mask | 1 << node
        if parent != full:
            inner = strides[parent, node]
            for outer in range((offsets[mask + 1] - offsets[mask]) // inner):
                for block in range(q):
                    source = offsets[parent] + (outer * q + block) * inner
                    for cell in range(inner):
                        table[offsets[mask] + outer * inner + cell] += table[source + cell]
    return total


@kernel
def complete_labellings(
    labellings: Ints,
    favoured: Ints,
    uniforms: Floats,
    links: Ints,
    node_steps: Floats,
    edge_steps: Floats,
    table: Floats,
    offsets: Ints,
    strides: Ints,
    used: Ints,
    pulls: Ints,
    steps: Floats,
    given: Floats,
) -> None:
    """Draw each row's missing labels in proportion to the weight, given those that it has.

    The blocks in the same row of `favoured` are drawn more often than that. `given` receives the
    table's entry for the labels given, times the importance weight that makes up for the favour.
    Rows that miss no label leave it as it is.
    """
    k, q = len(links), used.size
    full = (1 << k) - 1
    for row in range(len(labellings)):
        labels = labellings[row]
        mask = int(_ZERO)
        for node in range(k):
            mask |= (labels[node] >= 0) << node
        if mask == full:
            continue
        given[row] = weight = table[_position(mask, labels, offsets, strides)]
        for node in range(k):
            if labels[node] >= 0:
                continue
            mask |= 1 << node
            if mask == full:
                for other in range(k):
                    if other != node:
                        _mark(other, _IN, links, labels, used, pulls)
                _steps_of(node, links, labels, used, pulls, node_steps, edge_steps, steps)
                for other in range(k):
                    if other != node:
                        _mark(other, _OUT, links, labels, used, pulls)
                weight = 0.0
                for block in range(q):
                    weight += steps[node, block]
            else:
                start = _position(mask, labels, offsets, strides)
                for block in range(q):
                    steps[node, block] = table[start + block * strides[mask, node]]
            bonus, total = _FAVOUR * weight / k, weight
            for index in range(favoured.shape[1]):
                total += bonus * (steps[node, favoured[row, index]] > 0)
            left = uniforms[row, node] * total
            for index in range(favoured.shape[1] + q):
                block = favoured[row, index - q] if index >= q else index
                if steps[node, block] > 0:
                    labels[node] = block
                    left -= bonus if index >= q else steps[node, block]
                    if left < 0:
                        break
            chosen = offered = steps[node, labels[node]]
            for index in range(favoured.shape[1]):
                offered += bonus * (favoured[row, index] == labels[node])
            given[row] *= chosen / offered * (total / weight)
            weight = chosen


@kernel
def couple_labellings(
    firsts: Ints,
    seconds: Ints,
    kinds: Ints,
    matches: Ints,
    edges: Ints,
    links: Ints,
    node_steps: Floats,
    edge_steps: Floats,
    node_gains: Floats,
    edge_gains: Floats,
    used: Ints,
    pulls: Ints,
    couplings: Floats,
) -> None:
    """How each pair of labelled copies of a motif bear on each other; see `labellings.Coupling`.

    `used` (2, Q) and `pulls` (2, Q, Q) are zeroed scratch, for the first copy and the second.
    """
    k = len(links)
    for row in range(len(firsts)):
        first, second, match = firsts[row], seconds[row], matches[kinds[row]]
        for node in range(k):
            used[0, first[node]] += 1
        shared_nodes, node_ratio, same_block = 1.0, 1.0, 0.0
        for node in range(k):
            block = second[node]
            if match[node] >= 0:
                shared_nodes *= node_steps[used[1, block], block]
                used[1, block] += 1
        for node in range(k):
            block = second[node]
            if match[node] < 0:
                same_block += used[0, block] * node_gains[block]
        for node in range(k):
            block = second[node]
            if match[node] < 0:
                node_ratio *= node_steps[used[0, block], block] / node_steps[used[1, block], block]
                used[0, block] += 1
                used[1, block] += 1
        for edge in range(len(edges)):
            one, two = first[edges[edge, 0]], first[edges[edge, 1]]
            pulls[0, min(one, two), max(one, two)] += 1
        alone, beside, same_cell, same_dyad = 1.0, 1.0, 0.0, 0.0
        for edge in range(len(edges)):
            one, two = second[edges[edge, 0]], second[edges[edge, 1]]
            same_cell += pulls[0, min(one, two), max(one, two)] * edge_gains[one, two]
        for edge in range(len(edges)):
            i, j = edges[edge, 0], edges[edge, 1]
            one, two = min(second[i], second[j]), max(second[i], second[j])
            alone *= edge_steps[pulls[1, one, two], one, two]
            pulls[1, one, two] += 1
            if match[i] >= 0 and match[j] >= 0 and links[match[i], match[j]]:
                same_dyad += 1 / edge_steps[0, one, two] - 1
                same_cell -= edge_gains[one, two]
            else:
                beside *= edge_steps[pulls[0, one, two], one, two]
                pulls[0, one, two] += 1
        for node in range(k):
            used[0, first[node]] = used[0, second[node]] = used[1, second[node]] = 0
        for edge in range(len(edges)):
            i, j = edges[edge, 0], edges[edge, 1]
            pulls[0, min(first[i], first[j]), max(first[i], first[j])] = 0
            one, two = min(second[i], second[j]), max(second[i], second[j])
            pulls[0, one, two] = pulls[1, one, two] = 0
        couplings[0, row], couplings[1, row], couplings[2, row] = shared_nodes, alone, node_ratio
        couplings[3, row], couplings[4, row] = beside / alone, same_block
        couplings[5, row], couplings[6, row] = same_cell, same_dyad
