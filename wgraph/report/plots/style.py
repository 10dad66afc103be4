"""What all the pictures share: their axes, colours, legends, and how text and numbers are set."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.terminal import printable

#: Where to draw: on this Axes, in this empty Figure, or in a new pyplot figure.
Target = Axes | Figure | None

# Okabe and Ito's palette, less its yellow. Series differ in marker too, so grey prints still read.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_MARKERS = ("o", "s", "D", "^", "v", "P", "X", "*")
BLUE, GREY = _COLOURS[0], "#666666"

_LEGEND_WIDTH = 56
_NOT_IN_XML = {0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def marker(series: int) -> str:
    return _MARKERS[series % len(_MARKERS)]


def axes_for(target: Target, size: tuple[float, float], projection: str | None = None) -> Any:
    """The Axes to draw on. A figure without one gets `size`, in inches."""
    if isinstance(target, Axes):
        return target
    if target is None:
        from matplotlib import pyplot

        target = pyplot.figure()
    elif not isinstance(target, Figure) or target.axes:
        raise UsageError("ax must be a Matplotlib Axes, or a Figure that has none yet")
    target.set_size_inches(size)
    target.set_layout_engine("constrained")
    return target.add_subplot(projection=projection)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def open_frame(ax: Axes, grid: str | None = None) -> None:
    """Drop the top and right of the frame, and put a faint grid behind the data on one axis."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(False)
    if grid:
        getattr(ax, f"{grid}axis").grid(True, color=GREY, alpha=0.15, linewidth=0.6)


def shortened(name: str, length: int = 28) -> str:
    """A user's name on one line, with its middle left out if it is long."""
    name = printable(name).translate(_NOT_IN_XML)
    half = (length - 1) // 2
    return name if len(name) <= length else f"{name[:half]}…{name[-half:]}"


def literal(*texts: Text) -> None:
    """Have these texts shown as they are, and never read as mathematics or TeX."""
    for text in texts:
        text.set(parse_math=False, usetex=False)


def name_ticks(axis: Axis, places: Iterable[float], names: Iterable[str], **looks: Any) -> None:
    """Put users' names along an axis."""
    axis.set_ticks(list(places), [shortened(name) for name in names], **looks)
    literal(*axis.get_ticklabels())


def legend_above(ax: Axes, handles: Sequence[Artist], names: Sequence[str]) -> None:
    """A legend over the Axes, where it hides no data."""
    names = [shortened(name, 36) for name in names]
    widths = [len(name) + 6 for name in names]  # in letters, with the key
    columns = len(names) if sum(widths) <= _LEGEND_WIDTH else max(_LEGEND_WIDTH // max(widths), 1)
    # Real labels come afterwards, as Matplotlib drops those that start with an underscore.
    legend = ax.legend(
        handles,
        ["-"] * len(names),
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
        columnspacing=1.2,
        handlelength=1.4,
        handletextpad=0.5,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
        literal(text)


def say_nothing_to_draw(ax: Axes, why: str) -> None:
    ax.text(0.5, 0.5, why, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set_axis_off()


def tick_text(value: float, _position: int | None = None) -> str:
    """A number on an axis: plain from 0.0001 to 99,999, and as a power of ten beyond."""
    return f"{value:z,.6g}".replace("-", "−") if _is_plain(value) else _scientific(value)


def _is_plain(value: float) -> bool:
    return value == 0 or 1e-4 <= round(abs(value), 12) < 1e5


def _scientific(value: float) -> str:
    digits, _, power = f"{value:.5e}".partition("e")
    factor = digits.rstrip("0").rstrip(".").replace("-", "−")
    text = f"{factor}×10{str(int(power)).translate(_SUPERSCRIPTS)}"
    return text.replace("1×", "") if factor in ("1", "−1") else text


def log_ticks(low: float, high: float) -> dict[float, str]:
    """Round values for a logarithmic scale from `low` to `high`, all labelled in one style."""
    decades = math.log10(high / low)
    steps = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else (1, 1.5, 2, 3, 5, 7)
    values = LogLocator(subs=steps, numticks=9).tick_values(low, high)
    ticks = [float(value) for value in values if low * 0.999 <= value <= high * 1.001]
    text = tick_text if all(map(_is_plain, ticks)) else _scientific
    return {tick: "1" if tick == 1 else text(tick) for tick in ticks}


def even_ticks(high: float) -> dict[float, str]:
    """Round values for a linear scale from 0 to `high`, with their labels."""
    values = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, high)
    return {float(value): tick_text(value) for value in values if value <= high}


def number_log_axis(axis: Axis, low: float, high: float) -> None:
    ticks = log_ticks(low, high)
    axis.set_ticks(list(ticks), list(ticks.values()))
    axis.set_minor_locator(NullLocator())


def colour_bar(ax: Axes, colours: ScalarMappable, label: str, gap: float = 0.035) -> Colorbar:
    """A colour bar as tall as the Axes, whatever its aspect."""
    assert ax.figure is not None
    bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1 + gap, 0, 0.04, 1)), label=label)
    bar.outline.set_linewidth(0.5)  # type: ignore[operator]
    bar.ax.yaxis.set_major_formatter(FuncFormatter(tick_text))
    if isinstance(colours.norm, LogNorm):
        number_log_axis(bar.ax.yaxis, *colours.get_clim())
    return bar
