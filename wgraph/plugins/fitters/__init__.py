"""Built-in fitters."""

from wgraph.core.hooks import hookimpl


@hookimpl
def wgraph_fitters() -> list[type]:
    return []
