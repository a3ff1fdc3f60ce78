"""`runs.csv` and `summary.csv`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.analysis.frames import CASE, VARIANT
from experiments.analysis.reading import Stored, choose_metrics, read_stored
from experiments.analysis.summary import summarise
from experiments.analysis.tuning import on_test_seeds
from experiments.config.case_names import OF_SIMULATOR
from experiments.config.vocabulary import METRICS
from experiments.output.console import show_warnings
from experiments.output.files import write_files
from experiments.store.folder import Store
from glide.files.spreadsheet import to_csv


def run_columns() -> list[str]:
    of_run = ["device", "threads", "processor", "reason", "key", "commit", "fingerprint", "reused_from"]
    return [
        "experiment",
        *CASE,
        "method",
        "label",
        "seed",
        "status",
        *METRICS,
        *VARIANT[1:],
        *of_run,
        "track",
        "is_tuning_seed",
    ]


def summary_columns() -> list[str]:
    means = [f"{metric}{suffix}" for metric in METRICS for suffix in ("", "_ci95")]
    return [
        "experiment",
        *CASE,
        "method",
        "label",
        "seeds",
        "status",
        *means,
        *VARIANT[1:],
        "timed_on",
        "processor",
        "fewer_seeds",
    ]


def _frame_to_csv(frame: pd.DataFrame, columns: list[str]) -> str:
    """Each parameter of a simulator gets a further column."""

    def plain(value: Any) -> Any:
        return None if value != value else float(f"{value:.8g}") if isinstance(value, float) else value

    of_simulators = pd.DataFrame(
        map(json.loads, frame["dataset_parameters"].replace("", "{}")), frame.index, dtype=object
    )
    frame = frame.join(of_simulators := of_simulators.add_prefix(OF_SIMULATOR))
    columns = [*columns, *of_simulators.columns]
    return to_csv([columns, *(map(plain, row) for row in frame.reindex(columns=columns).itertuples(index=False))])


def write_summaries(
    folders: Sequence[Path], out: Path, rescore: bool = False, experiments: Sequence[str] = ()
) -> Stored:
    """Writes `runs.csv` and `summary.csv`."""
    for _ in range(3):
        listed = [Store(folder).paths() for folder in folders]
        stored = read_stored(folders, rescore, experiments, [out])
        summary = _frame_to_csv(summarise(on_test_seeds(stored.runs)), summary_columns())
        write_files(out, {"runs.csv": _frame_to_csv(stored.runs, run_columns()), "summary.csv": summary})
        # Another shard may have ended meanwhile, and its fuller files may be the ones just replaced.
        if listed == [Store(folder).paths() for folder in folders]:
            break
    show_warnings(stored.warnings)
    choose_metrics(stored.runs, stored.plans)
    return stored
