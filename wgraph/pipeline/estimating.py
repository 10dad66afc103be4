"""One estimator under each of a run's weightings, with a note on what limits its answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from wgraph.core.fits.fit import AnyFit, among_blocks, by_kind, mixture_of, without_mechanisms
from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.result import with_note
from wgraph.core.runtime.arrays import Floats
from wgraph.registry import Plugin
from wgraph.registry.calls import REFUSALS, call_estimator, call_for_indices

_NO_BLOCKS = "This estimator needs blocks, and the weighting has none."
_NOTABLE_SHARE, _ROUNDING = 0.005, 1e-12


def estimates_under(
    plugin: Plugin, fits: Sequence[AnyFit], weights: Mapping[str, Floats], given: Mapping[str, Any]
) -> tuple[dict[str, list[MotifEstimate]], dict[str, dict[str, MotifEstimate]]]:
    """By weighting, its estimates of the motifs and of the indices.

    `given` has the other fields of its requests. It fails only if it turns down all of them.
    """
    with_blocks, cache = by_kind(fits)[0], dict[Any, Any]()
    found, indices, refusals = {}, {}, []

    def progress(done: int, fraction: float) -> None:
        given["progress"]((done + fraction) / len(weights))

    for done, (label, shares) in enumerate(weights.items()):
        own = among_blocks(fits, shares)
        own = None if own is None else without_mechanisms(with_blocks, own)
        beyond = 1.0 if own is None else shares.sum() - shares[: len(own)] @ (own > 0)
        is_whole = beyond >= _ROUNDING and not plugin.needs_blocks
        request = MotifRequest(
            **{**given, "observed": dict(given["observed"]), "progress": partial(progress, done)},
            fits=() if own is None else with_blocks,
            weights=np.empty(0) if own is None else own,
            cache=cache,
            _beyond_blocks=mixture_of(fits, shares) if is_whole else None,
        )
        found[label] = [MotifEstimate(None, note=_NO_BLOCKS)] * len(request.motifs)
        if own is None and not is_whole:
            continue
        try:
            found[label] = call_estimator(plugin, request)
            indices[label] = call_for_indices(plugin, request)
        except REFUSALS as refusal:
            refusals.append(refusal)
            note = f"It declined this weighting: {str(refusal).removeprefix(f'{plugin}: ')}"
            found[label] = [MotifEstimate(None, note=f"{note.rstrip('.')}.")] * len(request.motifs)
            continue
        if beyond >= _NOTABLE_SHARE and not is_whole and plugin.options.get("blocks") is not False:
            note = f"It uses only the plain blocks, which have {1 - beyond:.0%} of the weight."
            found[label] = [with_note(estimate, note) for estimate in found[label]]
    if len(refusals) == len(weights):
        raise refusals[0]
    return found, indices
