"""The quantities of which the paper's text speaks: from the runs of an item, or from the authors' own values."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from datagen.spec import DataSpec
from experiments.analysis.paired_tests import paired_difference
from experiments.analysis.published import authors_value
from experiments.analysis.studies import sets_of_each_node
from experiments.config.paper_items import GLIDES, ITEMS, WITH_BLANKETS, Setting
from experiments.paper.selection import Selection

Contrast = Callable[[float, float], float]  # of GLIDE's mean and a baseline's
Where = int | range | None  # the nodes or edges of the cases that are meant; None is all


_TIE = 1e-9


class Count(NamedTuple):
    """Of cases, by the means; and the fewest and the most that the intervals of the paired differences allow."""

    value: int
    low: int
    high: int


class NotRunError(Exception):
    """The runs that a quantity needs are not stored."""


def times(glide: float, baseline: float) -> float:
    return baseline / glide if glide else np.inf


def percent_below(glide: float, baseline: float) -> float:
    """GLIDE's lead, as a share of the baseline's value."""
    return 100 * (baseline - glide) / baseline if baseline else -np.inf if glide else 0.0


def percent_above(glide: float, baseline: float) -> float:
    """GLIDE's lead, as a share of its own value."""
    return 100 * (baseline - glide) / glide if glide else np.inf


def points(glide: float, baseline: float) -> float:
    return baseline - glide


