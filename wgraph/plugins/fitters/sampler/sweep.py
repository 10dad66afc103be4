"""One sweep of the sampler: every kind of move, in an order that keeps the posterior."""

from __future__ import annotations

from typing import NamedTuple

from numpy.random import Generator

from wgraph.core.jit import kernel
from wgraph.core.references import by_reference
from wgraph.plugins.fitters.sampler.degrees import move_spread, redraw_activities
from wgraph.plugins.fitters.sampler.node_moves import draw_counts, move_nodes
from wgraph.plugins.fitters.sampler.parameters import (
    draw_omega,
    move_hyperparameters,
    move_levels,
    rescale_blocks,
)
from wgraph.plugins.fitters.sampler.split_merge import try_merge, try_split
from wgraph.plugins.fitters.sampler.state import Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up_all


class Moves(NamedTuple):
    """What a sweep holds. It must not depend on the state once draws are kept."""

    nodes: bool = True
    guided_jumps: int = 1  #: merges or splits
    random_jumps: int = 1
    hyperparameters: bool = True
    switch_correction: bool = True


@kernel(_nrt=False)
def run_sweeps(
    graph: Graph, state: State, sums: Sums, work: Scratch, moves: Moves, count: int, rng: Generator
) -> None:
    """Omega is integrated out between sweeps, when `sums` give its posterior."""
    graph, state = by_reference(graph), by_reference(state)
    sums, work = by_reference(sums), by_reference(work)
    add_up_all(graph, state, sums, work)
    for _ in range(count):
        draw_omega(state, sums, rng)
        if graph.is_binary:
            draw_counts(graph, state, rng)
        if moves.hyperparameters:
            move_spread(state, rng)
            redraw_activities(graph, state, sums, work, moves.switch_correction, rng)
        move_nodes(graph, state, sums, work, moves.nodes, rng)
        add_up_all(graph, state, sums, work)
        for jump in range(moves.guided_jumps + moves.random_jumps):
            if rng.random() < 0.5:
                try_split(graph, state, sums, work, jump < moves.guided_jumps, rng)
            else:
                try_merge(graph, state, sums, work, jump < moves.guided_jumps, rng)
        move_levels(state, sums, rng)
        if state.is_corrected[0]:
            rescale_blocks(state, sums, work, rng)
        if moves.hyperparameters:
            move_hyperparameters(graph, state, sums, rng)
