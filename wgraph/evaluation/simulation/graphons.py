"""True graphons to simulate from: the named shapes, and any Python function."""

from __future__ import annotations

import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import UsageError, WgraphError
from wgraph.registry.options import suggestion

_ROUNDING = 1e-12  # how far arithmetic may carry a value that is exactly 1 on paper
_ASYMMETRY = 1e-6  # relative; wide enough for single precision
_CHECKED_POINTS = 257


class NotAGraphon(UsageError):
    """A shape's parameters are each valid, but together they take it above 1."""


class Kind(NamedTuple):
    """What a graphon is for, which decides what it must be like."""

    pairs: str = "undirected"
    counts: bool = False

    @property
    def largest(self) -> float:
        return 1e8 if self.counts else 1.0


_PLAIN = Kind()


class TrueGraphon(Protocol):
    """A function on the unit square: a probability, or for counts a rate."""

    rho: float  #: its mean

    def __call__(self, u: Floats, v: Floats) -> Floats:
        """Its values, with broadcasting."""

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        """A value that it does not exceed on each rectangle."""


class Product:
    """The graphon of Latouche and Robin's simulations: ρ λ² (uv)^(λ−1)."""

    def __init__(self, rho: float, lam: float = 2.0) -> None:
        self.rho = _number("rho", rho, 0, 1)
        self.lam = _number("lam", lam, 1, math.inf)
        self._peak = self.rho * self.lam * self.lam
        _check_peak(self._peak, f"rho = {self.rho:g} and lam = {self.lam:g}", "rho or lam")

    def __call__(self, u: Floats, v: Floats) -> Floats:
        return self._peak * (u * v) ** (self.lam - 1)

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        return self(u_high, v_high)

    def motif_probability(self, degrees: ArrayLike) -> float:
        """The exact chance that a placement of a motif with these node degrees is present."""
        h = np.asarray(degrees)
        return float(np.prod(self._peak ** (h / 2) / (h * (self.lam - 1) + 1)))


class ScaleFree:
    """g(u) g(v) with g(u) = (1 + (1 − u)/ε)^(−1/(exponent − 1)), and ε set by the density.

    Expected degrees follow a power law, up to the point where two hubs are sure to be linked.
    """

    def __init__(self, rho: float, exponent: float = 2.5) -> None:
        from scipy.optimize import brentq
        from scipy.special import exprel

        self.rho = _number("rho", rho, 1e-15, 0.99)
        self._power = power = 1 / (_number("exponent", exponent, 1.1, 10) - 1)

        def excess(span: float) -> float:  # span = log(1 + 1/ε)
            return float(exprel((1 - power) * span) / exprel(span)) - math.sqrt(self.rho)

        self._steepness = math.expm1(brentq(excess, 0, 500))

    def __call__(self, u: Floats, v: Floats) -> Floats:
        return ((1 + (1 - u) * self._steepness) * (1 + (1 - v) * self._steepness)) ** -self._power

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        return self(u_high, v_high)


class Community:
    """Equal communities, with the share `mixing` of all edges running between them."""

    def __init__(self, rho: float, communities: int = 3, mixing: float = 0.2) -> None:
        self.rho = _number("rho", rho, 0, 1)
        self._count = count = whole_number("communities", communities, 2)
        mixing = _number("mixing", mixing, 0, 1)
        self._within = self.rho * count * (1 - mixing)
        self._between = self.rho * count * mixing / (count - 1)
        self._peak = max(self._within, self._between)
        _check_peak(self._peak, f"rho = {self.rho:g} and {count} communities", "rho")

    def _block(self, u: Floats) -> Floats:
        return np.minimum(np.floor(u * self._count), self._count - 1)

    def __call__(self, u: Floats, v: Floats) -> Floats:
        return np.where(self._block(u) == self._block(v), self._within, self._between)

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        meet = self._block(np.maximum(u_low, v_low)) <= self._block(np.minimum(u_high, v_high))
        return np.where(meet, self._peak, self._between)


