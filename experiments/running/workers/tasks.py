"""What a worker process is asked to do. `tell` sends a message to the supervisor."""

import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from msgspec.structs import replace as evolve

from baselines.protocol import Context, Method, kind_of
from datagen.datasets import generate
from datagen.fingerprints import fingerprint
from datagen.spec import Dataset, DataSpec
from experiments.output.atomic import cannot_write
from experiments.running.plan import FitLimits, Run, refusal_of
from experiments.running.workers.halves import fit_halves, scores_of
from experiments.running.workers.outcome import note_doubts, scored, true_pag
from experiments.running.workers.sortability import sortabilities
from experiments.running.workers.users_fit import UsersFit
from experiments.running.workers.warming import warm_up
from experiments.store.record import Outcome
from experiments.studies import STUDIES
from experiments.user_code.endings import peak_bytes
from glide.errors import InputError
from glide.files.named_graph import log
from glide.graph import Graph

Tell = Callable[[str, Any], None]


class EditedCodeError(Exception):
    """The file that it names has changed since the plan was made."""


class ScratchError(Exception):
    """The scratch folder cannot be written, which stops the sweep."""


@dataclass(frozen=True)
class MakeData:
    spec: DataSpec
    seed: int
    file: Path
    limits: FitLimits  # which hold only for a user's simulator

    def __call__(self, tell: Tell) -> Outcome:
        if self.spec.is_of_simulator:
            self.spec.model.hosted().start()
            tell("started", None)
        log.disabled = bool(self.spec.content)  # the plan has printed the notes on a user's files
        try:
            dataset = generate(self.spec, self.seed)
        finally:
            log.disabled = False
        tell("fitted", 0)
        try:
            with self.file.open("wb") as file:
                pickle.dump((dataset, sortabilities(dataset), true_pag(dataset)), file, protocol=5)
        except OSError as error:
            raise ScratchError(str(cannot_write(self.file, error))) from None
        return Outcome(status="ok", fingerprint=fingerprint(dataset), data_code=dataset.code)


@dataclass(frozen=True)
class Study:
    run: Run

    def __call__(self, tell: Tell) -> Outcome:
        tell("started", None)
        return Outcome(status="ok", statistics=STUDIES[self.run.method.study](self.run.data, self.run.seed))


@dataclass(frozen=True)
class Fit:
    run: Run
    file: Path
    threads: int
    device: str

    @property
    def trace(self) -> Path:
        """The log of the files that a user's method loads in this fit."""
        return self.file.with_name(f"{self.run.key}.trace")

    def __call__(self, tell: Tell) -> Outcome:
        config = self.run.method
        if config.code is None:
            return self._fit(config.load, tell)
        outcome, fit = None, UsersFit(config, self.trace, lambda process: tell("process", process))
        try:
            outcome = None if config.code.edited_file() else self._fit(fit.method, tell, fit)
        except Exception:
            if not config.code.edited_file():
                for key in (key for key, value in config.parameters.items() if isinstance(value, list)):
                    swept = f"-m method.{config.name}.{key}={','.join(map(str, config.parameters[key]))}"
                    tell("note", f"{config.name} failed, and got the list in {key} as one value. To sweep it: {swept}")
                raise
        # The code that ran may not be that of the run's version, so nothing of it is stored.
        loaded = fit.loaded()
        edited = config.code.edited_file(loaded)
        if edited or outcome is None:
            raise EditedCodeError(edited)
        return evolve(outcome, code=config.code.stored(loaded))

    def _fit(self, load: Callable[[], Method], tell: Tell, of_user: UsersFit | None = None) -> Outcome:
        config, method = self.run.method, load()
        # Read anew for each fit, so that no method can change another's data.
        with self.file.open("rb") as file:
            dataset, facts, pag = pickle.load(file)
        if self.run.data.is_of_simulator and (kind := kind_of(dataset.table)) not in config.data:
            return Outcome(status="skipped", reason=refusal_of(kind))
        parameters = method.parameters(**config.parameters)
        is_series = bool(method.takes_lags and parameters.lags)
        if dataset.is_scattered and is_series:
            raise InputError(
                "Rows drawn at random do not form a series. Leave out grid.rows, or give the truth a column `lag`."
            )
        context = replace(context_for(self.run, dataset, self.threads, self.device), scratch=self.file.parent)
        table = self.run.replay.table_of(dataset)
        if of_user is None:
            warm_up(config, method, table, context)

        def fit_half(half: pd.DataFrame, of_half: Context) -> Graph:
            loaded = load()
            tell("started", None)  # each fit has the whole time limit
            return loaded.fit(half, parameters, of_half)

        halves = [] if self.run.data.has_truth else fit_halves(fit_half, table, context, is_series)
        method = load() if halves else method  # a user's function may need a new process for each fit
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")  # resets the peak of resident memory
        tell("started", None)
        start = time.perf_counter()
        found = method.fit(table, parameters, context)
        seconds = time.perf_counter() - start - (of_user.overhead if of_user else 0)
        tell("fitted", of_user and of_user.peak_bytes or peak_bytes())
        outcome = scored(found, dataset, pag)
        note_doubts(self.run, outcome)
        return evolve(outcome, seconds=seconds, metrics=outcome.metrics | facts | scores_of(halves, self.run.seed))


def context_for(run: Run, dataset: Dataset, threads: int, device: str) -> Context:
    """All that a method gets beside the table. Nothing else of the truth reaches it."""
    blankets = None
    if run.method.true_blankets:
        names = dataset.truth.names
        of_nodes = dataset.truth.oriented().markov_blankets()  # which all DAGs of a class share
        blankets = {names[i]: [names[j] for j in blanket] for i, blanket in enumerate(of_nodes)}
    sites = dataset.sites if run.gets_sites else None
    targets: Any = dataset.targets if run.gets_targets else None
    count = len(dataset.truth.edges) if run.method.true_edge_count else 0
    return Context(
        run.seed, threads, device, sites=sites, true_blankets=blankets, targets=targets, true_edge_count=count
    )
