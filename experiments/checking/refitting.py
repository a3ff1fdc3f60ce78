"""Fits stored runs again, from what their records and their folder say."""

import signal
import tempfile
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from datagen import datasets
from datagen.spec import DataSpec
from experiments.config.catalogue import group_files, read_yaml
from experiments.config.method_config import MethodConfig
from experiments.config.methods import configure
from experiments.plan import FitLimits, Heading, Run
from experiments.report.reading import records_of
from experiments.report.writing import show_warnings
from experiments.running.compiling import compile_with_progress, parts_to_compile
from experiments.running.ledger import Ledger
from experiments.running.progress import sweep_progress
from experiments.running.resources import cores_for, share_out
from experiments.running.supervisor import execute
from experiments.saving.snapshot import saved_definition, table_copy
from experiments.store import Record, Store
from experiments.studies import STUDIES
from glide.errors import InputError, unknown

_HEADING = Heading("refit", "", "accuracy")
_LEAST_LIMIT, _TIMES_AS_LONG = 600, 20  # a refit may be on a slower machine, or have no GPU


class CannotRefitError(Exception):
    """Its text says why."""


def finished_runs(folder: Path, experiments: Collection[str], methods: Collection[str]) -> list[Record]:
    """A record of each run that ended well, of these experiments and methods if any are named."""
    damaged: list[Path] = []
    records = [record for _, record in records_of([folder], damaged) if record["status"] == "ok"]
    show_warnings([f"{path} is damaged and left out." for path in damaged])
    for what, wanted, names in (
        ("experiment", experiments, [record["experiment"] for record in records]),
        ("method", methods, [record["method"]["name"] for record in records]),
    ):
        for name in set(wanted) - set(names):
            raise unknown(f"stored {what}", name, set(names))
    chosen = {
        record["key"]: record
        for record in records
        if (not experiments or record["experiment"] in experiments)
        and (not methods or record["method"]["name"] in methods)
    }
    if not chosen:
        raise InputError(f"{Store(folder).name} holds no such run that ended well. Run the experiment first.")
    return sorted(chosen.values(), key=lambda record: record["key"])


class Rebuilder:
    """From the records of a folder to the runs that made them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._methods: dict[str, MethodConfig | str] = {}

    def run_of(self, record: Record) -> Run:
        if record["data_version"] != datasets.VERSION:
            raise CannotRefitError("their data is of another version")
        case = DataSpec(**record["data"])
        if case.content:
            if not table_copy(self.folder, case).is_file():
                raise CannotRefitError("their tables are not in the folder")
            case = replace(case, path=str(table_copy(self.folder, case).absolute()))
        if (described := repr(record["method"])) not in self._methods:
            try:
                self._methods[described] = self._method_of(record["method"])
            except (CannotRefitError, InputError) as error:
                self._methods[described] = str(error).rstrip(".")
        if isinstance(method := self._methods[described], str):
            raise CannotRefitError(method)
        limit = max(_LEAST_LIMIT, _TIMES_AS_LONG * (record["seconds"] or 0))
        return Run(case, record["seed"], method, (_HEADING,), FitLimits(limit, None, False))

    def _method_of(self, stored: Record) -> MethodConfig:
        name = stored["name"]
        if stored.get("study") in STUDIES:
            return MethodConfig(name, name, study=stored["study"], cost=0)
        entries = saved_definition(self.folder, name, stored["version"]) or _built_in(stored)
        switches = {key: stored.get(key, False) for key in ("sites", "targets", "true_blankets", "normal_scores")}
        (method,) = configure(name, entries | stored["parameters"] | switches | {"label": stored["label"]}, set())
        if lacking := method.missing_library():
            raise CannotRefitError(f"{name} {lacking}")
        if method.version != stored["version"]:
            how = "the copy of its files was edited" if method.sources else f"it is now at version {method.version}"
            raise CannotRefitError(f"{name} had version {stored['version']}, and {how}")
        return method


def _built_in(stored: Record) -> dict[str, Any]:
    """Records of releases up to 0.3.0 name their method alone."""
    name, implementation = stored["name"], stored.get("implementation", "")
    while not implementation and name in _definitions():
        name, implementation = _definitions()[name].get("base", ""), _definitions()[name].get("implementation")
    if not implementation:
        raise CannotRefitError(f"the folder has no copy of the method {stored['name']}")
    return {"implementation": implementation}


@cache
def _definitions() -> dict[str, dict[str, Any]]:
    """Of the built-in methods, and of the variants that the built-in experiments define."""
    files = {name: read_yaml(path) for name, path in group_files("method").items()}
    stated = (read_yaml(path).get("method", {}) for path in group_files("experiment").values())
    return {name: entries for methods in stated for name, entries in methods.items() if "base" in entries} | files


def refit(runs: Sequence[Run], n_jobs: int) -> dict[str, Record]:
    """The new records, by the keys of the runs. Each fit has one thread of a CPU, and nothing is kept."""
    runs = sorted({run.key: run for run in runs}.values(), key=lambda run: (run.size, run.seed))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="glide-bench-") as scratch:
        ledger, resources = Ledger(Store(Path(scratch)), "refit"), share_out(runs, n_jobs, 1, 0)
        compile_with_progress(parts_to_compile(runs), cores_for(n_jobs))
        with sweep_progress(runs, ledger.forecast, resources.workers, None) as progress:
            execute(runs, ledger, resources, progress.on_end, progress.on_poll)
        return {record["key"]: record for record in ledger.store.records([])}
