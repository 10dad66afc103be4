"""The release number. Stored runs are reused only while it stays the same."""

__version__ = "0.3.0"
