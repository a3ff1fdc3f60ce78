"""The summary on standard output: a block for each case."""

from typing import Any

import pandas as pd

from experiments.config.roles import is_baseline
from experiments.report.cases import case_of_rows, case_text
from experiments.report.contest import Contest, fair_metric
from experiments.report.formats import aligned
from experiments.report.frames import CASE, summarise
from experiments.report.layouts import shown_metrics
from experiments.report.tables import hardware_notes, mark_notes, outcome
from experiments.report.tuned import on_test_seeds
from experiments.studies import STUDIES
from glide.metrics.table import METRICS


def print_summary(runs: pd.DataFrame) -> None:
    for layout in runs.loc[runs["layout"].isin(STUDIES), "experiment"].unique():
        print(f"{layout}: {(runs['experiment'] == layout).sum()} graphs; see tables/ and figures/\n")
    fits = on_test_seeds(runs[~runs["layout"].isin(STUDIES)]).reset_index(drop=True)
    if not len(fits):
        return
    for experiment, of_experiment in fits.groupby("experiment", sort=False):
        for _, block in summarise(of_experiment).groupby(CASE, sort=False):
            print(f"{experiment}: {case_text(case_of_rows(block)[0])}")
            _print_block(list(block.itertuples()), shown_metrics(of_experiment).tabulated)
            print(_verdict(Contest(fair_metric(block), list(block.itertuples()))))
    marks = mark_notes(fits["label"].unique())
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
    if len(notes := hardware_notes(contests)) > 1:
        print(" ", *notes[:-1])


def _verdict(contest: Contest) -> str:
    rivals, title = contest.rivals, METRICS[contest.metric].title
    if len(rivals) < 2 or (leader := contest.leader_among(rivals)) is None:
        return ""
    if contest.best is None:
        apart = ", ".join(contest.never_compared(leader, rivals))
        return f"  No best by {title} is named, since {leader} shares no seed with {apart}. Run the same seeds.\n"
    text = f"  Best by {title}: {contest.best}."
    baseline = contest.best_among(
        [row.label for row in contest.rows if row.label in rivals and is_baseline(row.method)]
    )
    if baseline not in (None, contest.best) and (difference := contest.difference(baseline)):
        text += f" Best baseline: {baseline}, at {difference.text(contest.metric, signed=True)}."
    return text + "\n"
