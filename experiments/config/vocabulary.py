"""The metrics and labels of the report that is being written: ours, and those that the user's runs bring.

Every table, axis and note looks these up by name, so they are set once, when the runs are read.
"""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace

from glide.metrics import table
from glide.metrics.table import Metric

METRICS: ChainMap[str, Metric] = ChainMap({}, table.METRICS)
_labels: dict[str, str] = {}


def adopt(metrics: Mapping[str, Metric], labels: Mapping[str, str]) -> None:
    """In place of those that were adopted before."""
    known = table.METRICS | dict(metrics)
    METRICS.maps[0] = dict(metrics) | {
        name: replace(known[name], title=labels[name]) for name in labels if name in known
    }
    _labels.clear()
    _labels.update(labels)


def label_of(name: str, usual: str) -> str:
    return _labels.get(name, usual)


def adopted() -> object:
    """In plain values, to tell whether it has changed."""
    return [(name, metric.title, metric.better) for name, metric in METRICS.items()], _labels
