"""The summary on standard output: a block for each case."""

from typing import Any

import pandas as pd

from experiments.config.roles import is_ours
from experiments.metrics.table import METRICS
from experiments.report.cases import case_of_rows, case_text
from experiments.report.contest import Contest, competes, fair_metric
from experiments.report.formats import aligned
from experiments.report.frames import CASE, summarise
from experiments.report.layouts import shown_metrics
from experiments.report.tables import MARK_NOTES, outcome
from experiments.studies import STUDIES


def print_summary(runs: pd.DataFrame) -> None:
    for layout in runs.loc[runs["layout"].isin(STUDIES), "experiment"].unique():
        print(f"{layout}: {(runs['experiment'] == layout).sum()} graphs; see tables/ and figures/\n")
    fits = runs[~runs["layout"].isin(STUDIES)].reset_index(drop=True)
    if not len(fits):
        return
    for experiment, of_experiment in fits.groupby("experiment", sort=False):
        for _, block in summarise(of_experiment).groupby(CASE, sort=False):
            print(f"{experiment}: {case_text(case_of_rows(block)[0])}")
            _print_block(list(block.itertuples()), shown_metrics(of_experiment).tabulated)
            print(_verdict(Contest(fair_metric(block), list(block.itertuples()))))
    marks = [text for mark, text in MARK_NOTES.items() if fits["label"].str.contains(mark).any()]
    print(" ".join(["Mean ± 95% interval over each method's own seeds; differences are on shared seeds.", *marks]))


def _print_block(rows: list[Any], metrics: tuple[str, ...]) -> None:
    contests = [Contest(metric, rows) for metric in metrics]
    lines = [["Method", *(METRICS[metric].title for metric in metrics), "Seeds"]]
    for row in rows:
        absent = "" if row.seeds else outcome(row.status)
        cells = [contest.text(row.label) if row.label in contest.values else absent for contest in contests]
        lines.append(
            [row.label, *cells, str(row.seeds) + (f" ({row.status})" if row.seeds and row.status != "ok" else "")]
        )
    print(aligned(lines))


def _verdict(contest: Contest) -> str:
    if contest.best is None or sum(map(competes, contest.rows)) < 2:
        return ""
    text = f"  Best by {METRICS[contest.metric].title}: {contest.best}."
    baseline = contest.best_among([row.label for row in contest.rows if competes(row) and not is_ours(row.method)])
    if baseline not in (None, contest.best) and (difference := contest.difference(baseline)):
        text += f" Best baseline: {baseline}, at {difference.text(contest.metric, signed=True)}."
    return text + "\n"
