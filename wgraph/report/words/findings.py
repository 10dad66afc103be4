"""What an analysis found, in plain sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.phrases import counted
from wgraph.report.output.terminal import number
from wgraph.report.words import structure
from wgraph.report.words.block_table import BlockTable
from wgraph.report.words.families import model_names, on_families, on_space
from wgraph.report.words.make_up import on_attributes
from wgraph.report.words.motif_findings import on_indices, on_motifs
from wgraph.report.words.motif_tests import motif_tests
from wgraph.report.words.terms import SHOWN, on_terms
from wgraph.report.words.wording import blocks_named, nodes_named, percentage, probability
from wgraph.results import Analysis, Sampling, convergence
from wgraph.results.sampling import draws_by_fitter

#: A node is surely placed when its block has this probability.
SURE = 0.9
_JUDGED_DRAWS = 40
_NAMED_COMMUNITIES = 7


def findings(analysis: Analysis, weighting: str | None = None) -> list[str]:
    """A few sentences each on the pattern, the blocks, attributes, other terms and the motifs."""
    label, sampling = analysis.weighting(weighting), analysis._sampling_under(weighting)
    paragraphs = [on_families(analysis, label)]
    if label in analysis.fit_weights:
        table = BlockTable(analysis.network, analysis.best_fit(label))
        paragraphs += [_on_structure(analysis, label, table), _on_blocks(analysis, table, sampling)]
        paragraphs += [on_attributes(analysis, label)]
    paragraphs += [on_space(analysis, label), on_terms(analysis, label)]
    tests = motif_tests(analysis, label)
    paragraphs += [on_motifs(analysis, label, tests), on_indices(tests)]
    return list(filter(None, map(" ".join, paragraphs)))


def doubts(analysis: Analysis, weighting: str | None = None) -> list[str]:
    """What stands above the findings if the chains have not converged: a paragraph or two."""
    main, effort, said = analysis._main_sampling(weighting), analysis.settings.effort, []
    names = model_names(analysis, weighting)
    if main is not None and not main.converged:
        whose = f" for {names[main.fitter]}" * (len(analysis._samplings_under(weighting)) > 1)
        said.append(convergence.not_converged(main, effort, analysis.fits, whose))
        said.append(" ".join(convergence.agreement(main, analysis.fits)))
    others = [x for x in analysis._samplings_under(weighting) if x is not main and not x.converged]
    if others:
        whose = f" for {' and for '.join(names[x.fitter] for x in others)}"
        said.append(convergence.not_converged(others[0], effort, analysis.fits, whose))
    return list(filter(None, said))


def other_warnings(analysis: Analysis, weighting: str | None = None) -> list[str]:
    """The run's warnings, but for those that `doubts` gives."""
    said = tuple(map(convergence.opening, analysis._samplings_under(weighting)))
    return [warning for warning in analysis.warnings if not warning.startswith(said)]


def likely_q(sampling: Sampling) -> tuple[int, int]:
    """The central 95% interval of the number of blocks."""
    values, weights = np.array(sorted(sampling.q_posterior.items())).T
    low, high = values[np.searchsorted(np.cumsum(weights), [0.025, 0.975])]
    return int(low), int(high)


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
    yield f"The partition that best sums up the posterior has {blocks}{ending}"
    low, high = likely_q(sampling)
    if low < high:
        yield f"With 95% probability there are {low} to {high} blocks."
    if not is_plain:
        sure = float(np.mean(fit.memberships.max(axis=1) >= SURE))
        who = {0.0: "no node", 1.0: "every node"}.get(sure, f"{percentage(sure)} of the nodes")
        yield f"The model places {who} in a block with at least {SURE:.0%} certainty."
    if sampling.degree_correction is not None:
        yield _on_uneven_degrees(sampling, "Nodes" if is_plain else "Nodes of the same block")


def _on_uneven_degrees(sampling: Sampling, nodes: str) -> str:
    value = sampling.degree_correction or 0.0
    chance = probability(value, sampling.summaries["degree_corrected"]["mc_error"])
    differ = "differ in degree by more than chance"
    if value > SHOWN:
        return f"{nodes} {differ}, with probability {chance}."
    return f"It is not shown that {nodes.lower()} {differ}: the probability is {chance}."


