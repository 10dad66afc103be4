"""The templates, and the filters that set numbers and users' text in them."""

from __future__ import annotations

import functools
import math
import numbers
from collections.abc import Mapping
from typing import Any

import jinja2
from markupsafe import Markup

from wgraph.core.motifs.indices import INDICES
from wgraph.core.motifs.significance import LEVEL
from wgraph.core.runtime.version import __version__
from wgraph.report.output import terminal
from wgraph.report.plots.glyphs import glyph
from wgraph.report.plots.style import tick_text
from wgraph.report.screens.motif_summary import adjusted_p, usual_range
from wgraph.report.words.motif_findings import place_named, ratio_text
from wgraph.report.words.motif_tests import motif_title

_MISSING = "–"


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def python_call(function: str, first: str | None, arguments: Mapping[str, Any]) -> list[str]:
    """Lines of Python that call one of wgraph's functions."""
    parts = [first] if first else []
    for name, value in arguments.items():
        parts.append(f"{name}={list(value) if isinstance(value, tuple) else value!r}")
    return [f"wgraph.{function}(", *(f"    {part}," for part in parts), ")"]


def _is_missing(value: Any) -> bool:
    return not isinstance(value, numbers.Real) or not math.isfinite(value)


def number(value: Any, digits: int = 3) -> str:
    """A whole number in full, any other to `digits` significant digits, and a dash for none."""
    if _is_missing(value):
        return _MISSING
    if isinstance(value, numbers.Integral) or value == 0:
        return f"{int(value):,}".replace("-", "−")
    if not 1e-4 <= abs(value) < 1e12:
        return tick_text(float(f"{value:.{digits}g}"))
    if abs(value) < 10 ** (digits - 1):
        return f"{value:#.{digits}g}".rstrip(".").replace("-", "−")
    return f"{value:,.0f}".replace("-", "−")


def fixed(value: Any, decimals: int = 2, sign: str = "") -> str:
    return _MISSING if _is_missing(value) else f"{value:{sign}z,.{decimals}f}".replace("-", "−")


def percent(share: Any, decimals: int = 2, sign: str = "+") -> str:
    return _MISSING if _is_missing(share) else f"{fixed(100 * share, decimals, sign)}%"


def p_value(value: Any) -> str:
    if _is_missing(value):
        return _MISSING
    return "< 0.001" if value < 0.001 else fixed(value, 3 if value < 0.095 else 2)


def setting(value: Any) -> str:
    """An option's value in words."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(setting, value))
    words = {" ": "space", "\t": "tab", ",": "comma", ";": "semicolon"}
    return "none" if value is None else words.get(str(value), str(value))


def _printable(value: Any) -> Any:
    """Control characters and direction overrides are shown, as in the terminal, and not obeyed."""
    is_text = isinstance(value, str) and not isinstance(value, Markup)
    return terminal.printable(value) if is_text else value


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wgraph.report"),
        autoescape=True,
        finalize=_printable,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=number, fixed=fixed, percent=percent, p_value=p_value, setting=setting
    )
    environment.globals.update(
        adjusted_p=adjusted_p,
        glyph=glyph,
        indices=INDICES,
        ratio_text=ratio_text,
        usual_range=usual_range,
        place_named=place_named,
        motif_title=motif_title,
        level=LEVEL,
        version=__version__,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
