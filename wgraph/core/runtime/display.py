"""How results show themselves in a notebook, without knowing the layer that draws them."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """Base of the results that Jupyter shows as HTML."""

    #: Set by the package `wgraph`, which stands above every layer.
    _render: ClassVar[Callable[[Displayed], str]]

    def _repr_html_(self) -> str:
        return self._render()