def _beats_groupings(analysis: Analysis, fit: Fit, sampling: Sampling | None) -> bool:
    """Whether more blocks were tried, and are less probable than this fit's."""
    if sampling is not None:
        return (analysis.settings.q_max or np.inf) > fit.q and sampling.q_posterior[fit.q] > 0.5
    rivals = [other.elbo for other in analysis.fits if other.q > fit.q]
    return bool(rivals) and max(rivals) < fit.elbo


def _on_structure(analysis: Analysis, weighting: str, table: BlockTable) -> Iterator[str]:
    if np.count_nonzero(table.sizes) <= table.network.fewest_blocks:
        return
    shown = structure.Structure(table, _some_draws(analysis, weighting))
    close, inner, hubs, said = shown.close_groups(), shown.dense_part(), shown.hubs(), []
    grouping = close if close and shown.are_communities(close) else None
    is_core = not grouping and inner is not None and shown.is_core(inner)
    if grouping:
        said.append(_communities(table, grouping))
    elif inner is not None and is_core:
        said.append(_dense_part(table, inner, is_core))
    elif grouping := shown.opposed():
        said.append(
            "Nodes link to other blocks more than to their own: the blocks hold "
            f"{_held(table, grouping)}."
        )
    if shares := shown.one_way_shares():
        said.append(
            "Flow between two blocks is one-way: {} runs the commoner way, against {} from "
            "degrees alone.".format(*map(percentage, shares))
        )
    doubt = []
    if close and not said:
        doubt.append(
            f"There may be {len(close.groups)} groups, but chance is not ruled out: they hold "
            f"{_held(table, close)}."
        )
    elif not said and not shown.is_beyond_degrees:
        doubt.append("The blocks show no clear pattern beyond what degrees alone give.")
    elif not said:
        doubt.append("The blocks hold more than differences in degree, but in no simple pattern.")
    if inner is not None and not (grouping or is_core):
        said.append(_dense_part(table, inner, is_core))
    if hubs is not None and (grouping or inner is None or (hubs != inner).any()):
        said.append(_hubs(table, hubs))
    yield from (*said, *doubt)


def _some_draws(analysis: Analysis, weighting: str) -> list[Ints]:
    """The labels of evenly spread draws, if the weighting's heaviest fit is a sampler's."""
    sets = draws_by_fitter(analysis.fits).get(analysis.best_fit(weighting).fitter, ())
    every = [labels for draws in sets for labels in draws.labels]
    return [labels.astype(np.int64) for labels in every[:: len(every) // _JUDGED_DRAWS + 1]]


def _held(table: BlockTable, grouping: structure.Grouping) -> str:
    whole = "edges" if table.network.values is None else "total count"
    within, usual = percentage(grouping.within), percentage(grouping.by_degrees)
    return f"{within} of the {whole}, against {usual} from degrees alone"


def _communities(table: BlockTable, grouping: structure.Grouping) -> str:
    """Each is known by its best-connected node, and the largest comes first."""
    groups = sorted(grouping.groups, key=lambda group: -table.sizes[group].sum())
    centres = nodes_named([table.best_connected(x)[0] for x in groups], _NAMED_COMMUNITIES)
    held = _held(table, grouping)
    return f"The network has {len(groups)} communities, around {centres}. They hold {held}."


def _dense_part(table: BlockTable, core: np.ndarray, is_core: bool) -> str:
    densities = [table.density(*sets) for sets in ((core, core), (core, ~core), (~core, ~core))]
    if table.network.values is None:
        measure, texts = "density", list(map(percentage, densities))
    else:
        measure, texts = "mean count", [number(density, 2) for density in densities]
    blocks = blocks_named(np.flatnonzero(core).tolist())
    nodes = counted(table.sizes[core].sum(), "node")
    if is_core:
        return (
            f"There is a core of {nodes} ({blocks}) and a periphery, beyond what degrees alone "
            f"give: the {measure} is "
            + "{} in the core, {} across and {} in the periphery.".format(*texts)
        )
    return (
        f"Edges gather on {nodes} of high degree: the {measure} is "
        "{} among them, {} across and {} among the rest.".format(*texts)
    )


def _hubs(table: BlockTable, hubs: np.ndarray) -> str:
    sizes = table.sizes[hubs]
    own, usual = (
        number(float(np.average(degrees[hubs], weights=sizes)), 2)
        for degrees in (table.mean_degrees, table.usual_degrees)
    )
    names = nodes_named(table.best_connected(np.flatnonzero(hubs)))
    return (
        f"The model sets apart {counted(sizes.sum(), 'hub')} ({names}), with a mean degree of "
        f"{own} against the usual {usual}."
    )