class SmallWorld:
    """Nodes on a ring link to those within `width`; the share `mixing` of edges go anywhere."""

    def __init__(self, rho: float, width: float | None = None, mixing: float = 0.2) -> None:
        self.rho = _number("rho", rho, 1e-15, 1)
        self._width = min(self.rho, 0.5) if width is None else _number("width", width, 1e-15, 0.5)
        mixing = _number("mixing", mixing, 0, 1)
        self._far = self.rho * mixing
        self._near = self._far + self.rho * (1 - mixing) / (2 * self._width)
        _check_peak(self._near, f"rho = {self.rho:g} and width = {self._width:g}", "rho")

    def __call__(self, u: Floats, v: Floats) -> Floats:
        return self.ceiling(u, u, v, v)

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        nearest = np.maximum(u_low - v_high, v_low - u_high)
        furthest = np.maximum(u_high - v_low, v_high - u_low)
        return np.where(np.minimum(nearest, 1 - furthest) <= self._width, self._near, self._far)


class Blocks:
    """A stochastic block model. Blocks are equal unless `proportions` says otherwise.

    In a two-mode network the matrix need not be square. `proportions` are then the rows'.
    """

    def __init__(
        self, connectivity: ArrayLike, proportions: ArrayLike | None = None, kind: Kind = _PLAIN
    ) -> None:
        matrix = _array("connectivity", connectivity)
        is_square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]
        if matrix.ndim != 2 or not matrix.size or not (is_square or kind.pairs == "bipartite"):
            raise UsageError("connectivity must be a square matrix, with a row for each block")
        if not np.all((matrix >= 0) & (matrix <= kind.largest)):
            what = "rates" if kind.counts else "probabilities"
            raise UsageError(f"connectivity must hold {what}, from 0 to {kind.largest:g}")
        if kind.pairs == "undirected" and not np.allclose(matrix, matrix.T, _ASYMMETRY, 0):
            raise UsageError("connectivity must be symmetric, unless --directed or --bipartite")
        count = len(matrix)
        equal = np.full(count, 1 / count)
        shares = equal if proportions is None else _array("proportions", proportions)
        if shares.shape != (count,):
            raise UsageError(f"proportions must be {count} numbers, one for each block")
        if not (np.all(shares >= 0) and abs(shares.sum() - 1) <= 1e-6):
            raise UsageError("proportions must be at least 0 and add up to 1")
        across = shares if is_square else np.full(matrix.shape[1], 1 / matrix.shape[1])
        self._matrix, self._cuts = matrix, [np.cumsum(x)[:-1] / x.sum() for x in (shares, across)]
        self.rho = float(shares @ matrix @ across)

    def _block(self, u: Floats, axis: int) -> Ints:
        return np.searchsorted(self._cuts[axis], u, side="right")

    def __call__(self, u: Floats, v: Floats) -> Floats:
        return self._matrix[self._block(u, 0), self._block(v, 1)]

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        rows, columns = self._block(u_low, 0), self._block(v_low, 1)
        inside = (rows == self._block(u_high, 0)) & (columns == self._block(v_high, 1))
        return np.where(inside, self._matrix[rows, columns], self._matrix.max())


