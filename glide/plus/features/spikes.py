"""Values that many rows share, such as 0, and that seem to say nothing of the variable, as a failed reading would.

Zeros that stand for "too small to measure" are not of this kind. In their rows the related columns are low as well.
A real zero can look the same, so such values are only pointed out.
"""

import numpy as np

from glide.stats.normal_scores import Ranks

_LEAST_SHARE = 0.02
_LEAST_ROWS = 20
_TIMES_THE_NEXT = 3  # as many rows as any value next to it has
_NEIGHBOURS = 2
_MOST_ROWS = 5000
_CLEAR = 4.0  # in standard errors


def spike_of(ranks: Ranks) -> np.ndarray | None:
    """The rows that have the column's commonest value, if that stands out."""
    counts = np.bincount(ranks.cell)
    top = int(counts.argmax())
    beside = [counts[cell] for cell in (top - 1, top + 1) if 0 <= cell < len(counts)]
    is_large = max(_LEAST_ROWS, _LEAST_SHARE * len(ranks.cell)) <= counts[top] <= len(ranks.cell) - _LEAST_ROWS
    return ranks.cell == top if len(counts) > 3 and is_large and counts[top] >= _TIMES_THE_NEXT * max(beside) else None


def uninformative_spikes(scores: np.ndarray, spikes: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    """Those spikes in whose rows the most related columns are about average, and not what the value's rank predicts."""
    step, nodes = -(-scores.shape[1] // _MOST_ROWS), list(spikes)
    usable = np.ones(scores[:, ::step].shape, dtype=np.float32)
    usable[nodes] = ~np.array(list(spikes.values()))[:, ::step]
    masked = (scores[:, ::step] * usable).astype(np.float32)
    outside, values = usable[nodes], masked[nodes]

    # For each spiked column (rows), the regression of every column on it, over the rows in which neither has a spike.
    count = np.maximum(outside @ usable.T, 1)
    mean, other_mean = values @ usable.T / count, outside @ masked.T / count
    variance = np.maximum(values**2 @ usable.T / count - mean**2, 1e-6)
    other_variance = np.maximum(outside @ masked.T**2 / count - other_mean**2, 1e-6)
    slope = (values @ masked.T / count - mean * other_mean) / variance
    is_related = slope**2 * variance / other_variance * count > 2 * _CLEAR**2
    is_related[np.arange(len(nodes)), nodes] = False

    count_inside = np.maximum(usable.sum(axis=1) - count, 1)
    seen = (masked.sum(axis=1) - other_mean * count) / count_inside - other_mean
    predicted = slope * (np.array([[scores[node, spike.argmax()]] for node, spike in spikes.items()]) - mean)
    clearness = is_related * np.abs(predicted) / np.sqrt(other_variance * (1 / count + 1 / count_inside))
    found = {}
    for row, node in enumerate(nodes):
        related = np.argsort(-clearness[row], kind="stable")[:_NEIGHBOURS]
        related = related[clearness[row, related] > _CLEAR]
        if len(related) and (np.abs(seen[row, related]) < np.abs(predicted[row, related]) / 3).all():
            found[node] = spikes[node]
    return found
