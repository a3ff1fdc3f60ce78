"""The summary on standard output: a block for each case."""

from typing import Any

import pandas as pd

from experiments.metrics.table import FAIR_METRIC, METRICS
from experiments.report.cases import case_of_rows, case_text
from experiments.report.contest import Contest, competes
from experiments.report.frames import CASE, summarise
from experiments.report.groups import is_ours
from experiments.report.layouts import shown_metrics
from experiments.report.tables import MARK_NOTES, outcome
from experiments.studies import STUDIES


def print_summary(runs: pd.DataFrame) -> None:
    for layout in runs.loc[runs["layout"].isin(STUDIES), "experiment"].unique():
        print(f"{layout}: {(runs['experiment'] == layout).sum()} graphs; see tables/ and figures/\n")
    fits = runs[~runs["layout"].isin(STUDIES)].reset_index(drop=True)
    if not len(fits):
        return
    for experiment, own in fits.groupby("experiment", sort=False):
        for _, block in summarise(own).groupby(CASE, sort=False):
            print(f"{experiment}: {case_text(case_of_rows(block)[0])}")
            _print_block(list(block.itertuples()), shown_metrics(own).tabulated)
    marks = [text for mark, text in MARK_NOTES.items() if fits["label"].str.contains(mark).any()]
    print(" ".join(["Mean ± 95% interval over the seeds that the methods of a case share.", *marks]))


def _print_block(rows: list[Any], metrics: tuple[str, ...]) -> None:
    contests = [Contest(metric, rows) for metric in metrics]
    lines = [["Method", *(METRICS[metric].title for metric in metrics), "Seeds"]]
    for row in rows:
        absent = "" if row.seeds else outcome(row.status)
        cells = [own.estimate(row.label).text(own.metric) if row.label in own.values else absent for own in contests]
        shared = min((len(own.seeds) for own in contests if own.seeds), default=row.seeds)
        seeds = f"{shared} of {row.seeds}" if shared < row.seeds else str(row.seeds)
        lines.append([row.label, *cells, seeds + (f" ({row.status})" if row.seeds and row.status != "ok" else "")])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for label, *cells in lines:
        print(f"  {label:<{widths[0]}}" + "".join(f"  {c:>{w}}" for c, w in zip(cells, widths[1:], strict=True)))
    print(_verdict(Contest(FAIR_METRIC, rows)))


def _verdict(contest: Contest) -> str:
    if contest.best is None or sum(map(competes, contest.rows)) < 2:
        return ""
    text = f"  Best by {METRICS[contest.metric].title}: {contest.best}."
    baseline = contest.best_among([row.label for row in contest.rows if competes(row) and not is_ours(row.method)])
    if baseline not in (None, contest.best) and (difference := contest.difference(baseline)):
        text += f" Best baseline: {baseline}, at {difference.text(contest.metric, signed=True)}."
    return text + "\n"
