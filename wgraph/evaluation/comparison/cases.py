"""What a comparison asks for, and what is left to compute for each network."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from wgraph.core.heldout import MOST_FOLDS
from wgraph.core.motifs.counting.counts import check_countable
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.defaults import DEFAULT_FITTERS, DEFAULT_WEIGHTINGS, SAMPLED_WEIGHTING
from wgraph.core.runtime.errors import PluginError, UsageError
from wgraph.core.runtime.version import __version__
from wgraph.pipeline.plan import Plan, make_plan
from wgraph.pipeline.reuse import Known, known_steps
from wgraph.pipeline.steps import Steps
from wgraph.registry import Plugin, Registry
from wgraph.results import Analysis, HeldOutScore, PluginRecord, Settings

if TYPE_CHECKING:
    from wgraph.storage import Store

_log = logging.getLogger("wgraph")
_PLUGIN_FIELDS = ("fitters", "weightings", "estimators")


@dataclass
class Case:
    """One network of a comparison."""

    network: Network
    run: int | None = None
    analysis: Analysis | None = None
    scores: dict[str, HeldOutScore] = field(default_factory=dict)
    #: The plan that makes the analysis, if there is none yet.
    to_analyze: Plan | None = None
    #: The plan that makes the scores that are missing, if any are.
    to_score: Plan | None = None
    #: What the store already holds of the analysis that is to be made.
    known: Known = field(default_factory=Known)


class ComparisonPlan:
    """The arguments of a comparison, checked.

    A setting that was not given is a stored run's own, and the default for any other network.
    """

    def __init__(
        self, given: Mapping[str, Any], baseline: str, folds: int, force: bool, registry: Registry
    ) -> None:
        self.folds, self._force, self._registry = whole_number("folds", folds, 2), force, registry
        if self.folds > MOST_FOLDS:
            raise UsageError(f"folds must be at most {MOST_FOLDS}, not {folds}")
        given = {name: value for name, value in given.items() if value is not None}
        self._asked = make_plan(**given, registry=registry)
        switches = given.pop("mechanisms", None), given.pop("overdispersed", None)
        self._is_extended = any(switches)
        given |= {"fitters": self._asked.fitters} if self._is_extended else {}
        #: The settings that were given, with plugins resolved.
        self._given = {
            name: getattr(self._asked if name in _PLUGIN_FIELDS else self._asked.settings, name)
            for name in given
        }
        self.baseline = baseline
        self.weightings: tuple[str, ...] = ()

    def choose_weightings(self, on_offer: Iterable[Sequence[str]], has_covariates: bool) -> None:
        """Settle on those that were given, else on those that every network has.

        Covariates and mechanisms bring the weighting that allows for them, as they do in a run.
        """
        if "weightings" in self._given:
            labels = list(self._asked.settings.weightings)
        else:
            usual = self._asked.settings.weightings
            offers = list(dict.fromkeys(tuple(offer or usual) for offer in on_offer))
            offered = list(dict.fromkeys(label for offer in offers for label in offer))
            labels = [label for label in offered if all(label in offer for offer in offers)]
            if not set(labels) - {self.baseline}:
                labels = list(dict.fromkeys([*DEFAULT_WEIGHTINGS, *labels]))
            if left_out := [label for label in offered if label not in (*labels, self.baseline)]:
                _log.info(
                    f"Left out {', '.join(left_out)}, which only some of the runs have. "
                    "Name weightings with --weighting to score them on every network."
                )
        is_needed = (has_covariates and not self._asked.uses_covariates) or self._is_extended
        if is_needed and SAMPLED_WEIGHTING not in (x.partition(":")[0] for x in labels):
            labels.append(SAMPLED_WEIGHTING)
        by_name = [label for label in labels if label.partition(":")[0] == self.baseline]
        if self.baseline not in labels:
            found = by_name if len(by_name) == 1 else None
            self.baseline = (found or [self._registry.resolve("weighting", self.baseline).label])[0]
        self.weightings = tuple(labels if self.baseline in labels else [self.baseline, *labels])

    def for_network(self, network: Network, store: Store | None) -> Case:
        return self._fresh(network, self._plan(self._asked.suited_to(network).settings), store)

    def for_analysis(self, analysis: Analysis, run: int | None, store: Store | None) -> Case:
        """Score the analysis itself if it is what was asked for, else a new one of its network."""
        if self._is_as_asked(analysis):
            case = Case(analysis.network, run, analysis, self._stored_scores(run, store))
            missing = [label for label in self.weightings if label not in case.scores]
            if not missing:
                return case
            # Scoring needs neither the estimators nor the weightings that already have scores.
            case.to_score = self._plan(analysis.settings, missing, estimators=())
            if analysis.version == __version__ and _made_by(case.to_score.records, analysis):
                return case
        return self._fresh(analysis.network, self._plan(analysis.settings), store)

    def check(self, network: Network) -> None:
        """Refuse a network that is too small, or whose motifs are too many to count."""
        plan = Steps(network, self._asked).plan
        if plan.estimators:
            check_countable(network, plan.motifs)

    def _fresh(self, network: Network, plan: Plan, store: Store | None) -> Case:
        if store is None or self._force:
            return Case(network, to_analyze=plan, to_score=plan)
        suited = plan.suited_to(network)
        if (run := store.find(network, suited.settings, suited.records)) is None:
            known = known_steps(store, network, suited)
            return Case(network, to_analyze=plan, to_score=plan, known=known)
        case = Case(network, run, store.load(run), self._stored_scores(run, store))
        if missing := tuple(p for p in plan.weightings if p.label not in case.scores):
            case.to_score = replace(plan, weightings=missing)
        return case

    def _stored_scores(self, run: int | None, store: Store | None) -> dict[str, HeldOutScore]:
        if run is None or store is None or self._force:
            return {}
        return {score.weighting: score for score in store.load_scores(run, self.folds)}

    def _is_as_asked(self, analysis: Analysis) -> bool:
        asked, own = asdict(self._asked.settings), asdict(analysis.settings)
        named = [record for record in self._asked.records if f"{record.kind}s" in self._given]
        return (
            not analysis.short_of_memory
            and all(asked[name] == own[name] for name in self._given if name != "weightings")
            and set(self.weightings) <= set(analysis.settings.weightings)
            and _made_by(named, analysis)
            and not self._borrows_fits(analysis)
        )

    def _borrows_fits(self, analysis: Analysis) -> bool:
        """Whether one of its weightings would weigh the fits that belong to another."""
        try:
            plan = self._plan(analysis.settings, estimators=())
        except PluginError:  # its stored scores may be all that is needed
            return False
        return not set(plan.settings.fitters) <= set(analysis.settings.fitters)

    def _plan(self, own: Settings, weightings: Sequence[str] | None = None, **fixed: Any) -> Plan:
        resolved = {plugin.label: plugin for plugin in self._given.get("weightings", ())}
        chosen = [resolved.get(label, label) for label in weightings or self.weightings]
        arguments = {**asdict(own), **self._given, "weightings": chosen, **fixed}
        try:
            arguments["fitters"] = self._fitters(arguments["fitters"], chosen)
            return make_plan(**arguments, registry=self._registry)
        except UsageError as error:
            raise PluginError(
                "scoring fits the network again, and a plugin of this run is not available: "
                f"{error} Install it or load it with --plugin, or name others with --fitter, "
                "--weighting or --estimator."
            ) from error

    def _fitters(self, named: Sequence[Any], chosen: Sequence[Any]) -> Sequence[Plugin | str]:
        """A weighting's name means one method, so it is not lent the fitter of another weighting.

        The exception is a fitter that the user names without its own weighting.
        """
        fitters = self._registry.resolve_all("fitter", named)
        weightings = self._registry.resolve_all("weighting", chosen)
        names, has_blockless = [p.name for p in weightings], not all(p.has_blocks for p in fitters)
        paired = [p for p in fitters if p.brings("weighting") in names]
        is_given = "fitters" in self._given
        free = [p for p in fitters if p not in paired and (is_given or not p.brings("weighting"))]
        lacking = (p for p in weightings if p.needs_blocks or not has_blockless)
        if any(p.has_blocks for p in free) or all(p.has_own_fitters for p in lacking):
            return fitters
        return [*DEFAULT_FITTERS, *free, *paired]


def _made_by(records: Iterable[PluginRecord], analysis: Analysis) -> bool:
    """Whether the analysis used these plugins, at these same known versions."""
    used = {(r.kind, r.label, r.version) for r in analysis.plugins if r.version is not None}
    return all((record.kind, record.label, record.version) in used for record in records)
