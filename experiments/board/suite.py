"""The frozen suite: its cases, its rivals' stored runs, and the check that this machine draws the same tables."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Self

from datagen.datasets import generate, kind_of_data
from datagen.fingerprints import fingerprint, same_table
from datagen.spec import DataSpec
from experiments.config.case_names import case_text
from experiments.config.grid import cases_of
from experiments.config.loading import Experiment, load
from experiments.config.methods import resolve
from experiments.config.tuning import SUITE
from experiments.exhibits.notes import count_range
from experiments.running.plan import seeds_of
from experiments.store.counting import counted
from experiments.store.folder import Store, reference_folder
from experiments.store.metric_values import MetricValues, with_values
from experiments.store.packs import Where
from experiments.store.record import GRAPH_FIELDS, Record
from glide.errors import InputError


@dataclass(frozen=True)
class Suite:
    title: str
    tracks: dict[DataSpec, str]  # of each case
    seeds: dict[DataSpec, range]  # the test seeds of each case
    time_limit: float | None
    rivals: dict[DataSpec, set[str]]  # the names of those that take each case
    whole_kinds: set[str]  # the kinds of data of which no case was left out
    all_cases: set[DataSpec]  # with those that were left out
    tuning_seeds: int
    read_runs: Callable[[], list[Record]]  # once, however often the suite is copied
    of_user: Sequence[MetricValues] = ()  # which the records get

    @classmethod
    def stored(cls, tracks: Sequence[str] = (), with_graphs: bool = False) -> Self:
        """With all tracks, unless some are named."""
        experiment = load([f"experiment={SUITE}", f"tracks=[{','.join(tracks)}]"])[0]
        config, cases = experiment.config, cases_of(experiment)
        names = {*config.methods, *(name for case in cases.values() for name in case.more_methods)}
        takes = {method.name: method.data for method in resolve(sorted(names), {}, {}, None)}
        rivals = {
            case: {name for name in (*config.methods, *settings.more_methods) if kind_of_data(case) in takes[name]}
            for case, settings in cases.items()
        }
        seeds = {case: seeds_of(experiment, case, settings) for case, settings in cases.items()}
        of_cases = {case: settings.track for case, settings in cases.items()}
        all_cases = set(cases_of(whole_suite()) if tracks else cases)
        left_out = all_cases - cases.keys()
        whole_kinds = set(map(kind_of_data, cases)) - set(map(kind_of_data, left_out))
        return cls(
            config.title,
            of_cases,
            seeds,
            config.time_limit,
            rivals,
            whole_kinds,
            all_cases,
            config.tuning_seeds,
            cache(partial(_stored_runs, list(cases), with_graphs)),
        )

    @cached_property
    def records(self) -> list[Record]:
        """The rivals' runs. They are read late, since a board that has been drawn before needs none."""
        return [with_values(record, self.of_user) for record in self.read_runs()]

    @property
    def identity(self) -> list[object]:
        """Stands for the `records`. The name of a pack has a digest of its content."""
        return [[path.name for path in Store(reference_folder()).pack_paths()], list(self.tracks), self.of_user]

    @property
    def is_whole(self) -> bool:
        return len(self.tracks) == len(self.all_cases)

    @property
    def size_text(self) -> str:
        return size_text(self.seeds.values())

    def check_draws_the_same(self) -> None:
        """One table of each case, so that a difference shows before hours of fits."""
        self._check((case, seed, fingerprint(generate(case, seed))) for case, (seed, *_) in self.seeds.items())

    def check_had_the_same(self, records: Iterable[Record]) -> None:
        self._check(_tables_of(records))

    def first_difference(self, records: Iterable[Record]) -> str | None:
        """The case and seed of a table that is not the one that the rivals had."""
        return self._first_difference(_tables_of(records))

    def is_a_whole_track_in(self, records: Iterable[Record], method: str) -> bool:
        tried = {(own.data, own.seed) for own in records if own.method.name == method and own.status != "skipped"}
        lacking = {
            self.tracks[case] for case, seeds in self.seeds.items() for seed in seeds if (case, seed) not in tried
        }
        return lacking != set(self.tracks.values())

    def _first_difference(self, tables: Iterable[tuple[DataSpec, int, str]]) -> str | None:
        stored = {(case, seed): text for case, seed, text in _tables_of(self.records)}
        others = ((case, seed) for case, seed, text in tables if not same_table(stored.get((case, seed), text), text))
        return next((f"{case_text(case)}, seed {seed}," for case, seed in others), None)

    def _check(self, tables: Iterable[tuple[DataSpec, int, str]]) -> None:
        if case := self._first_difference(tables):
            raise InputError(
                f"The table of {case} differs here from the one that the rivals had, so nothing is ranked. Install the "
                "versions in constraints.txt, above all NumPy's, or fit the rivals too: "
                f"glide-bench run experiment={SUITE}."
            )


def _stored_runs(cases: Iterable[DataSpec], with_graphs: bool) -> list[Record]:
    described, damaged = [case.described() for case in cases], list[Path]()
    where = Where(("experiment", "data"), lambda name, data: name == SUITE and data in described)
    stored = Store(reference_folder()).records(damaged, () if with_graphs else GRAPH_FIELDS, where)
    if damaged or not stored:
        raise InputError("The rivals' stored runs are damaged or missing. Install glide-bench again.")
    return counted(stored, every_version=False)


def whole_suite() -> Experiment:
    return load([f"experiment={SUITE}"])[0]


def size_text(seeds_of_cases: Collection[range]) -> str:
    return f"{len(seeds_of_cases)} cases with {count_range(map(len, seeds_of_cases))} test seeds each"


def rivals_with_graphs(keys: Collection[str]) -> dict[str, Record]:
    where = Where(("key",), set(keys).__contains__)
    return {
        record.key: record for record in Store(reference_folder()).packed([], (), where) if record.found is not None
    }


def _tables_of(records: Iterable[Record]) -> Iterable[tuple[DataSpec, int, str]]:
    return ((record.data, record.seed, record.fingerprint) for record in records if record.fingerprint)
