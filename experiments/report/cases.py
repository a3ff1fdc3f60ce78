"""Arranges an experiment's cases into series: cases that differ in one thing, which becomes an axis."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import ceil

import pandas as pd

from datagen.spec import DataSpec
from datagen.topologies import TOPOLOGIES
from experiments.report.frames import CASE

_WORDS = {
    "er": "Erdős-Rényi",
    "scale_free": "Scale-free",
    "nonlinear": "non-linear",
    "original": "own tables",
    "tuebingen": "Tübingen",
    "linear_standardized": "linear (unit variances)",
    "nonlinear_standardized": "non-linear (unit variances)",
    "dao": "linear (DaO)",
    "varied_counts": "counts of varied sizes",
    "gp": "Gaussian process",
    "gp_additive": "additive Gaussian process",
    "post_nonlinear": "post-non-linear",
    "plain": "",
    "likert": "Likert",
    "zero_inflated": "zero-inflated",
    "assorted": "assorted recordings",
    "missing": "missing at random",
    "missing_dependent": "missing by another column",
    "hidden_causes": "hidden causes",
    "none": "",
    "control": "nothing hidden",
    "few_causes": "causes of two or three columns",
    "factors": "two hidden factors",
    "batches": "unlabelled batches",
    "measurement_error": "measurement error",
    "low_memory": "series with low memory",
    "high_memory": "series with high memory",
    "trends": "series with trends and seasons",
    "short_panel": "panel of four waves",
    "stray_binary": "a stray yes/no column",
}
_TRACKS = {
    "": "All cases",
    "nonlinear": "Non-linear",
    "recorded": "As recorded",
    "categorical": "Categorical and mixed",
    "broken": "Broken assumptions",
}
_MOST_NAMED_CASES = 7  # in one table or panel


@dataclass(frozen=True)
class Series:
    title: str
    axis: str  # "nodes", "edges", "rows", or "case" for named cases
    cases: list[DataSpec]
    ticks: list[str]


def case_of_rows(frame: pd.DataFrame) -> list[DataSpec]:
    return [DataSpec(*values) for values in frame[CASE].itertuples(index=False)]


def statistics_by_case(runs: pd.DataFrame) -> dict[DataSpec, list[dict]]:
    """What a study found for each seed of each case."""
    found: dict[DataSpec, list[dict]] = {}
    for case, statistics in zip(case_of_rows(runs), runs["statistics"], strict=True):
        found.setdefault(case, []).append(statistics)
    return found


def dataset_title(dataset: str) -> str:
    return _WORDS.get(dataset, dataset if "." in dataset else dataset.capitalize())


def track_title(track: str) -> str:
    return _TRACKS.get(track, track[:1].upper() + track[1:])


def mechanism_title(mechanism: str) -> str:
    return _WORDS.get(mechanism, mechanism)


def _words(case: DataSpec) -> dict[str, str]:
    is_random = case.dataset in TOPOLOGIES
    return {
        "dataset": dataset_title(case.dataset),
        "mechanism": mechanism_title(case.mechanism),
        "recording": _WORDS.get(case.recording, case.recording),
        "violation": _WORDS.get(case.violation, case.violation),
        "nodes": f"{case.nodes:,} nodes" if is_random else "",
        "edges": f"{case.edges:,} edges" if is_random else "",
        "rows": f"{case.rows:,} rows",
        "noise": "" if case.noise == DataSpec.noise else f"{case.noise} noise",
        "standardize": "standardised" if case.standardize else "",
        "sites": f"{case.sites} sites" if case.sites > 1 else "",
        "intervention": ""
        if case.intervention == "none"
        else f"{case.targets_per_site} {case.intervention} targets a site",
        "concentration": "" if case.concentration == DataSpec.concentration else f"Dirichlet({case.concentration:g})",
        "content": case.content and f"content {case.content[:6]}",
    }


def _shared_words(cases: list[DataSpec]) -> dict[str, str]:
    described = [_words(case) for case in cases]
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
        hidden = {*shared, *["content"] * (len({(case.dataset, case.content) for case in cases}) == len(set(ticks)))}
        ticks = [", ".join(word for key, word in _words(case).items() if word and key not in hidden) for case in cases]
    return Series(", ".join(filter(None, shared.values())), "case", cases, [tick or "plain" for tick in ticks])


def case_text(case: DataSpec) -> str:
    """On one line, with every setting that is not the usual one."""
    usual = ("dataset", "mechanism", "nodes", "edges", "rows")
    others = [word for key, word in _words(case).items() if word and key not in usual]
    edges = "tiers only" if case.content and not case.edges else f"{case.edges} edges"
    sizes = [f"{case.nodes} nodes", edges, f"{case.rows} rows"]
    return ", ".join([f"{case.dataset} {case.mechanism}", *sizes, *others])
