"""A table of what was run."""

import pandas as pd

from experiments.analysis.series import case_of_rows
from experiments.exhibits.notes import count_range
from experiments.render.table import Cell, Table


def coverage_table(runs: pd.DataFrame) -> Table:
    """Methods that were run alike share a row."""
    runs = runs.assign(case=[str(case) for case in case_of_rows(runs)])
    methods: dict[tuple[str, ...], list[str]] = {}
    for method, tried in runs[runs["status"] != "skipped"].groupby("method", sort=False):
        seeds = tried.groupby("case")["seed"].nunique()
        limits = [limit.seconds for limit in tried.loc[tried["status"] == "timeout", "limits"]]
        timeouts = f"{len(limits)} at {' or '.join(f'{limit:g}' for limit in sorted(set(limits)))} s" if limits else ""
        hardware = "; ".join(sorted({timing.hardware for timing in tried["timing"]}))
        done = f"{len(seeds)} of {runs['case'].nunique()}", count_range(seeds), timeouts, hardware
        methods.setdefault(done, []).append(str(method))
    rows = [[Cell(text) for text in (", ".join(names), *done)] for done, names in methods.items()]
    header = ["Methods", "Cases", "Seeds", "Timeouts", "Hardware"]
    return Table("coverage", "What was run", header, rows, ["A method that is not listed was not run."])
