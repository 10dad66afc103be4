"""Built-in fitters."""

import importlib
import importlib.util

from wgraph.core.hooks import hookimpl

_CLASSES = [("vbem", "Vbem"), ("gibbs", "Gibbs"), ("spectral", "Spectral"), ("degree", "Degree")]


@hookimpl
def wgraph_fitters() -> list[type]:
    found = [(f"{__name__}.{module}", name) for module, name in _CLASSES]
    return [getattr(importlib.import_module(m), n) for m, n in found if importlib.util.find_spec(m)]
