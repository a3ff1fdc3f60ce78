"""`glide-bench paper`: the files of each item, `claims.csv`, and a page and an article with all of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.departures import standings_of
from experiments.analysis.tuning import at_defaults
from experiments.config.paper_items import ITEMS, Item, Setting
from experiments.exhibits.coverage import coverage_table
from experiments.exhibits.departures import departures_figure
from experiments.exhibits.drawing import drawn_once
from experiments.output.console import note
from experiments.output.files import write_files
from experiments.output.parallel import under_way
from experiments.output.privacy import anonymous
from experiments.paper import curves, examples, study_figures
from experiments.paper.claim_tables import claim_rows, claims_table
from experiments.paper.claims import ACCURACY, OTHER
from experiments.paper.findings import TITLE, passages_of
from experiments.paper.selection import Selection
from experiments.paper.tables import TABLES, Ours, Printed
from experiments.paper.verdicts import AS_PUBLISHED, FAIR_FROM_DATA, SOURCES, Finding, cases_won, findings_of, tally
from experiments.render.canvas import figure_files
from experiments.render.document import Passage, document_latex, document_markdown
from experiments.render.formats import table_files
from experiments.render.latex import float_environment, latex_text
from experiments.render.page import data_url, render_page
from experiments.render.table import Table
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


_ON_SETTING = {
    Setting.FAIR: "The items below have the paper's numbers, and show the fair setting. The baselines have their usual "
    "strength, and GLIDE appears twice: with the true Markov blankets and the authors' settings, and from the data "
    "alone with ours. The option --as-published draws them with the settings of the authors' runs.",
    Setting.PUBLISHED: "The items below have the paper's numbers, and repeat the settings of the authors' runs, for "
    "GLIDE and the baselines alike. Without the option --as-published they show the fair setting.",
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
        """In sentences."""
        if not self.findings:
            return ["This item explains the method, and claims no result."]
        sentences = []
        for kind, words in ((ACCURACY, "Claims of accuracy that hold"), (OTHER, "Claims that hold")):
            sources = SOURCES if kind == ACCURACY else [AS_PUBLISHED]
            if counts := [
                f"{source.title}: {count}." for source in sources if (count := tally(self.findings, source, kind))
            ]:
                sentences += [f"{words}.", *counts]
        if won := [
            f"{source.title}: {count}." for source in SOURCES if (count := cases_won(self.selection, source, "shd"))
        ]:
            sentences += ["Cases in which GLIDE has the lowest SHD.", *won]
        if by_classes := cases_won(self.selection, FAIR_FROM_DATA, "cpdag_shd"):
            sentences.append(f"By CPDAG SHD, fair and from data alone: {by_classes}.")
        return sentences or [
            "Its claims cannot be judged, since that needs runs on the paper's own cases and settings."
        ]

    @property
    def coverage(self) -> Table | None:
        return coverage_table(self.selection.runs) if self.item.parts and len(self.selection.runs) else None

    @property
    def claims(self) -> Table:
        return claims_table(self.findings)


def _figure_files(name: str, runs: pd.DataFrame, settings: object, draw: Callable[[], Figure]) -> dict[str, bytes]:
    files = drawn_once(runs.get("record", ()), [name, settings], lambda: figure_files(draw()))
    return {f"{name}.{extension}": content for extension, content in files.items()}


def _drawing_of(selection: Selection, width: Width) -> Callable[[], dict[str, bytes]]:
    name, runs = selection.item.name, selection.runs if selection.item.parts else pd.DataFrame()
    settings = width, selection.setting, selection.departures, selection.missing
    return partial(_figure_files, name, runs, settings, partial(FIGURES[name], selection, width))


def _entry(selection: Selection, width: Width) -> Entry:
    """Without the files of a figure."""
    name, findings = selection.item.name, findings_of(selection)
    if name in TABLES and selection.has_results and (table := TABLES[name](Ours(selection))):
        table = replace(table, notes=[*table.notes, *selection.departures, *selection.missing])
        printed = TABLES[name](Printed(selection))
        printed = printed and replace(printed, title="As the paper prints it")
        return Entry(selection, findings, dict(table_files(table, width)), table, printed)
    return Entry(selection, findings, {})


class _Paper(NamedTuple):
    files: dict[str, str | bytes]
    of_items: list[str]  # the names of the items' own files
    notes: list[str]


def write_paper(
    runs: pd.DataFrame,
    items: Sequence[Item],
    out: Path,
    source: str,
    width: Width = PAGE,
    warnings: Sequence[str] = (),
    setting: Setting = Setting.FAIR,
) -> list[Path]:
    """`source` says in words where the runs are from. Returns the files of the items."""
    order = runs["order_read"].rank().tolist() if len(runs) else []
    settings = ["paper", [item.name for item in items], source, width, warnings, setting, order]
    paper = drawn_once(runs.get("record", ()), settings, partial(_paper, runs, items, source, width, warnings, setting))
    for text in paper.notes:
        note(text)
    # A file that other runs left under an item's name would mislead.
    without_runs = {item.name for item in items if item.name in ITEMS} - {Path(name).stem for name in paper.of_items}
    outdated = [f"{name}.{extension}" for name in without_runs for extension in ("pdf", "png", "tex", "md", "csv")]
    write_files(out, paper.files, outdated=outdated)
    return [out / name for name in paper.of_items]


def _notes_on(selection: Selection) -> Iterator[str]:
    item = selection.item
    if selection.has_results and selection.departures:
        yield f"{item.name_in_text}: {' '.join(selection.departures)}"
    if selection.missing:
        yield f"{item.name_in_text}: {' '.join(selection.missing)} `{item.command}` makes them."


def _paper(
    runs: pd.DataFrame, items: Sequence[Item], source: str, width: Width, warnings: Sequence[str], setting: Setting
) -> _Paper:
    selections = Selection.of_items(items, runs := at_defaults(runs) if len(runs) else runs, setting)
    # The steps from one setting to the other are on the cases of these two figures.
    has_steps = len(runs) > 0 and any(item.name in ("figure2", "figure3") for item in items)
    standings = standings_of(of_steps := runs[runs["experiment"] == "departures"]) if has_steps else {}
    drawings = {
        one.item.name: _drawing_of(one, width) for one in selections if one.item.name in FIGURES and one.has_results
    }
    if standings:
        drawings["departures"] = partial(
            _figure_files, "departures", of_steps, width, partial(departures_figure, standings, width)
        )
    with under_way(list(drawings.values()), "Figures") as results:
        entries = [_entry(selection, width) for selection in selections]
        findings = [finding for entry in entries for finding in entry.findings]
        passages = passages_of(selections, findings, standings, source)
        drawn = dict(zip(drawings, results, strict=True))
    entries = [replace(entry, files={**entry.files, **drawn.get(entry.item.name, {})}) for entry in entries]
    steps = drawn.get("departures", {})
    page = render_page(
        "paper.html",
        entries=entries,
        passages=passages,
        steps=steps and data_url(steps["departures.png"], "image/png"),
        on_setting=_ON_SETTING[setting],
        warnings=list(map(anonymous, warnings)),
        image_class="figure" if width == PAGE else "column",
    )
    files = {name: content for entry in entries for name, content in entry.files.items()}
    of_items = list(files)
    files |= steps
    files |= {"claims.csv": to_csv(claim_rows(findings)), "findings.md": document_markdown(TITLE, passages)}
    files |= {"article.tex": _article(entries, passages, bool(steps), setting, width), "index.html": page}
    return _Paper(files, of_items, [text for selection in selections for text in _notes_on(selection)])


def _article(
    entries: Sequence[Entry], passages: Sequence[Passage], has_steps: bool, setting: Setting, width: Width
) -> str:
    """It numbers the items as the paper does."""
    lines = [r"\documentclass[twocolumn]{article}", r"\usepackage{booktabs,graphicx}"]
    lines += [r"\setlength{\textheight}{9in}\setlength{\topmargin}{-0.5in}", r"\begin{document}"]  # as journals have
    environment = float_environment("figure", width)
    # What is not in the paper gets letters.
    lines += [r"\renewcommand{\thetable}{\Alph{table}}\renewcommand{\thefigure}{\Alph{figure}}"]
    lines += [f"\\section*{{{TITLE}}}", document_latex(passages, width), "", latex_text(_ON_SETTING[setting])]
    if has_steps:
        lines += [
            f"\\begin{{{environment}}}\\centering\\includegraphics{{departures.pdf}}",
            f"\\caption{{What each departure from the published runs does to GLIDE's lead.}}\\end{{{environment}}}",
        ]
    lines += [r"\clearpage\renewcommand{\thetable}{\arabic{table}}\renewcommand{\thefigure}{\arabic{figure}}"]
    for entry in (entry for entry in entries if entry.files):
        name, (kind, number) = entry.item.name, entry.item.title.lower().split()
        lines.append(f"\\setcounter{{{kind}}}{{{int(number) - 1}}}")
        if entry.table:
            lines.append(f"\\input{{{name}}}")
        else:
            lines += [
                f"\\begin{{{environment}}}\\centering\\includegraphics{{{name}.pdf}}",
                f"\\caption{{{latex_text(entry.caption)}}}\\label{{fig:{name}}}\\end{{{environment}}}",
            ]
    return "\n".join([*lines, r"\end{document}", ""])
