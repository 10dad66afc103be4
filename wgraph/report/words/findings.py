"""What an analysis found, in plain sentences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.motifs.result import Excess, MotifResult
from wgraph.core.networks.network import Network
from wgraph.core.runtime.defaults import TRUSTED_ESTIMATORS
from wgraph.report.output.terminal import number
from wgraph.report.words import structure
from wgraph.report.words.make_up import on_attributes, on_covariates
from wgraph.report.words.motif_tests import LEVEL, MotifTest, motif_tests
from wgraph.report.words.structure import BlockTable
from wgraph.report.words.wording import blocks_named, counted, listed, percentage, probability
from wgraph.results import Analysis, Sampling, convergence

#: A node is surely placed when its block has this probability.
SURE = 0.9
_NAMED_MOTIFS = 3  # in one sentence
_NAMED_COMMUNITIES = 3


def findings(analysis: Analysis, weighting: str | None = None) -> list[str]:
    """A few sentences each on the blocks, their pattern, attributes, covariates and the motifs."""
    label, sampling = analysis.weighting(weighting), analysis._sampling_under(weighting)
    paragraphs = [_on_families(analysis, label)]
    if label in analysis.fit_weights:
        table = BlockTable(analysis.network, analysis.best_fit(label))
        paragraphs += [_on_blocks(analysis, table, sampling), _on_structure(table)]
        paragraphs += [on_attributes(analysis, label), on_covariates(analysis, label)]
    paragraphs.append(_on_motifs(motif_tests(analysis, label), analysis.network, sampling))
    return list(filter(None, map(" ".join, paragraphs)))


def doubts(analysis: Analysis, weighting: str | None = None) -> list[str]:
    """What stands above the findings if the chains have not converged: a paragraph or two."""
    sampling = analysis._sampling_under(weighting)
    if sampling is None or sampling.converged:
        return []
    warning = convergence.not_converged(sampling, analysis.settings.effort)
    return list(filter(None, [warning, " ".join(convergence.agreement(sampling, analysis.fits))]))


def other_warnings(analysis: Analysis, weighting: str | None = None) -> list[str]:
    """The run's warnings, but for the one that `doubts` gives."""
    sampling = analysis._sampling_under(weighting)
    said = () if sampling is None else convergence.opening(sampling)
    return [warning for warning in analysis.warnings if not warning.startswith(said)]


def likely_q(sampling: Sampling) -> tuple[int, int]:
    """The central 95% interval of the number of blocks."""
    values, weights = np.array(sorted(sampling.q_posterior.items())).T
    low, high = values[np.searchsorted(np.cumsum(weights), [0.025, 0.975])]
    return int(low), int(high)


def place_named(place: Excess, directed: bool) -> str:
    """A node's name, or where a pair of blocks' edges lie."""
    if place.node is not None:
        return place.node
    if place.block == place.other_block:
        return f"within block {place.block}"
    pair = "from block {} to {}" if directed else "between blocks {} and {}"
    return pair.format(place.block, place.other_block)


def _on_families(analysis: Analysis, weighting: str) -> Iterator[str]:
    """How the weight is shared, where models without blocks compete for it."""
    if (weights := analysis.blockless_weights.get(weighting)) is None:
        return
    fitters = [fit.fitter for fit in analysis.blockless_fits]
    if len(fitters) == 1 and not analysis.fits:
        yield f"The model is that of {fitters[0]}, which has no blocks and so no graphon."
        return
    shares = [f"{percentage(weight)} to {x}" for x, weight in zip(fitters, weights, strict=True)]
    shares += [f"{percentage(max(1 - weights.sum(), 0))} to block models"] * bool(analysis.fits)
    yield f"Of its weight, {weighting} gives {listed(shares, len(shares))}."
    if weighting in analysis.fit_weights:
        yield "Blocks, the graphon and the weights on Q describe the block models alone."


