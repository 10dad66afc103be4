"""The options that decide a result, as `run` and `compare` take them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from wgraph.commands import options

if TYPE_CHECKING:
    from wgraph.pipeline.plan import Plan


@dataclass(frozen=True)
class PlanOptions:
    q_max: options.QMax = None
    prior: options.PriorName = "uniform"
    seed: options.Seed = 0
    effort: options.EffortName = "default"
    fitters: options.Fitters = None
    weightings: options.Weightings = None
    estimators: options.Estimators = None
    motifs: options.Motifs = None
    mechanisms: options.Mechanisms = None
    overdispersed: options.Overdispersed = False
    plugin_files: options.PluginFiles = None

    def plan(self) -> Plan:
        from wgraph.pipeline.plan import make_plan
        from wgraph.registry import Registry

        return make_plan(
            q_max=self.q_max,
            prior=self.prior,
            seed=self.seed,
            effort=self.effort,
            fitters=self.fitters,
            weightings=self.weightings,
            estimators=self.estimators,
            motifs=self.motifs,
            mechanisms=self.mechanisms,
            overdispersed=self.overdispersed,
            registry=Registry(self.plugin_files or ()),
        )
