"""The correlations of the Gaussian variables behind the columns, and how noisy each of them is."""

import numpy as np

from glide.plus.features.gaps import overlaps
from glide.plus.features.scales import Scales
from glide.runtime.ablation import is_on
from glide.scores.linear import EQUAL_NOISE
from glide.scores.protocol import ScoreInputs
from glide.stats.moments import Moments
from glide.stats.normal_scores import unit_diagonal, untied_correlations

_COARSE = 0.99  # a column whose ties keep less of its variance than this weakens its correlations enough to matter
_POWER_OF_OVERLAP = 1.25  # a little above 1, since the gaps of the other parents add noise too
_SHARE_LEFT_BY_OTHERS = 0.7  # of what a column's closest relative leaves unexplained


def coarse_columns(scales: Scales) -> list[list[int]]:
    """The sets of columns that may be coarse recordings: those of three values or more, and those with the binary."""
    coarse = [node for node, ranks in scales.ranks.items() if ranks.has_ties and ranks.reliability < _COARSE]
    graded = [node for node in coarse if len(scales.ranks[node].values) > 2]
    return [list(nodes) for nodes in dict.fromkeys([tuple(graded), tuple(coarse)]) if nodes and is_on("ties")]


def measure(inputs: ScoreInputs, scales: Scales) -> Moments:
    """`inputs` has the normal scores. The estimate from incomplete rows replaces that from one draw of their gaps."""
    measured = inputs.moment_tests(splines=False).moments
    if scales.correlations is not None and inputs.sites is None:
        return measured._replace(gram=scales.correlations.gram)
    is_scaled = np.allclose(np.diag(measured.gram), 1, rtol=1e-9)  # which spares a wide table a second matrix
    return measured if is_scaled else measured._replace(gram=unit_diagonal(measured.gram))


def adjusted(measured: Moments, scales: Scales, coarse: list[int], untie: bool) -> tuple[Moments, np.ndarray]:
    """The correlations, and for each pair how much more its edge must gain because of gaps or `coarse` columns.

    With `untie`, the correlations of the coarse columns are those of the variables behind their ties.
    """
    noisiness = EQUAL_NOISE
    if coarse or scales.missing is not None:
        noisiness = np.ones((len(measured.plain),) * 2, dtype=np.float32)
    if scales.missing is not None and is_on("overlap"):
        size, rows = scales.missing.shape
        noisiness[:size, :size] = (rows / np.maximum(overlaps(scales.missing), 1)) ** _POWER_OF_OVERLAP
    if coarse := [node for node in coarse if measured.plain[node] == 1]:
        coefficients = {int(measured.first[node]): scales.ranks[node].hermite_coefficients for node in coarse}
        untied = untied_correlations(measured.gram, coefficients)
        # What the ties lose acts as noise of measurement, which counts for more where the true noise is small.
        closest = np.abs(untied - np.eye(len(untied)))[measured.first[coarse]].max(axis=1)
        lost = np.array([1 / scales.ranks[node].reliability - 1 for node in coarse])
        factor = np.ones(len(measured.plain), dtype=np.float32)
        factor[coarse] += lost / (_SHARE_LEFT_BY_OTHERS * np.maximum(1 - closest**2, 0.05))
        noisiness *= np.outer(factor, factor)
        measured = measured._replace(gram=untied) if untie else measured
    return measured, noisiness
