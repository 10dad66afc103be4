"""Link prediction: the likeliest missing links, and the probabilities of given pairs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from wgraph.core.arguments import whole_number
from wgraph.core.arrays import Ints
from wgraph.core.blas import one_blas_thread
from wgraph.core.chances import mixed_probabilities
from wgraph.core.errors import InputError, LimitError, UsageError
from wgraph.core.fit import LEAST_WEIGHT
from wgraph.evaluation.prediction.search import likeliest_non_edges
from wgraph.formats import read_pairs
from wgraph.pipeline.memory import memory_limit
from wgraph.results import Analysis

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT_TOP = 20
_BYTES_PER_ROW = 400


def predict(
    analysis: Analysis, pairs: Any = None, *, top: int | None = None, weighting: str | None = None
) -> pd.DataFrame:
    """The likeliest missing links, or the probabilities of given pairs.

    Args:
        analysis: What `analyze` or `Store.load` returned.
        pairs: Pairs of node names, as a list or a file. They are answered in their order.
        top: Without `pairs`, how many of the pairs that have no edge to list, likeliest first.
            Default: 20. Where more pairs tie for the last places, an arbitrary few are listed.
        weighting: One of the analysis's weightings. Default: `bma`, else its last.

    Returns:
        A row per pair: `source`, `target`, `probability` (the posterior mean chance of an edge
        between two such nodes) and `status` (`edge`, `non-edge` or `unobserved`).
    """
    import pandas as pd

    if not isinstance(analysis, Analysis):
        raise UsageError(
            f"predict takes the result of wgraph.analyze, not a {type(analysis).__name__}"
        )
    if pairs is not None and top is not None:
        raise UsageError("give either pairs or top, not both")
    network = analysis.network
    weights = analysis.fit_weights[analysis.weighting(weighting)]
    with one_blas_thread():
        if pairs is None:
            ends = _likeliest(analysis, weights, _DEFAULT_TOP if top is None else top)
        else:
            ends = _given(analysis, pairs)
        chances = mixed_probabilities(analysis.fits, weights, ends[:, 0], ends[:, 1])
    if pairs is None:
        order = np.lexsort((ends[:, 1], ends[:, 0], -chances))
        ends, chances = ends[order], chances[order]
    first, second = ends.T
    names = np.array(network.node_names, dtype=object)
    status = np.select(
        [network.links.contains(first, second), network.mask.contains(first, second)],
        ["edge", "unobserved"],
        "non-edge",
    )
    return pd.DataFrame(
        {"source": names[first], "target": names[second], "probability": chances, "status": status}
    )


def _likeliest(analysis: Analysis, weights: Any, top: int) -> Ints:
    network, top = analysis.network, whole_number("top", top, 1)
    rows = min(top, network.n_nodes * (network.n_nodes - 1) // 2 - network.n_edges)
    if rows * _BYTES_PER_ROW > memory_limit():
        raise LimitError(f"{rows:,} predictions would not fit in memory. Use a lower --top.")
    kept = np.flatnonzero(weights >= LEAST_WEIGHT)
    return likeliest_non_edges(network, [analysis.fits[i] for i in kept], weights[kept], top)


def _given(analysis: Analysis, pairs: Any) -> Ints:
    ends = np.asarray(read_pairs(pairs, analysis.network), dtype=np.intp).reshape(-1, 2)
    loops = ends[ends[:, 0] == ends[:, 1], 0]
    if len(loops):
        name = analysis.network.node_names[loops[0]]
        raise InputError(f"node {name!r} is paired with itself, and the model has no loops")
    return ends
