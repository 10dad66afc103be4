"""The log posterior, and a step of Hamiltonian Monte Carlo on it (Neal 2011).

A point is one vector. It holds a standard normal score for each node on each axis and in each
role, then the logarithms of the scales that multiply those, and then the coefficients: of the
nodes' covariates, of the pairs' covariates, the tie between two arcs, and the slope of a node's
incoming activity on its outgoing one.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wgraph.core.compiled.jit import kernel, step
from wgraph.core.compiled.references import by_reference
from wgraph.core.runtime.arrays import Floats
from wgraph.plugins.fitters.distance.pair_kernels import Pairs, Room, pull


class Terms(NamedTuple):
    scale_of: NDArray[np.int64]  #: (D + A, n) which scale multiplies each score
    scale_means: Floats  #: of the joint normal prior of their logarithms
    scale_precisions: Floats  #: its matrix
    design: Floats  #: (C, A, n) the covariates of nodes, of which the first gives the intercept
    offsets: Floats  #: (A, n)
    precisions: Floats  #: of the coefficients' normal priors


class Path(NamedTuple):
    """The N scores have a mass each. The G other numbers, which move together, share a matrix."""

    point: Floats  #: (N + G,)
    momentum: Floats  #: (N + G,)
    gradient: Floats  #: (N + G,)
    mobility: Floats  #: (N,) 1 / mass
    shared_mobility: Floats  #: (G, G) the inverse of that matrix
    squares: Floats  #: (N,) the squared gradient, summed along the path
    shared_squares: Floats  #: (G, G) likewise
    scales: Floats  #: room for those of the point


@kernel
def travel(
    pairs: Pairs, terms: Terms, room: Room, path: Path, shape: float, size: float, n_steps: int
) -> tuple[float, float]:
    """Take leapfrog steps. Returns the gain in log density, and the log likelihood at the end.

    `shape` is that of the counts. The room's nodes are left as those of the last point.
    """
    given = by_reference(pairs), by_reference(terms), by_reference(room), by_reference(path)
    gain, likelihood = 0.0, 0.0
    for done in range(n_steps + 1):
        is_end = done == 0 or done == n_steps
        likelihood, prior = _evaluate(given[0], given[1], given[2], given[3], shape, is_end)
        if done == 0:
            gain = _kinetic(given[3]) - likelihood - prior
        _leap(given[3], size / 2 if is_end else size, size * (done < n_steps))
        if done == n_steps:
            gain += likelihood + prior - _kinetic(given[3])
    return gain, likelihood


@step
def _leap(path: Path, kick: float, drift: float) -> None:
    point, momentum, gradient, size = path.point, path.momentum, path.gradient, len(path.mobility)
    for k in range(len(point)):
        momentum[k] += kick * gradient[k]
    for k in range(size):
        path.squares[k] += gradient[k] * gradient[k]
        point[k] += drift * path.mobility[k] * momentum[k]
    for g in range(len(point) - size):
        for h in range(len(point) - size):
            path.shared_squares[g, h] += gradient[size + g] * gradient[size + h]
            point[size + g] += drift * path.shared_mobility[g, h] * momentum[size + h]


@step
def _kinetic(path: Path) -> float:
    energy, momentum, size = 0.0, path.momentum, len(path.mobility)
    for k in range(size):
        energy += momentum[k] * momentum[k] * path.mobility[k]
    for g in range(len(momentum) - size):
        for h in range(len(momentum) - size):
            energy += momentum[size + g] * momentum[size + h] * path.shared_mobility[g, h]
    return energy / 2


@step
def _evaluate(
    pairs: Pairs, terms: Terms, room: Room, path: Path, shape: float, is_scored: bool
) -> tuple[float, float]:
    """Set the gradient. Returns the log likelihood and the log prior, if `is_scored`."""
    point, gradient, scales, nodes = path.point, path.gradient, path.scales, room.nodes
    (n_rows, n), n_arcs, n_design = terms.scale_of.shape, pairs.n_arcs, len(terms.design)
    n_axes, at_scales = n_rows - n_arcs, n_rows * n
    at_design = at_scales + len(scales)
    at_effects, prior, slope = at_design + n_design, 0.0, point[-1]
    for s in range(len(scales)):
        scales[s] = math.exp(min(point[at_scales + s], 8.0))
        force = 0.0
        for t in range(len(scales)):
            force += terms.scale_precisions[s, t] * (terms.scale_means[t] - point[at_scales + t])
        gradient[at_scales + s] = force
        prior += force * (point[at_scales + s] - terms.scale_means[s]) / 2
    for k in range(n_rows):
        for i in range(n):
            nodes[k, i] = point[k * n + i] * scales[terms.scale_of[k, i]]
    for i in range(n if n_arcs == 2 else 0):
        nodes[n_axes + 1, i] += slope * nodes[n_axes, i]
    for role in range(n_arcs):
        for i in range(n):
            shift = terms.offsets[role, i] - math.log(shape) / 2
            for c in range(n_design):
                shift += point[at_design + c] * terms.design[c, role, i]
            nodes[n_axes + role, i] += shift

    tie = shape if pairs.has_counts else math.exp(min(max(point[-2], -15.0), 15.0))
    effects, slopes = point[at_effects:-2], gradient[at_effects:-1]
    likelihood, pulls = pull(pairs, room, effects, tie, slopes, is_scored), room.pulls

    for c in range(n_design):
        summed = 0.0
        for role in range(n_arcs):
            for i in range(n):
                summed += pulls[n_axes + role, i] * terms.design[c, role, i]
        gradient[at_design + c] = summed
    gradient[-1] = 0.0
    for i in range(n if n_arcs == 2 else 0):
        incoming = pulls[n_axes + 1, i]
        gradient[-1] += incoming * point[n_axes * n + i] * scales[terms.scale_of[n_axes, i]]
        pulls[n_axes, i] += slope * incoming
    for k in range(n_rows):
        summed = 0.0
        for i in range(n):
            s, score = terms.scale_of[k, i], point[k * n + i]
            force = pulls[k, i] * scales[s]
            gradient[k * n + i], summed = force - score, summed + force * score
            prior -= score * score / 2
            if i == n - 1 or terms.scale_of[k, i + 1] != s:
                gradient[at_scales + s], summed = gradient[at_scales + s] + summed, 0.0
    for c in range(len(terms.precisions)):
        gradient[at_design + c] -= terms.precisions[c] * point[at_design + c]
        prior -= terms.precisions[c] * point[at_design + c] ** 2 / 2
    return likelihood, prior