class Function:
    """A user's function, checked on a grid and then at every point where it is asked."""

    def __init__(self, function: Callable[..., Any], kind: Kind = _PLAIN) -> None:
        self._function, self._kind = function, kind
        grid = np.linspace(0, 1, _CHECKED_POINTS)
        u, v = np.repeat(grid, len(grid)), np.tile(grid, len(grid))
        try:
            self._evaluate(u, v)
        except UsageError:  # it may be written for one pair of numbers at a time
            self._function = np.frompyfunc(function, 2, 1)
        self._values = self(u, v).reshape(len(grid), len(grid))
        self.rho = float(np.mean(self(*np.random.default_rng(0).random((2, len(u))))))

    def _evaluate(self, u: Floats, v: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(self._function(u.copy(), v.copy()))
            if values.dtype.kind not in "biufO":
                raise TypeError(f"it returned {values.dtype.name} values, not real numbers")
            if values.shape != u.shape:
                raise ValueError("it must return one number for each pair (u, v)")
            return values.astype(np.float64)
        except (WgraphError, MemoryError):
            raise
        except Exception as error:
            raise UsageError(f"the graphon failed: {type(error).__name__}: {error}") from error

    def __call__(self, u: Floats, v: Floats) -> Floats:
        shape = np.broadcast_shapes(np.shape(u), np.shape(v))
        u, v = np.broadcast_to(u, shape).ravel(), np.broadcast_to(v, shape).ravel()
        values, mirrored = self._evaluate(u, v), self._evaluate(v, u)
        largest = self._kind.largest

        def at(found: Floats, x: Floats, y: Floats, k: int) -> str:
            return f"W({x[k]:.6g}, {y[k]:.6g}) = {found[k]:.9g}"

        for found, x, y in ((values, u, v), (mirrored, v, u)):
            if (wrong := ~((found >= -_ROUNDING) & (found <= largest + _ROUNDING))).any():
                worst = int(np.argmax(np.where(wrong, np.abs(found - 0.5), 0)))
                raise UsageError(
                    f"not a graphon: {at(found, x, y, worst)}, outside 0 to {largest:g}"
                )
        wrong = np.abs(values - mirrored) > _ASYMMETRY * values + _ROUNDING
        if wrong.any() and self._kind.pairs == "undirected":
            worst = int(np.argmax(np.abs(values - mirrored) * wrong))
            raise UsageError(
                f"not a graphon: {at(values, u, v, worst)} but {at(mirrored, v, u, worst)}, "
                "so it is not symmetric"
            )
        return values.reshape(shape)

    def ceiling(self, u_low: Floats, u_high: Floats, v_low: Floats, v_high: Floats) -> Floats:
        """A guess, which the sampler checks: half as much again as the grid shows nearby."""
        last = _CHECKED_POINTS - 1
        low = np.floor(np.array([u_low, v_low]) * last).astype(np.intp)
        high = np.ceil(np.array([u_high, v_high]) * last).astype(np.intp)
        small = np.all(high - low <= 3, axis=0)
        steps = np.minimum(low + np.arange(4)[:, None, None], high)
        nearby = self._values[steps[:, None, 0], steps[None, :, 1]].max(axis=(0, 1))
        return 1.5 * np.where(small, nearby, self._values.max())


SHAPES: dict[str, Callable[..., TrueGraphon]] = {
    "product": Product,
    "blocks": Blocks,
    "scale-free": ScaleFree,
    "community": Community,
    "small-world": SmallWorld,
}


def make_graphon(graphon: Any, parameters: Mapping[str, Any], kind: Kind = _PLAIN) -> TrueGraphon:
    """A shape by its name and parameters, or a function of (u, v)."""
    if callable(graphon):
        if parameters:
            raise UsageError(f"a function takes no parameters such as {next(iter(parameters))}")
        return Function(graphon, kind)
    if not isinstance(graphon, str) or graphon not in SHAPES:
        raise UsageError(
            f"unknown graphon {graphon!r}. {suggestion(str(graphon), SHAPES)}"
            f"Use {', '.join(SHAPES)}, or a function of (u, v)."
        )
    known = dict(inspect.signature(SHAPES[graphon]).parameters)
    own = {"kind": kind} if known.pop("kind", None) else {}
    for name in parameters:
        if name not in known:
            raise UsageError(f"the {graphon} graphon has no {name}: it takes {', '.join(known)}")
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in parameters:
            raise UsageError(f"the {graphon} graphon needs {name} (--{name})")
    return SHAPES[graphon](**parameters, **own)


def _number(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise UsageError(f"{name} must be a number, not {value!r}")
    if not (math.isfinite(value) and least <= float(value) <= most):
        allowed = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise UsageError(f"{name} must be {allowed}, not {float(value):g}")
    return float(value)


def _array(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise UsageError(f"{name} must hold numbers, with rows of equal length") from None


def _check_peak(peak: float, given: str, remedy: str) -> None:
    if not peak <= 1 + _ROUNDING:
        raise NotAGraphon(
            f"not a graphon: with {given} the chance of an edge reaches {peak:.6g}, above 1. "
            f"Lower {remedy}."
        )
