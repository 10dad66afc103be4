"""Calling a plugin of any kind on a made-up request, the way a run would."""

from __future__ import annotations

import functools
import unittest
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from wgraph.core.fits.fit import Fit, Partition, make_fit
from wgraph.core.heldout import cross_validate
from wgraph.core.interfaces import FitRequest, MotifRequest, Request, WeightRequest
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.counting.counts import count
from wgraph.core.motifs.motif import motifs_for
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import frozen
from wgraph.core.runtime.errors import WgraphError
from wgraph.registry import Plugin
from wgraph.registry.calls import call_estimator, call_fitter, call_weighting
from wgraph.testing import networks

_SEED = 2**62 + 12345  # a run's seeds have 63 bits, which not every library accepts
_CALLS: dict[str, Any] = {
    "fitter": call_fitter,
    "weighting": call_weighting,
    "estimator": call_estimator,
}


@dataclass
class Trials:
    plugin: Plugin

    def request(
        self,
        network: Network | None = None,
        q_values: Sequence[int] = (1, 2, 3, 4),
        motifs: Any = None,
        **fields: Any,
    ) -> Request:
        """A request of the plugin's kind, with fits or for fits of these Q. `fields` override."""
        network = networks.ordinary() if network is None else network
        q_values = [q for q in q_values if network.fewest_blocks <= q <= network.n_nodes]
        fields = {"network": network, "prior": Prior(), "seed": _SEED, **fields}
        if self.plugin.kind == "fitter":
            return FitRequest(q_values=range(network.fewest_blocks, max(q_values) + 1), **fields)
        refit = functools.partial(_fits, q_values=q_values)
        fits = refit(network)
        if self.plugin.kind == "weighting":
            held_out = functools.cache(lambda: cross_validate(network, refit, 0, lambda _: None))
            return WeightRequest(fits=fits, held_out=held_out, **fields)
        chosen = motifs_for(network, motifs)
        fields["weights"] = frozen(fields.get("weights", np.full(len(fits), 1 / len(fits))))
        return MotifRequest(fits=fits, motifs=chosen, observed=count(network, chosen), **fields)

    def call(self, request: Request) -> Any:
        """The plugin's result, once it has passed the checks that every run makes."""
        return _CALLS[self.plugin.kind](self.plugin, request)

    def numbers(self, request: Request) -> list[Any]:
        """The plugin's result as plain values, for comparing."""
        result = self.call(request)
        if self.plugin.kind == "fitter":
            return [fit.memberships.tolist() for fit in result]
        return result.tolist() if self.plugin.kind == "weighting" else list(map(astuple, result))

    @functools.cached_property
    def first(self) -> list[Any] | WgraphError:
        """The outcome on the ordinary request."""
        try:
            return self.numbers(self.request())
        except WgraphError as error:
            return error

    def baseline(self) -> list[Any]:
        """The result on the ordinary request, without which most checks cannot run."""
        if isinstance(self.first, WgraphError):
            raise unittest.SkipTest("it first has to work on an ordinary network")
        return self.first


def _fits(network: Network, q_values: Sequence[int]) -> tuple[Fit, ...]:
    """Soft blocks of nodes of similar degree. A Q that is repeated comes from another fitter."""
    ranks = np.argsort(np.argsort(network.degrees, kind="stable"))
    fits = []
    for index, q in enumerate(q_values):
        again = q in q_values[:index]
        blocks = np.eye(q)[ranks % q if again else ranks * q // network.n_nodes]
        memberships = 0.9 * blocks + 0.1 / q
        if network.sides is not None:  # a block belongs to one side
            memberships *= network.sides[:, None] == np.arange(q) % 2
            memberships /= memberships.sum(axis=1, keepdims=True)
        partition = Partition(memberships)
        fits.append(make_fit(network, partition, Prior(), "second" if again else "first"))
    return tuple(fits)
