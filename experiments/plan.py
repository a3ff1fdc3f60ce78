"""The list of runs that a command stands for."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from datagen import datasets
from datagen.datasets import DataSpec
from experiments.config.grid import data_specs
from experiments.config.loading import Experiment
from experiments.config.methods import MethodConfig, resolve
from experiments.studies import STUDIES
from glide.settings import check_choice


@dataclass(frozen=True)
class Heading:
    """What the report needs to know of an experiment."""

    name: str
    title: str
    layout: str


@dataclass(frozen=True)
class Run:
    data: DataSpec
    seed: int
    method: MethodConfig
    experiments: tuple[Heading, ...]  # a run that several experiments share is done once

    @cached_property
    def key(self) -> str:
        method = self.method
        identity = [method.name, method.version, method.parameters, method.sites, method.true_blankets]
        text = json.dumps([asdict(self.data), datasets.VERSION, self.seed, identity], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    @property
    def dataset(self) -> tuple[DataSpec, int]:
        return self.data, self.seed

    @property
    def size(self) -> tuple[int, int, int]:
        return self.data.nodes or 0, self.data.edges or 0, self.data.rows

    def why_not_applicable(self) -> str | None:
        kind = "categorical" if self.data.is_categorical else "continuous"
        if kind not in self.method.data:
            return f"does not take {kind} data"
        if self.method.sites and self.data.sites == 1:
            return "the data has one site"
        return self.method.missing_library()


def plan(experiments: Sequence[Experiment]) -> list[Run]:
    """Seed by seed, cheap methods first and small cases first, so that a whole picture appears early."""
    runs: dict[str, Run] = {}
    for experiment in experiments:
        config = experiment.config
        heading = Heading(experiment.name, config.title or experiment.name, config.study or config.layout)
        if config.study:
            check_choice("study", config.study, tuple(STUDIES))
            methods = [MethodConfig(config.study, config.study, study=config.study, cost=0)]
        else:
            methods = resolve(config.methods, config.method, experiment.method_overrides, config.config_dir)
        for data in data_specs(experiment):
            for seed in range(config.first_seed, config.first_seed + config.seeds):
                for run in (Run(data, seed, method, (heading,)) for method in methods):
                    shared = runs.setdefault(run.key, run)
                    if heading not in shared.experiments:
                        runs[run.key] = replace(shared, experiments=(*shared.experiments, heading))
    return sorted(runs.values(), key=lambda run: (run.seed, run.method.cost, run.size))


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
