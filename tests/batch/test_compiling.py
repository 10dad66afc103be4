"""A first run: one announcement, progress, and a helper that compiles the later kernels."""

import gc
import logging

import numpy as np
import pytest

from wgraph.core.compiled import jit, watching
from wgraph.pipeline import compiling
from wgraph.pipeline.plan import make_plan
from wgraph.pipeline.rehearsal import rehearse
from wgraph.report.output import terminal
from wgraph.testing.networks import of_other_kinds, ordinary


def new_kernel(monkeypatch):
    """Of wgraph's, as far as anything can tell, and with two steps."""
    monkeypatch.setattr(jit, "_cache", lambda dispatcher: None)
    source = """
double = step(lambda x: 2 * x)
doubles = step(lambda values: double(values[0]) + double(values[1]))
total = kernel(lambda values: doubles(values) + 1)
"""
    names = {"__name__": "wgraph.toy", "step": jit.step, "kernel": jit.kernel}
    exec(source, names)
    return names["total"]


@pytest.mark.parametrize("quiet", [0, 1e9])
def test_a_long_wait_is_announced_once_with_progress(monkeypatch, caplog, quiet):
    monkeypatch.setattr(jit, "_QUIET_SECONDS", quiet)
    monkeypatch.setattr(jit._announcer, "_announced", False)
    shares, network = [], ordinary()
    with (
        caplog.at_level(logging.INFO, "wgraph"),
        compiling.compiling_ahead(network, make_plan(), 1, lambda _, x: shares.append(x)),
    ):
        assert [new_kernel(monkeypatch)(np.arange(1.0, 3.0)) for _ in range(2)] == [7, 7]
    assert caplog.text.count("Compiling") == (not quiet)
    assert gc.isenabled() and not watching.watchers
    if quiet:
        assert not shares
    else:
        own = shares[: shares.index(1) + 1]
        assert own == sorted(own) and any(0 < share < 1 for share in own)


@pytest.mark.parametrize(("threads", "compiles"), [(2, True), (2, False), (1, True)])
def test_a_helper_starts_only_when_it_can_help_and_ends_with_the_run(
    monkeypatch, threads, compiles
):
    helpers, start = [], compiling._start_helper

    def noted(*given):
        helpers.append(start(*given))
        return helpers[-1]

    monkeypatch.setattr(compiling, "_start_helper", noted)
    with compiling.compiling_ahead(ordinary(), make_plan(), threads, None):
        for _ in range(2 * compiles):
            new_kernel(monkeypatch)(np.ones(2))
    assert len(helpers) == (threads > 1 and compiles)
    assert all(helper.returncode is not None for helper in helpers)


@pytest.mark.parametrize(
    "kind", [("undirected", "binary"), ("directed", "counts"), ("bipartite", "binary")]
)
def test_the_rehearsal_works_for_each_kind(kind, monkeypatch):
    """The helper's errors are shown to no one, so only this would notice them."""
    from wgraph.pipeline.steps import Steps

    network = next(iter(of_other_kinds(kind)), ordinary())
    plan, found = make_plan(weightings="ensemble").suited_to(network), []
    estimate = Steps.estimate
    monkeypatch.setattr(Steps, "estimate", lambda *given: found.extend(estimate(*given)[0]))
    rehearse(**compiling._work(network, plan))
    assert {row.estimator for row in found} == set(plan.settings.estimators)


def test_the_terminal_names_steps_without_their_options(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(terminal, "_LOG_SECONDS", 0)
    steps = {
        "Fitter vbem, Q = 1 to 20": "Fitting with vbem, Q = 1 to 20",
        "Fitter gibbs:a=1,b=2, Q = 1 to 9": "Fitting with gibbs, Q = 1 to 9",
        "Fitter sampler:closure=true,sweeps=9": "Fitting with sampler",
        "Estimator calibrated:degrees=true": "Motif test 1",
        "Estimator calibrated": "Motif test 2",
        "Cross-validating": "Cross-validating",
    }
    with terminal.showing_progress() as show:
        for step in [*steps, *steps]:
            show(step, 0.5)
    assert capsys.readouterr().err.splitlines() == [f"{x}: 50%" for x in steps.values()] * 2
