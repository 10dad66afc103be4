"""One sweep of the sampler: every kind of move, in an order that keeps the posterior."""

from __future__ import annotations

from typing import NamedTuple

from numpy.random import Generator

from wgraph.core.compiled.jit import kernel
from wgraph.core.compiled.references import by_reference
from wgraph.plugins.fitters.sampler.collapsed import move_nodes_collapsed
from wgraph.plugins.fitters.sampler.degrees import move_spread, redraw_activities
from wgraph.plugins.fitters.sampler.jumps import GUIDED, RANDOM, try_jump
from wgraph.plugins.fitters.sampler.memory import Memory
from wgraph.plugins.fitters.sampler.node_moves import draw_times, move_nodes, stretch_omega
from wgraph.plugins.fitters.sampler.parameters import (
    draw_omega,
    move_hyperparameters,
    move_levels,
    rescale_blocks,
)
from wgraph.plugins.fitters.sampler.state import Graph, Scratch, State, Sums
from wgraph.plugins.fitters.sampler.sums import add_up_all


class Moves(NamedTuple):
    """What a sweep holds. It must not depend on the state once draws are kept."""

    nodes: bool = True
    collapsed_nodes: float = 1.0  #: the share of sweeps that have them
    #: Whether omega and jumps take the times of binary edges along, and are not held by them.
    free_times: bool = True
    guided_jumps: int = 1  #: merges or splits
    random_jumps: int = 1
    recalled_jumps: int = 0
    hyperparameters: bool = True
    switch_correction: bool = True


@kernel(_nrt=False)
def run_sweeps(
    graph: Graph,
    state: State,
    sums: Sums,
    work: Scratch,
    memory: Memory,
    moves: Moves,
    count: int,
    rng: Generator,
) -> None:
    """Omega is integrated out between sweeps, when `sums` give its posterior."""
    graph, state = by_reference(graph), by_reference(state)
    sums, work = by_reference(sums), by_reference(work)
    memory = by_reference(memory)
    add_up_all(graph, state, sums, work)
    for _ in range(count):
        draw_omega(state, sums, rng)
        if graph.is_binary:
            if moves.free_times:
                stretch_omega(graph, state, sums, work, rng)
            draw_times(graph, state, rng)
        if moves.hyperparameters:
            move_spread(state, rng)
            redraw_activities(graph, state, sums, work, moves.switch_correction, rng)
        move_nodes(graph, state, sums, work, moves.nodes, rng)
        add_up_all(graph, state, sums, work)
        if rng.random() < moves.collapsed_nodes:
            move_nodes_collapsed(graph, state, sums, work, rng)
        retime = moves.free_times and graph.is_binary
        unaided = moves.guided_jumps + moves.random_jumps
        for jump in range(unaided + (moves.recalled_jumps if len(memory.pairs) else 0)):
            way = GUIDED if jump < moves.guided_jumps else RANDOM
            way = way if jump < unaided else int(rng.random() * len(memory.pairs))
            try_jump(graph, state, sums, work, memory, way, retime, rng)
        move_levels(state, sums, rng)
        if state.is_corrected[0]:
            rescale_blocks(state, sums, work, rng)
        if moves.hyperparameters:
            move_hyperparameters(graph, state, sums, rng)
