"""The posterior density of the graphon at one point."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wgraph.core.graphons.graphon import Graphon
from wgraph.report.plots import style
from wgraph.report.plots.graphon import graphon_of, label_of
from wgraph.results import Analysis

_TAIL = 0.001  # the probability left out at either end
_MARGIN = 1e-12  # from 0 and 1, where the density can be infinite


def plot_density(
    result: Analysis | Graphon,
    u: float,
    v: float,
    ax: style.Target = None,
    *,
    weighting: str | None = None,
) -> Axes:
    """Draw the posterior density of W(u, v), with its mean and its central 95% interval.

    Args:
        result: An Analysis, or one of its graphons.
        u, v: The two positions, each from 0 to 1.
        ax: Where to draw.
        weighting: Which weighting to show. Default: as for `Analysis.weighting`.
    """
    graphon = graphon_of(result, weighting)
    mean, (low, high) = float(graphon.mean(u, v)), graphon.quantile([0.025, 0.975], u, v)
    # Quantiles find the narrow peaks of a mixture, which even steps would jump over.
    quantiles = graphon.quantile(np.linspace(_TAIL, 1 - _TAIL, 300), u, v)
    start, end = min(quantiles[0], mean), max(quantiles[-1], mean)
    x = np.concatenate([quantiles, np.linspace(start, end, 400), [low, high]])
    x = np.unique(np.clip(x, _MARGIN, graphon.leading.model.largest - _MARGIN))
    density = graphon.pdf(x, u, v)

    ax = style.axes_for(ax, (4.8, 3.2))
    inside = (x >= low) & (x <= high)
    band = ax.fill_between(x[inside], density[inside], color=style.BLUE, alpha=0.2, linewidth=0)
    ax.plot(x, density, color=style.BLUE, linewidth=1.5)
    line = ax.axvline(mean, color=style.colour(1), linewidth=1.2, linestyle=(0, (3, 2)))
    texts = [style.tick_text(float(f"{value:.3g}")) for value in (mean, low, high)]
    style.legend_above(ax, [line, band], [f"mean {texts[0]}", f"95%: {texts[1]} to {texts[2]}"])
    ax.set_ylim(0, 1.08 * density[inside].max(initial=density.min()))
    ax.set(xlabel=f"{label_of(graphon, 'mean')}, W({u:g}, {v:g})", ylabel="Posterior density")
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(scilimits=(-3, 4), useOffset=False, useMathText=True)
    style.open_frame(ax)
    return ax
