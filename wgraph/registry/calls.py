"""Calling a plugin, so that its failure or its invalid result is an error that names it."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.fit import Fit, Partition, has_fitting_draws, make_fit
from wgraph.core.fits.predictive import Predictive
from wgraph.core.interfaces import FitRequest, MotifEstimate, MotifRequest, WeightRequest
from wgraph.core.motifs.result import Excess
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, frozen
from wgraph.core.runtime.errors import InputError, LimitError, PluginError, WgraphError
from wgraph.registry.foreign import BUILT_IN, describe_failure, printing_to_stderr
from wgraph.registry.plugin import Plugin

#: The errors with which a plugin turns down a network or a motif on purpose.
REFUSALS = (InputError, LimitError)
_SUM_TOLERANCE = 1e-6
_TRIED_PAIRS = 200
_LARGEST = {
    **dict.fromkeys(("sd", "sd_error", "expected_low", "expected_high", "induced"), math.inf),
    **dict.fromkeys(("probability", "p_value", "p_error"), 1),
}


class InvalidResult(PluginError):
    """A plugin returned something that breaks the rule named by `rule`."""

    def __init__(self, message: str, rule: str = "shape") -> None:
        super().__init__(message)
        self.rule = rule


def call_fitter(plugin: Plugin, request: FitRequest) -> list[Fit]:
    """Fit, and finish each partition as it comes, so that a generator holds one at a time."""
    network, fits = request.network, []
    with _blaming(plugin):
        returned = plugin.instance.fit(request)
        if isinstance(returned, Predictive):
            raise _invalid(plugin, "a Predictive, so its class needs `has_blocks = False`")
        numbered = _some_q if plugin.samples_q else _every_q
        for q, partition in numbered(plugin, _iterate(plugin, returned), request.q_values):
            _check_partition(plugin, network, partition, q)
            fits.append(make_fit(network, partition, request.prior, plugin.label))
    return fits


def call_blockless_fitter(plugin: Plugin, request: FitRequest) -> BlocklessFit:
    """Fit, keep the model as its arrays, and try what is rebuilt from those on a few pairs."""
    network = request.network
    with _blaming(plugin):
        model = plugin.instance.fit(request)
        if not isinstance(model, Predictive):
            raise _invalid(plugin, f"{_kind_of(model)}, not a subclass of wgraph.Predictive")
        name = vars(type(model)).get("name")
        if not isinstance(name, str) or "/" in name:
            raise _invalid(plugin, "a model whose class needs a `name`: any text without /")
        arrays = {str(key): np.array(values) for key, values in model.arrays().items()}
        for key, values in arrays.items():
            if values.dtype.kind not in "biuf" or values.dtype.itemsize > 8:
                raise _invalid(plugin, f"a model whose {key!r} is not an array of numbers")
        fit = BlocklessFit(plugin.label, name, arrays, network)
        for key, trace in (traces := fit.traces).items():
            is_alike = trace.ndim == 2 and trace.shape == next(iter(traces.values())).shape
            if not (is_alike and trace.size and np.isfinite(trace).all()):
                raise _invalid(plugin, f"a trace {key!r} that is not finite (chains, draws)")
        first, second = np.random.default_rng(0).integers(network.n_nodes, size=(2, _TRIED_PAIRS))
        ends = np.array([first, second])[:, network.is_dyad(first, second)]
        if not np.allclose(fit.predictive.edge_chances(*ends), model.edge_chances(*ends), 1e-4):
            raise _invalid(plugin, "a model that predicts otherwise once rebuilt from its arrays")
    return fit


def _every_q(
    plugin: Plugin, returned: Iterator[Any], q_values: Sequence[int]
) -> Iterator[tuple[int, Partition]]:
    for q in q_values:
        partition = next(returned, None)
        if not isinstance(partition, Partition):
            raise _invalid(plugin, f"{_kind_of(partition)} for Q = {q}, not a Partition")
        yield q, partition
    if next(returned, None) is not None:
        raise _invalid(plugin, f"more partitions than the {len(q_values)} asked for")


def _some_q(
    plugin: Plugin, returned: Iterator[Any], q_values: Sequence[int]
) -> Iterator[tuple[int, Partition]]:
    last = 0
    for partition in returned:
        if not isinstance(partition, Partition):
            raise _invalid(plugin, f"{_kind_of(partition)}, not a Partition")
        q = (0, *np.shape(partition.memberships))[-1]
        if q <= last or q not in q_values:
            raise _invalid(plugin, f"Q = {q}, which is not the next of those asked for")
        yield (last := q), partition
    if not last:
        raise _invalid(plugin, "no partition")


def _check_partition(plugin: Plugin, network: Network, partition: Partition, q: int) -> None:
    what = f"memberships for Q = {q}"
    shares = _check_shares(plugin, what, partition.memberships, (network.n_nodes, q))
    if network.sides is not None and np.any(
        (network.sides @ shares) * ((1 - network.sides) @ shares)
    ):
        raise _invalid(plugin, f"{what} with a block that holds nodes of both sides", "range")
    for name, value in partition.diagnostics.items():
        _check_number(plugin, f"diagnostic {name!r}", value, least=-math.inf)
    if not has_fitting_draws(partition, network, q):
        raise _invalid(plugin, f"draws for Q = {q} that do not fit the network and that Q")


def call_weighting(plugin: Plugin, request: WeightRequest) -> Floats:
    """A weight for each fit, or (draws, fits) if the plugin gives draws of them."""
    with _blaming(plugin):
        returned = plugin.instance.weigh(request)
        size = len(request.fits) + len(request.blockless_fits)
        is_drawn = isinstance(returned, np.ndarray) and returned.shape[1:] == (size,)
        shape = (max(len(returned), 1), size) if is_drawn else (size,)
        weights = _check_shares(plugin, "weights", returned, shape)
    return frozen(weights / weights.sum(axis=-1, keepdims=True))


def call_estimator(plugin: Plugin, request: MotifRequest) -> list[MotifEstimate]:
    with _blaming(plugin):
        estimates = list(_iterate(plugin, plugin.instance.estimate(request)))
    if len(estimates) != len(request.motifs):
        raise _invalid(plugin, f"{len(estimates)} estimates for {len(request.motifs)} motifs")
    for motif, estimate in zip(request.motifs, estimates, strict=True):
        _check_estimate(plugin, motif.name, estimate)
    return estimates


def call_for_indices(plugin: Plugin, request: MotifRequest) -> dict[str, MotifEstimate]:
    """Empty if the network has no indices, or the estimator does not estimate them."""
    if not request.indices or not hasattr(plugin.instance, "estimate_indices"):
        return {}
    with _blaming(plugin):
        found = plugin.instance.estimate_indices(request)
    if not isinstance(found, Mapping) or not set(found) <= set(request.indices):
        raise _invalid(plugin, f"{_kind_of(found)}, not a dict with keys from request.indices")
    for name, estimate in found.items():
        _check_estimate(plugin, name, estimate)
    return dict(found)


def _check_estimate(plugin: Plugin, of: str, estimate: Any) -> None:
    if not isinstance(estimate, MotifEstimate):
        raise _invalid(plugin, f"{_kind_of(estimate)} for {of}, not a MotifEstimate")
    if estimate.expected is not None:
        _check_number(plugin, f"expected count of {of}", estimate.expected)
    for name, most in _LARGEST.items():
        if (value := getattr(estimate, name)) is not None:
            _check_number(plugin, f"{name} of {of}", value, most=most)
    if not isinstance(estimate.note, str | None):
        raise _invalid(plugin, f"{_kind_of(estimate.note)} as {of}'s note, not text")
    _check_excess(plugin, f"excess of {of}", estimate.excess)


def _check_excess(plugin: Plugin, what: str, places: Any) -> None:
    if not isinstance(places, tuple | list) or not all(isinstance(p, Excess) for p in places):
        raise _invalid(plugin, f"{_kind_of(places)} as the {what}, not a tuple of Excess records")
    for place in places:
        kinds = tuple(type(value) for value in (place.node, place.block, place.other_block))
        if kinds not in ((str, int, type(None)), (type(None), int, int)):
            raise _invalid(plugin, f"an {what} that names neither a node nor a pair of blocks")
        for value in (place.observed, place.expected):
            _check_number(plugin, what, value)


@contextmanager
def _blaming(plugin: Plugin) -> Iterator[None]:
    try:
        with printing_to_stderr(plugin.origin):
            yield
    except (PluginError, MemoryError):
        raise
    except WgraphError as error:
        if plugin.origin == BUILT_IN:
            raise
        refusal = next((kind for kind in REFUSALS if isinstance(error, kind)), None)
        if refusal is None:
            raise PluginError(f"{plugin} failed {describe_failure(error)}") from error
        raise refusal(f"{plugin}: {error}") from error
    except (Exception, SystemExit) as error:
        raise PluginError(f"{plugin} failed {describe_failure(error)}") from error


def _invalid(plugin: Plugin, what: str, rule: str = "shape") -> InvalidResult:
    return InvalidResult(f"{plugin} returned {what}", rule)


def _kind_of(value: Any) -> str:
    return "nothing" if value is None else f"a value of type {type(value).__name__}"


def _iterate(plugin: Plugin, returned: Any) -> Iterator[Any]:
    try:
        return iter(returned)
    except TypeError:
        raise _invalid(plugin, f"{_kind_of(returned)}, not a list or a generator") from None


def _check_shares(plugin: Plugin, what: str, returned: Any, shape: tuple[int, ...]) -> Floats:
    """Check an array whose last axis holds shares of 1."""
    try:
        values = np.asarray(returned)
    except ValueError:
        raise _invalid(plugin, f"{what} that are not an array of numbers") from None
    if values.dtype.kind not in "biuf":
        raise _invalid(plugin, f"{what} that are not an array of numbers")
    if values.shape != shape:
        raise _invalid(plugin, f"{what} of shape {values.shape}, not {shape}")
    with np.errstate(invalid="ignore", over="ignore"):
        sums = values.sum(axis=-1, dtype=np.float64)
    if not np.all(np.isfinite(sums)):
        raise _invalid(plugin, f"{what} with NaN or infinity", "finite")
    if values.min() < 0:
        raise _invalid(plugin, f"negative {what}", "range")
    worst = float(np.ravel(sums)[np.argmax(np.abs(sums - 1))])
    if abs(worst - 1) > _SUM_TOLERANCE:
        raise _invalid(plugin, f"{what} that sum to {worst:.7g}, not 1", "range")
    return np.asarray(values, dtype=np.float64)


def _check_number(
    plugin: Plugin, what: str, value: Any, least: float = 0.0, most: float = math.inf
) -> None:
    if not isinstance(value, numbers.Real):
        raise _invalid(plugin, f"{_kind_of(value)} as the {what}, not a number")
    if not math.isfinite(value):
        raise _invalid(plugin, f"{value} as the {what}", "finite")
    if not least <= float(value) <= most:
        allowed = "negative" if most == math.inf else f"outside {least:g} to {most:g}"
        raise _invalid(plugin, f"{value} as the {what}, which cannot be {allowed}", "range")
