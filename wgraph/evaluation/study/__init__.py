"""The paper's simulation study."""

from wgraph.evaluation.study.result import Study
from wgraph.evaluation.study.running import make_settings, run_study, study

__all__ = ["Study", "make_settings", "run_study", "study"]
