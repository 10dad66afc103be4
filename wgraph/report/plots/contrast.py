"""Networks side by side: as a map, as a matrix of distances, or by their profiles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox
from scipy.linalg import eigh

from wgraph.core.profiles.features import FEATURES
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.phrases import counted
from wgraph.report.plots import style

if TYPE_CHECKING:
    from wgraph.evaluation.contrast import Contrast

#: With more networks than this, their names are left off.
MOST_NAMED = 40
_MOST_SERIES = 7


def plot_contrast(contrast: Contrast, ax: style.Target = None, *, kind: str = "map") -> Axes:
    """Draw the networks of a contrast, coloured by their labels if they have any, else by group.

    Args:
        contrast: The result of `contrast`.
        ax: Where to draw.
        kind: `map` places the networks so that their distances are kept as well as a plane allows.
            `distances` is the matrix, with a dot where a pair differs. `profiles` shows what each
            motif adds, with bars of two standard errors.
    """
    drawings = {"map": _map, "distances": _distances, "profiles": _profiles}
    style.check_choice("kind", kind, drawings)
    return drawings[kind](contrast, ax)


def _series(contrast: Contrast) -> Mapping[str, Ints]:
    """The networks of each colour. Past the palette, the smallest sets share one."""
    labels = [member.label or "no label" for member in contrast._members]
    names = labels if contrast._set_sizes else [f"group {x + 1}" for x in contrast._groups]
    members = {x: np.flatnonzero([name == x for name in names]) for x in dict.fromkeys(names)}
    if len(members) <= _MOST_SERIES:
        return members
    rest = sorted(members, key=lambda name: -len(members[name]))[_MOST_SERIES - 1 :]
    others = np.concatenate([members.pop(name) for name in rest])
    return members | {counted(len(rest), "other"): others}


def _scaled(distances: Floats) -> tuple[Floats, Floats]:
    """Classical scaling: each network's two coordinates, and each axis's share of the spread."""
    inner = -(distances**2) / 2
    inner += inner.mean() - inner.mean(axis=0) - inner.mean(axis=1)[:, None]
    values, vectors = (x[..., ::-1] for x in eigh(inner))
    values, vectors = values.clip(0), vectors[:, :2]
    vectors = vectors * np.where(vectors[0] > 0, -1, 1)
    return vectors * np.sqrt(values[:2]), values[:2] / (values.sum() or 1)


def _map(contrast: Contrast, target: style.Target) -> Axes:
    ax = style.axes_for(target, (5.2, 4.6))
    places, shares = _scaled(contrast.distances.to_numpy())
    is_few, series, keys = len(places) <= MOST_NAMED, _series(contrast), []
    for index, own in enumerate(series.values()):
        looks = {"color": style.colour(index), "marker": style.marker(index), "mew": 0}
        keys += ax.plot(*places[own].T, ls="", ms=7 if is_few else 4, alpha=0.8, **looks)
    if len(series) > 1:
        style.legend_above(ax, keys, list(series))
    # Alike networks must look close, so the map is never much smaller than their noise.
    reach = max(0.62 * np.ptp(places, axis=0).max(), 1.5 * np.median(contrast._pairs["noise"]))
    x, y = (places.max(axis=0) + places.min(axis=0)) / 2
    ax.set(xlim=(x - reach, x + reach), ylim=(y - 0.85 * reach, y + 0.85 * reach), aspect=1)
    ax.locator_params(nbins=5)
    ax.set_xlabel(f"First axis ({shares[0]:.0%} of the spread)")
    ax.set_ylabel(f"Second axis ({shares[1]:.0%})")
    style.open_frame(ax)
    if is_few:
        _name_points(ax, places, contrast._names, (places - (x, y)) / reach * 150)
    return ax


def _name_points(ax: Axes, places: Floats, names: list[str], points: Floats) -> None:
    """Each name goes on the first free side of its point, and is left off if there is none."""
    taken = [Bbox([point - 3, point + 3]) for point in points]
    for place, name, point in zip(places, names, points, strict=True):
        name = style.shortened(name, 18)
        width = 4.8 * len(name)
        sides = [(5, -4), (-5 - width, -4), (-width / 2, 5), (-width / 2, -13)]
        for corner in sides + [(x, y) for y in (5, -13) for x in (3, -3 - width)]:
            box = Bbox([point + corner, point + corner + (width, 8)])
            if np.abs(box.intervalx).max() < 160 and not box.count_overlaps(taken):
                taken.append(box)
                middle = (corner[0] + width / 2, corner[1] + 4)
                looks = {"textcoords": "offset points", "fontsize": 8, "ha": "center"}
                style.literal(ax.annotate(name, tuple(place), middle, va="center", **looks))  # type: ignore[arg-type]
                break


def _distances(contrast: Contrast, target: style.Target) -> Axes:
    order = contrast._order
    is_few, square = len(order) <= MOST_NAMED, np.ix_(order, order)
    side = 4.4 + 0.07 * len(order) * is_few
    ax = style.axes_for(target, (side + 0.8, side))
    distances = contrast.distances.to_numpy()[square]
    most = max(distances.max(), 2 * np.median(contrast._pairs["noise"]))
    drawn = ax.imshow(
        distances, cmap="YlGnBu", vmin=0, vmax=most, interpolation="nearest", aspect="auto"
    )
    style.colour_bar(ax, drawn, "Distance")
    if is_few:
        rows, columns = np.nonzero(contrast._differs[square])
        ax.plot(columns, rows, "o", ms=3.5, mfc="white", mec="black", mew=0.5)
        names = [contrast._names[at] for at in order]
        style.name_ticks(ax.yaxis, range(len(order)), names, fontsize=8)
        style.name_ticks(ax.xaxis, range(len(order)), names, fontsize=8, rotation=90)
        ax.tick_params(length=0)
    else:
        ax.set(xticks=[], yticks=[], xlabel=f"{len(order):,} networks, by group")
    for edge in np.flatnonzero(np.diff(contrast._groups[order]))[:MOST_NAMED] + 0.5:
        ax.axhline(edge, color="black", linewidth=0.6)
        ax.axvline(edge, color="black", linewidth=0.6)
    return ax


def _profiles(contrast: Contrast, target: style.Target) -> Axes:
    profiles, titles, series = contrast._profiles, list(FEATURES[contrast.kind]), _series(contrast)
    is_few = len(profiles.each) <= MOST_NAMED
    ax = style.axes_for(target, (5.2, 1.2 + 0.62 * len(titles)))
    values = np.where(profiles.column("observed") > 0, profiles.added, np.nan)
    slots = np.argsort(np.concatenate(list(series.values())))
    heights = np.arange(len(titles)) + 0.8 * ((slots[:, None] + 0.5) / len(slots) - 0.5)
    keys = []
    for index, own in enumerate(series.values()):
        x, y, colour = values[own].ravel(), heights[own].ravel(), style.colour(index)
        if is_few:
            reach = 2 * np.sqrt(profiles.variances[own]).ravel()
            ax.hlines(y, x - reach, x + reach, color=colour, linewidth=0.7)
        looks = {"color": colour, "marker": style.marker(index), "mew": 0}
        keys += ax.plot(x, y, ls="", ms=4 if is_few else 2, **looks)
    if len(series) > 1:
        style.legend_above(ax, keys, list(series))
    names = [x + " (none)" * bool(np.isnan(values[:, k]).all()) for k, x in enumerate(titles)]
    style.name_ticks(ax.yaxis, range(len(titles)), names)
    for row in range(0, len(titles), 2):
        ax.axhspan(row - 0.5, row + 0.5, color=style.GREY, alpha=0.06, linewidth=0, zorder=0)
    ax.axvline(0, color=style.GREY, linewidth=0.8, zorder=1)
    ax.set(ylim=(len(titles) - 0.5, -0.5), xlabel="Log of the count over its expectation")
    style.open_frame(ax, "x")
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return ax
