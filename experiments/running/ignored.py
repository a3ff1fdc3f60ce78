"""Settings that were typed and change nothing."""

from collections.abc import Sequence
from dataclasses import replace

from experiments.config.grid import data_specs
from experiments.config.loading import Experiment
from experiments.config.schema import Grid
from experiments.plan import Run
from glide.errors import InputError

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
}


def notes_on_ignored(named: Experiment, experiments: Sequence[Experiment], runs: Sequence[Run]) -> list[str]:
    config, methods = named.config, {run.method.name for run in runs}
    reasons = {}
    for key in sorted(key.removeprefix("grid.") for key in named.typed if key.startswith("grid.")):
        if key in _OTHER_GRIDS and not any(_cases_change_with(experiment, key) for experiment in experiments):
            reasons[f"grid.{key}"] = "the cases do not depend on it"
    if "standardize" in named.typed and config.standardize and not any(run.data.standardize for run in runs):
        reasons["standardize"] = "no case has numbers to scale"
    if "methods" in named.typed and all(run.method.study for run in runs):
        reasons["methods"] = "this experiment does not compare methods"
    for name in (
        named.method_overrides.keys()
        - methods
        - {name for experiment in experiments for name in experiment.substitutes}
    ):
        reasons[f"method.{name}"] = f"{name} is not among the methods"
    if "device" in named.typed and config.device == "cuda" and not any(run.method.uses_torch for run in runs):
        reasons["device"] = "none of the methods uses a GPU"
    if "n_jobs" in named.typed and config.launcher.name == "slurm":
        reasons["n_jobs"] = "launcher.cpus sets the cores of a task"
    return [f"{key} has no effect: {reason}." for key, reason in reasons.items()]


def _cases_change_with(experiment: Experiment, key: str) -> bool:
    def cases(values: object) -> object:
        grid: Grid = replace(experiment.config.grid, **{key: values})  # type: ignore[arg-type]
        return data_specs(replace(experiment, config=replace(experiment.config, grid=grid)))

    try:
        first, second = map(cases, _OTHER_GRIDS[key])
    except InputError:
        return True
    return first != second
