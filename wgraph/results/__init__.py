"""What a run gives, and what evaluation adds to it."""

from wgraph.results.analysis import Analysis, PluginRecord, Settings
from wgraph.results.records import HeldOutScore, StudyResult

__all__ = ["Analysis", "HeldOutScore", "PluginRecord", "Settings", "StudyResult"]
