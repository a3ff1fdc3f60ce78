"""`glide-bench paper`: the files of each item, `claims.csv`, and a page and an article with all of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.tuning import on_test_seeds
from experiments.config.paper_items import GLIDES, ITEMS, Item
from experiments.exhibits.coverage import coverage_table
from experiments.output.console import note
from experiments.output.files import write_files
from experiments.output.privacy import anonymous
from experiments.paper import curves, examples, study_figures
from experiments.paper.selection import Selection
from experiments.paper.tables import TABLES, Ours, Printed
from experiments.paper.verdicts import Finding, findings_of, verdict_on
from experiments.render.canvas import render
from experiments.render.formats import table_files
from experiments.render.latex import float_environment, latex_text
from experiments.render.page import data_url, render_page
from experiments.render.style import RC
from experiments.render.table import Cell, Table
from experiments.render.widths import PAGE, Width
from glide.files.spreadsheet import to_csv

FIGURES: dict[str, Callable[[Selection, Width], Figure]] = {
    **dict.fromkeys(("figure2", "figure3"), curves.parts_side_by_side),
    "figure4": examples.basis_figure,
    "figure5": examples.plausible_parents_figure,
    **dict.fromkeys(("figure6", "figure7", "figure8"), curves.parts_in_rows),
    "figure9": study_figures.degeneracy_figure,
    **dict.fromkeys(("figure10", "figure11", "figure12"), study_figures.plausible_sets_figure),
    "figure13": study_figures.priors_figure,
    "figure14": study_figures.kmeans_figure,
}


@dataclass(frozen=True)
class Entry:
    """All that the page says of an item."""

    selection: Selection
    findings: list[Finding]
    files: dict[str, str | bytes]
    table: Table | None = None
    printed: Table | None = None  # the same table with the paper's values

    @property
    def item(self) -> Item:
        return self.selection.item

    @property
    def caption(self) -> str:
        return " ".join([f"{self.item.caption.rstrip('.')}.", *self.selection.departures, *self.selection.missing])

    @property
    def image(self) -> str | None:
        png = self.files.get(f"{self.item.name}.png")
        return data_url(png, "image/png") if isinstance(png, bytes) else None

    @property
    def verdict(self) -> list[str]:
        return verdict_on(self.selection, self.findings)

    @property
    def coverage(self) -> Table | None:
        return coverage_table(self.selection.runs) if self.item.parts and len(self.selection.runs) else None

    @property
    def claims(self) -> Table:
        rows = [
            [
                *(Cell(finding.claim.statement), _figure(finding.claim.paper, finding.claim.unit, "g")),
                *(
                    cell
                    for value, verdict in finding.outcomes.values()
                    for cell in (_figure(value, finding.claim.unit), Cell(verdict))
                ),
                *(Cell(finding.seeds), Cell(finding.remark)),
            ]
            for finding in self.findings
        ]
        header = ["Figure", "The paper", "True blankets†", "Verdict", "Data alone", "Verdict", "Seeds", "Remarks"]
        return Table("claims", "The figures in the paper's text", header, rows)


def _figure(value: float | None, unit: str, form: str = "") -> Cell:
    if value is None:
        return Cell("")
    form = form or (",.0f" if abs(value) >= 100 or value == round(value) else ".1f" if abs(value) >= 1 else ".2f")
    return Cell(f"{value:{form}}{unit}", value)


def _entry(selection: Selection, width: Width) -> Entry:
    name, findings = selection.item.name, findings_of(selection)
    if name in FIGURES and selection.has_results:
        figure = FIGURES[name](selection, width)
        return Entry(selection, findings, {f"{name}.{kind}": render(figure, kind) for kind in ("pdf", "png")})
    if name in TABLES and selection.has_results and (table := TABLES[name](Ours(selection))):
        table = replace(table, notes=[*table.notes, *selection.departures, *selection.missing])
        printed = TABLES[name](Printed(selection))
        printed = printed and replace(printed, title="As the paper prints it")
        return Entry(selection, findings, dict(table_files(table, width)), table, printed)
    return Entry(selection, findings, {})


def write_paper(
    runs: pd.DataFrame, items: Sequence[Item], out: Path, source: str, width: Width = PAGE, warnings: Sequence[str] = ()
) -> list[Entry]:
    """`source` says in words where the runs are from."""
    with matplotlib.rc_context(RC):
        entries = [_entry(selection, width) for selection in Selection.of_items(items, on_test_seeds(runs))]
    for entry in entries:
        if entry.selection.has_results and entry.selection.departures:
            note(f"{_name_of(entry.item)}: {' '.join(entry.selection.departures)}")
        if entry.selection.missing:
            note(f"{_name_of(entry.item)}: {' '.join(entry.selection.missing)} `{entry.item.command}` makes them.")
    files = {name: content for entry in entries for name, content in entry.files.items()}
    image_class = "figure" if width == PAGE else "column"
    page = render_page(
        "paper.html", entries=entries, source=source, warnings=list(map(anonymous, warnings)), image_class=image_class
    )
    files |= {"claims.csv": to_csv(_claim_rows(entries)), "article.tex": _article(entries, width), "index.html": page}
    # A file that other runs left under an item's name would mislead.
    without_runs = [entry.item.name for entry in entries if not entry.files and entry.item.name in ITEMS]
    outdated = [f"{name}.{extension}" for name in without_runs for extension in ("pdf", "png", "tex", "md", "csv")]
    write_files(out, files, outdated=outdated)
    return entries


def _name_of(item: Item) -> str:
    return item.title if item.name in ITEMS else item.caption


def _claim_rows(entries: Sequence[Entry]) -> Iterator[list[object]]:
    ours = ["true_blankets", "verdict_true_blankets", "data_alone", "verdict_data_alone"]
    yield ["item", "claim", "unit", "paper", *ours, "holds_if_ours_is", "seeds", "remark"]
    for finding in (finding for entry in entries for finding in entry.findings):
        outcomes = (finding.outcomes[glide] for glide in GLIDES)
        values = [part for value, verdict in outcomes for part in (value and float(f"{value:.4g}"), verdict)]
        claim = finding.claim
        yield [
            finding.item.name,
            claim.statement,
            claim.unit.strip(),
            claim.paper,
            *values,
            claim.kind.value,
            finding.seeds,
            finding.remark,
        ]


def _article(entries: Sequence[Entry], width: Width) -> str:
    """It numbers the items as the paper does."""
    lines = [r"\documentclass[twocolumn]{article}", r"\usepackage{booktabs,graphicx}"]
    lines += [r"\setlength{\textheight}{9in}\setlength{\topmargin}{-0.5in}", r"\begin{document}"]  # as journals have
    lines += [r"\section*{The GLIDE paper, reproduced}", "These items have the numbers of the paper's own."]
    for entry in (entry for entry in entries if entry.files):
        name, (kind, number) = entry.item.name, entry.item.title.lower().split()
        lines.append(f"\\setcounter{{{kind}}}{{{int(number) - 1}}}")
        if entry.table:
            lines.append(f"\\input{{{name}}}")
        else:
            environment = float_environment("figure", width)
            lines += [
                f"\\begin{{{environment}}}\\centering\\includegraphics{{{name}.pdf}}",
                f"\\caption{{{latex_text(entry.caption)}}}\\label{{fig:{name}}}\\end{{{environment}}}",
            ]
    return "\n".join([*lines, r"\end{document}", ""])
