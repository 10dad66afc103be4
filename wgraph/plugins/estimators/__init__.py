"""Built-in motif estimators."""

from wgraph.core.hooks import hookimpl
from wgraph.plugins.estimators.block_model import (
    Conditional,
    Point,
    PosteriorEstimator,
    PredictiveEstimator,
)
from wgraph.plugins.estimators.calibrated import Calibrated
from wgraph.plugins.estimators.empirical import Empirical


@hookimpl
def wgraph_estimators() -> list[type]:
    return [PosteriorEstimator, Conditional, PredictiveEstimator, Point, Empirical, Calibrated]