def _on_blocks(analysis: Analysis, table: BlockTable, sampling: Sampling | None) -> Iterator[str]:
    fit, sizes = table.fit, table.sizes[table.sizes > 0]
    details = []
    if table.sides.any():
        details.append("{} of rows, {} of columns".format(*np.bincount(table.sides)))
    if len(sizes) < fit.q:
        empty = np.flatnonzero(table.sizes == 0).tolist()
        details.append(f"{len(empty)} of them empty: {blocks_named(empty)}")
    blocks = counted(fit.q, "block") + f" ({'; '.join(details)})" * bool(details)
    span = f"{sizes.min():,} to " * bool(sizes.min() < sizes.max()) + counted(sizes.max(), "node")
    is_plain = fit.q == table.network.fewest_blocks
    ending = "." if is_plain else f", of {span}."
    if is_plain and _beats_groupings(analysis, fit, sampling):
        ending = ": no grouping does better than none."
    if sampling is None:
        yield f"The best model has {blocks}{ending}"
        return
    yield f"The consensus of the draws has {blocks}{ending}"
    low, high = likely_q(sampling)
    if low < high:
        yield f"In 95% of draws there are {low} to {high} blocks."
    if not is_plain:
        sure = float(np.mean(fit.memberships.max(axis=1) >= SURE))
        yield f"The block of {percentage(sure)} of the nodes is at least {SURE:.0%} certain."
    if sampling.degree_correction is not None:
        chance = probability(
            sampling.degree_correction, sampling.summaries["degree_corrected"]["mc_error"]
        )
        yield f"Degrees vary within blocks with probability {chance}."


def _beats_groupings(analysis: Analysis, fit: Fit, sampling: Sampling | None) -> bool:
    """Whether more blocks were tried, and are less probable than this fit's."""
    if sampling is not None:
        return (analysis.settings.q_max or np.inf) > fit.q and sampling.q_posterior[fit.q] > 0.5
    rivals = [other.elbo for other in analysis.fits if other.q > fit.q]
    return bool(rivals) and max(rivals) < fit.elbo


def _on_structure(table: BlockTable) -> Iterator[str]:
    if np.count_nonzero(table.sizes) <= table.network.fewest_blocks:
        return
    grouping, core, hubs = (
        structure.communities(table),
        structure.core(table),
        structure.hubs(table),
    )
    said = []
    if grouping:
        said.append(_communities(table, grouping))
    elif core is not None:
        said.append(_core(table, core))
    elif grouping := structure.opposed(table):
        said.append(
            f"Blocks link to each other more than within: they hold {_held(table, grouping)}."
        )
    if hubs is not None and (grouping or core is None or (hubs != core).any()):
        said.append(_hubs(table, hubs))
    if share := structure.one_way_share(table):
        said.append(
            f"Flow between two blocks is one-way: {percentage(share)} runs the commoner way."
        )
    yield from said or ["The blocks show no clear communities, hubs or core."]


def _held(table: BlockTable, grouping: structure.Grouping) -> str:
    whole = "edges" if table.network.values is None else "total count"
    within, by_chance = percentage(grouping.within), percentage(grouping.by_chance)
    return f"{within} of the {whole}, against {by_chance} by chance"


def _communities(table: BlockTable, grouping: structure.Grouping) -> str:
    groups, members = grouping.groups, ""
    if len(groups) <= _NAMED_COMMUNITIES and max(map(len, groups)) > 1:
        members = f" ({'; '.join(map(blocks_named, groups))})"
    held = _held(table, grouping)
    return f"The blocks form {len(groups)} communities{members}, which hold {held}."


def _core(table: BlockTable, core: np.ndarray) -> str:
    densities = [table.density(*sets) for sets in ((core, core), (core, ~core), (~core, ~core))]
    if table.network.values is None:
        measure, texts = "share of pairs linked", list(map(percentage, densities))
    else:
        measure, texts = "mean count", [number(density, 2) for density in densities]
    return (
        f"There is a core of {counted(table.sizes[core].sum(), 'node')} "
        f"({blocks_named(np.flatnonzero(core).tolist())}) and a periphery: the {measure} is "
        "{} in the core, {} across and {} in the periphery.".format(*texts)
    )


