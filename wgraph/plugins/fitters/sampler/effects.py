"""The step for the effects of pairs' covariates, with omega integrated out.

A pair's exposure is exp(effects · values), divided by its mean over the observed dyads. So the
effects move edges between pairs, and the blocks' rates keep the network's own density.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from wgraph.core.networks.covariates import EFFECT, OFFSET
from wgraph.core.networks.design import Design
from wgraph.core.networks.dyads import numbered_ends
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.newton import mode, newton_step
from wgraph.plugins.fitters.sampler.priors import EFFECT_SD
from wgraph.plugins.fitters.sampler.state import LINGERING, MEAN, SHAPE, Graph, State, Sums


class Exposures:
    """What the chains share. Values are centred, and a number is in units of its sd."""

    def __init__(self, network: Network, graph: Graph) -> None:
        self.design = design = Design.of(network)
        self.names = [EFFECT + each.name for each in network.pair_covariates]
        is_number = [each.kind != "same" for each in network.pair_covariates]
        covariance, units = design.covariance
        spreads = np.sqrt(covariance.diagonal()) * units
        self.units = np.where(is_number & (spreads > 0), spreads, 1.0)
        self.means, self.directed = design.means, network.directed
        self.values = self._scaled(design.values)
        self.first, self.second = np.ascontiguousarray(design.pairs.T, np.intp)
        self.n_cells, self.ends_per_edge = design.open.size, 1 if network.directed else 2
        #: (L,) the pair of groups that each listed pair is taken out of.
        self.cell_of = design.groups[design.pairs] @ np.array([len(design.open), 1])
        self.is_used = np.append(design.open.ravel(), design.observed)

        # Rows of the edges' ends in the first role, which has an undirected edge twice.
        n_ends = int(graph.starts[0, -1])
        self.sources = np.repeat(np.arange(network.n_nodes), np.diff(graph.starts[0]))
        self.targets = graph.partners[:n_ends]
        at_edges = [each.at(self.sources, self.targets) for each in network.pair_covariates]
        self.edge_values = self._scaled(np.array(at_edges))

        starts, partners, self.pair_of = numbered_ends(design.pairs, network.n_nodes, self.directed)
        self.graph = graph._replace(
            groups=design.groups.copy(),
            by_group=np.argsort(design.groups, kind="stable").astype(np.int32),
            listed_starts=starts,
            listed=partners,
        )

    @property
    def cost(self) -> float:
        """The work of one step, in the units of `budget`."""
        return 400_000 + 15 * self.values.size + 30 * self.edge_values.size + 40 * len(self.first)

    def _scaled(self, values: Floats) -> Floats:
        return (values - self.means[:, None]) / self.units[:, None]


@dataclass(frozen=True)
class _Point:
    """Effects, and what follows from them whatever the rest of the state."""

    effects: Floats
    offset: float
    boosts: Floats  #: (G² + L,) 0 where a pair is unobserved
    centre: Floats  #: (P,) the gradient of the offset
    at_edges: Floats  #: the boosts of the edges' ends in the first role


class Effects:
    """One chain's effects, and the graph whose exposures they keep up to date.

    The graph may have fewer edges than the shared one: `present` says which ends of the first role.
    """

    def __init__(
        self, shared: Exposures, graph: Graph, present: Ints | slice = slice(None)
    ) -> None:
        self._shared, self.present = shared, present
        self.graph = graph._replace(
            visible=np.zeros(shared.design.open.shape),
            extras=np.zeros(len(shared.pair_of)),
            boosts=np.zeros(len(graph.counts)),
        )
        self._move_to(self._point(self._without_blocks()))

    @property
    def boosts(self) -> Floats:
        """At the shared graph's ends of the first role."""
        return self._now.at_edges

    @property
    def summaries(self) -> dict[str, float]:
        """In the covariates' own units."""
        shared = self._shared
        effects = self._now.effects / shared.units
        offset = self._now.offset + float(effects @ shared.means)
        return {**dict(zip(shared.names, effects.tolist(), strict=True)), OFFSET: offset}

    def move(self, state: State, sums: Sums, rng: np.random.Generator) -> bool:
        """Returns whether the step was taken."""
        given = _Given(self._shared, state, sums, self.graph, self.present)
        points = [self._now]

        def log_density(change: Floats) -> tuple[float, Floats]:
            points.append(self._point(self._now.effects + change) if change.any() else self._now)
            return given.log_density(points[-1])

        if taken := newton_step(log_density, given.information(), rng) is not None:
            self._move_to(points[-1])
        return taken

    def _point(self, effects: Floats) -> _Point:
        shared = self._shared
        logs, sizes = effects @ shared.values, shared.design.sizes
        top = float(logs.max(where=sizes > 0, initial=0.0))
        boosts = np.exp(np.minimum(logs - top, 30.0)) * shared.is_used
        weights = boosts * sizes
        mean = max(float(weights.sum()) / max(sizes.sum(), 1), 1e-300)
        centre = shared.values @ weights / max(weights.sum(), 1e-300)
        offset = top + math.log(mean)
        at_edges = np.exp(np.minimum(effects @ shared.edge_values - offset, 200.0))
        return _Point(effects, offset, boosts / mean, centre, at_edges)

    def _move_to(self, point: _Point) -> None:
        self._now, shared, graph = point, self._shared, self.graph
        by_groups, listed = np.split(point.boosts, [shared.n_cells])
        graph.visible.flat[:] = by_groups
        np.take(listed - by_groups[shared.cell_of], shared.pair_of, out=graph.extras)
        n_ends = len(at_edges := point.at_edges[self.present])
        graph.boosts[graph.twins[:n_ends]] = graph.boosts[:n_ends] = at_edges

    def _without_blocks(self) -> Floats:
        """Where chains start: the mode of a Poisson regression."""
        shared = self._shared
        weights = self.graph.counts[: self.graph.starts[0, -1]] / shared.ends_per_edge
        seen, total = shared.edge_values[:, self.present] @ weights, weights.sum()

        def derivatives(effects: Floats) -> tuple[Floats, Floats]:
            point = self._point(effects)
            shares = point.boosts * shared.design.sizes / max(shared.design.sizes.sum(), 1)
            centred = shared.values - point.centre[:, None]
            return seen - total * point.centre, total * (centred * shares) @ centred.T

        return mode(derivatives, len(seen))


