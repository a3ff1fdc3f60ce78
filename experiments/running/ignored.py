"""Settings that were typed and change nothing."""

from collections.abc import Sequence
from dataclasses import replace

from datagen.datasets import kind_of_data
from datagen.spec import SIZES
from experiments.config.arguments import refuse_unused
from experiments.config.grid import data_specs
from experiments.config.loading import Experiment
from experiments.config.schema import Grid
from experiments.running.plan import Run
from glide.errors import InputError
from glide.metrics.table import METRICS

# Other values of each, to see whether the cases change with it.
_OTHER_GRIDS = {
    "mechanism": (["linear"], ["nonlinear"]),
    "nodes": ([400], [401]),
    "edges": ([1], [2]),
    "edges_per_node": ([0.25], [0.75]),
    "sites": ([2], [3]),
    "noise": (["gaussian"], ["uniform"]),
    "concentration": ([2.0], [3.0]),
    "targets_per_site": ([1], [2]),
    "gives_targets": ([False], [True]),
}


def notes_on_cases(named: Experiment, experiments: Sequence[Experiment]) -> list[str]:
    reasons = {}
    for key in sorted(key.removeprefix("grid.") for key in named.typed if key.startswith("grid.")):
        if key in _OTHER_GRIDS and not any(_cases_change_with(experiment, key) for experiment in experiments):
            reasons[f"grid.{key}"] = "the cases do not depend on it"
    if "grid.site_column" in named.typed and all(case.sites == 1 for one in experiments for case in data_specs(one)):
        reasons["grid.site_column"] = "no table of yours has several sites in such a column"
    is_standardised = (case.standardize for experiment in experiments for case in data_specs(experiment))
    if "standardize" in named.typed and named.config.standardize and not any(is_standardised):
        reasons["standardize"] = "no case has numbers to scale"
    return [f"{key} has no effect: {reason}." for key, reason in reasons.items()]


def notes_on_unused_parameters(runs: Sequence[Run]) -> list[str]:
    """A parameter that changes nothing on any of the method's tables is refused."""
    kinds: dict[str, set[str]] = {}
    methods = {run.method.variant: run.method for run in runs}
    for name, case in {(run.method.name, run.data) for run in runs if run.method.set_by_user}:
        kinds.setdefault(name, set()).add(kind_of_data(case))
    notes = {}
    for method in (method for method in methods.values() if method.name in kinds):
        unused = [method.unused_parameters(kind) for kind in kinds[method.name]]
        for key, reason in (entry for on_kind in unused for entry in on_kind.items()):
            if all(key in on_kind for on_kind in unused):
                raise InputError(f"method.{method.name}.{key} would change nothing: {reason}. Leave it out.")
            notes[method.name, key] = f"method.{method.name}.{key} has no effect on some cases: {reason}."
    return list(notes.values())


def notes_on_ignored(named: Experiment, experiments: Sequence[Experiment], runs: Sequence[Run]) -> list[str]:
    config, methods = named.config, {run.method.name for run in runs}
    refuse_unused(named.typed, ["entries"], "run", "It is for `glide-bench rank`. `report A B` joins folders of runs.")
    reasons = {}
    if "methods" in named.typed and all(run.method.study for run in runs):
        reasons["methods"] = "this experiment does not compare methods"
    for name in (
        named.method_overrides.keys()
        - methods
        - {name for experiment in experiments for name in experiment.substitutes}
    ):
        reasons[f"method.{name}"] = f"{name} is not among the methods"
    if "device" in named.typed and config.device == "cuda" and not any(run.method.uses_gpu for run in runs):
        reasons["device"] = "none of the methods uses a GPU"
    if "n_jobs" in named.typed and config.launcher.name == "slurm":
        reasons["n_jobs"] = "launcher.cpus sets the cores of a task"
    if "fits_per_gpu" in named.typed and not any(run.method.uses_gpu for run in runs):
        reasons["fits_per_gpu"] = "none of the methods uses a GPU"
    if "copy_tables" in named.typed and config.copy_tables and not any(run.data.content for run in runs):
        reasons["copy_tables"] = "no case is a table of yours"
    if "tuning_seeds" in named.typed and config.tuning_seeds and not any(run.tuning for run in runs):
        reasons["tuning_seeds"] = "none of the methods has a sparsity_path or a tuning_grid"
    metrics = {name for one in experiments for names in one.config.named_metrics.values() for name in names}
    cases = {run.data for run in runs}
    for group, used in (("metric", metrics), ("dataset", {case.dataset for case in cases})):
        for name in {key.split(".")[1] for key in named.typed if key.startswith(f"{group}.")} - used:
            reasons[f"{group}.{name}"] = f"{name} is not among the {group}s"
    names = {
        *methods,
        *metrics,
        *METRICS,
        *SIZES,
        *(key for run in runs for key in run.method.parameters),
    }
    for case in cases:
        names |= {case.dataset, case.mechanism, case.recording, case.violation, *case.parameters}
    for name in config.labels.keys() - names:
        reasons[f"labels.{name}"] = "no method, metric, data set, mechanism, parameter or axis has that name"
    notes = [f"{key} has no effect: {reason}." for key, reason in reasons.items()]
    return [*notes_on_cases(named, experiments), *notes, *notes_on_unused_parameters(runs)]


def _cases_change_with(experiment: Experiment, key: str) -> bool:
    def cases(values: object) -> object:
        grid: Grid = replace(experiment.config.grid, **{key: values})  # type: ignore[arg-type]
        return data_specs(replace(experiment, config=replace(experiment.config, grid=grid)))

    try:
        first, second = map(cases, _OTHER_GRIDS[key])
    except InputError:
        return True
    return first != second
