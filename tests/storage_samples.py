"""Analyses made without fitting, so that the store's tests are quick and can hold any value."""

import numpy as np

from wgraph.core.fit import Partition, make_fit
from wgraph.core.motifs.result import MotifResult
from wgraph.core.network import Network, Provenance
from wgraph.core.prior import Prior
from wgraph.results import Analysis, PluginRecord, Settings


def sample_network(seed=0, n_nodes=12, name="sample", node_names=None):
    edges = np.random.default_rng(seed).integers(n_nodes, size=(3 * n_nodes, 2))
    provenance = Provenance(
        f"data/{name}.csv", "csv", {"header": True}, {"delimiter": ";"}, {"loops": 2}, ("A note.",)
    )
    return Network.from_edges(
        edges, n_nodes=n_nodes, node_names=node_names, name=name, provenance=provenance
    )


def sample_analysis(network=None, *, q_max=3, seed=0):
    """Random soft memberships. `map` picks the last fit, and `tempered:t=2` the first."""
    network = network or sample_network()
    rng, prior = np.random.default_rng(seed), Prior(1.0, 0.5, 2.0)
    partitions = (
        Partition(rng.dirichlet(np.full(q, 0.3), network.n_nodes), q != 2, q, {"mixing": 1 / q})
        for q in range(1, q_max + 1)
    )
    fits = tuple(make_fit(network, partition, prior, "vbem") for partition in partitions)
    falling = 0.01 ** np.arange(q_max)
    weights = {"map": np.eye(q_max)[-1], "tempered:t=2": falling / falling.sum()}
    counts = {"edge": network.n_edges, "triangle": 7, "star4": 2**70 + 1}
    results = [
        MotifResult(motif, weighting, "posterior", count, *rng.random(7).tolist(), None)
        for weighting in weights
        for motif, count in counts.items()
    ]
    results.append(MotifResult("clique4", "map", "posterior", *[None] * 9))
    return Analysis(
        network=network,
        settings=Settings(
            q_max=q_max,
            seed=seed,
            prior="a=1.0,eta=0.5,zeta=2.0",
            effort="default",
            fitters=("vbem",),
            weightings=tuple(weights),
            estimators=("posterior",),
            motifs=(*counts, "clique4"),
        ),
        prior=prior,
        fits=fits,
        fit_weights=weights,
        motif_results=tuple(results),
        plugins=(
            PluginRecord("fitter", "vbem", "vbem", "1", "wgraph", {}, "Fits."),
            PluginRecord("weighting", "map", "map", "1", "wgraph", {}, "Picks."),
            PluginRecord("weighting", "tempered:t=2", "tempered", "1", "wgraph", {"t": 2.0}, ""),
            PluginRecord("estimator", "posterior", "posterior", "1", "wgraph", {}, "Expects."),
        ),
        seconds={"read": 0.25, "fit": 1.5, "weights": 0.125, "motifs": 0.5},
        warnings=("Take care.",),
    )
