"""The list of runs that a command stands for."""

import hashlib
import json
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import inf
from typing import NamedTuple

from baselines.protocol import ALL_DATA
from datagen import datasets
from datagen.sources import source_of
from datagen.spec import DataSpec
from experiments.config.case_names import case_text
from experiments.config.catalogue import group_files
from experiments.config.grid import CaseSettings, cases_of
from experiments.config.loading import Experiment
from experiments.config.method_config import MethodConfig
from experiments.config.methods import resolve, tuning_variants
from experiments.config.paper_items import items_named
from experiments.config.tuning import GRID, TUNING_OFFSET, Tuning, can_tune, setting_text
from experiments.running.replay import Replay
from experiments.store.versions import StoredVersions
from experiments.studies import STUDIES
from glide.errors import InputError, unknown
from glide.runtime.checks import check_choice

# Runs are done in phases: all seeds of those expected to take less than the first time, then less than the second.
_PHASE_SECONDS = (60, 3600)

_USUAL_NODES = 20  # for a simulator that chooses its own


@dataclass(frozen=True)
class Heading:
    """What the report needs to know of an experiment."""

    name: str
    title: str
    layout: str
    metrics: tuple[str, ...] = ()  # none stands for those of the layout
    figure_metrics: tuple[str, ...] = ()
    paper_items: tuple[str, ...] = ()
    rank_by: str | None = None


class FitLimits(NamedTuple):
    seconds: float | None
    memory_gb: float | None
    skip_after_timeout: bool  # larger cases
    skip_repeats: bool = False  # and the other seeds of the same case


@dataclass(frozen=True)
class Run:
    data: DataSpec
    seed: int
    method: MethodConfig
    experiments: tuple[Heading, ...]  # a run that several experiments share is done once
    limits: FitLimits = FitLimits(None, None, False)  # those of its experiment
    is_main: bool = False  # whether its method is among the experiment's `main_methods`
    track: str = ""
    tuning: Tuning | None = None
    replay: Replay = Replay()

    def __str__(self) -> str:
        data = self.data
        kind = data.mechanism + (f" {data.recording}" if data.recording != DataSpec.recording else "")
        if data.is_of_simulator:
            return f"{self.method.name} on {case_text(data)}, seed {self.seed}"
        return f"{self.method.name} on {data.dataset} {kind} {data.nodes}/{data.edges}, seed {self.seed}"

    @cached_property
    def key(self) -> str:
        perturbed = [self.replay.perturbation] if self.replay.perturbation else []
        return _digest([self.data.described(), datasets.VERSION, self.seed, self.method.identity, *perturbed])

    @property
    def dataset(self) -> tuple[DataSpec, int]:
        return self.data, self.seed

    @property
    def size(self) -> tuple[int, int, int]:
        return self.data.size

    @cached_property
    def rough_seconds(self) -> float:
        return rough_seconds(self.method, self.data)

    @property
    def gets_targets(self) -> bool:
        return self.method.targets or self.data.gives_targets

    @property
    def gets_sites(self) -> bool:
        return self.method.sites or self.gets_targets

    @property
    def phase(self) -> int:
        return bisect(_PHASE_SECONDS, self.rough_seconds)

    def is_skipped_after(self, timeout: "Run") -> bool:
        if not self.limits.skip_after_timeout or timeout.method.variant != self.method.variant:
            return False
        return timeout.data.is_smaller_than(self.data) or (self.limits.skip_repeats and timeout.data == self.data)

    def why_not_applicable(self) -> str | None:
        kind = datasets.kind_of_data(self.data)
        if kind in ALL_DATA and kind not in self.method.data:
            return refusal_of(kind)
        if (self.method.true_blankets or self.method.true_edge_count) and self.data.content and not self.data.edges:
            return "the true edges are not known"
        if self.method.targets and not source_of(self.data).has_targets(self.data):
            return "the data has no targets"
        if self.method.sites and self.data.sites == 1:
            return "the data has one site"
        return self.method.missing_library()


def refusal_of(kind: str) -> str:
    return f"does not take {kind} data"


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def rough_seconds(method: MethodConfig, case: DataSpec) -> float:
    """From the method's stated cost alone, so that it is the same on every machine."""
    nodes, edges, rows = case.nodes or _USUAL_NODES, case.edges or 0, case.rows
    return method.cost * (nodes / 100) ** method.cost_growth * max(edges / nodes, 1) * (0.3 + 0.7 * rows / 10_000)


def plan(experiments: Sequence[Experiment], versions: StoredVersions | None = None) -> list[Run]:
    """The main methods first, and of the others the quick runs before the slow ones.

    Within each of those, it goes seed by seed, with cheap methods and small cases first, so a picture appears early.
    `versions` gives a user's method or simulator the version under which its code has stored runs.
    """
    runs: dict[str, Run] = {}
    for experiment in experiments:
        for run in _runs_of(experiment, versions or StoredVersions([])):
            shared = runs.setdefault(run.key, run)
            if run.experiments[0] not in shared.experiments:
                limits = max(shared.limits, run.limits, key=_generosity)
                headings, is_main = (*shared.experiments, *run.experiments), shared.is_main or run.is_main
                runs[run.key] = replace(shared, experiments=headings, limits=limits, is_main=is_main)
    return sorted(
        runs.values(), key=lambda run: (-1 if run.is_main else run.phase, run.seed, run.method.cost, run.size)
    )


def _generosity(limits: FitLimits) -> tuple[float, ...]:
    return tuple(limit or inf for limit in limits[:2])


