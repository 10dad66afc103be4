"""What a run gives, and what evaluation adds to it."""

from wgraph.results.analysis import Analysis, PluginRecord, Settings
from wgraph.results.records import HeldOutScore, StudyResult
from wgraph.results.sampling import Sampling

__all__ = ["Analysis", "HeldOutScore", "PluginRecord", "Sampling", "Settings", "StudyResult"]
