"""What a run's chains share, and the parts that one chain has besides the blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.random import Generator

from wgraph.core.networks.network import Network
from wgraph.plugins.fitters.sampler.baselines import Baselines, NodeDesign
from wgraph.plugins.fitters.sampler.bursts import Bursts
from wgraph.plugins.fitters.sampler.effects import Effects, Exposures
from wgraph.plugins.fitters.sampler.mechanisms import Candidates, Mechanisms
from wgraph.plugins.fitters.sampler.rounding import exposures_of
from wgraph.plugins.fitters.sampler.state import Graph, Scratch, State, Sums, make_graph

SWEEPS_PER_EFFECT = 3


@dataclass(frozen=True)
class Model:
    graph: Graph
    exposures: Exposures | None = None
    node_design: NodeDesign | None = None
    candidates: Candidates | None = None
    overdispersed: bool = False

    @classmethod
    def of(
        cls,
        network: Network,
        block_cost: float,
        mechanisms: Sequence[str] = (),
        overdispersed: bool = False,
    ) -> Model:
        graph = make_graph(network, block_cost)
        nodes = NodeDesign(network, graph.strength) if network.node_covariates else None
        if candidates := Candidates(network, mechanisms, graph) if mechanisms else None:
            network, graph = candidates.network, candidates.graph
        exposures = exposures_of(network, graph) if network.pair_covariates else None
        graph = exposures.graph if exposures else graph
        return cls(graph, exposures, nodes, candidates, overdispersed)

    @property
    def cost(self) -> float:
        """What the parts add to a sweep, in the units of `budget`."""
        cost = sum(part.cost for part in (self.exposures, self.node_design) if part)
        cost = cost / SWEEPS_PER_EFFECT + (self.candidates.cost if self.candidates else 0)
        return cost + (Bursts.cost(self.graph) if self.overdispersed else 0)


class Parts:
    """One chain's effects, mechanisms and dispersion. They keep `graph` up to date."""

    def __init__(self, model: Model, rng: Generator) -> None:
        self._model, self._rng, graph = model, rng, model.graph
        self.tried, self.taken = Counter[str](), Counter[str]()
        self.mechanisms = Mechanisms(model.candidates, graph, rng) if model.candidates else None
        self.bursts = Bursts(graph, rng) if model.overdispersed else None
        graph = own.graph if (own := self.mechanisms or self.bursts) else graph
        present = self.mechanisms.present if self.mechanisms else slice(None)
        self.effects = Effects(model.exposures, graph, present) if model.exposures else None
        self.graph = self.effects.graph if self.effects else graph
        self.baselines: Baselines | None = None
        self._since_effects = 0

    def start(self, state: State) -> None:
        if self._model.node_design:
            self.baselines = Baselines(self._model.node_design, state)

    @property
    def stride(self) -> int | None:
        """The sweeps from one `move` to the next, or None if there is nothing to move."""
        has_effects = self.effects or (self.baselines and len(self.baselines.effects))
        return 1 if self.mechanisms or self.bursts else SWEEPS_PER_EFFECT if has_effects else None

    @property
    def summaries(self) -> dict[str, float]:
        parts = self.effects, self.baselines, self.mechanisms, self.bursts
        return {name: value for part in parts if part for name, value in part.summaries.items()}

    @property
    def likelihood(self) -> float:
        """What they add to the log likelihood of the graph."""
        return sum(part.likelihood for part in (self.mechanisms, self.bursts) if part)

    def move(self, state: State, sums: Sums, work: Scratch) -> None:
        """The sums must be up to date before, and are not after."""
        given, rng = (self.graph, state, sums, work), self._rng
        if self.mechanisms:
            if self.effects:
                self.mechanisms.set_boosts(self.effects.boosts)
            self.mechanisms.move(*given, rng)
            if self.effects:
                self.effects.present = self.mechanisms.present
        if self.bursts:
            self._count("dispersion", self.bursts.move(*given, rng))
            self.graph = self.graph._replace(log_rate=self.bursts.log_rate)
        self._since_effects = (self._since_effects + (self.stride or 0)) % SWEEPS_PER_EFFECT
        if self.effects and not self._since_effects:
            self._count("effects", self.effects.move(state, sums, rng))
        if self.baselines and len(self.baselines.effects) and not self._since_effects:
            self._count("node_effects", self.baselines.move(*given, rng))

    def _count(self, move: str, taken: bool) -> None:
        self.tried[move] += 1
        self.taken[move] += taken
