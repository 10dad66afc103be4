"""A Plan: a run's arguments, checked and resolved once, ready to send to any worker."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from wgraph.core.interfaces import Effort
from wgraph.core.models.prior import Prior, prior_spelling
from wgraph.core.motifs.ladder import beyond_degrees, is_slow
from wgraph.core.motifs.motif import Motif, motifs_for, parse_motifs
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.defaults import (
    DEFAULT_ESTIMATORS,
    DEFAULT_FITTERS,
    DEFAULT_WEIGHTINGS,
    MECHANISMS,
    Q_STAGES,
    SAMPLED_WEIGHTING,
)
from wgraph.core.runtime.errors import UsageError
from wgraph.pipeline.families import Families, choose
from wgraph.registry import Plugin, Registry
from wgraph.registry.options import suggestion
from wgraph.results import PluginRecord, Settings

#: Plugins by name (`"tempered:t=2"`), class or object; one of them, or several.
PluginChoice = Any


@dataclass(frozen=True)
class Plan:
    """Everything that decides a result except the network. Send it with cloudpickle."""

    settings: Settings
    fitters: tuple[Plugin, ...]
    weightings: tuple[Plugin, ...]
    estimators: tuple[Plugin, ...]
    motifs: tuple[Motif, ...]
    #: Whether these are the defaults, which `suited_to` adapts to a network.
    usual_estimators: bool = False
    usual_motifs: bool = False
    usual_fitters: bool = False
    usual_weightings: bool = False
    #: Estimators that join the usual ones: for a directed network the second set, else the first.
    ladders: tuple[tuple[Plugin, ...], tuple[Plugin, ...]] = ((), ())
    #: By a weighting's label, the families of fitters that it brings. `suited_to` keeps one fitter
    #: of each, and adds it to `fitters` but not to the settings, which say what was asked for.
    families: Mapping[str, Families] = field(default_factory=dict)
    #: Says so if a family was left out for the network's size.
    warnings: tuple[str, ...] = ()

    def suited_to(self, network: Network) -> Plan:
        """The plan as it is carried out on this network, or an InputError if it cannot be.

        Defaults follow the kind of network. What the user named has to suit it as it is.
        """
        if network.covariates and self.weightings and not self.uses_covariates:
            return self._with_covariates().suited_to(network)
        ladder = self.ladders[network.directed] if self.usual_estimators else ()
        estimators = tuple(
            plugin
            for plugin in (*self.estimators, *(() if ladder and is_slow(network) else ladder))
            if not self.usual_estimators or set(network.kind) <= set(plugin.handles)
        )
        motifs = motifs_for(network, None if self.usual_motifs else self.motifs)
        # Motifs of five nodes allow fewer blocks.
        is_free = self.usual_motifs and (self.settings.q_max or 0) <= Q_STAGES[-1]
        if is_free and any(plugin.options.get("degrees") is True for plugin in estimators):
            motifs += beyond_degrees(network)
        for plugin in (*self.fitters, *self.weightings, *estimators):
            plugin.check_handles(network)
        settings = replace(
            self.settings,
            estimators=tuple(plugin.label for plugin in estimators),
            motifs=tuple(motif.name for motif in motifs),
        )
        settled = replace(self._with_families(network), usual_estimators=False, usual_motifs=False)
        return replace(settled, settings=settings, estimators=estimators, motifs=motifs)

    def _with_families(self, network: Network) -> Plan:
        fitters, families, warnings = {x.label: x for x in self.fitters}, {}, list(self.warnings)
        for label in (plugin.label for plugin in self.weightings if plugin.label in self.families):
            chosen, left_out = choose(self.families[label], self.fitters, network)
            fitters = fitters | {x.label: x for x in chosen if x.label not in fitters}
            families[label] = tuple((plugin,) for plugin in chosen)
            warnings += [f"The weighting {label} leaves out {why}" for why in left_out]
        return replace(
            self, fitters=tuple(fitters.values()), families=families, warnings=tuple(warnings)
        )

    @property
    def uses_covariates(self) -> bool:
        """Whether any of its fitters or weightings declares that it allows for them."""
        return any(plugin.uses_covariates for plugin in (*self.fitters, *self.weightings))

    def _with_covariates(self) -> Plan:
        """As if the weighting that allows for covariates had been asked for too."""
        settings, is_usual = self.settings, self.usual_weightings and self.usual_fitters
        return make_plan(
            q_max=settings.q_max,
            seed=settings.seed,
            prior=settings.prior,
            effort=settings.effort,
            fitters=None if self.usual_fitters else self.fitters,
            weightings=[*(() if is_usual else self.weightings), SAMPLED_WEIGHTING],
            estimators=None if self.usual_estimators else self.estimators,
            motifs=None if self.usual_motifs else self.motifs,
        )

    @property
    def plugins(self) -> tuple[Plugin, ...]:
        return (*self.fitters, *self.weightings, *self.estimators)

    def fitters_for(self, weighting: Plugin) -> list[str]:
        """The labels of the fitters whose fits a weighting is shown.

        One that brings a fitter sees that alone. The others see the fitters that sweep over Q, if
        there are any, so that adding a sampler to a run leaves their results as they were. Fitters
        without blocks are shown only to a weighting that does not need blocks. A weighting that
        brings families sees those in place of any other blocks, and no other weighting sees them.
        """
        asked = [p for p in self.fitters if p.label in self.settings.fitters]
        own = [p for p in asked if p.name == weighting.brings("fitter")]
        with_blocks = [p for p in asked if p.has_blocks]
        others = [p for p in asked if not (p.has_blocks or weighting.needs_blocks)]
        usual = [p for p in with_blocks if p.sweeps_q] or with_blocks
        if weighting.label in self.families:
            usual = [family[0] for family in self.families[weighting.label]]
        shown = {plugin.label for plugin in own or usual + others}
        return [plugin.label for plugin in self.fitters if plugin.label in shown]

    def require_blocks(self, what: str) -> None:
        for plugin in self.fitters:
            if not plugin.has_blocks:
                raise UsageError(f"{what} needs blocks, and the fitter {plugin.label!r} has none")
        for label in self.families:
            raise UsageError(
                f"{what} needs blocks alone, and the weighting {label!r} mixes in other models. "
                f"Use {SAMPLED_WEIGHTING}, whose graphon is the same."
            )

    @property
    def records(self) -> tuple[PluginRecord, ...]:
        return tuple(
            PluginRecord(p.kind, p.label, p.name, p.version, p.origin, p.options, p.summary)
            for p in self.plugins
        )


def make_plan(
    *,
    q_max: int | None = None,
    seed: int = 0,
    prior: str | Prior = "uniform",
    effort: str = "default",
    fitters: PluginChoice = None,
    weightings: PluginChoice = None,
    estimators: PluginChoice = None,
    motifs: Any = None,
    mechanisms: Any = None,
    overdispersed: bool = False,
    registry: Registry | None = None,
) -> Plan:
    """Check the arguments of `wgraph.analyze`. None stands for the default."""
    if effort not in get_args(Effort):
        raise UsageError(f"effort must be one of {', '.join(get_args(Effort))}, not {effort!r}")
    registry = registry or Registry()
    chosen_fitters, chosen_weightings = _fitters_and_weightings(registry, fitters, weightings)
    if switches := _switches(mechanisms, overdispersed):
        kept = () if fitters is None and weightings is None else chosen_weightings
        chosen_fitters, chosen_weightings = _switched_on(registry, fitters, kept, switches)
        fitters, weightings = chosen_fitters, chosen_weightings
    usual = (*DEFAULT_ESTIMATORS, *_brought("estimator", chosen_weightings))
    chosen_estimators = _resolve(registry, "estimator", estimators, usual)
    families = {
        plugin.label: tuple(registry.resolve_all("fitter", each) for each in plugin.families)
        for plugin in chosen_weightings
        if plugin.families
    }
    if not families and not any(plugin.has_blocks for plugin in chosen_fitters):
        if estimators is None:
            chosen_estimators = tuple(p for p in chosen_estimators if not p.needs_blocks)
        for plugin in (*chosen_weightings, *chosen_estimators):
            if plugin.needs_blocks and plugin.brings("fitter") is None:
                raise UsageError(
                    f"the {plugin.kind} {plugin.label!r} needs blocks, and the fitter "
                    f"{chosen_fitters[0].label!r} has none. Add --fitter {DEFAULT_FITTERS[0]}, or "
                    f"choose another --{plugin.kind}."
                )
    chosen_motifs = parse_motifs(motifs)
    settings = Settings(
        q_max=None if q_max is None else whole_number("q_max", q_max, 1),
        seed=whole_number("seed", seed, 0),
        prior=prior_spelling(prior),
        effort=effort,  # type: ignore[arg-type]
        fitters=tuple(plugin.label for plugin in chosen_fitters),
        weightings=tuple(plugin.label for plugin in chosen_weightings),
        estimators=tuple(plugin.label for plugin in chosen_estimators),
        motifs=tuple(motif.name for motif in chosen_motifs),
    )
    plan = Plan(
        settings,
        chosen_fitters,
        chosen_weightings,
        chosen_estimators,
        chosen_motifs,
        usual_estimators=estimators is None,
        usual_motifs=motifs is None,
        usual_fitters=fitters is None,
        usual_weightings=weightings is None,
        ladders=_ladders(
            registry, chosen_weightings + chosen_fitters if estimators is None else ()
        ),
        families=families,
    )
    shown = {label for plugin in chosen_weightings for label in plan.fitters_for(plugin)}
    for plugin in chosen_fitters:
        if not plugin.has_blocks and plugin.label not in shown:
            raise UsageError(
                f"the fitter {plugin.label!r} has no blocks, and every weighting of this run needs "
                f"them. Add --weighting {plugin.brings('weighting')}."
            )
    return plan


def _fitters_and_weightings(
    registry: Registry, fitters: PluginChoice, weightings: PluginChoice
) -> tuple[tuple[Plugin, ...], tuple[Plugin, ...]]:
    """A weighting may bring a fitter of its own, and such a fitter brings that weighting."""
    named = _resolve(registry, "fitter", fitters, ())
    usual = DEFAULT_WEIGHTINGS if not named or any(p.sweeps_q for p in named) else ()
    chosen = _resolve(registry, "weighting", weightings, (*usual, *_brought("weighting", named)))
    if not chosen or (fitters is not None and not named and not any(x.families for x in chosen)):
        raise UsageError("a run needs at least one fitter and one weighting")
    if not named and not all(plugin.has_own_fitters for plugin in chosen):
        named = _resolve(registry, "fitter", None, DEFAULT_FITTERS)
    missing = [name for name in _brought("fitter", chosen) if name not in (p.name for p in named)]
    return registry.resolve_all("fitter", [*named, *missing]), chosen


def _switches(mechanisms: Any, overdispersed: bool) -> list[str]:
    """The options of the sampler that these arguments stand for."""
    is_one = isinstance(mechanisms, str) or not isinstance(mechanisms, Iterable | None)
    names = [mechanisms] if is_one else list(mechanisms or ())
    for name in names:
        if name not in MECHANISMS:
            raise UsageError(
                f"unknown mechanism {name!r}. {suggestion(str(name), MECHANISMS)}The mechanisms "
                f"are {' and '.join(MECHANISMS)}."
            )
    if overdispersed not in (True, False):
        raise UsageError(f"overdispersed must be True or False, not {overdispersed!r}")
    return list(dict.fromkeys(names)) + ["overdispersed"] * bool(overdispersed)


def _switched_on(
    registry: Registry, fitters: PluginChoice, weightings: Iterable[Plugin], switches: list[str]
) -> tuple[tuple[Plugin, ...], tuple[Plugin, ...]]:
    """With the weighting whose fitter has these options, and with them set on that fitter."""
    sampled = registry.resolve("weighting", SAMPLED_WEIGHTING)
    named, chosen = _fitters_and_weightings(registry, fitters, [*weightings, sampled])

    def switched(plugin: Plugin) -> str:
        given = filter(None, plugin.label.partition(":")[2].split(","))
        kept = [option for option in given if option.partition("=")[0] not in switches]
        return f"{plugin.name}:{','.join(kept + [f'{name}=true' for name in switches])}"

    changed = [switched(x) if x.name == sampled.brings("fitter") else x for x in named]
    return registry.resolve_all("fitter", changed), chosen


def _ladders(
    registry: Registry, plugins: Iterable[Plugin]
) -> tuple[tuple[Plugin, ...], tuple[Plugin, ...]]:
    """The rungs that the weightings and fitters bring, and the same for induced counts."""
    rungs = [x for plugin in plugins for x in getattr(plugin.instance, "brings_ladder", ())]
    plain = registry.resolve_all("estimator", list(dict.fromkeys(rungs)))
    induced = [
        f"{x.label}{',' if ':' in x.label else ':'}induced=true" if "induced" in x.options else x
        for x in plain
    ]
    return plain, registry.resolve_all("estimator", induced)


def _brought(kind: str, plugins: Iterable[Plugin]) -> list[str]:
    return [name for plugin in plugins if (name := plugin.brings(kind))]


def _resolve(
    registry: Registry, kind: str, choice: PluginChoice, default: tuple[str, ...]
) -> tuple[Plugin, ...]:
    if choice is None:
        choice = default
    several = isinstance(choice, Iterable) and not isinstance(choice, str)
    return registry.resolve_all(kind, choice if several else [choice])