def _hubs(table: BlockTable, hubs: np.ndarray) -> str:
    sizes = table.sizes[hubs]
    own, usual = (
        number(float(np.average(degrees[hubs], weights=sizes)), 2)
        for degrees in (table.mean_degrees, table.usual_degrees)
    )
    return (
        f"There {'is' if sizes.sum() == 1 else 'are'} {counted(sizes.sum(), 'hub')} "
        f"({blocks_named(np.flatnonzero(hubs).tolist())}), of mean degree {own} against {usual}."
    )


def _on_motifs(
    tests: Sequence[MotifTest], network: Network, sampling: Sampling | None
) -> Iterator[str]:
    """One verdict, from the best test, and then whatever qualifies it."""
    if not tests or not tests[0].tested:
        return
    best, missed = tests[0], tests[0].surprising
    test = f"By the {best.label} test" + ", the best in this run" * (len(tests) > 1)
    if missed:
        yield f"{test}, these counts are surprising: {_with_effects(missed)}."
        yield from _where(missed[0], network)
    else:
        nearest = min(best.tested, key=lambda result: result.p_value or 0)
        # It would be surprising, had it been the only one tested.
        is_close = (nearest.p_value or 0) < LEVEL and not best.by_prior
        close = f", though {_with_effects([nearest])} comes close" * is_close
        yield f"{test}, no motif count is surprising{close}."
    if doubted := [result.motif for result in best.results if result.motif in best.by_prior]:
        yield (
            f"The {'gaps' if doubted[1:] else 'gap'} in {listed(doubted, _NAMED_MOTIFS)} "
            f"{'come' if doubted[1:] else 'comes'} largely from the prior, not from the network: "
            "rerun with --prior empirical."
        )
    if missed and any("covariates" in note for note in best.notes):
        yield "The test does not allow for the covariates."
    yield from _on_degrees(tests, sampling)


def _on_degrees(tests: Sequence[MotifTest], sampling: Sampling | None) -> Iterator[str]:
    best = tests[0]
    varied = sampling is not None and (sampling.degree_correction or 0) > 0.5
    if best.surprising and best.keeps_degrees is False and varied:
        yield (
            "Uneven degrees alone can cause that: to allow for them, use "
            f"--estimator {TRUSTED_ESTIMATORS[0]}:degrees=true."
        )
    alone = next((test for test in tests if test.keeps_degrees and not test.keeps_blocks), None)
    if alone is not None and best.keeps_blocks and best.keeps_degrees:
        left = {result.motif for result in best.surprising}
        if explained := [row.motif for row in alone.surprising if row.motif not in left]:
            names = listed(explained, _NAMED_MOTIFS)
            yield f"Against degrees alone {names} would be surprising, and blocks account for that."


def _where(result: MotifResult, network: Network) -> Iterator[str]:
    pair = next((place for place in result.excess if place.node is None), None)
    nodes = [place.node for place in result.excess if place.node is not None][:3]
    if pair is not None and nodes:
        gap = "excess" if pair.observed > pair.expected else "shortfall"
        place = place_named(pair, network.directed)
        yield f"The {gap} of {result.motif} is largest {place}, and at {_nodes(nodes)}."


def _nodes(names: Sequence[str]) -> str:
    return f"node{'s' * (len(names) > 1)} {listed(names)}"


def _with_effects(results: Sequence[MotifResult]) -> str:
    return listed([f"{row.motif}{_effect(row.ratio)}" for row in results], _NAMED_MOTIFS)


def _effect(ratio: float | None) -> str:
    if ratio is None:
        return ""
    if ratio >= 2:
        return f" ({number(ratio, 2)} times as many as expected)"
    return f" ({number(abs(ratio - 1) * 100, 2)}% {'more' if ratio > 1 else 'fewer'} than expected)"
