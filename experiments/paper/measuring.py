"""The quantities of which the paper's text speaks, computed from the runs of an item."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from datagen.spec import DataSpec
from experiments.analysis.studies import sets_of_each_node
from experiments.config.paper_items import GLIDES, ITEMS
from experiments.paper.selection import Selection

Contrast = Callable[[float, float], float]  # of GLIDE's mean and a baseline's
Where = int | range | None  # the nodes or edges of the cases that are meant; None is all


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
    """For one form of GLIDE. It notes the seeds that it used, and what a reader must know about them."""

    def __init__(self, selection: Selection, glide: str) -> None:
        self.selection, self.glide = selection, glide
        self.seeds: set[int] = set()
        self.remarks: set[str] = set()

    def of_item(self, name: str) -> "Measuring":
        other = Measuring(self.selection.of_item(ITEMS[name]), self.glide)
        other.seeds, other.remarks = self.seeds, self.remarks
        return other

    def cases(self, part: int, where: Where = None) -> list[DataSpec]:
        """A claim is about the paper's own cases, so none may be missing and no other counts."""
        chosen = self.selection.item.parts[part]
        sizes = range(where, where + 1) if isinstance(where, int) else where
        cases = [case for case in self.selection.wanted(chosen) if not sizes or getattr(case, chosen.axis) in sizes]
        if chosen not in self.selection.series or not set(cases) <= set(self.selection.series[chosen].cases):
            raise NotRunError
        return cases

    def network(self, name: str) -> DataSpec:
        """Of several cases with that name, the one that the item shows."""
        part = self.selection.item.parts[0]
        shown = self.selection.series[part].cases if part in self.selection.series else []
        for case in (case for case in shown if case.dataset == name and case in self.selection.wanted(part)):
            return case
        raise NotRunError

    def baselines(self, part: int) -> list[str]:
        return [slot for slot in self.selection.methods(self.selection.item.parts[part]) if slot not in GLIDES]

    def _row(self, case: DataSpec, slot: str, metric: str, **changed: Any) -> Any:
        for row in self.selection.rows(case, slot):
            if changed.items() <= row.changed.items() and row.by_seed[metric]:
                if row.method != slot or row.changed.keys() - changed.keys():
                    self.remarks.add(f"This is {row.label}.")
                return row
        raise NotRunError

    def mean(self, cases: Iterable[DataSpec], metric: str, slot: str | None = None, **changed: Any) -> float:
        """GLIDE's, unless another `slot` is named."""
        rows = [self._row(case, slot or self.glide, metric, **changed) for case in cases]
        self.seeds.update(len(row.by_seed[metric]) for row in rows)
        return float(np.mean([getattr(row, metric) for row in rows]))

    def pair(self, case: DataSpec, metric: str, baseline: str) -> tuple[float, float]:
        """GLIDE's mean and the baseline's, over the seeds that they share."""
        rows = [self._row(case, slot, metric) for slot in (self.glide, baseline)]
        if not (seeds := rows[0].by_seed[metric].keys() & rows[1].by_seed[metric].keys()):
            raise NotRunError
        if metric == "seconds" and rows[0].hardware != rows[1].hardware:
            self.remarks.add("The times are from different processors.")
        self.seeds.add(len(seeds))
        glide, other = (float(np.mean([row.by_seed[metric][seed] for seed in seeds])) for row in rows)
        return glide, other

    def lead(self, contrast: Contrast, cases: Iterable[DataSpec], metric: str, baseline: str) -> float:
        """The mean of the contrast over the cases."""
        return float(np.mean([contrast(*self.pair(case, metric, baseline)) for case in cases]))

    def leads(self, contrast: Contrast, part: int, metric: str) -> list[float]:
        """Over each baseline, from the best of those to the worst."""
        return sorted(self.lead(contrast, self.cases(part), metric, baseline) for baseline in self.baselines(part))

    def wins(self, case: DataSpec, metric: str, baselines: Iterable[str]) -> bool:
        """Whether no baseline is better than GLIDE. One that timed out is not."""
        rows = {slot: self.selection.rows(case, slot) for slot in baselines}
        ended = [
            slot for slot, found in rows.items() if not found or found[0].seeds or "timeout" not in found[0].status
        ]
        self._row(case, self.glide, metric)
        return all(glide <= other for glide, other in [self.pair(case, metric, slot) for slot in ended])

    def count_wins(self, part: int, metric: str) -> int:
        return sum(self.wins(case, metric, self.baselines(part)) for case in self.cases(part))

    def found(self, cases: Iterable[DataSpec]) -> Iterator[list[dict]]:
        """What a study found on the seeds of each case."""
        for case in cases:
            if case not in self.selection.statistics:
                raise NotRunError
            self.seeds.add(len(self.selection.statistics[case]))
            yield self.selection.statistics[case]

    def degeneracies(self, part: int, where: Where) -> list[int]:
        return [of_seed["degeneracy"] for seeds in self.found(self.cases(part, where)) for of_seed in seeds]

    def sets(self, part: int, where: Where = None) -> np.ndarray:
        """The number of plausible sets of each node."""
        counts = [sets_of_each_node(seeds, "with_spouses") for seeds in self.found(self.cases(part, where))]
        return np.concatenate(counts)
