"""How well a method's scores rank the true edges above all other pairs."""

import numpy as np

from glide.metrics.comparison import Comparison, Known


def area(function: str, of_skeleton: bool, graphs: Comparison) -> float | None:
    """`function` is its name in scikit-learn, which takes tied pairs together, and so favours no order of them."""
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
    return float(getattr(sklearn.metrics, function)(labels, ranks, sample_weight=weights))
