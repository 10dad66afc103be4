"""What a weighted average of fitted models predicts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from wgraph.core.fits.predictive import Arrays, Predictive, class_named, proper
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import PluginError


@dataclass(frozen=True, eq=False)
class Mixture(Predictive):
    name = "wgraph.mixture"

    parts: tuple[Predictive, ...]
    weights: Floats

    def edge_chances(self, first: Ints, second: Ints) -> Floats:
        chances = self._mean(lambda part: part.edge_chances(first, second))
        return np.minimum(chances, 1 - np.finfo(float).eps)

    def chance_interval(self, first: Ints, second: Ints) -> Floats | None:
        """The mean of the parts' bounds, which hold the average whenever each holds its part."""
        found = []
        for part in self.parts:
            if (bounds := part.chance_interval(first, second)) is None:
                return None
            found.append(bounds)
        return proper(np.tensordot(self.weights, found, 1))

    def mean_counts(self, first: Ints, second: Ints) -> Floats:
        return self._mean(lambda part: part.mean_counts(first, second))

    def log_count_chances(self, first: Ints, second: Ints, counts: Floats) -> Floats:
        logs = [part.log_count_chances(first, second, counts) for part in self.parts]
        return logsumexp(logs, axis=0, b=self.weights[:, None])

    def replicate(self, network: Network, rng: np.random.Generator) -> Network:
        chosen = rng.choice(len(self.parts), p=self.weights / self.weights.sum())
        return self.parts[chosen].replicate(network, rng)

    def arrays(self) -> dict[str, ArrayLike]:
        """Each part's are named NUMBER/CLASS/NAME, and its weight NUMBER/CLASS."""
        found: dict[str, ArrayLike] = {}
        for index, (part, weight) in enumerate(zip(self.parts, self.weights, strict=True)):
            found[own := f"{index}/{part.name}"] = weight
            found |= {f"{own}/{name}": values for name, values in part.arrays().items()}
        return found

    @classmethod
    def from_arrays(cls, arrays: Arrays, network: Network) -> Self:
        parts, keys = [], [key for key in arrays if key.count("/") == 1]
        for key in keys:
            if (kind := class_named(name := key.partition("/")[2])) is None:
                raise PluginError(f"no plugin that is loaded has a model called {name!r}")
            own = {k[len(key) + 1 :]: v for k, v in arrays.items() if k.startswith(f"{key}/")}
            parts.append(kind.from_arrays(own, network))
        return cls(tuple(parts), np.array([arrays[key] for key in keys]))

    def _mean(self, of_part: Callable[[Predictive], Floats]) -> Floats:
        weighed = zip(self.parts, self.weights, strict=True)
        return np.asarray(sum(weight * of_part(part) for part, weight in weighed))
