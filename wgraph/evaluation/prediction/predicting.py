"""Link prediction: the likeliest missing links, and the probabilities of given pairs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from wgraph.core.fits.predictive import proper
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.blas import one_blas_thread
from wgraph.core.runtime.errors import InputError, LimitError, UsageError
from wgraph.evaluation.prediction.parts import parts_of, with_neighbours
from wgraph.formats import read_pairs
from wgraph.pipeline.memory import memory_limit
from wgraph.registry import Registry
from wgraph.results import Analysis

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT_TOP = 20
_BYTES_PER_ROW = 400
_AS_ZERO = 1e-300
#: Where chances are adjusted, so many more of the model's top pairs are tried.
_SPARE = 20_000


def predict(
    analysis: Analysis,
    pairs: Any = None,
    *,
    top: int | None = None,
    weighting: str | None = None,
    common_neighbours: bool = False,
) -> pd.DataFrame:
    """The likeliest missing links, or the probabilities of given pairs.

    Args:
        analysis: What `analyze` or `Store.load` returned.
        pairs: Pairs of node names, as a list or a file. They are answered in their order.
        top: Without `pairs`, how many of the pairs that have no edge to list, likeliest first.
            Default: 20. Where more pairs tie for the last places, an arbitrary few are listed.
        weighting: One of the analysis's weightings. Default: `ensemble`, `sampled`, `bma`, else
            its last.
        common_neighbours: Stack the model with a regression on the neighbours that two nodes
            share. The two are weighted on held-out dyads, for which the network is fitted again.

    Returns:
        A row per pair: `source`, `target`, `probability` (the posterior mean chance of an edge
        between two such nodes) and `status` (`edge`, `non-edge` or `unobserved`). Posterior draws
        add `low` and `high`, the 95% interval of that chance, and counts add the `expected` count.
        In a directed network, draws also allow for the reverse arc, where that was observed.
        With mechanisms, a pair's chance is given the edges around it.
    """
    return run_prediction(analysis, pairs, top, weighting, common_neighbours, None)


def run_prediction(
    analysis: Analysis,
    pairs: Any,
    top: int | None,
    weighting: str | None,
    common_neighbours: bool,
    registry: Registry | None,
) -> pd.DataFrame:
    """`predict`, with plugins from a given registry."""
    import pandas as pd

    if not isinstance(analysis, Analysis):
        raise UsageError(
            f"predict takes the result of wgraph.analyze, not a {type(analysis).__name__}"
        )
    if pairs is not None and top is not None:
        raise UsageError("give either pairs or top, not both")
    network, weighting = analysis.network, analysis.weighting(weighting)
    model = analysis.predictive(weighting)
    size = _size(network, _DEFAULT_TOP if top is None else top) if pairs is None else 0
    ends = np.empty((0, 2), np.intp) if pairs is None else _given(analysis, pairs)
    with one_blas_thread():
        parts = list(parts_of(analysis, weighting))
        if common_neighbours:
            parts = with_neighbours(parts, analysis, weighting, registry)

        def averaged(ends: Ints, of_parts: Iterable[Floats]) -> Floats:
            each = (
                x.weight * x.adjusted(ends, own) for x, own in zip(parts, of_parts, strict=True)
            )
            return proper(np.asarray(sum(each)))

        if size:
            spare = _SPARE * (len(parts) > 1 or not parts[0].is_exact)
            found = [own for part in parts for own in part.candidates(size + spare)]
            ends = np.unique(np.concatenate(found), axis=0) if found[1:] else found[0]
        chances = averaged(ends, (part.model.edge_chances(*ends.T) for part in parts))
        if pairs is None:
            order = np.lexsort((ends[:, 1], ends[:, 0], -chances))[:size]
            ends, chances = ends[order], chances[order]
        first, second = ends.T
        more, intervals = {}, (part.model.chance_interval(first, second) for part in parts)
        if len(bounds := [own for own in intervals if own is not None]) == len(parts):
            sides = [averaged(ends, own) for own in zip(*bounds, strict=True)]
            more["low"], more["high"] = np.sort(sides, axis=0)
        if network.values is not None:
            given_edge = model.mean_counts(first, second) / model.edge_chances(first, second)
            more["expected"] = given_edge * chances

    names = np.array(network.node_names, dtype=object)
    status = np.select(
        [network.links.contains(first, second), network.mask.contains(first, second)],
        ["edge", "unobserved"],
        "non-edge",
    )
    # Chances are kept just above 0 for the sake of their logarithms.
    numbers = {k: v * (v > _AS_ZERO) for k, v in {"probability": chances, **more}.items()}
    columns = {"source": names[first], "target": names[second], "probability": None}
    return pd.DataFrame({**columns, "status": status, **numbers})


def _size(network: Network, top: int) -> int:
    rows = min(whole_number("top", top, 1), network.n_dyads - network.n_edges)
    if rows * _BYTES_PER_ROW > memory_limit():
        raise LimitError(f"{rows:,} predictions would not fit in memory. Use a lower --top.")
    return rows


def _given(analysis: Analysis, pairs: Any) -> Ints:
    ends = np.asarray(read_pairs(pairs, analysis.network), dtype=np.intp).reshape(-1, 2)
    loops = ends[ends[:, 0] == ends[:, 1], 0]
    if len(loops):
        name = analysis.network.node_names[loops[0]]
        raise InputError(f"node {name!r} is paired with itself, and the model has no loops")
    for pair in ends[~analysis.network.is_dyad(*ends.T)][:1]:
        one, other = (analysis.network.node_names[node] for node in pair)
        raise InputError(f"{one!r} and {other!r} are on the same side, so no edge can join them")
    return ends
