"""The fits that weightings and estimators are tried on. They are made up, and so are quick."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.draws import Draws
from wgraph.core.fits.fit import Fit, Partition, make_fit
from wgraph.core.models.prior import Prior
from wgraph.core.networks.covariates import EFFECT, OFFSET
from wgraph.core.networks.network import Network

_CHAINS, _DRAWS = 2, 12


def made_up_fits(network: Network, q_values: Sequence[int], with_draws: bool) -> list[Fit]:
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
        fit = make_fit(network, Partition(memberships), Prior(), "second" if again else "first")
        fits.append(replace(fit, draws=_draws(network, fit)) if with_draws else fit)
    return fits


def made_up_model(network: Network) -> BlocklessFit:
    """A fit of the fewest blocks, which does not show them."""
    model = made_up_fits(network, [network.fewest_blocks], False)[0].predictive
    return BlocklessFit("third", model.name, model.arrays(), network)


def _draws(network: Network, fit: Fit) -> Draws:
    rng, numbers = np.random.default_rng(fit.q), np.arange(_DRAWS)
    shapes = np.tile(fit.posterior.eta, (_DRAWS, 1, 1))
    names = ["log_likelihood", "effective_blocks", *(EFFECT + x.name for x in network.covariates)]
    summaries = {name: rng.normal(1, 0.1, _DRAWS) for name in names}
    summaries |= {OFFSET: np.full(_DRAWS, 0.4)} if network.covariates else {}
    return Draws(
        labels=np.array([fit.predictive.draw_labels(rng) for _ in numbers]),
        activities=rng.gamma(9, 1 / 9, (_DRAWS, 1 + network.directed, network.n_nodes)),  # type: ignore[arg-type]
        shapes=shapes,  # type: ignore[arg-type]
        rates=shapes / np.maximum(fit.posterior.connectivity, 1e-6),  # type: ignore[arg-type]
        chain=(numbers % _CHAINS).astype(np.int32),
        sweep=(numbers // _CHAINS + _DRAWS * fit.q).astype(np.int32),
        summaries={**summaries, "degree_corrected": np.ones(_DRAWS)},
        covariates=network.covariates,
    )
