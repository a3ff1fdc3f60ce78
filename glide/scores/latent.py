"""The score of tables that are linear on the right scales: the Gaussian BIC of the columns' normal scores."""

import numpy as np

from glide.scores.linear import EQUAL_NOISE
from glide.scores.mixed import MixedScore, mixed_score
from glide.scores.protocol import ScoreInputs
from glide.stats.gaps import overlaps
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments
from glide.stats.normal_scores import latent_correlations, unit_diagonal
from glide.stats.scales import Scales

_COARSE = 0.99  # a column whose ties keep less of its variance than this weakens its correlations enough to matter
_MANY_UNORDERED = 0.1
_POWER_OF_OVERLAP = 1.25  # a little above 1, since the gaps of the other parents add noise too
_SHARE_LEFT_BY_OTHERS = 0.7  # of what a column's closest relative leaves unexplained


def coarse_columns(scales: Scales) -> list[list[int]]:
    """The sets of columns that may be coarse recordings: those of three values or more, and those with the binary.

    Where many columns are categories without an order, the others are taken to be categories in their own right too.
    """
    if len(scales.unordered) > _MANY_UNORDERED * scales.recorded.size:
        return []
    coarse = [node for node, ranks in scales.ranks.items() if ranks.has_ties and ranks.reliability < _COARSE]
    graded = [node for node in coarse if len(scales.ranks[node].values) > 2]
    return [list(nodes) for nodes in dict.fromkeys([tuple(graded), tuple(coarse)]) if nodes]


def measure(inputs: ScoreInputs, scales: Scales) -> Moments:
    """`inputs` has the normal scores. The estimate from incomplete rows replaces that from one draw of their gaps."""
    measured = inputs.moment_tests(splines=False).moments
    gram = unit_diagonal(measured.gram)
    if scales.correlations is not None and inputs.sites is None:
        gram = scales.correlations.gram
    return measured._replace(gram=gram)


def latent_score(
    inputs: ScoreInputs, scales: Scales, measured: Moments, coarse: list[int], correct: bool = True
) -> MixedScore:
    """The edges of `coarse` columns must gain more. With `correct`, their correlations are those behind the ties."""
    noisiness = EQUAL_NOISE
    if coarse or scales.missing is not None:
        noisiness = np.ones((inputs.nodes.size,) * 2, dtype=np.float32)
    if scales.missing is not None:
        size, rows = scales.missing.shape
        noisiness[:size, :size] = (rows / np.maximum(overlaps(scales.missing), 1)) ** _POWER_OF_OVERLAP
    if coarse := [node for node in coarse if measured.plain[node] == 1]:
        coefficients = {int(measured.first[node]): scales.ranks[node].hermite_coefficients for node in coarse}
        latent = latent_correlations(measured.gram, coefficients)
        # What the ties lose acts as noise of measurement, which counts for more where the true noise is small.
        closest = np.abs(latent - np.eye(len(latent)))[measured.first[coarse]].max(axis=1)
        lost = np.array([1 / scales.ranks[node].reliability - 1 for node in coarse])
        factor = np.ones(inputs.nodes.size, dtype=np.float32)
        factor[coarse] += lost / (_SHARE_LEFT_BY_OTHERS * np.maximum(1 - closest**2, 0.05))
        noisiness *= np.outer(factor, factor)
        measured = measured._replace(gram=latent) if correct else measured
    return mixed_score(inputs, MomentTests(measured), noisiness)
