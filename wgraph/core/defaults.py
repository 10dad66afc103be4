"""What a run does when it is not told otherwise. Light enough for `--help` to import."""

DEFAULT_FITTERS = ("vbem",)
DEFAULT_WEIGHTINGS = ("map", "bma")
DEFAULT_ESTIMATORS = ("posterior", "conditional")
#: The weighting that summaries and pictures show, if the run has it.
DEFAULT_WEIGHTING = "bma"
#: Without `q_max`, the range of Q is extended through these ends until the bound has peaked.
Q_STAGES = (10, 20, 32, 50)
