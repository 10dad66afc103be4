"""The graphon of a network, with uncertainty, and the motifs that it fails to explain.

The public API is what `__all__` lists. It is declared in `__init__.pyi`, and each name is imported
when it is first used.
"""

import lazy_loader

from wgraph.core.runtime.display import Displayed as _Displayed
from wgraph.core.runtime.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _notebook_html(result: _Displayed) -> str:
    from wgraph.report.notebook import to_html

    return to_html(result)


_Displayed._render = _notebook_html