class Measuring:
    """For one form of GLIDE in one setting. It notes the seeds that it used, and the forms that stood in for others.

    A baseline is named in either of its forms, and that of the setting is measured.
    """

    def __init__(self, selection: Selection, glide: str, without_seed: int | None = None) -> None:
        self.selection, self.glide, self._without_seed = selection, glide, without_seed
        self.seeds: set[frozenset[int]] = set()  # those of each case
        self.stand_ins: set[str] = set()

    def of_item(self, name: str) -> Self:
        """It shares this one's notes."""
        other = copy(self)
        other.selection = self.selection.other(ITEMS[name])
        return other

    def cases(self, part: int, where: Where = None) -> list[DataSpec]:
        """A claim is about the paper's own cases, so none may be missing and no other counts."""
        chosen = self.selection.item.parts[part]
        sizes = range(where, where + 1) if isinstance(where, int) else where
        return [case for case in self.selection.wanted(chosen) if not sizes or getattr(case, chosen.axis) in sizes]

    def network(self, name: str) -> DataSpec:
        """An item of one case may have it from a file of any name."""
        cases = self.cases(0)
        return next(case for case in cases if case.dataset == name or len(cases) == 1)

    def baselines(self, part: int) -> list[str]:
        return [slot for slot in self.selection.methods(self.selection.item.parts[part]) if slot not in GLIDES]

    def values(self, case: DataSpec, method: str, metric: str, **changed: Any) -> Mapping[int, float]:
        """By seed."""
        slot = self.selection.setting.form_of(method)
        for row in self.selection.rows(case, slot):
            values = {seed: value for seed, value in row.by_seed[metric].items() if seed != self._without_seed}
            if changed.items() <= row.changed.items() and values:
                if row.method != slot:
                    self.stand_ins.add(row.name_shown)
                self.seeds.add(frozenset(values))
                return values
        raise NotRunError

    def has_no_result(self, case: DataSpec, baseline: str) -> bool:
        """Whether it was tried and never ended in time, so that it is not better than GLIDE."""
        rows = self.selection.rows(case, self.selection.setting.form_of(baseline))
        return bool(rows) and not rows[0].seeds and "timeout" in rows[0].status

    def mean(self, cases: Iterable[DataSpec], metric: str, method: str | None = None, **changed: Any) -> float:
        """GLIDE's, unless another `method` is named."""
        by_case = (self.values(case, method or self.glide, metric, **changed) for case in cases)
        return float(np.mean([np.mean(list(values.values())) for values in by_case]))

    def pair(self, case: DataSpec, metric: str, baseline: str) -> tuple[float, float]:
        """GLIDE's mean and the baseline's, over the seeds that they share."""
        glide, other = (self.values(case, method, metric) for method in (self.glide, baseline))
        if not (seeds := glide.keys() & other.keys()):
            raise NotRunError
        return float(np.mean([glide[seed] for seed in seeds])), float(np.mean([other[seed] for seed in seeds]))

    def lead(self, contrast: Contrast, cases: Iterable[DataSpec], metric: str, baseline: str) -> float:
        """The mean of the contrast over the cases."""
        return float(np.mean([contrast(*self.pair(case, metric, baseline)) for case in cases]))

    def leads(self, contrast: Contrast, part: int, metric: str) -> list[float]:
        """Over each baseline that has results, from the best of those to the worst."""
        cases = self.cases(part)
        ended = [name for name in self.baselines(part) if not any(self.has_no_result(case, name) for case in cases)]
        if not ended:
            raise NotRunError
        return sorted(self.lead(contrast, cases, metric, baseline) for baseline in ended)

    def _behind(self, case: DataSpec, metric: str, baseline: str) -> tuple[float, float]:
        """GLIDE's value less the baseline's, and half the width of its interval."""
        difference = paired_difference(self.values(case, self.glide, metric), self.values(case, baseline, metric))
        if difference is None:
            raise NotRunError
        return difference.mean, np.inf if np.isnan(difference.interval) else difference.interval

    def wins(
        self, parts: Iterable[int], metric: str, where: Where = None, place: int = 1, against: Sequence[str] = ()
    ) -> Count:
        """The cases in which GLIDE has that place or a better one, among all methods of the item by default."""
        outcomes = []
        for part in parts:
            for case in self.cases(part, where):
                self.values(case, self.glide, metric)
                ended = (name for name in against or self.baselines(part) if not self.has_no_result(case, name))
                gaps = [self._behind(case, metric, name) for name in ended]
                better = [(gap > _TIE, gap + half > _TIE, gap - half > _TIE) for gap, half in gaps]
                outcomes.append(np.reshape(better, (-1, 3)).sum(axis=0) < place)
        return Count(*map(int, np.sum(outcomes, axis=0)))

    def found(self, cases: Iterable[DataSpec]) -> Iterator[list[dict]]:
        """What a study found on the seeds of each case."""
        for case in cases:
            by_seed = self.selection.statistics_by_seed(case)
            if not (seeds := frozenset(by_seed) - {self._without_seed}):
                raise NotRunError
            self.seeds.add(seeds)
            yield [by_seed[seed] for seed in sorted(seeds)]

    def degeneracies(self, part: int, where: Where) -> list[int]:
        return [of_seed["degeneracy"] for seeds in self.found(self.cases(part, where)) for of_seed in seeds]

    def sets(self, part: int, where: Where = None) -> np.ndarray:
        """The number of plausible sets of each node."""
        counts = [sets_of_each_node(seeds, "with_spouses") for seeds in self.found(self.cases(part, where))]
        return np.concatenate(counts)


class AuthorsValues(Measuring):
    """The same quantities from the means that the authors logged or printed, which are taken as they stand."""

    def __init__(self, selection: Selection) -> None:
        super().__init__(selection.other(setting=Setting.PUBLISHED), WITH_BLANKETS)

    def _value(self, case: DataSpec, method: str, metric: str, changed: Mapping[str, Any]) -> float | None:
        case = DataSpec("sachs", "measured") if self.selection.item.on_users_file else case
        return authors_value(case, Setting.PUBLISHED.form_of(method), changed, metric)

    def values(self, case: DataSpec, method: str, metric: str, **changed: Any) -> Mapping[int, float]:
        if (value := self._value(case, method, metric, changed)) is None:
            raise NotRunError
        return {0: value}

    def has_no_result(self, case: DataSpec, baseline: str) -> bool:
        return self._value(case, baseline, "shd", {}) is None

    def _behind(self, case: DataSpec, metric: str, baseline: str) -> tuple[float, float]:
        return super()._behind(case, metric, baseline)[0], 0.0

    def found(self, cases: Iterable[DataSpec]) -> Iterator[list[dict]]:
        raise NotRunError
