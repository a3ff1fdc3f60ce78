"""The scale on which GLIDE+ reads each column, chosen from the data before any search.

A column of numbers may be a monotone recording of something simpler, and categories may lie in an order. Cells may be
missing.
"""

from dataclasses import dataclass, replace

import numpy as np

from glide.plus.features.gaps import complete_correlations
from glide.plus.features.ordering import Ordering, is_ordered_as_whole, order_categories, ordered_nodes
from glide.plus.features.spikes import spike_of, uninformative_spikes
from glide.runtime.ablation import is_on
from glide.runtime.threads import Threads
from glide.stats import independence, moments
from glide.stats.cholesky import COLLINEAR
from glide.stats.columns import NORMALITY_LIMIT, Columns, standardise
from glide.stats.count_tests import CountTests
from glide.stats.counts import pack
from glide.stats.moments import Moments
from glide.stats.normal_scores import Ranks, rank, unit_diagonal

# Past this fourth moment a column's tail would take most of the steps of a curve, so its ranks serve as a parent.
_HEAVY_TAILS = 5.0
_CHANCE_OF_FALSE_ALARM = 0.004
_LEAD_IF_STEEP = 0.2
_ROWS_FOR_LINEARITY, _USUAL_SHARE = 2000, 0.95
# A column with this many ties among its first rows is rounded coarsely enough for a histogram to see the steps.
_ROWS_FOR_TIES, _SHARE_OF_TIES = 256, 0.1


@dataclass(frozen=True)
class Scales:
    recorded: Columns  # as they were written down, with a random draw in each gap
    normal: Columns  # with normal scores in place of ordered categories and of numbers that are not Gaussian
    ranks: dict[int, Ranks]  # of those, and of columns of two categories
    places: dict[int, np.ndarray]  # of the categories of each column with three or more, on its best scale
    missing: np.ndarray | None  # (columns, rows)
    spikes: list[int]  # the columns whose commonest value behaves like a gap
    correlations: Moments | None  # of `normal`, if its gaps call for more than a Gram matrix
    # By how much straight lines explain the numbers better as recorded than by their ranks: the mean fall in the
    # logarithm of a column's residual variance.
    lead_of_values: float = 0.0

    @property
    def is_steep(self) -> bool:
        """Whether the noise is so small that the bend which ranks put into a straight line would drown it."""
        return self.lead_of_values > _LEAD_IF_STEEP

    def is_ordered(self, node: int) -> bool:
        return bool(self.recorded.categorical[node] and not self.normal.categorical[node])

    def as_parents(self, sites: np.ndarray | None = None) -> Columns:
        """For curves and for tests. Numbers are as recorded if that will do, as effects often add up on that scale."""
        numbers = {node: self.recorded.values[node] for node in self.ranks if not self.recorded.categorical[node]}
        avoids_tails = is_on("heavy_tails") and not self.is_steep
        heavy = {node for node in numbers if avoids_tails and has_heavy_tails(_centred_within(numbers[node], sites))}
        return self.normal.with_numbers({node: values for node, values in numbers.items() if node not in heavy})


def as_recorded(columns: Columns, missing: np.ndarray | None) -> Scales:
    return Scales(columns, columns, {}, {}, missing, [], None)


def choose_scales(
    columns: Columns, missing: np.ndarray | None, sites: np.ndarray | None, seed: int, threads: Threads
) -> Scales:
    orderings = _orderings(columns, threads)
    # A table of categories alone keeps its own exact score, unless order is the better account of it as a whole.
    if columns.categorical.all() and not is_ordered_as_whole(orderings):
        return as_recorded(columns, missing)
    places = {node: ordering.place for node, ordering in orderings.items()}
    ordered = ordered_nodes(orderings)

    def values_of(node: int) -> np.ndarray:
        codes = columns.codes[node]
        return (
            columns.values[node] if not columns.categorical[node] else places[node][codes] if node in places else codes
        )

    binary = np.flatnonzero(columns.categorical & (columns.levels == 2)).tolist()
    numbers = np.flatnonzero(~columns.categorical)
    present = (columns.values[node] if missing is None else columns.values[node][~missing[node]] for node in numbers)
    is_rounded = np.array([has_many_ties(values) for values in present], dtype=bool) & is_on("rounded_columns")
    # The level of the test of normality falls with the number of columns, so that none fails it by chance.
    limit = max(NORMALITY_LIMIT, 2 * np.log(columns.size / _CHANCE_OF_FALSE_ALARM))
    is_plain = (columns.non_normality[numbers] < limit) & ~is_rounded
    if sites is not None:
        is_plain |= np.array(
            [_non_normality_within(columns.values[node], sites) < limit for node in numbers], dtype=bool
        )
        is_cleared = np.isin(np.arange(columns.size), numbers[is_plain])
        columns = replace(columns, non_normality=np.where(is_cleared, 0, columns.non_normality))
    rescaled = [*ordered, *numbers[~is_plain].tolist()]
    ranked = [*rescaled, *binary]
    ranks = dict(zip(ranked, threads.map_in_batches(lambda node: rank(values_of(node)), ranked), strict=True))
    normal = columns.with_numbers({node: ranks[node].scores() for node in rescaled})
    lead = _lead_of_values(columns, normal, missing) if not is_plain.all() and is_on("recorded_values") else 0.0
    scales = Scales(columns, normal, ranks, places, missing, [], None, lead)

    scales = replace(scales, spikes=sorted(_uninformative_spikes(scales)))
    return scales if missing is None else with_gaps_drawn(scales, seed, threads)


