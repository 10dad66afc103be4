"""Arithmetic and logarithms on the vectors of `simd`. A plain number stands for eight of itself."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, type_callable

from wgraph.core.compiled.jit import step
from wgraph.plugins.fitters.simd import (
    DOUBLES,
    SINGLE_VECTOR,
    VECTOR,
    VECTOR_SIZE,
    Definition,
    Values,
    constant,
    multiply_add,
    spread_out,
)

_BITS = ir.VectorType(ir.IntType(64), VECTOR_SIZE)
_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))
_LONGEST_PRODUCT = 12  # of factors below 1e25, which cannot overflow


def _define(operation: Callable[..., object], instruction: str) -> None:
    def result(first: types.Type, second: types.Type) -> types.Type | None:
        return next((kind for kind in (VECTOR, SINGLE_VECTOR) if kind in (first, second)), None)

    def build(context: Any, builder: ir.IRBuilder, of: Any, args: Values) -> ir.Value:
        own = of.return_type
        first, second = (
            x if kind == own else spread_out(builder, context.cast(builder, x, kind, own.element))
            for x, kind in zip(args, of.args, strict=True)
        )
        return getattr(builder, instruction)(first, second, flags=("contract",))

    type_callable(operation)(lambda _: result)
    vector = type(VECTOR)
    for kinds in ((vector, vector), (vector, types.Number), (types.Number, vector)):
        lower_builtin(operation, *kinds)(build)


for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _code)
    _define(getattr(operator, f"i{_name}"), _code)


@intrinsic
def log(typing: object, values: types.Type) -> Definition:
    """log(x) for positive, normal x, within 1e-12."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        # x = 2^power m, with m within a factor √2 of 1, and log m = 2 artanh((m − 1) / (m + 1)).
        bits, mantissa = builder.bitcast(args[0], _BITS), _BITS([52] * VECTOR_SIZE)
        power = builder.ashr(builder.sub(bits, _BITS([_ROOT_HALF] * VECTOR_SIZE)), mantissa)
        m = builder.bitcast(builder.sub(bits, builder.shl(power, mantissa)), DOUBLES)
        s = builder.fdiv(builder.fsub(m, constant(1.0)), builder.fadd(m, constant(1.0)))
        square, series = builder.fmul(s, s), constant(2 / 13)
        for odd in range(11, 0, -2):
            series = multiply_add(builder, series, square, constant(2 / odd))
        short = builder.trunc(power, ir.VectorType(ir.IntType(32), VECTOR_SIZE))
        whole = builder.fmul(builder.sitofp(short, DOUBLES), constant(math.log(2)))
        return multiply_add(builder, series, s, whole)

    return VECTOR(VECTOR), build


@step
def log_gamma(x: ir.Value) -> ir.Value:
    """For positive x, within 1e-10: Stirling's series at x + 6."""
    y = x + 6.0
    inverse = 1.0 / y
    square = inverse * inverse
    series = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square * (1 / 1680))))
    skipped = x * (x + 1.0) * (x + 2.0) * (x + 3.0) * (x + 4.0) * (x + 5.0)
    return (y - 0.5) * log(y) - y + 0.5 * math.log(2 * math.pi) + series - log(skipped)


@step
def log_moment(shape: ir.Value, scale: ir.Value, power: float) -> ir.Value:
    """log E[x^power] for x Gamma with this shape and scale. The power is a whole number from 1."""
    if power > _LONGEST_PRODUCT:
        return log_gamma(shape + power) - log_gamma(shape) + power * log(scale)
    product = shape * scale
    for k in range(1, int(power)):
        product *= (shape + k) * scale
    return log(product)
