"""The summary on standard output: a block for each case."""

from typing import Any

import pandas as pd

from experiments.analysis.frames import CASE
from experiments.analysis.paired_tests import CaseResults, fair_metric
from experiments.analysis.series import case_of_rows
from experiments.analysis.summary import summarise
from experiments.analysis.tuning import on_test_seeds
from experiments.config.case_names import case_text
from experiments.config.vocabulary import METRICS
from experiments.exhibits.notes import hardware_notes, mark_notes, outcome
from experiments.render.formats import aligned
from experiments.report.layouts import not_blank, shown_metrics
from experiments.studies import STUDIES


def print_summary(runs: pd.DataFrame) -> None:
    for layout in runs.loc[runs["layout"].isin(STUDIES), "experiment"].unique():
        print(f"{layout}: {(runs['experiment'] == layout).sum()} graphs; see tables/ and figures/\n")
    fits = on_test_seeds(runs[~runs["layout"].isin(STUDIES)]).reset_index(drop=True)
    if not len(fits):
        return
    for experiment, of_experiment in fits.groupby("experiment", sort=False):
        shown = shown_metrics(of_experiment).tabulated
        for _, block in summarise(of_experiment).groupby(CASE, sort=False):
            print(f"{experiment}: {case_text(case_of_rows(block)[0])}")
            _print_block(list(block.itertuples()), not_blank(shown, block))
            if block["has_truth"].all():
                print(_verdict(CaseResults(fair_metric(block), list(block.itertuples()))))
            else:
                print("  Without a truth no method is called best. The report says what these scores show.\n")
    marks = mark_notes(fits["label"].unique())
    print(" ".join(["Mean ± 95% interval over each method's own seeds; differences are on shared seeds.", *marks]))


def _print_block(rows: list[Any], metrics: tuple[str, ...]) -> None:
    results_by_case = [CaseResults(metric, rows) for metric in metrics]
    lines = [["Method", *(METRICS[metric].title for metric in metrics), "Seeds"]]
    for row in rows:
        absent = "" if row.seeds else outcome(row.status)
        cells = [results.text(row.label) if row.label in results.values else absent for results in results_by_case]
        lines.append(
            [row.label, *cells, str(row.seeds) + (f" ({row.status})" if row.seeds and row.status != "ok" else "")]
        )
    print(aligned(lines))
    if len(notes := hardware_notes(results_by_case)) > 1:
        print(" ", *notes[:-1])


def _verdict(results: CaseResults) -> str:
    rivals, title = results.rivals, METRICS[results.metric].title
    if len(rivals) < 2 or (leader := results.leader_among(rivals)) is None:
        return ""
    if results.best is None:
        apart = ", ".join(results.never_compared(leader, rivals))
        return f"  No best by {title} is named, since {leader} shares no seed with {apart}. Run the same seeds.\n"
    if level := results.not_clearly_behind():
        reason = "one seed gives no interval" if results.has_one_seed else "the interval of the difference includes 0"
        others = ", ".join(level)
        return f"  No clear winner by {title}: {results.best} is not clearly ahead of {others}, since {reason}.\n"
    text = f"  Best by {title}: {results.best}."
    baseline = results.best_among(
        [row.label for row in results.rows if row.label in rivals and row.role in ("baseline", "peer")]
    )
    if baseline not in (None, results.best) and (difference := results.difference(baseline)):
        text += f" Best baseline: {baseline}, at {difference.text(results.metric, signed=True)}."
    return text + "\n"
