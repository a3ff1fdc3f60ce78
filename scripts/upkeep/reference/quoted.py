"""The figures that the docs quote, as text, from the reference results."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache

import pandas as pd

from experiments.analysis.frames import counted_runs
from experiments.analysis.reading import read_runs
from experiments.analysis.series import case_of_rows
from experiments.board.standings import Board, build_board
from experiments.board.suite import Suite
from experiments.config.case_names import case_text
from experiments.config.tuning import SUITE
from experiments.store.folder import reference_folder
from glide.metrics.table import METRICS

SEEDS, FEWER_SEEDS = 3, "°"


@cache
def reference_runs() -> pd.DataFrame:
    return read_runs([reference_folder()])


@cache
def standing_board() -> Board:
    return build_board(Suite.stored(), [], slowness=1)


@cache
def _runs() -> pd.DataFrame:
    have_own_tables = reference_runs()["experiment"].isin([SUITE, "ablation_plus"])
    runs = reference_runs()[~have_own_tables]
    runs = counted_runs(runs, per_experiment=False, every_version=False)
    runs = runs[~runs["changed"].map(bool)].astype(dict.fromkeys(METRICS, float)).copy()
    return runs.assign(case=[case_text(case) for case in case_of_rows(runs)], joins=runs["extra"] + runs["missing"])


@cache
def runs_of(case: str) -> pd.DataFrame:
    """`case` is a pattern with wildcards, which must fit one case."""
    fitting = [name for name in _runs()["case"].unique() if fnmatchcase(name, case)]
    if len(fitting) != 1:
        raise ValueError(f"{case!r} should fit one case of the reference results, and fits {fitting}.")
    return _runs()[_runs()["case"] == fitting[0]]


def _tried(case: str, method: str, seeds: int) -> pd.DataFrame:
    runs = runs_of(case)
    return runs[(runs["method"] == method) & (runs["seed"] < seeds)]


def mean(case: str, method: str, metric: str = "cpdag_shd", seeds: int = SEEDS) -> float:
    return float(_tried(case, method, seeds)[metric].mean())


def as_text(value: float, metric: str) -> str:
    if metric.endswith("_f1"):
        return f"{value:.2f}"
    if metric == "true_claims":
        return f"{value:.0%}"
    return f"{value:,.0f}" if value >= 9.95 or not value else f"{value:.1f}"


def figure(case: str, method: str, metric: str = "cpdag_shd", seeds: int = SEEDS) -> str:
    """The mean over the first seeds, marked if some of them are not there."""
    tried = _tried(case, method, seeds)
    if not (count := tried[metric].count()):
        return "not run" if tried.empty else "timeout" if (tried["status"] == "timeout").any() else ""
    return as_text(tried[metric].mean(), metric) + (FEWER_SEEDS if count < seeds else "")


def best_peer(cases: str | Sequence[str], metric: str = "cpdag_shd", seeds: int = SEEDS) -> list[str]:
    """The least figure of any peer that had the table alone, on any of the cases, and that peer."""
    found = [
        (mean(case, method, metric, seeds), method, case)
        for case in ([cases] if isinstance(cases, str) else cases)
        for method in runs_of(case).query("role in ('baseline', 'peer') and given == ''")["method"].unique()
    ]
    if not (ended := [entry for entry in found if pd.notna(entry[0])]):
        return ["none ended" if found else "not run", ""]
    _, method, case = min(ended)
    return [figure(case, method, metric, seeds), f"`{method}`"]


def arrows_right(cases: str | Sequence[str], method: str, seeds: int = 1) -> str:
    """Of the determined ones, in all these cases and seeds together."""
    tried = pd.concat(_tried(case, method, seeds) for case in ([cases] if isinstance(cases, str) else cases))
    if tried.empty:
        return ""
    right, wrong = tried[["committed_right", "committed_wrong"]].sum()
    return f"{right:,.0f} of {right + wrong:,.0f}" if right + wrong else "none"


def saved_table(name: str) -> list[list[str]]:
    """One that scripts/benchmark.py or scripts/calibration.py wrote."""
    cells = pd.read_csv(reference_folder() / f"{name}.csv", header=None, dtype=str, keep_default_na=False)
    return cells.to_numpy().tolist()
