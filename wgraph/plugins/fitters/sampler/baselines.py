"""The step for the effects of nodes' covariates, which set the prior means of their activities.

A covariate competes with the blocks' levels and with the nodes' own activities, and with either
held still its effect could barely move. So a step takes both along. What a covariate adds to a
whole block comes off the block's level. Of the rest, a node's activity takes up as much as the
prior decides it, and so least where the node has many edges.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from wgraph.core.compiled.jit import kernel
from wgraph.core.compiled.references import by_reference
from wgraph.core.networks.covariates import EFFECT
from wgraph.core.networks.design import node_design
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.sampler.degrees import expected_strengths
from wgraph.plugins.fitters.sampler.newton import mode, newton_step
from wgraph.plugins.fitters.sampler.parameters import draw_omega
from wgraph.plugins.fitters.sampler.priors import EFFECT_SD
from wgraph.plugins.fitters.sampler.state import LEVEL_SD, SPREAD, Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up_all

#: No step changes the logarithm of a node's activity by more than this.
_LARGEST_CHANGE = 30.0


class NodeDesign:
    """What the chains share. Values are centred, and a number is in units of its sd."""

    def __init__(self, network: Network, strength: Floats) -> None:
        covariates, values = network.node_covariates, node_design(network)
        is_offset = np.array([each.kind == "offset" for each in covariates])
        self.fixed = {EFFECT + each.name: 1.0 for each in covariates if each.kind == "offset"}
        free = [each for each in covariates if each.kind != "offset"]
        self.names = [EFFECT + each.name for each in free]
        self.units = np.array([each.unit for each in free])
        self.offsets = values[is_offset].sum(axis=0)  #: (R, n)
        self.values = np.moveaxis(values[~is_offset], 0, -1) / self.units  #: (R, n, P)
        self.cost = (250_000 + 40 * self.values.size) * bool(free)
        self.start = self._without_blocks(network, strength)

    def _without_blocks(self, network: Network, strength: Floats) -> Floats:
        """The mode of a Poisson regression of the nodes' strengths."""
        sides = np.zeros(network.n_nodes) if network.sides is None else network.sides
        parts = [(d, sides == side) for d in range(len(strength)) for side in np.unique(sides)]

        def derivatives(effects: Floats) -> tuple[Floats, Floats]:
            slope, curvature = np.zeros(len(effects)), np.zeros((len(effects),) * 2)
            for part in parts:
                logs = self.offsets[part] + self.values[part] @ effects
                shares = np.exp(logs - np.logaddexp.reduce(logs))
                centred = self.values[part] - shares @ self.values[part]
                slope += strength[part] @ centred
                curvature += strength[part].sum() * (centred.T * shares) @ centred
            return slope, curvature

        return mode(derivatives, len(self.names))


class Baselines:
    """One chain's effects, and the baselines of its state."""

    def __init__(self, shared: NodeDesign, state: State) -> None:
        self._shared, self.effects = shared, shared.start
        logs = shared.offsets + shared.values @ self.effects
        state.activity[:] = state.baseline[:] = np.exp(logs.clip(-_LARGEST_CHANGE, _LARGEST_CHANGE))

    @property
    def summaries(self) -> dict[str, float]:
        """In the covariates' own units."""
        effects = (self.effects / self._shared.units).tolist()
        return dict(zip(self._shared.names, effects, strict=True)) | self._shared.fixed

    def move(self, graph: Graph, state: State, sums: Sums, work: Scratch, rng: Generator) -> bool:
        """Returns whether the step was taken."""
        values, q, roles = self._shared.values, int(state.n_blocks[0]), len(state.activity)
        kappa = np.exp(-2 * state.hyper[SPREAD : SPREAD + roles, None])
        precision = np.exp(-2 * state.hyper[LEVEL_SD : LEVEL_SD + roles, None])
        taken_up = kappa / (kappa + graph.strength * state.is_corrected[0])
        weights = taken_up * graph.strength
        members = (state.labels == np.arange(q)[:, None]) * (weights[:, None] + 1e-9)
        of_blocks = members @ values / members.sum(axis=2, keepdims=True)
        within = values - of_blocks[:, state.labels]
        log_levels, own = np.log(state.level[:, :q]), state.activity / state.baseline

        def total(factors: Floats, terms: Floats) -> Floats:
            return np.tensordot(factors, terms, 2)

        def log_density(change: Floats) -> tuple[float, Floats]:
            shifts = within @ change
            if np.abs(shifts).max() > _LARGEST_CHANGE:
                return -np.inf, 0 * change
            activity = state.activity * np.exp(taken_up * shifts)
            value = (weights * shifts).sum()
            value -= _total_rate(graph, state, sums, work, activity, not change.any(), rng)
            slopes = weights - taken_up * activity * work.node_rates
            left = (taken_up - 1) * shifts
            value += (kappa * (left - own * np.exp(left))).sum()
            slopes += kappa * (taken_up - 1) * (1 - own * np.exp(left))
            levels, effects = log_levels - of_blocks @ change, self.effects + change
            value -= ((precision * levels**2).sum() + effects @ effects / EFFECT_SD**2) / 2
            slope = total(slopes, within) + total(precision * levels, of_blocks)
            return float(value), slope - effects / EFFECT_SD**2

        information = total(np.moveaxis(within * weights[..., None], -1, 0), within)
        information += total(np.moveaxis(of_blocks * precision[..., None], -1, 0), of_blocks)
        information += np.eye(len(self.effects)) / EFFECT_SD**2
        if (change := newton_step(log_density, information, rng)) is None:
            return False
        self.effects = self.effects + change
        state.baseline[:] *= np.exp(values @ change)
        state.activity[:] = state.baseline * own * np.exp((taken_up - 1) * (within @ change))
        state.level[:, :q] /= np.exp(of_blocks @ change)
        return True


@kernel(_nrt=False)
def _total_rate(
    graph: Graph,
    state: State,
    sums: Sums,
    work: Scratch,
    activity: Floats,
    draws_omega: bool,
    rng: Generator,
) -> float:
    """Of all pairs, at these activities. `work.node_rates` gets its gradient."""
    graph, state = by_reference(graph), by_reference(state)
    sums, work = by_reference(sums), by_reference(work)
    if draws_omega:
        add_up_all(graph, state, sums, work)
        draw_omega(state, sums, rng)
    return expected_strengths(graph, state, sums, work, activity, work.node_rates)
