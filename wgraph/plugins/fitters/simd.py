"""Eight numbers at a time, for compiled kernels.

A row of memberships is too short for the compiler to vectorise well by itself. Rows are therefore
padded to a multiple of `LANES`, and the hot loops use these operations, which LLVM turns into
whatever vector instructions the processor has. They do not check bounds.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

LANES = 8
#: With more numbers than this, fetching scattered rows takes longer than adding them.
CACHED = 2**18
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INT = ir.IntType(32)
_INDICES = ir.VectorType(_INT, LANES)
_FUSE = ("contract",)


def padded(size: int) -> int:
    """The least multiple of `LANES` that holds `size` numbers."""
    return -(-size // LANES) * LANES


def zero_rows(rows: int, size: int) -> NDArray[np.float32]:
    """Padded rows. If there are many they start on a cache line, so each takes fewer to fetch."""
    width = padded(size)
    if rows * width <= CACHED:
        return np.zeros((rows, width), np.float32)
    spare = np.zeros(rows * width + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + rows * width].reshape(rows, width)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="wgraph.Lanes")


_lanes = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


def _constant(number: float) -> Any:
    return ir.Constant(_DOUBLES, [number] * LANES)


def _is_matrix(kind: Any) -> bool:
    is_array = isinstance(kind, types.Array)
    return is_array and (kind.ndim, kind.layout) == (2, "C") and kind.dtype in types.real_domain


def _address(context: Any, builder: Any, kind: Any, arguments: Any) -> tuple[Any, Any]:
    """The vector type at `matrix[row, column]`, and a pointer to it."""
    matrix, row, column = arguments[:3]
    array = context.make_array(kind)(context, builder, matrix)
    offset = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    vector = ir.VectorType(context.get_value_type(kind.dtype), LANES)
    return vector, builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer())


@intrinsic
def load(typing: Any, matrix: Any, row: Any, column: Any) -> Any:
    """`matrix[row, column:column + 8]`, in double precision."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, pointer = _address(context, builder, matrix, arguments)
        values = builder.load(pointer, align=matrix.dtype.bitwidth // 8)
        return values if vector == _DOUBLES else builder.fpext(values, _DOUBLES)

    return (_lanes(matrix, types.intp, types.intp), build) if _is_matrix(matrix) else None


@intrinsic
def store(typing: Any, matrix: Any, row: Any, column: Any, values: Any) -> Any:
    """`matrix[row, column:column + 8] = values`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, pointer = _address(context, builder, matrix, arguments)
        stored = arguments[3] if vector == _DOUBLES else builder.fptrunc(arguments[3], vector)
        builder.store(stored, pointer, align=matrix.dtype.bitwidth // 8)
        return context.get_dummy_value()

    signature = types.none(matrix, types.intp, types.intp, _lanes)
    return (signature, build) if _is_matrix(matrix) and matrix.mutable else None


@intrinsic
def prefetch(typing: Any, matrix: Any, row: Any, column: Any) -> Any:
    """Start fetching `matrix[row, column]` from memory."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, pointer = _address(context, builder, matrix, arguments)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, every_cache, is_data = _INT(0), _INT(3), _INT(1)
        address = builder.bitcast(pointer, cgutils.voidptr_t)
        builder.call(function, [address, for_reading, every_cache, is_data])
        return context.get_dummy_value()

    return (types.none(matrix, types.intp, types.intp), build) if _is_matrix(matrix) else None


def _spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_constant(0.0), number, _INT(0))
    return builder.shuffle_vector(first, first, ir.Constant(_INDICES, None))


def _multiply_add(builder: Any, first: Any, second: Any, term: Any) -> Any:
    return builder.fadd(term, builder.fmul(first, second, flags=_FUSE), flags=_FUSE)


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """One number in every lane."""
    return _lanes(types.float64), lambda _, builder, __, arguments: _spread(builder, arguments[0])


@intrinsic
def unit(typing: Any, lane: Any) -> Any:
    """1 in `lane`, if there is such a lane, and 0 in the others."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = ir.Constant(_DOUBLES, [float(k) for k in range(LANES)])
        chosen = builder.fcmp_ordered("==", numbers, _spread(builder, arguments[0]))
        return builder.select(chosen, _constant(1.0), _constant(0.0))

    return _lanes(types.float64), build


@intrinsic
def add(typing: Any, term: Any, factor: Any, values: Any) -> Any:
    """`term + factor * values`, where `factor` is one number or eight."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        factors = arguments[1] if factor == _lanes else _spread(builder, arguments[1])
        return _multiply_add(builder, factors, arguments[2], arguments[0])

    return _lanes(_lanes, _lanes if factor == _lanes else types.float64, _lanes), build


@intrinsic
def total(typing: Any, values: Any) -> Any:
    """The sum of the lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        for step in (4, 2, 1):
            partners = ir.Constant(_INDICES, [k ^ step for k in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, _INT(0))

    return types.float64(_lanes), build


@intrinsic
def exp(typing: Any, values: Any) -> Any:
    """exp(x) for x ≤ 0, within 1e-9. It is exactly 0 below −17.5, where exp(x) < 2⁻²⁵."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kept = builder.fcmp_ordered(">", arguments[0], _constant(-17.5))
        x = builder.select(kept, arguments[0], _constant(0.0))
        # Taylor's series of exp(x / 32), squared five times.
        result = _constant(0.0)
        for power in range(7, -1, -1):
            coefficient = _constant(1 / (math.factorial(power) * 32.0**power))
            result = _multiply_add(builder, result, x, coefficient)
        for _ in range(5):
            result = builder.fmul(result, result)
        return builder.select(kept, result, _constant(0.0))

    return _lanes(_lanes), build
