"""On five nodes, every kind of move visits each partition as often as the exact posterior says."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from wgraph import Network
from wgraph.plugins.fitters.sampler import priors
from wgraph.plugins.fitters.sampler.chain import Chain
from wgraph.plugins.fitters.sampler.memory import remember
from wgraph.plugins.fitters.sampler.model import Model
from wgraph.plugins.fitters.sampler.state import CONCENTRATION, LEVEL_SD, MEAN, SHAPE, make_graph
from wgraph.plugins.fitters.sampler.sweep import Moves

#: Between blocks, and inside them. They are held fixed, with every level at 1.
SHAPES, MEANS, EVEN, BLOCK_COST = (0.8, 1.5), (1.5, 12.0), 1.7, 0.2
EDGES = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
NETWORKS = {
    "binary": Network.from_edges(EDGES),
    "counts": Network.from_edges(EDGES, values=[3, 2, 4, 1, 5]),
    "unobserved": Network.from_edges(EDGES, unobserved=[(0, 4), (1, 2)]),
    "directed": Network.from_edges([*EDGES, (1, 0), (2, 0)], directed=True, unobserved=[(0, 3)]),
    "two-mode": Network.from_edges(
        [(0, 3), (0, 4), (1, 3), (2, 5)], sides=[0, 0, 0, 1, 1, 1], values=[4, 1, 2, 3]
    ),
}
STILL = Moves(
    nodes=False, collapsed_nodes=0.0, guided_jumps=0, random_jumps=0, hyperparameters=False
)
MOVES = {
    "nodes": STILL._replace(nodes=True),
    "collapsed nodes": STILL._replace(collapsed_nodes=1.0),
    "guided jumps": STILL._replace(guided_jumps=15),
    "random jumps": STILL._replace(random_jumps=4),
    "random jumps at fixed times": STILL._replace(random_jumps=4, free_times=False),
    "recalled jumps": STILL._replace(recalled_jumps=15),
    "all": Moves(hyperparameters=False, recalled_jumps=3),
}


def canonical(labels):
    seen = {}
    return tuple(seen.setdefault(label, len(seen)) for label in labels)


def side_prior(labels):
    sizes = np.array(list(Counter(labels).values()))
    q, n = len(sizes), len(labels)
    of_sizes = stats.dirichlet_multinomial.pmf(sizes - 1, [EVEN] * q, n - q) if n > q else 1.0
    arrangements = math.factorial(n) / math.prod(map(math.factorial, sizes))
    return of_sizes / arrangements * math.factorial(q) / (q * (q + 1))


def cell_evidence(values, inside, is_binary):
    shape, scale = SHAPES[inside], MEANS[inside] / SHAPES[inside]
    total = sum(values)
    if is_binary:  # the product of the edges' 1 - exp(-omega), multiplied out
        return sum(
            (-1) ** k * math.comb(total, k) * (1 + (k + len(values) - total) * scale) ** -shape
            for k in range(total + 1)
        )
    rising = math.gamma(shape + total) / math.gamma(shape)
    return rising * scale**total * (1 + len(values) * scale) ** -(shape + total)


def exact_posterior(network):
    n, matrix = network.n_nodes, network.value_matrix.toarray().astype(int)
    sides = np.zeros(n, int) if network.sides is None else network.sides
    pairs = (itertools.permutations if network.directed else itertools.combinations)(range(n), 2)
    pairs = [p for p in pairs if network.is_dyad(*p) and not network.is_unobserved(*p)]
    weights = {}
    for labels in {canonical(x) for x in itertools.product(*(range(i + 1) for i in range(n)))}:
        if len(set(zip(labels, sides, strict=True))) > len(set(labels)):
            continue
        cells = {}
        for i, j in pairs:
            cell = (labels[i], labels[j])
            cells.setdefault(cell if network.directed else tuple(sorted(cell)), []).append(
                int(matrix[i, j])
            )
        weights[labels] = (
            priors.FORMS[max(labels) >= network.fewest_blocks][0]
            * math.exp(-BLOCK_COST * math.comb(max(labels) + 1 - network.fewest_blocks, 2))
            * math.prod(side_prior(np.array(labels)[sides == side]) for side in set(sides))
            * math.prod(
                cell_evidence(values, k == other, network.values is None)
                for (k, other), values in cells.items()
            )
        )
    return weights


def visits(network, start, moves, draws):
    graph = make_graph(network, BLOCK_COST)
    chain = Chain(Model(graph), np.array(start), network.n_nodes, False, np.random.default_rng(1))
    hyper = chain.state.hyper
    hyper[SHAPE : SHAPE + 2], hyper[MEAN : MEAN + 2] = np.log(SHAPES), np.log(MEANS)
    hyper[LEVEL_SD:CONCENTRATION], hyper[CONCENTRATION] = math.log(1e-4), math.log(EVEN)
    # Any memory will do, if it offers every pair. This one is of partitions that are no good.
    past = np.random.default_rng(2).integers(3, size=(32, network.n_nodes)).astype(np.uint16)
    pairs = np.array(list(itertools.combinations(range(network.n_nodes), 2)))
    chain.moves, chain.memory = moves, remember(list(past), chain.rng)._replace(pairs=pairs)
    seen = Counter()
    for _ in range(draws):
        chain.sweep(40 if moves.nodes else 20)
        seen[canonical(chain.state.labels.tolist())] += 1
    return seen


@pytest.mark.parametrize("moves", MOVES)
@pytest.mark.parametrize("kind", NETWORKS)
@pytest.mark.slow
def test_frequencies_match_the_enumerated_posterior(kind, moves):
    network, draws = NETWORKS[kind], 4000
    start = [0, 0, 1, 2, 2, 3] if kind == "two-mode" else [0, 0, 1, 1, 2]
    exact, seen = exact_posterior(network), visits(network, start, MOVES[moves], draws)
    if moves == "nodes":  # they keep the number of blocks on each side
        exact = {z: w for z, w in exact.items() if max(z) == max(start)}
        exact = {z: w for z, w in exact.items() if kind != "two-mode" or max(z[:3]) == 1}
    assert set(seen) <= set(exact)
    expected = draws * np.array(list(exact.values())) / sum(exact.values())
    found = np.array([seen[labels] for labels in exact])
    assert np.sum(expected > 40) >= 4
    # Six standard errors of independent draws, since those of a chain are somewhat larger.
    assert np.max(np.abs(found - expected) / np.sqrt(expected + 4)) < 6
    assert np.abs(found - expected).sum() / 2 / draws < 0.06
