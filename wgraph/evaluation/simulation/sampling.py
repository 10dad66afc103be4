"""Sampling a W-graph in time that grows with its edges.

With nodes sorted by position, the pairs are cut into rectangles on which the graphon has a known
ceiling. Pairs are proposed at that rate, and each is kept with chance W / ceiling.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal, overload

import numpy as np

from wgraph.core.fits.replicates import positive_counts
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import LimitError, UsageError
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.simulation.graphons import Function, Kind, make_graphon
from wgraph.evaluation.simulation.kinds import Presence
from wgraph.pipeline.memory import memory_limit

_PER_RECTANGLE = 256  # a rectangle is cut up until it proposes no more pairs than this, on average
_RECTANGLES_AT_ONCE = 4096
_BYTES_PER_NODE, _BYTES_PER_EDGE = 200, 100
# A function's ceiling is a guess. Up to this many nodes every pair is tried, so it is not needed.
_TRY_ALL_NODES = 5000
_SPREAD_PROPOSALS = 2_000_000  # beyond that, so many are spread evenly to test the guess
_MOST_PROPOSALS = 2_000_000_000


class _CeilingTooLow(Exception):
    def __init__(self, excess: float) -> None:
        self.excess = excess


@overload
def simulate(
    graphon: Any,
    nodes: int,
    *,
    seed: int = 0,
    name: str | None = None,
    directed: bool = False,
    bipartite: bool = False,
    rows: int | None = None,
    counts: bool = False,
    return_positions: Literal[False] = False,
    **parameters: Any,
) -> Network: ...
@overload
def simulate(
    graphon: Any,
    nodes: int,
    *,
    seed: int = 0,
    name: str | None = None,
    directed: bool = False,
    bipartite: bool = False,
    rows: int | None = None,
    counts: bool = False,
    return_positions: Literal[True],
    **parameters: Any,
) -> tuple[Network, Floats]: ...
def simulate(
    graphon: Any,
    nodes: int,
    *,
    seed: int = 0,
    name: str | None = None,
    directed: bool = False,
    bipartite: bool = False,
    rows: int | None = None,
    counts: bool = False,
    return_positions: bool = False,
    **parameters: Any,
) -> Network | tuple[Network, Floats]:
    """Sample a W-graph: nodes get uniform positions, and i and j link with chance W(u_i, u_j).

    Args:
        graphon: A function of (u, v), or one of these shapes, where `rho` is the density:
            `"product"` (rho, lam), `"blocks"` (connectivity, proportions), `"scale-free"`
            (rho, exponent), `"community"` (rho, communities, mixing) or `"small-world"`
            (rho, width, mixing). A graphon that is not symmetric or leaves [0, 1] is refused.
        nodes: The number of nodes. Their order says nothing about their positions.
        seed: The same seed gives the same network.
        name: The network's name. Default: that of the shape.
        directed: W(u, v) is the chance of an edge from u to v, and need not be symmetric.
        bipartite: The first `rows` nodes (default: half) lie along u, and the others along v.
        counts: W is the mean of a Poisson count. With `"blocks"` or a function it may pass 1.
        return_positions: Return the network and the array of its nodes' positions.
        **parameters: The shape's parameters, as in `simulate("product", 316, rho=0.1, lam=2)`.
    """
    nodes = whole_number("nodes", nodes, 2)
    rng = np.random.default_rng(derive_seed(whole_number("seed", seed, 0), "simulate"))
    if (directed and bipartite) or (rows is not None and not bipartite):
        raise UsageError("give --directed or --bipartite, not both; --rows goes with --bipartite")
    if (rows := nodes // 2 if rows is None else whole_number("rows", rows, 1)) >= nodes:
        raise UsageError(f"rows must be fewer than the {nodes:,} nodes, to leave some columns")
    kind = Kind("directed" if directed else "bipartite" if bipartite else "undirected", counts)
    truth, both_ways = make_graphon(graphon, parameters, kind), directed or bipartite
    _require_memory(nodes, min(truth.rho, 1) * nodes * (nodes - 1) / (1 if both_ways else 2))
    positions = rng.random(nodes)
    order = np.argsort(positions, kind="stable").astype(np.int32)
    edges = order[_sample(Presence(truth, counts), positions[order], rng)]
    if both_ways:
        back = order[_sample(Presence(truth, counts, backwards=True), positions[order], rng)]
        edges = np.concatenate([edges, back[:, ::-1]])
    edges = edges[(edges[:, 0] < rows) & (edges[:, 1] >= rows)] if bipartite else edges
    network = Network.from_edges(
        edges,
        n_nodes=nodes,
        name=name or (graphon if isinstance(graphon, str) else "simulated"),
        directed=directed,
        sides=np.arange(nodes) >= rows if bipartite else None,
        values=positive_counts(truth(*positions[edges.T]), rng) if counts else None,
    )
    return (network, positions) if return_positions else network


def _require_memory(nodes: int, edges: float) -> None:
    needed, limit = nodes * _BYTES_PER_NODE + edges * _BYTES_PER_EDGE, memory_limit()
    if needed > limit:
        raise LimitError(
            f"{nodes:,} nodes and about {edges:,.0f} edges need {needed / 1e9:,.1f} GB of memory, "
            f"and the limit here is {limit / 1e9:,.1f} GB. Ask for fewer nodes or a lower density."
        )


def _sample(graphon: Presence, positions: Floats, rng: np.random.Generator) -> Ints:
    """(m, 2) edges between nodes at these sorted positions."""
    pairs = len(positions) * (len(positions) - 1) / 2
    slack = 0.0
    if isinstance(graphon.graphon, Function):
        slack = 1.0 if len(positions) <= _TRY_ALL_NODES else _SPREAD_PROPOSALS / pairs
    while slack * pairs <= _MOST_PROPOSALS:
        try:
            parts = [
                _thin(graphon, positions, rectangles, ceilings, rng)
                for rectangles, ceilings in _rectangles(graphon, positions, slack)
            ]
            return np.concatenate([np.empty((0, 2), np.int32), *parts])
        except _CeilingTooLow as found:
            slack = min(1.0, 2 * max(slack, found.excess))
    raise LimitError(
        "the graphon has peaks too narrow to find without trying nearly every pair, and "
        f"{len(positions):,} nodes have too many pairs for that. Ask for fewer nodes."
    )


def _rectangles(
    graphon: Presence, positions: Floats, slack: float
) -> Iterator[tuple[Ints, Floats]]:
    """Batches of rectangles that cover each pair i < j once, and the graphon's ceiling on them.

    A batch is a (4, count) array of the first row, the end of the rows, and the same for columns.
    """
    pending = [np.array([[0], [len(positions)], [0], [len(positions)]])]
    while pending:
        batch = pending.pop()
        top, bottom, left, right = batch
        corners = positions[top], positions[bottom - 1], positions[left], positions[right - 1]
        ceilings = np.minimum(graphon.ceiling(*corners) + slack, 1.0)
        small = ceilings * (bottom - top) * (right - left) <= _PER_RECTANGLE
        if small.any():
            yield batch[:, small], ceilings[small]
        top, bottom, left, right = batch[:, ~small]
        row, column = (top + bottom) // 2, (left + right) // 2
        quarters = np.concatenate(
            [
                np.array([*rows, *columns])
                for rows in ((top, row), (row, bottom))
                for columns in ((left, column), (column, right))
            ],
            axis=1,
        )
        top, bottom, left, right = quarters
        quarters = quarters[:, (top < bottom) & (left < right) & (top < right - 1)]
        for start in range(0, quarters.shape[1], _RECTANGLES_AT_ONCE):
            pending.append(quarters[:, start : start + _RECTANGLES_AT_ONCE])


def _thin(
    graphon: Presence,
    positions: Floats,
    rectangles: Ints,
    ceilings: Floats,
    rng: np.random.Generator,
) -> Ints:
    """The edges inside these rectangles, whose pairs are numbered one after another."""
    top, bottom, left, right = rectangles
    sizes = (bottom - top) * (right - left)
    ends = np.cumsum(sizes)
    starts = ends - sizes
    whole = ceilings > 0.3  # listing these pairs is quicker than drawing them
    listed = sizes * whole
    every = np.arange(listed.sum()) + np.repeat(ends - np.cumsum(listed), listed)
    # A pair that is drawn a Poisson(−log(1 − c)) number of times is drawn at all with chance c.
    draws = rng.poisson(sizes * -np.log1p(-np.where(whole, 0.0, ceilings)))
    drawn = np.sort(rng.integers(np.repeat(starts, draws), np.repeat(ends, draws)))
    proposed = np.concatenate([every, drawn[np.diff(drawn, prepend=-1) > 0]])

    owner = np.searchsorted(ends, proposed, side="right")
    row, column = np.divmod(proposed - starts[owner], (right - left)[owner])
    first, second = top[owner] + row, left[owner] + column
    upper = first < second
    first, second, rate = first[upper], second[upper], np.where(whole, 1.0, ceilings)[owner[upper]]
    chance = graphon(positions[first], positions[second])
    if (excess := np.max(chance - rate * (1 + 1e-9), initial=0.0)) > 0:
        raise _CeilingTooLow(float(excess))
    kept = rng.random(len(first)) * rate < chance
    return np.column_stack([first[kept], second[kept]]).astype(np.int32)
