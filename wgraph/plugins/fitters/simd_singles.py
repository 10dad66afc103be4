"""The vectors of `simd` in single precision, which go twice as fast."""

from __future__ import annotations

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from wgraph.plugins.fitters import simd_math as simd_math  # defines their arithmetic
from wgraph.plugins.fitters.simd import (
    DOUBLES,
    SINGLE_VECTOR,
    SINGLES,
    VECTOR,
    VECTOR_SIZE,
    Definition,
    Values,
    address_of,
    constant,
    multiply_add,
    spread_out,
)

_BITS = ir.VectorType(ir.IntType(32), VECTOR_SIZE)
_ROUNDER = 1.5 * 2**23 + 127  # adding it leaves a whole number's biased exponent in the low bits
LOWEST_POWER, HIGHEST_POWER = -40.0, 30.0


def _number(value: float) -> ir.Constant:
    return constant(value, SINGLES)


@intrinsic
def load(typing: object, matrix: types.Type, row: types.Type, column: types.Type) -> Definition:
    """`matrix[row, column:column + 8]`."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        return builder.load(address_of(context, builder, matrix, args)[1], align=4)

    is_singles = matrix.dtype == types.float32
    return (SINGLE_VECTOR(matrix, types.intp, types.intp), build) if is_singles else None


@intrinsic
def broadcast(typing: object, number: types.Type) -> Definition:
    return SINGLE_VECTOR(types.float32), lambda _, builder, __, args: spread_out(builder, args[0])


@intrinsic
def widened(typing: object, values: types.Type) -> Definition:
    return VECTOR(SINGLE_VECTOR), lambda _, builder, __, args: builder.fpext(args[0], DOUBLES)


@intrinsic
def by_sign(typing: object, test: types.Type, plus: types.Type, minus: types.Type) -> Definition:
    """`plus` where `test` is at least 0, and `minus` elsewhere."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        return builder.select(builder.fcmp_ordered(">=", args[0], _number(0.0)), *args[1:])

    return SINGLE_VECTOR(SINGLE_VECTOR, SINGLE_VECTOR, SINGLE_VECTOR), build


@intrinsic
def sqrt(typing: object, values: types.Type) -> Definition:
    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        kind, name = ir.FunctionType(SINGLES, [SINGLES]), f"llvm.sqrt.v{VECTOR_SIZE}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return SINGLE_VECTOR(SINGLE_VECTOR), build


@intrinsic
def exp(typing: object, values: types.Type) -> Definition:
    """exp(x) within 3 parts in a million, where x is cut off at the lowest and highest power."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        x = args[0]
        for inside, bound in ((">", _number(LOWEST_POWER)), ("<", _number(HIGHEST_POWER))):
            x = builder.select(builder.fcmp_ordered(inside, x, bound), x, bound)
        # x = whole log 2 + rest, and the rest is small enough for Taylor's series.
        shifted = multiply_add(builder, x, _number(1 / math.log(2)), _number(_ROUNDER))
        whole = builder.fsub(shifted, _number(_ROUNDER))
        rest, series = multiply_add(builder, whole, _number(-math.log(2)), x), _number(1 / 720)
        for power in range(5, -1, -1):
            series = multiply_add(builder, series, rest, _number(1 / math.factorial(power)))
        bits = builder.shl(builder.bitcast(shifted, _BITS), _BITS([23] * VECTOR_SIZE))
        return builder.fmul(series, builder.bitcast(bits, SINGLES))

    return SINGLE_VECTOR(SINGLE_VECTOR), build
