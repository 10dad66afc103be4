"""The bound and the weights against the number of blocks."""

from __future__ import annotations

import math
from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from wgraph.report.plots import style
from wgraph.results import Analysis, Sampling
from wgraph.results.sampling import draws_by_fitter

# The bound takes the top of the Axes and the weights the bottom, so that one Axes holds both.
_WEIGHTS_END, _BOUND_START, _BOUND_END = 0.3, 0.4, 0.96
_NAMED_CHAINS = 7


def plot_bound(
    analysis: Analysis, ax: style.Target = None, *, weighting: str | None = None
) -> Axes:
    """Draw each fitter's bound against Q, and under it the weight that each fit gets.

    The bound is shown relative to the best, on a scale that is linear within a nat of it and
    logarithmic beyond, since a few nats decide the weights and Q = 1 can lie thousands below.
    A sampler has no bound, so it gets the posterior of Q alone, with each chain's part in it.

    Args:
        analysis: The result of `analyze`.
        ax: Where to draw.
        weighting: Whose weights to show. Default: as for `Analysis.weighting`.
    """
    weighting = analysis.weighting(weighting)
    if (sampling := analysis._sampling_under(weighting)) is not None:
        return _plot_chains(style.axes_for(ax, (4.8, 3.4)), sampling)
    shares, samplers = analysis._block_weights(weighting), draws_by_fitter(analysis.fits)
    swept = np.array([fit.fitter not in samplers for fit in analysis.fits])
    fits, weights = list(compress(analysis.fits, swept)), shares[swept]
    q, bounds = np.array([fit.q for fit in fits]), np.array([fit.elbo for fit in fits])
    fitter_of = np.array([fit.fitter for fit in fits])
    fitters = list(dict.fromkeys(fit.fitter for fit in fits))

    ax = style.axes_for(ax, (4.8, 4.0))
    below = ax.twinx()
    stacked, lines = np.zeros(q.max() + 1), []
    for index, fitter in enumerate(fitters):
        own, colour = fitter_of == fitter, style.colour(index)
        lines += ax.plot(
            q[own],
            bounds[own] - bounds.max(),
            color=colour,
            marker=style.marker(index),
            markersize=4 if q.max() <= 32 else 2.5,
            linewidth=1.2,
        )
        own &= weights > 0
        below.bar(q[own], weights[own], 0.7, stacked[q[own]], color=colour)
        stacked[q[own]] += weights[own]
    if len(fitters) > 1:
        style.legend_above(ax, lines, fitters)

    best = f"best: {bounds.max():,.1f} at Q = {q[bounds.argmax()]}".replace("-", "−")
    left = q[bounds.argmax()] > 0.45 * q.max()
    ax.annotate(
        best,
        (0.02 if left else 1, 0),
        (0, 4),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        ha="left" if left else "right",
        color=style.GREY,
        fontsize="small",
    )
    ax.set(xlabel="Number of blocks, Q", xlim=(0.4, q.max() + 0.6))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    _bound_axis(ax, float(bounds.max() - bounds.min()))
    _weight_axis(below, weighting)
    # The two labels are level with each other, however wide the tick labels are.
    for side, middle in ((ax, (_BOUND_START + _BOUND_END) / 2), (below, _WEIGHTS_END / 2)):
        side.yaxis.label.set_y(middle)
    if ax.figure is not None:
        ax.figure.sca(ax)
    return ax


def _plot_chains(ax: Axes, sampling: Sampling) -> Axes:
    traces = sampling.traces["blocks"].astype(np.intp)
    q = np.arange(traces.min(), traces.max() + 1)
    shares = (
        np.array([np.bincount(trace - q[0], minlength=len(q)) for trace in traces]) / traces.size
    )
    bars = [
        ax.bar(q, own, 0.7, bottom=below, color=style.colour(chain))
        for chain, (own, below) in enumerate(
            zip(shares, shares.cumsum(axis=0) - shares, strict=True)
        )
    ]
    if 1 < len(bars) <= _NAMED_CHAINS:
        style.legend_above(ax, [bar[0] for bar in bars], [f"chain {k}" for k in range(len(bars))])
    ax.set(xlabel="Number of blocks, Q", ylabel="Posterior probability")
    ax.set_xlim(max(q[0] - 2.4, 0.4), q[-1] + 2.4)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    style.open_frame(ax, "y")
    return ax


def _bound_axis(ax: Axes, depth: float) -> None:
    depth = max(10.0, 1.3 * depth)
    ax.set_yscale("function", functions=(np.arcsinh, np.sinh))
    whole = math.asinh(depth) / (_BOUND_END - _BOUND_START)
    ax.set_ylim(math.sinh(-_BOUND_END * whole), math.sinh((1 - _BOUND_END) * whole))
    powers = [-(10.0**power) for power in range(int(math.log10(depth)) + 1)]
    ax.set_yticks([0, *(powers if len(powers) < 6 else powers[1:])])
    ax.yaxis.set_major_formatter(FuncFormatter(style.tick_text))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylabel("Bound − best (nats)")
    style.open_frame(ax, "y")
    ax.spines["left"].set_bounds(-depth, 0)


def _weight_axis(ax: Axes, weighting: str) -> None:
    ax.set_ylim(0, 1 / _WEIGHTS_END)
    ax.set_yticks([0, 0.5, 1], ["0", "0.5", "1"])
    ax.yaxis.tick_left()
    ax.yaxis.set_label_position("left")
    style.literal(ax.set_ylabel(f"Weight\n({style.shortened(weighting, 15)})"))
    style.open_frame(ax, "y")
    ax.spines["bottom"].set_visible(False)
    ax.spines["left"].set_bounds(0, 1)
