"""Values that many rows share, such as 0, and that say nothing of the variable: a failed reading, or a dropout.

Zeros that stand for "too small to measure" are not of this kind. In their rows the related columns are low as well.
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
    step = -(-scores.shape[1] // _MOST_ROWS)
    sample, usable = scores[:, ::step], np.ones(scores[:, ::step].shape)
    for node, spike in spikes.items():
        usable[node] = ~spike[::step]
    masked = sample * usable
    found = {}
    for node, spike in spikes.items():
        inside, outside = 1 - usable[node], usable[node]
        # The regression of every other column on this one, over the rows in which neither has its spike.
        count, count_inside = np.maximum(usable @ outside, 1), np.maximum(usable @ inside, 1)
        mean, other_mean = usable @ masked[node] / count, masked @ outside / count
        variance = np.maximum(usable @ masked[node] ** 2 / count - mean**2, 1e-9)
        other_variance = np.maximum(masked**2 @ outside / count - other_mean**2, 1e-9)
        slope = (masked @ masked[node] / count - mean * other_mean) / variance
        predicted = slope * (scores[node, spike.argmax()] - mean)
        seen, error = (
            masked @ inside / count_inside - other_mean,
            np.sqrt(other_variance * (1 / count + 1 / count_inside)),
        )
        is_related = slope**2 * variance / other_variance * count > 2 * _CLEAR**2
        clearness = np.where(is_related & (np.arange(len(scores)) != node), np.abs(predicted) / error, 0)
        related = [other for other in np.argsort(-clearness, kind="stable")[:_NEIGHBOURS] if clearness[other] > _CLEAR]
        if related and (np.abs(seen) < np.abs(predicted) / 3)[related].all():
            found[node] = spike
    return found
