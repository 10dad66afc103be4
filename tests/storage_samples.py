"""Analyses made without fitting, so that the store's tests are quick and can hold any value."""

import zlib
from dataclasses import replace

import numpy as np

from wgraph import BlocklessFit
from wgraph.core.fits.draws import Draws, rounded
from wgraph.core.fits.fit import Partition, make_fit
from wgraph.core.fits.origins import Origins
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.result import Excess, MotifResult
from wgraph.core.networks.attributes import Attribute
from wgraph.core.networks.covariates import Covariate
from wgraph.core.networks.network import Network, Provenance
from wgraph.results import Analysis, PluginRecord, Settings


def sample_network(seed=0, n_nodes=12, name="sample", node_names=None):
    edges = np.random.default_rng(seed).integers(n_nodes, size=(3 * n_nodes, 2))
    provenance = Provenance(
        f"data/{name}.csv", "csv", {"header": True}, {"delimiter": ";"}, {"loops": 2}, ("A note.",)
    )
    return Network.from_edges(
        edges, n_nodes=n_nodes, node_names=node_names, name=name, provenance=provenance
    )


KINDS = [(p, v) for p in ("undirected", "directed", "bipartite") for v in ("binary", "counts")]


def network_of_kind(kind, n_nodes=12):
    """With unobserved dyads. The sides of a two-mode network are interleaved."""
    rng, sides = np.random.default_rng(0), (np.arange(n_nodes) % 3 == 0).astype(int)
    edges = rng.integers(n_nodes, size=(5 * n_nodes, 2))
    if "bipartite" in kind:
        edges = edges[sides[edges[:, 0]] != sides[edges[:, 1]]]
    return Network.from_edges(
        edges,
        n_nodes=n_nodes,
        name=" ".join(kind),
        unobserved=[(4, 0), (3, 5)],
        directed="directed" in kind,
        sides=sides if "bipartite" in kind else None,
        values=rng.integers(1, 500, len(edges)) if "counts" in kind else None,
    )


def with_attributes(network):
    """Awkward categories with one unused, numbers, and an attribute that no node has."""
    nodes = np.arange(network.n_nodes)
    levels = ("=1+1", "a'; drop table wg_runs; --", "nul\x00 é", "unused")
    return network.with_attributes(
        [
            Attribute("party'\x00", nodes % 4 - 1, levels),
            Attribute("age", np.where(nodes == 2, np.nan, nodes / 3)),
            Attribute("unknown", np.full(len(nodes), -1), ()),
        ]
    )


def sample_memberships(network, q, rng):
    memberships = rng.dirichlet(np.full(q, 0.3), network.n_nodes)
    if network.sides is None:
        return memberships
    memberships = (memberships + 1e-3) * (network.sides[:, None] == np.arange(q) % 2)
    return memberships / memberships.sum(axis=1, keepdims=True)


def sample_draws(network, q, size, rng):
    """A tenth of the nodes stray from their blocks, and activities vary as for a degree of 10."""
    shape = (size, network.n_nodes)
    usual = np.arange(network.n_nodes) % q
    activities = rng.gamma(10, 0.1, (size, 1 + network.directed, network.n_nodes))
    shapes, rates = rng.poisson(0.5, (size, q, q)) + 0.3, rng.gamma(50, 2, (size, q, q))
    if not network.directed:
        shapes, rates = (x + x.swapaxes(1, 2) for x in (shapes, rates))
    return Draws(
        labels=np.where(rng.random(shape) < 0.1, rng.integers(q, size=shape), usual),
        activities=rounded(activities * rng.lognormal(size=network.n_nodes)),
        shapes=shapes,
        rates=rounded(rates),
        chain=np.arange(size) % 4,
        sweep=100 * q + np.arange(size) // 4,
        summaries={
            "log_likelihood": rng.normal(size=size),
            "degree_corrected": np.arange(size) < 3,
        },
    )


def with_draws(analysis, each=4):
    """Adds a sampler's fits, with `each` × Q draws for every Q, and the weighting `sampled`."""
    rng, network = np.random.default_rng(0), analysis.network
    sampled = [
        replace(fit, fitter="sampler", draws=sample_draws(network, fit.q, each * fit.q, rng))
        for fit in analysis.fits
    ]
    sizes = np.array([len(fit.draws) for fit in sampled])
    weights = {label: np.r_[w, 0 * sizes] for label, w in analysis.fit_weights.items()}
    weights["sampled"] = np.r_[0 * sizes, sizes / sizes.sum()]
    settings = replace(analysis.settings, fitters=("vbem", "sampler"), weightings=tuple(weights))
    places = Excess(network.node_names[1], 0, None, 2.5, 0.1), Excess(None, 0, 1, 1 / 3, 0.2)
    tested = MotifResult(
        *("0>1,1>2", "sampled", "calibrated", 5, *rng.random(9).tolist()),
        *(True, "A 'note'.", 2**70 + 1, 0.5, places),
    )
    return replace(
        analysis,
        settings=settings,
        fits=(*analysis.fits, *sampled),
        fit_weights=weights,
        motif_results=(*analysis.motif_results, tested),
    )


