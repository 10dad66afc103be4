"""The one interface between a fitted model and all that uses it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, xlogy

from wgraph.core.networks.network import Network
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.seeds import derive_seed

Arrays = Mapping[str, NDArray[Any]]

_PAIRS_AT_ONCE = 2**18


class Predictive(ABC):
    """A fitted model, known by what it predicts. A subclass needs a `name` and `edge_chances`.

    `first` and `second` are arrays of node indices, and stand for the pairs (first[k], second[k]):
    source and target if the network is directed, and else in either order.

    Some names among its `arrays` have a meaning. `positions`, of draws × nodes × axes, gives a map.
    Arrays `trace:NAME`, of chains × draws, are judged for convergence, with the number `sweeps`.
    `trace:effect:COVARIATE` is an effect on the log odds or the log mean count.
    """

    #: By which a stored model finds its class again.
    name: ClassVar[str]

    @abstractmethod
    def edge_chances(self, first: Ints, second: Ints) -> Floats:
        """The chance of an edge at each pair, which for counts is that of a count above 0."""

    def chance_interval(self, first: Ints, second: Ints) -> Floats | None:
        """(2, pairs) the central 95% interval of that chance. Default: None, for not known."""
        return None

    def mean_counts(self, first: Ints, second: Ints) -> Floats:
        """In a network of counts. Default: the Poisson mean that gives `edge_chances`."""
        return -np.log1p(-proper(self.edge_chances(first, second)))

    def log_count_chances(self, first: Ints, second: Ints, counts: Floats) -> Floats:
        """The log probability of each of these counts. Default: Poisson, with `mean_counts`."""
        means = self.mean_counts(first, second)
        return xlogy(counts, means) - means - gammaln(counts + 1)

    def replicate(self, network: Network, rng: np.random.Generator) -> Network:
        """The fitted network with its edges drawn anew: return `network.with_edges(…)`.

        By default every pair is drawn independently, which leaves out the uncertainty of the
        model's parameters and takes time in proportion to the pairs.
        """
        edges, counts = [], []
        for first, second in _dyads(network):
            if network.values is None:
                drawn = rng.random(len(first)) < self.edge_chances(first, second)
            else:
                drawn = rng.poisson(self.mean_counts(first, second)).astype(np.int64)
            edges.append(np.column_stack([first, second])[drawn > 0])
            counts.append(drawn[drawn > 0])
        values = None if network.values is None else np.concatenate(counts)
        return network.with_edges(np.concatenate(edges), values)

    def arrays(self) -> Mapping[str, ArrayLike]:
        """Named arrays of numbers that hold the whole model. Default: a dataclass's fields."""
        return {each.name: getattr(self, each.name) for each in fields(self)}  # type: ignore[arg-type]

    @classmethod
    def from_arrays(cls, arrays: Arrays, network: Network) -> Self:
        """The model of this network whose `arrays` these were. Default: `cls(**arrays)`."""
        return cls(**{name: values[()] for name, values in arrays.items()})


def class_named(name: str) -> type[Predictive] | None:
    """Among the classes that are loaded, the latest with this name. Nothing is imported for it."""

    def descendants(parent: Any) -> Iterator[type[Predictive]]:
        for child in parent.__subclasses__():
            yield from (child, *descendants(child))

    return {vars(each).get("name"): each for each in descendants(Predictive)}.get(name)


def proper(chances: Floats) -> Floats:
    """Strictly between 0 and 1."""
    return np.clip(chances, np.finfo(float).tiny, 1 - np.finfo(float).eps)


def replicates(model: Predictive, network: Network, n: int, seed: int) -> Iterator[Network]:
    """Made one at a time. Each has a seed of its own, so asking for more changes none."""
    n, seed = whole_number("n", n, 0), whole_number("seed", seed, 0)
    rngs = (np.random.default_rng(derive_seed(seed, "replicate", k)) for k in range(n))
    drawn = enumerate((model.replicate(network, rng) for rng in rngs), 1)
    return (replace(each, name=f"{network.name}, replicate {k}") for k, each in drawn)


def _dyads(network: Network) -> Iterator[tuple[Ints, Ints]]:
    """The observed dyads, a few rows at a time."""
    nodes, step = np.arange(network.n_nodes), _PAIRS_AT_ONCE // network.n_nodes + 1
    for start in range(0, network.n_nodes, step):
        rows = nodes[start : start + step, None]
        wanted = network.is_dyad(rows, nodes) & ~network.is_unobserved(rows, nodes)
        first, second = np.nonzero(wanted if network.directed else wanted & (rows < nodes))
        yield first + start, second
