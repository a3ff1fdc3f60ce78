"""Fits stored runs again, from what their records and their folder say."""

import signal
import tempfile
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from datagen import datasets
from datagen.finding_tables import candidates, find_table
from datagen.fingerprints import fingerprint, same_table
from datagen.graph_files import GraphFile, read_network
from datagen.spec import DataSpec
from datagen.truth_files import stem_of
from experiments.config.catalogue import built_in_methods
from experiments.config.method_config import DEFINING_KEYS, SWITCHES, MethodConfig
from experiments.config.methods import configure
from experiments.config.simulators import UserSimulator, configure_simulator
from experiments.config.user_functions import is_user_code
from experiments.running.compiling import compile_with_progress, parts_to_compile
from experiments.running.ledger import Ledger
from experiments.running.plan import FitLimits, Heading, Run
from experiments.running.progress import sweep_progress
from experiments.running.replay import Replay
from experiments.running.resources import cores_for, share_out
from experiments.running.workers.supervisor import execute
from experiments.store.folder import Store
from experiments.store.graphs import are_close
from experiments.store.reading import records_of
from experiments.store.record import Record, StoredMethod
from experiments.store.snapshot import graph_folder, saved_definition
from experiments.studies import STUDIES
from glide.errors import InputError, unknown

_RESULTS = ("metrics", "statistics", "truth", "found")
_HEADING = Heading("refit", "", "accuracy")
_LEAST_LIMIT, _TIMES_AS_LONG = 600, 20  # a refit may be on a slower machine, or have no GPU


class CannotRefitError(Exception):
    """Its text says why."""


class Access(NamedTuple):
    """What the user allows and provides beyond the folder's records."""

    runs_code: bool = False
    tables: Sequence[Path] = ()  # files and folders in which to look


def finished_runs(
    folder: Path, experiments: Collection[str], methods: Collection[str], damaged: list[Path]
) -> list[Record]:
    """The records of the runs that ended well, of these experiments and methods if any are named.

    A run that several experiments hold stands once, unless their records of it disagree.
    """
    records = [record for _, record in records_of([folder], damaged) if record.status == "ok"]
    for what, wanted, names in (
        ("experiment", experiments, [record.experiment for record in records]),
        ("method", methods, [record.method.name for record in records]),
    ):
        for name in set(wanted) - set(names):
            raise unknown(f"stored {what}", name, set(names))
    chosen: dict[str, list[Record]] = {}
    for record in records:
        if (not experiments or record.experiment in experiments) and (not methods or record.method.name in methods):
            alike = chosen.setdefault(record.key, [])
            if not any(
                all(are_close(getattr(record, field), getattr(other, field)) for field in _RESULTS) for other in alike
            ):
                alike.append(record)
    if not chosen and not damaged:
        raise InputError(f"{Store(folder).name} holds no such run that ended well. Run the experiment first.")
    return [record for key in sorted(chosen) for record in chosen[key]]