def with_mechanisms(analysis):
    """Its draws get closure, and its network a node's category as a covariate."""
    rng, nodes = np.random.default_rng(0), np.arange(analysis.network.n_nodes)
    level = Covariate("=x=b:activity", "activity", nodes % 2, level="b", reference="a")
    network = replace(analysis.network, covariates=(level,))

    def extended(draws):
        size = len(draws)
        arrays = rng.integers(2, size=(size, network.n_edges)), [[0, 1]]
        origins = Origins(*arrays, rng.random((size, len(nodes))), np.zeros(size), network)
        names = "share:closure", "present:closure", f"effect:{level.name}"
        summaries = {**draws.summaries, **{name: rng.random(size) for name in names}}
        return replace(draws, origins=origins, summaries=summaries)

    fits = tuple(replace(fit, draws=fit.draws and extended(fit.draws)) for fit in analysis.fits)
    return replace(analysis, network=network, fits=fits)


def with_blockless(analysis):
    arrays = {"=level": np.array(0.25), "odd": np.arange(6, dtype=">i2").reshape(2, 3) % 2}
    arrays |= {"flags": np.array([True, False]), "none": np.empty((0, 4), np.float32)}
    fit = BlocklessFit("plain:x='", "not installed", arrays, analysis.network)
    return replace(analysis, blockless_fits=(fit,), blockless_weights={"map": [0.75]})


def _chances(analysis):
    found = analysis.predictive().edge_chances(np.zeros(5, int), np.arange(1, 6))
    return found.round(5).tolist()


def digest(analysis):
    """A few exact JSON values that depend on each stored part of a run."""

    def checksum(*arrays):
        return zlib.crc32(b"".join(np.asarray(array, "<f8").tobytes() for array in arrays))

    drawn = [fit.draws for fit in analysis.fits if fit.draws]
    last = analysis.motif_results[-1]
    arrays = [values for fit in analysis.blockless_fits for values in fit.arrays.values()]
    blockless = {"blockless": checksum(*arrays, *analysis.blockless_weights.values())}
    origins = [checksum(*d.origins.arrays().values()) for d in drawn if d.origins]
    return {
        **(blockless if arrays else {}),
        **({"origins": origins} if origins else {}),
        **({"chances": _chances(analysis)} if analysis.family_results else {}),
        "network": [*analysis.network.kind, analysis.network.fingerprint],
        "posteriors": checksum(*(fit.posterior.parameters for fit in analysis.fits)),
        "sides": checksum(*(x for f in analysis.fits if (x := f.posterior.sides) is not None)),
        "memberships": checksum(*(fit.memberships for fit in analysis.fits)),
        "draws": [checksum(d.labels, d.activities, d.shapes, d.rates) for d in drawn],
        "summaries": [checksum(d.chain, d.sweep, *d.summaries.values()) for d in drawn],
        "motif": [last.motif, last.p_error, last.induced, [x.observed for x in last.excess]],
    }


def view_digest(store, view, columns=None):
    """A view's columns, its number of rows, and a checksum of those rows in any order."""
    table = store.query(f"select * from {view}")
    columns = columns or list(table.columns)
    rows = sorted(table[columns].to_csv(index=False, float_format="%.9g").splitlines())
    return {"columns": columns, "rows": len(table), "crc": zlib.crc32("\n".join(rows).encode())}


def sample_analysis(network=None, *, q_max=3, seed=0):
    """Random soft memberships. `map` picks the last fit, and `tempered:t=2` the first."""
    network = network or sample_network()
    rng, prior = np.random.default_rng(seed), Prior(1.0, 0.5, 2.0)
    partitions = (
        Partition(sample_memberships(network, q, rng), q != 2, q, {"mixing": 1 / q})
        for q in range(network.fewest_blocks, q_max + 1)
    )
    fits = tuple(make_fit(network, partition, prior, "vbem") for partition in partitions)
    falling = 0.01 ** np.arange(len(fits))
    weights = {"map": np.eye(len(fits))[-1], "tempered:t=2": falling / falling.sum()}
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
        _step_keys={("fitter", "vbem"): f"{seed:064}"},
    )
