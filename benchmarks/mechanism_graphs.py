"""Graphs with planted blocks and mechanisms, effects or overdispersion, made without wgraph.

Mechanisms are planted as exact shares, and activities are log-normal, so neither is the model's
own law. Each function gives a network, the options for its analysis, and what was planted.
"""

import numpy as np
import pandas as pd

import wgraph

NODES, BLOCKS = 120, 3


def block_rates(rng, degree, directed=False):
    """With a contrast of 8. Half the graphs have uneven degrees."""
    labels = np.arange(NODES) % BLOCKS
    out, into = rng.lognormal(0, 0.4 * rng.integers(2), (2, NODES))
    rates = np.outer(out, into if directed else out) * np.where(labels[:, None] == labels, 8, 1)
    return rates * degree / rates.sum(axis=1).mean()


def network_of(values, directed, counts=False, **options):
    values = values * (~np.eye(NODES, dtype=bool) if directed else ~np.tri(NODES, dtype=bool))
    network = wgraph.Network.from_edges(
        np.argwhere(values),
        n_nodes=NODES,
        directed=directed,
        values=values[values > 0] if counts else None,
    )
    return wgraph.read_network(network, **options)


def with_mechanisms(rng, directed, shares):
    """Wedges and arcs are chosen evenly among the primary ones."""
    rates = block_rates(rng, 7 if directed else 9, directed)
    primary = network_of(rng.poisson(rates), directed).adjacency.toarray()
    values, total = primary > 0, primary.sum() / (2 - directed) / (1 - sum(shares.values()))
    allowed = ~np.eye(NODES, dtype=bool) if directed else ~np.tri(NODES, dtype=bool)
    for name, share in shares.items():
        weights = (primary @ primary if name == "closure" else primary.T) * allowed * ~values
        chances = weights.ravel() / weights.sum()
        values.flat[rng.choice(values.size, round(share * total), False, chances)] = True
    return network_of(values, directed), {"mechanisms": list(shares)}, shares


def with_squares(network, rng):
    """With 10% more edges, in sets that join two random nodes to four others."""
    nodes = [rng.choice(NODES, 6, replace=False) for _ in range(network.n_edges // 80)]
    added = [(i, j) for own in nodes for i in own[:2] for j in own[2:]]
    return network.with_edges(np.concatenate([network.edges, added]))


def closure(rng):
    return with_mechanisms(rng, False, {"closure": rng.uniform(0.1, 0.35)})


def both(rng):
    shares = {"closure": rng.uniform(0.1, 0.25), "reciprocity": rng.uniform(0.05, 0.25)}
    return with_mechanisms(rng, True, shares)


def neither(rng):
    directed = bool(rng.integers(2))
    return with_mechanisms(
        rng, directed, dict.fromkeys(["closure", "reciprocity"][: 1 + directed], 0)
    )


def node_effects(rng):
    """Age goes partly with the blocks, and effort is known."""
    age = rng.normal(size=NODES) + 0.8 * (np.arange(NODES) % BLOCKS)
    rank, effort = rng.choice(["a", "b"], NODES), rng.lognormal(0, 0.4, NODES)
    sending, receiving = rng.normal(0, 0.3, 2)
    boosts = np.outer(effort * np.exp(sending * age), effort * np.exp(receiving * (rank == "b")))
    values = rng.poisson(block_rates(rng, 8, True) * boosts / boosts.mean())
    table = pd.DataFrame({"node": range(NODES), "age": age, "rank": rank, "effort": effort})
    options = {"covariates": ["age:sender", "rank:receiver", "effort:offset"]}
    planted = {"age:sender": sending, "rank=b:receiver": receiving}
    return network_of(values, True, attributes=table), options, planted


def negative_binomial(rng, is_quadratic=False):
    """The variance is 2 to 8 times the mean, or else the mean plus its square."""
    team, effect, dispersion = rng.integers(4, size=NODES), rng.normal(0, 0.4), rng.uniform(2, 8)
    means = block_rates(rng, 40) * np.exp(effect * (team[:, None] == team))
    shapes = np.ones_like(means) if is_quadratic else means / (dispersion - 1)
    values = rng.poisson(rng.gamma(shapes, means / shapes))
    table = pd.DataFrame({"node": range(NODES), "team": [f"t{k}" for k in team]})
    planted = {"team": effect} | ({} if is_quadratic else {"dispersion": dispersion})
    options = {"overdispersed": True, "covariates": ["team"]}
    return network_of(values, False, True, attributes=table), options, planted


def quadratic(rng):
    return negative_binomial(rng, True)


FAMILIES = {
    x.__name__: x for x in (closure, both, neither, node_effects, negative_binomial, quadratic)
}
