"""How well a method's scores rank the true edges above all other pairs."""

from typing import Any

import numpy as np

from glide.metrics.comparison import Comparison, Known

RECALLS = np.linspace(0.05, 1, 20)


def area(function: str, of_skeleton: bool, graphs: Comparison) -> float | None:
    """`function` is its name in scikit-learn, which takes tied pairs together, and so favours no order of them."""
    value = _from_scikit_learn(function, of_skeleton, graphs)
    return None if value is None else float(value)


def skeleton_curve(graphs: Comparison) -> list[float] | None:
    """For each of `RECALLS`, the precision at the highest threshold that reaches it."""
    curve = _from_scikit_learn("precision_recall_curve", True, graphs)
    return curve and [round(float(curve[0][curve[1] >= recall - 1e-9][-1]), 3) for recall in RECALLS]


def _from_scikit_learn(function: str, of_skeleton: bool, graphs: Comparison) -> Any:
    scores, size = graphs.found.scores, len(graphs.truth.names)
    if scores is None or (graphs.known is Known.CLASS and not of_skeleton):
        return None
    scores = scores.of_skeleton() if of_skeleton else scores
    true = [i * size + j for i, j in (graphs.true_pairs if of_skeleton else graphs.truth.arrows) if i != j]
    pairs = size * (size - 1) // (1 + of_skeleton)
    if not 0 < len(true) < pairs:
        return None
    import sklearn.metrics

    is_true = np.isin(scores.causes * size + scores.effects, true)
    missed = len(true) - is_true.sum()
    # The pairs without a score stand as one true and one false pair, each with their number as its weight.
    labels, weights = np.r_[is_true, True, False], np.r_[np.ones(len(is_true)), missed, pairs - len(is_true) - missed]
    ranks = np.unique(np.r_[scores.values, 0, 0], return_inverse=True)[1]
    return getattr(sklearn.metrics, function)(labels, ranks, sample_weight=weights)