class Rebuilder:
    """From the records of a folder to the runs that made them."""

    def __init__(self, folder: Path, access: Access) -> None:
        self.folder, self._access = folder, access
        self._methods: dict[str, MethodConfig | str] = {}
        self._models: dict[tuple[str, str, str], object] = {}  # or the reason why there is none
        self._tables: dict[DataSpec, DataSpec | None] = {}
        for path in (path for path in access.tables if not path.exists()):
            raise InputError(f"There is no {path}. Check the path after --tables.")

    def run_of(self, record: Record) -> Run:
        run = self.run_of_data(record)
        if (described := repr([record.method, record.code and record.code.imported])) not in self._methods:
            try:
                self._methods[described] = self._method_of(record)
            except (CannotRefitError, InputError) as error:
                self._methods[described] = str(error).rstrip(".")
        if isinstance(method := self._methods[described], str):
            raise CannotRefitError(method)
        return replace(run, method=method, replay=Replay(in_file_order=not record.revision))

    def run_of_data(self, record: Record) -> Run:
        """The empty graph on the record's table, whose run shows what the table and its truth are."""
        if record.data_version != datasets.VERSION:
            raise CannotRefitError("their data is of another version")
        case = replace(record.data, path="", model=None)
        if case.origin:
            case = replace(case, model=self._model_of(record))
        if case.content and case not in self._tables:
            self._tables[case] = self._with_its_table(case, record)
        if (found := self._tables[case] if case.content else case) is None:
            raise CannotRefitError(
                f"their table {case.dataset} was not found. Point to it, or to its folder, with --tables PATH, and "
                "keep any truth that it had beside it"
            )
        limit = max(_LEAST_LIMIT, _TIMES_AS_LONG * (record.seconds or 0))
        return Run(found, record.seed, _empty_graph(), (_HEADING,), FitLimits(limit, None, False))

    def _model_of(self, record: Record) -> object:
        """The folder's copy of the simulator or of the graph."""
        case = record.data
        if (key := (case.dataset, case.mechanism, case.origin)) not in self._models:
            try:
                self._models[key] = self._simulator_of(record) if case.is_of_simulator else self._graph_of(case)
            except (CannotRefitError, InputError) as error:
                self._models[key] = str(error).rstrip(".")
        if isinstance(model := self._models[key], str):
            raise CannotRefitError(model)
        return model

    def _simulator_of(self, record: Record) -> UserSimulator:
        name, version = record.data.dataset, record.data.origin
        if (entries := saved_definition(self.folder, name, version, "dataset")) is None:
            raise CannotRefitError(f"the folder has no copy of the simulator {name}")
        if not self._access.runs_code:
            raise CannotRefitError(f"the simulator {name} is code in the folder. If you trust it, add --run-code")
        simulator = configure_simulator(name, entries)
        if record.data_code and not set(simulator.function.code.imported.values()) <= record.data_code.digests:
            raise CannotRefitError(f"the copy of the simulator {name} was edited")
        return simulator.with_version(version)

    def _graph_of(self, case: DataSpec) -> GraphFile:
        for file in map(GraphFile.read, sorted(graph_folder(self.folder, case.origin).glob("[!.]*"))):
            if file.digest == case.origin:
                return replace(file, network=read_network(file)) if case.mechanism == "original" else file
        raise CannotRefitError(f"the folder has no whole copy of the graph of {case.dataset}")

    def _with_its_table(self, case: DataSpec, record: Record) -> DataSpec | None:
        if Store(self.folder).is_reference and not self._access.tables:
            return None
        search = case.content, case.dataset, self.folder, self._access.tables
        if path := find_table(*search):
            return replace(case, path=str(path))
        # A file that was saved again has other bytes, and may yet hold the same table.
        for path in candidates(*search):
            with suppress(InputError):
                is_likely = path in self._access.tables or stem_of(path) == stem_of(Path(case.dataset))
                if is_likely and record.fingerprint:
                    saved_again = datasets.checked(replace(case, content="", path=str(path)))
                    if same_table(fingerprint(datasets.generate(saved_again, record.seed)), record.fingerprint):
                        return saved_again
        return None

    def _method_of(self, record: Record) -> MethodConfig:
        stored, name = record.method, record.method.name
        if stored.study in STUDIES:
            return MethodConfig(name, name, study=stored.study, cost=0)
        entries = _built_in(stored) or saved_definition(self.folder, name, stored.version)
        if entries is None:
            raise CannotRefitError(f"the folder has no copy of the method {name}")
        if is_user_code(entries) and not self._access.runs_code:
            raise CannotRefitError(f"the method {name} is code in the folder. If you trust it, add --run-code")
        # Whatever a record states among its parameters, it cannot define the method.
        parameters = {key: value for key, value in stored.parameters.items() if key not in DEFINING_KEYS}
        switches = {key: getattr(stored, key) for key in SWITCHES}
        (method,) = configure(name, entries | parameters | switches | {"label": stored.label}, set())
        if lacking := method.missing_library():
            raise CannotRefitError(f"{name} {lacking}")
        if method.code is None and method.version != stored.version:
            raise CannotRefitError(f"{name} had version {stored.version}, and it is now at version {method.version}")
        if method.code and record.code is not None and not set(method.code.imported.values()) <= record.code.digests:
            raise CannotRefitError(f"{name} had version {stored.version}, and the copy of its files was edited")
        return replace(method, version=stored.version)


@cache
def _empty_graph() -> MethodConfig:
    return configure("empty", built_in_methods()["empty"], set())[0]


def _built_in(stored: StoredMethod) -> dict[str, Any] | None:
    """No module is imported on a record's word alone."""
    ours = [entries.get("implementation") for entries in built_in_methods().values()]
    return {"implementation": stored.module} if stored.module in ours else None


def refit(runs: Sequence[Run], n_jobs: int) -> dict[str, Record]:
    """The new records, by the keys of the runs. Each fit has one thread of a CPU, and nothing is kept."""
    runs = sorted({run.key: run for run in runs}.values(), key=lambda run: (run.size, run.seed))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="glide-bench-") as scratch:
        ledger, resources = Ledger(Store(Path(scratch)), "refit"), share_out(runs, n_jobs, 1, 0)
        compile_with_progress(parts_to_compile(runs), cores_for(n_jobs))
        with sweep_progress(runs, ledger.forecast, resources.workers, None) as progress:
            execute(runs, ledger, resources, progress.on_end, progress.on_poll)
        return {record.key: record for record in ledger.store.records([])}
