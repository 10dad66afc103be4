"""A plugin's model that has no blocks, kept as its arrays and held to the interface."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from wgraph.core.fits.predictive import Arrays, Predictive, class_named, proper
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints, frozen
from wgraph.core.runtime.errors import PluginError, WgraphError

#: Among a model's arrays, this and a name is a (chains, draws) trace, by which it is judged.
TRACE = "trace:"


@dataclass(frozen=True, eq=False, repr=False)
class BlocklessFit(ArrayValue):
    """The model of a fitter that has no blocks. It is the same before and after it is stored."""

    fitter: str
    model: str  #: the `name` of its class
    arrays: Arrays
    network: Network = field(compare=False)

    def __post_init__(self) -> None:
        arrays = {name: frozen(values, values.dtype) for name, values in self.arrays.items()}
        object.__setattr__(self, "arrays", arrays)

    def __repr__(self) -> str:
        return f"<BlocklessFit {self.fitter}: {self.model}>"

    @property
    def traces(self) -> dict[str, Floats]:
        """(chains, draws) each. Empty unless the model is a sampler's."""
        named = self.arrays.items()
        return {k.removeprefix(TRACE): v.astype(float) for k, v in named if k.startswith(TRACE)}

    @property
    def positions(self) -> Floats | None:
        """(draws, n, D) if it has an array of this name and shape, or one of (n, D)."""
        values, n = self.arrays.get("positions", np.empty(0)), self.network.n_nodes
        fits = values.ndim in (2, 3) and values.shape[-2] == n and values.size
        if not fits or not np.isfinite(values).all():
            return None
        return values.reshape(-1, *values.shape[-2:]).astype(np.float64)

    @cached_property
    def predictive(self) -> Predictive:
        """What it predicts. This needs the plugin."""
        if (kind := class_named(self.model)) is None:
            raise PluginError(
                f"the model of fitter {self.fitter!r} needs its plugin, which is not loaded. "
                "Install it, or name its file with --plugin."
            )
        return _Checked(self, kind)


class _Checked(Predictive):
    """Names the fitter if its model fails, or gives what it must not."""

    def __init__(self, fit: BlocklessFit, kind: type[Predictive]) -> None:
        self._fit, self._who = fit, f"the model of fitter {fit.fitter!r}"
        self._model = self._call(kind.from_arrays, fit.arrays, fit.network)

    @property
    def name(self) -> str:  # type: ignore[override]
        return self._fit.model

    def edge_chances(self, first: Ints, second: Ints) -> Floats:
        return proper(self._numbers(self._model.edge_chances, 0, 1, first, second))

    def chance_interval(self, first: Ints, second: Ints) -> Floats | None:
        bounds = self._call(self._model.chance_interval, first, second)
        if bounds is None:
            return None
        return proper(self._checked("chance_interval", bounds, (2, len(first)), 0, 1))

    def mean_counts(self, first: Ints, second: Ints) -> Floats:
        return self._numbers(self._model.mean_counts, 0, 1e18, first, second)

    def log_count_chances(self, first: Ints, second: Ints, counts: Floats) -> Floats:
        logs = self._numbers(self._model.log_count_chances, -np.inf, 1e-9, first, second, counts)
        return np.maximum(logs, -1e300)

    def replicate(self, network: Network, rng: np.random.Generator) -> Network:
        drawn = self._call(self._model.replicate, network, rng)
        is_alike = isinstance(drawn, Network) and drawn.kind == network.kind
        if not is_alike or drawn.n_nodes != network.n_nodes:
            raise PluginError(f"{self._who}: replicate must return network.with_edges(…)")
        return network.with_edges(drawn.edges, drawn.values)

    def arrays(self) -> Arrays:
        return self._fit.arrays

    def _numbers(self, method: Any, least: float, most: float, *given: Floats | Ints) -> Floats:
        found = self._call(method, *given) if len(given[0]) else ()
        return self._checked(method.__name__, found, given[0].shape, least, most)

    def _checked(
        self, what: str, found: Any, shape: tuple[int, ...], least: float, most: float
    ) -> Floats:
        values = self._call(np.asarray, found, np.float64)
        if values.shape != shape:
            raise PluginError(f"{self._who}: {what} gave the shape {values.shape}, not {shape}")
        if len(wrong := values[~((values >= least) & (values <= most))]):
            raise PluginError(f"{self._who}: {what} gave {wrong[0]:g}, which cannot be")
        return np.asarray(values)

    def _call(self, method: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return method(*arguments)
        except (WgraphError, MemoryError):
            raise
        except Exception as error:
            raise PluginError(
                f"{self._who} failed in {method.__name__}: {type(error).__name__}: {error}"
            ) from error
