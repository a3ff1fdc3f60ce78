"""What varies in a sweep beyond one axis: a second axis of the cases, and the parameters of a method."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from experiments.analysis.series import Series, is_number, lines_through, tick_of, title_of
from experiments.config.case_names import value_along
from experiments.config.vocabulary import label_of


class SeriesGrid(NamedTuple):
    """Series along one axis that differ only in a second one."""

    title: str
    members: list[Series]
    headings: list[str]  # of each member: its place on the second axis


def grids_of(all_series: Sequence[Series]) -> tuple[list[SeriesGrid], list[Series]]:
    """And the series that are in no grid. Nodes and edges make none, since a title states their ratio best."""
    candidates: dict[tuple[str, str, object], list[Series]] = {}
    for series in (series for series in all_series if series.axis != "case"):
        for second, shared in lines_through(series.cases[0]):
            if second != series.axis and {second, series.axis} != {"nodes", "edges"}:
                candidates.setdefault((second, series.axis, shared), []).append(series)
    grids, left = [], list(all_series)
    for (second, *_), members in sorted(candidates.items(), key=lambda item: -len(item[1])):
        if len(members) > 1 and all(member in left for member in members):
            members = sorted(members, key=lambda member: value_along(member.cases[0], second))
            left = [series for series in left if series not in members]
            cases = [case for member in members for case in member.cases]
            headings = [tick_of(member.cases[0], second) for member in members]
            grids.append(SeriesGrid(title_of(cases, "nodes"), members, headings))
    return grids, left


class ParameterSweep(NamedTuple):
    method: str
    parameter: str
    placed: pd.DataFrame  # its rows of the summary, with the value as `x` and a `label` for each line


def parameter_sweeps(summary: pd.DataFrame) -> Iterator[ParameterSweep]:
    """Of each method that ran with several numbers for a parameter. That with the most is the axis."""
    for method, rows in summary.groupby("method", sort=False):
        given = [json.loads(text) for text in rows["parameters"]]
        keys = list(dict.fromkeys(key for parameters in given for key in parameters))
        numbers = {key: {parameters[key] for parameters in given if is_number(parameters.get(key))} for key in keys}
        axis = max(keys, key=lambda key: len(numbers[key]), default=None)
        if axis is None or len(numbers[axis]) < 2:
            continue
        placed = rows[[is_number(parameters.get(axis)) for parameters in given]]
        given = [parameters for parameters in given if is_number(parameters.get(axis))]
        others = [key for key in keys if key != axis and len({repr(parameters.get(key)) for parameters in given}) > 1]
        labels = [
            ", ".join(
                [f"{label_of(key, key)} = {parameters.get(key, 'its default')}" for key in others]
                + ([f"version {row.version}"] if placed["version"].nunique() > 1 else [])
            )
            or str(row.name_shown)
            for row, parameters in zip(placed.itertuples(), given, strict=True)
        ]
        values = [parameters[axis] for parameters in given]
        yield ParameterSweep(str(method), axis, placed.assign(x=values, marked=placed["label"], label=labels))