def _lead_of_values(recorded: Columns, normal: Columns, missing: np.ndarray | None) -> float:
    """By the determinants of the two correlation matrices. A few extreme rows could decide those, and are left out."""
    numbers = np.flatnonzero(~recorded.categorical)
    rows = np.arange(recorded.rows) if missing is None else np.flatnonzero(~missing[numbers].any(axis=0))
    rows = rows[:: -(-recorded.rows // max(_ROWS_FOR_LINEARITY, 4 * len(numbers)))]
    if not 1 < len(numbers) <= len(rows) // 2:
        return 0.0
    values, scores = (np.array([own.values[node][rows] for node in numbers]) for own in (recorded, normal))
    extremity = np.abs(values).max(axis=0)
    is_usual, ridge = extremity <= np.quantile(extremity, _USUAL_SHARE), COLLINEAR * np.eye(len(numbers))
    of_values, of_scores = (
        np.linalg.slogdet(unit_diagonal(np.cov(own[:, is_usual]) + ridge))[1] for own in (values, scores)
    )
    return float(of_scores - of_values) / len(numbers)


def _non_normality_within(values: np.ndarray, sites: np.ndarray) -> float:
    """Sites that shift a Gaussian column pool into a mixture, whose ranks would bend its straight relations."""
    centred = _centred_within(values, sites)
    spread = np.sqrt(np.bincount(sites, centred**2) / np.bincount(sites))[sites]
    varies = spread > 1e-9  # an experiment may hold a column fixed
    return standardise(centred[varies] / spread[varies], np.empty(varies.sum())) if varies.any() else np.inf


def _centred_within(values: np.ndarray, sites: np.ndarray | None) -> np.ndarray:
    return values if sites is None else values - (np.bincount(sites, values) / np.bincount(sites))[sites]


def has_many_ties(values: np.ndarray) -> bool:
    head = np.sort(values[:_ROWS_FOR_TIES])
    return bool(np.mean(head[1:] == head[:-1]) > _SHARE_OF_TIES)


def has_heavy_tails(centred: np.ndarray) -> bool:
    squares = centred * centred
    return bool(np.mean(squares * squares) >= _HEAVY_TAILS * np.mean(squares) ** 2)


def _orderings(columns: Columns, threads: Threads) -> dict[int, Ordering]:
    if not (columns.categorical & (columns.levels > 2)).any() or not is_on("ordered_categories"):
        return {}
    counts, level = pack(columns.codes, columns.levels, threads), independence.level_of(0.05 / columns.size)
    return order_categories(columns, counts, independence.dependence(CountTests(counts, True), level, threads))


def _uninformative_spikes(scales: Scales) -> dict[int, np.ndarray]:
    numbers = np.flatnonzero(~scales.normal.categorical).tolist()
    found = ((place, spike_of(scales.ranks[node])) for place, node in enumerate(numbers) if node in scales.ranks)
    spikes = {place: spike for place, spike in found if spike is not None and not scales.is_ordered(numbers[place])}
    if not spikes:
        return {}
    scores = np.array([scales.normal.values[node] for node in numbers])
    return {numbers[place]: spike for place, spike in uninformative_spikes(scores, spikes).items()}


def with_gaps_drawn(scales: Scales, seed: int, threads: Threads) -> Scales:
    """Estimates the correlations from the cells that are there. Unordered categories keep their imputed values."""
    normal, missing, ranks = scales.normal, scales.missing, dict(scales.ranks)
    assert missing is not None
    gappy = np.flatnonzero(~normal.categorical & missing.any(axis=1)).tolist()
    blocks = [moments.features(normal, node, splines=False).copy() for node in range(normal.size)]
    # Imputed values have no say in a column's ranks.
    numbers = [node for node in gappy if not scales.is_ordered(node)]
    seen = {node: rank(scales.recorded.values[node][~missing[node]]) for node in numbers if node in ranks}
    for node in seen:
        blocks[node][0, ~missing[node]] = seen[node].scores()
    widths = np.array([len(block) for block in blocks], dtype=np.int64)
    first = np.append(0, np.cumsum(widths))
    is_gap = np.repeat(missing & ~normal.categorical[:, None], widths, axis=0)
    gram, drawn = complete_correlations(np.concatenate(blocks), is_gap, np.random.default_rng([seed, 2]), threads)

    recorded = {}
    for node in numbers:
        values = drawn[first[node]]
        if node in ranks:
            # The draws are mapped to the column's values by way of the cells that have both.
            known = ~missing[node]
            slope, intercept = np.polyfit(values[known], blocks[node][0, known], 1)
            values = np.where(known, scales.recorded.values[node], seen[node].value_at(slope * values + intercept))
            values = (values - values.mean()) / (values.std() or 1)
            ranks[node] = rank(values)
        recorded[node] = values
    return replace(
        scales,
        recorded=scales.recorded.with_numbers(recorded),
        normal=normal.with_numbers({node: drawn[first[node]] for node in gappy}),
        ranks=ranks,
        correlations=Moments(unit_diagonal(gram), first, widths, normal.rows),
    )
