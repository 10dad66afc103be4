"""The parts of an average, each with its own way to find likely links and to use a reverse arc."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from wgraph.core.fits.fit import LEAST_WEIGHT, AnyFit, by_kind, by_law, mixture_of, within_fitters
from wgraph.core.fits.origins import SHARE
from wgraph.core.fits.predictive import Predictive
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.heldout import ENOUGH_EDGES, cross_validate
from wgraph.core.interfaces import HeldOut
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arguments import core_count
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.seeds import derive_seed
from wgraph.core.stacking import FAMILY_COST, best_mixture
from wgraph.evaluation.prediction.ceilings import DrawGroups, FitGroups, Groups
from wgraph.evaluation.prediction.neighbours import Neighbours, best_shared
from wgraph.evaluation.prediction.reciprocity import Reciprocity
from wgraph.evaluation.prediction.search import likeliest_non_edges
from wgraph.pipeline.plan import make_plan
from wgraph.pipeline.steps import Steps
from wgraph.registry import Registry
from wgraph.results import Analysis


@dataclass(frozen=True)
class Part:
    weight: float
    model: Predictive
    #: Sets of non-edges that hold about so many of its likeliest.
    candidates: Callable[[int], list[Ints]]
    #: Whether those are just the likeliest, with none to spare.
    is_exact: bool = False
    mutual: Reciprocity | None = None

    def adjusted(self, ends: Ints, chances: Floats) -> Floats:
        return self.mutual(ends[:, 0], ends[:, 1], chances) if self.mutual else chances


def parts_of(analysis: Analysis, weighting: str) -> Iterator[Part]:
    fits, weights = analysis._weighed(weighting)
    for own in by_law(fits, weights):
        kept = own >= LEAST_WEIGHT
        part = _part(analysis.network, list(compress(fits, kept)), own[kept] / own.sum())
        yield replace(part, weight=float(own.sum() / weights.sum()))


def _part(network: Network, fits: list[AnyFit], weights: Floats) -> Part:
    model, (with_blocks, blockless) = mixture_of(fits, weights), by_kind(fits)
    if not isinstance(model, SampledMixture):

        def likeliest(size: int) -> list[Ints]:
            groups = (
                Groups(network, model) if blockless else FitGroups(network, with_blocks, weights)
            )
            return [likeliest_non_edges(network, groups, size)]

        return Part(1.0, model, likeliest, is_exact=True)
    traced, blocks = model.parts[0].draws.summaries, with_blocks[int(weights.argmax())].labels
    closes, primary = SHARE + "closure" in traced, model.primary

    def candidates(size: int) -> list[Ints]:
        found = [likeliest_non_edges(network, DrawGroups(network, primary, blocks), size)]
        return found + ([best_shared(network, size)] if closes else []) + _unreturned(network)

    is_blind = network.directed and SHARE + "reciprocity" not in traced
    mutual = Reciprocity.fitted(network, model) if is_blind else None
    return Part(1.0, model, candidates, not (closes or network.directed), mutual)


def with_neighbours(
    parts: list[Part], analysis: Analysis, weighting: str, registry: Registry | None
) -> list[Part]:
    """Stack the weighting's whole average with common neighbours, as one more family."""
    network, own = analysis.network, analysis.settings
    if network.sides is not None:
        raise UsageError("nodes on the two sides of a network have no common neighbours")
    shares = {x.fitter: x.weight for x in analysis.family_results if x.weighting == weighting}
    is_sampled = bool(analysis._samplings_under(weighting))  # a quick sampler can be far worse
    plan = make_plan(
        q_max=own.q_max,
        seed=own.seed,
        prior=own.prior,
        effort="default" if is_sampled and own.effort != "quick" else "quick",
        fitters=analysis._fitters_under(weighting),
        weightings=weighting,
        estimators=(),
        registry=registry,
    ).suited_to(network)
    seed = derive_seed(own.seed, "neighbour folds")

    def refit(training: Network) -> list[Predictive]:
        steps = Steps(training, plan, core_count(None), only_predicts=True)
        fits = steps.fit()
        if shares:  # they were found by cross-validation, which need not be nested in this one
            weights = within_fitters(fits).sum(axis=0) * [shares.get(x.fitter, 0) for x in fits]
        else:
            weights = steps.weigh(fits)[weighting]
        return [mixture_of(fits, weights / weights.sum()), Neighbours.fitted(training, seed)]

    found = cross_validate(network, refit, seed, lambda _: None, ENOUGH_EDGES)
    of_edges = HeldOut(found.probabilities, found.is_edge, found.multiplicity, found.fold)
    kept, added = best_mixture(of_edges, np.array([0.0, FAMILY_COST])).tolist()

    def candidates(size: int) -> list[Ints]:
        return [best_shared(network, size), *_unreturned(network)]

    parts = [replace(part, weight=kept * part.weight) for part in parts]
    return [*parts, Part(added, Neighbours.fitted(network, seed), candidates)]


def _unreturned(network: Network) -> list[Ints]:
    """The non-edges whose reverse is an arc, if edges are directed."""
    back = network.edges[:, ::-1]
    return [back[~network.links.contains(*back.T)]] if network.directed else []
