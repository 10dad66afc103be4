"""Array types, and the base of the immutable values that hold arrays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.integer[Any]]


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A read-only, C-contiguous view of `values`, copied only if the type or layout differs."""
    view = np.asarray(values, dtype=dtype, order="C").view()
    view.flags.writeable = False
    return view


def magnitude(values: Floats) -> float:
    """A power of two near the largest of these. Dividing by it loses nothing."""
    return float(np.ldexp(1.0, np.frexp(np.abs(values).max(initial=0.0))[1] - 1))


def _same(left: Any, right: Any) -> bool:
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return bool(np.array_equal(left, right, equal_nan=np.asarray(left).dtype.kind == "f"))
    if isinstance(left, Mapping) and isinstance(right, Mapping):
        return left.keys() == right.keys() and all(_same(left[k], right[k]) for k in left)
    return bool(left == right)


class ArrayValue:
    """Base for frozen dataclasses with array fields; declare them with `eq=False`.

    Equality compares arrays by content. Unpickling goes through the constructor, so arrays come
    back read-only (compiled kernels are specialised on that) and cached properties stay behind.
    """

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ArrayValue) or type(other) is not type(self):
            return NotImplemented
        names = (field.name for field in fields(self) if field.compare)  # type: ignore[arg-type]
        return all(_same(getattr(self, name), getattr(other, name)) for name in names)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))  # type: ignore[arg-type]

    def _freeze(self, name: str, dtype: DTypeLike = np.float64) -> None:
        object.__setattr__(self, name, frozen(getattr(self, name), dtype))
