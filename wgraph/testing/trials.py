"""Calling a plugin of any kind on a made-up request, the way a run would."""

from __future__ import annotations

import functools
import unittest
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.fit import AnyFit, by_kind, mixture_of, within_fitters
from wgraph.core.fits.predictive import Predictive
from wgraph.core.heldout import cross_validate
from wgraph.core.interfaces import FitRequest, HeldOut, MotifRequest, Request, WeightRequest
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.counting.counts import count
from wgraph.core.motifs.motif import motifs_for
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import frozen
from wgraph.core.runtime.errors import WgraphError
from wgraph.registry import Plugin
from wgraph.registry.calls import (
    REFUSALS,
    call_blockless_fitter,
    call_estimator,
    call_fitter,
    call_weighting,
)
from wgraph.testing import networks
from wgraph.testing.fits import made_up_fits, made_up_model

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
        draws: bool | None = None,
        blockless: bool = False,
        **fields: Any,
    ) -> Request:
        """A request of the plugin's kind, with fits or for fits of these Q. `fields` override.

        The fits hold draws if the plugin needs them. With `blockless`, a model without blocks is
        among them.
        """
        network = networks.ordinary() if network is None else network
        q_values = [q for q in q_values if network.fewest_blocks <= q <= network.n_nodes]
        fields = {"network": network, "prior": Prior(), "seed": _SEED, **fields}
        if self.plugin.kind == "fitter":
            asked = range(network.fewest_blocks, max(q_values) + 1)
            return FitRequest(q_values=asked if self.plugin.has_blocks else (), **fields)
        with_draws = self.needs_draws if draws is None else draws

        def refit(of: Network) -> list[AnyFit]:
            return [*made_up_fits(of, q_values, with_draws), *[made_up_model(of)] * blockless]

        @functools.cache
        def held_out(by_fitter: bool) -> HeldOut:
            def models(of: Network) -> list[Predictive]:
                found = refit(of)
                rows = within_fitters(found) if by_fitter else np.eye(len(found))
                return [mixture_of(found, weights) for weights in rows]

            return cross_validate(network, models, 0, lambda _: None)

        fits, others = by_kind(every := refit(network))
        if self.plugin.kind == "weighting":
            fields["held_out"] = functools.partial(held_out, False)
            fields["held_out_by_fitter"] = functools.partial(held_out, True)
            return WeightRequest(fits=fits, blockless_fits=others, **fields)
        chosen = motifs_for(network, motifs)
        fields["weights"] = frozen(fields.get("weights", np.ones(len(fits)) / len(fits)))
        if blockless:
            fields["_beyond_blocks"] = mixture_of(every, np.ones(len(every)) / len(every))
        return MotifRequest(fits=fits, motifs=chosen, observed=count(network, chosen), **fields)

    @functools.cached_property
    def needs_draws(self) -> bool:
        """Whether it brings a fitter of its own, or turns down fits that have no draws."""
        if self.plugin.has_own_fitters:
            return True
        try:
            self.call(self.request(draws=False))
        except WgraphError as error:
            return isinstance(error, REFUSALS)
        return False

    def call(self, request: Request) -> Any:
        """The plugin's result, once it has passed the checks that every run makes."""
        if isinstance(request, FitRequest) and not self.plugin.has_blocks:
            return [call_blockless_fitter(self.plugin, request)]
        return _CALLS[self.plugin.kind](self.plugin, request)

    def numbers(self, request: Request) -> list[Any]:
        """The plugin's result as plain values, for comparing."""
        result = self.call(request)
        if self.plugin.kind == "fitter":
            held = [
                fit.arrays if isinstance(fit, BlocklessFit) else {"": fit.memberships}
                for fit in result
            ]
            return [values.tolist() for arrays in held for values in arrays.values()]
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
