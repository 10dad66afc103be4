"""Geweke's test: parameters from the prior, a network from those, and then some sweeps.

If the sweeps keep the posterior, the parameters and the network keep their joint law, so no
function of them changes on average. The prior is drawn here as docs/sampling.md words it.
"""

import itertools

import numpy as np
import pytest

from wgraph import Network
from wgraph.plugins.fitters.sampler import priors
from wgraph.plugins.fitters.sampler.chain import Chain
from wgraph.plugins.fitters.sampler.memory import remember
from wgraph.plugins.fitters.sampler.model import Model
from wgraph.plugins.fitters.sampler.state import LINGERING, make_graph
from wgraph.plugins.fitters.sampler.sweep import Moves, run_sweeps

NODES, LOG_RATE, BLOCK_COST, REPLICATES = 7, -1.0, 0.2, 1500


def log_normal(prior, rng, size=None):
    return rng.normal(np.log(prior[0]), prior[1], size)


def draw_labels(sides, concentration, rng):
    labels, used = np.empty(len(sides), int), 0
    for side in np.unique(sides):
        n = np.sum(sides == side)
        numbers = np.arange(1, n + 1)
        chances = 1 / (numbers * (numbers + 1))
        q = rng.choice(numbers, p=chances / chances.sum())
        sizes = 1 + rng.multinomial(n - q, rng.dirichlet([concentration] * q))
        labels[sides == side] = used + rng.permutation(np.repeat(np.arange(q), sizes))
        used += q
    return labels


def draw_parameters(sides, roles, log_rate, rng):
    mean = rng.normal(log_rate, priors.MEAN_SD)
    hyper = np.hstack(
        [
            log_normal(priors.SHAPE_PRIOR, rng, 2),
            [mean, mean + rng.laplace(0, priors.CONTRAST_SCALE)],
            log_normal(priors.SPREAD_PRIOR, rng, 2),
            log_normal(priors.LEVEL_SD_PRIOR, rng, 2),
            log_normal(priors.CONCENTRATION_PRIOR, rng),
        ]
    )
    while True:
        labels, corrected = draw_labels(sides, np.exp(hyper[8]), rng), rng.integers(2)
        more = labels.max() - sides.max()
        chance = priors.FORMS[int(more > 0)][corrected]
        if rng.random() < chance * np.exp(-BLOCK_COST * more * (more - 1) / 2):
            break
    levels = np.exp(rng.normal(0, np.exp(hyper[6 : 6 + roles, None]), (roles, labels.max() + 1)))
    kappa = np.exp(-2 * hyper[4 : 4 + roles, None])
    activities = (
        rng.gamma(kappa, 1 / kappa, (roles, NODES)) if corrected else np.ones((roles, NODES))
    )
    return hyper, labels, corrected, levels, np.maximum(activities, 1e-100)


def draw_rates(hyper, labels, levels, activities, rng):
    inside = np.eye(levels.shape[1], dtype=int)
    shapes, means = np.exp(hyper[inside]), np.exp(hyper[2 + inside]) * np.outer(*levels[[0, -1]])
    omega = rng.gamma(shapes, means / shapes)
    if len(levels) == 1:
        omega = np.triu(omega) + np.triu(omega, 1).T
    return np.outer(*activities[[0, -1]]) * omega[np.ix_(labels, labels)]


def set_times(chain, times):
    graph = chain.graph
    sources = np.repeat(np.arange(NODES), np.diff(graph.starts[0]))
    ends = np.arange(len(sources))
    pairs = np.array([sources, graph.partners[ends]])
    pairs = pairs if len(graph.starts) == 2 else np.sort(pairs, axis=0)
    chain.state.times[ends] = chain.state.times[graph.twins[ends]] = times[tuple(pairs)]


def statistics(chain, values):
    state, q = chain.state, chain.n_blocks
    together = state.labels[:, None] == state.labels
    levels = np.log(state.level[:, state.labels])
    linked = values > 0
    return [
        q,
        q > chain.graph.fewest_blocks,
        state.is_corrected[0],
        together.mean(),
        (together * linked).mean(),
        *state.hyper,
        *np.square(state.hyper),
        *np.tanh(levels).mean(axis=1),
        *np.tanh(np.abs(levels)).mean(axis=1),
        *np.tanh(state.activity).mean(axis=1),
        np.tanh(state.activity[0]) @ linked.mean(axis=1),
        np.tanh(levels[-1]) @ linked.mean(axis=0),
        state.hyper[2] * linked.mean(),
    ]


@pytest.mark.parametrize(
    ("pairs", "counts"),
    list(itertools.product(["undirected", "directed", "two-mode"], [False, True])),
)
@pytest.mark.slow
def test_sweeps_keep_the_joint_law_of_parameters_and_network(pairs, counts):
    changes = changes_in(pairs, counts, Moves(recalled_jumps=4), LOG_RATE, REPLICATES)
    assert np.all(np.mean(changes[:, :3] != 0, axis=0) > 0.05)  # the chains did move
    assert largest_z(changes) < 3.8


@pytest.mark.slow
def test_jumps_keep_the_joint_law_where_edges_are_nearly_certain():
    """Here a jump moves the times far, and the levels that it proposes depend on them."""
    still = Moves(nodes=False, collapsed_nodes=0.0, hyperparameters=False, guided_jumps=0)
    changes = changes_in("directed", False, still._replace(random_jumps=40), 1.5, 8000)
    assert np.mean(changes[:, 0] != 0) > 0.05 and largest_z(changes) < 3.8


def largest_z(changes):
    moved = changes[:, changes.std(axis=0) > 0]
    return np.abs(moved.mean(axis=0) / moved.std(axis=0)).max() * np.sqrt(len(changes))


def changes_in(pairs, counts, moves, log_rate, replicates):
    rng, directed = np.random.default_rng(2), pairs == "directed"
    sides = np.arange(NODES) % 2 * (pairs == "two-mode")
    dyads = sides[:, None] != sides if sides.any() else ~np.eye(NODES, dtype=bool)
    dyads = dyads if directed else np.triu(dyads)
    memory = remember(list(rng.integers(3, size=(32, NODES)).astype(np.uint16)), rng)
    changes = []
    while len(changes) < replicates:
        hyper, labels, corrected, levels, activities = draw_parameters(
            sides, 1 + directed, log_rate, rng
        )
        rates = np.clip(draw_rates(hyper, labels, levels, activities, rng), 1e-300, 1e9)
        times = rng.exponential(1 / rates)
        values = (rng.poisson(rates) if counts else times < 1) * dyads
        if counts and values.max() > 5000:  # choosing by the network alone is allowed
            continue
        if not counts and rng.exponential() < LINGERING * (rates * values).sum():
            continue
        network = Network.from_edges(
            np.argwhere(values),
            n_nodes=NODES,
            directed=directed,
            sides=sides if sides.any() else None,
            values=values[values > 0] if counts else None,
            unobserved=[(0, 1), (2, 5)],
        ).with_hidden_groups(np.arange(NODES) // 5, np.array([[False, False], [False, True]]))
        graph = make_graph(network, BLOCK_COST)._replace(log_rate=log_rate)
        chain = Chain(Model(graph), labels, NODES, bool(corrected), rng)
        chain.state.hyper[:], chain.state.activity[:] = hyper, activities
        chain.state.level[:, : levels.shape[1]] = levels
        if not counts:
            set_times(chain, times)
        before = statistics(chain, values)
        run_sweeps(graph, chain.state, chain.sums, chain.work, memory, moves, 25, rng)
        changes.append(np.subtract(statistics(chain, values), before, dtype=float))
    return np.array(changes)
