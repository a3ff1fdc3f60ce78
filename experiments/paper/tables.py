"""Tables 1 to 6. Each is built from a source of cells, which gives either our values or those that the paper prints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from datagen.datasets import kind_of_data
from datagen.spec import DataSpec
from experiments.analysis.estimates import estimate_of
from experiments.analysis.frames import TRUTH_MARK
from experiments.analysis.paired_tests import CaseResults
from experiments.analysis.published import published_entry
from experiments.config.case_names import dataset_title
from experiments.config.methods import resolve
from experiments.config.paper_items import FROM_DATA, GLIDES, ITEMS, WITH_BLANKETS, Part, Setting
from experiments.exhibits.notes import MARK_NOTES, comparison_notes, count_range, outcome
from experiments.paper.selection import Selection
from experiments.render.table import Cell, Table

_NAMES = {WITH_BLANKETS: f"GLIDE{TRUTH_MARK}", FROM_DATA: "GLIDE"}
_GLIDE_NOTE = f"{MARK_NOTES[TRUTH_MARK]} That is how the paper ran it; GLIDE without the mark has the data alone."
_BOLD_NOTE = "Bold: the best from data alone, and what is close to it and not clearly worse."


@dataclass(frozen=True)
class Column:
    metric: str
    title: str
    factor: float = 1.0

    def write(self, value: float) -> str:
        """A time keeps two digits, however short it is."""
        if self.metric != "seconds":
            return f"{value:.2f}" if self.metric.endswith("sortability") else f"{value:.1f}"
        return f"{value:.{max(1, 1 - int(np.floor(np.log10(value))))}f}" if value > 0 else "0"


_SHD, _SPURIOUS = Column("shd", "SHD"), Column("spurious_rate", "Spurious rate (%)")
_SECONDS, _MINUTES = Column("seconds", "Runtime (s)"), Column("seconds", "Runtime (min)", 1 / 60)


class Ours:
    """Cells from the runs."""

    def __init__(self, selection: Selection) -> None:
        self.selection, self._results = selection, list[CaseResults]()

    def methods(self, part: Part) -> list[str]:
        return self.selection.methods(part)

    def name(self, slot: str) -> str:
        label = self.selection.label(slot)
        return label.replace(" (true blankets)", "").replace(" (data alone)", "")

    def cell(
        self,
        case: DataSpec,
        slot: str,
        column: Column,
        rivals: Sequence[str] = (),
        interval: bool = True,
        **changed: Any,
    ) -> Cell:
        rows = [row for row in self.selection.rows(case, slot) if changed.items() <= row.changed.items()]
        if not rows or not (values := rows[0].by_seed[column.metric].values()):
            return Cell("not run" if not rows else "" if rows[0].seeds else outcome(rows[0].status))
        others = [row for rival in rivals for row in self.selection.rows(case, rival)]
        self._results.append(results := CaseResults(column.metric, others or rows))
        mean, half, _ = estimate = estimate_of((column.factor * value for value in values), rows[0].one_table)
        decimals = len(column.write(mean).partition(".")[2])
        text = estimate.written(f"{{:.{decimals}f}}".format) if interval else column.write(mean)
        return Cell(text, mean, len(results.rivals) > 1 and results.is_near_best(rows[0].label))

    def of_data(self, case: DataSpec, column: Column) -> Cell:
        """A property of the data, from the method that ran on the most seeds."""
        summary = self.selection.summary
        return self.cell(
            case, summary.loc[summary[summary["case"] == case]["seeds"].idxmax(), "slot"], column, (), False
        )

    def degeneracy(self, case: DataSpec) -> Cell:
        found = self.selection.statistics.get(case)
        return Cell(str(found[0]["degeneracy"]), found[0]["degeneracy"]) if found else Cell("not run")

    def notes(self, *general: str) -> list[str]:
        """To be called after the cells were made."""
        by_slot = self.selection.summary.groupby("slot", sort=False)["seeds"]
        seeds = ", ".join(
            f"{_NAMES.get(str(slot)) or self.name(str(slot))} {count_range(counts)}" for slot, counts in by_slot
        )
        limits = sorted(self.selection.summary["timed_out_at"].dropna().unique())
        timeouts = [f"A timeout is after {' or '.join(f'{limit:g}' for limit in limits)} s."] if limits else []
        glide = MARK_NOTES[TRUTH_MARK]
        if WITH_BLANKETS not in self.selection.changed_settings:
            glide += " That is how the paper ran it."
        if self.selection.setting is Setting.FAIR:
            glide += " GLIDE without the mark has the data alone."
        return [*general, f"Seeds: {seeds}.", *timeouts, glide, *comparison_notes(self._results)]


class Printed(Ours):
    """Cells from the paper."""

    def __init__(self, selection: Selection) -> None:
        super().__init__(selection.other(setting=Setting.PUBLISHED))

    def name(self, slot: str) -> str:
        return _NAMES.get(slot) or _label(slot)

    def cell(
        self,
        case: DataSpec,
        slot: str,
        column: Column,
        rivals: Sequence[str] = (),
        interval: bool = True,
        **changed: Any,
    ) -> Cell:
        if (entry := published_entry(case, slot, changed, column.metric)) is None:
            return Cell("")
        if entry["value"] == "timeout":
            return Cell("N/A")
        numbers = [entry["value"], *([entry["ci95"]] if entry["ci95"] and interval else [])]
        texts = numbers if column.factor == 1 else [f"{column.factor * float(text):.2f}" for text in numbers]
        return Cell(" ± ".join(texts), float(texts[0]))

    def of_data(self, case: DataSpec, column: Column) -> Cell:
        return self.cell(case, "", column)

    def degeneracy(self, case: DataSpec) -> Cell:
        return self.cell(case, "degeneracy", Column("degeneracy", ""))

    def notes(self, *general: str) -> list[str]:
        return ["Times are from the authors' 64 cores."]


@cache
def _label(method: str) -> str:
    return resolve([method], {}, {}, None)[0].label


def _cases(source: Ours, part: Part) -> list[DataSpec]:
    """The paper's, unless the runs are on other ones."""
    wanted, series = source.selection.wanted(part), source.selection.series.get(part)
    if series and type(source) is Ours and not set(series.cases) <= set(wanted):
        return series.cases
    return sorted(wanted, key=lambda case: (part.datasets.index(case.dataset), case.size))


