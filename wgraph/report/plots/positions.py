"""How positions from 0 to 1 are laid along an axis: evenly, or with the hubs enlarged."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike

from wgraph.core.models.posterior import Posterior
from wgraph.core.runtime.arrays import Floats

# Hubs need enlarging when, in a network of some size, many blocks crowd into the last few nodes.
_FEWEST_NODES = 300
_CROWDED_FROM = 0.95
_CROWDED_SHARE = 0.25
_DIRECTED, _TWO_MODE = ("source", "target"), ("row", "column")


def is_hub_heavy(posterior: Posterior) -> bool:
    """Whether an even axis would squeeze many of these blocks into a sliver."""
    starts = np.cumsum(posterior.proportions) - posterior.proportions
    starts -= 0 if posterior.sides is None else posterior.sides
    crowded = np.mean(starts > _CROWDED_FROM)
    return bool(posterior.a.sum() >= _FEWEST_NODES and crowded >= _CROWDED_SHARE)


@dataclass(frozen=True)
class PositionAxis:
    """Maps a position to a place from 0 to 1 along the axis, and back.

    With `zoom`, the place follows the logarithm of the share of nodes above the position, so that
    the top tenth, hundredth and thousandth of the nodes each gain about as much room.
    """

    n_nodes: float
    zoom: bool
    #: What lies along each axis, where the two differ.
    roles: tuple[str, str] | None = None

    @classmethod
    def suited_to(cls, posterior: Posterior, zoom: bool | None) -> PositionAxis:
        roles = _DIRECTED if posterior.directed else None if posterior.sides is None else _TWO_MODE
        zoom = is_hub_heavy(posterior) if zoom is None else zoom
        return cls(float(posterior.side_totals.max()), zoom, roles)

    @property
    def two_mode(self) -> bool:
        return self.roles == _TWO_MODE

    @property
    def _span(self) -> float:
        return math.log1p(self.n_nodes / 2)

    def place(self, position: ArrayLike) -> Floats:
        position = np.asarray(position, dtype=np.float64)
        if not self.zoom:
            return position
        nodes_above = (1 - position) * self.n_nodes
        # Past the end the map goes on straight, as Matplotlib asks about points outside the Axes.
        stretched = np.log1p(np.maximum(nodes_above, 0) / 2) + np.minimum(nodes_above, 0) / 2
        return 1 - stretched / self._span

    def position(self, place: ArrayLike) -> Floats:
        place = np.asarray(place, dtype=np.float64)
        if not self.zoom:
            return place
        stretched = (1 - place) * self._span
        nodes_above = 2 * (np.expm1(np.maximum(stretched, 0)) + np.minimum(stretched, 0))
        return 1 - nodes_above / self.n_nodes

    def edges(self, size: int) -> Floats:
        """(size + 1,) the positions between `size` cells that look equally wide."""
        return np.clip(self.position(np.linspace(0, 1, size + 1)), 0, 1)

    def centres(self, size: int) -> Floats:
        """(size,) the position in the middle of each cell."""
        return self.position((np.arange(size) + 0.5) / size)

    def ticks(self) -> dict[float, str]:
        """Labels by position."""
        if not self.zoom:
            return {step / 5: f"{step / 5:g}" for step in range(6)}
        ticks = {0.0: "0", 0.5: "0.5"} if self.place(0.5) > 0.1 else {0.0: "0"}
        nines = [1 - 10.0**-k for k in range(1, 10) if self.place(1 - 10.0**-k) < 0.88]
        every = 1 if len(nines) <= 4 else 2
        return ticks | {nine: f"{nine:.9g}" for nine in nines[::every]} | {1.0: "1"}

    def label(self, symbol: str) -> str:
        return (
            f"Position {symbol}{self.of_role('uv'.index(symbol))}{' (hubs enlarged)' * self.zoom}"
        )

    def of_role(self, side: int) -> str:
        return f" of the {self.roles[side]}" if self.roles else ""

    def apply(self, ax: Axes) -> None:
        """Make `ax` the unit square. Its data coordinates stay positions, zoomed or not."""
        if self.zoom:
            ax.set_xscale("function", functions=(self.place, self.position))
            ax.set_yscale("function", functions=(self.place, self.position))
        ticks = self.ticks()
        for axis, symbol in ((ax.xaxis, "u"), (ax.yaxis, "v")):
            axis.set_ticks(list(ticks), list(ticks.values()))
            axis.set_minor_locator(NullLocator())
            axis.set_label_text(self.label(symbol))
        ax.set(xlim=(0, 1), ylim=(0, 1))
        ax.set_box_aspect(1)
        ax.grid(False)