class _Given:
    """The posterior of the effects, given the rest of a state."""

    def __init__(
        self, shared: Exposures, state: State, sums: Sums, graph: Graph, present: Ints | slice
    ) -> None:
        self._shared, self._q = shared, (q := int(state.n_blocks[0]))
        labels, (out, into) = state.labels.astype(np.intp), state.activity[[0, -1]]
        groups, size = shared.design.groups, len(shared.design.open)
        places = labels * size + groups
        self._out, self._into, self._own = (
            np.bincount(places, weights, q * size).reshape(q, size)
            for weights in (out, into, out * into)
        )
        self._listed_cells = labels[shared.first] * q + labels[shared.second]
        self._listed_weights = out[shared.first] * into[shared.second]
        sources, targets, self._present = shared.sources[present], shared.targets[present], present
        self._edge_values = shared.edge_values[:, present]
        self._edge_cells = labels[sources] * q + labels[targets]
        self._edge_counts = graph.counts[: len(sources)] / shared.ends_per_edge
        # What binary edges' exposures lack, per unit of boost, since they stop at the first event.
        times = state.times[: len(sources)].astype(np.float64)
        self._edge_weights = out[sources] * into[targets]
        self._edge_weights *= times - (1.0 - LINGERING * shared.graph.is_binary)
        # Tables are over ordered pairs. An undirected cell off the diagonal stands there twice.
        inside = np.eye(q, dtype=np.intp)
        self._once = np.ones((q, q)) if shared.directed else 1 - inside / 2
        self._share = np.ones((q, q)) if shared.directed else (1 + inside) / 2
        self._counts = sums.counts[0, :q, :q] * self._once
        self._shapes = np.exp(state.hyper[SHAPE + inside])
        means = np.exp(state.hyper[MEAN + inside]) * np.outer(*state.level[[0, -1], :q])
        self._rates = self._shapes / means

    def log_density(self, point: _Point) -> tuple[float, Floats]:
        """Up to a constant, and its gradient."""
        shared, q = self._shared, self._q
        by_groups, listed = np.split(point.boosts, [shared.n_cells])
        visible, replaced = by_groups.reshape(shared.design.open.shape), by_groups[shared.cell_of]
        extras = np.bincount(self._listed_cells, self._listed_weights * (listed - replaced), q * q)
        extras = extras.reshape(q, q)
        exposures = self._out @ visible @ self._into.T - np.diag(self._own @ visible.diagonal())
        exposures += extras if shared.directed else extras + extras.T
        of_edges = self._edge_weights * point.at_edges[self._present]
        exposures += np.bincount(self._edge_cells, of_edges, q * q).reshape(q, q)
        rates = self._rates + self._once * np.maximum(exposures, 0.0)
        shapes = self._shapes + self._counts
        seen = self._edge_values @ self._edge_counts
        total = float(self._edge_counts.sum())
        value = point.effects @ seen - total * point.offset
        value -= (self._share * shapes * np.log(rates)).sum()

        # The count that each pair of groups and each listed pair expects, per unit of boost.
        omega = shapes / rates
        of_groups = self._out.T @ omega @ self._into - np.diag(omega.diagonal() @ self._own)
        of_listed = omega.ravel()[self._listed_cells] * self._listed_weights
        of_groups = of_groups.ravel() / shared.ends_per_edge
        of_groups -= np.bincount(shared.cell_of, of_listed, shared.n_cells)
        expected = np.append(of_groups, of_listed) * point.boosts
        slope = seen - shared.values @ expected - (total - expected.sum()) * point.centre
        of_edges *= omega.ravel()[self._edge_cells] / shared.ends_per_edge
        slope -= self._edge_values @ of_edges - of_edges.sum() * point.centre
        prior = point.effects / EFFECT_SD**2
        return float(value - prior @ point.effects / 2), slope - prior

    def information(self) -> Floats:
        """About minus the Hessian: the spread of the edges' values within cells, and that between
        cells so far as omega's prior ties the cells together.
        """
        values, cells, counts = self._edge_values, self._edge_cells, self._edge_counts
        totals = np.bincount(cells, counts, self._q**2)
        sums = np.array([np.bincount(cells, counts * row, self._q**2) for row in values])
        means = sums / np.maximum(totals, 1e-9)
        within = values - means[:, cells]
        between = means - sums.sum(axis=1, keepdims=True) / max(totals.sum(), 1e-9)
        ties = (self._share * self._shapes * self._counts / (self._shapes + self._counts)).ravel()
        spread = (within * counts) @ within.T + (between * ties) @ between.T
        return spread + np.eye(len(values)) / EFFECT_SD**2
