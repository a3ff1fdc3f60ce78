"""The table of metrics under the name with which it was released."""

from glide.metrics.table import FAIR_METRIC, METRICS, Metric

__all__ = ["FAIR_METRIC", "METRICS", "Metric"]
