"""Arranges an experiment's cases into series: cases that differ in one thing, which becomes an axis."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil

import numpy as np
import pandas as pd

from datagen.spec import DataSpec
from datagen.topologies import TOPOLOGIES
from experiments.analysis.frames import CASE
from experiments.config.case_names import OF_SIMULATOR, case_words, dataset_title, value_along

_MOST_NAMED_CASES = 7  # in one table or panel
_HASHES = ("content", "origin")  # which are shown only where nothing else tells two cases apart


@dataclass(frozen=True)
class Series:
    title: str
    axis: str  # "nodes", "edges", "rows", a parameter of a simulator, or "case" for named cases
    cases: list[DataSpec]
    ticks: list[str]

    @property
    def places(self) -> list[float]:
        """Along the axis."""
        return [i if self.axis == "case" else value_along(case, self.axis) for i, case in enumerate(self.cases)]


def case_of_rows(frame: pd.DataFrame) -> list[DataSpec]:
    return [_case_of(*values) for values in zip(*(frame[field].tolist() for field in CASE), strict=True)]


_case_of = lru_cache(maxsize=4096, typed=True)(DataSpec)


def _shared_words(cases: list[DataSpec]) -> dict[str, str]:
    described = [case_words(case) for case in cases]
    return {key: word for key, word in described[0].items() if all(other.get(key) == word for other in described)}


def _ratio(case: DataSpec) -> float:
    return round((case.edges or 0) / (case.nodes or 1), 3)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def lines_through(case: DataSpec) -> Iterator[tuple[str, object]]:
    """Each axis on which it can lie, with what all cases of that line share."""
    for key in (key for key, value in case.parameters.items() if is_number(value)):
        yield f"{OF_SIMULATOR}{key}", (replace(case, dataset_parameters=""), repr(case.parameters | {key: None}))
    if case.dataset in TOPOLOGIES or case.is_of_simulator:
        yield "nodes", (replace(case, nodes=None, edges=None), _ratio(case))
        yield "nodes", replace(case, nodes=None)
        yield "edges", replace(case, edges=None)
    yield "rows", replace(case, rows=0)


def arrange(cases: Iterable[DataSpec], in_lines: bool = True) -> list[Series]:
    """The longest lines first; what is on no line forms one series of named cases for each mechanism."""
    cases = list(dict.fromkeys(cases))
    lines: dict[tuple[int, str, object], list[DataSpec]] = {}
    for case in cases if in_lines else ():
        for number, (axis, shared) in enumerate(lines_through(case)):
            lines.setdefault((number, axis, shared), []).append(case)
    series, left = [], set(cases)
    # Lines of one length go axis by axis, so that a square grid is cut in one direction.
    for (_, axis, _), line in sorted(lines.items(), key=lambda item: (-len(item[1]), item[0][0])):
        if len(line) > 1 and left & set(line):
            left -= set(line)
            series.append(_line(axis, line))
    series.sort(key=lambda line: line.title)
    named: dict[tuple[object, ...], list[DataSpec]] = {}
    for case in (case for case in cases if case in left):
        has_only_tiers = bool(case.content) and not case.edges
        kind = (
            (case.dataset in TOPOLOGIES, case.mechanism, case.intervention, has_only_tiers, case.has_truth)
            if in_lines
            else (case.rows,)
        )
        named.setdefault(kind, []).append(case)
    for alike in named.values():
        alike.sort(key=lambda case: (case.dataset,) if case.content else case.size)
        step = ceil(len(alike) / ceil(len(alike) / _MOST_NAMED_CASES))
        series += [named_series(alike[low : low + step]) for low in range(0, len(alike), step)]
    titles = Counter((line.title, tuple(line.ticks)) for line in series)
    return [line if titles[line.title, tuple(line.ticks)] == 1 else _with_hashes(line) for line in series]


def _with_hashes(series: Series) -> Series:
    words = _shared_words(series.cases)
    return replace(series, title=", ".join(filter(None, [series.title, *map(words.get, _HASHES)])))


def title_of(cases: list[DataSpec], axis: str = "") -> str:
    """All that they share."""
    words = {key: word for key, word in _shared_words(cases).items() if key not in _HASHES}
    if axis == "nodes" and "edges" not in words and len(ratios := set(map(_ratio, cases))) == 1:
        words["ratio"] = "as many edges as nodes" if (ratio := ratios.pop()) == 1 else f"{ratio:g}× as many edges"
    return ", ".join(filter(None, words.values()))


def tick_of(case: DataSpec, axis: str) -> str:
    return case_words(case)[axis] or f"0 {axis}"


def _line(axis: str, cases: list[DataSpec]) -> Series:
    cases = sorted(cases, key=lambda case: value_along(case, axis))
    return Series(title_of(cases, axis), axis, cases, [tick_of(case, axis) for case in cases])


def named_series(cases: list[DataSpec]) -> Series:
    """Each case is named by its data set or, if those repeat, by all that sets it apart."""
    shared = _shared_words(cases)
    ticks = [dataset_title(case.dataset) for case in cases]
    if len(set(ticks)) < len(cases):
        names = {(case.dataset, case.mechanism) for case in cases}
        hashes = {key: {(case.dataset, case.mechanism, getattr(case, key)) for case in cases} for key in _HASHES}
        hidden = {*shared, *(key for key in _HASHES if len(hashes[key]) == len(names))}
        ticks = [
            ", ".join(word for key, word in case_words(case).items() if word and key not in hidden) for case in cases
        ]
    return Series(title_of(cases), "case", cases, [tick or "plain" for tick in ticks])


def of_series(summary: pd.DataFrame, series: Series) -> pd.DataFrame:
    """With a column `x`."""
    place = dict(zip(series.cases, series.places, strict=True))
    placed = summary.assign(x=[place.get(case, np.nan) for case in case_of_rows(summary)])
    return placed.dropna(subset="x").sort_values("x", kind="stable")
