"""Built-in motif estimators."""

from wgraph.core.hooks import hookimpl


@hookimpl
def wgraph_estimators() -> list[type]:
    return []
