"""Built-in weightings."""

import importlib
import importlib.util

from wgraph.core.hooks import hookimpl

_CLASSES = [
    ("evidence", "Map"),
    ("evidence", "Bma"),
    ("relabel", "BmaRelabel"),
    ("icl", "Icl"),
    ("stacking", "Stacking"),
]


@hookimpl
def wgraph_weightings() -> list[type]:
    found = [(f"{__name__}.{module}", name) for module, name in _CLASSES]
    return [getattr(importlib.import_module(m), n) for m, n in found if importlib.util.find_spec(m)]