def _table(source: Ours, header: list[str], rows: list[list[Cell]], notes: list[str], **shape: Any) -> Table:
    return Table(source.selection.item.name, source.selection.item.caption, header, rows, notes, **shape)


def applicability_table(source: Ours) -> Table | None:
    """From the methods of each kind's own item, and the kinds of data that each method takes."""
    if type(source) is Printed:
        return None
    kinds = {
        "Linear, Gaussian (L-G)": ("figure2", 0),
        "Non-linear (nL-nG)": ("figure2", 1),
        "Categorical, synthetic": ("figure6", 0),
        "Categorical, real-world graphs": ("table2", 0),
    }
    names = {"pc": "PC", "gies": "GIES", "fci": "FCI", "notears_published": "NOTEARS", "notears_mlp": "MLP-NOTEARS"}
    names |= {"das_published": "DAS", "score_published": "SCORE", **_NAMES}
    methods, rows = resolve(list(names), {}, {}, None), []
    for kind, (item, number) in kinds.items():
        selection, part = source.selection.other(ITEMS[item], Setting.PUBLISHED), ITEMS[item].parts[number]
        data, compared = kind_of_data(selection.wanted(part)[0]), [*selection.methods(part), FROM_DATA]
        marks = ["✓" if method.name in compared else "(✓)" if data in method.data else "" for method in methods]
        rows.append([Cell(kind), *map(Cell, marks)])
    notes = ["✓: compared in the paper and here. (✓): left out by the paper, though the method takes such data."]
    return _table(source, ["Data model", *names.values()], rows, [*notes, _GLIDE_NOTE])


def networks_table(source: Ours) -> Table:
    (part,) = source.selection.item.parts
    cases, methods = _cases(source, part), source.methods(part)
    rows = [
        [Cell(column.title), Cell(source.name(slot)), *(source.cell(case, slot, column, methods) for case in cases)]
        for column in (_SHD, _SPURIOUS, _SECONDS)
        for slot in methods
    ]
    header = ["Metric", "Method", *(f"{dataset_title(case.dataset)} ({case.nodes})" for case in cases)]
    notes = source.notes("Mean ± 95% interval; the number of nodes is in brackets.", _BOLD_NOTE)
    return _table(source, header, rows, notes, naming_columns=2, in_sections=True)


