"""Noticing that networks are on the same nodes, from small samples of their names and edges."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints

_KEPT = 400
_NUMBERED = re.compile(r"(row:|column:)?([a-z]{0,2}|node|row|col|column)[ _.-]?[0-9]+", re.I)
#: Of the smaller network's names, the share that the other must have.
_LEAST_NAMES = 0.5
#: Where nodes are only numbered, the share of its edges that the other must have too: this, and
#: so many times the other's density.
_LEAST_EDGES, _TIMES_DENSITY = 0.1, 1.5
_MOST_TIMES_NODES = 1.5  # and how far their sizes may differ
_FEWEST_FOUND = 8


class Sample(NamedTuple):
    """The smallest hashes of a set. Two such samples show how far their sets overlap."""

    hashes: NDArray[np.uint64]
    total: int

    @classmethod
    def of(cls, hashes: NDArray[np.uint64]) -> Sample:
        distinct = np.unique(hashes)
        return cls(distinct[:_KEPT].copy(), len(distinct))


class Sketch(NamedTuple):
    names: Sample
    edges: Sample
    is_numbered: bool  #: so that the same name need not be the same node
    density: float

    @classmethod
    def of(cls, network: Network) -> Sketch:
        from pandas.util import hash_array

        names = network.node_names
        encoded = np.array([name.encode(errors="surrogatepass") for name in names], object)
        hashes = hash_array(encoded, categorize=False)
        edges = Sample.of(hashes[network.edges].sum(axis=1, dtype=np.uint64))
        is_numbered = all(map(_NUMBERED.fullmatch, names[:_KEPT]))
        return cls(Sample.of(hashes), edges, is_numbered, network.density * (1 + network.directed))


def on_same_nodes(sketches: Sequence[Sketch], first: Ints, second: Ints) -> NDArray[np.bool_]:
    """For each of these pairs of networks."""
    names, edges, is_numbered, densities = zip(*sketches, strict=True)
    is_same = _shares(names, first, second) >= _LEAST_NAMES
    doubtful = np.flatnonzero(is_same & np.array(is_numbered)[first])
    if doubtful.size:
        first, second = first[doubtful], second[doubtful]
        nodes, totals = (np.array([x.total for x in samples]) for samples in (names, edges))
        are_like = np.abs(np.log(nodes[first] / nodes[second])) < np.log(_MOST_TIMES_NODES)
        density = np.array(densities)[np.where(totals[first] > totals[second], first, second)]
        least = np.minimum(_LEAST_EDGES + _TIMES_DENSITY * density, (1 + density.clip(0, 1)) / 2)
        is_same[doubtful] = are_like & (_shares(edges, first, second) >= least)
    return is_same


def _shares(samples: Sequence[Sample], first: Ints, second: Ints) -> Floats:
    """The share of each pair's smaller set that is in the other too."""
    kept, totals = np.array([(len(sample.hashes), sample.total) for sample in samples]).T
    columns = np.unique(np.concatenate([x.hashes for x in samples]), return_inverse=True)[1]
    held = sparse.csr_array((np.ones(len(columns), np.int32), columns, np.r_[0, kept.cumsum()]))
    found, rates = (held @ held.T).toarray()[first, second], kept / totals
    in_view = np.minimum(rates[first], rates[second]) * np.minimum(totals[first], totals[second])
    return found / in_view * (found >= _FEWEST_FOUND)
