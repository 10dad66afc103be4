import numba
import numpy as np
import pytest
from scipy import special

from wgraph.plugins.fitters.simd import VECTOR_SIZE, load, store
from wgraph.plugins.fitters.simd_math import log, log_moment


@numba.njit
def apply(given, power, found):
    for column in range(0, given.shape[1], VECTOR_SIZE):
        shape, scale = load(given, 0, column), load(given, 1, column)
        store(found, 0, column, log(scale))
        store(found, 1, column, log_moment(shape, scale, power))
        store(found, 2, column, (2 - shape) * scale / (shape + 1.5))


@pytest.mark.parametrize("power", [1.0, 5.0, 12.0, 13.0, 4000.0])
def test_vector_functions_equal_those_of_numpy_and_scipy(power):
    given = np.exp(np.random.default_rng(0).uniform([[-6], [-30]], [[10], [15]], (2, 800)))
    (shape, scale), found = given, np.empty((3, 800))
    apply(given, power, found)
    moment = special.gammaln(shape + power) - special.gammaln(shape) + power * np.log(scale)
    expected = [np.log(scale), moment, (2 - shape) * scale / (shape + 1.5)]
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-7)
