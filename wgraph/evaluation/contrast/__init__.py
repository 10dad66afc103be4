"""Networks side by side: which are alike in shape, and how the others differ."""

from wgraph.evaluation.contrast.contrasting import contrast, run_contrast
from wgraph.evaluation.contrast.result import Contrast

__all__ = ["Contrast", "contrast", "run_contrast"]
