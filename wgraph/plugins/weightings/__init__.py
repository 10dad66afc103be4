"""Built-in weightings."""

from wgraph.core.hooks import hookimpl
from wgraph.plugins.weightings.evidence import Bma, Map


@hookimpl
def wgraph_weightings() -> list[type]:
    return [Map, Bma]
