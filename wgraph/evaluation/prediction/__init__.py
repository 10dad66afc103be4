"""Link prediction."""

from wgraph.evaluation.prediction.predicting import predict

__all__ = ["predict"]
