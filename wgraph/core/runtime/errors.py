"""The errors that wgraph raises on purpose. Each message is fit to show a user as it is."""


class WgraphError(Exception):
    """Base of every error that wgraph raises on purpose."""


class UsageError(WgraphError, ValueError):
    """An argument or option is wrong, whatever the data."""


class InputError(WgraphError, ValueError):
    """A file or object cannot be read as a network."""


class LimitError(WgraphError):
    """The work is past a stated limit, or would not fit in memory."""


class PluginError(WgraphError):
    """A plugin failed, clashed with another, or returned an invalid result."""


class StoreError(WgraphError):
    """The store cannot be opened, read or written, or does not hold what was asked for."""
