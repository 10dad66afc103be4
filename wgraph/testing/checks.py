"""The checks. A function's name and docstring are those that users see."""

from __future__ import annotations

import copy
import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import FrozenInstanceError
from typing import Any

import cloudpickle
import numpy as np

from wgraph.core.fits import predictive
from wgraph.core.interfaces import Request
from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import WgraphError
from wgraph.registry.calls import REFUSALS, InvalidResult
from wgraph.testing import networks
from wgraph.testing.trials import Trials

_REPEATS, _REPLICATES = 3, 100


def runs(trials: Trials) -> None:
    """Raises no exception on an ordinary network."""
    _report_first(trials, "runs")


def shapes(trials: Trials) -> None:
    """Returns as many results as were asked for, of the right type and shape."""
    _report_first(trials, "shape")


def finite(trials: Trials) -> None:
    """Returns no NaN or infinity."""
    _report_first(trials, "finite")


def ranges(trials: Trials) -> None:
    """Shares sum to 1, probabilities lie between 0 and 1, and nothing is negative."""
    _report_first(trials, "range")


def inputs_unchanged(trials: Trials) -> None:
    """Leaves the network, the fits and the rest of the request as they were."""
    _report_first(trials, "write")
    request = trials.request()
    before = _inputs(request)
    with _failing("when called again"):
        trials.call(request)
    for name, value in _inputs(request).items():
        if value != before[name]:
            raise AssertionError(f"it changed request.{name}. Work on a copy.")


def seeding(trials: Trials) -> None:
    """Gives the same result for the same seed."""
    if not _is_repeatable(trials):
        raise AssertionError(
            "the same request gave different results. Take all randomness from request.rng, and "
            "keep nothing between calls."
        )


def threads(trials: Trials) -> None:
    """Gives the same result on any number of threads."""
    expected = trials.baseline()
    with _failing("with three threads"):
        differs = trials.numbers(trials.request(threads=3)) != expected
    if differs and _is_repeatable(trials):
        raise AssertionError("the result depends on request.threads")


def workers(trials: Trials) -> None:
    """Can be sent to worker processes, as with --jobs."""
    trials.baseline()
    try:
        pickle.loads(cloudpickle.dumps(trials.plugin.instance))
    except Exception as error:
        raise AssertionError(
            f"it cannot be pickled ({type(error).__name__}: {error}). Open files, connections and "
            "locks inside its method."
        ) from error


def degenerate_graphs(trials: Trials) -> None:
    """Copes with no edges, all edges, a star, two nodes, and several components."""
    _try_networks(trials, networks.degenerate(), may_refuse=True)


def unobserved_dyads(trials: Trials) -> None:
    """Copes with dyads that are unobserved, as they are in cross-validation."""
    # An estimator is never called on a fold, so it alone is free to refuse.
    _try_networks(trials, networks.partly_unobserved(), trials.plugin.kind == "estimator")


def network_kinds(trials: Trials) -> None:
    """Copes with every kind of network that it declares: directed, two-mode or counts."""
    _try_networks(trials, networks.of_other_kinds(trials.plugin.handles), may_refuse=True)


def any_range_of_q(trials: Trials) -> None:
    """Fits Q = 1 alone, and a longer range given the fits of a shorter one."""
    trials.baseline()
    if not trials.plugin.has_blocks:
        return
    with _failing("for Q = 1 alone"):
        previous = tuple(trials.call(trials.request(q_values=[1])))
    with _failing("for Q = 1 to 10, given the fit for Q = 1"):
        trials.call(trials.request(q_values=range(1, 11), previous=previous))


def any_fits(trials: Trials) -> None:
    """Copes with a single fit, and with several fitters' fits of the same Q."""
    trials.baseline()
    with _failing("with a single fit"):
        trials.call(trials.request(q_values=[1]))
    with _failing("with two fitters' fits"):
        trials.call(trials.request(q_values=[1, 2, 1, 2]))


def any_motif(trials: Trials) -> None:
    """Answers or declines for any motif, also one of six nodes, whose count is None."""
    trials.baseline()
    for motif in ("triangle", "0-1,1-2,2-3,3-4,4-0", "0-1,1-2,2-3,3-4,4-5"):
        advice = " Yield MotifEstimate(None) for a motif that it has no answer for."
        with _failing(f"for the motif {motif} alone", may_refuse=True, advice=advice):
            trials.call(trials.request(q_values=[1, 2], motifs=motif))


