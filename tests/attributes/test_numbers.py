"""Numeric covariates on any scale, and on the grid that large networks use."""

from dataclasses import replace

import numpy as np
import pytest
from kind_samples import KINDS, from_means
from scipy.optimize import minimize_scalar

import wgraph
from wgraph.core.networks import design
from wgraph.core.networks.covariates import Covariate
from wgraph.plugins.fitters.sampler.effects import Effects
from wgraph.plugins.fitters.sampler.rounding import exposures_of
from wgraph.plugins.fitters.sampler.state import make_graph
from wgraph.report.words.findings import findings


def spaced(x, effect, degree, kind=KINDS[1]):
    rates = np.exp(effect * np.abs(x[:, None] - x))
    network = from_means(kind, rates * degree / len(x) / rates.mean(), np.arange(len(x)) % 2)
    return replace(network, covariates=(Covariate("x", "difference", x),))


@pytest.mark.parametrize(
    ("law", "effect", "is_rounded"),
    [
        ("normal", -0.5, True),
        ("lognormal", -0.7, True),
        ("random", -12, True),
        ("random", -99, False),
    ],
)
def test_the_grid_moves_an_effect_by_little_of_its_error(law, effect, is_rounded):
    network = spaced(getattr(np.random.default_rng(1), law)(size=700), effect, 10)
    gaps, at_edges = (network.covariates[0].at(*x.T) for x in (network.dyads(), network.edges))
    total, seen = network.values.sum(), at_edges @ network.values
    exact = minimize_scalar(lambda b: total * np.log(np.exp(b * gaps).sum()) - b * seen, (-2, -1)).x
    error = np.cov(gaps, aweights=np.exp(exact * gaps)) ** -0.5 / total**0.5
    exposures = exposures_of(network, make_graph(network, 0.1))
    assert (len(exposures.design.pairs) == 0) == is_rounded
    if is_rounded:
        assert Effects(exposures, exposures.graph).summaries["effect:x"] == pytest.approx(
            exact, abs=0.25 * error
        )


@pytest.mark.parametrize(
    ("scale", "step"), [(1e160, "1e+160"), (1e12, "1e+12"), (1e-160, "1e-160")]
)
def test_an_effect_does_not_depend_on_its_units(scale, step):
    network = spaced(np.random.default_rng(2).normal(size=50), -0.6, 12)
    (plain,) = network.covariates
    scaled = replace(network, covariates=(replace(plain, values=plain.values * scale),))
    design.check_covariates(scaled)
    usual, found = (wgraph.analyze(x, effort="quick", estimators=()) for x in (network, scaled))
    columns = ["mean", "sd", "low", "high"]
    assert (found.effects[columns] * scale).values == pytest.approx(
        usual.effects[columns], abs=0.05
    )
    assert 0.001 < found.sampling.summaries["effect:x"]["mc_error"] * scale < 0.1
    assert f"A difference of {step} in x multiplies a pair's rate by 0.4" in " ".join(
        findings(found)
    )


def test_running_out_of_memory_names_the_covariate(monkeypatch):
    def exhausted(self):
        raise MemoryError

    network = spaced(np.linspace(0, 1, 30), -1, 5)
    named = {"x": dict(zip(network.node_names, network.covariates[0].values, strict=True))}
    monkeypatch.setattr(wgraph.Network, "dyads", exhausted)
    with pytest.raises(wgraph.LimitError, match="memory ran out with the covariate 'x'"):
        wgraph.analyze(network)
    with pytest.raises(wgraph.LimitError, match="memory ran out with the covariate 'x'"):
        wgraph.read_network(network, attributes=named, covariates="x")


def test_the_conditional_test_allows_for_covariates():
    network = spaced(np.random.default_rng(3).random(80), -15, 8, KINDS[0])
    options = {"estimators": ["conditional", "posterior"], "motifs": "triangle", "effort": "quick"}
    conditional, posterior = wgraph.analyze(network, **options).motif_results
    assert abs(conditional.z) < 1.5 and "replicates" in conditional.note
    assert posterior.ratio > 1.4 and "does not allow for the covariates" in posterior.note
