"""Turning a plot into a file, or into an image that a page can hold. Nothing here uses pyplot."""

from __future__ import annotations

import base64
import io
import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from wgraph.report.output.files import replacing

#: A plot function with all its arguments but `ax`.
Drawing = Callable[..., Any]

# Without dates and random ids, the same result gives the same file.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS: Any = {"svg.hashsalt": "wgraph", "pdf.fonttype": 42}  # journals refuse Type 3 fonts
_PAGE_FONT = b"text{font-family:system-ui,'Segoe UI',Helvetica,Arial,sans-serif!important}"


def _rendered(drawing: Drawing, suffix: str, dpi: int, tight: bool) -> bytes:
    figure, buffer = Figure(), io.BytesIO()
    FigureCanvasAgg(figure)
    drawing(ax=figure)
    # Laying out once, here, spares savefig a trial drawing.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    box = "tight" if tight else None
    figure.savefig(buffer, format=suffix, dpi=dpi, metadata=_METADATA[suffix], bbox_inches=box)
    return buffer.getvalue()


def save_picture(drawing: Drawing, path: str | os.PathLike[str]) -> None:
    """Write a PNG, SVG or PDF file, by suffix, in the user's own Matplotlib style."""
    with matplotlib.rc_context(_SETTINGS):
        content = _rendered(drawing, Path(path).suffix.lower()[1:], dpi=300, tight=True)
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def embedded_picture(drawing: Drawing) -> str:
    """An SVG image as a data address. The browser sets its text, so any script can be shown."""
    looks = ["default", _SETTINGS, {"svg.fonttype": "none", "font.size": 10.5}]
    with matplotlib.style.context(looks), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        content = _rendered(drawing, "svg", dpi=200, tight=False)
    content = content[content.index(b"<svg") :].replace(b"</style>", _PAGE_FONT + b"</style>", 1)
    content = re.sub(rb"<metadata>.*?</metadata>", b"", content, count=1, flags=re.DOTALL)
    return data_address("image/svg+xml", content)


def data_address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
