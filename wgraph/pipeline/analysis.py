"""The library's functions for one network."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from wgraph.core.fits.fit import Fit, by_kind
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.counting.counts import check_countable, count
from wgraph.core.motifs.motif import motifs_for
from wgraph.core.runtime.arguments import core_count
from wgraph.formats import read_network
from wgraph.pipeline.plan import PluginChoice, make_plan
from wgraph.pipeline.steps import Progress, Steps, execute
from wgraph.registry import Registry
from wgraph.results import Analysis


def analyze(
    network: Any,
    *,
    q_max: int | None = None,
    seed: int = 0,
    prior: str | Prior = "uniform",
    effort: str = "default",
    fitters: PluginChoice = None,
    weightings: PluginChoice = None,
    estimators: PluginChoice = None,
    motifs: Any = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    covariates: Any = None,
    dyad_covariates: Any = None,
    mechanisms: Any = None,
    overdispersed: bool = False,
) -> Analysis:
    """Fit block models to a network, weigh them, and test its motifs.

    Args:
        network: A Network, or anything that `read_network` reads.
        q_max: The largest number of blocks. By default Q grows until the bound has peaked.
        seed: The same seed gives the same result.
        prior: `uniform`, `jeffreys`, `empirical`, or a Prior.
        effort: `quick`, `default` or `thorough`: how hard fitters search.
        fitters: Names such as `"vbem"`, or plugin objects. Default: `vbem`.
        weightings: Likewise; options follow a colon, as in `"tempered:t=2"`. Default: `map`, `bma`.
        estimators: Likewise. Default: `posterior`, `conditional`. The weighting `sampled` adds
            `calibrated`, and its ladder of nulls: density, degrees, and blocks with degrees.
        motifs: Names, edge spellings, adjacency matrices or networkx graphs. Default: the nine
            connected motifs on 2 to 4 nodes; the 13 triads if the network is directed; the seven
            two-mode motifs on 2 to 4 nodes if it has two sides, and four on 5 nodes if a null keeps
            the degrees.
        jobs: How many cores to use. Default: all. It does not change the result.
        progress: Called with the current step and the share of it that is done.
        covariates: Names of node attributes that multiply the rate of an edge: by being in the
            same category, or by the difference of a number. `"age:difference"` or `"year:same"`
            chooses. With `:sender`, `:receiver` or `:activity` the value acts on the node's own
            activity, and `:offset` multiplies that by it. Covariates bring the weighting `sampled`.
        dyad_covariates: A file or a DataFrame with two columns of nodes and a column for each
            covariate, a labelled matrix, or a dict of matrices in the order of the nodes.
        mechanisms: `"closure"`, `"reciprocity"` or both: edges that close wedges, and arcs that
            return others, as part of the model. They bring the weighting `sampled`.
        overdispersed: Let counts be negative binomial. It brings the weighting `sampled`.
    """
    plan = make_plan(
        q_max=q_max,
        seed=seed,
        prior=prior,
        effort=effort,
        fitters=fitters,
        weightings=weightings,
        estimators=estimators,
        motifs=motifs,
        mechanisms=mechanisms,
        overdispersed=overdispersed,
    )
    started = time.perf_counter()
    network = read_network(network, covariates=covariates, dyad_covariates=dyad_covariates)
    return execute(network, plan, core_count(jobs), progress, time.perf_counter() - started)


def fit(
    network: Any,
    *,
    q_max: int | None = None,
    seed: int = 0,
    prior: str | Prior = "uniform",
    effort: str = "default",
    fitters: PluginChoice = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Fit]:
    """The fits that `analyze` would make, by fitter and then by Q. Arguments are as there."""
    plan = make_plan(
        q_max=q_max, seed=seed, prior=prior, effort=effort, fitters=fitters, estimators=()
    )
    plan.require_blocks("wgraph.fit, unlike wgraph.analyze,")
    return list(by_kind(Steps(read_network(network), plan, core_count(jobs), progress).fit())[0])


def count_motifs(
    network: Any, motifs: Any = None, *, jobs: int | None = None
) -> dict[str, int | None]:
    """Exact non-induced counts by motif name. A motif too large to count gives None."""
    network = read_network(network)
    chosen = motifs_for(network, motifs)
    check_countable(network, chosen)
    return dict(count(network, chosen, core_count(jobs)))


def estimate_motifs(
    analysis: Analysis,
    *,
    motifs: Any = None,
    estimators: PluginChoice = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """A copy of an analysis with the results of other motifs or estimators, without refitting.

    Whichever of `motifs` and `estimators` is left out stays as it was.
    """
    return reestimate(analysis, motifs, estimators, None, core_count(jobs), progress)


def reestimate(
    analysis: Analysis,
    motifs: Any,
    estimators: PluginChoice,
    registry: Registry | None,
    threads: int,
    progress: Progress | None,
) -> Analysis:
    """`estimate_motifs`, with plugins from a given registry."""
    old = analysis.settings
    # The run's own fitters and weightings are not needed, and may be uninstalled by now.
    asked = make_plan(
        estimators=old.estimators if estimators is None else estimators,
        motifs=old.motifs if motifs is None else motifs,
        registry=registry,
    )
    settings = replace(old, estimators=asked.settings.estimators, motifs=asked.settings.motifs)
    plan = replace(asked, settings=settings, fitters=(), weightings=())
    steps = Steps(analysis.network, plan, threads, progress)
    check_countable(analysis.network, plan.motifs)
    shares = {label: analysis._weighed(label)[1] for label in analysis._weightings}
    results, indices = steps.estimate((*analysis.fits, *analysis.blockless_fits), shares)
    kept = tuple(record for record in analysis.plugins if record.kind != "estimator")
    return replace(
        analysis,
        settings=settings,
        motif_results=results,
        index_results=indices,
        plugins=kept + plan.records,
        seconds={**analysis.seconds, **steps.seconds},
    )
