"""`glide-bench compare`: how the runs of one folder differ from those of another, seed by seed."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from experiments.analysis.estimates import Estimate
from experiments.analysis.frames import counted_runs
from experiments.analysis.paired_tests import paired_difference
from experiments.analysis.reading import read_runs
from experiments.analysis.series import case_of_rows
from experiments.analysis.summary import summarise
from experiments.config.case_names import case_text
from experiments.config.vocabulary import METRICS
from experiments.output.console import note
from experiments.output.files import write_files
from experiments.output.privacy import shown_path
from experiments.render.formats import table_files, to_text
from experiments.render.page import render_page
from experiments.render.table import Cell, Table
from experiments.render.widths import PAGE, Width
from experiments.store.metric_values import values_in
from experiments.studies import STUDIES
from glide.errors import InputError
from glide.files.spreadsheet import to_csv
from glide.metrics.table import WITHOUT_TRUTH

DEFAULT_METRICS = ("cpdag_shd", "shd", "committed_precision", *WITHOUT_TRUTH, "seconds")

Variants = dict[tuple[str, str], dict[str, Any]]  # by case and method, then by parameters: a row of the summary


class _Pair(NamedTuple):
    case: str
    label: str
    first: Any
    second: Any


class _Difference(NamedTuple):
    pair: _Pair
    seeds: int
    first_mean: float
    second_mean: float
    change: Estimate


def compare_folders(first: Path, second: Path, out: Path, metrics: Sequence[str], width: Width = PAGE) -> None:
    before, after = (_variants(folder, [first, second, out]) for folder in (first, second))
    pairs = [pair for pair in _pairs(before, after) if pair.first.ended & pair.second.ended]
    if not pairs:
        raise InputError(f"{first} and {second} share no method, case and seed. Run the same experiment into both.")
    metrics = metrics or [*DEFAULT_METRICS, *values_in([first, second, out], [])]
    differences = {metric: list(filter(None, (_difference(pair, metric) for pair in pairs))) for metric in metrics}
    tables = [_table(metric, found) for metric, found in differences.items() if found]
    unpaired = _unpaired(pairs, before, after)
    for table in tables:
        print(to_text(table))
    files = {name: text for table in tables for name, text in table_files(table, width).items()}
    header = ["case", "method", "label", "metric", "seeds", "a", "b", "difference", "difference_ci95"]
    rows = (
        [
            pair.case,
            pair.second.method,
            pair.label,
            metric,
            seeds,
            *(None if np.isnan(x) else x for x in (a, b, change.mean, change.interval)),
        ]
        for metric, found in differences.items()
        for pair, seeds, a, b, change in found
    )
    page = render_page(
        "comparison.html", first=shown_path(first), second=shown_path(second), tables=tables, unpaired=unpaired
    )
    write_files(out, files | {"comparison.csv": to_csv([header, *rows]), "comparison.html": page}, "comparison")
    if any(METRICS[metric].is_cost for metric in metrics) and any(p.first.hardware != p.second.hardware for p in pairs):
        note("Times and memory are left out where the two folders had different processors, devices or threads.")
    if unpaired.rows:
        note(f"{len(unpaired.rows)} pairs of case and method have no counterpart; the page lists them.")
    note(f"Comparison: {out / 'comparison.html'}")


def _variants(folder: Path, beside: Sequence[Path]) -> Variants:
    """Of several versions with the same parameters, the one that ran last."""
    runs = read_runs([folder], beside=beside)
    fits = counted_runs(runs[~runs["layout"].isin(STUDIES)], per_experiment=False, every_version=False)
    found: Variants = {}
    if len(fits):
        summary = summarise(fits.assign(experiment="").reset_index(drop=True))
        for row, case in zip(summary.itertuples(), case_of_rows(summary), strict=True):
            if row.seeds:
                found.setdefault((case_text(case), row.method), {})[row.parameters] = row
    return found


def _pairs(before: Variants, after: Variants) -> Iterator[_Pair]:
    """A method is set against itself, whatever its version. Its parameters must agree only if it has several sets."""
    for case, method in sorted(before.keys() & after.keys()):
        old, new = before[case, method], after[case, method]
        if len(old) == len(new) == 1:
            matches = [(*old.values(), *new.values())]
        else:
            matches = [(old[parameters], new[parameters]) for parameters in old if parameters in new]
        for first, second in matches:
            yield _Pair(
                case, second.label if first.label == second.label else f"{first.label} to {second.label}", first, second
            )


def _difference(pair: _Pair, metric: str) -> _Difference | None:
    first, second = pair.first.by_seed[metric], pair.second.by_seed[metric]
    seeds = sorted(first.keys() & second.keys())
    change = paired_difference(second, first, pair.first.one_table)
    if change is None or (METRICS[metric].is_cost and pair.first.hardware != pair.second.hardware):
        return None
    first_mean = float(np.mean([first[seed] for seed in seeds]))
    return _Difference(pair, len(seeds), first_mean, first_mean + change.mean, change)


def _table(metric: str, differences: list[_Difference]) -> Table:
    rows, described = [], METRICS[metric]
    for pair, seeds, first, second, change in differences:
        is_clear = abs(change.mean) > change.interval and described.better is not None
        verdict = "better" if (change.mean < 0) == (described.better == "lower") else "worse"
        means = (Cell(described.format(mean), mean) for mean in (first, second))
        difference = Cell(change.text(metric, signed=True), change.mean, bold=is_clear)
        rows.append(
            [Cell(pair.case), Cell(pair.label), Cell(str(seeds), seeds), *means, difference, Cell(verdict * is_clear)]
        )
    notes = [
        "Over the seeds that both folders have, ± the 95% interval. A verdict is given if the interval excludes 0."
    ]
    return Table(
        metric, described.title, ["Case", "Method", "Seeds", "A", "B", "B - A", "B is"], rows, notes, naming_columns=2
    )


def _unpaired(pairs: list[_Pair], before: Variants, after: Variants) -> Table:
    paired = {id(row) for pair in pairs for row in (pair.first, pair.second)}
    rows = [
        [Cell(case), Cell(row.label), Cell(folder)]
        for folder, variants in (("A", before), ("B", after))
        for (case, _), alike in sorted(variants.items())
        for row in alike.values()
        if id(row) not in paired
    ]
    return Table("unpaired", "Without a counterpart in the other folder", ["Case", "Method", "Only in"], rows)
