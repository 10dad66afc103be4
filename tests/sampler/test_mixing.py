"""R-hat, the effective sample size and Monte Carlo errors, against ArviZ and closed forms."""

import arviz
import numpy as np
import pytest
from scipy import signal

from wgraph.core.fits.mixing import effective_samples, error_of_mean, has_mixed, split_r_hat


def autoregressive(rng, shape, correlation):
    noise = rng.normal(size=(*shape[:-1], shape[-1] + 200))
    return signal.lfilter([1], [1, -correlation], noise)[..., 200:]


TRACES = {
    "independent": lambda rng, shape: rng.normal(size=shape),
    "slow": lambda rng, shape: autoregressive(rng, shape, 0.95),
    "alternating": lambda rng, shape: autoregressive(rng, shape, -0.7),
    "heavy tails": lambda rng, shape: rng.standard_cauchy(shape),
    "ties": lambda rng, shape: np.rint(autoregressive(rng, shape, 0.6)),
    "apart": lambda rng, shape: rng.normal(np.arange(shape[0])[:, None], 1, shape),
    "unequal spreads": lambda rng, shape: rng.normal(0, 4.0 ** np.arange(shape[0])[:, None], shape),
    "drifting": lambda rng, shape: rng.normal(size=shape).cumsum(axis=1),
}


@pytest.mark.parametrize("shape", [(4, 96), (4, 9), (2, 301), (3, 5), (8, 20)])
@pytest.mark.parametrize("kind", TRACES)
def test_the_diagnostics_are_those_of_arviz(kind, shape):
    for seed in range(5):
        traces = TRACES[kind](np.random.default_rng(seed), shape)
        assert split_r_hat(traces) == pytest.approx(float(arviz.rhat(traces)), rel=1e-9)
        assert effective_samples(traces) == pytest.approx(float(arviz.ess(traces)), rel=1e-9)


def is_mixed(traces):
    return has_mixed(split_r_hat(traces), effective_samples(traces))


def test_frozen_chains_have_not_mixed():
    traces = np.random.default_rng(0).normal(size=(4, 60))
    assert is_mixed(traces)
    traces[1:] = 0
    assert not is_mixed(traces)
    frozen_apart = np.arange(4.0)[:, None] * np.ones(60)
    assert not is_mixed(frozen_apart) and np.isfinite(split_r_hat(frozen_apart))


def test_the_scale_of_a_trace_does_not_matter():
    traces = TRACES["apart"](np.random.default_rng(0), (4, 60))
    assert not is_mixed(traces) and not is_mixed(traces * 1e-5) and not is_mixed(traces * 1e-200)


def test_a_number_that_never_varies_is_settled():
    assert is_mixed(np.ones((4, 60))) and error_of_mean(np.ones((4, 60))) == 0


def test_the_effective_size_of_autoregressive_chains():
    traces = autoregressive(np.random.default_rng(0), (4, 50_000), 0.8)
    assert effective_samples(traces) == pytest.approx(200_000 * 0.2 / 1.8, rel=0.06)


@pytest.mark.parametrize("apart", [0.0, 3.0])
def test_the_error_of_a_mean_is_its_spread_over_runs(apart):
    rng = np.random.default_rng(0)
    runs = autoregressive(rng, (400, 4, 100), 0.7) + rng.normal(0, apart, (400, 4, 1))
    claimed = np.sqrt(np.mean([error_of_mean(traces) ** 2 for traces in runs]))
    assert 0.9 < claimed / runs.mean(axis=(1, 2)).std() < 1.3
