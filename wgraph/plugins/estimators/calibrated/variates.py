"""Random numbers inside kernels. A stream is an array of one word: the state of SplitMix64."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from wgraph.core.compiled.jit import kernel, subroutine

Stream = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def new_stream(seed: int) -> Stream:
    return np.array([seed], np.uint64)


@subroutine
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    stream[0] += _STEP
    word = stream[0]
    word = (word ^ (word >> np.uint64(30))) * _FIRST
    word = (word ^ (word >> np.uint64(27))) * _SECOND
    return (np.int64((word ^ (word >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


@subroutine
def between(stream: Stream, start: int, stop: int) -> int:
    """One of start, …, stop − 1."""
    return start + int(uniform(stream) * (stop - start))


@subroutine
def normal(stream: Stream) -> float:
    return math.sqrt(-2 * math.log(uniform(stream))) * math.cos(2 * math.pi * uniform(stream))


@kernel
def gamma(stream: Stream, shape: float) -> float:
    """With rate 1, by the method of Marsaglia and Tsang (2000)."""
    scale = uniform(stream) ** (1 / shape) if shape < 1 else 1.0
    centre = shape + 2 / 3 if shape < 1 else shape - 1 / 3
    while True:
        x = normal(stream)
        cube = (1 + x / math.sqrt(9 * centre)) ** 3
        if cube > 0 and math.log(uniform(stream)) < x * x / 2 + centre * (
            1 - cube + math.log(cube)
        ):
            return scale * centre * cube
