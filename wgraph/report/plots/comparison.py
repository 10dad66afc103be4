"""Weightings side by side across networks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wgraph.report.plots import style

if TYPE_CHECKING:
    from wgraph.evaluation.comparison import Comparison

METRICS = {
    "log_loss": "Held-out log loss, % above {}",
    "auc": "Held-out AUC",
    "best_q": "Blocks in the heaviest fit",
    "effective_models": "Effective number of models",
    "graphon_distance": "Distance from the graphon of {}",
}
_RELATIVE = ("log_loss", "graphon_distance")  # the baseline's own value is zero
#: With more networks than this, the rows are weightings and no longer networks.
MOST_ROWS = 25
_BAR_SES = 2


def plot_comparison(
    comparison: Comparison, ax: style.Target = None, *, metric: str = "log_loss"
) -> Axes:
    """Draw one measure of each weighting on each network.

    Up to 25 networks get a row each, with bars of two standard errors where there are any. With
    more, each weighting gets a row of dots, one per network, and a box from quartile to quartile.

    Args:
        comparison: The result of `compare`.
        ax: Where to draw.
        metric: `log_loss` (relative to the baseline weighting, so left is better), `auc`,
            `best_q`, `effective_models` or `graphon_distance`.
    """
    style.check_choice("metric", metric, METRICS)
    table = _measured(comparison, metric)
    weightings = list(dict.fromkeys(table["weighting"]))
    if metric in _RELATIVE:
        table = table[table["weighting"] != comparison.baseline]
    shown = list(dict.fromkeys(table["weighting"]))
    networks = list(dict.fromkeys(table["network"]))
    by_network = len(networks) <= MOST_ROWS
    height = (
        len(networks) * max(0.28, 0.11 * len(weightings)) if by_network else len(weightings) / 2
    )
    ax = style.axes_for(ax, (4.8, 1.0 + max(height, 0.9)))
    if table["value"].isna().all():
        style.say_nothing_to_draw(ax, "There is nothing to compare on this measure.")
        return ax

    series = {name: weightings.index(name) for name in shown}
    (_by_network if by_network else _by_weighting)(ax, table, series)
    names = networks if by_network else shown
    style.name_ticks(ax.yaxis, range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    for y in range(0, len(names), 2):
        ax.axhspan(y - 0.5, y + 0.5, color=style.GREY, alpha=0.06, linewidth=0, zorder=0)
    if metric in _RELATIVE:
        ax.axvline(0, color=style.GREY, linewidth=0.8, zorder=1)
    ax.xaxis.set_major_locator(
        MaxNLocator(6, steps=[1, 2, 5, 10], integer=metric == "best_q", min_n_ticks=1)
    )
    style.literal(ax.set_xlabel(METRICS[metric].format(style.shortened(comparison.baseline, 20))))
    style.open_frame(ax, "x")
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return ax


def _measured(comparison: Comparison, metric: str) -> Any:
    """The table of networks, with the `value` to draw, its `error`, and its network's `row`."""
    table = comparison.networks
    table = table.assign(row=table["network"].factorize()[0])
    if metric == "log_loss":
        per_cent = 100 / (table["log_loss"] - table["loss_difference"]).astype(float)
        value, error = table["loss_difference"] * per_cent, table["loss_difference_se"] * per_cent
    else:
        value, error = table[metric], table["auc_se"] if metric == "auc" else np.nan
    return table.assign(value=value, error=error).astype({"value": float, "error": float})


def _by_network(ax: Axes, table: Any, series: dict[str, int]) -> None:
    keys = []
    for slot, (weighting, index) in enumerate(series.items()):
        own = table[table["weighting"] == weighting]
        y = own["row"].to_numpy() + (slot - (len(series) - 1) / 2) * 0.75 / len(series)
        x, reach = own["value"].to_numpy(), _BAR_SES * own["error"].fillna(0).to_numpy()
        colour = style.colour(index)
        ax.hlines(y, x - reach, x + reach, color=colour, linewidth=1)
        keys += ax.plot(x, y, color=colour, marker=style.marker(index), markersize=4.5, ls="")
    style.legend_above(ax, keys, list(series))


def _by_weighting(ax: Axes, table: Any, series: dict[str, int]) -> None:
    for y, (weighting, index) in enumerate(series.items()):
        x = table.loc[table["weighting"] == weighting, "value"].dropna().to_numpy()
        if not x.size:
            continue
        scatter = 0.6 * (np.arange(x.size) * 0.618034 % 1 - 0.5)  # even, and the same every time
        alpha = 0.6 if x.size < 200 else 0.25
        ax.plot(
            x,
            y + scatter,
            ".",
            color=style.colour(index),
            alpha=alpha,
            ms=7 if x.size < 200 else 4,
            mew=0,
        )
        low, median, high = np.quantile(x, [0.25, 0.5, 0.75])
        ink = ax.xaxis.label.get_color()
        ax.barh(y, high - low, 0.7, low, fill=False, edgecolor=ink, linewidth=0.8, zorder=3)
        ax.vlines(median, y - 0.35, y + 0.35, color=ink, linewidth=1.8, zorder=3)
    ax.use_sticky_edges = False