def parameters_table(source: Ours) -> Table:
    (part,) = source.selection.item.parts
    (case,), methods, columns = _cases(source, part), source.methods(part), (_SHD, _SPURIOUS, _MINUTES)
    rows = [
        [
            *(Cell(f"{value:g}", value) for value in (m, gamma)),
            *(source.cell(case, slot, column, n_priors=m, gamma=gamma) for slot in methods for column in columns),
        ]
        for m, gamma in _swept_settings(source.selection)
    ]
    groups = ["", "", *(_NAMES[slot] for slot in methods for _ in columns)]
    header = ["m", "γ", *(column.title for _ in methods for column in columns)]
    notes = source.notes(f"Graphs of {case.nodes} nodes and {case.edges} edges. Mean ± 95% interval.")
    return _table(source, header, rows, notes, naming_columns=2, in_sections=True, groups=groups)


def _swept_settings(selection: Selection) -> list[tuple[int, float]]:
    return sorted({(changed["n_priors"], changed["gamma"]) for changed in selection.runs["changed"]})


def degeneracy_table(source: Ours) -> Table:
    cases = _cases(source, source.selection.item.parts[0])
    rows = [
        [Cell("Number of nodes"), *(Cell(str(case.nodes), case.nodes) for case in cases)],
        [Cell("Degeneracy p"), *map(source.degeneracy, cases)],
    ]
    notes = ["The paper prints 186 nodes for Pathfinder, which has 109."]
    return _table(source, ["Network", *(dataset_title(case.dataset) for case in cases)], rows, notes)


_SORTABILITIES = {"varsort": Column("var_sortability", "Var"), "r2sort": Column("r2_sortability", "R²")}


def _sortability(source: Ours, case: DataSpec, method: str) -> Cell:
    has_runs = type(source) is Printed or any(case in series.cases for series in source.selection.series.values())
    return source.of_data(case, _SORTABILITIES[method]) if has_runs else Cell("not run")


def sortability_table(source: Ours) -> Table:
    parts, columns = source.selection.item.parts, (_SHD, _SPURIOUS, _MINUTES)
    methods = source.methods(parts[0])
    rows = [
        [
            *(Cell(part.title.partition("(")[2].rstrip(")")), Cell(str(case.edges), case.edges)),
            *(_sortability(source, case, method) for method in _SORTABILITIES),
            *(source.cell(case, slot, column, methods, interval=False) for column in columns for slot in methods),
        ]
        for part in parts
        for case in _cases(source, part)
    ]
    header = ["Data", "Edges", "Var", "R²", *(source.name(slot) for _ in columns for slot in methods)]
    groups = ["", "", "Sortability", "Sortability", *(column.title for column in columns for _ in methods)]
    notes = source.notes(f"Means on graphs of {_cases(source, parts[0])[0].nodes} nodes.", _BOLD_NOTE)
    return _table(source, header, rows, notes, naming_columns=2, in_sections=True, groups=groups)


def network_sortability_table(source: Ours) -> Table:
    (part,) = source.selection.item.parts
    methods, columns = source.methods(part), (_SHD, _SPURIOUS, _SECONDS)
    rows = [
        [
            *(Cell(dataset_title(case.dataset)), Cell(source.name(slot))),
            Cell("") if slot in GLIDES else _sortability(source, case, slot),
            *(source.cell(case, slot, column, methods, interval=False) for column in columns),
        ]
        for case in _cases(source, part)
        for slot in methods
    ]
    unit = "The paper heads its times with minutes, but they are the seconds of Table 2."
    header = ["Network", "Method", "Sortability", *(column.title for column in columns)]
    return _table(source, header, rows, source.notes("Means.", unit, _BOLD_NOTE), naming_columns=2, in_sections=True)


TABLES: dict[str, Callable[[Ours], Table | None]] = {
    "table1": applicability_table,
    "table2": networks_table,
    "table3": parameters_table,
    "table4": degeneracy_table,
    "table5": sortability_table,
    "table6": network_sortability_table,
}