def cache(trials: Trials) -> None:
    """Does not answer for one weighting with what it cached for another."""
    trials.baseline()
    kept: dict[Any, Any] = {}

    def answer(weights: list[float], cache: dict[Any, Any]) -> list[Any]:
        return trials.numbers(trials.request(q_values=[1, 3], weights=weights, cache=cache))

    with _failing("for a second weighting"):
        first, second = answer([1, 0], kept), answer([0, 1], kept)
        if first == second != answer([0, 1], {}) and first == answer([1, 0], {}):
            raise AssertionError(
                "it repeated its answer for other weights. Keep in request.cache only what does "
                "not depend on request.weights."
            )


def draws(trials: Trials) -> None:
    """Answers or declines for fits that hold draws, with covariates and without."""
    trials.baseline()
    for network in (networks.ordinary(), networks.with_covariates()):
        with _failing(f"with draws, on {network.name}", may_refuse=True):
            trials.call(trials.request(network, draws=True))


def no_blocks(trials: Trials) -> None:
    """If it does not need blocks, copes with a model that has none, alone or beside other fits."""
    trials.baseline()
    for q_values in () if trials.plugin.needs_blocks else ([], [1, 2]):
        with _failing(f"with a model without blocks and {len(q_values)} other fits"):
            trials.call(trials.request(q_values=q_values, blockless=True))


def replicates(trials: Trials) -> None:
    """If it has no blocks, its model draws as many edges as it predicts, on average."""
    trials.baseline()
    if trials.plugin.has_blocks:
        return
    for network in (networks.ordinary(), *networks.of_other_kinds(trials.plugin.handles)[::3]):
        with _failing(f"on {network.name}", may_refuse=True):
            model = trials.call(trials.request(network))[-1].predictive
            expected = model.edge_chances(*network.dyads().T).sum()
            sizes = [x.n_edges for x in predictive.replicates(model, network, _REPLICATES, 0)]
            if abs(np.mean(sizes) - expected) > 5 * (np.std(sizes) + 1) / _REPLICATES**0.5:
                raise AssertionError(
                    f"on {network.name}, its replicates have {np.mean(sizes):.1f} edges on "
                    f"average, and its edge_chances add up to {expected:.1f}"
                )


Checks = tuple[Callable[[Trials], None], ...]
COMMON: Checks = (
    runs,
    shapes,
    finite,
    ranges,
    inputs_unchanged,
    seeding,
    threads,
    workers,
    degenerate_graphs,
    unobserved_dyads,
    network_kinds,
)
OF_KIND: dict[str, Checks] = {
    "fitter": (any_range_of_q, replicates),
    "weighting": (any_fits, draws, no_blocks),
    "estimator": (any_fits, any_motif, cache, draws, no_blocks),
}


def _report_first(trials: Trials, rule: str) -> None:
    """Fail if the ordinary request broke this rule, and skip if it broke another."""
    outcome = trials.first
    if isinstance(outcome, WgraphError):
        broken = _broken_rule(outcome)
        if broken == rule:
            advice = ". Inputs are read-only: work on a copy." if rule == "write" else ""
            raise AssertionError(f"{outcome}{advice}") from outcome
        if rule == "runs" and isinstance(outcome, InvalidResult):
            return
    trials.baseline()


def _broken_rule(error: WgraphError) -> str:
    if isinstance(error, InvalidResult):
        return error.rule
    cause = error.__cause__
    is_write = isinstance(cause, FrozenInstanceError) or (
        isinstance(cause, ValueError) and "read-only" in str(cause)
    )
    return "write" if is_write else "runs"


def _is_repeatable(trials: Trials) -> bool:
    expected = trials.baseline()
    with _failing("when called again"):
        return all(trials.numbers(trials.request()) == expected for _ in range(_REPEATS))


def _inputs(request: Request) -> dict[str, Any]:
    """A snapshot of everything in a request that a later plugin would see too."""
    network = request.network
    matrix = network.adjacency
    shared = ("fits", "weights", "motifs", "observed", "previous")
    return {
        "network": (copy.deepcopy(network), matrix.toarray().tolist(), network.degrees.tolist()),
        **{name: _snapshot(getattr(request, name, None)) for name in shared},
    }


def _snapshot(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else copy.deepcopy(value)


def _try_networks(trials: Trials, cases: Iterable[Network], may_refuse: bool) -> None:
    trials.baseline()
    for network in cases:
        with _failing(f"on {network.name}", may_refuse):
            trials.call(trials.request(network))


@contextmanager
def _failing(when: str, may_refuse: bool = False, advice: str = "") -> Iterator[None]:
    try:
        yield
    except WgraphError as error:
        if not (may_refuse and isinstance(error, REFUSALS)):
            raise AssertionError(f"{when}, {str(error).rstrip('.')}.{advice}") from error
