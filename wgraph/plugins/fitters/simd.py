"""SIMD operations on vectors of eight numbers, for compiled kernels.

A row of memberships is too short for the compiler to vectorise well by itself. Rows are therefore
padded to a multiple of `VECTOR_SIZE`, and the hot loops use these operations, which LLVM turns into
whatever vector instructions the processor has. They do not check bounds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from wgraph.core.compiled.jit import subroutine
from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.fitters.kernel_inputs import Singles

#: An intrinsic is given Numba's types. It returns its signature and the function that emits its
#: code, or None if it does not take those types.
Definition = tuple[Any, Callable[..., ir.Value]] | None
Values = Sequence[ir.Value]

VECTOR_SIZE = 8
#: With more numbers than this, fetching scattered rows takes longer than adding them.
FITS_IN_CACHE = 2**18
DOUBLES = ir.VectorType(ir.DoubleType(), VECTOR_SIZE)
SINGLES = ir.VectorType(ir.FloatType(), VECTOR_SIZE)
_INT = ir.IntType(32)
_INDICES = ir.VectorType(_INT, VECTOR_SIZE)
_FUSE = ("contract",)


def padded(size: int) -> int:
    """The least multiple of `VECTOR_SIZE` that holds `size` numbers."""
    return -(-size // VECTOR_SIZE) * VECTOR_SIZE


def zero_rows(rows: int, size: int) -> Singles:
    """Padded rows. If there are many they start on a cache line, so each takes fewer to fetch."""
    width = padded(size)
    if rows * width <= FITS_IN_CACHE:
        return np.zeros((rows, width), np.float32)
    return aligned_rows(rows, width)


def aligned_rows(rows: int, width: int) -> Singles:
    spare = np.zeros(rows * width + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + rows * width].reshape(rows, width)


class _VectorType(types.Type):
    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(name=f"wgraph.Vector({element})")


VECTOR, SINGLE_VECTOR = _VectorType(types.float64), _VectorType(types.float32)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, DOUBLES if kind == VECTOR else SINGLES)


def constant(number: float, kind: ir.VectorType = DOUBLES) -> ir.Constant:
    return ir.Constant(kind, [number] * VECTOR_SIZE)


def _is_matrix(kind: types.Type) -> bool:
    is_array = isinstance(kind, types.Array)
    return is_array and (kind.ndim, kind.layout) == (2, "C") and kind.dtype in types.real_domain


def address_of(
    context: Any, builder: ir.IRBuilder, kind: types.Array, args: Values
) -> tuple[ir.VectorType, ir.Value]:
    """The vector type at `matrix[row, column]`, and a pointer to it."""
    matrix, row, column = args[:3]
    array = context.make_array(kind)(context, builder, matrix)
    offset = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    vector = ir.VectorType(context.get_value_type(kind.dtype), VECTOR_SIZE)
    return vector, builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer())


@intrinsic
def load(typing: object, matrix: types.Type, row: types.Type, column: types.Type) -> Definition:
    """`matrix[row, column:column + 8]`, in double precision."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        vector, pointer = address_of(context, builder, matrix, args)
        values = builder.load(pointer, align=matrix.dtype.bitwidth // 8)
        return values if vector == DOUBLES else builder.fpext(values, DOUBLES)

    return (VECTOR(matrix, types.intp, types.intp), build) if _is_matrix(matrix) else None


@intrinsic
def store(
    typing: object, matrix: types.Type, row: types.Type, column: types.Type, values: types.Type
) -> Definition:
    """`matrix[row, column:column + 8] = values`."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        vector, pointer = address_of(context, builder, matrix, args)
        stored = args[3] if vector == args[3].type else builder.fptrunc(args[3], vector)
        builder.store(stored, pointer, align=matrix.dtype.bitwidth // 8)
        return context.get_dummy_value()

    signature = types.none(matrix, types.intp, types.intp, values)
    return (signature, build) if _is_matrix(matrix) and matrix.mutable else None


@intrinsic
def prefetch(typing: object, matrix: types.Type, row: types.Type, column: types.Type) -> Definition:
    """Start fetching `matrix[row, column]` from memory."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        pointer = address_of(context, builder, matrix, args)[1]
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, every_cache, is_data = _INT(0), _INT(3), _INT(1)
        address = builder.bitcast(pointer, cgutils.voidptr_t)
        builder.call(function, [address, for_reading, every_cache, is_data])
        return context.get_dummy_value()

    return (types.none(matrix, types.intp, types.intp), build) if _is_matrix(matrix) else None


def spread_out(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    zeros = constant(0.0, ir.VectorType(number.type, VECTOR_SIZE))
    first = builder.insert_element(zeros, number, _INT(0))
    return builder.shuffle_vector(first, first, ir.Constant(_INDICES, None))


def multiply_add(
    builder: ir.IRBuilder, first: ir.Value, second: ir.Value, term: ir.Value
) -> ir.Value:
    return builder.fadd(term, builder.fmul(first, second, flags=_FUSE), flags=_FUSE)


@intrinsic
def broadcast(typing: object, number: types.Type) -> Definition:
    """One number in every element."""
    return VECTOR(types.float64), lambda _, builder, __, args: spread_out(builder, args[0])


@intrinsic
def one_hot(typing: object, index: types.Type) -> Definition:
    """1 at `index`, if that is from 0 to 7, and 0 elsewhere."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        numbers = ir.Constant(DOUBLES, [float(k) for k in range(VECTOR_SIZE)])
        chosen = builder.fcmp_ordered("==", numbers, spread_out(builder, args[0]))
        return builder.select(chosen, constant(1.0), constant(0.0))

    return VECTOR(types.float64), build


@intrinsic
def add(typing: object, term: types.Type, factor: types.Type, values: types.Type) -> Definition:
    """`term + factor * values`, where `factor` is one number or eight."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        factors = args[1] if factor == VECTOR else spread_out(builder, args[1])
        return multiply_add(builder, factors, args[2], args[0])

    return VECTOR(VECTOR, VECTOR if factor == VECTOR else types.float64, VECTOR), build


@intrinsic
def total(typing: object, values: types.Type) -> Definition:
    """The sum of the elements."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        sums = args[0]
        for step in (4, 2, 1):
            partners = ir.Constant(_INDICES, [k ^ step for k in range(VECTOR_SIZE)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, _INT(0))

    return values.element(values), build


@intrinsic
def exp(typing: object, values: types.Type) -> Definition:
    """exp(x) for x ≤ 0, within 1e-9. It is exactly 0 below −17.5, where exp(x) < 2⁻²⁵."""

    def build(context: Any, builder: ir.IRBuilder, _: Any, args: Values) -> ir.Value:
        kept = builder.fcmp_ordered(">", args[0], constant(-17.5))
        x = builder.select(kept, args[0], constant(0.0))
        # Taylor's series of exp(x / 32), squared five times.
        result = constant(0.0)
        for power in range(7, -1, -1):
            coefficient = constant(1 / (math.factorial(power) * 32.0**power))
            result = multiply_add(builder, result, x, coefficient)
        for _squaring in range(5):
            result = builder.fmul(result, result)
        return builder.select(kept, result, constant(0.0))

    return VECTOR(VECTOR), build


@subroutine
def prefetch_rows(matrix: Singles, indices: Ints, first: int, last: int) -> None:
    """Start fetching both ends of the rows `indices[first:last]`."""
    for e in range(first, last):
        prefetch(matrix, indices[np.uint64(e)], 0)
        prefetch(matrix, indices[np.uint64(e)], matrix.shape[1] - 1)


@subroutine
def value_at(values: Ints, e: int) -> int:
    """The count on edge e, or 1 in a binary network, whose `values` are empty."""
    return values[np.uint64(e)] if len(values) else 1


@subroutine
def sum_rows(
    matrix: Singles, column: int, indices: Ints, values: Ints, first: int, last: int
) -> ir.Value:
    """A vector of the sum of the rows `indices[first:last]`, each times its value if it has one."""
    sums = broadcast(0.0)
    if len(values):
        for e in range(first, last):
            sums = add(sums, values[np.uint64(e)], load(matrix, indices[np.uint64(e)], column))
    else:
        for e in range(first, last):
            sums = add(sums, 1.0, load(matrix, indices[np.uint64(e)], column))
    return sums
