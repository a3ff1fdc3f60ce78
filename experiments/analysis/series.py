"""Arranges an experiment's cases into series: cases that differ in one thing, which becomes an axis."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import pandas as pd

from datagen.spec import DataSpec
from datagen.topologies import TOPOLOGIES
from experiments.analysis.frames import CASE
from experiments.config.case_names import case_words, dataset_title

_MOST_NAMED_CASES = 7  # in one table or panel


@dataclass(frozen=True)
class Series:
    title: str
    axis: str  # "nodes", "edges", "rows", or "case" for named cases
    cases: list[DataSpec]
    ticks: list[str]


def case_of_rows(frame: pd.DataFrame) -> list[DataSpec]:
    return [DataSpec(*values) for values in frame[CASE].itertuples(index=False)]


def _shared_words(cases: list[DataSpec]) -> dict[str, str]:
    described = [case_words(case) for case in cases]
    return {key: word for key, word in described[0].items() if all(other[key] == word for other in described)}


def _ratio(case: DataSpec) -> float:
    return round((case.edges or 0) / (case.nodes or 1), 3)


# Cases that one of these makes equal lie on a line along its axis.
_LINES: list[tuple[str, Callable[[DataSpec], object]]] = [
    ("nodes", lambda case: (replace(case, nodes=None, edges=None), _ratio(case))),
    ("nodes", lambda case: replace(case, nodes=None)),
    ("edges", lambda case: replace(case, edges=None)),
    ("rows", lambda case: replace(case, rows=0)),
]


def arrange(cases: Iterable[DataSpec], in_lines: bool = True) -> list[Series]:
    """The longest lines first; what is on no line forms one series of named cases for each mechanism."""
    cases = list(dict.fromkeys(cases))
    lines: dict[object, list[DataSpec]] = {}
    for case in (case for case in cases if in_lines and case.dataset in TOPOLOGIES):
        for number, (_, key) in enumerate(_LINES):
            lines.setdefault((number, key(case)), []).append(case)
    series, left = [], set(cases)
    for (number, _), line in sorted(lines.items(), key=lambda item: -len(item[1])):  # type: ignore[misc]
        if len(line) > 1 and left & set(line):
            left -= set(line)
            series.append(_line(_LINES[number][0], line))
    series.sort(key=lambda line: line.title)
    named: dict[tuple[object, ...], list[DataSpec]] = {}
    for case in (case for case in cases if case in left):
        has_only_tiers = bool(case.content) and not case.edges
        kind = (
            (case.dataset in TOPOLOGIES, case.mechanism, case.intervention, has_only_tiers)
            if in_lines
            else (case.rows,)
        )
        named.setdefault(kind, []).append(case)
    for alike in named.values():
        alike.sort(key=lambda case: (case.dataset,) if case.content else case.size)
        step = ceil(len(alike) / ceil(len(alike) / _MOST_NAMED_CASES))
        series += [named_series(alike[low : low + step]) for low in range(0, len(alike), step)]
    return series


def _line(axis: str, cases: list[DataSpec]) -> Series:
    cases = sorted(cases, key=lambda case: getattr(case, axis))
    words = _shared_words(cases)
    if axis == "nodes" and "edges" not in words:
        words["ratio"] = "as many edges as nodes" if _ratio(cases[0]) == 1 else f"{_ratio(cases[0]):g}× as many edges"
    return Series(", ".join(filter(None, words.values())), axis, cases, [f"{getattr(c, axis):,} {axis}" for c in cases])


def named_series(cases: list[DataSpec]) -> Series:
    """Each case is named by its data set or, if those repeat, by all that sets it apart."""
    shared = _shared_words(cases)
    ticks = [dataset_title(case.dataset) for case in cases]
    if len(set(ticks)) < len(cases):
        hidden = {
            *shared,
            *(["content"] if len({(case.dataset, case.content) for case in cases}) == len(set(ticks)) else []),
        }
        ticks = [
            ", ".join(word for key, word in case_words(case).items() if word and key not in hidden) for case in cases
        ]
    return Series(", ".join(filter(None, shared.values())), "case", cases, [tick or "plain" for tick in ticks])


def of_series(summary: pd.DataFrame, series: Series) -> pd.DataFrame:
    """With a column `x`."""
    place = {case: i if series.axis == "case" else getattr(case, series.axis) for i, case in enumerate(series.cases)}
    placed = summary.assign(x=[place.get(case, np.nan) for case in case_of_rows(summary)])
    return placed.dropna(subset="x").sort_values("x", kind="stable")