def heading_of(experiment: Experiment) -> Heading:
    config = experiment.config
    shown = tuple(config.metrics or ()), tuple(config.figure_metrics or config.metrics or ())
    items = tuple(item.name for item in items_named(config.paper_items))
    return Heading(
        experiment.name, config.title or experiment.name, config.study or config.layout, *shown, items, config.rank_by
    )


def _runs_of(experiment: Experiment, versions: StoredVersions) -> Iterator[Run]:
    config, heading = experiment.config, heading_of(experiment)
    if heading.paper_items and not any(item.parts for item in items_named(heading.paper_items)) and not config.methods:
        return  # a worked example needs no run
    cases = {versions.versioned_case(case): settings for case, settings in cases_of(experiment).items()}
    additions = {case.more_methods for case in cases.values()}
    methods = {more: list(map(versions.versioned, _methods_of(experiment, more))) for more in additions}
    tuned = [method for listed in methods.values() for method in listed if config.tuning_seeds]
    paths = {method.variant: list(map(versions.versioned, tuning_variants(method))) for method in tuned}
    main = {*config.main_methods, *(experiment.substitutes.get(name) for name in config.main_methods)}
    for data, settings in cases.items():
        is_largest = not any(data.is_smaller_than(other) for other in cases)
        tuning_seeds = len(range(config.tuning_seeds)[: settings.tuning_seeds])
        for method in methods[settings.more_methods]:
            is_main, seeds = method.name in main, seeds_of(experiment, data, settings)
            if method.name in config.largest_only:
                seeds = seeds[: is_largest and config.first_seed in seeds]
            limits = _limits_of(experiment, method, is_main)
            runs = [Run(data, seed, method, (heading,), limits, is_main, settings.track) for seed in seeds]
            path = paths.get(method.variant)
            yield from _with_tuning(runs, path, config.first_seed, tuning_seeds) if runs and path else runs


def _with_tuning(tests: list[Run], path: list[MethodConfig], first_seed: int, tuning_seeds: int) -> Iterator[Run]:
    """A method's test runs on one case, and then its runs along the path on the tuning seeds."""
    first, identities = tests[0], [variant.identity for variant in path]
    of_grid = GRID, [setting_text(setting) for setting in first.method.tuning_grid]
    parameter, values = next(iter(first.method.sparsity_path.items()), of_grid)
    place = identities.index(first.method.identity) if first.method.identity in identities else None
    tuning = Tuning(_digest(identities), parameter, tuple(values), tuning_seeds, place)
    yield from (replace(run, tuning=replace(tuning, is_default=True)) for run in tests)
    if can_tune(first.data.mechanism) and not first.why_not_applicable():
        for number, (place, variant) in product(range(tuning_seeds), enumerate(path)):
            on_path = replace(tuning, place=place, is_tuning_seed=True)
            yield replace(first, seed=first_seed + TUNING_OFFSET + number, method=variant, tuning=on_path)


def _limits_of(experiment: Experiment, method: MethodConfig, is_main: bool) -> FitLimits:
    """The shorter limit is for the built-in methods that are no main ones, and only while the user sets no limit."""
    config, typed = experiment.config, experiment.typed
    if is_main or method.role == "user" or config.others_time_limit is None or typed & {"time_limit", "budget"}:
        return FitLimits(config.time_limit, config.memory_limit, config.skip_after_timeout)
    skips = config.skip_after_timeout if "skip_after_timeout" in typed else True
    return FitLimits(min(config.others_time_limit, config.time_limit or inf), config.memory_limit, skips, skips)


def seeds_of(experiment: Experiment, data: DataSpec, settings: CaseSettings) -> range:
    """A collection in which each seed is one table is run whole, unless the command line asks for fewer."""
    config, tables = experiment.config, source_of(data).draws()
    if tables is None:
        seeds = range(config.first_seed, config.first_seed + config.seeds)
    else:
        seeds = range(tables)[config.first_seed :][: config.seeds if "seeds" in experiment.typed else None]
    return seeds[: settings.seeds]


def _methods_of(experiment: Experiment, more: Sequence[str]) -> list[MethodConfig]:
    config = experiment.config
    if config.study:
        check_choice("study", config.study, tuple(STUDIES))
        return [MethodConfig(config.study, config.study, study=config.study, cost=0)]
    substitutes = experiment.substitutes
    names = [substitute for name in (*experiment.methods, *more) if (substitute := substitutes.get(name, name))]
    overrides = dict(experiment.method_overrides)
    for name, substitute in substitutes.items():
        if substitute and name in overrides:
            overrides[substitute] = overrides[name] | overrides.get(substitute, {})
    methods = resolve(names, config.method, overrides, config.config_dir)
    for name in set(config.largest_only) - {*group_files("method", config.config_dir), *config.method, *overrides}:
        raise unknown("method in largest_only:", name, names)
    if experiment.drops_peers:
        methods = [
            method for method in methods if method.name in config.main_methods or not method.is_outside_the_paper
        ]
    if not methods:
        raise InputError(f"peers=false leaves {experiment.name} no method to run. Leave it out, or name other methods.")
    return methods


def by_dataset(runs: Iterable[Run]) -> list[list[Run]]:
    groups: dict[tuple[DataSpec, int], list[Run]] = {}
    for run in runs:
        groups.setdefault(run.dataset, []).append(run)
    return list(groups.values())


def shard(runs: list[Run], index: int, count: int) -> list[Run]:
    """A part that depends on the plan alone. Data sets are dealt out whole, by size, where there are enough."""
    groups = sorted(by_dataset(runs), key=lambda group: group[0].size)
    if len(groups) < count:
        return runs[index::count]
    mine = {run.key for group in groups[index::count] for run in group}
    return [run for run in runs if run.key in mine]
