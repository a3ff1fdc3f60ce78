"""`methods.tex` and `references.bib`: what a paper must say and cite of the runs that a report shows."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

import conf
from datagen.spec import SIZES, DataSpec
from datagen.topologies import TOPOLOGIES
from experiments.analysis.losses import was_tried
from experiments.analysis.series import case_of_rows
from experiments.config.case_names import dataset_title, mechanism_title
from experiments.config.catalogue import read_yaml
from experiments.config.tuning import GRID
from experiments.config.vocabulary import METRICS
from experiments.exhibits.notes import count_range
from experiments.output.privacy import anonymous
from experiments.render.latex import latex_text
from experiments.store.metric_values import MetricValues
from experiments.store.record import Record

_GIVEN = {
    "true_blankets": "the true Markov blankets",
    "true_edge_count": "the number of true edges",
    "sites": "the site of each row",
    "targets": "the targets of the interventions",
    "normal_scores": "normal scores in place of the values",
}
_TOLD_APART = ("dataset", "mechanism", *SIZES, "content", "origin", "dataset_parameters", "has_truth")
_LIBRARIES_OF_ALL = ("python", "glide-bench", "numpy")


def citation_files(runs: pd.DataFrame, metrics: Iterable[str], of_user: Sequence[MetricValues]) -> dict[str, str]:
    """A method that was skipped on every table was not used, and is left out."""
    about = read_yaml(conf.FOLDER / "descriptions.yaml")
    tried = runs[was_tried(runs) & ~runs["is_tuning_seed"].astype(bool)]
    fits = tried.loc[[not record.method.study for record in tried["record"]]]
    shown = [
        name
        for name in dict.fromkeys([*metrics, *fits["rank_by"].dropna()])
        if name in fits and fits[name].notna().any()
    ]
    paragraphs = {
        "Methods": _methods(fits, about["methods"]),
        "Data": _data(tried, about),
        "Metrics": _metrics(shown, about["metrics"], {values.name: values for values in of_user}),
        "Protocol": _protocol(tried),
    }
    texts = {heading: "\n".join(dict.fromkeys(sentences)) for heading, sentences in paragraphs.items()}
    text = "\n".join(f"\\paragraph{{{heading}.}}\n{body}\n" for heading, body in texts.items() if body)
    cited = {key for keys in re.findall(r"\\cite\{([\w,]+)\}", text) for key in keys.split(",")}
    entries = (conf.FOLDER / "references.bib").read_text(encoding="utf-8").strip().split("\n\n")
    kept = [entry for entry in entries if re.split("[{,]", entry)[1] in cited]
    return {"methods.tex": text, "references.bib": "".join(f"{entry}\n\n" for entry in kept)}


def _listed(items: Iterable[object]) -> str:
    *first, last = dict.fromkeys(map(str, items))
    return latex_text(f"{', '.join(first)} and {last}" if first else last)


def _settings(parameter_sets: Iterable[Mapping[str, Any]]) -> str:
    """Such as "alpha = 0.01 or 0.05, depth = 3"."""
    values: dict[str, dict[str, None]] = {}
    for key, value in (entry for parameters in parameter_sets for entry in parameters.items()):
        values.setdefault(key, {})[value if isinstance(value, str) else json.dumps(value)] = None
    return latex_text(anonymous(", ".join(f"{key} = {' or '.join(texts)}" for key, texts in values.items())))


def _methods(runs: pd.DataFrame, about: Mapping[str, Mapping[str, str]]) -> Iterator[str]:
    for (_, version), of_method in runs.sort_values("rank", kind="stable").groupby(["method", "version"], sort=False):
        records: list[Record] = list(of_method["record"])
        method, name = records[0].method, latex_text(of_method["name_shown"].iloc[0])
        entry = about.get(method.module.rpartition(".")[2], {"is": "is a method of the authors' own"})
        text = f"\\textbf{{{name}}} {entry['is']}."
        if library := entry.get("library"):
            library = "causal-learn" if method.parameters.get("backend") == "causal_learn" else library
            library = "gies" if method.parameters.get("backend") == "gies" else library
            versions = [record.machine.packages[library] for record in records if library in record.machine.packages]
            text += f" It is that of the package {library}" + (f" {_listed(versions)}." if versions else ".")
        settings = _settings(map(json.loads, of_method["parameters"].unique()))
        text += f" It ran in version {latex_text(str(version))}" + (f", with {settings}." if settings else ".")
        if given := [words for switch, words in _GIVEN.items() if getattr(method, switch)]:
            text += f" It was given {_listed(given)}."
        if tuning := next((record.tuning for record in records if record.tuning), None):
            seeds = max(record.tuning.seeds for record in records if record.tuning)
            chosen, values = latex_text(tuning.parameter), list(tuning.values)
            if tuning.parameter == GRID:
                chosen, values = "its setting", [f"({value})" for value in values]
            text += f" Where it is called tuned, {chosen} was chosen among {_listed(values)}, "
            text += f"on {seeds} other seeds."
        yield text


def _data(runs: pd.DataFrame, about: Mapping[str, Mapping[str, str]]) -> Iterator[str]:
    groups: dict[tuple[str, str, str, str], list[DataSpec]] = {}
    for case in dict.fromkeys(case_of_rows(runs)):
        groups.setdefault((case.dataset, case.mechanism, case.origin, case.content), []).append(case)
    for (dataset, mechanism, *_), cases in groups.items():
        name = latex_text(", ".join(filter(None, (dataset_title(dataset), mechanism_title(mechanism)))))
        text = f"\\textbf{{{name}}}: {_origin_of(cases[0], about['datasets'])}."
        if mechanism in about["mechanisms"]:
            text += f" {about['mechanisms'][mechanism]}."
        counts = {size: sorted({getattr(case, size) for case in cases} - {0, None}) for size in SIZES}
        if sizes := [
            f"{_listed(f'{count:,}' for count in values)} {size}" for size, values in counts.items() if values
        ]:
            text += f" The tables have {'; '.join(sizes)}."
        varied = [entry for entry in fields(DataSpec) if entry.compare and entry.name not in _TOLD_APART]
        unusual = [entry.name for entry in varied if any(getattr(case, entry.name) != entry.default for case in cases)]
        if settings := _settings(case.parameters | {key: getattr(case, key) for key in unusual} for case in cases):
            text += f" The settings are {settings}."
        yield text


def _origin_of(case: DataSpec, about: Mapping[str, str]) -> str:
    if case.is_of_simulator:
        return f"a simulator of the authors' own, in version {latex_text(case.origin)}"
    if case.content:
        truth = "" if case.has_truth else ", without a known graph"
        return f"a table of the authors' own{truth} (fingerprint {latex_text(case.content)})"
    if case.origin:
        return f"a graph of the authors' own (fingerprint {latex_text(case.origin)})"
    is_described = case.dataset in TOPOLOGIES or case.mechanism in ("measured", "pairs")
    return about.get(case.dataset, "a bundled data set") if is_described else about["network"]


def _metrics(names: Sequence[str], about: Mapping[str, str], of_user: Mapping[str, MetricValues]) -> Iterator[str]:
    for name in names:
        metric = METRICS[name]
        if name in of_user:
            settings = _settings([of_user[name].parameters])
            text = f"a metric of the authors' own, in version {latex_text(of_user[name].version)}"
            text += f", with {settings}" if settings else ""
        else:
            text = next(
                (text for pattern, text in about.items() if re.fullmatch(pattern, name)), "a metric of glide-bench"
            )
        better = f" {metric.better.capitalize()} is better." if metric.better else ""
        yield f"\\textbf{{{latex_text(metric.title)}}}: {text}.{better}"


def _protocol(runs: pd.DataFrame) -> Iterator[str]:
    if runs.empty:
        return
    records: list[Record] = list(runs["record"])
    seeds = runs.groupby(["experiment", "label", [repr(record.data) for record in records]])["seed"].nunique()
    span = count_range(seeds)
    yield f"Each method had {span} seed{'' if span == '1' else 's'} on each case. All had the same table for a seed."
    yield "Means are over the fits that ended, with Student's 95\\% intervals, and comparisons are paired by seed."
    if limits := sorted({record.limits.seconds for record in records if record.limits.seconds}):
        yield f"The limit for a fit was {_listed(f'{limit:,g}' for limit in limits)} seconds."
    if failures := int((runs["status"] != "ok").sum()):
        yield f"Of the {len(runs):,} fits, {failures:,} failed or passed a limit."
    machines = [record.machine for record in records]
    versions = {
        name: sorted({machine.packages.get(name, "") for machine in machines} - {""}) for name in _LIBRARIES_OF_ALL
    }
    software = "; ".join(f"{name} {_listed(found)}" for name, found in versions.items() if found)
    yield f"The fits ran on {_listed(sorted({machine.processor for machine in machines}))}" + (
        f", with {software}." if software else "."
    )
