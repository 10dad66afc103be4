"""Induced counts: the copies of a motif that have no further edge among their nodes.

They follow from the non-induced counts by inclusion and exclusion over the further edges. The sum
is linear, so it turns expected counts into expected induced counts too.
"""

from __future__ import annotations

import functools
import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from wgraph.core.motifs import numbering
from wgraph.core.motifs.counting.counts import count, counting_steps, is_counted
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import MotifResult
from wgraph.core.networks.network import Network

_Number = TypeVar("_Number", int, float)
# Motifs that were not asked for may add this many steps, or as many as the others take.
_FREE_STEPS = 1e9


def count_with_supergraphs(
    network: Network, motifs: Sequence[Motif], threads: int = 1
) -> dict[str, int | None]:
    """Like `count`, with the further counts that `induced` needs wherever those are cheap."""
    chosen, allowed = list(motifs), None
    for size in sorted({motif.n_nodes for motif in motifs if is_counted(motif)}):
        needed = (other for m in motifs if m.n_nodes == size for other in supergraphs(m))
        more = list(dict.fromkeys([*chosen, *needed]))
        if len(more) > len(chosen):
            steps = functools.partial(counting_steps, network.links, sides=network.sides)
            allowed = allowed or _FREE_STEPS + 2 * steps(motifs)
            chosen = more if steps(more) <= allowed else chosen
    return count(network, chosen, threads)


def with_induced(
    rows: Sequence[MotifResult], motifs: Sequence[Motif], counts: Mapping[str, int | None]
) -> list[MotifResult]:
    """One estimator's rows, with the induced counts and expectations that can be told."""
    if any(row.induced is not None for row in rows):  # the estimator gave induced counts
        return [replace(row, observed=row.induced) for row in rows]
    expected, filled = {row.motif: row.expected for row in rows}, []
    for row, motif in zip(rows, motifs, strict=True):
        mean = induced(motif, expected)
        mean = None if mean is None else max(mean, 0.0)  # rounding can leave a 0 negative
        filled.append(replace(row, induced=induced(motif, counts), induced_expected=mean))
    return filled


def induced(motif: Motif, counts: Mapping[str, _Number | None]) -> _Number | None:
    """From non-induced counts by name; None unless they include every supergraph's."""
    if not is_counted(motif):
        return None
    terms = []
    for other, times in supergraphs(motif).items():
        if (value := counts.get(other.name)) is None:
            return None
        terms.append(times * value)
    return sum(terms)


@functools.cache
def supergraphs(motif: Motif) -> dict[Motif, int]:
    """The motifs on the same nodes that hold this one, each with its signed number of copies."""
    absent = [
        pair for pair in numbering.dyads(motif.edges, motif.kind) if not motif.adjacency[pair]
    ]
    signs = Counter[Motif]()
    for size in range(len(absent) + 1):
        for added in itertools.combinations(absent, size):
            signs[_motif(tuple(sorted(motif.edges + added)), motif.kind)] += (-1) ** size
    return {
        other: times * other.automorphisms // motif.automorphisms for other, times in signs.items()
    }


_motif = functools.cache(Motif)
