"""Finding plugins, setting their options, and calling them safely."""

from wgraph.registry.plugin import KINDS, Plugin
from wgraph.registry.registry import Registry

__all__ = ["KINDS", "Plugin", "Registry"]
