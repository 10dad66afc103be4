"""Geweke's test: parameters from the prior, a network from those, and then some sweeps.

If the sweeps keep the posterior, the parameters and the network keep their joint law, so no
function of them changes on average. The prior is drawn here as docs/sampling.md words it.
"""

import numpy as np
import pytest

from wgraph import Network
from wgraph.plugins.fitters.sampler import priors
from wgraph.plugins.fitters.sampler.chain import Chain
from wgraph.plugins.fitters.sampler.state import make_graph
from wgraph.plugins.fitters.sampler.sweep import Moves, run_sweeps

NODES, LOG_RATE, REPLICATES = 7, -1.0, 1500


def log_normal(prior, rng, size=None):
    return rng.normal(np.log(prior[0]), prior[1], size)


def draw_labels(sides, evenness, rng):
    labels, used = np.empty(len(sides), int), 0
    for side in np.unique(sides):
        n = np.sum(sides == side)
        numbers = np.arange(1, n + 1)
        chances = 1 / (numbers * (numbers + 1))
        q = rng.choice(numbers, p=chances / chances.sum())
        sizes = 1 + rng.multinomial(n - q, rng.dirichlet([evenness] * q))
        labels[sides == side] = used + rng.permutation(np.repeat(np.arange(q), sizes))
        used += q
    return labels


def draw_parameters(sides, roles, rng):
    mean = rng.normal(LOG_RATE, priors.MEAN_SD)
    hyper = np.hstack(
        [
            log_normal(priors.SHAPE_PRIOR, rng, 2),
            [mean, mean + rng.laplace(0, priors.CONTRAST_SCALE)],
            log_normal(priors.SPREAD_PRIOR, rng, 2),
            log_normal(priors.LEVEL_SD_PRIOR, rng, 2),
            log_normal(priors.EVENNESS_PRIOR, rng),
        ]
    )
    while True:
        labels, corrected = draw_labels(sides, np.exp(hyper[8]), rng), rng.integers(2)
        if rng.random() < priors.FORMS[int(labels.max() > sides.max())][corrected]:
            break
    levels = np.exp(rng.normal(0, np.exp(hyper[6 : 6 + roles, None]), (roles, labels.max() + 1)))
    kappa = np.exp(-2 * hyper[4 : 4 + roles, None])
    activities = (
        rng.gamma(kappa, 1 / kappa, (roles, NODES)) if corrected else np.ones((roles, NODES))
    )
    return hyper, labels, corrected, levels, np.maximum(activities, 1e-100)


def draw_values(hyper, labels, levels, activities, rng):
    inside = np.eye(levels.shape[1], dtype=int)
    shapes, means = np.exp(hyper[inside]), np.exp(hyper[2 + inside]) * np.outer(*levels[[0, -1]])
    omega = rng.gamma(shapes, means / shapes)
    if len(levels) == 1:
        omega = np.triu(omega) + np.triu(omega, 1).T
    rates = np.outer(*activities[[0, -1]]) * omega[np.ix_(labels, labels)]
    return rng.poisson(np.minimum(rates, 1e9))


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
    [("undirected", False), ("undirected", True), ("directed", False), ("two-mode", True)],
)
def test_sweeps_keep_the_joint_law_of_parameters_and_network(pairs, counts):
    rng, directed = np.random.default_rng(2), pairs == "directed"
    sides = np.arange(NODES) % 2 * (pairs == "two-mode")
    dyads = sides[:, None] != sides if sides.any() else ~np.eye(NODES, dtype=bool)
    dyads = dyads if directed else np.triu(dyads)
    changes = []
    while len(changes) < REPLICATES:
        hyper, labels, corrected, levels, activities = draw_parameters(sides, 1 + directed, rng)
        values = draw_values(hyper, labels, levels, activities, rng) * dyads
        # Choosing by the network alone is allowed. Choosing by the latent counts is allowed too,
        # as long as the sweeps all but never cross the line.
        if values.max() > 5000:
            continue
        network = Network.from_edges(
            np.argwhere(values),
            n_nodes=NODES,
            directed=directed,
            sides=sides if sides.any() else None,
            values=values[values > 0],
            unobserved=[(0, 1), (2, 5)],
        ).with_hidden_groups(np.arange(NODES) // 5, np.array([[False, False], [False, True]]))
        graph, ends = make_graph(network)
        graph = graph._replace(log_rate=LOG_RATE, is_binary=not counts)
        chain = Chain(graph, ends, labels, NODES, bool(corrected), rng)
        chain.state.hyper[:], chain.state.activity[:] = hyper, activities
        chain.state.level[:, : levels.shape[1]] = levels
        before = statistics(chain, values)
        run_sweeps(chain.graph, chain.state, chain.sums, chain.work, Moves(), 25, rng)
        changes.append(np.subtract(statistics(chain, values), before, dtype=float))
    changes = np.array(changes)
    assert np.all(np.mean(changes[:, :3] != 0, axis=0) > 0.05)  # the chains did move
    moved = changes[:, changes.std(axis=0) > 0]
    z = moved.mean(axis=0) / moved.std(axis=0) * np.sqrt(REPLICATES)
    assert np.abs(z).max() < 3.8, z.round(1)
