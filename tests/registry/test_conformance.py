import itertools
import random
import threading
import unittest
from pathlib import Path

import numpy as np
import pytest

import wgraph
from wgraph import MotifEstimate, Partition
from wgraph.registry.loading import built_in_offers
from wgraph.testing import check_plugin, plugin_checks

KINDS = ("fitter", "weighting", "estimator")


@pytest.mark.parametrize("offer", built_in_offers(), ids=lambda offer: offer.name)
@pytest.mark.slow
def test_built_in_plugins_pass(offer):
    assert set(statuses(offer.source).values()) == {"passed"}


def statuses(plugin):
    found = {}
    for check in plugin_checks(plugin):
        try:
            check()
            found[check.name] = "passed"
        except unittest.SkipTest:
            found[check.name] = "skipped"
        except AssertionError as error:
            found[check.name] = f"failed: {error}"
    return found


def failures(plugin):
    return [name for name, status in statuses(plugin).items() if status.startswith("failed")]


def plugin_of(kind, share=lambda request: 0.5, total=1.0, extra=0):
    """A plugin whose result rests on one number. It is sound unless the arguments break it."""

    def shares(request, size):
        values = np.ones(size + extra)
        values[0] = share(request)
        return total * values / values.sum()

    class Fitter:
        name = "toy"

        def fit(self, request):
            for q in request.q_values:
                yield Partition(np.tile(shares(request, q), (request.network.n_nodes, 1)))

    class Weighting:
        name = "toy"

        def weigh(self, request):
            return shares(request, len(request.fits))

    class Estimator:
        name = "toy"

        def estimate(self, request):
            estimate = MotifEstimate(share(request), 1.0, probability=total)
            return [estimate] * (len(request.motifs) + extra)

    return {"fitter": Fitter, "weighting": Weighting, "estimator": Estimator}[kind]()


def zero_the_degrees(request):
    request.network.degrees[:] = 0


def annotate_the_network(request):
    request.network.provenance.detected["seen"] = True
    return 0.5


def need_every_dyad(request):
    return np.nan if request.network.n_unobserved else 0.5


calls = itertools.count(1)
BREAKAGES = [
    ("runs", {"share": lambda request: {}["oops"]}),
    ("shapes", {"extra": 1}),
    ("finite", {"share": lambda request: np.nan}),
    ("ranges", {"total": 1.5}),
    ("ranges", {"share": lambda request: -0.5}),
    ("inputs_unchanged", {"share": zero_the_degrees}),
    ("inputs_unchanged", {"share": annotate_the_network}),
    ("seeding", {"share": lambda request: random.random()}),
    ("seeding", {"share": lambda request: next(calls)}),
    ("threads", {"share": lambda request: request.threads}),
    ("workers", {"share": lambda request, lock=threading.Lock(): 0.5}),  # noqa: B008
    ("degenerate_graphs", {"share": lambda request: 1 / request.network.n_edges}),
    ("unobserved_dyads", {"share": need_every_dyad}),
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("check", "breakage"), BREAKAGES)
def test_each_fault_fails_its_own_check_and_no_other(kind, check, breakage):
    assert failures(plugin_of(kind, **breakage)) == [check]


def forget_an_observed_count(request):
    request.observed.pop(request.motifs[0].name)
    return 0.5


def weights_cached(request):
    return request.cache.setdefault("answer", float(request.weights[0]))


@pytest.mark.parametrize(
    ("kind", "check", "share"),
    [
        ("fitter", "any_range_of_q", lambda r: np.nan if r.previous else 0.5),
        ("weighting", "any_fits", lambda r: [0.5][len(r.fits) - len({f.q for f in r.fits})]),
        ("estimator", "any_fits", lambda r: abs(r.fits[1].elbo)),
        ("estimator", "any_motif", lambda r: 1 + r.observed[r.motifs[0].name]),
        ("estimator", "cache", weights_cached),
        ("estimator", "inputs_unchanged", forget_an_observed_count),
    ],
)
def test_faults_of_one_kind(kind, check, share):
    assert failures(plugin_of(kind, share)) == [check]


@pytest.mark.parametrize("kind", KINDS)
def test_seeded_randomness_and_a_clear_refusal_are_allowed(kind):
    def share(request):
        if request.network.n_edges == 0:
            raise wgraph.InputError("it needs an edge")
        return request.rng.random()

    assert set(statuses(plugin_of(kind, share)).values()) == {"passed"}


def test_check_plugin_lists_the_failures():
    check_plugin("bma")
    broken = plugin_of("weighting", lambda request: request.threads / request.network.n_edges)
    with pytest.raises(AssertionError, match=r"threads: .*\ndegenerate_graphs: on a network"):
        check_plugin(broken)


def test_something_that_is_no_plugin_is_refused():
    with pytest.raises(wgraph.UsageError, match="what kind of plugin"):
        check_plugin(object())
    with pytest.raises(wgraph.UsageError, match="kind must be"):
        check_plugin("bma", kind="weights")


def test_the_manual_lists_every_check():
    manual = (Path(__file__).parents[2] / "docs" / "plugins.md").read_text()
    manual = manual.partition("## Conformance checks")[2]
    for kind in KINDS:
        assert all(f"`{check}`" in manual for check in plugin_checks(plugin_of(kind)))
