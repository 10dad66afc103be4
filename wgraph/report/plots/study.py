"""The three figures of the simulation study."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from wgraph.core.runtime.defaults import SHOWN_WEIGHTINGS
from wgraph.core.runtime.errors import UsageError
from wgraph.report.plots import style

if TYPE_CHECKING:
    from wgraph.evaluation.study import Study

_KINDS = ("q", "rmse", "kl")
_GAP = 0.6  # between the groups of cells that share a λ
_MOST_DECADES = 8

Cell = tuple[float, int]  # λ and the number of nodes


def plot_study(
    study: Study,
    ax: style.Target = None,
    *,
    kind: str = "rmse",
    rho: float | None = None,
    weighting: str | None = None,
    motif: str | None = None,
) -> Axes:
    """Draw one density of a simulation study, with a column for each shape λ and size n.

    Args:
        study: The result of `study`.
        ax: Where to draw.
        kind: `q` for the mean posterior of Q. `rmse` for the error of the graphon, or `kl` for that
            of a motif's probability, each as the median, quartiles and 5% to 95% range over graphs.
        rho: Which density to show; two digits are enough. Default: the middle one.
        weighting: Show only this weighting. Default: all, or for `q`, `bma` or else the last.
        motif: The motif for `kl`. Default: the triangle, else the study's first.
    """
    style.check_choice("kind", kind, _KINDS)
    table = {"q": study.q_posterior, "rmse": study.results, "kl": study.kl}[kind]
    rho = _density(sorted(set(study.results["rho"])), rho)
    weightings = list(dict.fromkeys(study.results["weighting"]))
    if weighting is not None:
        style.check_choice("weighting", weighting, weightings)
    elif kind == "q":
        weighting = next((name for name in SHOWN_WEIGHTINGS if name in weightings), weightings[-1])
    table = table[table["rho"] == rho]
    if weighting is not None:
        table = table[table["weighting"] == weighting]
    label = "RMSE of the graphon"
    if kind == "kl" and len(table):
        motifs = list(dict.fromkeys(table["motif"]))
        motif = motif or ("triangle" if "triangle" in motifs else motifs[0])
        style.check_choice("motif", motif, motifs)
        table, label = table[table["motif"] == motif], f"KL divergence, {motif}"

    ax = style.axes_for(ax, (5.2 if kind == "q" else 4.8, 3.7))
    if not len(table):
        style.say_nothing_to_draw(ax, "The study has no such results.")
        return ax
    places = _cell_axis(ax, sorted(set(zip(table["lam"], table["nodes"], strict=True))), rho)
    if kind == "q":
        _q_posterior(ax, table, places, str(weighting))
    else:
        _spreads(ax, table, kind, places, weightings)
        ax.set_ylabel(label)
    return ax


def _density(densities: Sequence[float], asked: float | None) -> float:
    if asked is None:
        return densities[len(densities) // 2]
    nearest = min(densities, key=lambda rho: abs(rho - asked))
    if abs(nearest - asked) > 0.05 * nearest:
        known = ", ".join(f"{rho:.3g}" for rho in densities)
        raise UsageError(f"the study has no density {asked:g}: it has {known}")
    return nearest


def _cell_axis(ax: Axes, cells: Sequence[Cell], rho: float) -> dict[Cell, float]:
    """Label the columns with n, and their groups with λ. Returns where each column is."""
    places: dict[Cell, float] = {}
    for index, (lam, group) in enumerate(itertools.groupby(cells, key=lambda cell: cell[0])):
        start = len(places) + index * _GAP
        places |= {cell: start + offset for offset, cell in enumerate(group)}
        ax.text(
            (start + max(places.values())) / 2,
            0.985,
            f"λ = {lam:g}",
            transform=ax.get_xaxis_transform(),
            ha="center",
            va="top",
        )
        if index:
            ax.axvline(start - (1 + _GAP) / 2, color=style.GREY, linewidth=0.5, alpha=0.4)
    names = [f"{nodes:,}" for _, nodes in places]
    crowded = sum(len(name) + 1 for name in names) > 48
    ax.set_xticks(list(places.values()), names, fontsize="small", rotation=90 if crowded else 0)
    ax.set_xlim(-0.5 - _GAP / 2, max(places.values()) + 0.5 + _GAP / 2)
    ax.set_xlabel(f"Number of nodes, at density ρ = {rho:.3g}")
    return places


def _q_posterior(ax: Axes, table: Any, places: dict[Cell, float], weighting: str) -> None:
    q_max = int(table["q"].max())
    for cell, rows in table.groupby(["lam", "nodes"]):
        column = np.bincount(rows["q"].to_numpy(int), rows["weight"].to_numpy(float), q_max + 1)
        sides = places[cell] + np.array([-0.46, 0.46])
        mesh = ax.pcolormesh(
            sides, np.arange(q_max + 1) + 0.5, column[1:, None], cmap="Blues", vmin=0, vmax=1
        )
    ticks = MaxNLocator(10, integer=True, min_n_ticks=1).tick_values(1, q_max)
    ax.set_yticks([q for q in ticks if 1 <= q <= q_max])
    ax.set(ylim=(0.5, 0.5 + 1.1 * q_max), ylabel="Number of blocks, Q")
    bar = style.colour_bar(ax, mesh, f"Mean weight ({style.shortened(weighting, 20)})")
    style.literal(bar.ax.yaxis.label)
    style.open_frame(ax)


def _spreads(
    ax: Axes, table: Any, column: str, places: dict[Cell, float], weightings: list[str]
) -> None:
    shown = [name for name in weightings if (table["weighting"] == name).any()]
    table = table[np.isfinite(table[column].to_numpy(float))]
    groups = table.groupby(["weighting", "lam", "nodes"])[column]
    levels = {key: np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95]) for key, values in groups}
    reached = np.array(list(levels.values()))
    high = float(reached.max(initial=0)) or 1.0
    low = max(reached[reached > 0].min(initial=high / 10), high / 10**_MOST_DECADES)
    keys = []
    for slot, name in enumerate(shown):
        colour, marker = (pick(weightings.index(name)) for pick in (style.colour, style.marker))
        keys.append(Line2D([], [], color=colour, marker=marker, markersize=4))
        cells = [cell for cell in places if (name, *cell) in levels]
        if not cells:
            continue
        x = np.array([places[cell] for cell in cells])
        x += (slot - (len(shown) - 1) / 2) * 0.75 / len(shown)
        y = np.maximum([levels[name, *cell] for cell in cells], low / 2).T
        ax.vlines(x, y[0], y[4], color=colour, linewidth=0.7)
        ax.vlines(x, y[1], y[3], color=colour, linewidth=min(3.5, 110 / len(levels)))
        ax.plot(x, y[2], marker=marker, color=colour, mfc="white", markersize=3.5, mew=0.9, ls="")
    ax.set_yscale("log")
    low, high = low / 1.3, high * (high / low) ** 0.14
    ax.set_ylim(low, high)
    style.number_log_axis(ax.yaxis, low, high)
    style.legend_above(ax, keys, shown)
    style.open_frame(ax, "y")
