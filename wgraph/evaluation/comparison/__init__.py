"""Weightings side by side, scored on held-out dyads."""

from wgraph.evaluation.comparison.comparing import compare, run_comparison
from wgraph.evaluation.comparison.result import Comparison

__all__ = ["Comparison", "compare", "run_comparison"]
